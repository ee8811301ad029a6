//! Proving that an assertion depends on another in a non-expansive or a contractive way.
//!
//! A goal `Dist R a b` says that `a ≡ b` follows from `R`. It is proved along the common structure
//! of `a` and `b`, by the instances of `Dist`. Anything that looks inside an assertion, such as a
//! test of `P ⊢ Q`, has no instance, and so stops the proof.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Origin, Term, View, builtin};
use irisrs_prover::{
    Entry, Failure, Goal, Known, Lemma, Parsed, Pf, Prover, Result, Step, binder_of, conclusion_of,
    connectives, head_const, is_guarded, open_binder, right_side, run, unfold_head,
};
use irisrs_pure as pure;
use irisrs_pure::{Branches, Elimination, Places};

use crate::library;

pub(crate) const TACTICS: &[Entry] = &[
    Entry("solve_proper", "proves `NonExpansive f` along the structure of f", |_| solve()),
    Entry("solve_contractive", "proves `Contractive f` along the structure of f", |_| solve()),
];

fn solve() -> Parsed {
    run(|p, goal| solve_nonexpansive(p, goal).map(|()| Vec::new()))
}

/// Proves `NonExpansive f`, `Contractive f` or `Dist R a b`.
pub fn solve_nonexpansive(p: &mut Prover, goal: Goal) -> Result<()> {
    let goal = pure::intro_all(p, goal, true)?;
    let lemma = if library::NonExpansive.is_head_of(goal.target) {
        library::nonexpansive_by_dist
    } else if library::Contractive.is_head_of(goal.target) {
        library::contractive_by_dist
    } else if library::Dist.is_head_of(goal.target) {
        return dist(p, goal);
    } else {
        return Err(p.failure("{} is not about non-expansiveness", &[goal.target]));
    };
    let [function] = goal.target.spine().1[..] else { return Err(p.unsolved(&goal)) };
    let lemma = p.use_fact(p.fact(lemma)?)?;
    let mut applied = p.specialize(lemma, &[function])?.into();
    p.open_next(&goal.context, &mut applied)?;
    p.close(&goal, applied.known.proof);
    // Messages call the argument by the name that the user gave it.
    let name = goal.context.fresh_name(binder_of(function)?.0);
    applied.premises.into_iter().try_for_each(|goal| {
        let (goal, _) = pure::intro_var(p, &goal, Some(name))?;
        dist(p, goal)
    })
}

/// Proves `Dist premise a b`.
pub(crate) fn prove_dist(
    p: &mut Prover,
    goal: &Goal,
    premise: Term,
    a: Term,
    b: Term,
) -> Result<Pf> {
    let target =
        p.constant(library::Dist)?.apply(&[p.resolve(premise)?, p.resolve(a)?, p.resolve(b)?])?;
    let side = p.subgoal(&goal.context, target);
    dist(p, side.clone()).map(|()| side.hole)
}

/// Uses a lemma whose one premise, if it has any, is `next`.
fn dist_by(
    p: &mut Prover,
    goal: &Goal,
    lemma: Lemma,
    terms: &[Term],
    next: Option<Term>,
) -> Result<()> {
    let next = next.map(|target| p.subgoal(&goal.context, target));
    let proof = p.lemma(lemma, terms, next.as_ref().map(|goal| goal.hole).as_slice())?;
    p.close(goal, proof);
    next.map_or(Ok(()), |goal| dist(p, goal))
}

fn dist(p: &mut Prover, goal: Goal) -> Result<()> {
    let goal = pure::intro_all(p, goal, true)?;
    let class = p.constant(library::Dist)?;
    let Some([premise, a, b]) = goal.target.args_of(class) else {
        return pure::side_condition(p, &goal)?.then_some(()).ok_or_else(|| p.unsolved(&goal));
    };
    let given = premise.args_of::<2>(connectives().equiv);
    deep(|| match (a.view(), b.view()) {
        _ if a == b => dist_by(p, &goal, library::dist_refl, &[premise, a], None),
        _ if given == Some([a, b]) => dist_by(p, &goal, library::dist_given, &[a, b], None),
        _ if given == Some([b, a]) => {
            dist_by(p, &goal, library::dist_given_backwards, &[b, a], None)
        }
        _ if given.is_some_and(|[x, _]| x.ty().is_small()) && a.ty().mentions_iprop() => {
            dist_discrete(p, &goal, premise, a, b)
        }
        (View::Lam(..), _) | (_, View::Lam(..)) => {
            let (var, left) = open_binder(p, a)?;
            let pointwise =
                Term::forall(&[var], class.apply(&[premise, left, b.app(Term::var(var))?])?)?;
            dist_by(p, &goal, library::dist_fun, &[premise, a, b], Some(pointwise))
        }
        _ if assumed_dist(p, &goal)? => Ok(()),
        (View::App(f, x), View::App(g, y)) if x == y && a.head() != b.head() => dist_by(
            p,
            &goal,
            library::dist_app,
            &[premise, f, g, x],
            Some(class.apply(&[premise, f, g])?),
        ),
        (View::App(..), View::App(..)) if a.head() == b.head() => {
            dist_same_head(p, &goal, premise, a, b)
        }
        _ => Err(unguarded(p, premise, a)),
    })
}

/// Proves the goal by a hypothesis about `Dist`, such as that of an induction.
fn assumed_dist(p: &mut Prover, goal: &Goal) -> Result<bool> {
    for hyp in p.hyps(goal)? {
        let by_it = |p: &mut Prover| {
            let applied = p.open_all(&goal.context, hyp.known.into())?;
            if !p.unify_arguments(applied.known.prop, goal.target)? {
                return Err(p.unsolved(goal));
            }
            p.close(goal, applied.known.proof);
            applied.premises.into_iter().try_for_each(|goal| dist(p, goal))
        };
        if head_const(conclusion_of(hyp.known.prop)) == head_const(goal.target)
            && p.attempt(by_it)?.is_some()
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Between values of a small type `≡` is `=`, which every function respects.
fn dist_discrete(p: &mut Prover, goal: &Goal, premise: Term, a: Term, b: Term) -> Result<()> {
    let Some([x, y]) = premise.args_of(connectives().equiv) else {
        return Err(p.unsolved(goal));
    };
    let side = p.subgoal(&goal.context, Term::implies(Term::equals(x, y)?, Term::equals(a, b)?)?);
    let proof = p.lemma(library::dist_discrete, &[x, y, a, b], &[side.hole])?;
    p.close(goal, proof);
    let (side, equation) = pure::intro_premise(p, &side)?;
    for equation in [equation, p.flip(equation)?] {
        let same = |p: &mut Prover| {
            let side = pure::replace_all(p, side.clone(), &Places::TARGET, equation)?;
            Ok(pure::reflexivity(p, &side)?.then_some(()))
        };
        if p.search(same)?.is_some() {
            return Ok(());
        }
    }
    Err(p.unsolved(&side))
}

fn unguarded(p: &Prover, premise: Term, term: Term) -> Failure {
    match premise.head().as_const() == Some(connectives().later) {
        true => p.failure("the use of {} is not under `▷`", &[term.head()]),
        false => p.failure("{} is not known to be non-expansive", &[term.head()]),
    }
}

fn dist_same_head(p: &mut Prover, goal: &Goal, premise: Term, a: Term, b: Term) -> Result<()> {
    let (head, xs) = a.spine();
    let (_, ys) = b.spine();
    let class = p.constant(library::Dist)?;
    let instances = p.env.hints.class(class).into_iter().flat_map(|class| class.instances());
    for instance in instances.filter(|instance| {
        head.as_const().is_some() && instance.keys.get(1) == Some(&head.as_const())
    }) {
        let fit = |p: &mut Prover| {
            let known = p.use_fact(&instance.fact)?;
            let applied = p.open_all(&goal.context, known.into())?;
            Ok(p.unify_arguments(applied.known.prop, goal.target)?.then_some(applied))
        };
        if let Some(applied) = p.search(fit)? {
            p.close(goal, applied.known.proof);
            return applied.premises.into_iter().try_for_each(|goal| dist(p, goal));
        }
    }
    if let (View::App(f, x), View::App(g, y)) = (a.view(), b.view())
        && f == g
    {
        for (name, lemma) in [
            (library::Contractive, library::dist_contractive),
            (library::NonExpansive, library::dist_nonexpansive),
        ] {
            let Some(([], holds)) = p.query(&goal.context, p.constant(name)?, &[f])? else {
                continue;
            };
            let stripped = premise
                .args_of(connectives().later)
                .filter(|_| name == library::Contractive)
                .map(|[inner]| inner);
            let lemma = if name == library::Contractive && stripped.is_none() {
                library::dist_contractive_now
            } else {
                lemma
            };
            let inner =
                p.subgoal(&goal.context, class.apply(&[stripped.unwrap_or(premise), x, y])?);
            let proof =
                p.lemma(lemma, &[stripped.unwrap_or(premise), f, x, y], &[holds, inner.hole])?;
            p.close(goal, proof);
            return dist(p, inner);
        }
    }
    match head.as_const().map(|constant| (constant, constant.origin())) {
        Some((constant, origin))
            if constant == builtin().ite || matches!(origin, Origin::Case(_)) =>
        {
            if xs[0] != ys[0] {
                return Err(p.failure("a test of {} is not non-expansive", &[xs[0]]));
            }
            let cases = pure::case_on_term(
                p,
                goal.clone(),
                xs[0],
                &Elimination::cases(&Branches::default()),
            )?;
            cases.into_iter().try_for_each(|goal| dist(p, goal))
        }
        Some((constant, _)) if constant == connectives().pure => {
            Err(p.failure("the pure fact {} is not non-expansive", &[a]))
        }
        Some((constant, Origin::Defined(_)))
            if !is_guarded(constant) && a.ty() != builtin().prop =>
        {
            let [left, right] = [a, b].map(|term| {
                unfold_head(term).map(|unfolded| unfolded.as_ref().map_or(term, right_side))
            });
            let left = left?;
            let right = right?;
            let next = p.reduce(goal, class.apply(&[premise, left, right])?, |p, rest| {
                let mut equal =
                    p.step(Step::Refl(class.apply(&[premise, left])?.spine().0.app(premise)?));
                for term in [a, b] {
                    let unfolded: Known = p.theorem(
                        unfold_head(term)?
                            .map_or_else(|| irisrs_kernel::Theorem::refl(term), Ok)?,
                    );
                    equal = p.step(Step::Congruence(equal, unfolded.proof));
                }
                let back = p.step(Step::Symmetry(equal));
                Ok(p.step(Step::Transport(back, rest)))
            })?;
            dist(p, next)
        }
        _ => Err(p
            .failure("{} is not known to be non-expansive in its arguments", &[head])
            .hint("prove an instance of `NonExpansive` or of `Dist` for it")),
    }
}
