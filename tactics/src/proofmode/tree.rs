//! Taking a hypothesis out of a context and putting one in, with the proof that relates the two
//! trees: `larger = P ∗ smaller`, or `larger = (P ∧ smaller)` for the intuitionistic context.

use irisrs_kernel::{Name, Term};

use super::connectives::make;
use super::environment::{Leaf, MODULE, NAMES, Node, goes_right};
use crate::base::{Failure, Pf, Prover, Result};

impl Prover<'_> {
    fn node(&self, name: Name, parts: &[Term]) -> Result<Term> {
        make(self.constant(name.as_str())?, parts)
    }

    pub(super) fn empty_tree(&self, intuitionistic: bool) -> Result<Term> {
        self.node(NAMES.empty[usize::from(intuitionistic)], &[])
    }

    fn branch(&self, intuitionistic: bool, sides: [Term; 2]) -> Result<Term> {
        self.node(NAMES.branch[usize::from(intuitionistic)], &sides)
    }

    fn tree_lemma(
        &mut self,
        intuitionistic: bool,
        name: &str,
        terms: &[Term],
        premises: &[Pf],
    ) -> Result<Pf> {
        self.lemma(
            &[MODULE, if intuitionistic { ".both_" } else { ".join_" }, name].concat(),
            terms,
            premises,
        )
    }

    /// The tree without `leaf`, which it has.
    pub(super) fn remove_leaf(
        &mut self,
        intuitionistic: bool,
        tree: Term,
        leaf: Leaf,
    ) -> Result<(Term, Pf)> {
        self.remove_below(intuitionistic, tree, leaf, 0)
    }

    fn remove_below(
        &mut self,
        kind: bool,
        tree: Term,
        leaf: Leaf,
        depth: u32,
    ) -> Result<(Term, Pf)> {
        let (left, right) = match Node::of(tree) {
            Node::Branch(left, right) => (left, right),
            Node::Leaf(_) => {
                return Ok((
                    self.empty_tree(kind)?,
                    self.tree_lemma(kind, "here", &[leaf.label, leaf.prop], &[])?,
                ));
            }
            Node::Empty => return Err(Failure::new("the context of the proof mode is damaged")),
        };
        let (side, mut sides) = (usize::from(goes_right(leaf.name, depth)), [left, right]);
        let (smaller, inner) = self.remove_below(kind, sides[side], leaf, depth + 1)?;
        sides[side] = smaller;
        let proof = self.tree_lemma(
            kind,
            ["left", "right"][side],
            &[left, right, smaller, leaf.prop],
            &[inner],
        )?;
        let kept = match sides.map(Node::of) {
            [Node::Empty, Node::Empty | Node::Leaf(_)] => 1,
            [Node::Leaf(_), Node::Empty] => 0,
            _ => return Ok((self.branch(kind, sides)?, proof)),
        };
        let lemma = ["keep_left", "keep_right"][kept];
        Ok((sides[kept], self.tree_lemma(kind, lemma, &[tree, sides[kept], leaf.prop], &[proof])?))
    }

    /// The tree with `leaf`, whose name it does not have.
    pub(super) fn add_leaf(
        &mut self,
        intuitionistic: bool,
        tree: Term,
        leaf: Leaf,
    ) -> Result<(Term, Pf)> {
        let larger = self.add_below(intuitionistic, tree, leaf, 0)?;
        Ok((larger, self.remove_leaf(intuitionistic, larger, leaf)?.1))
    }

    fn add_below(&self, kind: bool, tree: Term, leaf: Leaf, depth: u32) -> Result<Term> {
        irisrs_kernel::budget::spend(1)?;
        let mut sides = match Node::of(tree) {
            Node::Empty => return self.node(NAMES.hyp, &[leaf.label, leaf.prop]),
            Node::Branch(left, right) => [left, right],
            Node::Leaf(other) => {
                let mut sides = [self.empty_tree(kind)?; 2];
                sides[usize::from(goes_right(other.name, depth))] = tree;
                sides
            }
        };
        let side = usize::from(goes_right(leaf.name, depth));
        sides[side] = self.add_below(kind, sides[side], leaf, depth + 1)?;
        self.branch(kind, sides)
    }

    /// Divides a spatial context into `leaves` and the others, and proves that it is the `∗` of
    /// the two. With `swapped`, the others come first.
    pub(super) fn divide(
        &mut self,
        tree: Term,
        leaves: &[Leaf],
        swapped: bool,
    ) -> Result<([Term; 2], Pf)> {
        let (mut chosen, mut others) = (self.empty_tree(false)?, tree);
        let mut proof = self.tree_lemma(false, "divide_none", &[tree], &[])?;
        for &leaf in leaves {
            let (fewer, removed) = self.remove_leaf(false, others, leaf)?;
            let (more, added) = self.add_leaf(false, chosen, leaf)?;
            let terms = [tree, chosen, others, more, fewer, leaf.prop];
            proof = self.tree_lemma(false, "divide_move", &terms, &[proof, removed, added])?;
            (chosen, others) = (more, fewer);
        }
        if !swapped {
            return Ok(([chosen, others], proof));
        }
        let turned = self.tree_lemma(false, "divide_swap", &[tree, chosen, others], &[proof])?;
        Ok(([others, chosen], turned))
    }
}
