//! Tactics that only ask something of a term, and fail if the answer is no.

use irisrs_kernel::Term;
use irisrs_prover::{Cursor, Entry, Parsed, Prover, Result, Transparency, run};
use irisrs_syntax::level;

pub(crate) const TACTICS: &[Entry] = &[
    Entry("is_var", "`is_var t`: fails unless t is a variable or a hypothesis", |parser| {
        ask(parser, true, "{} is no variable", |term| term.as_var().is_some_and(|var| !var.meta))
    }),
    Entry("is_evar", "`is_evar t`: fails unless t is a unification variable", |parser| {
        ask(parser, false, "{} is no unification variable", Prover::is_flexible)
    }),
    Entry("has_evar", "`has_evar t`: fails unless t has a unification variable", |parser| {
        let has_one = |term: Term| term.subterms(Term::has_meta).any(Prover::is_flexible);
        ask(parser, false, "{} has no unification variable", has_one)
    }),
    Entry("is_const", "`is_const t`: fails unless t is a constant", |parser| {
        ask(parser, false, "{} is no constant", |term| term.as_const().is_some())
    }),
    Entry("constr_eq", "`constr_eq t u`: fails unless they are the same term", |parser| {
        compare(parser, "{} and {} are not the same", |p, a, b| {
            let settled = |term: Term| !term.subterms(Term::has_meta).any(Prover::is_flexible);
            // Only the types that are still open may be filled in.
            Ok(a == b || (settled(a) && settled(b) && p.unify_with(Transparency::None, a, b)?))
        })
    }),
    Entry("unify", "`unify t u`: makes them convertible, or fails", |parser| {
        compare(parser, "{} and {} do not unify", |p, a, b| p.unify(a, b))
    }),
];

fn ask(
    parser: &mut dyn Cursor,
    holds_of_hypotheses: bool,
    complaint: &'static str,
    holds: fn(Term) -> bool,
) -> Parsed {
    let expr = parser.expr(level::ATOM)?;
    run(move |p, goal| {
        let hypothesis = expr.as_ident().and_then(|name| goal.context.hyp(name.name));
        if holds_of_hypotheses && hypothesis.is_some() {
            return Ok(vec![goal]);
        }
        let term = p.term(&goal.context, &expr, None)?;
        if holds(term) { Ok(vec![goal]) } else { Err(p.failure(complaint, &[term])) }
    })
}

fn compare(
    parser: &mut dyn Cursor,
    complaint: &'static str,
    agree: fn(&mut Prover, Term, Term) -> Result<bool>,
) -> Parsed {
    let first = parser.expr(level::ATOM)?;
    let second = parser.expr(level::ATOM)?;
    run(move |p, goal| {
        let a = p.term(&goal.context, &first, None)?;
        let b = p.term(&goal.context, &second, Some(a.ty()))?;
        let a = p.resolve(a)?;
        if agree(p, a, b)? { Ok(vec![goal]) } else { Err(p.failure(complaint, &[a, b])) }
    })
}
