//! Simplifies what a pure step leaves, in time that does not grow with the rest of a long program.
//!
//! The rest is cut off, and a variable stands for it while the front is simplified. If a substitution
//! is then still waiting at the cut, a rule of the database `wp_unused` may show that it changes
//! nothing. Such a rule asks for a summary of the rest, its free names, and summaries are remembered.

use std::sync::Arc;

use hashbrown::HashMap;
use irisrs_kernel::{Const, Name, Origin, Term, Theorem, Var, View, compute};
use irisrs_prover::{
    Applied, Goal, Pf, Prover, Result, Step, Transparency, abstract_term, conclusion_of,
    head_const, right_side, transitive,
};
use irisrs_pure as pure;
use irisrs_syntax::Fact;

use crate::focus;

/// A term of fewer nodes is simplified as a whole, and a summary of more is given up.
const LARGE: u16 = 400;

/// The position of the largest argument, and that argument.
fn largest_part(term: Term) -> Option<(usize, Term)> {
    term.spine().1.into_iter().enumerate().max_by_key(|(_, part)| part.size())
}

/// `term` with `part` for its argument at `position`.
fn with_part(term: Term, position: usize, part: Term) -> Result<Term> {
    let (head, mut args) = term.spine();
    args[position] = part;
    Ok(head.apply(&args)?)
}

/// `term` with `hole` for a large expression at least `depth` levels down, and that expression.
fn cut(term: Term, depth: usize, hole: Var) -> Result<Option<(Term, Term)>> {
    let mut path = Vec::new();
    let mut rest = term;
    while path.len() < depth || rest.ty() != hole.ty || rest.as_constructor().is_none() {
        irisrs_kernel::budget::spend(1)?;
        let Some((position, part)) = largest_part(rest).filter(|(_, part)| part.size() >= LARGE)
        else {
            return Ok(None);
        };
        path.push((rest, position));
        rest = part;
    }
    let rebuild = |inner, (outer, position)| with_part(outer, position, inner);
    Ok(Some((path.into_iter().rev().try_fold(Term::var(hole), rebuild)?, rest)))
}

/// The theorem with `rest` for `hole`.
fn filled(theorem: &Theorem, hole: Var, rest: Term) -> Result<Theorem> {
    Ok(theorem.forall_intro(&[hole])?.forall_elim(&[rest])?)
}

/// `⊢ term = its value`, where only recursive functions are unfolded.
fn by_recursion(term: Term) -> Result<Theorem> {
    Ok(compute(term, &|constant: Const, _| matches!(constant.origin(), Origin::Recursive(_)))?)
}

/// What `result` simplifies to, and the proof that they are equal, unless it is simple.
pub(crate) fn reduct(p: &mut Prover, goal: &Goal, result: Term) -> Result<Option<(Term, Pf)>> {
    let hole = p.fresh_var(Name::new("rest"), result.ty());
    let mut depth = 6;
    while !result.has_meta()
        && let Some(parts) = cut(result, depth, hole)?
    {
        if let Some(simple) = p.search(|p| simplify_front(p, goal, parts, hole))? {
            return Ok(Some(simple));
        }
        depth *= 4;
    }
    Ok(simplify_code(p, result)?.map(|equation| (right_side(&equation), p.theorem(equation).proof)))
}

/// `simpl`, which also unfolds the abbreviations of code that a substitution is stuck at.
fn simplify_code(p: &mut Prover, code: Term) -> Result<Option<Theorem>> {
    let substitution =
        |fact: &Arc<Fact>| head_const(conclusion_of(fact.theorem.conclusion()).as_eq()?.0);
    let substitutions: Vec<Const> =
        p.env.hints.lemmas("wp_unused").filter_map(substitution).collect();
    let mut unfolded = Vec::new();
    loop {
        let Some(equation) = p.simpl_unfolding(code, &unfolded)? else { return Ok(None) };
        let stuck_at = |part: Term| {
            let View::App(_, last) = part.view() else { return None };
            let waits = last.ty() == part.ty() && substitutions.contains(&head_const(part)?);
            head_const(last).filter(|&name| waits && p.is_transparent(Transparency::All, name))
        };
        let before = unfolded.len();
        for name in right_side(&equation).subterms(|_| true).filter_map(stuck_at) {
            if !unfolded.contains(&name) {
                unfolded.push(name);
            }
        }
        if unfolded.len() == before {
            return Ok(Some(equation));
        }
    }
}

/// Simplifies `front`, with `rest` for `hole`, if that needs no look into `rest`.
fn simplify_front(
    p: &mut Prover,
    goal: &Goal,
    (front, rest): (Term, Term),
    hole: Var,
) -> Result<Option<(Term, Pf)>> {
    let equation = simplify_code(p, front)?.map_or_else(|| Theorem::refl(front), Ok)?;
    let mut front = right_side(&equation);
    let mut proof = p.theorem(filled(&equation, hole, rest)?).proof;
    let fill = |term: Term| term.substitute(&[(hole, rest)]);
    loop {
        let waits = |part: &Term| {
            part.ty().as_fun().is_none()
                && part.as_constructor().is_none()
                && part.spine().1.iter().any(|arg| arg.has_free(hole))
        };
        // The last one is innermost.
        let Some(waiting) = front.subterms(Term::has_vars).filter(waits).last() else {
            return Ok(Some((fill(front)?, proof)));
        };
        if waiting.loose() > 0 || waiting.spine().1.last() != Some(&Term::var(hole)) {
            return Ok(None);
        }
        let Some(unchanged) = unchanged(p, goal, fill(waiting)?, rest)? else {
            return Ok(None);
        };
        let around = abstract_term(p, waiting, front)?;
        let same = p.step(Step::Refl(fill(around)?));
        let within = p.step(Step::Congruence(same, unchanged));
        proof = p.step(Step::Transitivity(proof, within));
        front = around.app(Term::var(hole))?;
    }
}

/// Proves `term = rest` by a rule `summary e = s → side condition → f … e = e`.
fn unchanged(p: &mut Prover, goal: &Goal, term: Term, rest: Term) -> Result<Option<Pf>> {
    let left_side = |prop: Term| prop.as_eq().map(|(left, _)| (left, left));
    focus::find_rule(
        p,
        goal,
        "wp_unused",
        (term, term),
        left_side,
        |p, Applied { known, premises }| {
            let [summarised, condition] = &premises[..] else { return Ok(None) };
            let Some((asked, _)) = p.resolve(summarised.target)?.as_eq() else {
                return Ok(None);
            };
            let (function, args) = asked.spine();
            let gives_rest = p.resolve(known.prop)?.as_eq().is_some_and(|(_, right)| right == rest);
            if args != [rest] || !gives_rest {
                return Ok(None);
            }
            let Some(summary) = summary(p, function, rest)? else { return Ok(None) };
            let summary = p.theorem(summary);
            if !p.unify(summarised.target, summary.prop)? {
                return Ok(None);
            }
            p.close(summarised, summary.proof);
            let condition = p.refresh(condition.clone())?;
            Ok(pure::evident(p, &condition)?.then_some(known.proof))
        },
    )
}

/// What some functions of long programs evaluate to, unless that is large too.
#[derive(Clone, Default)]
struct Summaries(HashMap<Term, Option<Theorem>>);

/// `⊢ function expr = its value`, from the same for the largest part of `expr`, and so on.
fn summary(p: &mut Prover, function: Term, mut expr: Term) -> Result<Option<Theorem>> {
    let mut path = Vec::new();
    let mut known = loop {
        if let Some(known) = p.store.memo::<Summaries>().0.get(&function.app(expr)?) {
            break known.clone();
        }
        let goes_on = |(_, part): &(usize, Term)| part.ty() == expr.ty() && part.size() >= LARGE;
        match largest_part(expr).filter(goes_on) {
            Some((position, part)) => path.push((std::mem::replace(&mut expr, part), position)),
            None => break Some(by_recursion(function.app(expr)?)?),
        }
    };
    let hole = p.fresh_var(Name::new("rest"), expr.ty());
    let unknown = function.app(Term::var(hole))?;
    for (outer, position) in path.into_iter().rev() {
        if let Some(inner) = known.take().filter(|inner| right_side(inner).size() < LARGE) {
            let step = by_recursion(function.app(with_part(outer, position, Term::var(hole))?)?)?;
            let around = abstract_term(p, unknown, right_side(&step))?;
            if !around.has_free(hole) {
                let within = Theorem::refl(around)?.congruence(&inner)?;
                let value = transitive(&within, &by_recursion(right_side(&within))?)?;
                known = Some(transitive(&filled(&step, hole, expr)?, &value)?);
            }
        }
        p.store.memo::<Summaries>().0.insert(function.app(outer)?, known.clone());
        expr = outer;
    }
    Ok(known)
}
