//! What `done` and `auto` try on a goal that is an entailment.

use super::connectives;
use super::environment::{Sequent, leaves};
use super::patterns::Selector;
use crate::base::{Failure, Goal, Outcome, Prover, Result, head_const};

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

    /// Why a goal is not done, if that is only because of a hypothesis that cannot be dropped.
    pub(crate) fn left_over(&mut self, goal: &Goal) -> Result<Option<Failure>> {
        let Some(Sequent { spatial, conclusion, .. }) = Sequent::of(goal.target) else {
            return Ok(None);
        };
        let used = leaves(spatial).into_iter().find(|leaf| leaf.prop == conclusion);
        let c = connectives();
        if used.is_none() && ![Some(c.pure), Some(c.emp)].contains(&head_const(conclusion)) {
            return Ok(None);
        }
        let discard = |p: &mut Self| {
            let held = used.map(|leaf| p.take(goal, (leaf, false), false)).transpose()?;
            p.discard_spatial(held.as_ref().map_or(goal, |held| &held.goal), conclusion)
        };
        Ok(self.undo_unless(discard, |_| false).err())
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
