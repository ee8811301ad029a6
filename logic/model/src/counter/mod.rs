//! Countermodels to quantifier-free entailments.
//!
//! [`refute`] goes through small models by size. It enumerates the meanings of the names where
//! they are few, and asks a SAT solver where they are many. Whatever either finds is minimised and
//! confirmed by the connectives of [`Model`](crate::finite::Model). Finding nothing proves nothing.
//!
//! A finite model stands for the part of the full model that the names look at. Shifts can also
//! reach the rest, through invariants. So `masks.rs` first rewrites the problem to one whose answer
//! does not depend on the rest. `docs/decide.md` has the argument.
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
mod problem;
mod sat;
mod search;
mod show;
mod sieve;
mod trial;
mod work;

pub use formula::{Binary, Entailment, Formula, Formulas, Node, Unary};
pub use problem::{Mask, Problem, Unknown};
pub use search::refute;
pub use show::{Countermodel, Resources};
pub use sieve::Sieve;
