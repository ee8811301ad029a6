//! Introduction patterns: how a script names, splits or uses what it introduces.

use std::sync::Arc;

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Name, Term, View};
use irisrs_prover::{Cursor, Failure, Goal, Known, Outcome, Prover, Result, Step};
use irisrs_syntax::{Error, ErrorKind, Expr, Ident, Span, level};

use crate::cases::{Branches, Elimination};
use crate::place::Places;
use crate::ssreflect::Intros;
use crate::{apply, auto, cases, context, equality, naming, reduce, rewrite};

/// What to do with a variable or a premise that is introduced.
#[derive(Clone)]
pub enum Pattern {
    /// A name for it.
    Name(Ident),
    /// `?`: a name is chosen.
    Any,
    /// `_`.
    Drop,
    /// `[a b | c]`, `(a, b)`, `(a & b & c)`.
    Cases(Branches),
    /// `->`, or `<-` if the flag is set.
    Rewrite(bool, Span),
    /// `[= a b]`.
    Inject(Vec<Pattern>, Span),
    /// `pattern%lemma`.
    View(Box<Pattern>, Expr),
    /// `*`, or `**` if the flag is set: all leading variables, and with `**` the premises too.
    All(bool),
    /// `//`.
    Done,
    /// `/=`.
    Simpl,
    /// What ssreflect does with it as the first premise of the goal.
    Ssreflect(Arc<Intros>),
}

pub(crate) const MAX_NESTING: usize = 500;

/// The patterns that come next, if any.
pub fn patterns(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Vec<Pattern>> {
    sequence(parser, 0)
}

/// Reads one pattern.
pub fn pattern(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Pattern> {
    nested(parser, 0)
}

/// `as [… | …]`, if it comes next.
pub fn branches(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Branches> {
    if !parser.eat("as") || parser.skip_unknown() {
        return Ok(Branches::default());
    }
    let expected = parser.error("a pattern in brackets");
    match pattern(parser)? {
        Pattern::Cases(branches) => Ok(branches),
        _ => Err(expected),
    }
}

/// Reads `//`, if it comes next. Of `//=` it leaves `/=`.
pub(crate) fn eat_done(parser: &mut dyn Cursor) -> bool {
    parser.eat(if parser.peek("//=") { "/" } else { "//" })
}

fn sequence(parser: &mut dyn Cursor, depth: usize) -> irisrs_syntax::Result<Vec<Pattern>> {
    let starts = ["?", "_", "[", "(", "->", "<-", "*", "//", "/="];
    let mut patterns = Vec::new();
    while parser.at_ident() || starts.iter().any(|start| parser.peek(start)) {
        patterns.push(nested(parser, depth)?);
    }
    Ok(patterns)
}

fn nested(parser: &mut dyn Cursor, depth: usize) -> irisrs_syntax::Result<Pattern> {
    let start = parser.pos();
    if depth > MAX_NESTING {
        return Err(Error::new(
            ErrorKind::Limit,
            parser.span_from(start),
            format!("patterns may nest {MAX_NESTING} deep"),
        ));
    }
    let simple = [
        ("?", Pattern::Any),
        ("_", Pattern::Drop),
        ("**", Pattern::All(true)),
        ("*", Pattern::All(false)),
        ("/=", Pattern::Simpl),
    ];
    let pattern = if eat_done(parser) {
        Pattern::Done
    } else if let Some((_, pattern)) = simple.into_iter().find(|(token, _)| parser.eat(token)) {
        pattern
    } else if let Some(backwards) =
        [("->", false), ("<-", true)].into_iter().find(|(token, _)| parser.eat(token))
    {
        Pattern::Rewrite(backwards.1, parser.span_from(start))
    } else if parser.eat("[=") {
        let equations = sequence(parser, depth + 1)?;
        parser.expect("]")?;
        Pattern::Inject(equations, parser.span_from(start))
    } else if parser.eat("[") {
        let mut cases = vec![sequence(parser, depth + 1)?];
        while parser.eat("|") {
            cases.push(sequence(parser, depth + 1)?);
        }
        parser.expect("]")?;
        Pattern::Cases(Branches::new(cases, parser.span_from(start)))
    } else if parser.eat("(") {
        let mut parts = Vec::new();
        while !parser.peek(")") && (parts.is_empty() || parser.eat(",") || parser.eat("&")) {
            parts.push(nested(parser, depth + 1)?);
        }
        parser.expect(")")?;
        match <[Pattern; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => Pattern::Cases(Branches::new(vec![parts], parser.span_from(start))),
        }
    } else {
        Pattern::Name(parser.ident().map_err(|_| parser.error("a name or a pattern"))?)
    };
    let mut views = Vec::new();
    while depth + views.len() < MAX_NESTING && parser.eat("%") {
        views.push(if parser.peek("(") {
            parser.expr(level::ATOM)?
        } else {
            parser.global_name()?
        });
    }
    // The first view is applied first.
    Ok(views.into_iter().rev().fold(pattern, |inner, lemma| Pattern::View(Box::new(inner), lemma)))
}

pub(crate) fn intro_patterns(p: &mut Prover, goal: Goal, patterns: &[Pattern]) -> Outcome {
    let (goal, done) = intro_names(p, goal, patterns.iter())?;
    (done..patterns.len()).try_fold(vec![goal], |goals, at| {
        p.each(goals, |p, goal| intro_before(p, goal, &patterns[at], None, &patterns[at + 1..]))
    })
}

/// As [`intro_pattern`], and chooses no name that the patterns `later` give.
pub(crate) fn intro_before<'p>(
    p: &mut Prover,
    goal: Goal,
    pattern: &Pattern,
    default: Option<Name>,
    later: impl IntoIterator<Item = &'p Pattern>,
) -> Outcome {
    if let Pattern::Name(_) = pattern {
        return intro_pattern(p, goal, pattern, default);
    }
    naming::sparing(p, goal, later, |p, goal| intro_pattern(p, goal, pattern, default))
}

/// Opens the leading `∀`s in one pass over the goal, as far as `patterns` gives them plain
/// names. Tells how many those were.
pub fn intro_names<'p>(
    p: &mut Prover,
    goal: Goal,
    patterns: impl Iterator<Item = &'p Pattern>,
) -> Result<(Goal, usize)> {
    let mut goal = p.refresh(goal)?;
    let mut vars = Vec::new();
    let mut body = goal.target;
    for pattern in patterns {
        let (Pattern::Name(ident), Some(View::Lam(_, ty, inner))) =
            (pattern, body.as_forall().map(Term::view))
        else {
            break;
        };
        let var = p.fresh_var(unused(&goal, *ident)?, ty);
        goal.context.add_var(var);
        vars.push(var);
        body = inner;
    }
    if vars.is_empty() {
        return Ok((goal, 0));
    }
    let terms: Vec<Term> = vars.iter().map(|&var| Term::var(var)).collect();
    let general = |p: &mut Prover, body| Ok(p.step(Step::ForallIntro(vars, body)));
    Ok((p.reduce(&goal, goal.target.specialize(&terms)?, general)?, terms.len()))
}

/// Introduces one variable or premise. `default` is the name that `?` would like.
pub fn intro_pattern(
    p: &mut Prover,
    goal: Goal,
    pattern: &Pattern,
    default: Option<Name>,
) -> Outcome {
    match pattern {
        Pattern::All(premises) => return Ok(vec![context::intro_all(p, goal, *premises)?]),
        Pattern::Done => return auto::try_done(p, goal),
        Pattern::Ssreflect(intros) => return intros.run(p, goal),
        Pattern::Simpl => {
            return Ok(vec![reduce::simpl(p, goal, &Places::TARGET)?]);
        }
        _ => {}
    }
    if let Some(goal) = crate::lets::intro_let(p, &goal, pattern)? {
        return Ok(vec![goal]);
    }
    let goal = context::expose_product(p, &goal)?;
    if goal.target.as_forall().is_none() {
        let (goal, known) = context::intro_premise(p, &goal)?;
        return deep(|| use_pattern(p, goal, known, pattern, default));
    }
    let name = match pattern {
        Pattern::Name(ident) => Some(unused(&goal, *ident)?),
        _ => default.map(|name| goal.context.fresh_name(name)),
    };
    let (mut goal, var) = context::intro_var(p, &goal, name)?;
    match pattern {
        Pattern::Name(_) | Pattern::Any => {}
        Pattern::Drop if goal.target.has_free(var) => {}
        Pattern::Drop => goal.context.remove(var.name),
        Pattern::Cases(branches) => {
            return deep(|| {
                cases::case_on_term(p, goal, Term::var(var), &Elimination::cases(branches))
            });
        }
        _ => {
            return Err(p.failure(
                "{} is a variable, so it takes a name or a case pattern",
                &[Term::var(var)],
            ));
        }
    }
    Ok(vec![goal])
}

/// The name, which must not be taken.
pub(crate) fn unused(goal: &Goal, name: Ident) -> Result<Name> {
    if goal.context.contains(name.name) {
        return Err(Failure::new(format!("`{}` is already used", name.name)).at(name.span));
    }
    Ok(name.name)
}

/// Does with a fact what `pattern` says.
pub fn use_pattern(
    p: &mut Prover,
    mut goal: Goal,
    known: Known,
    pattern: &Pattern,
    default: Option<Name>,
) -> Outcome {
    match pattern {
        Pattern::Name(ident) => goal.context.set_hyp(unused(&goal, *ident)?, known),
        Pattern::Any | Pattern::All(_) | Pattern::Done | Pattern::Simpl => {
            goal.context
                .set_hyp(goal.context.fresh_name(default.unwrap_or_else(|| Name::new("H"))), known);
        }
        Pattern::Drop => {}
        Pattern::Ssreflect(intros) => {
            let goal = context::revert_known(p, &goal, known)?;
            return intros.run(p, goal);
        }
        Pattern::Cases(branches) => {
            return cases::case_on_fact(p, goal, known, &Elimination::cases(branches));
        }
        Pattern::Rewrite(backwards, span) => {
            return rewrite_by_pattern(p, goal, known, *backwards)
                .map_err(|failure| failure.at(*span));
        }
        Pattern::Inject(patterns, span) => {
            return equality::inject_as(p, goal, known, patterns).map_err(|f| f.at(*span));
        }
        Pattern::View(inner, lemma) => {
            let lemma_applied = p.proof(&goal.context, lemma)?;
            let result = apply::apply_to(p, &goal.context, lemma_applied, known)
                .map_err(|f| f.at(lemma.span))?;
            let mut goals = use_pattern(p, goal, result.known, inner, default)?;
            goals.extend(p.settle(result.premises)?);
            return Ok(goals);
        }
    }
    Ok(vec![goal])
}

/// `->` and `<-`: substitutes a variable, and rewrites the goal with any other equation.
fn rewrite_by_pattern(p: &mut Prover, goal: Goal, known: Known, backwards: bool) -> Outcome {
    if let Some((equation, _)) = p.view_known(known, Term::as_eq)? {
        let equation = if backwards { p.flip(equation)? } else { equation };
        if let Some(goal) = equality::substitute(p, &goal, equation)? {
            return Ok(vec![goal]);
        }
    }
    rewrite::rewrite_known_in_target(p, goal, known, backwards, &[])
}
