//! The language of tactics: what a tactic is, and the table of those that are built in.

mod advice;
mod goals;
mod macros;
mod tacticals;

use std::rc::Rc;
use std::sync::LazyLock;

use hashbrown::HashMap;
use irisrs_kernel::budget::deep;
use irisrs_syntax::Parser;

use crate::base::{Goal, Outcome, Prover};

pub(crate) use advice::unknown_first;
pub(crate) use tacticals::{selector, simple_tactic, tactic};

/// A tactic, read and ready to run.
#[derive(Clone)]
pub(crate) struct Tactic(Rc<Run>);

type Run = dyn Fn(&mut Prover, Goal) -> Outcome;

/// The result of reading a tactic.
pub(crate) type Parsed = irisrs_syntax::Result<Tactic>;

/// A built-in tactic: its name, one line of help, and what reads its arguments.
pub(crate) struct Entry(
    pub(crate) &'static str,
    pub(crate) &'static str,
    pub(crate) fn(&mut Parser) -> Parsed,
);

/// A tactic that runs `run` on a goal whose target is resolved.
pub(crate) fn run(run: impl Fn(&mut Prover, Goal) -> Outcome + 'static) -> Parsed {
    Ok(Tactic(Rc::new(run)))
}

impl Tactic {
    /// Runs the tactic. If it fails, the caller must undo what it has done.
    pub(crate) fn run(&self, p: &mut Prover, goal: Goal) -> Outcome {
        deep(|| {
            irisrs_kernel::budget::spend(goal.context.size() as u64 / 16)?;
            let goal = p.refresh(goal)?;
            self.0(p, goal)
        })
    }

    /// Runs the tactic, which must leave no goal.
    pub(crate) fn solve(&self, p: &mut Prover, goal: Goal) -> crate::base::Result<()> {
        match self.run(p, goal)?.first() {
            Some(left) => Err(p.unsolved(left)),
            None => Ok(()),
        }
    }
}

impl Prover<'_> {
    /// Runs `work` on each goal, and gives all that it leaves.
    pub(crate) fn each(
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
    pub(crate) fn unsolved(&self, goal: &Goal) -> crate::base::Failure {
        let target = self.resolve(goal.target).unwrap_or(goal.target);
        let shown = crate::proofmode::sections(target).map_or(target, |(_, conclusion)| conclusion);
        self.failure("{} is left to prove", &[shown]).in_context(&goal.context)
    }
}

fn entries() -> impl Iterator<Item = &'static Entry> {
    let tables = [tacticals::TACTICS, goals::TACTICS]
        .into_iter()
        .chain(crate::pure::TACTICS.iter().copied());
    tables
        .chain(crate::solvers::TACTICS.iter().copied())
        .chain(crate::proofmode::TACTICS.iter().copied())
        .chain([crate::decide::TACTICS])
        .flatten()
}

fn entry(name: &str) -> Option<&'static Entry> {
    static TABLE: LazyLock<HashMap<&str, &Entry>> =
        LazyLock::new(|| entries().map(|entry| (entry.0, entry)).collect());
    TABLE.get(name).copied()
}

pub(crate) fn is_built_in(name: &str) -> bool {
    entry(name).is_some()
}

/// The name of each built-in tactic, with one line of help.
pub fn tactic_names() -> &'static [(&'static str, &'static str)] {
    static NAMES: LazyLock<Vec<(&str, &str)>> =
        LazyLock::new(|| entries().map(|entry| (entry.0, entry.1)).collect());
    &NAMES
}
