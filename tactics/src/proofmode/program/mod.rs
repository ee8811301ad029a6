//! Tactics that run the program of a `WP` or `SWP` goal. They know no language: each takes its
//! rules from hint databases, which `docs/programs.md` lists.
//!
//! Under `SWP` a step is free. Under `WP` it leaves the step shift that pays for it.

pub(super) mod effects;
pub(super) mod focus;
pub(super) mod pure;
pub(super) mod steps;
