//! Proof states and the tactics on them. Not trusted: a tactic records steps, which the kernel
//! replays at the end of the proof, so a fault here can fail a proof but cannot admit one.
//!
//! - `base`: goals, unification, conversion, instances, replay.
//! - `script`: the language that combines tactics, and the table of all of them.
//! - `pure`, `solvers`, `proofmode`, `decide`: the tactics. Each is a function that reads its arguments and
//!   gives a closure, beside the methods of the prover that do its work.

mod base;
mod decide;
mod display;
mod guarded;
mod hints;
mod proof;
mod proofmode;
mod pure;
mod script;
mod solvers;

use irisrs_syntax::Scope;

pub use decide::{Effort, Refutation};
pub use guarded::guarded;
pub use hints::{Hint, Hints, hint_command};
pub use proof::Proof;
pub use script::tactic_names;

/// The declarations that a tactic may use.
#[derive(Clone, Copy)]
pub struct Env<'a> {
    /// Names and notations.
    pub scope: &'a Scope,
    /// Instances, hints and user-defined tactics.
    pub hints: &'a Hints,
}
