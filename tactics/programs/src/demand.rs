//! What the rest of a proof will ask of the source thread, if the target has no step left to take.
//! This only guides the choice of a payment, so it may look where no inference could.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, Var};
use irisrs_proofmode as proofmode;
use irisrs_prover::{Goal, Prover, Result, connectives, leaves, open_binder};

use crate::focus::Program;
use crate::{focus, run};

/// The expression and the delay that the thread must have, where they are fixed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Demand {
    pub(crate) expr: Option<Term>,
    pub(crate) delay: Option<Term>,
    /// Whether the expression is a value.
    pub(crate) ended: bool,
}

impl Demand {
    /// What is left of it where `var` may be anything.
    fn for_any(self, var: Var) -> Demand {
        let fixed = |part: Option<Term>| part.filter(|part| !part.has_free(var));
        Demand { expr: fixed(self.expr), delay: fixed(self.delay), ..self }
    }

    /// What two alternatives agree on.
    fn either(self, other: Demand) -> Demand {
        Demand {
            expr: self.expr.filter(|_| self.expr == other.expr),
            delay: self.delay.filter(|_| self.delay == other.delay),
            ended: self.ended && other.ended,
        }
    }
}

/// What proving `prop` needs of the thread, unless a program has yet to run first.
pub(crate) fn demand(p: &mut Prover, goal: &Goal, prop: Term) -> Result<Option<Demand>> {
    p.undo_unless(|p| demand_in(p, goal, prop, true), |_| false)
}

/// With `onward`, an unknown postcondition is looked up among the hypotheses.
fn demand_in(p: &mut Prover, goal: &Goal, prop: Term, onward: bool) -> Result<Option<Demand>> {
    let prop = p.resolve(prop)?;
    let c = connectives();
    let prop = proofmode::exposed(p, prop)?;
    let within = |p: &mut Prover, part| deep(|| demand_in(p, goal, part, onward));
    if let Some(thread) = run::as_thread(p, prop) {
        let known = |part: Term| (!part.has_meta()).then_some(part);
        let language = run::programs_of(p, thread.language)?;
        let ended = run::has_ended(p, goal, language, thread.expr)?;
        return Ok(Some(Demand { expr: known(thread.expr), delay: known(thread.delay), ended }));
    }
    if prop.as_const() == Some(c.stopped) {
        return Ok(Some(Demand { expr: None, delay: Some(Term::nat(0_u8)), ended: true }));
    }
    if let Some(wp) = Program::of(prop) {
        let Some((value, _)) = focus::as_value(p, goal, wp.language, wp.expr)? else {
            return Ok(None);
        };
        return within(p, wp.post.app(value)?);
    }
    if let Some([_, _, rest]) = prop.args_of(c.view_shift) {
        return within(p, rest);
    }
    if let Some([left, right]) = prop.args_of(c.sep).or(prop.args_of(c.and)) {
        return within(p, left)?.map_or_else(|| within(p, right), |found| Ok(Some(found)));
    }
    if let Some([left, right]) = prop.args_of(c.or) {
        return Ok(match (within(p, left)?, within(p, right)?) {
            (Some(first), Some(second)) => Some(first.either(second)),
            (first, second) => first.or(second),
        });
    }
    if let Some([premise, rest]) = prop.args_of(c.wand) {
        // A premise that is a thread is the one that the conclusion gets.
        return if within(p, premise)?.is_some() { Ok(None) } else { within(p, rest) };
    }
    if let Some([body]) = prop.args_of(c.exists).or(prop.args_of(c.forall)) {
        let (var, body) = open_binder(p, body)?;
        return Ok(within(p, body)?.map(|demand| demand.for_any(var)));
    }
    if onward && prop.head().as_var().is_some_and(|var| !var.meta) {
        let sequent = p.sequent(goal)?;
        for leaf in [sequent.spatial, sequent.intuitionistic].into_iter().flat_map(leaves) {
            if let Some(found) = demand_of_wand(p, goal, leaf.prop, prop.head())? {
                return Ok(found);
            }
        }
    }
    Ok(None)
}

/// What the premises of `wand` need of the thread, if its conclusion has the head `post`.
fn demand_of_wand(
    p: &mut Prover,
    goal: &Goal,
    wand: Term,
    post: Term,
) -> Result<Option<Option<Demand>>> {
    let c = connectives();
    let within = |p: &mut Prover, part| deep(|| demand_of_wand(p, goal, part, post));
    let modal =
        [c.affine, c.always, c.later].into_iter().find_map(|modality| wand.args_of(modality));
    if let Some(inner) =
        modal.map(|[inner]| inner).or(wand.args_of(c.view_shift).map(|[_, _, inner]| inner))
    {
        return within(p, inner);
    }
    if let Some([body]) = wand.args_of(c.forall) {
        let (var, body) = open_binder(p, body)?;
        return Ok(within(p, body)?.map(|found| found.map(|demand| demand.for_any(var))));
    }
    let Some([premise, rest]) = wand.args_of(c.wand) else {
        return Ok((wand.head() == post).then_some(None));
    };
    match within(p, rest)? {
        Some(None) => demand_in(p, goal, premise, false).map(Some),
        found => Ok(found),
    }
}
