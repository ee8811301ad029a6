//! Finite models of the logic. Nothing here is trusted, and nothing here makes a theorem.
//!
//! - [`finite`] is the semantics of `docs/trust.md`, on small algebras and the first few indices.
//! - [`check`] holds statements, such as the trusted rules, against a suite of those models.
//! - [`counter`] searches for a countermodel to a quantifier-free entailment.
//! - [`laws`] runs the laws of an algebra that a script defines, on finitely many elements.
//! - [`explore`] runs programs and decides refinement, with a fast [`evaluator`] for definitions.
//!
//! `docs/model.md` says what the models reach.

pub mod check;
pub mod counter;
pub mod evaluator;
pub mod explore;
pub mod finite;
pub mod laws;

mod arithmetic;
mod constants;
mod random;
mod terms;

pub use random::Random;
pub use terms::Error;
