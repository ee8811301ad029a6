//! What the proof mode lets the tactics for programs do inside its own tactics.

use irisrs_prover::{Goal, Prover, Result};

use crate::moves::Held;
use crate::patterns::Supply;

type AimAtSource = fn(&mut Prover, Held, &[&Supply], &mut Vec<Goal>) -> Result<Held>;

/// The tactics for programs, as far as the proof mode uses them.
pub struct Programs {
    /// `iModIntro` on a run of a source thread. Gives nothing for any other goal.
    pub end_run: fn(&mut Prover, &Goal) -> Result<Option<Goal>>,
    /// Fits a specification of a source program to the thread at hand, before it gets these supplies.
    pub aim_at_source: AimAtSource,
}

/// A note that a goal is all that is left of this one, by a choice that the user may overrule.
pub struct Guess(pub Goal);
