//! Finite models of the logic. Nothing here is trusted, and nothing here makes a theorem.
//!
//! - [`finite`] is the semantics of `docs/trust.md`, on small algebras and the first few indices.
//!
//! `docs/model.md` says what the models reach.

pub mod finite;

mod random;

pub use random::Random;
