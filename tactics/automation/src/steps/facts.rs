//! What hypotheses give together, by the lemmas of the database `steps_join`. A pure result is learnt,
//! and the hypotheses stay; any other result takes their place.

use irisrs_kernel::{Term, budget};
use irisrs_proofmode as proofmode;
use irisrs_prover::{Goal, Leaf, Prover, Result, Transparency, connectives, leaves, sep, wand};

use super::front::Front;
use super::rules::{Origin, Rule};
use super::shape::{Outline, conjuncts, may_be, related};
use super::{Steps, Task, conditions, no_move};
use crate::library;

/// A hypothesis, and whether it is intuitionistic.
type Found = (Leaf, bool);

impl Steps {
    /// Uses a `new` hypothesis by itself, and with each that is settled. The results are left as
    /// premises of the conclusion.
    pub(super) fn learn(&self, p: &mut Prover, task: &Task, new: Found) -> Result<Option<Goal>> {
        let form = self.form(p, new.0.prop)?;
        if !form.is_bare() || form.is_goal() {
            return Ok(None);
        }
        let sequent = p.sequent(&task.goal)?;
        let mut partners = Vec::new();
        for kind in [true, false] {
            for leaf in leaves(sequent.context(kind)) {
                budget::spend(2)?;
                if task.settled.contains(&(leaf.label, leaf.prop)) && related(new.0.prop, leaf.prop)
                {
                    partners.push(((leaf, kind), self.expose(p, leaf.prop)?));
                }
            }
        }
        let mut learnt: Option<Goal> = None;
        for fact in p.env.hints.lemmas("steps_join") {
            let outline = Outline::of_lemma(fact.theorem.conclusion());
            let origin = Origin::Lemma(fact.clone());
            let fits = |pattern, prop| may_be(p, pattern, prop);
            let groups: Vec<Vec<Vec<Found>>> = match outline.premises[..] {
                [only] if fits(only, form.core) => vec![vec![vec![new]]],
                [first, second] => partners
                    .iter()
                    .map(|&(other, exposed)| {
                        let forth = (fits(first, form.core) && fits(second, exposed))
                            .then(|| vec![new, other]);
                        let back = (fits(first, exposed) && fits(second, form.core))
                            .then(|| vec![other, new]);
                        forth.into_iter().chain(back).collect()
                    })
                    .collect(),
                _ => Vec::new(),
            };
            for orders in groups {
                let goal = learnt.clone().unwrap_or_else(|| task.goal.clone());
                let mut tries =
                    orders.iter().map(|used| p.attempt(|p| self.join(p, &goal, &origin, used)));
                match tries.find_map(Result::transpose).transpose()? {
                    Some((next, true)) => return Ok(Some(next)),
                    Some((next, false)) => learnt = Some(next),
                    None => {}
                }
            }
        }
        Ok(learnt)
    }

    /// Applies a lemma to the hypotheses `used`. Tells whether that has used them up.
    fn join(
        &self,
        p: &mut Prover,
        goal: &Goal,
        origin: &Origin,
        used: &[Found],
    ) -> Result<(Goal, bool)> {
        self.count_move()?;
        let rule = self.rule(p, goal, origin)?;
        for (premise, (leaf, _)) in conjuncts(rule.needs).into_iter().zip(used) {
            if !p.unify_with(Transparency::Instances, premise, leaf.prop)? {
                return Err(no_move());
            }
        }
        for condition in &rule.conditions {
            if !conditions::prove(p, condition)? {
                return Err(no_move());
            }
        }
        if let Some([fact]) = p.resolve(rule.gives)?.args_of(connectives().pure) {
            let known = fact.as_eq().is_some_and(|(a, b)| a == b)
                || p.hyps(goal)?.iter().any(|hyp| hyp.known.prop == fact);
            return if known { Err(no_move()) } else { Ok((keep(p, &rule, fact, used)?, false)) };
        }
        let whole = Front { goal: goal.clone(), mask: None, inner: rule.held.rest };
        let applied = rule.apply(p, &whole)?;
        let front = hand_over(p, applied, used)?;
        Ok((front.gain(p)?.ok_or_else(no_move)?, true))
    }
}

/// Proves the first atoms of the conclusion by the hypotheses `used`, in their order.
fn hand_over(p: &mut Prover, goal: Goal, mut used: &[Found]) -> Result<Front> {
    let mut front = Front::of(p, goal)?;
    while let Some([first, _]) = front.inner.args_of(connectives().sep) {
        let next = match (front.regroup(p, first)?, used.split_first()) {
            (Some(next), _) => next,
            (None, Some((&found, others))) => {
                used = others;
                let same = p.lemma(library::same, &[found.0.prop], &[])?;
                front.frame(p, found, same)?
            }
            (None, None) => return Err(no_move()),
        };
        front = Front::of(p, next)?;
    }
    Ok(front)
}

/// Makes `fact` a premise of the conclusion, without spending the hypotheses that give it.
fn keep(p: &mut Prover, rule: &Rule, fact: Term, used: &[Found]) -> Result<Goal> {
    let held = &rule.held;
    let sequent = p.sequent(&rule.held.goal)?;
    let contexts = [sequent.intuitionistic, sequent.spatial];
    let side = proofmode::beside(
        p,
        &held.goal,
        sequent.spatial,
        sep(rule.needs, connectives().truth.generic())?,
    )?;
    let rest = hand_over(p, side.clone(), used)?.goal;
    let left = p.sequent(&rest)?;
    let absorbed = p.lemma(library::absorb_rest, &[left.intuitionistic, left.spatial], &[])?;
    p.close(&rest, absorbed);
    let next = proofmode::beside(p, &held.goal, sequent.spatial, wand(rule.gives, held.rest)?)?;
    let terms = [&contexts[..], &[held.prop, rule.needs, fact, held.rest]].concat();
    let proof = p.lemma(library::use_fact, &terms, &[rule.proof, side.hole, next.hole])?;
    p.close(&held.goal, proof);
    Ok(next)
}
