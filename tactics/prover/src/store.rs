//! The state of a proof in progress: its steps, its unification variables, and how to undo both.

use std::any::{Any, type_name};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Name, Term, Theorem, Type, TypeVar, TypeView, Var, View};
use irisrs_syntax::{Edition, Fact, Scope, TypeMetas};

use crate::notes::{Note, Opaque};
use crate::{Context, Failure, Goal, Hints, Result};

/// A proof, as the position of its last step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Pf(pub(crate) u32);

/// A proposition with its proof.
#[derive(Clone, Copy)]
pub struct Known {
    /// The proposition.
    pub prop: Term,
    /// Its proof.
    pub proof: Pf,
}

/// One inference. Where a premise must be a certain proposition, a convertible one will do.
#[derive(Clone)]
pub enum Step {
    /// A goal that is still open. The flag is set if a lemma states it as an instance to find.
    Hole(bool),
    /// The same fact, as this convertible proposition.
    Convert(Pf, Term),
    /// A theorem with these types for its type variables. It may mention unification variables.
    Theorem(Theorem, Vec<(TypeVar, Type)>),
    /// A fact for these values of its leading variables, applied to proofs of its first premises.
    /// The values determine the types.
    Lemma(Arc<Fact>, Vec<Term>, Vec<Pf>),
    /// `p`, from the assumption `p`.
    Assume(Term),
    /// `p → q`, from a proof of `q` that may assume `p`.
    ImpliesIntro(Term, Pf),
    /// From `p → q` and `p`, `q`.
    ImpliesElim(Pf, Pf),
    /// `∀ vars, p`, from `p`.
    ForallIntro(Vec<Var>, Pf),
    /// A `∀` at these values.
    ForallElim(Pf, Vec<Term>),
    /// `a = a`.
    Refl(Term),
    /// From `a = b`, `b = a`.
    Symmetry(Pf),
    /// From `a = b` and `b = c`, `a = c`.
    Transitivity(Pf, Pf),
    /// From `f = g` and `a = b`, `f a = g b`.
    Congruence(Pf, Pf),
    /// From `a = b`, `(λ x, a) = (λ x, b)`.
    Abstraction(Var, Pf),
    /// From `p = q` and `p`, `q`.
    Transport(Pf, Pf),
}

#[derive(Clone, Copy)]
pub(crate) struct Meta {
    pub(crate) value: Option<Term>,
    /// Its value may mention only the variables with a lower index.
    pub(crate) level: u32,
}

#[derive(Clone, Copy)]
enum Undo {
    Meta(u32, Meta),
    Filled(Pf, bool),
    Remembered(Term),
    Reopened(Pf, Pf, Term),
}

/// Everything that the goals of one proof share.
#[derive(Clone, Default)]
pub struct Store {
    pub(crate) steps: Vec<Step>,
    pub(crate) metas: Vec<Meta>,
    /// The unification variables for types.
    pub types: TypeMetas,
    /// Instances that were found without the help of any hypothesis, by what was given of them.
    pub instances: HashMap<Term, Known>,
    /// What is given of each query that instance search is in the middle of.
    pub(crate) open_queries: HashSet<Term>,
    /// Counts the premises of instances that were handed to a tactic, which may look at more
    /// than the query.
    pub(crate) side_conditions: u64,
    /// That two functions without variables are equal, where they were found convertible at a variable.
    pub(crate) equal_functions: HashMap<(Term, Term), Theorem>,
    pub(crate) notes: Vec<Note>,
    pub(crate) memos: Vec<Opaque>,
    trail: Vec<Undo>,
    /// The highest index of a variable so far.
    last_var: u32,
}

impl Store {
    /// A store whose new variables differ from all with an index up to `last_var`.
    pub fn above(last_var: u32) -> Store {
        Store { last_var, ..Store::default() }
    }

    /// Appends a step, and counts no work for it.
    pub fn push(&mut self, step: Step) -> Pf {
        self.steps.push(step);
        Pf(self.steps.len() as u32 - 1)
    }

    /// `term` with the values of its unification variables.
    pub fn resolve(&self, term: Term) -> irisrs_kernel::Result<Term> {
        self.resolve_with(term, &mut HashMap::new())
    }

    /// As [`Store::resolve`], with the resolved values of unification variables kept in `memo`.
    pub(crate) fn resolve_with(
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

    /// Whether any step turns the assumption `prop` into a premise.
    pub fn introduces(&self, prop: Term) -> bool {
        let may_be = |premise| self.resolve(premise).ok().is_none_or(|premise| premise == prop);
        self.steps.iter().any(|step| matches!(*step, Step::ImpliesIntro(p, _) if may_be(p)))
    }

    pub(crate) fn value_of(&self, var: Var) -> Option<Term> {
        self.metas.get(var.index as usize).filter(|_| var.meta)?.value
    }

    pub(crate) fn set_meta(&mut self, index: u32, meta: Meta) {
        let old = std::mem::replace(&mut self.metas[index as usize], meta);
        self.trail.push(Undo::Meta(index, old));
    }

    pub(crate) fn remember_instance(&mut self, given: Term, instance: Known) {
        self.instances.insert(given, instance);
        self.trail.push(Undo::Remembered(given));
    }
}

/// What tactics may use.
#[derive(Clone, Copy)]
pub struct Env<'a> {
    /// Names and notations.
    pub scope: &'a Scope,
    /// Instances and hints.
    pub hints: &'a Hints,
    /// What the layers above have passed in for those below them. Each has a type of its own.
    pub given: &'a [&'a dyn Any],
}

/// A store together with the declarations that tactics may use.
pub struct Prover<'a> {
    /// What it may use.
    pub env: Env<'a>,
    /// The proof so far.
    pub store: &'a mut Store,
}

impl<'a> Prover<'a> {
    /// The edition of the script.
    pub fn edition(&self) -> Edition {
        self.env.scope.edition()
    }

    /// What has been passed in of the type `T`.
    pub fn given<T: Any>(&self) -> Result<&'a T> {
        let found = self.env.given.iter().find_map(|given| given.downcast_ref());
        found.ok_or_else(|| Failure::new(format!("no `{}` has been passed in", type_name::<T>())))
    }

    /// Runs `work`, and undoes all that it did unless `keep` likes the result.
    pub fn undo_unless<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> T,
        keep: impl FnOnce(&T) -> bool,
    ) -> T {
        let store = &*self.store;
        let steps = store.steps.len();
        let metas = store.metas.len();
        let trail = store.trail.len();
        let notes = store.notes.len();
        let types = store.types.mark();
        let last_var = store.last_var;
        let result = work(self);
        if !keep(&result) {
            let store = &mut *self.store;
            for undo in store.trail.drain(trail..).rev() {
                match undo {
                    Undo::Meta(index, old) => store.metas[index as usize] = old,
                    Undo::Filled(hole, instance) => {
                        store.steps[hole.0 as usize] = Step::Hole(instance)
                    }
                    Undo::Reopened(hole, proof, target) => {
                        store.steps[hole.0 as usize] = Step::Convert(proof, target)
                    }
                    Undo::Remembered(goal) => drop(store.instances.remove(&goal)),
                }
            }
            store.steps.truncate(steps);
            store.metas.truncate(metas);
            store.notes.truncate(notes);
            store.types.rollback(types);
            store.last_var = last_var;
        }
        result
    }

    /// Runs `work`, and undoes it if it fails.
    pub fn atomically<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.undo_unless(|p| deep(|| work(p)), Result::is_ok)
    }

    /// Runs `work`. If it fails, and not fatally, undoes it and gives `None`.
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        match self.atomically(work) {
            Ok(value) => Ok(Some(value)),
            Err(failure) => failure.catch().map(|_| None),
        }
    }

    /// Runs a search, and undoes it if it finds nothing.
    pub fn search<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        self.undo_unless(|p| deep(|| work(p)), |result| matches!(result, Ok(Some(_))))
    }

    /// A failure with `{}` in `message` for each of `terms`.
    pub fn failure(&self, message: impl Into<String>, terms: &[Term]) -> Failure {
        let resolved = terms.iter().map(|&term| self.store.resolve(term).unwrap_or(term));
        Failure::about(message, resolved.collect())
    }

    /// `term` with the values of its unification variables.
    pub fn resolve(&self, term: Term) -> Result<Term> {
        Ok(self.store.resolve(term)?)
    }

    /// A variable that nothing mentions, and that no existing unification variable may come to.
    pub fn fresh_var(&mut self, name: Name, ty: Type) -> Var {
        self.store.last_var += 1;
        Var { name, index: self.store.last_var, meta: false, ty }
    }

    /// Whether there is a variable with an index of `level` or more.
    pub(crate) fn variables_since(&self, level: u32) -> bool {
        self.store.last_var >= level
    }

    /// A number that no earlier call on the way to this state has given.
    pub fn fresh_number(&mut self) -> u32 {
        self.store.last_var += 1;
        self.store.last_var
    }

    /// The index that the next unification variable will have.
    pub fn next_meta(&self) -> u32 {
        self.store.metas.len() as u32
    }

    /// A new unification variable.
    pub fn meta(&mut self, name: Name, ty: Type) -> Term {
        let index = self.store.metas.len() as u32;
        self.store.metas.push(Meta { value: None, level: self.store.last_var + 1 });
        Term::var(Var { name, index, meta: true, ty })
    }

    /// Appends a step.
    pub fn step(&mut self, step: Step) -> Pf {
        // The next fallible operation reports it if the budget has run out.
        let _ = budget::spend(2);
        self.store.push(step)
    }

    /// A new goal, which the caller must either close or hand on.
    pub fn subgoal(&mut self, context: &Context, target: Term) -> Goal {
        Goal { context: context.clone(), target, hole: self.step(Step::Hole(false)) }
    }

    /// Proves a goal by a proof of its target, or of something convertible with that.
    pub fn close(&mut self, goal: &Goal, proof: Pf) {
        self.store.trail.push(Undo::Filled(goal.hole, self.is_instance_premise(goal)));
        self.store.steps[goal.hole.0 as usize] = Step::Convert(proof, goal.target);
    }

    /// Takes back the proof of a goal that has been closed. Tells whether it had been.
    pub fn reopen(&mut self, goal: &Goal) -> bool {
        let step = &mut self.store.steps[goal.hole.0 as usize];
        let Step::Convert(proof, target) = *step else { return false };
        *step = Step::Hole(false);
        self.store.trail.push(Undo::Reopened(goal.hole, proof, target));
        true
    }

    /// A new goal for a premise of a lemma, as the lemma states it.
    pub fn premise(&mut self, context: &Context, target: Term) -> Goal {
        Goal {
            context: context.clone(),
            target,
            hole: self.step(Step::Hole(self.is_class(target))),
        }
    }

    /// Whether the goal is a premise that its lemma states as an application of a class.
    pub(crate) fn is_instance_premise(&self, goal: &Goal) -> bool {
        matches!(self.store.steps[goal.hole.0 as usize], Step::Hole(true))
    }

    /// Proves `goal` from a new goal `target`, by the proof that `justify` makes of that one's.
    pub fn reduce(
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
    pub fn refresh(&self, goal: Goal) -> Result<Goal> {
        Ok(Goal { target: self.resolve(goal.target)?, ..goal })
    }

    /// A kernel theorem as a step.
    pub fn theorem(&mut self, theorem: Theorem) -> Known {
        Known { prop: theorem.conclusion(), proof: self.step(Step::Theorem(theorem, Vec::new())) }
    }

    /// `prop`, as an assumption that a later step must discharge.
    pub fn assume(&mut self, prop: Term) -> Known {
        Known { prop, proof: self.step(Step::Assume(prop)) }
    }
}
