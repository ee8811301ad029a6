//! Proof states and the tactics on them. Not trusted: a tactic records steps, which the kernel
//! replays at the end of the proof, so a fault here can fail a proof but cannot admit one.
//!
//! The tactics are in crates of their own, each of which knows only those before it:
//!
//! - `irisrs-prover`: goals, unification, steps and backtracking.
//! - `irisrs-ltac`: the language that combines tactics. No other layer knows it.
//! - `irisrs-pure`: the tactics of the pure logic.
//! - `irisrs-solvers` and `irisrs-proofmode`, which do not know each other.
//! - `irisrs-programs`: the tactics for programs, source threads and protocols.
//! - `irisrs-automation`: `iSteps` and `iDecide`.
//!
//! This crate puts them together, and is the only one whose interface is kept stable.

mod display;
mod guarded;
mod hints;
mod layers;
mod library;
mod proof;

pub use guarded::guarded;
pub use hints::{Hint, Hints, hint_command};
pub use irisrs_automation::{Effort, Refutation};
pub use layers::{Env, tactic_names};
#[doc(hidden)]
pub use layers::{is_library_module, library_modules, missing_names};
pub use proof::Proof;
