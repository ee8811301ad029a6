//! Rewriting with an entailment, where the connectives around its instance are monotone by the
//! lemmas of the hint database `mono`.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Name, Term};

use super::connectives::{connectives, emp, make};
use super::environment::{Sequent, leaves};
use crate::base::{Applied, Goal, Known, Pf, Prover, Result, Step, Transparency};
use crate::hints::AutoHint;

/// An assertion after rewriting, its entailment from or to the old one, and the rule's premises.
struct Rewritten {
    new: Term,
    link: Pf,
    premises: Vec<Goal>,
}

/// The two sides of `⊢ P -∗ Q`.
fn valid_wand(prop: Term) -> Option<[Term; 2]> {
    let [_, wand] = prop.args_of(connectives().entails).filter(|[left, _]| *left == emp())?;
    wand.args_of(connectives().wand)
}

impl Prover<'_> {
    /// `⊢ P -∗ Q` as `P ⊢ Q`, and any other fact as it is.
    fn as_entailment(&mut self, known: Known) -> Result<Known> {
        let Some(sides) = valid_wand(known.prop) else { return Ok(known) };
        let proof = self.lemma("base.connectives.wand_entails", &sides, &[known.proof])?;
        Ok(Known { prop: make(connectives().entails, &sides)?, proof })
    }

    /// Proves `target` by a fact that unifies with it, where `P ⊢ Q` and `⊢ P -∗ Q` are alike.
    pub(crate) fn fit_statement(&mut self, known: Known, target: Term) -> Result<Option<Pf>> {
        if self.unify(known.prop, target)? {
            return Ok(Some(known.proof));
        }
        let wanted = valid_wand(target);
        if wanted.is_some() == valid_wand(known.prop).is_some() {
            return Ok(None);
        }
        self.search(|p| {
            let known = p.as_entailment(known)?;
            let plain = wanted.map_or(Ok(target), |sides| make(connectives().entails, &sides))?;
            if !p.unify(known.prop, plain)? {
                return Ok(None);
            }
            let proof = p.step(Step::Convert(known.proof, plain));
            let wand =
                |sides: [Term; 2]| p.lemma("base.connectives.entails_wand", &sides, &[proof]);
            wanted.map_or(Ok(proof), wand).map(Some)
        })
    }

    /// Rewrites the goal with `rule`, if that is an entailment. A hypothesis may be replaced by
    /// what it entails, and a conclusion by what entails it.
    pub(crate) fn rewrite_monotone(
        &mut self,
        goal: &Goal,
        rule: Known,
        backwards: bool,
        occurrences: &[u64],
    ) -> Result<Option<(Goal, Vec<Goal>)>> {
        let entails = connectives().entails;
        if crate::base::head_const(crate::base::conclusion_of(rule.prop)) != Some(entails) {
            return Ok(None);
        }
        let target = self.resolve(goal.target)?;
        let (plain, sequent) = (target.args_of::<2>(entails), Sequent::of(target));
        let Some(right) = plain.map(|[_, right]| right).or(sequent.map(|s| s.conclusion)) else {
            return Ok(None);
        };
        for assumed in [!backwards, backwards] {
            let mut rewrite =
                |old| self.rewrite_assertion(goal, (rule, backwards, occurrences), old, assumed);
            if let Some([left, _]) = plain {
                let found = rewrite(if assumed { left } else { right })?;
                let Some(Rewritten { new, link, premises }) = found else { continue };
                let rest = make(entails, &if assumed { [new, right] } else { [left, new] })?;
                let next = self.reduce(goal, rest, |p, rest| {
                    let links = if assumed { [link, rest] } else { [rest, link] };
                    p.lemma("entails_trans", &[left, new, right], &links)
                })?;
                return Ok(Some((next, premises)));
            }
            if !assumed {
                let Some(Rewritten { new, link, premises }) = rewrite(right)? else { continue };
                return Ok(Some((self.strengthen(goal, new, link)?, premises)));
            }
            let hypotheses = sequent.into_iter().flat_map(|sequent| {
                let of = |kind| leaves(sequent.context(kind)).into_iter().map(move |l| (l, kind));
                [true, false].map(of).into_iter().flatten()
            });
            for (leaf, kind) in hypotheses {
                let Some(Rewritten { new, link, premises }) = rewrite(leaf.prop)? else { continue };
                let held = self.take(goal, (leaf, kind), false)?;
                let held = self.weaken_within(held, new, link)?;
                return Ok(Some((self.put(held, leaf)?, premises)));
            }
        }
        let failure =
            self.failure("found no place where the goal may be rewritten with {}", &[rule.prop]);
        Err(failure.hint("an entailment rewrites a hypothesis from left to right, and a conclusion from right to left"))
    }

    /// Rewrites `old` to something that it entails if it is `assumed`, and else that entails it.
    fn rewrite_assertion(
        &mut self,
        goal: &Goal,
        (rule, backwards, occurrences): (Known, bool, &[u64]),
        old: Term,
        assumed: bool,
    ) -> Result<Option<Rewritten>> {
        let entails = connectives().entails;
        for as_stated in [false, true] {
            let once = |p: &mut Self| {
                let Applied { known, premises } = p.open_all(&goal.context, rule.into())?;
                if !as_stated && valid_wand(known.prop).is_none() {
                    return Ok(None);
                }
                let known = if as_stated { known } else { p.as_entailment(known)? };
                let Some(ends) = known.prop.args_of::<2>(entails) else { return Ok(None) };
                let Some(instance) = p.first_match(ends[usize::from(backwards)], old)? else {
                    return Ok(None);
                };
                let (instance, old) = (p.resolve(instance)?, p.resolve(old)?);
                let new = p
                    .abstract_occurrences(instance, old, occurrences)?
                    .app(p.resolve(ends[usize::from(!backwards)])?)?;
                let sides = if assumed { [old, new] } else { [new, old] };
                let link = p.subgoal(&goal.context, make(entails, &sides)?);
                let holds = new != old && p.monotone(link.clone(), known)?;
                Ok(holds.then_some(Rewritten { new, link: link.hole, premises }))
            };
            if let Some(done) = self.search(once)? {
                return Ok(Some(done));
            }
        }
        Ok(None)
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
