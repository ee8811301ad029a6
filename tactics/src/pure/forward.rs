//! Forward reasoning: adding facts to the context.

use irisrs_syntax::{Expr, Parser};

use super::apply::Use;
use super::patterns::{Pattern, pattern};
use super::{application, by_clause};
use crate::base::{Failure, Goal, Known, Outcome, Prover};
use crate::script::{Entry, Parsed, Tactic, run};

pub(super) const TACTICS: &[Entry] = &[
    Entry("assert", "`assert (H : P) by t`, `assert P as pattern`: proves P first", |parser| {
        assert(parser, false)
    }),
    Entry("enough", "as `assert`, with the two goals the other way round", |parser| {
        assert(parser, true)
    }),
    Entry(
        "have",
        "`have H : P by t`, `have pattern := lemma x`: ssreflect's `assert` and `pose proof`",
        have,
    ),
    Entry("cut", "`cut P`: proves `P → goal` and then P", |parser| {
        let expr = parser.expr(200)?;
        run(move |p, goal| {
            let (side, known) = p.claim(&goal, &expr)?;
            Ok(vec![p.revert_known(&goal, known)?, side])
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
                (Some(pattern), _) => p.use_pattern(goal, applied.known, pattern, None)?,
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

fn as_clause(parser: &mut Parser) -> irisrs_syntax::Result<Pattern> {
    if parser.eat("as") { pattern(parser) } else { Ok(Pattern::Any) }
}

/// Reads `(name separator`, if it comes next.
fn opens_with_name(parser: &mut Parser, separator: &str) -> Option<Pattern> {
    let mut ahead = parser.clone();
    let name = ahead.eat("(").then(|| ahead.ident().ok())??;
    ahead.eat(separator).then(|| *parser = ahead)?;
    Some(Pattern::Name(name))
}

fn pose(parser: &mut Parser) -> Parsed {
    if !parser.eat("proof") {
        return super::context::definition(parser, false);
    }
    if let Some(name) = opens_with_name(parser, ":=") {
        return posing(closed_by_bracket(parser)?, name);
    }
    posing(application(parser)?, as_clause(parser)?)
}

fn closed_by_bracket(parser: &mut Parser) -> irisrs_syntax::Result<Expr> {
    let expr = parser.expr(200)?;
    parser.expect(")").map(|()| expr)
}

fn posing(expr: Expr, pattern: Pattern) -> Parsed {
    run(move |p, goal| {
        let mut applied = p.proof(&goal.context, &expr)?;
        while applied.known.prop.as_implies().is_some_and(|(premise, _)| p.is_class(premise)) {
            p.open_next(&goal.context, &mut applied)?;
        }
        Ok([p.use_pattern(goal, applied.known, &pattern, None)?, p.settle(applied.premises)?]
            .concat())
    })
}

fn assert(parser: &mut Parser, reversed: bool) -> Parsed {
    if let Some(name) = opens_with_name(parser, ":=") {
        return posing(closed_by_bracket(parser)?, name);
    }
    let (expr, pattern) = match opens_with_name(parser, ":") {
        Some(name) => (closed_by_bracket(parser)?, name),
        None => (parser.expr(200)?, as_clause(parser)?),
    };
    let by = by_clause(parser)?;
    run(move |p, goal| p.assert(goal, &expr, &pattern, by.as_ref(), reversed))
}

fn have(parser: &mut Parser) -> Parsed {
    let pattern =
        if parser.peek(":") || parser.peek(":=") { Pattern::Any } else { pattern(parser)? };
    if parser.eat(":=") {
        return posing(application(parser)?, pattern);
    }
    parser.expect(":")?;
    let expr = parser.expr(200)?;
    let by = parser.peek("by").then(|| crate::script::simple_tactic(parser)).transpose()?;
    run(move |p, goal| p.assert(goal, &expr, &pattern, by.as_ref(), false))
}

impl Prover<'_> {
    /// A new goal for a proposition, and the fact that it will be.
    fn claim(&mut self, goal: &Goal, expr: &Expr) -> crate::base::Result<(Goal, Known)> {
        let prop = self.proposition(&goal.context, expr)?;
        let side = self.subgoal(&goal.context, prop);
        Ok((side.clone(), Known { prop, proof: side.hole }))
    }

    fn assert(
        &mut self,
        goal: Goal,
        expr: &Expr,
        pattern: &Pattern,
        by: Option<&Tactic>,
        reversed: bool,
    ) -> Outcome {
        let (side, known) = self.claim(&goal, expr)?;
        let mut parts = [vec![side], self.use_pattern(goal, known, pattern, None)?];
        if reversed {
            parts.reverse();
        }
        if let Some(by) = by {
            parts[0].drain(..).try_for_each(|goal| by.solve(self, goal))?;
        }
        Ok(parts.concat())
    }
}
