//! Introduction patterns: how a script names, splits or uses what it introduces.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Name, Term, View};
use irisrs_syntax::{Error, ErrorKind, Expr, Ident, Parser, Span};

use super::place::Places;
use super::{Branches, Elimination};
use crate::base::{Failure, Goal, Known, Outcome, Prover, Result, Step};
use crate::script::{Parsed, run};

#[derive(Clone)]
pub(crate) enum Pattern {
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
}

const MAX_NESTING: usize = 500;

/// The patterns that come next, if any.
pub(crate) fn patterns(parser: &mut Parser) -> irisrs_syntax::Result<Vec<Pattern>> {
    sequence(parser, 0)
}

pub(crate) fn pattern(parser: &mut Parser) -> irisrs_syntax::Result<Pattern> {
    nested(parser, 0)
}

/// `as [… | …]`, if it comes next.
pub(crate) fn branches(parser: &mut Parser) -> irisrs_syntax::Result<Branches> {
    if !parser.eat("as") {
        return Ok(Branches::default());
    }
    let expected = parser.error("a pattern in brackets");
    match pattern(parser)? {
        Pattern::Cases(branches) => Ok(branches),
        _ => Err(expected),
    }
}

/// The patterns after ssreflect's `=>`.
pub(crate) fn ssreflect_intros(parser: &mut Parser) -> Parsed {
    let patterns = patterns(parser)?;
    run(move |p, goal| p.intro_patterns(goal, &patterns))
}

fn sequence(parser: &mut Parser, depth: usize) -> irisrs_syntax::Result<Vec<Pattern>> {
    let starts = ["?", "_", "[", "(", "->", "<-", "*", "//", "/="];
    let mut patterns = Vec::new();
    while parser.peek_ident().is_some() || starts.iter().any(|start| parser.peek(start)) {
        patterns.push(nested(parser, depth)?);
    }
    Ok(patterns)
}

fn nested(parser: &mut Parser, depth: usize) -> irisrs_syntax::Result<Pattern> {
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
    ];
    let actions = [("//", Pattern::Done), ("/=", Pattern::Simpl)];
    let pattern = if let Some((_, pattern)) =
        simple.into_iter().chain(actions).find(|(token, _)| parser.eat(token))
    {
        if matches!(pattern, Pattern::Done) && parser.rest().starts_with('=') {
            parser.reset(start + 1);
        }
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
        views.push(if parser.peek("(") { parser.expr(0)? } else { parser.ident()?.into() });
    }
    // The first view is applied first.
    Ok(views.into_iter().rev().fold(pattern, |inner, lemma| Pattern::View(Box::new(inner), lemma)))
}

impl Prover<'_> {
    pub(crate) fn intro_patterns(&mut self, goal: Goal, patterns: &[Pattern]) -> Outcome {
        let (goal, done) = self.intro_names(goal, patterns.iter())?;
        patterns[done..].iter().try_fold(vec![goal], |goals, pattern| {
            self.each(goals, |p, goal| p.intro_pattern(goal, pattern, None))
        })
    }

    /// Opens the leading `∀`s in one pass over the goal, as far as `patterns` gives them plain
    /// names. Tells how many those were.
    pub(crate) fn intro_names<'p>(
        &mut self,
        goal: Goal,
        patterns: impl Iterator<Item = &'p Pattern>,
    ) -> Result<(Goal, usize)> {
        let (mut goal, mut vars) = (self.refresh(goal)?, Vec::new());
        let mut body = goal.target;
        for pattern in patterns {
            let (Pattern::Name(ident), Some(View::Lam(_, ty, inner))) =
                (pattern, body.as_forall().map(Term::view))
            else {
                break;
            };
            let var = self.fresh_var(self.unused(&goal, *ident)?, ty);
            goal.context.add_var(var);
            vars.push(var);
            body = inner;
        }
        if vars.is_empty() {
            return Ok((goal, 0));
        }
        let terms: Vec<Term> = vars.iter().map(|&var| Term::var(var)).collect();
        let general = |p: &mut Self, body| Ok(p.step(Step::ForallIntro(vars, body)));
        Ok((self.reduce(&goal, goal.target.specialize(&terms)?, general)?, terms.len()))
    }

    /// Introduces one variable or premise. `default` is the name that `?` would like.
    pub(crate) fn intro_pattern(
        &mut self,
        goal: Goal,
        pattern: &Pattern,
        default: Option<Name>,
    ) -> Outcome {
        match pattern {
            Pattern::All(premises) => return Ok(vec![self.intro_all(goal, *premises)?]),
            Pattern::Done => return self.try_done(goal),
            Pattern::Simpl => {
                return Ok(vec![self.convert_at(goal, &Places::TARGET, Self::simpl)?]);
            }
            _ => {}
        }
        let goal = self.expose_product(&goal)?;
        if goal.target.as_forall().is_none() {
            let (goal, known) = self.intro_premise(&goal)?;
            return deep(|| self.use_pattern(goal, known, pattern, default));
        }
        let name = match pattern {
            Pattern::Name(ident) => Some(self.unused(&goal, *ident)?),
            _ => default.map(|name| goal.context.fresh_name(name)),
        };
        let (mut goal, var) = self.intro_var(&goal, name)?;
        match pattern {
            Pattern::Name(_) | Pattern::Any => {}
            Pattern::Drop if goal.target.has_free(var) => {}
            Pattern::Drop => goal.context.remove(var.name),
            Pattern::Cases(branches) => {
                return deep(|| {
                    self.case_on_term(goal, Term::var(var), &Elimination::cases(branches))
                });
            }
            _ => {
                return Err(self.failure(
                    "{} is a variable, so it takes a name or a case pattern",
                    &[Term::var(var)],
                ));
            }
        }
        Ok(vec![goal])
    }

    /// The name, which must not be taken.
    pub(crate) fn unused(&self, goal: &Goal, name: Ident) -> Result<Name> {
        if goal.context.contains(name.name) {
            return Err(Failure::new(format!("`{}` is already used", name.name)).at(name.span));
        }
        Ok(name.name)
    }

    /// Does with a fact what `pattern` says.
    pub(crate) fn use_pattern(
        &mut self,
        mut goal: Goal,
        known: Known,
        pattern: &Pattern,
        default: Option<Name>,
    ) -> Outcome {
        match pattern {
            Pattern::Name(ident) => goal.context.set_hyp(self.unused(&goal, *ident)?, known),
            Pattern::Any | Pattern::All(_) | Pattern::Done | Pattern::Simpl => {
                goal.context.set_hyp(
                    goal.context.fresh_name(default.unwrap_or_else(|| Name::new("H"))),
                    known,
                );
            }
            Pattern::Drop => {}
            Pattern::Cases(branches) => {
                return self.case_on_fact(goal, known, &Elimination::cases(branches));
            }
            Pattern::Rewrite(backwards, span) => {
                return self
                    .rewrite_by_pattern(goal, known, *backwards)
                    .map_err(|failure| failure.at(*span));
            }
            Pattern::Inject(patterns, span) => {
                return self.inject_as(goal, known, patterns).map_err(|f| f.at(*span));
            }
            Pattern::View(inner, lemma) => {
                let lemma_applied = self.proof(&goal.context, lemma)?;
                let result = self
                    .apply_to(&goal.context, lemma_applied, known)
                    .map_err(|f| f.at(lemma.span))?;
                let mut goals = self.use_pattern(goal, result.known, inner, default)?;
                goals.extend(self.settle(result.premises)?);
                return Ok(goals);
            }
        }
        Ok(vec![goal])
    }

    /// `->` and `<-`: substitutes a variable, and rewrites the goal with any other equation.
    fn rewrite_by_pattern(&mut self, goal: Goal, known: Known, backwards: bool) -> Outcome {
        if let Some((equation, _)) = self.view_known(known, Term::as_eq)? {
            let equation = if backwards { self.flip(equation)? } else { equation };
            if let Some(goal) = self.substitute(&goal, equation)? {
                return Ok(vec![goal]);
            }
        }
        self.rewrite_known_in_target(goal, known, backwards)
    }
}
