//! What the pure tactics do with a goal that is an entailment. The proof mode passes it in.

use irisrs_prover::{Failure, Goal, Known, Outcome, Prover, Result};

/// One way to make the conclusion of an entailment smaller.
pub type Move = fn(&mut Prover, Goal) -> Outcome;

/// An entailment to rewrite with, and how.
#[derive(Clone, Copy)]
pub struct Rewriting<'a> {
    /// The entailment.
    pub rule: Known,
    /// Whether its right side is looked for.
    pub backwards: bool,
    /// Which occurrences of the first instance, from 1; all if empty.
    pub occurrences: &'a [u64],
}

type Rewrite = fn(&mut Prover, &Goal, Rewriting) -> Result<Option<(Goal, Vec<Goal>)>>;

/// The proof mode, as far as the tactics below it use it.
pub struct Entailments {
    /// Enters the proof mode.
    pub start: fn(&mut Prover, Goal) -> Result<Goal>,
    /// What `auto` tries there, in order.
    pub moves: &'static [Move],
    /// One step of `done`.
    pub easy_step: fn(&mut Prover, &Goal) -> Outcome,
    /// Why a goal is not done, if that is because of a hypothesis that cannot be dropped.
    pub left_over: fn(&mut Prover, &Goal) -> Result<Option<Failure>>,
    /// Rewrites the goal, if the rule is an entailment. Gives the rule's premises too.
    pub rewrite: Rewrite,
    /// Leaves the proof mode: for the fact that a pure conclusion states, or else for an entailment.
    pub leave: fn(&mut Prover, Goal) -> Result<Goal>,
}
