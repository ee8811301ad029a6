//! The steps on a conclusion that is no program.

use irisrs_kernel::Term;

use super::atoms::hypotheses;
use super::front::{Front, shifted, spend};
use super::rules::{Origin, side_condition};
use super::search::is_conjunction;
use super::shape::{Form, Shape};
use super::supply::as_it_is;
use super::{Steps, Task, caught, conditions, law, no_move};
use crate::base::{Goal, Outcome, Prover, Result, Transparency, head_const};
use crate::proofmode::connectives::{connectives, make, sep, wand};
use crate::proofmode::patterns::Selector;
use crate::proofmode::program::focus::Program;

impl Steps {
    pub(super) fn conclude(&self, p: &mut Prover, task: &Task) -> Result<Vec<Task>> {
        let front = Front::of(p, task.goal.clone())?;
        let form = self.form(p, front.inner)?;
        if (form.is_goal() && form.whole != connectives().truth.generic())
            || is_conjunction(p, &task.goal, form)?
        {
            return Ok(task.then(self.enter_goal(p, &front, form)?));
        }
        let program =
            front.parts().ok().filter(|_| !task.has_split).and_then(|[_, rest]| Program::of(rest));
        if let Some(wp) = program
            && self.form(p, front.parts()?[0])?.later
            && let Some(tasks) = p.attempt(|p| self.split_ahead(p, task, wp))?
        {
            return Ok(tasks);
        }
        let failure = match caught(self.supply(p, task, &as_it_is))? {
            Ok(tasks) => return Ok(tasks),
            Err(failure) => failure,
        };
        if conditions::absurd(p, &task.goal)?
            || p.attempt(|p| by_framing(p, task.goal.clone()))?.is_some()
        {
            return Ok(Vec::new());
        }
        if let Some(tasks) = self.supply_leniently(p, task, &as_it_is)? {
            return Ok(tasks);
        }
        if front.mask.is_none() && head_const(form.whole) == Some(connectives().later) {
            return Ok(task.then(vec![p.mod_intro(&task.goal)?]));
        }
        p.attempt(|p| self.continuation(p, &front))?
            .map(|goal| task.then(vec![goal]))
            .ok_or(failure)
    }

    /// Goes into a conclusion that is a goal of its own.
    fn enter_goal(&self, p: &mut Prover, front: &Front, form: Form) -> Outcome {
        let (goal, c) = (&front.goal, connectives());
        if let Some(mask) = front.mask {
            let entails = law(p, "shift_intro", &[mask, front.inner], &[])?;
            return Ok(vec![p.strengthen(goal, front.inner, entails)?]);
        }
        if form.whole != front.inner {
            let same = p.tac("same", &[form.whole], &[])?;
            return Ok(vec![p.strengthen(goal, form.whole, same)?]);
        }
        let outer = |p: &mut Prover| match form.whole.args_of(c.view_shift) {
            Some(shift) => Ok(vec![self.restore_mask(p, front, shift)?]),
            None if head_const(form.whole) == Some(c.and) => p.split_and(goal),
            None if head_const(form.whole) == Some(c.step_shift) => Ok(vec![self.pay(p, front)?]),
            None if form.is_bare() => Err(no_move()),
            None => {
                let boxes = form.boxed && !form.later;
                let goal =
                    if boxes { p.clear(goal.clone(), &[Selector::Spatial])? } else { goal.clone() };
                p.progress(goal, |p, goal| Ok(vec![p.mod_intro(&goal)?]))
            }
        };
        if hypotheses(p, front)?.iter().any(|(leaf, _)| leaf.prop == form.whole)
            && p.attempt(|p| p.i_assumption(goal))?.is_some()
        {
            return Ok(Vec::new());
        }
        outer(p)
    }

    /// Goes on from `|={from,to}=> rest` by the hypothesis that closes an invariant.
    fn restore_mask(
        &self,
        p: &mut Prover,
        front: &Front,
        [from, to, rest]: [Term; 3],
    ) -> Result<Goal> {
        for (leaf, _) in hypotheses(p, front)? {
            let close = |p: &mut Prover| {
                let rule = self.rule(p, &front.goal, &Origin::Hypothesis(leaf.name))?;
                let [start, next, result] =
                    rule.gives.args_of(connectives().view_shift).ok_or_else(no_move)?;
                if start == next || !p.unify_with(Transparency::None, start, from)? {
                    return Err(no_move());
                }
                let masks = p.constant("set_union")?.apply(&[from, to])?;
                let within = side_condition(p, &front.goal, "set_subseteq", &[next, masks])?;
                let terms = [rule.held.resource()?, rule.needs, result, from, next, to, rest];
                let entails = law(p, "use_closing", &terms, &[rule.proof, within])?;
                let then = wand(result, make(connectives().view_shift, &[next, to, rest])?)?;
                spend(p, &rule.held, shifted(from, sep(rule.needs, then)?)?, entails)
            };
            if self.form(p, leaf.prop)?.shape == Shape::Goal
                && let Some(goal) = p.attempt(close)?
            {
                return Ok(goal);
            }
        }
        Err(p.failure("no hypothesis changes the mask from {} to {}", &[from, to]))
    }

    /// Pays for a step by the source thread, or else by a hypothesis that is a step shift.
    fn pay(&self, p: &mut Prover, front: &Front) -> Result<Goal> {
        if !p.threads(&front.goal)?.is_empty() {
            return p.pay_alone(front.goal.clone(), "wp_pure", &Default::default());
        }
        for found in hypotheses(p, front)? {
            let form = self.form(p, found.0.prop)?;
            if head_const(form.core) == Some(connectives().step_shift) && !form.later {
                let held = p.take(&front.goal, found, true)?;
                return Ok(p.eliminate_modality(held)?.goal);
            }
        }
        Err(crate::base::Failure::new(
            "no source thread and no step shift is at hand to pay for the last step",
        ))
    }

    /// Applies the one hypothesis that concludes an unknown postcondition, so that its premises show.
    fn continuation(&self, p: &mut Prover, front: &Front) -> Result<Goal> {
        let post = front.inner.head();
        let concludes = |prop: Term| matches!(super::shape::Outline::of(prop).results[..], [result] if result.head() == post);
        let all = hypotheses(p, front)?;
        let mut wands =
            all.iter().filter(|(leaf, _)| concludes(leaf.prop) && leaf.prop.head() != post);
        let (Some((leaf, false)), None, Some(_)) = (wands.next(), wands.next(), post.as_var())
        else {
            return Err(no_move());
        };
        let rule = self.rule(p, &front.goal, &Origin::Hypothesis(leaf.name))?;
        if !p.unify_with(Transparency::Instances, rule.result(), front.inner)?
            || p.resolve(rule.needs)?.has_meta()
        {
            return Err(no_move());
        }
        let entails = match front.mask {
            Some(mask) => {
                let gives = rule.under(p, mask)?;
                law(
                    p,
                    "use_last",
                    &[rule.held.resource()?, rule.needs, front.inner, mask],
                    &[gives],
                )?
            }
            None if rule.gives == rule.result() => rule.proof,
            None => return Err(no_move()),
        };
        let goal = spend(p, &rule.held, front.around(rule.needs)?, entails)?;
        let front = Front::of(p, goal)?;
        match front.parts() {
            Ok([only, rest]) if rest == crate::proofmode::connectives::emp() => {
                front.by(p, only, "first_padded", &[only])
            }
            _ => Ok(front.goal),
        }
    }
}

/// Proves the conclusion by the instances behind `iFrame`, which may know more of a user's assertions.
fn by_framing(p: &mut Prover, mut goal: Goal) -> Result<()> {
    if head_const(p.sequent(&goal)?.conclusion) == Some(connectives().view_shift) {
        goal = p.mod_intro(&goal)?;
    }
    if super::shape::has_goal(p, p.sequent(&goal)?.conclusion) {
        return Err(no_move());
    }
    while let Some(next) = p.attempt(|p| p.i_exists(&goal, None))? {
        goal = next;
    }
    for goal in p.frame_selection(goal, &[Selector::Spatial, Selector::Intuitionistic])? {
        let fact = p.pure_intro(&goal)?;
        if !conditions::prove(p, &fact)? {
            return Err(no_move());
        }
    }
    Ok(())
}
