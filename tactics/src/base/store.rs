//! The state of a proof in progress: its steps, its unification variables, and how to undo both.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Name, Term, Theorem, Type, TypeVar, TypeView, Var, View};
use irisrs_syntax::{Fact, TypeMetas};

use super::{Context, Failure, Goal, Result};
use crate::Env;

/// A proof, as the position of its last step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pf(pub(super) u32);

/// A proposition with its proof.
#[derive(Clone, Copy)]
pub(crate) struct Known {
    pub(crate) prop: Term,
    pub(crate) proof: Pf,
}

/// One inference. Where a premise must be a certain proposition, a convertible one will do.
#[derive(Clone)]
pub(crate) enum Step {
    /// A goal that is still open. The flag is set if a lemma states it as an instance to find.
    Hole(bool),
    /// The same fact, as this convertible proposition.
    Convert(Pf, Term),
    /// A theorem with these types for its type variables. It may mention unification variables.
    Theorem(Theorem, Vec<(TypeVar, Type)>),
    /// A fact for these values of its leading variables, applied to proofs of its first premises.
    /// The values determine the types.
    Lemma(Arc<Fact>, Vec<Term>, Vec<Pf>),
    Assume(Term),
    ImpliesIntro(Term, Pf),
    ImpliesElim(Pf, Pf),
    ForallIntro(Vec<Var>, Pf),
    ForallElim(Pf, Vec<Term>),
    Refl(Term),
    Symmetry(Pf),
    Transitivity(Pf, Pf),
    Congruence(Pf, Pf),
    Abstraction(Var, Pf),
    /// From `p = q` and `p`, `q`.
    Transport(Pf, Pf),
}

#[derive(Clone, Copy)]
pub(super) struct Meta {
    pub(super) value: Option<Term>,
    /// Its value may mention only the variables with a lower index.
    pub(super) level: u32,
}

#[derive(Clone, Copy)]
enum Undo {
    Meta(u32, Meta),
    Filled(Pf, bool),
    Remembered(Term),
    Guessed(Pf),
    Reopened(Pf, Pf, Term),
}

/// Everything that the goals of one proof share.
#[derive(Clone, Default)]
pub(crate) struct Store {
    pub(super) steps: Vec<Step>,
    pub(super) metas: Vec<Meta>,
    pub(crate) types: TypeMetas,
    /// Instances that were found without the help of any hypothesis, by what was given of them.
    pub(super) instances: HashMap<Term, Known>,
    /// Counts the premises of instances that were handed to a solver, which may use hypotheses.
    pub(super) side_conditions: u64,
    /// The goal that introducing `<affine> □` left, if that was the last modality introduced.
    pub(crate) boxed_last: Option<Pf>,
    /// What some functions of long programs evaluate to, unless that is large too. No undoing affects it.
    pub(crate) summaries: HashMap<Term, Option<Theorem>>,
    /// That two functions without variables are equal, where they were found convertible at a variable.
    pub(super) equal_functions: HashMap<(Term, Term), Theorem>,
    /// For a goal that a tactic came to by a choice of its own, the goal before that choice.
    guesses: HashMap<u32, Goal>,
    /// The terms that `match goal` has named, while a branch of it runs.
    pub(crate) named: Vec<(Name, Term)>,
    trail: Vec<Undo>,
    /// The highest index of a variable so far.
    last_var: u32,
}

impl Store {
    /// A store whose new variables differ from all with an index up to `last_var`.
    pub(crate) fn above(last_var: u32) -> Store {
        Store { last_var, ..Store::default() }
    }

    pub(crate) fn push(&mut self, step: Step) -> Pf {
        self.steps.push(step);
        Pf(self.steps.len() as u32 - 1)
    }

    /// `term` with the values of its unification variables.
    pub(crate) fn resolve(&self, term: Term) -> irisrs_kernel::Result<Term> {
        self.resolve_with(term, &mut HashMap::new())
    }

    /// As [`Store::resolve`], with the resolved values of unification variables kept in `memo`.
    pub(super) fn resolve_with(
        &self,
        term: Term,
        memo: &mut HashMap<u32, Term>,
    ) -> irisrs_kernel::Result<Term> {
        if !term.has_meta() {
            return Ok(term);
        }
        let mut types = Vec::new();
        self.types_in(term, &mut HashSet::new(), &mut types)?;
        term.instantiate_metas(&types, &mut |var| {
            if let Some(&known) = memo.get(&var.index) {
                return Ok(Some(known));
            }
            let value = match self.value_of(var) {
                Some(value) if value.has_meta() => value,
                settled => return Ok(settled),
            };
            let value = deep(|| self.resolve_with(value, memo))?;
            memo.insert(var.index, value);
            Ok(Some(value))
        })
    }

    /// Adds the values of the unification variables for types that `term` has.
    fn types_in(
        &self,
        mut term: Term,
        seen: &mut HashSet<usize>,
        found: &mut Vec<(TypeVar, Type)>,
    ) -> irisrs_kernel::Result<()> {
        while term.has_meta() && term.has_type_var() && (term.size() < 64 || seen.insert(term.id()))
        {
            term = match term.view() {
                View::App(function, arg) => {
                    deep(|| self.types_in(arg, seen, found))?;
                    function
                }
                View::Lam(_, ty, body) => {
                    self.values_in(ty, found)?;
                    body
                }
                _ => return self.values_in(term.ty(), found),
            };
        }
        Ok(())
    }

    fn values_in(&self, ty: Type, found: &mut Vec<(TypeVar, Type)>) -> irisrs_kernel::Result<()> {
        if !ty.has_meta() {
            return Ok(());
        }
        match ty.bounded()?.view() {
            TypeView::Var(var) => {
                if found.iter().all(|&(known, _)| known != var) {
                    found.push((var, self.types.resolve(ty)));
                }
                Ok(())
            }
            TypeView::Fun(from, to) => {
                deep(|| [from, to].into_iter().try_for_each(|part| self.values_in(part, found)))
            }
            TypeView::App(_, args) => {
                deep(|| args.iter().try_for_each(|&part| self.values_in(part, found)))
            }
        }
    }

    pub(crate) fn introduces(&self, prop: Term) -> bool {
        let may_be = |premise| self.resolve(premise).ok().is_none_or(|premise| premise == prop);
        self.steps.iter().any(|step| matches!(*step, Step::ImpliesIntro(p, _) if may_be(p)))
    }

    pub(super) fn value_of(&self, var: Var) -> Option<Term> {
        self.metas.get(var.index as usize).filter(|_| var.meta)?.value
    }

    pub(super) fn set_meta(&mut self, index: u32, meta: Meta) {
        let old = std::mem::replace(&mut self.metas[index as usize], meta);
        self.trail.push(Undo::Meta(index, old));
    }

    pub(super) fn remember_instance(&mut self, given: Term, instance: Known) {
        self.instances.insert(given, instance);
        self.trail.push(Undo::Remembered(given));
    }
}

/// A store together with the declarations that tactics may use.
pub(crate) struct Prover<'a> {
    pub(crate) env: Env<'a>,
    pub(crate) store: &'a mut Store,
}

impl Prover<'_> {
    /// Runs `work`, and undoes all that it did unless `keep` likes the result.
    pub(crate) fn undo_unless<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> T,
        keep: impl FnOnce(&T) -> bool,
    ) -> T {
        let store = &*self.store;
        let (steps, metas, trail) = (store.steps.len(), store.metas.len(), store.trail.len());
        let (types, last_var) = (store.types.mark(), store.last_var);
        let result = work(self);
        if !keep(&result) {
            let store = &mut *self.store;
            for undo in store.trail.drain(trail..).rev() {
                match undo {
                    Undo::Meta(index, old) => store.metas[index as usize] = old,
                    Undo::Filled(hole, instance) => {
                        store.steps[hole.0 as usize] = Step::Hole(instance)
                    }
                    Undo::Guessed(hole) => drop(store.guesses.remove(&hole.0)),
                    Undo::Reopened(hole, proof, target) => {
                        store.steps[hole.0 as usize] = Step::Convert(proof, target)
                    }
                    Undo::Remembered(goal) => drop(store.instances.remove(&goal)),
                }
            }
            store.steps.truncate(steps);
            store.metas.truncate(metas);
            store.types.rollback(types);
            store.last_var = last_var;
        }
        result
    }

    /// Runs `work`, and undoes it if it fails.
    pub(crate) fn atomically<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.undo_unless(|p| deep(|| work(p)), Result::is_ok)
    }

    /// Runs `work`. If it fails, and not fatally, undoes it and gives `None`.
    pub(crate) fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        match self.atomically(work) {
            Ok(value) => Ok(Some(value)),
            Err(failure) if failure.is_fatal() => Err(failure),
            Err(_) => Ok(None),
        }
    }

    /// Runs a search, and undoes it if it finds nothing.
    pub(crate) fn search<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        self.undo_unless(|p| deep(|| work(p)), |result| matches!(result, Ok(Some(_))))
    }

    /// A failure with `{}` in `message` for each of `terms`.
    pub(crate) fn failure(&self, message: impl Into<String>, terms: &[Term]) -> Failure {
        let resolved = terms.iter().map(|&term| self.store.resolve(term).unwrap_or(term));
        Failure::about(message, resolved.collect())
    }

    pub(crate) fn resolve(&self, term: Term) -> Result<Term> {
        Ok(self.store.resolve(term)?)
    }

    /// A variable that nothing mentions, and that no existing unification variable may come to.
    pub(crate) fn fresh_var(&mut self, name: Name, ty: Type) -> Var {
        self.store.last_var += 1;
        Var { name, index: self.store.last_var, meta: false, ty }
    }

    /// Whether there is a variable with an index of `level` or more.
    pub(super) fn variables_since(&self, level: u32) -> bool {
        self.store.last_var >= level
    }

    /// A number that no earlier call on the way to this state has given.
    pub(crate) fn fresh_number(&mut self) -> u32 {
        self.store.last_var += 1;
        self.store.last_var
    }

    /// The index that the next unification variable will have.
    pub(crate) fn next_meta(&self) -> u32 {
        self.store.metas.len() as u32
    }

    /// A new unification variable.
    pub(crate) fn meta(&mut self, name: Name, ty: Type) -> Term {
        let index = self.store.metas.len() as u32;
        self.store.metas.push(Meta { value: None, level: self.store.last_var + 1 });
        Term::var(Var { name, index, meta: true, ty })
    }

    pub(crate) fn step(&mut self, step: Step) -> Pf {
        // The next fallible operation reports it if the budget has run out.
        let _ = budget::spend(2);
        self.store.push(step)
    }

    /// A new goal, which the caller must either close or hand on.
    pub(crate) fn subgoal(&mut self, context: &Context, target: Term) -> Goal {
        Goal { context: context.clone(), target, hole: self.step(Step::Hole(false)) }
    }

    /// Proves a goal by a proof of its target, or of something convertible with that.
    pub(crate) fn close(&mut self, goal: &Goal, proof: Pf) {
        self.store.trail.push(Undo::Filled(goal.hole, self.is_instance_premise(goal)));
        self.store.steps[goal.hole.0 as usize] = Step::Convert(proof, goal.target);
    }

    /// Notes that `after` is all that is left of `before`, by a choice that the user may overrule.
    pub(crate) fn note_guess(&mut self, before: Goal, after: &Goal) {
        self.store.guesses.insert(after.hole.0, before);
        self.store.trail.push(Undo::Guessed(after.hole));
    }

    /// Opens again the goal before the choice that led to `goal`, which then needs no proof.
    pub(crate) fn take_back_guess(&mut self, goal: &Goal) -> Option<Goal> {
        let before = self.store.guesses.get(&goal.hole.0)?.clone();
        let step = &mut self.store.steps[before.hole.0 as usize];
        let Step::Convert(proof, target) = *step else { return None };
        *step = Step::Hole(false);
        self.store.trail.push(Undo::Reopened(before.hole, proof, target));
        Some(before)
    }

    /// A new goal for a premise of a lemma, as the lemma states it.
    pub(super) fn premise(&mut self, context: &Context, target: Term) -> Goal {
        Goal {
            context: context.clone(),
            target,
            hole: self.step(Step::Hole(self.is_class(target))),
        }
    }

    /// Whether the goal is a premise that its lemma states as an application of a class.
    pub(super) fn is_instance_premise(&self, goal: &Goal) -> bool {
        matches!(self.store.steps[goal.hole.0 as usize], Step::Hole(true))
    }

    /// Proves `goal` from a new goal `target`, by the proof that `justify` makes of that one's.
    pub(crate) fn reduce(
        &mut self,
        goal: &Goal,
        target: Term,
        justify: impl FnOnce(&mut Self, Pf) -> Result<Pf>,
    ) -> Result<Goal> {
        let next = self.subgoal(&goal.context, target);
        let proof = justify(self, next.hole)?;
        self.close(goal, proof);
        Ok(next)
    }

    /// The goal with its target resolved.
    pub(crate) fn refresh(&self, goal: Goal) -> Result<Goal> {
        Ok(Goal { target: self.resolve(goal.target)?, ..goal })
    }

    /// A kernel theorem as a step.
    pub(crate) fn theorem(&mut self, theorem: Theorem) -> Known {
        Known { prop: theorem.conclusion(), proof: self.step(Step::Theorem(theorem, Vec::new())) }
    }

    pub(crate) fn assume(&mut self, prop: Term) -> Known {
        Known { prop, proof: self.step(Step::Assume(prop)) }
    }
}
