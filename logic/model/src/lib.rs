//! Finite models of the logic. Nothing here is trusted, and nothing here makes a theorem.
//!
//! - [`finite`] is the semantics of `docs/trust.md`, on small algebras and the first few indices.
//! - [`check`] holds statements, such as the trusted rules, against a suite of those models.
//!
//! `docs/model.md` says what the models reach.

pub mod check;
pub mod finite;

mod random;
mod terms;

pub use random::Random;
pub use terms::Error;
