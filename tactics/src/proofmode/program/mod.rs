//! Tactics that run the program of a `WP` or `SWP` goal. They know no language: each takes its
//! rules from hint databases, which `docs/programs.md` lists.
//!
//! Under `SWP` a step is free. Under `WP` a source thread pays for it, if one is at hand, and
//! otherwise the step shift is left to prove.

mod demand;
pub(super) mod effects;
pub(super) mod focus;
mod payment;
pub(super) mod pure;
mod reduct;
pub(super) mod run;
pub(super) mod source;
pub(super) mod source_specs;
pub(super) mod specs;
