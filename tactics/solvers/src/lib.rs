//! Decision procedures. Each searches without proofs, and then proves what it has found.
//!
//! This crate is a part of `irisrs-tactics`, and its interface may change with any release.

mod egraph;
mod intuition;
mod lia;
mod library;
mod sets;
mod tableau;

use irisrs_prover::Entry;

pub use lia::lia;
pub use library::USES;
pub use tableau::{Logic, by_tableau};

/// The tactics of this crate, by file.
pub const TACTICS: &[&[Entry]] =
    &[egraph::TACTICS, intuition::TACTICS, lia::TACTICS, sets::TACTICS];
