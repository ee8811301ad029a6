//! The pure questions about a protocol: its transitions, its tokens, and what is stable.

use irisrs_kernel::{Name, Origin, Term, Var, builtin};
use irisrs_prover::{Goal, Hyp, Outcome, Prover, Result, Tactic, conclusion_of, head_const};
use irisrs_pure as pure;
use irisrs_pure::{Branches, Elimination, Places};
use irisrs_solvers as solvers;
use irisrs_solvers::Logic;

use super::finite;
use super::finite::{built_from, element_type, is_tuple, values};
use crate::library;

fn is_inductive(prop: Term) -> bool {
    head_const(prop).is_some_and(|head| matches!(head.origin(), Origin::Inductive(_)))
}

/// Proves `StsStable`, `sts_stable`, `sts_closed`, or what is said of transitions and tokens.
pub(super) fn solve_protocol(p: &mut Prover, goal: Goal) -> Result<()> {
    let goal = p.refresh(goal)?;
    let mut goal = intro_if_about_stability(p, goal)?;
    let forms = [
        (library::StsStable, library::sts_stable_intro),
        (library::sts_closed, library::sts_closed_intro),
    ];
    for (form, lemma) in forms {
        if head_const(goal.target) == Some(p.constant(form)?) {
            let parts = p.refine(&goal, lemma, &[])?;
            return parts.into_iter().try_for_each(|part| solve_protocol(p, part));
        }
    }
    if head_const(goal.target) == Some(p.constant(library::sts_stable)?) {
        goal = pure::expose_product(p, &goal)?;
    }
    let first = p.fresh_number();
    let older = goal.context.clone();
    let goal = pure::intro_all(p, goal, false)?;
    let is_state = |var: Var| var.index > first && (is_tuple(var.ty) || values(var.ty).is_some());
    for case in finite::exhaust(p, goal, &is_state)? {
        let case = pure::simpl(p, case, &Places::TARGET)?;
        let mut case = pure::intro_through_negation(p, case)?;
        let is_step = |hyp: &Hyp| !older.contains(hyp.name) && is_inductive(hyp.known.prop);
        let cases = match p.hyps(&case)?.into_iter().find(is_step) {
            Some(step) => {
                case.context.remove(step.name);
                let cases = pure::invert(p, case, step.known, &Branches::default())?;
                p.each(cases, |p, case| Ok(vec![pure::subst_all(p, case)?]))?
            }
            None => vec![case],
        };
        cases.into_iter().try_for_each(|case| solve_case(p, case))?;
    }
    Ok(())
}

/// Introduces the parameters of a statement of stability, which are no states to take apart.
fn intro_if_about_stability(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let head = head_const(conclusion_of(goal.target));
    let forms = [library::StsStable, library::sts_stable, library::sts_closed];
    if head.is_some_and(|head| forms.iter().any(|form| form.is(head))) {
        return pure::intro_all(p, goal, true);
    }
    Ok(goal)
}

fn solve_case(p: &mut Prover, goal: Goal) -> Result<()> {
    let by_rule = |p: &mut Prover, goal| {
        let goal = pure::intro_all(p, goal, true)?;
        let premises = pure::constructor(p, &goal, |count| Some(0..count), true)?;
        p.each(premises, done_or_lia)
    };
    let eauto = |p: &mut Prover, goal| pure::auto(p, goal, pure::AUTO_DEPTH, &[], true);
    if is_inductive(goal.target) && (p.proves(&goal, by_rule)? || p.proves(&goal, eauto)?) {
        return Ok(());
    }
    let goal = try_likely_tokens(p, goal)?;
    let first = p.fresh_number();
    let leaf = Tactic::new(move |p, goal| solve_for_token(p, goal, first));
    let Err(failure) = p.atomically(|p| solvers::by_tableau(p, &goal, Logic::Sets, Some(&leaf)))
    else {
        return Ok(());
    };
    let failure = failure.catch()?;
    let leaf = Tactic::new(done_or_lia);
    p.attempt(|p| solvers::by_tableau(p, &goal, Logic::FirstOrder, Some(&leaf)))?.ok_or(failure)
}

fn done_or_lia(p: &mut Prover, goal: Goal) -> Outcome {
    let left = pure::try_done(p, goal)?;
    p.each(left, solvers::lia)
}

/// Finishes a case that membership and equality do not settle.
fn by_arithmetic(p: &mut Prover, goal: Goal) -> Outcome {
    let goal = pure::simpl(p, goal, &Places::EVERYWHERE)?;
    let cases =
        p.repeat(goal, |p, goal| pure::case_match(p, goal, false, &Branches::default(), None))?;
    let cases = p.each(cases, |p, case| pure::simplify_eq(p, case, false))?;
    p.each(cases, done_or_lia)
}

/// Says, of each hypothesis `X ## Y`, what it means for the tokens that can be made of the terms
/// in it. Which token a transition needs is often decided by arithmetic, so no match finds it.
fn try_likely_tokens(p: &mut Prover, mut goal: Goal) -> Result<Goal> {
    let disjoint = p.constant(library::set_disjoint)?;
    for hyp in p.hyps(&goal)? {
        let Some([held, ours]) = hyp.known.prop.args_of(disjoint) else { continue };
        let Some(ty) = element_type(held).filter(|&ty| values(ty).is_none()) else { continue };
        for token in built_from(ty, hyp.known.prop) {
            let terms = [held, ours, token];
            let (known, [apart]) = super::rule(p, &goal, library::token_once, &terms)?;
            p.close(&apart, hyp.known.proof);
            goal.context.set_hyp(goal.context.fresh_name(Name::new("Htoken")), known);
        }
    }
    Ok(goal)
}

/// Refutes a branch by arithmetic, or by cases on a token: a variable newer than `first`.
fn solve_for_token(p: &mut Prover, goal: Goal, first: u32) -> Outcome {
    if p.proves(&goal, solvers::lia)? {
        return Ok(Vec::new());
    }
    let is_token =
        |var: &Var| var.index > first && var.ty != builtin().nat && var.ty.datatype().is_some();
    let token = goal.context.vars().find(is_token);
    let cases = match token {
        Some(token) if values(token.ty).is_some() => {
            finite::exhaust(p, goal, &|var| is_token(&var) && values(var.ty).is_some())?
        }
        Some(token) => pure::case_on_term(
            p,
            goal,
            Term::var(token),
            &Elimination::cases(&Branches::default()),
        )?,
        None => return by_arithmetic(p, goal),
    };
    let leaf = Tactic::new(by_arithmetic);
    p.each(cases, |p, case| {
        let case = pure::simpl(p, case, &Places::EVERYWHERE)?;
        solvers::by_tableau(p, &case, Logic::Sets, Some(&leaf)).map(|()| Vec::new())
    })
}

/// Proves the goal if the solver can.
pub(super) fn settles(p: &mut Prover, goal: &Goal) -> Result<bool> {
    Ok(p.attempt(|p| solve_protocol(p, goal.clone()))?.is_some())
}

/// Whether the solver proves `prop` from the pure hypotheses of `goal`.
pub(super) fn follows(p: &mut Prover, goal: &Goal, prop: Term) -> Result<bool> {
    let question = |p: &mut Prover| {
        let question = p.subgoal(&goal.context, prop);
        settles(p, &question)
    };
    p.undo_unless(question, |_| false)
}

/// Whether the solver proves that `prop` is false.
pub(super) fn refutes(p: &mut Prover, goal: &Goal, prop: Term) -> Result<bool> {
    follows(p, goal, Term::implies(prop, builtin().falsity.generic())?)
}

/// The states that others may reach from `start` while `tokens` are ours, as far as the solver
/// cannot rule them out. Each comes with the position of the one before it on a shortest path.
pub(super) fn reachable(
    p: &mut Prover,
    goal: &Goal,
    [system, start, tokens]: [Term; 3],
    states: &[Term],
) -> Result<Vec<(Term, usize)>> {
    let mut reached = vec![(start, 0)];
    let mut next = 0;
    while let Some(&(from, _)) = reached.get(next) {
        for &to in states {
            if reached.iter().any(|&(known, _)| known == to) {
                continue;
            }
            let step = super::applied(p, library::sts_prim_step, &[system, from, to])?;
            let held = super::applied(p, library::sts_tok, &[system, to])?;
            let free = super::applied(p, library::set_disjoint, &[held, tokens])?;
            let blocked = Term::implies(free, builtin().falsity.generic())?;
            if !follows(p, goal, Term::implies(step, blocked)?)? {
                reached.push((to, next));
            }
        }
        next += 1;
    }
    Ok(reached)
}

/// The members of `set`, if its type has few values and the solver can tell for each.
pub(super) fn members(p: &mut Prover, goal: &Goal, set: Term) -> Result<Option<Vec<Term>>> {
    let Some(candidates) = element_type(set).and_then(values) else { return Ok(None) };
    let mut members = Vec::new();
    for candidate in candidates {
        let is_member = super::applied(p, library::set_elem, &[candidate, set])?;
        if follows(p, goal, is_member)? {
            members.push(candidate);
        } else if !refutes(p, goal, is_member)? {
            return Ok(None);
        }
    }
    Ok(Some(members))
}

/// `set` as `{[ a; b ]}`, if [`members`] knows them, and otherwise simplified.
pub(super) fn spelled_out(p: &mut Prover, goal: &Goal, set: Term) -> Result<Term> {
    let Some(members) = members(p, goal, set)? else {
        return Ok(p.simplified(set)?.unwrap_or(set));
    };
    let mut union = None;
    for member in members {
        let one = super::applied(p, library::set_singleton, &[member])?;
        union = Some(
            union.map_or(Ok(one), |rest| super::applied(p, library::set_union, &[rest, one]))?,
        );
    }
    union.map_or_else(|| super::no_tokens(p, set.ty()), Ok)
}
