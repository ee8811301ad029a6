//! How a goal of the proof mode is a proposition: `pm_goal I S Q`, for `<affine> □ I ∗ S ⊢ Q`.
//!
//! The contexts `I` and `S` are tries, keyed by a hash of the hypotheses' names. So a hypothesis
//! is found, removed or added in a logarithmic number of inferences, and the term says all there
//! is to know about the goal: any pure tactic can act on it. A leaf is `pm_hyp "name@order" P`,
//! where `order` places it in the display. A branch never has an empty side and a leaf as sides.

use std::sync::LazyLock;

use irisrs_kernel::{Const, Literal, Name, Term};

use super::connectives;

/// The library module that defines the constants and proves the lemmas about them.
pub(super) const MODULE: &str = "proofmode.environment";

pub(super) struct Names {
    pub(super) goal: Name,
    pub(super) hyp: Name,
    /// The empty tree and the branch, of the spatial and of the intuitionistic context.
    pub(super) empty: [Name; 2],
    pub(super) branch: [Name; 2],
}

pub(super) static NAMES: LazyLock<Names> = LazyLock::new(|| {
    let name = |base: &str| Name::new(&format!("{MODULE}.pm_{base}"));
    Names {
        goal: name("goal"),
        hyp: name("hyp"),
        empty: ["nil", "none"].map(name),
        branch: ["join", "both"].map(name),
    }
});

/// The parts of a goal of the proof mode.
#[derive(Clone, Copy)]
pub(super) struct Sequent {
    pub(super) intuitionistic: Term,
    pub(super) spatial: Term,
    pub(super) conclusion: Term,
}

/// A hypothesis as it stands in a context.
#[derive(Clone, Copy)]
pub(super) struct Leaf {
    /// Starts with `~` if the user has not chosen it.
    pub(super) name: &'static str,
    pub(super) order: u32,
    /// The string that holds the name and the order.
    pub(super) label: Term,
    pub(super) prop: Term,
}

pub(super) enum Node {
    Empty,
    Leaf(Leaf),
    Branch(Term, Term),
}

/// One context of a goal, ready to be shown.
pub(crate) struct Section {
    pub(crate) hypotheses: Vec<(String, Term)>,
    /// What ends the line under it.
    pub(crate) mark: char,
}

fn args_of<const N: usize>(term: Term, names: &[Name]) -> Option<[Term; N]> {
    term.args_of(term.head().as_const().filter(|constant| names.contains(&constant.name()))?)
}

impl Sequent {
    pub(super) fn of(target: Term) -> Option<Sequent> {
        let [intuitionistic, spatial, conclusion] = args_of(target, &[NAMES.goal])?;
        Some(Sequent { intuitionistic, spatial, conclusion })
    }

    pub(super) fn context(self, intuitionistic: bool) -> Term {
        if intuitionistic { self.intuitionistic } else { self.spatial }
    }

    /// The hypothesis of this name, and whether it is intuitionistic.
    pub(super) fn find(self, name: &str) -> Option<(Leaf, bool)> {
        [false, true].into_iter().find_map(|kind| Some((find(self.context(kind), name)?, kind)))
    }
}

impl Node {
    pub(super) fn of(tree: Term) -> Node {
        if let Some([left, right]) = args_of(tree, &NAMES.branch) {
            return Node::Branch(left, right);
        }
        let leaf = || {
            let [label, prop] = args_of(tree, &[NAMES.hyp])?;
            let Literal::Str(text) = label.as_literal()? else { return None };
            let (name, order) = text.rsplit_once('@')?;
            Some(Leaf { name, order: order.parse().ok()?, label, prop })
        };
        leaf().map_or(Node::Empty, Node::Leaf)
    }
}

impl Leaf {
    pub(super) fn new(name: &str, order: u32, prop: Term) -> Leaf {
        let label = Term::string(&format!("{name}@{order}"));
        let text = if let Some(Literal::Str(text)) = label.as_literal() {
            &text[..name.len()]
        } else {
            ""
        };
        Leaf { name: text, order, label, prop }
    }

    pub(super) fn is_anonymous(self) -> bool {
        self.name.starts_with('~')
    }

    /// Its name as the user writes it.
    pub(super) fn shown(self) -> String {
        if self.is_anonymous() { "_".to_owned() } else { format!("\"{}\"", self.name) }
    }
}

/// Whether the hypothesis `name` is on the right of a branch at `depth`.
pub(super) fn goes_right(name: &str, depth: u32) -> bool {
    // FNV-1a with a final mix, seeded anew every 64 levels so that no two names agree for ever.
    let seed = 0xcbf2_9ce4_8422_2325 ^ u64::from(depth / 64);
    let hash = name
        .bytes()
        .fold(seed, |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3));
    let mixed = (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mixed >> (63 - depth % 64) & 1 == 1
}

fn find(mut tree: Term, name: &str) -> Option<Leaf> {
    for depth in 0.. {
        tree = match Node::of(tree) {
            Node::Empty => return None,
            Node::Leaf(leaf) => return (leaf.name == name).then_some(leaf),
            Node::Branch(left, right) => [left, right][usize::from(goes_right(name, depth))],
        };
    }
    None
}

/// The hypotheses of a context, oldest first.
pub(super) fn leaves(tree: Term) -> Vec<Leaf> {
    let (mut pending, mut leaves) = (vec![tree], Vec::new());
    while let Some(tree) = pending.pop() {
        match Node::of(tree) {
            Node::Empty => {}
            Node::Leaf(leaf) => leaves.push(leaf),
            Node::Branch(left, right) => pending.extend([left, right]),
        }
    }
    leaves.sort_by_key(|leaf| leaf.order);
    leaves
}

/// The two contexts and the conclusion of a goal, if it is one of the proof mode.
pub(crate) fn sections(target: Term) -> Option<([Section; 2], Term)> {
    let sequent = Sequent::of(target)?;
    let section = |tree, mark| Section {
        hypotheses: leaves(tree).iter().map(|leaf| (leaf.shown(), leaf.prop)).collect(),
        mark,
    };
    Some((
        [section(sequent.intuitionistic, '□'), section(sequent.spatial, '∗')],
        sequent.conclusion,
    ))
}

/// The names that the user has given to the assertions of a goal.
pub(crate) fn hypothesis_names(target: Term) -> Vec<String> {
    let trees = Sequent::of(target)
        .into_iter()
        .flat_map(|sequent| [sequent.intuitionistic, sequent.spatial]);
    trees
        .flat_map(leaves)
        .filter(|leaf| !leaf.is_anonymous())
        .map(|leaf| leaf.name.to_owned())
        .collect()
}

/// Whether a goal is an entailment, in the proof mode or not yet.
pub(crate) fn is_assertion_goal(target: Term) -> bool {
    Sequent::of(target).is_some() || target.args_of::<2>(connectives().entails).is_some()
}

/// Whether a constant only gives a goal its shape, and so must never be unfolded.
pub(crate) fn is_bookkeeping(constant: Const) -> bool {
    [NAMES.goal, NAMES.hyp]
        .iter()
        .chain(&NAMES.empty)
        .chain(&NAMES.branch)
        .any(|&name| name == constant.name())
}
