//! Runs programs, and decides refinement by exploring their interleavings.
//!
//! Nothing here knows a language. A [`Machine`] is a record of functions that compute the steps of
//! one, as `program_logic.machine` defines it, and the [evaluator] runs those functions. What this
//! module adds is the pool of threads of `program_logic.executions`. It makes no theorem.
//! `docs/explorer.md` says why the reductions keep the three conditions of refinement.
//!
//! [evaluator]: crate::evaluator

mod cycles;
mod graph;
mod limit;
mod machine;
mod memo;
mod refines;
mod replay;
mod run;
mod schedule;
mod symmetry;
mod threads;

pub use limit::Limit;
pub use machine::{Comparison, Machine};
pub use refines::{Exploration, Extent, Failure, Fault, Side, Verdict, refines};
pub use run::{Ending, Run, run, trace};
pub use schedule::{Configuration, Move, Schedule, Step, ThreadView};

/// The limit on the states of each program, unless another is asked for.
pub const DEFAULT_STATES: usize = 1_000_000;

/// The limit on the steps of a run, unless another is asked for.
pub const DEFAULT_STEPS: usize = 10_000_000;
