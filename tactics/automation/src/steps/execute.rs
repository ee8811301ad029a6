//! The steps on a conclusion that is a program.

use irisrs_kernel::Term;
use irisrs_programs as programs;
use irisrs_programs::{EFFECTS, Focus, Program};
use irisrs_proofmode as proofmode;
use irisrs_proofmode::{Binding, Pattern};
use irisrs_prover::{
    Goal, Outcome, Prover, Result, Transparency, conclusion_of, connectives, head_const, leaves,
    right_side,
};
use irisrs_pure as pure;

use super::cases::operand;
use super::shape::related;
use super::{Steps, Task, caught, no_move, source};
use crate::library;

const COMPARE_AND_SWAP: &str = "wp_cas_suc";

impl Steps {
    pub(super) fn execute(&self, p: &mut Prover, task: &Task, wp: Program) -> Result<Vec<Task>> {
        let moved = Task { has_split: false, ..task.clone() };
        let goal = &task.goal;
        let mut failure = None;
        // The result, if the step is taken. The first step that fails tells why none is.
        let mut taken = |result: Result<Vec<Task>>| match caught(result)? {
            Ok(tasks) => Result::Ok(Some(tasks)),
            Err(reason) => {
                failure.get_or_insert(reason);
                Ok(None)
            }
        };
        if let Some(goals) = p.search(|p| source::prepare(p, goal))? {
            return Ok(task.then(goals));
        }
        if let Some(next) = pure_steps(p, task)? {
            return Ok(moved.then(vec![next]));
        }
        let foci = programs::foci(p, goal, wp)?;
        let redex = *foci.last().ok_or_else(no_move)?;
        let database = effect_database(p, redex.inner);
        if let Some(database) = database
            && let Some(tasks) =
                taken(p.atomically(|p| Ok(moved.then(effect(p, goal, database)?))))?
        {
            return Ok(tasks);
        }
        if let Some(result) = self.call(p, &moved, wp, &foci)?
            && let Some(tasks) = taken(result)?
        {
            return Ok(tasks);
        }
        if let Some(database) = database {
            match self.within_invariant(p, &moved, (wp, redex), database)? {
                Some(Ok(tasks)) => return Ok(tasks),
                Some(Err(reason)) => failure = Some(reason),
                None => {}
            }
        }
        if let Some(tasks) = p.attempt(|p| self.split_for(p, task, redex.inner))? {
            return Ok(tasks);
        }
        if failure.is_none()
            && let Some(next) = unfold_redex(p, goal, wp, redex)?
        {
            return Ok(moved.then(vec![next]));
        }
        failure.map_or_else(
            || {
                Err(programs::no_such_step(
                    p,
                    goal,
                    "step that a rule or a specification is known for",
                )?)
            },
            Err,
        )
    }

    /// Takes the step with an invariant open, if that lets it be taken in some case of the invariant.
    /// Fails within if an invariant that mentions the operand cannot be opened.
    fn within_invariant(
        &self,
        p: &mut Prover,
        task: &Task,
        (wp, redex): (Program, Focus),
        database: &str,
    ) -> Result<Option<Result<Vec<Task>>>> {
        let Ok(class) = p.constant(library::IntoInv) else { return Ok(None) };
        let mut candidates = leaves(p.sequent(&task.goal)?.intuitionistic);
        candidates.sort_by_key(|leaf| !related(operand(redex.inner), leaf.prop));
        let mut refusal = None;
        for leaf in candidates {
            let open = |p: &mut Prover| {
                p.query::<2>(&task.goal.context, class, &[leaf.prop])?.ok_or_else(no_move)?;
                let goal = programs::bind_at(p, &task.goal, wp, redex)?;
                let held = proofmode::take(p, &goal, (leaf, true), true)?;
                let binding = Binding { pattern: Pattern::Any, then: Vec::new() };
                let goals = caught(proofmode::open_invariant(p, held, &binding, None))?.map_err(
                    |failure| {
                        if related(operand(redex.inner), leaf.prop) {
                            refusal.get_or_insert(failure);
                        }
                        no_move()
                    },
                )?;
                let cases = self.tidy(p, task.then(goals))?;
                let mut left = Vec::new();
                let mut stepped = false;
                for case in &cases {
                    let goals = p.attempt(|p| effect(p, &case.goal, database))?;
                    stepped |= goals.is_some();
                    left.extend(goals.map_or_else(|| vec![case.clone()], |goals| case.then(goals)));
                }
                if stepped || cases.is_empty() { Ok(left) } else { Err(no_move()) }
            };
            if !self.form(p, leaf.prop)?.is_goal()
                && let Some(tasks) = p.attempt(open)?
            {
                return Ok(Some(Ok(tasks)));
            }
        }
        Ok(refusal.map(Err))
    }
}

/// The goal after the pure steps that can be taken and paid for, if there are any.
fn pure_steps(p: &mut Prover, task: &Task) -> Result<Option<Goal>> {
    let goal = &task.goal;
    let mut next = programs::finish_values(p, goal.clone())?;
    loop {
        irisrs_kernel::budget::spend(100)?;
        if !task.open_calls.is_empty()
            && let Some(wp) = Program::of(p.sequent(&next)?.conclusion)
            && task.completes_call(&programs::foci(p, &next, wp)?)
        {
            return Ok((next.hole != goal.hole).then_some(next));
        }
        match caught(programs::pure_step(p, &next, "wp_pure"))? {
            Ok(Some(after)) => next = after,
            Err(failure) if next.hole == goal.hole => return Err(failure),
            _ => return Ok((next.hole != goal.hole).then_some(next)),
        }
    }
}

/// The database that has a rule for redexes like this one.
fn effect_database(p: &Prover, redex: Term) -> Option<&'static str> {
    EFFECTS.into_iter().chain([COMPARE_AND_SWAP]).find(|database| {
        p.env.hints.lemmas(database).any(|fact| {
            let sides = conclusion_of(fact.theorem.conclusion()).args_of(connectives().entails);
            sides
                .and_then(|[_, wp]| Program::of(wp))
                .is_some_and(|wp| head_const(wp.expr) == head_const(redex))
        })
    })
}

fn effect(p: &mut Prover, goal: &Goal, database: &str) -> Outcome {
    match database {
        COMPARE_AND_SWAP => programs::compare_and_swap(p, goal.clone()),
        _ => programs::effect(
            p,
            goal.clone(),
            database,
            "step that has a rule",
            (&pure::Pattern::Any, &Pattern::Any),
        ),
    }
}

/// Unfolds a definition that stands for the next expression.
fn unfold_redex(p: &mut Prover, goal: &Goal, wp: Program, redex: Focus) -> Result<Option<Goal>> {
    let Some(equation) = p.head_step(Transparency::Instances, redex.inner)? else {
        return Ok(None);
    };
    let inner = right_side(&equation);
    let expr = redex.context.map_or(Ok(inner), |(context, _)| context.app(inner))?;
    let unfolded = Program { expr, ..wp }.term()?;
    let same = p.lemma(library::same, &[unfolded], &[])?;
    proofmode::strengthen(p, goal, unfolded, same).map(Some)
}
