//! Precedence climbing over the tries of a grammar, for the logic and for quotations alike.

use super::Parser;
use crate::expr::Form;
use crate::grammar::{self, APPLICATION, ARGUMENT, Edge, Grammar, Level, Syntax, hook};
use crate::{Error, ErrorKind, Expr, Result, Span, deep, lexer};

/// The deepest tree that is read. Each operator of a chain is one level.
const MAX_DEPTH: usize = 50_000;

/// Punctuation that is never the start of an operator and something more.
const PUNCTUATION: &[&str] = &["=>", ":=", "|}", "//", "/=", "<-"];

/// The grammar in force, and the tokens that end the hole being read.
#[derive(Clone, Copy)]
pub(super) struct Context<'c> {
    pub grammar: &'c Grammar,
    stops: &'c [Edge],
    outer: Option<&'c Context<'c>>,
}

impl<'c> Context<'c> {
    pub fn new(grammar: &'c Grammar) -> Self {
        Context { grammar, stops: &[], outer: None }
    }

    /// The length of the longest token at the start of `input` that ends the hole.
    fn stop(&self, input: &str) -> usize {
        let contexts = std::iter::successors(Some(self), |context| context.outer);
        contexts.map(|context| longest_length(context.stops, input)).max().unwrap_or(0)
    }
}

pub(super) fn longest_length(edges: &[Edge], input: &str) -> usize {
    grammar::longest(edges, input).map_or(0, |(_, length)| length)
}

impl Parser<'_> {
    /// Reads an expression whose operators have at most the level `max`.
    pub(super) fn expression(&mut self, context: Context<'_>, max: Level) -> Result<Expr> {
        let (depth, nesting) = (self.depth, self.nesting);
        let result = deep(|| self.climb(context, max));
        (self.depth, self.nesting) = (depth, nesting);
        result
    }

    fn climb(&mut self, context: Context<'_>, max: Level) -> Result<Expr> {
        let start = self.pos();
        self.descend()?;
        let (mut left, mut level) = self.operand(context)?;
        loop {
            if let Some((edge, length)) = self.operator(context) {
                if edge.level > max || level.min(max) > edge.left {
                    return Ok(left);
                }
                self.advance(length);
                (left, level) = self.notation(context, edge, start, vec![left])?;
            } else if max >= APPLICATION && level <= APPLICATION && self.starts_argument(context) {
                let argument = self.expression(context, ARGUMENT)?;
                let span = self.span_from(start);
                level = APPLICATION;
                left = match context.grammar.quotation {
                    None => Expr::app(span, left, vec![argument]),
                    name => {
                        let key = grammar::key(name, hook::JUXTAPOSITION);
                        Expr::compound(span, Form::Notation(key, vec![left, argument], None))
                    }
                };
            } else {
                return Ok(left);
            }
            self.descend()?;
        }
    }

    pub(super) fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH { Err(self.too_deep()) } else { Ok(()) }
    }

    pub(super) fn too_deep(&self) -> Error {
        let span = self.error("").span;
        Error::new(ErrorKind::Limit, span, "this term is nested too deeply")
            .with_hint("name some of its parts with `Definition`")
    }

    /// Reads what comes before any operator. A prefix notation is taken whatever its level.
    fn operand(&mut self, context: Context<'_>) -> Result<(Expr, Level)> {
        let start = self.pos();
        match self.prefix(context) {
            Some((edge, length)) => {
                self.advance(length);
                let (operand, level) = self.notation(context, edge, start, Vec::new())?;
                match context.grammar.quotation {
                    None => Ok((self.suffixes(operand)?, level)),
                    Some(_) => Ok((operand, level)),
                }
            }
            None if context.grammar.quotation.is_some() => self.quoted_atom(context.grammar),
            None => self.built_in(context),
        }
    }

    /// The prefix notation that starts here, unless a built-in form does.
    fn prefix<'c>(&self, context: Context<'c>) -> Option<(&'c Edge, usize)> {
        let rest = self.rest();
        let built_in = match (rest.as_bytes(), context.grammar.quotation) {
            ([b'-', b'0'..=b'9', ..], _) | ([b'{', b'|', ..], None) => 2,
            ([b'(' | b'[', ..], None) | ([b'$', ..], Some(_)) => 1,
            _ => 0,
        };
        grammar::longest(context.grammar.prefixes(), rest).filter(|(_, length)| *length > built_in)
    }

    /// The operator that comes next, unless a longer token or the end of the hole does.
    fn operator<'c>(&self, context: Context<'c>) -> Option<(&'c Edge, usize)> {
        let rest = self.rest();
        let (edge, length) = grammar::longest(context.grammar.operators(), rest)?;
        let is_punctuation = context.grammar.quotation.is_none()
            && PUNCTUATION.iter().any(|token| token.len() > length && rest.starts_with(token));
        let is_prefix = longest_length(context.grammar.prefixes(), rest) > length;
        (!is_punctuation && !is_prefix && context.stop(rest) < length).then_some((edge, length))
    }

    pub(super) fn starts_argument(&self, context: Context<'_>) -> bool {
        let rest = self.rest();
        if let Some((edge, length)) = self.prefix(context) {
            return edge.level <= ARGUMENT && context.stop(rest) < length;
        }
        let starts = match (lexer::path(rest), context.grammar.quotation) {
            (Ok((_, "match")), None) => true,
            (Ok((_, word)), _) => !context.grammar.is_keyword(word),
            (_, Some(_)) => rest.starts_with(|c: char| c.is_ascii_digit() || "$\"".contains(c)),
            (_, None) => {
                rest.starts_with(|c: char| c.is_ascii_digit() || "([\"".contains(c))
                    || rest.starts_with("{|")
                    || lexer::wildcard(rest).is_ok()
            }
        };
        starts && context.stop(rest) == 0
    }

    /// Reads the rest of a notation whose first token, that of `edge`, has been read.
    fn notation(
        &mut self,
        context: Context<'_>,
        edge: &Edge,
        start: usize,
        mut operands: Vec<Expr>,
    ) -> Result<(Expr, Level)> {
        let states = &context.grammar.states;
        let mut state = &states[edge.target];
        loop {
            if let Some((edge, length)) = grammar::longest(&state.tokens, self.rest()) {
                self.advance(length);
                state = &states[edge.target];
            } else if let Some((level, target)) = state.hole {
                state = &states[target];
                let inner = Context { stops: &state.tokens, outer: None, ..context };
                let inner = match (&state.complete, state.tokens.is_empty()) {
                    (None, _) => inner,
                    (Some(_), true) => context,
                    (Some(_), false) => Context { outer: Some(&context), ..inner },
                };
                operands.push(self.expression(inner, level)?);
            } else if let Some(syntax) = &state.complete {
                let span = self.span_from(start);
                return Ok((complete(context.grammar, syntax, span, operands), syntax.level));
            } else {
                let tokens: Vec<_> =
                    state.tokens.iter().map(|e| format!("`{}`", e.token())).collect();
                return Err(self.error(&tokens.join(" or ")));
            }
        }
    }
}

/// The expression for a use of `syntax`, in which `fun x y -> e` is `fun x -> fun y -> e`.
fn complete(grammar: &Grammar, syntax: &Syntax, span: Span, mut operands: Vec<Expr>) -> Expr {
    if syntax.key.as_str() == Grammar::GROUP
        && let Some(inner) = operands.pop()
    {
        return Expr { span, ..inner };
    }
    if let (Some(hole), Some(function)) = (syntax.repeated, &grammar.function) {
        let juxtaposition = grammar::key(grammar.quotation, hook::JUXTAPOSITION);
        while let Some([first, last]) = operands[hole].operands(juxtaposition.as_str()) {
            let (first, mut inner) = (first.clone(), vec![last.clone()]);
            inner.extend(operands.pop());
            operands.push(Expr::compound(span, Form::Notation(function.key, inner, None)));
            operands[hole] = first;
        }
    }
    Expr::compound(span, Form::Notation(syntax.key, operands, None))
}
