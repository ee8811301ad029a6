//! Calls: by a specification, by the function's body, or by Löb induction if the function is recursive.

use irisrs_kernel::{Name, Origin as Definition, Term, View};

use super::cases::operand;
use super::conditions::{Comparison, Condition};
use super::front::{shifted, spend};
use super::rules::{Origin, Rule};
use super::search::Path;
use super::shape::{Outline, Shape};
use super::{Steps, Task, caught, law, no_move};
use crate::base::{Goal, Prover, Result, Step, Transparency, binder_of, head_const, occurs};
use crate::proofmode::connectives::{connectives, make, sep, wand};
use crate::proofmode::environment::leaves;
use crate::proofmode::hypothesis_names;
use crate::proofmode::program::focus::{Focus, Program};

/// How often a recursive function may call itself on a run that takes no cases.
const UNROLLINGS: u32 = 100;

/// A call of a recursive function that has been entered.
#[derive(Clone, Copy)]
pub(super) struct Recursion {
    function: Term,
    /// The evaluation context of the call, unless it is empty.
    context: Option<Term>,
    unrollings_left: u32,
}

impl Recursion {
    pub(super) fn branch(&mut self) {
        self.unrollings_left = 0;
    }

    /// Whether the next redex is a call of the function from within this one.
    fn recurs(&self, foci: &[Focus]) -> bool {
        let inside =
            foci.iter().any(|focus| focus.context.map(|(context, _)| context) == self.context);
        inside && foci.last().is_some_and(|redex| operand(redex.inner) == self.function)
    }
}

/// A test that is true if an instance of `pattern` may be `expr`. Functions are told apart by their names.
fn may_match(pattern: Term, expr: Term) -> bool {
    let built = |term: Term| term.as_constructor().is_some() && term.as_literal().is_none();
    let named =
        |term: Term| term.as_const().is_some_and(|c| matches!(c.origin(), Definition::Defined(_)));
    let mut pending = vec![(pattern, expr)];
    while let Some((a, b)) = pending.pop() {
        if built(a) && built(b) && head_const(a) == head_const(b) {
            pending.extend(a.spine().1.into_iter().zip(b.spine().1).filter(|(x, y)| x != y));
        } else if (built(a) && built(b)) || (named(a) && named(b) && a != b) {
            return false;
        }
    }
    true
}

impl Steps {
    /// The outcome of the call that comes next, if anything is known about it.
    pub(super) fn call(
        &self,
        p: &mut Prover,
        task: &Task,
        wp: Program,
        foci: &[Focus],
    ) -> Result<Option<Result<Vec<Task>>>> {
        let (mut unmet, mut failure) = (Vec::new(), None);
        for origin in self.specifications(p, &task.goal, foci)? {
            let prelude = |p: &mut Prover, goal: Goal| self.apply_specification(p, goal, &origin);
            let fitted = std::cell::Cell::new(false);
            let noting =
                |p: &mut Prover, goal: Goal| prelude(p, goal).inspect(|_| fitted.set(true));
            match caught(self.supply(p, task, &noting))? {
                Ok(tasks) => return Ok(Some(Ok(tasks))),
                Err(reason) if fitted.get() => {
                    failure.get_or_insert(reason);
                    unmet.push(origin.clone());
                }
                Err(_) => {}
            }
        }
        // A hypothesis about a recursive function may be meant for a later call.
        if unmet.iter().all(|origin| matches!(origin, Origin::Hypothesis(_))) {
            match caught(p.atomically(|p| self.enter(p, task, wp, foci, unmet.is_empty())))? {
                Ok(Some(tasks)) => return Ok(Some(Ok(tasks))),
                Ok(None) => {}
                Err(reason) => drop(failure.get_or_insert(reason)),
            }
        }
        if let [origin] = &unmet[..] {
            let prelude = |p: &mut Prover, goal: Goal| self.apply_specification(p, goal, origin);
            if let Some(tasks) = self.supply_leniently(p, task, &prelude)? {
                return Ok(Some(Ok(tasks)));
            }
        }
        Ok(failure.map(Err))
    }

    /// The hypotheses, and then the lemmas of the database `wp_spec`, that may be about one of `foci`.
    fn specifications(&self, p: &mut Prover, goal: &Goal, foci: &[Focus]) -> Result<Vec<Origin>> {
        let about = |result: Term| {
            Program::of(result)
                .is_some_and(|wp| foci.iter().any(|focus| may_match(wp.expr, focus.inner)))
        };
        let (sequent, mut origins) = (p.sequent(goal)?, Vec::new());
        for leaf in [sequent.spatial, sequent.intuitionistic].into_iter().flat_map(leaves).rev() {
            let form = self.form(p, leaf.prop)?;
            if form.shape == Shape::Goal
                && !form.later
                && Outline::of(form.core).results.into_iter().any(about)
            {
                origins.push(Origin::Hypothesis(leaf.name));
            }
        }
        for origin in self.lemmas(p, "wp_spec") {
            // A result that is no program may be the name of one.
            let results = origin.outline(p, goal)?.results;
            if results.is_empty()
                || results.into_iter().any(|result| about(result) || Program::of(result).is_none())
            {
                origins.push(origin);
            }
        }
        Ok(origins)
    }

    /// Leaves the precondition of a specification, and then the program that follows the call.
    fn apply_specification(
        &self,
        p: &mut Prover,
        goal: Goal,
        origin: &Origin,
    ) -> Result<(Goal, Path)> {
        let wp = p.program(&goal)?;
        let pattern = origin.outline(p, &goal)?.results.first().copied().and_then(Program::of);
        for focus in p.foci(&goal, wp)? {
            let apply = |p: &mut Prover| {
                let goal = p.bind_at(&goal, wp, focus)?;
                let (held, mut conditions) = origin.hold(p, &goal)?;
                let held = p.aim_at_source(held, &[], &mut conditions)?;
                let rule = self.rule_of(p, held, conditions)?;
                self.call_by(p, rule)
            };
            if pattern.is_none_or(|pattern| may_match(pattern.expr, focus.inner))
                && let Some(applied) = p.attempt(apply)?
            {
                return Ok(applied);
            }
        }
        Err(no_move())
    }

    fn call_by(&self, p: &mut Prover, mut rule: Rule) -> Result<(Goal, Path)> {
        let wp = Program::of(p.resolve(rule.held.rest)?).ok_or_else(no_move)?;
        let spec = Program::of(self.expose(p, rule.gives)?).ok_or_else(no_move)?;
        for (theirs, ours) in
            [(spec.language, wp.language), (spec.mode, wp.mode), (spec.mask, wp.mask)]
        {
            if !p.unify_with(Transparency::Instances, theirs, ours)? {
                return Err(no_move());
            }
        }
        let mut path = Path::default();
        let mut comparison = Comparison {
            beside: &rule.held.goal,
            stated: false,
            waiting: &mut path.waiting,
            doubt: None,
        };
        let equal = comparison.equal(p, spec.expr, wp.expr)?.ok_or_else(no_move)?;
        let (post, resource) = (p.resolve(spec.post)?, rule.held.resource()?);
        let (theirs, ours) = (p.resolve(rule.gives)?, Program { post, ..wp }.term()?);
        if theirs != ours {
            let (function, posts) =
                (ours.head().apply(&wp.parts()[..3])?, p.step(Step::Refl(post)));
            let functions = p.step(Step::Refl(function));
            let programs = p.step(Step::Congruence(functions, equal));
            let equation = p.step(Step::Congruence(programs, posts));
            let same = law(p, "by_equation", &[theirs, ours], &[equation])?;
            rule.proof = law(
                p,
                "in_turn",
                &[sep(resource, rule.needs)?, theirs, ours],
                &[rule.proof, same],
            )?;
        }
        let value = p.fresh_var(Name::new("v"), binder_of(wp.post)?.1);
        let after = shifted(wp.mask, wp.post.app(Term::var(value))?)?;
        let mut terms = [&wp.parts()[..], &[resource, rule.needs]].concat();
        let (lemma, needs) = if post == wp.post {
            ("spec_same", rule.needs)
        } else if matches!(post.view(), View::Var(var) if var.meta)
            && p.unify(post, Term::lambda(&[value], after)?)?
        {
            ("spec_any", rule.needs)
        } else {
            let c = connectives();
            let rest = c
                .forall
                .apply(&[Term::lambda(&[value], wand(post.app(Term::var(value))?, after)?)?])?;
            terms.push(post);
            if head_const(wp.mode).is_some_and(|mode| mode.name().as_str() == "Safe") {
                terms.remove(1);
                ("spec_framed", sep(rule.needs, rest)?)
            } else {
                ("spec_carried", sep(rule.needs, make(c.affine, &[rest])?)?)
            }
        };
        let entails = law(p, lemma, &terms, &[rule.proof])?;
        path.waiting
            .extend(rule.conditions.into_iter().map(|goal| Condition { goal, stated: true }));
        Ok((spend(p, &rule.held, shifted(wp.mask, needs)?, entails)?, path))
    }

    /// Goes into the function that is called, if it is known. One that does not call itself must be `unspecified`.
    fn enter(
        &self,
        p: &mut Prover,
        task: &Task,
        wp: Program,
        foci: &[Focus],
        unspecified: bool,
    ) -> Result<Option<Vec<Task>>> {
        let (goal, about) = (&task.goal, (wp.language, wp.expr));
        let calls = |p: &mut Prover, database| {
            p.undo_unless(|p| p.next_pure(goal, database, about), |_| false)
        };
        let Some(redex) = foci.last() else { return Ok(None) };
        if !unspecified && calls(p, "wp_call")?.is_some() {
            return Ok(None);
        }
        if let Some(next) = p.pure_step(goal, "wp_call")? {
            return Ok(Some(task.then(vec![next])));
        }
        if calls(p, "wp_lam")?.is_none() {
            return Ok(None);
        }
        if task.alone {
            // One step goes in only where all of them would.
            let whole = Task { alone: false, ..task.clone() };
            p.undo_unless(|p| self.enter(p, &whole, wp, foci, unspecified).map(drop), |_| false)?;
        }
        let (function, mut task) = (operand(redex.inner), task.clone());
        let endless = |p: &Prover| {
            p.failure(
                "{} calls itself in a way that neither a specification nor Löb induction covers",
                &[function],
            )
            .hint("start with `iLöb as \"IH\" forall (…)`, and name what changes from call to call")
        };
        if let Some(recursion) = task.recursions.iter_mut().find(|recursion| recursion.recurs(foci))
        {
            recursion.unrollings_left =
                recursion.unrollings_left.checked_sub(1).ok_or_else(|| endless(p))?;
            return Ok(p.pure_step(goal, "wp_lam")?.map(|next| task.then(vec![next])));
        }
        // The call of a curried function takes in all its arguments.
        let applications = foci.iter().rev().take_while(|focus| {
            head_const(focus.inner) == head_const(redex.inner)
                && occurs(function, operand(focus.inner))
        });
        let context =
            applications.last().and_then(|focus| focus.context).map(|(context, _)| context);
        let recursion = Recursion { function, context, unrollings_left: UNROLLINGS };
        task.recursions.push(recursion);
        let goal = self.assume_later(p, goal, function)?;
        let Some(next) = p.pure_step(&goal, "wp_lam")? else { return Ok(None) };
        let left = self.run(p, task.then(vec![next]))?;
        for stuck in left.iter().filter(|stuck| stuck.stuck) {
            let Ok(wp) = p.program(&stuck.goal) else { continue };
            if recursion.recurs(&p.foci(&stuck.goal, wp)?) {
                return Err(endless(p));
            }
        }
        Ok(Some(left))
    }

    /// Löb induction, unless a hypothesis about `function` is already waiting for the next step.
    fn assume_later(&self, p: &mut Prover, goal: &Goal, function: Term) -> Result<Goal> {
        let sequent = p.sequent(goal)?;
        for leaf in leaves(sequent.intuitionistic) {
            if self.form(p, leaf.prop)?.later && occurs(function, leaf.prop) {
                return Ok(goal.clone());
            }
        }
        let taken = hypothesis_names(goal.target);
        let mut name = "IH".to_owned();
        while taken.contains(&name) {
            name.push('\'');
        }
        // The delay of a source thread changes from round to round.
        let delays = p
            .threads(goal)?
            .into_iter()
            .filter_map(|(_, thread)| goal.context.as_local(thread.delay));
        let general: String = delays
            .filter(|&var| !sequent.conclusion.has_free(var))
            .take(1)
            .map(|var| format!(" forall ({})", var.name))
            .collect();
        p.run_text(&format!("iLöb as \"{name}\"{general}"), goal.clone())?.pop().ok_or_else(no_move)
    }
}
