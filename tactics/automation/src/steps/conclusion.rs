//! The steps on a conclusion that is no program.

use irisrs_kernel::Term;
use irisrs_programs as programs;
use irisrs_programs::Program;
use irisrs_proofmode as proofmode;
use irisrs_proofmode::Selector;
use irisrs_prover::{
    Failure, Goal, Outcome, Prover, Result, Transparency, connectives, emp, head_const, make, sep,
    wand,
};

use super::atoms::hypotheses;
use super::front::{Front, shifted, spend};
use super::rules::{Origin, side_condition};
use super::search::is_conjunction;
use super::shape::{Form, Outline, Shape};
use super::supply::as_it_is;
use super::{Steps, Task, caught, conditions, no_move, shape};
use crate::library;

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
            return Ok(task.then(vec![proofmode::mod_intro(p, &task.goal)?]));
        }
        p.attempt(|p| self.continuation(p, &front))?
            .map(|goal| task.then(vec![goal]))
            .ok_or(failure)
    }

    /// Goes into a conclusion that is a goal of its own.
    fn enter_goal(&self, p: &mut Prover, front: &Front, form: Form) -> Outcome {
        let goal = &front.goal;
        let c = connectives();
        if let Some(mask) = front.mask {
            let entails = p.lemma(library::shift_intro, &[mask, front.inner], &[])?;
            return Ok(vec![proofmode::strengthen(p, goal, front.inner, entails)?]);
        }
        if form.whole != front.inner {
            let same = p.lemma(library::same, &[form.whole], &[])?;
            return Ok(vec![proofmode::strengthen(p, goal, form.whole, same)?]);
        }
        let outer = |p: &mut Prover| match form.whole.args_of(c.view_shift) {
            Some(shift) => Ok(vec![self.restore_mask(p, front, shift)?]),
            None if head_const(form.whole) == Some(c.and) => proofmode::split_and(p, goal),
            None if head_const(form.whole) == Some(c.step_shift) => Ok(vec![self.pay(p, front)?]),
            None if form.is_bare() => Err(no_move()),
            None => {
                let boxes = form.boxed && !form.later;
                let goal = if boxes {
                    proofmode::clear(p, goal.clone(), &[Selector::Spatial])?
                } else {
                    goal.clone()
                };
                p.progress(goal, |p, goal| Ok(vec![proofmode::mod_intro(p, &goal)?]))
            }
        };
        if hypotheses(p, front)?.iter().any(|(leaf, _)| leaf.prop == form.whole)
            && p.attempt(|p| proofmode::i_assumption(p, goal))?.is_some()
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
                let masks = p.constant(library::set_union)?.apply(&[from, to])?;
                let within = side_condition(p, &front.goal, library::set_subseteq, &[next, masks])?;
                let terms = [rule.held.resource()?, rule.needs, result, from, next, to, rest];
                let entails = p.lemma(library::use_closing, &terms, &[rule.proof, within])?;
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
        if !programs::threads(p, &front.goal)?.is_empty() {
            return programs::pay_alone(p, front.goal.clone(), "wp_pure", &Default::default());
        }
        for found in hypotheses(p, front)? {
            let form = self.form(p, found.0.prop)?;
            if head_const(form.core) == Some(connectives().step_shift) && !form.later {
                let held = proofmode::take(p, &front.goal, found, true)?;
                return Ok(proofmode::eliminate_modality(p, held)?.goal);
            }
        }
        Err(Failure::new("no source thread and no step shift is at hand to pay for the last step"))
    }

    /// Applies the one hypothesis that concludes an unknown postcondition, so that its premises show.
    fn continuation(&self, p: &mut Prover, front: &Front) -> Result<Goal> {
        let post = front.inner.head();
        let concludes =
            |prop: Term| matches!(Outline::of(prop).results[..], [result] if result.head() == post);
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
                p.lemma(
                    library::use_last,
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
            Ok([only, rest]) if rest == emp() => front.by(p, only, library::first_padded, &[only]),
            _ => Ok(front.goal),
        }
    }
}

/// Proves the conclusion by the instances behind `iFrame`, which may know more of a user's assertions.
fn by_framing(p: &mut Prover, mut goal: Goal) -> Result<()> {
    if head_const(p.sequent(&goal)?.conclusion) == Some(connectives().view_shift) {
        goal = proofmode::mod_intro(p, &goal)?;
    }
    if shape::has_goal(p, p.sequent(&goal)?.conclusion) {
        return Err(no_move());
    }
    while let Some(next) = p.attempt(|p| proofmode::i_exists(p, &goal, None))? {
        goal = next;
    }
    for goal in proofmode::frame_selection(p, goal, &[Selector::Spatial, Selector::Intuitionistic])?
    {
        let fact = proofmode::pure_intro(p, &goal)?;
        if !conditions::prove(p, &fact)? {
            return Err(no_move());
        }
    }
    Ok(())
}
