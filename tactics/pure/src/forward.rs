//! Forward reasoning: adding facts to the context.

use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Known, Outcome, Parsed, Prover, Result, Tactic, run,
};
use irisrs_syntax::{Expr, level};

use crate::apply::Use;
use crate::patterns::{Pattern, pattern};
use crate::{application, by_clause, context, patterns};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("assert", "`assert (H : P) by t`, `assert P as pattern`: proves P first", |parser| {
        read_assert(parser, false)
    }),
    Entry("enough", "as `assert`, with the two goals the other way round", |parser| {
        read_assert(parser, true)
    }),
    Entry(
        "have",
        "`have H : P by t`, `have pattern := lemma x`: ssreflect's `assert` and `pose proof`",
        have,
    ),
    Entry("cut", "`cut P`: proves `P → goal` and then P", |parser| {
        let expr = parser.expr(level::TERM)?;
        run(move |p, goal| {
            let (side, known) = claim(p, &goal, &expr)?;
            Ok(vec![context::revert_known(p, &goal, known)?, side])
        })
    }),
    Entry(
        "pose",
        "`pose proof (lemma x) as pattern`: adds a fact; `pose (x := t)` names a term",
        pose,
    ),
    Entry("epose", "the same as `pose`", pose),
    Entry("specialize", "`specialize (H x H')`: gives a hypothesis arguments", |parser| {
        let used = Use::read(parser)?;
        let pattern = parser.eat("as").then(|| pattern(parser)).transpose()?;
        run(move |p, mut goal| {
            let applied = used.applied(p, &goal.context)?;
            let hyp =
                used.head.spine().0.as_ident().filter(|name| goal.context.hyp(name.name).is_some());
            let goals = match (&pattern, hyp) {
                (Some(pattern), _) => patterns::use_pattern(p, goal, applied.known, pattern, None)?,
                (None, Some(name)) => {
                    goal.context.set_hyp(name.name, applied.known);
                    vec![goal]
                }
                (None, None) => {
                    return Err(Failure::new("this is no hypothesis").hint("use `pose proof`"));
                }
            };
            Ok([goals, p.settle(applied.premises)?].concat())
        })
    }),
];

fn as_clause(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Pattern> {
    if parser.eat("as") { pattern(parser) } else { Ok(Pattern::Any) }
}

/// Reads `(name separator`, if it comes next.
fn opens_with_name(parser: &mut dyn Cursor, separator: &str) -> Option<Pattern> {
    let start = parser.mark();
    if parser.eat("(")
        && let Ok(name) = parser.ident()
        && parser.eat(separator)
    {
        return Some(Pattern::Name(name));
    }
    parser.rewind(start);
    None
}

fn pose(parser: &mut dyn Cursor) -> Parsed {
    if !parser.eat("proof") {
        return context::definition(parser, false);
    }
    if let Some(name) = opens_with_name(parser, ":=") {
        return posing(closed_by_bracket(parser)?, name);
    }
    posing(application(parser)?, as_clause(parser)?)
}

fn closed_by_bracket(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Expr> {
    let expr = parser.expr(level::TERM)?;
    parser.expect(")").map(|()| expr)
}

fn posing(expr: Expr, pattern: Pattern) -> Parsed {
    run(move |p, goal| {
        let mut applied = p.proof(&goal.context, &expr)?;
        while applied.known.prop.as_implies().is_some_and(|(premise, _)| p.is_class(premise)) {
            p.open_next(&goal.context, &mut applied)?;
        }
        Ok([
            patterns::use_pattern(p, goal, applied.known, &pattern, None)?,
            p.settle(applied.premises)?,
        ]
        .concat())
    })
}

fn read_assert(parser: &mut dyn Cursor, reversed: bool) -> Parsed {
    if let Some(name) = opens_with_name(parser, ":=") {
        return posing(closed_by_bracket(parser)?, name);
    }
    let (expr, pattern) = match opens_with_name(parser, ":") {
        Some(name) => (closed_by_bracket(parser)?, name),
        None => (parser.expr(level::TERM)?, as_clause(parser)?),
    };
    let by = by_clause(parser)?;
    run(move |p, goal| assert(p, goal, &expr, &pattern, by.as_ref(), reversed))
}

fn have(parser: &mut dyn Cursor) -> Parsed {
    let pattern =
        if parser.peek(":") || parser.peek(":=") { Pattern::Any } else { pattern(parser)? };
    if parser.eat(":=") {
        return posing(application(parser)?, pattern);
    }
    parser.expect(":")?;
    let expr = parser.expr(level::TERM)?;
    let by = parser.peek("by").then(|| parser.simple_tactic()).transpose()?;
    run(move |p, goal| assert(p, goal, &expr, &pattern, by.as_ref(), false))
}

/// A new goal for a proposition, and the fact that it will be.
fn claim(p: &mut Prover, goal: &Goal, expr: &Expr) -> Result<(Goal, Known)> {
    let prop = p.proposition(&goal.context, expr)?;
    let side = p.subgoal(&goal.context, prop);
    Ok((side.clone(), Known { prop, proof: side.hole }))
}

fn assert(
    p: &mut Prover,
    goal: Goal,
    expr: &Expr,
    pattern: &Pattern,
    by: Option<&Tactic>,
    reversed: bool,
) -> Outcome {
    let (side, known) = claim(p, &goal, expr)?;
    let mut parts = [vec![side], patterns::use_pattern(p, goal, known, pattern, None)?];
    if reversed {
        parts.reverse();
    }
    if let Some(by) = by {
        parts[0].drain(..).try_for_each(|goal| by.solve(p, goal))?;
    }
    Ok(parts.concat())
}
