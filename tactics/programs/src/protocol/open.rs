//! Opening a protocol, in the states that other threads can have brought it to.

use irisrs_kernel::{Name, Term, Type, builtin};
use irisrs_proofmode as proofmode;
use irisrs_proofmode::{Intro, Label, Pattern, in_proof_mode, intros, label, pure_patterns};
use irisrs_prover::{
    Cursor, Failure, Goal, Lemma, Outcome, Parsed, Pf, Prover, Result, Step, Transparency,
    binder_of, connectives, head_const, right_side,
};
use irisrs_pure as pure;
use irisrs_pure::operand;
use irisrs_syntax::Expr;

use super::finite::values;
use super::{finite, solve};
use crate::library;

/// `iSts context with own using stable as (state fact) content close`.
struct Opening {
    context: Label,
    own: Label,
    stable: Option<Expr>,
    state: pure::Pattern,
    fact: pure::Pattern,
    content: Vec<Intro>,
    close: Label,
}

pub(super) fn i_sts(parser: &mut dyn Cursor) -> Parsed {
    let context = label(parser)?;
    parser.expect("with")?;
    let own = label(parser)?;
    let stable = parser.eat("using").then(|| operand(parser)).transpose()?;
    parser.expect("as")?;
    let too_many = parser.error("at most two patterns: for the state, and for what is known of it");
    let mut names = pure_patterns(parser)?.into_iter();
    let [state, fact] = [(); 2].map(|()| names.next().unwrap_or(pure::Pattern::Any));
    if names.next().is_some() {
        return Err(too_many);
    }
    let expected = parser.error("one introduction pattern");
    let content = intros(parser)?;
    if !matches!(content[..], [Intro::Pattern(_)]) {
        return Err(expected);
    }
    let opening = Opening { context, own, stable, state, fact, content, close: label(parser)? };
    in_proof_mode(move |p, goal| open_protocol(p, &goal, &opening))
}

fn open_protocol(p: &mut Prover, goal: &Goal, how: &Opening) -> Outcome {
    let [system, name, namespace, meaning] =
        super::expect_hypothesis(p, goal, &how.context, library::sts_ctx)?;
    let start = super::hypothesis_as::<4>(p, goal, &how.own, library::sts_own)?.map(|args| args[2]);
    let [of_system, of_name, states, tokens] =
        super::expect_hypothesis(p, goal, &how.own, library::sts_ownS)?;
    if system.ty() != of_system.ty() || !p.unify(system, of_system)? || !p.unify(name, of_name)? {
        let complaint = "the context is that of {} at {}, but the tokens are those of {} at {}";
        return Err(p.failure(complaint, &[system, name, of_system, of_name]));
    }
    let (known, within) = known_of_state(p, goal, [system, states, tokens], start, how)?;

    let own = proofmode::take_named(p, goal, &how.own, true)?;
    let own = proofmode::spatial(p, own)?;
    let context = proofmode::take_named(p, &own.goal, &how.context, true)?;
    let goal = &proofmode::spatial(p, context)?.goal;
    let ([mask, condition, next], opens) =
        proofmode::around(p, goal, library::OpenAround, own.rest)?;
    let terms = [system, name, namespace, meaning, own.prop, states, tokens, known];
    let terms = [&terms[..], &[own.rest, mask, condition, next]].concat();
    let (rule, [around, atomic, enabled, same, stable]) =
        super::rule(p, goal, library::tac_sts_open, &terms)?;
    p.close(&around, opens);
    proofmode::may_open(p, &atomic, &enabled, [condition, namespace, mask])?;
    let unfolds = p.step(Step::Refl(own.prop));
    p.close(&same, unfolds);
    p.close(&stable, within);
    let Some([opened, _]) = p.resolve(rule.prop)?.args_of(connectives().entails) else {
        return Err(Failure::new("the library's lemma for `iSts` has the wrong form"));
    };
    let goal = proofmode::strengthen(p, goal, opened, rule.proof)?;
    let goals = proofmode::intro_assertion(p, goal, &Pattern::Pure(pure::Pattern::Any))?;
    let is_finite = binder_of(known).is_ok_and(|(_, ty)| values(ty).is_some());
    let goals = if is_finite {
        p.each(goals, |p, goal| possible_states(p, goal, meaning, how))?
    } else {
        let names = [&how.state, &how.fact].map(|name| Intro::Pattern(Pattern::Pure(name.clone())));
        proofmode::intro_items(p, goals, &names)?
    };
    let goals = proofmode::intro_items(p, goals, &how.content)?;
    proofmode::intro_items(p, goals, &[Intro::Pattern(Pattern::Name(how.close.clone()))])
}

/// A predicate that the current state has, with a proof of `sts_within`.
fn known_of_state(
    p: &mut Prover,
    goal: &Goal,
    [system, states, tokens]: [Term; 3],
    start: Option<Term>,
    how: &Opening,
) -> Result<(Term, Pf)> {
    let within = |p: &mut Prover, lemma: Lemma, terms: &[Term]| {
        let (rule, []) = super::rule(p, goal, lemma, terms)?;
        Ok((p.resolve(rule.prop)?.spine().1[3], rule.proof))
    };
    let Some(start) = start else {
        if let Some(expr) = &how.stable {
            let complaint = "`sts_ownS` has its own set of states, and takes no `using`";
            return Err(Failure::new(complaint).at(expr.span));
        }
        return within(p, library::sts_within_set, &[system, states, tokens]);
    };
    let class = p.constant(library::StsStable)?;
    let question = [system, start, tokens];
    let predicate = if let Some(expr) = &how.stable {
        p.term(&goal.context, expr, Some(Type::fun(start.ty(), builtin().prop)))?
    } else if let Some(([predicate], proof)) = p.query(&goal.context, class, &question)? {
        return by_stability(p, question, predicate, proof);
    } else if let Some(all) = values(start.ty()) {
        let reached = solve::reachable(p, goal, question, &all)?;
        let state = p.fresh_var(Name::new("s"), start.ty());
        let mut cases = Term::equals(Term::var(state), start)?;
        for &(other, _) in &reached[1..] {
            cases = builtin().or.apply(&[cases, Term::equals(Term::var(state), other)?])?;
        }
        Term::lambda(&[state], cases)?
    } else {
        return within(p, library::sts_within_up, &question);
    };
    let stable = p.subgoal(&goal.context, class.apply(&[system, start, tokens, predicate])?);
    solve::solve_protocol(p, stable.clone()).map_err(|failure| {
        failure.hint(
            "the predicate must hold of the state that is owned, and other threads must \
                      keep it true; prove an instance of `StsStable` if the solver is too weak",
        )
    })?;
    by_stability(p, question, predicate, stable.hole)
}

fn by_stability(
    p: &mut Prover,
    question: [Term; 3],
    predicate: Term,
    stable: Pf,
) -> Result<(Term, Pf)> {
    let terms = [&question[..], &[predicate]].concat();
    Ok((predicate, p.lemma(library::sts_within_stable, &terms, &[stable])?))
}

/// Turns `∀ s, ⌜Z s⌝ -∗ …` into a goal for each value of `s` that `Z` does not rule out.
/// The fact stays where it says more than the solver knows.
fn possible_states(p: &mut Prover, goal: Goal, meaning: Term, how: &Opening) -> Outcome {
    let first = p.fresh_number();
    let goals = proofmode::intro_assertion(p, goal, &Pattern::Pure(pure::Pattern::Any))?;
    let cases = p.each(goals, |p, goal| finite::exhaust(p, goal, &|var| var.index > first))?;
    p.each(cases, |p, case| {
        let held = proofmode::intro_held(p, &case)?.ok_or_else(|| p.unsolved(&case))?;
        let case = proofmode::purify(p, held)?;
        let (case, fact) = pure::intro_premise(p, &case)?;
        let absurd = Term::implies(fact.prop, builtin().falsity.generic())?;
        let denial = p.subgoal(&case.context, absurd);
        if solve::settles(p, &denial)? {
            let absurd = p.step(Step::ImpliesElim(denial.hole, fact.proof));
            let proof = pure::explode(p, absurd, case.target)?;
            p.close(&case, proof);
            return Ok(Vec::new());
        }
        let case = unfold_meaning(p, &case, meaning)?;
        if solve::follows(p, &case, fact.prop)? {
            return Ok(vec![case]);
        }
        pure::use_pattern(p, case, fact, &how.fact, None)
    })
}

/// Computes what a state means, in the premise of the conclusion.
fn unfold_meaning(p: &mut Prover, goal: &Goal, meaning: Term) -> Result<Goal> {
    let held = proofmode::intro_held(p, goal)?.ok_or_else(|| p.unsolved(goal))?;
    let content = meaning_at(p, held.prop, meaning)?;
    let same = p.lemma(library::same, &[held.prop], &[])?;
    Ok(proofmode::weaken_within(p, held, content, same)?.goal)
}

/// `prop` simplified, with the definition of `meaning` unfolded unless that is opaque.
pub(super) fn meaning_at(p: &mut Prover, prop: Term, meaning: Term) -> Result<Term> {
    let transparent = |&c: &_| p.is_transparent(Transparency::Instances, c);
    let head = head_const(meaning).filter(transparent);
    Ok(p.simpl_unfolding(prop, head.as_slice())?.as_ref().map_or(prop, right_side))
}

/// The tokens that `system` holds in `state`.
pub(super) fn tokens_at(p: &Prover, system: Term, state: Term) -> Result<Term> {
    super::applied(p, library::sts_tok, &[system, state])
}
