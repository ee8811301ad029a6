//! Forward reasoning: adding facts to the context.

use std::sync::Arc;

use irisrs_kernel::Term;
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Known, Outcome, Parsed, Prover, Result, Step, Tactic, run,
};
use irisrs_syntax::{Expr, Ident, elaborate_type, level};

use crate::apply::Use;
use crate::patterns::{Pattern, pattern};
use crate::ssreflect::Intros;
use crate::{application, apply, by_clause, commas, context, names, patterns};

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
        |parser| have(parser, false),
    ),
    Entry("suff", "`suff H : P by t`: as `have`, and proves P last", |parser| have(parser, true)),
    Entry("suffices", "the same as `suff`", |parser| have(parser, true)),
    Entry("eassert", "the same as `assert`", |parser| read_assert(parser, false)),
    Entry("eenough", "the same as `enough`", |parser| read_assert(parser, true)),
    Entry("opose", "`opose proof (lemma _ _) as H`: each `_` for a premise is a goal", |parser| {
        parser.expect("proof")?;
        open_fact(parser, false)
    }),
    Entry("ospecialize", "`ospecialize (H _ _)`: each `_` for a premise is a goal", |parser| {
        open_fact(parser, true)
    }),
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
    let each = commas(parser, |parser| posing(application(parser)?, as_clause(parser)?))?;
    run(move |p, goal| {
        each.iter().try_fold(vec![goal], |goals, pose| p.each(goals, |p, goal| pose.run(p, goal)))
    })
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
    run(move |p, goal| {
        let claimed = claim(p, &goal, &expr)?;
        assert(p, goal, claimed, &pattern, by.as_ref(), reversed)
    })
}

/// Reads what `have` and `suff` do with their fact.
fn ssreflect_pattern(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Pattern> {
    let at_colon = |parser: &dyn Cursor| parser.peek(":") || parser.peek(":=");
    if !parser.edition().follows_ssreflect() {
        let start = parser.mark();
        let plain = if at_colon(parser) { Ok(Pattern::Any) } else { pattern(parser) };
        if plain.is_ok() && at_colon(parser) {
            return plain;
        }
        parser.rewind(start);
    }
    Ok(Pattern::Ssreflect(Arc::new(Intros::before_binders(parser)?)))
}

/// A variable of `have H x (y : nat) : P`, with its type if that is written.
type Binder = (Ident, Option<Expr>);

fn binders(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Vec<Binder>> {
    let mut binders = Vec::new();
    loop {
        binders.extend(names(parser).into_iter().map(|name| (name, None)));
        if !parser.eat("(") {
            return Ok(binders);
        }
        let group = names(parser);
        parser.expect(":")?;
        let ty = closed_by_bracket(parser)?;
        binders.extend(group.into_iter().map(|name| (name, Some(ty.clone()))));
    }
}

fn have(parser: &mut dyn Cursor, reversed: bool) -> Parsed {
    let pattern = if reversed {
        Pattern::Ssreflect(Arc::new(Intros::before_binders(parser)?))
    } else {
        ssreflect_pattern(parser)?
    };
    if !reversed && parser.eat(":=") {
        return posing(application(parser)?, pattern);
    }
    let binders = binders(parser)?;
    parser.expect(":")?;
    let expr = parser.expr(level::TERM)?;
    let by = if parser.eat(":=") {
        Some(apply::plain_exact(parser)?)
    } else {
        parser.peek("by").then(|| parser.simple_tactic()).transpose()?
    };
    run(move |p, goal| {
        let claimed = general_claim(p, &goal, &binders, &expr)?;
        assert(p, goal, claimed, &pattern, by.as_ref(), reversed)
    })
}

/// A new goal for a proposition about new variables, and the fact that it holds of all their values.
fn general_claim(
    p: &mut Prover,
    goal: &Goal,
    binders: &[Binder],
    expr: &Expr,
) -> Result<(Goal, Known)> {
    let mut inner = goal.clone();
    let mut vars = Vec::new();
    for (name, ty) in binders {
        let ty = match ty {
            Some(ty) => elaborate_type(p.env.scope, &inner.context, &mut p.store.types, ty)?,
            None => p.store.types.fresh(false),
        };
        let var = p.fresh_var(patterns::unused(&inner, *name)?, ty);
        inner.context.add_var(var);
        vars.push(var);
    }
    let (mut side, known) = claim(p, &inner, expr)?;
    if vars.is_empty() {
        return Ok((side, known));
    }
    for var in &mut vars {
        var.ty = p.store.types.resolve(var.ty);
        side.context.add_var(*var);
    }
    let prop = Term::forall(&vars, known.prop)?;
    Ok((side, Known { prop, proof: p.step(Step::ForallIntro(vars, known.proof)) }))
}

/// std++'s `opose proof` and `ospecialize`, whose premises come first. After `*`, all premises of
/// the fact become goals.
fn open_fact(parser: &mut dyn Cursor, specializes: bool) -> Parsed {
    let opens_all = parser.eat("*");
    let expr = application(parser)?;
    let pattern = as_clause(parser)?;
    run(move |p, mut goal| {
        let mut applied = p.proof(&goal.context, &expr)?;
        if opens_all {
            applied = p.open_all(&goal.context, applied)?;
        }
        let goals = match expr.spine().0.as_ident().filter(|_| specializes) {
            Some(name) => {
                goal.context.set_hyp(p.hyp(&goal, name)?.name, applied.known);
                vec![goal]
            }
            None => patterns::use_pattern(p, goal, applied.known, &pattern, None)?,
        };
        Ok([p.settle(applied.premises)?, goals].concat())
    })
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
    (side, known): (Goal, Known),
    pattern: &Pattern,
    by: Option<&Tactic>,
    reversed: bool,
) -> Outcome {
    let mut parts = [vec![side], patterns::use_pattern(p, goal, known, pattern, None)?];
    if reversed {
        parts.reverse();
    }
    if let Some(by) = by {
        parts[0].drain(..).try_for_each(|goal| by.solve(p, goal))?;
    }
    Ok(parts.concat())
}
