//! How a goal of the proof mode is a proposition: `pm_goal I S Q`, for `<affine> □ I ∗ S ⊢ Q`.
//!
//! The contexts `I` and `S` are tries, keyed by a hash of the hypotheses' names. So a hypothesis
//! is found, removed or added in a logarithmic number of inferences, and the term says all there
//! is to know about the goal: any pure tactic can act on it. A leaf is `pm_hyp "name@order" P`,
//! where `order` places it in the display. A branch never has an empty side and a leaf as sides.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Const, Literal, Term, Var, View};

use crate::{Goal, Prover, Result, boxed, connectives, emp, library, make, sep};

/// The parts of a goal of the proof mode.
#[derive(Clone, Copy)]
pub struct Sequent {
    /// The tree of the hypotheses that may be copied and dropped.
    pub intuitionistic: Term,
    /// The tree of the other hypotheses.
    pub spatial: Term,
    /// What they are to prove.
    pub conclusion: Term,
}

/// A hypothesis as it stands in a context.
#[derive(Clone, Copy)]
pub struct Leaf {
    /// Starts with `~` if the user has not chosen it.
    pub name: &'static str,
    /// Its place in the display.
    pub order: u32,
    /// The string that holds the name and the order.
    pub label: Term,
    /// What it says.
    pub prop: Term,
}

/// The top of a tree of hypotheses.
pub enum Node {
    /// No hypothesis.
    Empty,
    /// One hypothesis.
    Leaf(Leaf),
    /// Two smaller trees.
    Branch(Term, Term),
}

/// One context of a goal, ready to be shown.
pub struct Section {
    /// Each name as it is shown, and what it says.
    pub hypotheses: Vec<(String, Term)>,
    /// What ends the line under it.
    pub mark: char,
}

impl Sequent {
    /// The parts of `target`, if it is a goal of the proof mode.
    pub fn of(target: Term) -> Option<Sequent> {
        let [intuitionistic, spatial, conclusion] = library::pm_goal.args_in(target)?;
        Some(Sequent { intuitionistic, spatial, conclusion })
    }

    /// The tree of one context.
    pub fn context(self, intuitionistic: bool) -> Term {
        if intuitionistic { self.intuitionistic } else { self.spatial }
    }

    /// The hypothesis of this name, and whether it is intuitionistic.
    pub fn find(self, name: &str) -> Option<(Leaf, bool)> {
        [false, true].into_iter().find_map(|kind| Some((find(self.context(kind), name)?, kind)))
    }
}

impl Node {
    /// The top of `tree`.
    pub fn of(tree: Term) -> Node {
        if let Some([left, right]) =
            library::pm_join.args_in(tree).or_else(|| library::pm_both.args_in(tree))
        {
            return Node::Branch(left, right);
        }
        let leaf = || {
            let [label, prop] = library::pm_hyp.args_in(tree)?;
            let Literal::Str(text) = label.as_literal()? else { return None };
            let (name, order) = text.rsplit_once('@')?;
            Some(Leaf { name, order: order.parse().ok()?, label, prop })
        };
        leaf().map_or(Node::Empty, Node::Leaf)
    }
}

impl Leaf {
    /// A hypothesis with a label for this name and order.
    pub fn new(name: &str, order: u32, prop: Term) -> Leaf {
        let label = Term::string(&format!("{name}@{order}"));
        let text = if let Some(Literal::Str(text)) = label.as_literal() {
            &text[..name.len()]
        } else {
            ""
        };
        Leaf { name: text, order, label, prop }
    }

    /// Whether the user has not named it.
    pub fn is_anonymous(self) -> bool {
        self.name.starts_with('~')
    }

    /// Its name as the user writes it.
    pub fn shown(self) -> String {
        if self.is_anonymous() { "_".to_owned() } else { format!("\"{}\"", self.name) }
    }
}

/// Whether the hypothesis `name` is on the right of a branch at `depth`.
pub fn goes_right(name: &str, depth: u32) -> bool {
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
pub fn leaves(tree: Term) -> Vec<Leaf> {
    let mut pending = vec![tree];
    let mut leaves = Vec::new();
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
pub fn sections(target: Term) -> Option<([Section; 2], Term)> {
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

/// `term`, with the entailment that each goal of the proof mode in it stands for. It is under
/// `depth` binders.
pub(crate) fn as_entailments(term: Term, depth: u32) -> Result<Term> {
    if let Some(sequent) = Sequent::of(term) {
        let copied = leaves(sequent.intuitionistic).into_iter().map(|leaf| boxed(leaf.prop));
        let spatial = leaves(sequent.spatial).into_iter().map(|leaf| Ok(leaf.prop));
        let mut all = copied.chain(spatial).rev();
        let last = all.next().unwrap_or_else(|| Ok(emp()))?;
        let left = all.try_fold(last, |rest, prop| sep(prop?, rest))?;
        return make(connectives().entails, &[left, sequent.conclusion]);
    }
    if term.subterms(|_| true).all(|part| !library::pm_goal.is_head_of(part)) {
        return Ok(term);
    }
    deep(|| match term.view() {
        View::App(f, x) => Ok(as_entailments(f, depth)?.app(as_entailments(x, depth)?)?),
        View::Lam(name, ty, _) => {
            let var = Var { name, index: u32::MAX - depth, meta: false, ty };
            Ok(Term::lambda(&[var], as_entailments(term.app(Term::var(var))?, depth + 1)?)?)
        }
        _ => Ok(term),
    })
}

/// The names that the user has given to the assertions of a goal.
pub fn hypothesis_names(target: Term) -> Vec<String> {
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
pub fn is_assertion_goal(target: Term) -> bool {
    Sequent::of(target).is_some() || target.args_of::<2>(connectives().entails).is_some()
}

/// Whether a constant only gives a goal its shape, and so must never be unfolded.
pub fn is_bookkeeping(constant: Const) -> bool {
    use library::{pm_both, pm_goal, pm_hyp, pm_join, pm_nil, pm_none};
    [pm_goal, pm_hyp, pm_nil, pm_none, pm_join, pm_both].iter().any(|own| own.is(constant))
}

impl Prover<'_> {
    /// The parts of a goal of the proof mode, resolved.
    pub fn sequent(&self, goal: &Goal) -> Result<Sequent> {
        Sequent::of(self.resolve(goal.target)?)
            .ok_or_else(|| self.failure("{} is no goal of the proof mode", &[goal.target]))
    }
}
