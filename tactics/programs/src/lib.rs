//! Tactics that run the program of a `WP` or `SWP` goal. They know no language: each takes its
//! rules from hint databases, which `docs/programs.md` lists.
//!
//! Under `SWP` a step is free. Under `WP` a source thread pays for it, if one is at hand, and
//! otherwise the step shift is left to prove. The tactics for protocols are here too.
//!
//! This crate is a part of `irisrs-tactics`, and its interface may change with any release.

mod demand;
mod effects;
mod focus;
mod library;
mod payment;
mod protocol;
mod pure_steps;
mod reduct;
mod run;
mod source;
mod source_specs;
mod specs;

use irisrs_proofmode::Programs;
use irisrs_prover::Entry;

pub use effects::{EFFECTS, compare_and_swap, effect};
pub use focus::{Focus, Program, bind_at, finish_values, foci, no_such_step, program, redex};
pub use library::USES;
pub use payment::Names;
pub use payment::{leave_run, pay_alone};
pub use pure_steps::{next_pure, pure_step};
pub use run::{Thread, has_ended, programs_of, thread_term, threads};
pub use source_specs::aim_at_source;

/// The tactics of this crate, by file.
pub const TACTICS: &[&[Entry]] = &[
    protocol::TACTICS,
    focus::TACTICS,
    specs::TACTICS,
    pure_steps::TACTICS,
    effects::TACTICS,
    source::TACTICS,
    source_specs::TACTICS,
];

/// These tactics, for the proof mode.
pub const PROGRAMS: Programs =
    Programs { end_run: payment::intro_run, aim_at_source: source_specs::aim_at_source };
