//! What the rest of a proof will ask of the source thread, if the target has no step left to take.
//! This only guides the choice of a payment, so it may look where no inference could.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, Var};

use super::focus::Program;
use crate::base::{Goal, Prover, Result, open_binder};
use crate::proofmode::connectives::connectives;
use crate::proofmode::environment::leaves;

/// The expression and the delay that the thread must have, where they are fixed.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Demand {
    pub(super) expr: Option<Term>,
    pub(super) delay: Option<Term>,
    /// Whether the expression is a value.
    pub(super) ended: bool,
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

impl Prover<'_> {
    /// What proving `prop` needs of the thread, unless a program has yet to run first.
    pub(super) fn demand(&mut self, goal: &Goal, prop: Term) -> Result<Option<Demand>> {
        self.undo_unless(|p| p.demand_in(goal, prop, true), |_| false)
    }

    /// With `onward`, an unknown postcondition is looked up among the hypotheses.
    fn demand_in(&mut self, goal: &Goal, prop: Term, onward: bool) -> Result<Option<Demand>> {
        let (prop, c) = (self.resolve(prop)?, connectives());
        let prop = self.exposed(prop)?;
        let within = |p: &mut Self, part| deep(|| p.demand_in(goal, part, onward));
        if let Some(thread) = self.as_thread(prop) {
            let known = |part: Term| (!part.has_meta()).then_some(part);
            let language = self.programs_of(thread.language)?;
            let ended = self.has_ended(goal, language, thread.expr)?;
            return Ok(Some(Demand {
                expr: known(thread.expr),
                delay: known(thread.delay),
                ended,
            }));
        }
        if prop.as_const() == Some(c.stopped) {
            return Ok(Some(Demand { expr: None, delay: Some(Term::nat(0_u8)), ended: true }));
        }
        if let Some(wp) = Program::of(prop) {
            let Some((value, _)) = self.as_value(goal, wp.language, wp.expr)? else {
                return Ok(None);
            };
            return within(self, wp.post.app(value)?);
        }
        if let Some([_, _, rest]) = prop.args_of(c.view_shift) {
            return within(self, rest);
        }
        if let Some([left, right]) = prop.args_of(c.sep).or(prop.args_of(c.and)) {
            return within(self, left)?
                .map_or_else(|| within(self, right), |found| Ok(Some(found)));
        }
        if let Some([left, right]) = prop.args_of(c.or) {
            return Ok(match (within(self, left)?, within(self, right)?) {
                (Some(first), Some(second)) => Some(first.either(second)),
                (first, second) => first.or(second),
            });
        }
        if let Some([premise, rest]) = prop.args_of(c.wand) {
            // A premise that is a thread is the one that the conclusion gets.
            return if within(self, premise)?.is_some() { Ok(None) } else { within(self, rest) };
        }
        if let Some([body]) = prop.args_of(c.exists).or(prop.args_of(c.forall)) {
            let (var, body) = open_binder(self, body)?;
            return Ok(within(self, body)?.map(|demand| demand.for_any(var)));
        }
        if onward && prop.head().as_var().is_some_and(|var| !var.meta) {
            let sequent = self.sequent(goal)?;
            for leaf in [sequent.spatial, sequent.intuitionistic].into_iter().flat_map(leaves) {
                if let Some(found) = self.demand_of_wand(goal, leaf.prop, prop.head())? {
                    return Ok(found);
                }
            }
        }
        Ok(None)
    }

    /// What the premises of `wand` need of the thread, if its conclusion has the head `post`.
    fn demand_of_wand(
        &mut self,
        goal: &Goal,
        wand: Term,
        post: Term,
    ) -> Result<Option<Option<Demand>>> {
        let c = connectives();
        let within = |p: &mut Self, part| deep(|| p.demand_of_wand(goal, part, post));
        let modal =
            [c.affine, c.always, c.later].into_iter().find_map(|modality| wand.args_of(modality));
        if let Some(inner) =
            modal.map(|[inner]| inner).or(wand.args_of(c.view_shift).map(|[_, _, inner]| inner))
        {
            return within(self, inner);
        }
        if let Some([body]) = wand.args_of(c.forall) {
            let (var, body) = open_binder(self, body)?;
            return Ok(within(self, body)?.map(|found| found.map(|demand| demand.for_any(var))));
        }
        let Some([premise, rest]) = wand.args_of(c.wand) else {
            return Ok((wand.head() == post).then_some(None));
        };
        match within(self, rest)? {
            Some(None) => self.demand_in(goal, premise, false).map(Some),
            found => Ok(found),
        }
    }
}
