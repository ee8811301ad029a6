//! Running work on goals: on each of them, again and again, or so that it must change something.

use irisrs_kernel::budget;

use crate::{Failure, Goal, Outcome, Prover, Result, sections};

impl Prover<'_> {
    /// Runs `work` on each goal, and gives all that it leaves.
    pub fn each(
        &mut self,
        goals: Vec<Goal>,
        mut work: impl FnMut(&mut Self, Goal) -> Outcome,
    ) -> Outcome {
        let mut left = Vec::new();
        for goal in goals {
            let goal = self.refresh(goal)?;
            left.extend(work(self, goal)?);
        }
        Ok(left)
    }

    /// The failure to prove all of a goal.
    pub fn unsolved(&self, goal: &Goal) -> Failure {
        let target = self.resolve(goal.target).unwrap_or(goal.target);
        let shown = sections(target).map_or(target, |(_, conclusion)| conclusion);
        self.failure("{} is left to prove", &[shown]).in_context(&goal.context)
    }

    /// Runs `work`, and fails if it leaves the goal as it was.
    pub fn progress(
        &mut self,
        goal: Goal,
        work: impl FnOnce(&mut Self, Goal) -> Outcome,
    ) -> Outcome {
        let before = self.refresh(goal)?;
        let goals = work(self, before.clone())?;
        if let [after] = &goals[..]
            && self.resolve(after.target)? == before.target
            && after.context.same_as(&before.context)
        {
            return Err(Failure::new("no progress was made"));
        }
        Ok(goals)
    }

    /// Runs `work` on the goal and on all that it leaves, until it fails or changes nothing.
    pub fn repeat(&mut self, goal: Goal, work: impl Fn(&mut Self, Goal) -> Outcome) -> Outcome {
        let mut pending = vec![goal];
        let mut left = Vec::new();
        while let Some(goal) = pending.pop() {
            // A step may look at every hypothesis.
            budget::spend(50 + goal.context.size() as u64 / 8)?;
            match self.attempt(|p| p.progress(goal.clone(), &work))? {
                Some(goals) => pending.extend(goals.into_iter().rev()),
                None => left.push(goal),
            }
        }
        Ok(left)
    }

    /// Fails unless `goals` is empty.
    pub fn none_left(&self, goals: &[Goal]) -> Result<()> {
        match goals.first() {
            Some(left) => Err(self.unsolved(left)),
            None => Ok(()),
        }
    }

    /// The goals that `work` leaves, or else the goal itself if that fails.
    pub fn try_on(&mut self, goal: Goal, work: impl FnOnce(&mut Self, Goal) -> Outcome) -> Outcome {
        Ok(self.attempt(|p| work(p, goal.clone()))?.unwrap_or_else(|| vec![goal]))
    }

    /// Whether `work` proves the goal. If not, nothing is changed.
    pub fn proves(
        &mut self,
        goal: &Goal,
        work: impl FnOnce(&mut Self, Goal) -> Outcome,
    ) -> Result<bool> {
        let goal = self.refresh(goal.clone())?;
        Ok(self.attempt(|p| work(p, goal).and_then(|left| p.none_left(&left)))?.is_some())
    }
}
