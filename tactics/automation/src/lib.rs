//! The tactics that search for whole proofs: `iSteps` for programs, and `iDecide` for entailments.
//!
//! This crate is a part of `irisrs-tactics`, and its interface may change with any release.

mod decide;
mod library;
mod steps;

use irisrs_prover::Entry;

pub use decide::refute::{Effort, Refutation, countermodel};
pub use library::USES;

/// The tactics of this crate, by file.
pub const TACTICS: &[&[Entry]] = &[steps::commands::TACTICS, decide::TACTICS];
