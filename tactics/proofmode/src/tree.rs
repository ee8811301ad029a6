//! Taking a hypothesis out of a context and putting one in, with the proof that relates the two
//! trees: `larger = P ∗ smaller`, or `larger = (P ∧ smaller)` for the intuitionistic context.

use irisrs_kernel::Term;
use irisrs_prover::{Constant, Failure, Leaf, Lemma, Node, Pf, Prover, Result, goes_right, make};

use crate::library;

/// The constants and the lemmas of one of the two contexts.
struct Shape {
    empty: Constant,
    branch: Constant,
    /// That a leaf is itself and an empty tree.
    here: Lemma,
    /// That a hypothesis of the left, or of the right, side is one of the branch.
    within: [Lemma; 2],
    /// That a branch with an empty side is its left, or its right, side.
    keep: [Lemma; 2],
}

impl Shape {
    fn of(intuitionistic: bool) -> &'static Shape {
        const SPATIAL: Shape = Shape {
            empty: library::pm_nil,
            branch: library::pm_join,
            here: library::join_here,
            within: [library::join_left, library::join_right],
            keep: [library::join_keep_left, library::join_keep_right],
        };
        const INTUITIONISTIC: Shape = Shape {
            empty: library::pm_none,
            branch: library::pm_both,
            here: library::both_here,
            within: [library::both_left, library::both_right],
            keep: [library::both_keep_left, library::both_keep_right],
        };
        if intuitionistic { &INTUITIONISTIC } else { &SPATIAL }
    }
}

pub(crate) fn empty_tree(p: &Prover, intuitionistic: bool) -> Result<Term> {
    Ok(p.constant(Shape::of(intuitionistic).empty)?.generic())
}

fn branch(p: &Prover, intuitionistic: bool, sides: [Term; 2]) -> Result<Term> {
    make(p.constant(Shape::of(intuitionistic).branch)?, &sides)
}

/// The tree without `leaf`, which it has.
pub(crate) fn remove_leaf(
    p: &mut Prover,
    intuitionistic: bool,
    tree: Term,
    leaf: Leaf,
) -> Result<(Term, Pf)> {
    remove_below(p, intuitionistic, tree, leaf, 0)
}

fn remove_below(
    p: &mut Prover,
    kind: bool,
    tree: Term,
    leaf: Leaf,
    depth: u32,
) -> Result<(Term, Pf)> {
    let (left, right) = match Node::of(tree) {
        Node::Branch(left, right) => (left, right),
        Node::Leaf(_) => {
            return Ok((
                empty_tree(p, kind)?,
                p.lemma(Shape::of(kind).here, &[leaf.label, leaf.prop], &[])?,
            ));
        }
        Node::Empty => return Err(Failure::new("the context of the proof mode is damaged")),
    };
    let side = usize::from(goes_right(leaf.name, depth));
    let mut sides = [left, right];
    let (smaller, inner) = remove_below(p, kind, sides[side], leaf, depth + 1)?;
    sides[side] = smaller;
    let proof =
        p.lemma(Shape::of(kind).within[side], &[left, right, smaller, leaf.prop], &[inner])?;
    let kept = match sides.map(Node::of) {
        [Node::Empty, Node::Empty | Node::Leaf(_)] => 1,
        [Node::Leaf(_), Node::Empty] => 0,
        _ => return Ok((branch(p, kind, sides)?, proof)),
    };
    let lemma = Shape::of(kind).keep[kept];
    Ok((sides[kept], p.lemma(lemma, &[tree, sides[kept], leaf.prop], &[proof])?))
}

/// The tree with `leaf`, whose name it does not have.
pub(crate) fn add_leaf(
    p: &mut Prover,
    intuitionistic: bool,
    tree: Term,
    leaf: Leaf,
) -> Result<(Term, Pf)> {
    let larger = add_below(p, intuitionistic, tree, leaf, 0)?;
    Ok((larger, remove_leaf(p, intuitionistic, larger, leaf)?.1))
}

fn add_below(p: &Prover, kind: bool, tree: Term, leaf: Leaf, depth: u32) -> Result<Term> {
    irisrs_kernel::budget::spend(1)?;
    let mut sides = match Node::of(tree) {
        Node::Empty => return make(p.constant(library::pm_hyp)?, &[leaf.label, leaf.prop]),
        Node::Branch(left, right) => [left, right],
        Node::Leaf(other) => {
            let mut sides = [empty_tree(p, kind)?; 2];
            sides[usize::from(goes_right(other.name, depth))] = tree;
            sides
        }
    };
    let side = usize::from(goes_right(leaf.name, depth));
    sides[side] = add_below(p, kind, sides[side], leaf, depth + 1)?;
    branch(p, kind, sides)
}

/// Divides a spatial context into `leaves` and the others, and proves that it is the `∗` of
/// the two. With `swapped`, the others come first.
pub(crate) fn divide(
    p: &mut Prover,
    tree: Term,
    leaves: &[Leaf],
    swapped: bool,
) -> Result<([Term; 2], Pf)> {
    let mut chosen = empty_tree(p, false)?;
    let mut others = tree;
    let mut proof = p.lemma(library::join_divide_none, &[tree], &[])?;
    for &leaf in leaves {
        let (fewer, removed) = remove_leaf(p, false, others, leaf)?;
        let (more, added) = add_leaf(p, false, chosen, leaf)?;
        let terms = [tree, chosen, others, more, fewer, leaf.prop];
        proof = p.lemma(library::join_divide_move, &terms, &[proof, removed, added])?;
        (chosen, others) = (more, fewer);
    }
    if !swapped {
        return Ok(([chosen, others], proof));
    }
    let turned = p.lemma(library::join_divide_swap, &[tree, chosen, others], &[proof])?;
    Ok(([others, chosen], turned))
}
