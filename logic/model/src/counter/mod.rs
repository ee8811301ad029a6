//! Countermodels to quantifier-free entailments.
//!
//! [`refute`] goes through small models by size. It enumerates the meanings of the names where
//! they are few, and asks a SAT solver where they are many. Whatever either finds is minimised and
//! confirmed by the connectives of [`Model`](crate::finite::Model). Finding nothing proves nothing.
//!
//! A finite model stands for the part of the full model that the names look at. `masks.rs` sees
//! to it that the rest, which shifts can reach, cannot change the verdict. `docs/decide.md` has
//! the argument.
//!
//! ```
//! use irisrs_model::counter::{Binary, Node, Problem, Unknown, refute};
//!
//! let mut problem = Problem::default();
//! problem.names = ["P", "Q"].map(|label| Unknown { label: label.into(), pure: false }).into();
//! let [p, q] = [0, 1].map(|name| problem.formulas.add(Node::Name(name)));
//! let both = problem.formulas.binary(Binary::Sep, p, q);
//! assert!(refute(&problem, (both, p), 100_000).is_some());
//! assert!(refute(&problem, (both, both), 100_000).is_none());
//! ```

mod algebras;
mod formula;
mod masks;
mod sat;
mod search;
mod show;
mod sieve;

pub use formula::{Binary, Formula, Formulas, Node, Unary};
pub use search::refute;
pub use show::{Countermodel, Resources};
pub use sieve::Sieve;

/// The two sides of `⊢`.
pub type Entailment = (Formula, Formula);

/// What the formulas of an entailment refer to, and what is assumed of that.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// Where the formulas are.
    pub formulas: Formulas,
    /// The unknowns, by number.
    pub names: Vec<Unknown>,
    /// The masks, by number, each after its parts.
    pub masks: Vec<Mask>,
    /// Entailments that a countermodel must satisfy, at every step index.
    pub assumptions: Vec<Entailment>,
    /// The masks that must be empty.
    pub empty: Vec<usize>,
}

/// An assertion whose meaning a countermodel chooses.
#[derive(Clone, Debug)]
pub struct Unknown {
    /// How it is written.
    pub label: String,
    /// Whether it is some `⌜φ⌝`, and so either `emp` or `False`.
    pub pure: bool,
}

/// A set of invariant names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mask {
    /// `∅`.
    Empty,
    /// `⊤`.
    Top,
    /// One that a countermodel chooses, as it is written.
    Unknown(String),
    /// `∪`.
    Union(usize, usize),
    /// `∩`.
    Intersection(usize, usize),
    /// `∖`.
    Difference(usize, usize),
}

/// What is left of the work that a search may do. A unit is about one operation on one world.
struct Work(u64);

impl Work {
    /// Gives `None` once it has run out, or all work has been asked to stop.
    fn spend(&mut self, units: usize) -> Option<()> {
        self.0 = self.0.saturating_sub(units as u64);
        (self.0 > 0 && irisrs_kernel::budget::spend(0).is_ok()).then_some(())
    }
}
