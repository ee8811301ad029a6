//! The postcondition of a thread, where a specification leaves it open: what a trial run ends with.

use irisrs_kernel::{Name, Term};
use irisrs_programs::Program;
use irisrs_prover::{Goal, Prover, Result, binder_of, connectives, emp, leaves, make, sep, wand};

use super::{Steps, Task, no_move};
use crate::library;

/// The unknown predicate in the postcondition of `prop`, if that is a program.
pub(super) fn unknown_postcondition(prop: Term) -> Option<Term> {
    let post = Program::of(prop).map(|wp| wp.post).filter(|post| post.has_meta())?;
    post.free_vars().into_iter().find(|var| var.meta && var.ty == post.ty()).map(Term::var)
}

/// `λ v, body v`, for the type of `predicate`.
fn like(
    p: &mut Prover,
    predicate: Term,
    body: impl FnOnce(&mut Prover, Term) -> Result<Term>,
) -> Result<Term> {
    let value = p.fresh_var(Name::new("v"), binder_of(predicate)?.1);
    Ok(Term::lambda(&[value], body(p, Term::var(value))?)?)
}

/// Makes the predicate `unknown` be `λ v, body v`.
pub(super) fn assign(
    p: &mut Prover,
    unknown: Term,
    body: impl FnOnce(&mut Prover, Term) -> Result<Term>,
) -> Result<()> {
    let predicate = like(p, unknown, body)?;
    if p.unify(unknown, predicate)? { Ok(()) } else { Err(no_move()) }
}

impl Steps {
    /// What `unknown` can be for the goal that `thread` makes: one side for each way in which the
    /// program ends. Nothing is changed.
    pub(super) fn outcome(
        &self,
        p: &mut Prover,
        unknown: Term,
        thread: impl FnOnce(&mut Prover) -> Result<Goal>,
    ) -> Result<Option<Term>> {
        let trial = |p: &mut Prover| {
            let start = thread(p)?;
            // A wand is a goal of its own, so an invariant is closed before it.
            assign(p, unknown, |p, value| {
                wand(emp(), p.constant(library::steps_end)?.apply(&[value])?)
            })?;
            let ends = self.run(p, vec![Task::new(p.refresh(start.clone())?)])?;
            like(p, unknown, |p, result| {
                let mut sides =
                    ends.iter().rev().map(|end| self.state(p, &start, &end.goal, result));
                let last = sides.next().unwrap_or(Ok(connectives().falsity.generic()))?;
                sides.try_fold(last, |rest, side| make(connectives().or, &[side?, rest]))
            })
        };
        p.undo_unless(|p| p.attempt(trial), |_| false)
    }

    /// What is known at the `end` of a trial run, and was not at its `start`.
    fn state(&self, p: &mut Prover, start: &Goal, end: &Goal, result: Term) -> Result<Term> {
        let c = connectives();
        let before = p.sequent(start)?;
        let after = p.sequent(end)?;
        let [value] =
            after.conclusion.args_of(p.constant(library::steps_end)?).ok_or_else(no_move)?;
        let mut parts = vec![make(c.pure, &[Term::equals(result, value)?])?];
        parts.extend(leaves(after.spatial).iter().map(|leaf| leaf.prop));
        let old = leaves(before.intuitionistic);
        for leaf in leaves(after.intuitionistic) {
            if old.iter().all(|other| other.name != leaf.name)
                && !self.form(p, leaf.prop)?.is_goal()
            {
                parts.push(leaf.prop);
            }
        }
        let old = p.hyps(start)?;
        for hyp in p.hyps(end)? {
            if old.iter().all(|other| other.known.prop != hyp.known.prop) {
                parts.push(make(c.pure, &[hyp.known.prop])?);
            }
        }
        let last = parts.pop().ok_or_else(no_move)?;
        let mut state = parts.into_iter().rev().try_fold(last, |rest, part| sep(part, rest))?;
        for var in end.context.vars() {
            if state.has_free(var) && start.context.as_local(Term::var(var)).is_none() {
                state = c.exists.apply(&[Term::lambda(&[var], state)?])?;
            }
        }
        Ok(state)
    }
}
