//! Case distinctions: on what the program tests, and on data that a hypothesis describes.

use irisrs_kernel::{Term, builtin};
use irisrs_programs as programs;
use irisrs_programs::Program;
use irisrs_prover::{Goal, Outcome, Prover, Result, head_const, leaves, occurs};
use irisrs_pure as pure;
use irisrs_pure::{Branches, Elimination};

use super::shape::{Shape, related, tested};
use super::{Steps, Task, conditions, no_move};
use crate::library;

/// How many pure steps ahead a test is looked for.
const LOOKAHEAD: usize = 12;

/// The cases of `term` that arithmetic does not rule out.
pub(super) fn split(p: &mut Prover, goal: Goal, term: Term) -> Outcome {
    let negation = p.constant(library::negb)?;
    let decide = p.constant(library::bool_decide)?;
    let inner =
        std::iter::successors(Some(term), |term| term.args_of(negation).map(|[inner]| inner))
            .last();
    let negated = inner != Some(term);
    let term = inner.unwrap_or(term);
    let term = term.args_of(decide).map_or(term, |[prop]| prop);
    let is_prop = term.ty() == builtin().prop;
    let equation = (!is_prop && term.as_var().is_none()).then_some(&pure::Pattern::Any);
    let branches = Branches::default();
    let others = goal.context.size() > 0;
    let how = Elimination { equation, ..Elimination::cases(&branches) };
    let cases = pure::case_on_term(p, goal, term, &how)?;
    p.each(cases, |p, mut goal| {
        if negated && let Some(equation) = p.simpl(goal.target)? {
            goal = p.rewrite_target(&goal, equation)?;
        }
        let closed = is_prop && (others || !term.has_vars()) && conditions::absurd(p, &goal)?;
        if closed { Ok(Vec::new()) } else { pure::simplify_eq(p, goal, false) }
    })
}

/// Whether a hypothesis says that `prop` holds, or that it does not; or it is `a = a`.
pub(super) fn is_decided(p: &Prover, goal: &Goal, term: Term) -> Result<bool> {
    let prop = term.args_of(p.constant(library::bool_decide)?).map_or(term, |[prop]| prop);
    let says = |fact: Term| fact == prop || fact.args_of(builtin().not) == Some([prop]);
    Ok(prop.as_eq().is_some_and(|(a, b)| a == b)
        || p.hyps(goal)?.iter().any(|hyp| says(hyp.known.prop)))
}

/// The first operand of a redex, which is what it looks at.
pub(super) fn operand(redex: Term) -> Term {
    redex.spine().1.into_iter().find(|arg| arg.ty() == redex.ty()).unwrap_or(redex)
}

/// What the first `if`, `match` or `bool_decide` in a pure fact tests.
pub(super) fn first_test_in(p: &Prover, fact: Term) -> Result<Option<Term>> {
    let decide = p.constant(library::bool_decide)?;
    let subject = |part: Term| part.args_of(decide).map(|[prop]| prop).or_else(|| tested(part));
    Ok(fact.subterms(|_| true).filter_map(subject).find(|term| term.loose() == 0))
}

/// The boolean, or the subject of an `if` or a `match` of the logic, that a redex waits for.
pub(super) fn awaited(p: &Prover, redex: Term) -> Result<Option<Term>> {
    let boolean = p.constant(library::bool_true)?.ty();
    let subject = |part: Term| if part.ty() == boolean { Some(part) } else { tested(part) };
    let open =
        |term: &Term| term.loose() == 0 && !term.has_meta() && term.as_constructor().is_none();
    Ok(operand(redex).subterms(|_| true).filter_map(subject).find(open))
}

/// Cases on a pure disjunction that has a variable of `term`.
fn split_disjunction(p: &mut Prover, goal: &Goal, term: Term) -> Result<Option<Vec<Goal>>> {
    let about = |prop: Term| head_const(prop) == Some(builtin().or) && related(prop, term);
    let Some(hyp) = p.hyps(goal)?.into_iter().find(|hyp| about(hyp.known.prop)) else {
        return Ok(None);
    };
    let mut goal = goal.clone();
    goal.context.remove(hyp.name);
    pure::case_on_fact(p, goal, hyp.known, &Elimination::cases(&Branches::default())).map(Some)
}

impl Steps {
    /// Cases on what `redex` waits for. That may be a value of which a hypothesis lists the forms.
    pub(super) fn split_for(&self, p: &mut Prover, task: &Task, redex: Term) -> Result<Vec<Task>> {
        let goals = match awaited(p, redex)? {
            Some(term) => p.progress(task.goal.clone(), |p, goal| {
                let goals = split(p, goal, term)?;
                // A case in which the redex is as it was would be split for ever.
                let same = |goal: &Goal| occurs(term, goal.target);
                if task.has_split && goals.iter().any(same) && is_decided(p, &task.goal, term)? {
                    return Err(no_move());
                }
                Ok(goals)
            })?,
            None => match split_disjunction(p, &task.goal, redex)? {
                Some(goals) => goals,
                None if task.has_split => return Err(no_move()),
                None => self.split_data(p, &task.goal, operand(redex))?,
            },
        };
        Ok(Task { has_split: true, ..task.clone() }.then(goals))
    }

    /// Cases on the data of a recursive predicate that is about `value`.
    fn split_data(&self, p: &mut Prover, goal: &Goal, value: Term) -> Outcome {
        let sequent = p.sequent(goal)?;
        for leaf in [sequent.spatial, sequent.intuitionistic].into_iter().flat_map(leaves) {
            if let Shape::Recursive(data) = self.form(p, leaf.prop)?.shape
                && goal.context.as_local(data).is_some()
                && related(value, leaf.prop)
            {
                return split(p, goal.clone(), data);
            }
        }
        Err(no_move())
    }

    /// Takes the cases that the program `wp` is about to take. How an invariant is closed may depend on them.
    pub(super) fn split_ahead(
        &self,
        p: &mut Prover,
        task: &Task,
        wp: Program,
    ) -> Result<Vec<Task>> {
        let goal = &task.goal;
        let next_redex = |p: &mut Prover| {
            let mut expr = wp.expr;
            for _ in 0..LOOKAHEAD {
                match programs::next_pure(p, goal, "wp_pure", (wp.language, expr))? {
                    Some((next, _)) => expr = next,
                    None => break,
                }
            }
            let redex = programs::redex(p, goal, wp.language, expr)?.inner;
            p.resolve(redex)
        };
        let redex = p.undo_unless(next_redex, |_| false)?;
        let goals = match awaited(p, redex)? {
            Some(term) if is_decided(p, goal, term)? => return Err(no_move()),
            Some(term) => split(p, goal.clone(), term)?,
            None => match operand(redex).spine().1[..] {
                [value] if goal.context.as_local(value).is_some() => {
                    split_disjunction(p, goal, value)?
                        .map_or_else(|| self.split_data(p, goal, value), Ok)?
                }
                _ => return Err(no_move()),
            },
        };
        Ok(Task { has_split: true, ..task.clone() }.then(goals))
    }
}
