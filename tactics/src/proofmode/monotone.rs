//! Rewriting with an entailment, where the connectives around its instance are monotone by the
//! lemmas of the hint database `mono`.

use irisrs_kernel::Name;
use irisrs_kernel::budget::deep;

use super::connectives::{connectives, make};
use super::environment::Sequent;
use crate::base::{Applied, Goal, Known, Prover, Result, Transparency, abstract_term};
use crate::hints::AutoHint;

impl Prover<'_> {
    /// Rewrites the goal with `rule`, if that is an entailment. A hypothesis may be replaced by
    /// what it entails, and a conclusion by what entails it.
    pub(crate) fn rewrite_monotone(
        &mut self,
        goal: &Goal,
        rule: Known,
        backwards: bool,
    ) -> Result<Option<(Goal, Vec<Goal>)>> {
        let entails = connectives().entails;
        if crate::base::head_const(crate::base::conclusion_of(rule.prop)) != Some(entails) {
            return Ok(None);
        }
        let target = self.resolve(goal.target)?;
        let (left, right) = match (target.args_of(entails), Sequent::of(target)) {
            (Some([left, right]), _) => (Some(left), right),
            (_, Some(sequent)) => (None, sequent.conclusion),
            _ => return Ok(None),
        };
        let mut sides = [left.map(|left| (left, true)), Some((right, false))];
        sides.rotate_left(usize::from(backwards));
        for (old, assumed) in sides.into_iter().flatten() {
            let on_side = |p: &mut Self| {
                let Applied { known, premises } = p.open_all(&goal.context, rule.into())?;
                let Some(ends) = known.prop.args_of::<2>(entails) else { return Ok(None) };
                let Some(instance) = p.first_match(ends[usize::from(backwards)], old)? else {
                    return Ok(None);
                };
                let (instance, old) = (p.resolve(instance)?, p.resolve(old)?);
                let new = abstract_term(p, instance, old)?
                    .app(p.resolve(ends[usize::from(!backwards)])?)?;
                let link = p.subgoal(
                    &goal.context,
                    make(entails, &if assumed { [old, new] } else { [new, old] })?,
                );
                if new == old || !p.monotone(link.clone(), known)? {
                    return Ok(None);
                }
                let next = match left {
                    None => p.strengthen(goal, new, link.hole)?,
                    Some(left) => p.reduce(
                        goal,
                        make(entails, &if assumed { [new, right] } else { [left, new] })?,
                        |p, rest| {
                            p.lemma(
                                "entails_trans",
                                &[left, new, right],
                                &if assumed { [link.hole, rest] } else { [rest, link.hole] },
                            )
                        },
                    )?,
                };
                Ok(Some((next, premises)))
            };
            if let Some(done) = self.search(on_side)? {
                return Ok(Some(done));
            }
        }
        let failure =
            self.failure("found no place where the goal may be rewritten with {}", &[rule.prop]);
        Err(failure.hint("an entailment rewrites a hypothesis from left to right, and a conclusion from right to left"))
    }

    /// Proves an entailment between two assertions that differ only by `rule`.
    fn monotone(&mut self, goal: Goal, rule: Known) -> Result<bool> {
        let goal = self.intro_all(goal, false)?;
        let Some([left, right]) = goal.target.args_of(connectives().entails) else {
            return Ok(false);
        };
        let direct = if left == right {
            Some(self.lemma("entails_refl", &[left], &[])?)
        } else {
            self.unify_arguments(rule.prop, goal.target)?.then_some(rule.proof)
        };
        if let Some(proof) = direct {
            self.close(&goal, proof);
            return Ok(true);
        }
        for hint in self.env.hints.auto(Name::new("mono"), Some(connectives().entails)) {
            let AutoHint::Resolve(fact) = hint else { continue };
            let by_lemma = |p: &mut Self| {
                let known = p.use_fact(fact)?;
                let Applied { known, premises } = p.open_all(&goal.context, known.into())?;
                if !p.unify_with(Transparency::None, known.prop, goal.target)? {
                    return Ok(None);
                }
                p.close(&goal, known.proof);
                let all = premises.into_iter().try_fold(true, |all, premise| {
                    Result::Ok(all && deep(|| p.monotone(premise, rule))?)
                })?;
                Ok(all.then_some(()))
            };
            if self.search(by_lemma)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
