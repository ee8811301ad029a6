//! The Iris Proof Mode, for a logic in which resources cannot be dropped.

mod connectives;
mod environment;

pub(crate) use connectives::connectives;
pub(crate) use environment::{
    Section, hypothesis_names, is_assertion_goal, is_bookkeeping, sections,
};

use crate::base::{Goal, Outcome, Prover};
use crate::script::Entry;

pub(crate) const TACTICS: &[&[Entry]] = &[];
pub(crate) const AUTO_MOVES: usize = 0;

impl Prover<'_> {
    pub(crate) fn auto_move(&mut self, goal: &Goal, _: usize) -> Outcome {
        Err(self.unsolved(goal))
    }

    pub(crate) fn easy_assertion(&mut self, goal: &Goal) -> Outcome {
        Err(self.unsolved(goal))
    }
}
