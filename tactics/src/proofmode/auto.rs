//! What `done` and `auto` try on a goal that is an entailment.

use super::patterns::Selector;
use crate::base::{Goal, Outcome, Prover};

type Move = fn(&mut Prover, Goal) -> Outcome;

/// In the order in which they are tried. Each makes the conclusion smaller.
const MOVES: [Move; 9] = [
    |p, goal| p.i_assumption(&goal).map(|()| Vec::new()),
    |p, goal| Ok(vec![p.pure_intro(&goal)?]),
    |p, goal| p.progress(goal, |p, goal| p.intro_everything(goal, true)),
    |p, goal| p.split_and(&goal),
    |p, goal| p.progress(goal, |p, goal| Ok(vec![p.mod_intro(&goal)?])),
    |p, goal| Ok(vec![p.i_exists(&goal, None)?]),
    |p, goal| p.choose_side(&goal, 0),
    |p, goal| p.choose_side(&goal, 1),
    |p, goal| {
        p.progress(goal, |p, goal| {
            p.frame_selection(goal, &[Selector::Spatial, Selector::Intuitionistic])
        })
    },
];

/// How many moves [`Prover::auto_move`] knows.
pub(crate) const AUTO_MOVES: usize = MOVES.len();

impl Prover<'_> {
    pub(crate) fn auto_move(&mut self, goal: &Goal, number: usize) -> Outcome {
        let goal = self.start_proof(goal.clone())?;
        MOVES[number](self, goal)
    }

    /// One step of `done`: a hypothesis, a pure fact, an introduction, or witnesses that let all
    /// of the conclusion be framed.
    pub(crate) fn easy_assertion(&mut self, goal: &Goal) -> Outcome {
        let goal = self.start_proof(goal.clone())?;
        for step in &MOVES[..3] {
            if let Some(goals) = self.attempt(|p| step(p, goal.clone()))? {
                return Ok(goals);
            }
        }
        let mut goal = self.i_exists(&goal, None)?;
        while let Some(next) = self.attempt(|p| p.i_exists(&goal, None))? {
            goal = next;
        }
        self.frame_completely(goal).map(|()| Vec::new())
    }
}
