//! Rewriting with an entailment, where the connectives around its instance are monotone by the
//! lemmas of the hint database `mono`.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Name, Term};
use irisrs_prover::{
    Applied, AutoHint, Goal, Known, Pf, Prover, Result, Sequent, Transparency, conclusion_of,
    connectives, head_const, leaves, make, valid_wand,
};
use irisrs_pure as pure;
use irisrs_pure::Rewriting;

use crate::{library, moves};

/// An assertion after rewriting, its entailment from or to the old one, and the rule's premises.
struct Rewritten {
    new: Term,
    link: Pf,
    premises: Vec<Goal>,
}

/// Rewrites the goal with `rule`, if that is an entailment. A hypothesis may be replaced by
/// what it entails, and a conclusion by what entails it.
pub(crate) fn rewrite_monotone(
    p: &mut Prover,
    goal: &Goal,
    how: Rewriting,
) -> Result<Option<(Goal, Vec<Goal>)>> {
    let Rewriting { rule, backwards, .. } = how;
    let entails = connectives().entails;
    if head_const(conclusion_of(rule.prop)) != Some(entails) {
        return Ok(None);
    }
    let target = p.resolve(goal.target)?;
    let plain = target.args_of::<2>(entails);
    let sequent = Sequent::of(target);
    let Some(right) = plain.map(|[_, right]| right).or(sequent.map(|s| s.conclusion)) else {
        return Ok(None);
    };
    for assumed in [!backwards, backwards] {
        let mut rewrite = |old| rewrite_assertion(p, goal, how, old, assumed);
        if let Some([left, _]) = plain {
            let found = rewrite(if assumed { left } else { right })?;
            let Some(Rewritten { new, link, premises }) = found else { continue };
            let rest = make(entails, &if assumed { [new, right] } else { [left, new] })?;
            let next = p.reduce(goal, rest, |p, rest| {
                let links = if assumed { [link, rest] } else { [rest, link] };
                p.lemma(library::entails_trans, &[left, new, right], &links)
            })?;
            return Ok(Some((next, premises)));
        }
        if !assumed {
            let Some(Rewritten { new, link, premises }) = rewrite(right)? else { continue };
            return Ok(Some((moves::strengthen(p, goal, new, link)?, premises)));
        }
        let hypotheses = sequent.into_iter().flat_map(|sequent| {
            let of = |kind| leaves(sequent.context(kind)).into_iter().map(move |l| (l, kind));
            [true, false].map(of).into_iter().flatten()
        });
        for (leaf, kind) in hypotheses {
            let Some(Rewritten { new, link, premises }) = rewrite(leaf.prop)? else { continue };
            let held = moves::take(p, goal, (leaf, kind), false)?;
            let held = moves::weaken_within(p, held, new, link)?;
            return Ok(Some((moves::put(p, held, leaf)?, premises)));
        }
    }
    let failure = p.failure("found no place where the goal may be rewritten with {}", &[rule.prop]);
    Err(failure.hint("an entailment rewrites a hypothesis from left to right, and a conclusion from right to left"))
}

/// Rewrites `old` to something that it entails if it is `assumed`, and else that entails it.
fn rewrite_assertion(
    p: &mut Prover,
    goal: &Goal,
    Rewriting { rule, backwards, occurrences }: Rewriting,
    old: Term,
    assumed: bool,
) -> Result<Option<Rewritten>> {
    let entails = connectives().entails;
    for as_stated in [false, true] {
        let once = |p: &mut Prover| {
            let Applied { known, premises } = p.open_all(&goal.context, rule.into())?;
            if !as_stated && valid_wand(known.prop).is_none() {
                return Ok(None);
            }
            let known = if as_stated { known } else { p.as_entailment(known)? };
            let Some(ends) = known.prop.args_of::<2>(entails) else { return Ok(None) };
            let Some(instance) = pure::first_match(p, ends[usize::from(backwards)], old)? else {
                return Ok(None);
            };
            let instance = p.resolve(instance)?;
            let old = p.resolve(old)?;
            let new = pure::abstract_occurrences(p, instance, old, occurrences)?
                .app(p.resolve(ends[usize::from(!backwards)])?)?;
            let sides = if assumed { [old, new] } else { [new, old] };
            let link = p.subgoal(&goal.context, make(entails, &sides)?);
            let holds = new != old && monotone(p, link.clone(), known)?;
            Ok(holds.then_some(Rewritten { new, link: link.hole, premises }))
        };
        if let Some(done) = p.search(once)? {
            return Ok(Some(done));
        }
    }
    Ok(None)
}

/// Proves an entailment between two assertions that differ only by `rule`.
fn monotone(p: &mut Prover, goal: Goal, rule: Known) -> Result<bool> {
    let goal = pure::intro_all(p, goal, false)?;
    let Some([left, right]) = goal.target.args_of(connectives().entails) else {
        return Ok(false);
    };
    let direct = if left == right {
        Some(p.lemma(library::entails_refl, &[left], &[])?)
    } else {
        p.unify_arguments(rule.prop, goal.target)?.then_some(rule.proof)
    };
    if let Some(proof) = direct {
        p.close(&goal, proof);
        return Ok(true);
    }
    for hint in p.env.hints.auto(Name::new("mono"), Some(connectives().entails)) {
        let AutoHint::Resolve(fact) = hint else { continue };
        let by_lemma = |p: &mut Prover| {
            let known = p.use_fact(fact)?;
            let Applied { known, premises } = p.open_all(&goal.context, known.into())?;
            if !p.unify_with(Transparency::None, known.prop, goal.target)? {
                return Ok(None);
            }
            p.close(&goal, known.proof);
            let all = premises.into_iter().try_fold(true, |all, premise| {
                Result::Ok(all && deep(|| monotone(p, premise, rule))?)
            })?;
            Ok(all.then_some(()))
        };
        if p.search(by_lemma)?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}
