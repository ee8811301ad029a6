//! Hints, specifications and hypotheses as rules: premises that give a result.

use std::sync::Arc;

use irisrs_kernel::Term;
use irisrs_kernel::budget::deep;
use irisrs_proofmode as proofmode;
use irisrs_proofmode::Held;
use irisrs_prover::{
    Constant, Goal, Known, Pf, Prover, Result, Transparency, binder_of, connectives, emp, make, sep,
};
use irisrs_pure as pure;
use irisrs_syntax::Fact;

use super::front::{Front, shifted, spend};
use super::shape::{Outline, modality};
use super::{Steps, no_move};
use crate::library;

/// Where a rule comes from.
#[derive(Clone)]
pub(super) enum Origin {
    Lemma(Arc<Fact>),
    /// A fact that the user has named, perhaps with arguments.
    Given(Known),
    /// An entailment in the pure context.
    Assumed(Known),
    Hypothesis(&'static str),
}

/// An assertion that is held, and that with `needs` entails `gives`.
pub(super) struct Rule {
    pub(super) held: Held,
    pub(super) needs: Term,
    pub(super) gives: Term,
    pub(super) proof: Pf,
    /// The pure premises of its lemma.
    pub(super) conditions: Vec<Goal>,
}

impl Origin {
    pub(super) fn outline(&self, p: &Prover, goal: &Goal) -> Result<Outline> {
        Ok(match self {
            Origin::Lemma(fact) => Outline::of_lemma(fact.theorem.conclusion()),
            Origin::Given(known) | Origin::Assumed(known) => {
                Outline::of_lemma(p.resolve(known.prop)?)
            }
            Origin::Hypothesis(name) => {
                Outline::of(p.sequent(goal)?.find(name).ok_or_else(no_move)?.0.prop)
            }
        })
    }

    pub(super) fn hold(&self, p: &mut Prover, goal: &Goal) -> Result<(Held, Vec<Goal>)> {
        match self {
            Origin::Lemma(fact) => {
                let known = p.use_fact(fact)?;
                proofmode::hold_fact(p, goal, known.into())
            }
            Origin::Given(known) | Origin::Assumed(known) => {
                proofmode::hold_fact(p, goal, (*known).into())
            }
            Origin::Hypothesis(name) => {
                let found = p.sequent(goal)?.find(name).ok_or_else(no_move)?;
                Ok((proofmode::take(p, goal, found, true)?, Vec::new()))
            }
        }
    }
}

impl Steps {
    /// The lemmas of a database, the latest first. Those after `using` count as hints and as specifications.
    pub(super) fn lemmas(&self, p: &Prover, database: &str) -> Vec<Origin> {
        let given = self.given.iter().filter(|_| ["steps", "wp_spec"].contains(&database));
        let registered = p.env.hints.lemmas(database).cloned().map(Origin::Lemma);
        given.copied().map(Origin::Given).chain(registered).collect()
    }

    pub(super) fn rule(&self, p: &mut Prover, goal: &Goal, origin: &Origin) -> Result<Rule> {
        let (held, conditions) = origin.hold(p, goal)?;
        self.rule_of(p, held, conditions)
    }

    pub(super) fn rule_of(
        &self,
        p: &mut Prover,
        held: Held,
        conditions: Vec<Goal>,
    ) -> Result<Rule> {
        let (needs, gives, proof) = self.read_rule(p, held.resource()?, true)?;
        Ok(Rule { held, needs, gives, proof, conditions })
    }

    /// The premises of `prop` and its result. The modalities of a result stay, unless they are `outer` ones.
    fn read_rule(&self, p: &mut Prover, prop: Term, outer: bool) -> Result<(Term, Term, Pf)> {
        let exposed = self.expose(p, prop)?;
        let c = connectives();
        if let Some([body]) = exposed.args_of(c.forall) {
            let (name, ty) = binder_of(body)?;
            let value = p.meta(name, ty);
            let (needs, gives, proof) = deep(|| self.read_rule(p, body.app(value)?, outer))?;
            return Ok((
                needs,
                gives,
                p.lemma(library::rule_forall, &[body, value, needs, gives], &[proof])?,
            ));
        }
        if let Some([premise, rest]) = exposed.args_of(c.wand) {
            let (needs, gives, proof) = deep(|| self.read_rule(p, rest, false))?;
            let proof = p.lemma(library::rule_wand, &[premise, rest, needs, gives], &[proof])?;
            return Ok((sep(premise, needs)?, gives, proof));
        }
        match modality(exposed) {
            Some((head, inner)) if head != c.later && (outer || self.form(p, inner)?.is_goal()) => {
                let (needs, gives, proof) = deep(|| self.read_rule(p, inner, outer))?;
                let lemma =
                    if head == c.affine { library::rule_affine } else { library::rule_always };
                Ok((needs, gives, p.lemma(lemma, &[inner, needs, gives], &[proof])?))
            }
            _ => Ok((emp(), prop, p.lemma(library::first_alone, &[prop], &[])?)),
        }
    }
}

impl Rule {
    /// What it gives, without a view shift.
    pub(super) fn result(&self) -> Term {
        self.gives.args_of(connectives().view_shift).map_or(self.gives, |[_, _, result]| result)
    }

    /// Proves that it gives its result under `|={mask}=>`.
    pub(super) fn under(&self, p: &mut Prover, mask: Term) -> Result<Pf> {
        let result = self.result();
        let widened = match p.resolve(self.gives)?.args_of(connectives().view_shift) {
            None => p.lemma(library::shift_intro, &[mask, result], &[])?,
            Some([from, to, _]) if !p.unify_with(Transparency::None, from, to)? => {
                return Err(no_move());
            }
            Some([from, _, _]) if p.unify_with(Transparency::None, from, mask)? => {
                return Ok(self.proof);
            }
            Some([from, _, _]) if library::set_empty.is_head_of(from) => {
                p.lemma(library::shift_basic, &[mask, result], &[])?
            }
            Some([from, _, _]) => {
                let smaller =
                    side_condition(p, &self.held.goal, library::set_subseteq, &[from, mask])?;
                p.lemma(library::shift_larger, &[from, mask, result], &[smaller])?
            }
        };
        let terms = [sep(self.held.resource()?, self.needs)?, self.gives, shifted(mask, result)?];
        p.lemma(library::in_turn, &terms, &[self.proof, widened])
    }

    /// Puts its premises in front of the conclusion. Its result is gained once they are proved.
    pub(super) fn apply(&self, p: &mut Prover, front: &Front) -> Result<Goal> {
        let resource = self.held.resource()?;
        let conclusion = front.around(front.inner)?;
        let (gained, entails) = match front.mask {
            Some(mask) => {
                let terms = [resource, self.needs, self.result(), mask, front.inner];
                let proof = self.under(p, mask)?;
                (self.result(), p.lemma(library::use_update, &terms, &[proof])?)
            }
            None if self.gives != self.result() => return Err(no_move()),
            None => (
                self.gives,
                p.lemma(
                    library::use_rule,
                    &[resource, self.needs, self.gives, conclusion],
                    &[self.proof],
                )?,
            ),
        };
        let gain = make(p.constant(library::steps_gain)?, &[gained, conclusion])?;
        spend(p, &self.held, front.around(sep(self.needs, gain)?)?, entails)
    }
}

/// Proves a condition on masks, which applies the constant `name`.
pub(super) fn side_condition(
    p: &mut Prover,
    beside: &Goal,
    name: Constant,
    args: &[Term],
) -> Result<Pf> {
    let prop = p.constant(name)?.apply(args)?;
    let goal = p.subgoal(&beside.context, prop);
    if pure::side_condition(p, &goal)? { Ok(goal.hole) } else { Err(p.unsolved(&goal)) }
}
