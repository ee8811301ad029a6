//! Calls: by a specification if there is one, and else by going into the function.

use irisrs_kernel::{Name, Origin as Definition, Term, View};
use irisrs_programs as programs;
use irisrs_programs::{Focus, Program};
use irisrs_prover::{
    Goal, Prover, Result, Step, Transparency, binder_of, connectives, head_const, leaves, make,
    sep, wand,
};

use super::conditions::{Comparison, Condition};
use super::front::{shifted, spend};
use super::rules::{Origin, Rule};
use super::search::Path;
use super::shape::{Outline, Shape};
use super::{Steps, Task, caught, no_move};
use crate::library;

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
        let mut unmet = Vec::new();
        let mut failure = None;
        let after = task.after_call(foci);
        for origin in self.specifications(p, &task.goal, foci)? {
            let prelude = |p: &mut Prover, goal: Goal| self.apply_specification(p, goal, &origin);
            let fitted = std::cell::Cell::new(false);
            let noting =
                |p: &mut Prover, goal: Goal| prelude(p, goal).inspect(|_| fitted.set(true));
            match caught(self.supply(p, &after, &noting))? {
                Ok(tasks) => return Ok(Some(Ok(tasks))),
                Err(reason) if fitted.get() => {
                    failure.get_or_insert(reason);
                    unmet.push(origin.clone());
                }
                Err(_) => {}
            }
        }
        // A hypothesis about a recursive function may be meant for a later call.
        if unmet.iter().all(|origin| matches!(origin, Origin::Hypothesis(_) | Origin::Assumed(_))) {
            match caught(p.atomically(|p| self.enter(p, task, wp, foci, unmet.is_empty())))? {
                Ok(Some(tasks)) => return Ok(Some(Ok(tasks))),
                Ok(None) => {}
                Err(reason) => drop(failure.get_or_insert(reason)),
            }
        }
        if let [origin] = &unmet[..] {
            let prelude = |p: &mut Prover, goal: Goal| self.apply_specification(p, goal, origin);
            if let Some(tasks) = self.supply_leniently(p, &after, &prelude)? {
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
        let sequent = p.sequent(goal)?;
        let mut origins = Vec::new();
        for leaf in [sequent.spatial, sequent.intuitionistic].into_iter().flat_map(leaves).rev() {
            let form = self.form(p, leaf.prop)?;
            if form.shape == Shape::Goal
                && !form.later
                && Outline::of(form.core).results.into_iter().any(about)
            {
                origins.push(Origin::Hypothesis(leaf.name));
            }
        }
        for hyp in p.hyps(goal)? {
            if Outline::of_lemma(hyp.known.prop).results.into_iter().any(about) {
                origins.push(Origin::Assumed(hyp.known));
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
        let wp = programs::program(p, &goal)?;
        let pattern = origin.outline(p, &goal)?.results.first().copied().and_then(Program::of);
        for focus in programs::foci(p, &goal, wp)? {
            let apply = |p: &mut Prover| {
                let goal = programs::bind_at(p, &goal, wp, focus)?;
                let (held, mut conditions) = origin.hold(p, &goal)?;
                let held = programs::aim_at_source(p, held, &[], &mut conditions)?;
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
        let mut comparison = Comparison::of_assertions(&rule.held.goal, &mut path.waiting);
        let equal = comparison.equal(p, spec.expr, wp.expr)?.ok_or_else(no_move)?;
        let post = p.resolve(spec.post)?;
        let resource = rule.held.resource()?;
        let theirs = p.resolve(rule.gives)?;
        let ours = Program { post, ..wp }.term()?;
        if theirs != ours {
            let function = ours.head().apply(&wp.parts()[..3])?;
            let posts = p.step(Step::Refl(post));
            let functions = p.step(Step::Refl(function));
            let programs = p.step(Step::Congruence(functions, equal));
            let equation = p.step(Step::Congruence(programs, posts));
            let same = p.lemma(library::by_equation, &[theirs, ours], &[equation])?;
            rule.proof = p.lemma(
                library::in_turn,
                &[sep(resource, rule.needs)?, theirs, ours],
                &[rule.proof, same],
            )?;
        }
        let value = p.fresh_var(Name::new("v"), binder_of(wp.post)?.1);
        let after = shifted(wp.mask, wp.post.app(Term::var(value))?)?;
        let mut terms = [&wp.parts()[..], &[resource, rule.needs]].concat();
        let (lemma, needs) = if post == wp.post {
            (library::spec_same, rule.needs)
        } else if matches!(post.view(), View::Var(var) if var.meta)
            && p.unify(post, Term::lambda(&[value], after)?)?
        {
            (library::spec_any, rule.needs)
        } else {
            let c = connectives();
            let rest = c
                .forall
                .apply(&[Term::lambda(&[value], wand(post.app(Term::var(value))?, after)?)?])?;
            terms.push(post);
            if library::Safe.is_head_of(wp.mode) {
                terms.remove(1);
                (library::spec_framed, sep(rule.needs, rest)?)
            } else {
                (library::spec_carried, sep(rule.needs, make(c.affine, &[rest])?)?)
            }
        };
        let entails = p.lemma(lemma, &terms, &[rule.proof])?;
        path.waiting
            .extend(rule.conditions.into_iter().map(|goal| Condition { goal, stated: true }));
        Ok((spend(p, &rule.held, shifted(wp.mask, needs)?, entails)?, path))
    }
}
