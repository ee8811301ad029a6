//! Precedence climbing over the tries of a grammar, for the logic and for quotations alike.

use super::Parser;
use super::sections::ends_section;
use crate::expr::Form;
use crate::grammar::{self, APPLICATION, ARGUMENT, Edge, Grammar, Level, NEGATIVE, Repeat, State};
use crate::grammar::{Syntax, TOP, hook};
use crate::{Error, ErrorKind, Expr, Result, Span, deep, lexer};

/// The deepest tree that is read. Each operator of a chain is one level.
const MAX_DEPTH: usize = 50_000;

/// Punctuation that is never the start of an operator and something more.
const PUNCTUATION: &[&str] = &["=>", ":=", "|}", "//", "/=", "<-", "$!"];

/// The grammar in force, and the tokens that end the hole being read.
#[derive(Clone, Copy)]
pub(super) struct Context<'c> {
    pub grammar: &'c Grammar,
    stops: &'c [Edge],
    outer: Option<&'c Context<'c>>,
    /// Whether the word `is` ends it too, as after `if`.
    ends_at_is: bool,
}

impl<'c> Context<'c> {
    pub fn new(grammar: &'c Grammar) -> Self {
        Context { grammar, stops: &[], outer: None, ends_at_is: false }
    }

    pub fn ending_at_is(self, ends_at_is: bool) -> Self {
        Context { ends_at_is, ..self }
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
            ([b'-', b'0'..=b'9', ..], None) if self.is_base(&rest[1..]) => 0,
            ([b'-', b'0'..=b'9', ..], _) | ([b'{', b'|', ..], None) => 2,
            ([b'(' | b'[', ..], None) | ([b'$', ..], Some(_)) => 1,
            _ => 0,
        };
        let prefixes = context.grammar.prefixes();
        let (edge, length) = grammar::longest(prefixes, rest)?;
        if edge.token().as_str().ends_with('?') && self.is_last_wildcard(&rest[length - 1..]) {
            return grammar::longest(prefixes, &rest[..length - 1]).or(Some((edge, length)));
        }
        (length > built_in).then_some((edge, length))
    }

    /// Whether the numeral that begins `rest` belongs to a tighter operator, as in `-2 ^ 2`.
    fn is_base(&self, rest: &str) -> bool {
        let after = lexer::skip_blanks(rest.trim_start_matches(|c: char| c.is_ascii_digit()));
        let operator = grammar::longest(self.grammar().operators(), after);
        operator.is_some_and(|(edge, _)| edge.level < NEGATIVE && edge.left < NEGATIVE)
    }

    /// Whether `rest` begins with `?x`, and no term follows. Then `▷?x` is `▷ ?x`.
    fn is_last_wildcard(&self, rest: &str) -> bool {
        let Ok((after, _)) = lexer::wildcard(rest) else { return false };
        let after = lexer::skip_blanks(after);
        let grammar = self.grammar();
        longest_length(grammar.prefixes(), after) == 0
            && (after.is_empty()
                || after.starts_with([')', ']', ',', '='])
                || longest_length(grammar.operators(), after) > 0)
    }

    /// The operator that comes next, unless a longer token or the end of the hole does.
    fn operator<'c>(&self, context: Context<'c>) -> Option<(&'c Edge, usize)> {
        let rest = self.rest();
        let (edge, length) = grammar::longest(context.grammar.operators(), rest)?;
        let is_punctuation = context.grammar.quotation.is_none()
            && PUNCTUATION.iter().any(|token| token.len() > length && rest.starts_with(token));
        let is_prefix = longest_length(context.grammar.prefixes(), rest) > length;
        let is_section = context.grammar.quotation.is_none()
            && ends_section(lexer::skip_blanks(&rest[length..]))
            && context.grammar.states[edge.target].tokens.is_empty();
        let is_operator = !is_punctuation && !is_prefix && !is_section;
        (is_operator && context.stop(rest) < length).then_some((edge, length))
    }

    pub(super) fn starts_argument(&self, context: Context<'_>) -> bool {
        let rest = self.rest();
        if let Some((edge, length)) = self.prefix(context) {
            return edge.level <= ARGUMENT && context.stop(rest) < length;
        }
        let starts = match (lexer::path(rest), context.grammar.quotation) {
            (Ok((_, "match")), None) => true,
            (Ok((_, "is")), None) if context.ends_at_is => false,
            (Ok((_, word)), _) => !context.grammar.is_keyword(word),
            (_, Some(_)) => rest.starts_with(|c: char| c.is_ascii_digit() || "$\"".contains(c)),
            (_, None) => {
                rest.starts_with(|c: char| c.is_ascii_digit() || "([\"".contains(c))
                    || rest.starts_with("{|")
                    || lexer::wildcard(rest).is_ok()
                    || self.ellipses.is_some() && rest.starts_with("..")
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
        let mut annotation = self.type_annotation(context, edge)?;
        let mut has_repeated = false;
        loop {
            if let Some((edge, length)) = self.next_token(states, state) {
                self.advance(length);
                state = &states[edge.target];
            } else if let Some(repeat) = &state.repeat
                && self.repeats(context, state, repeat)
            {
                self.descend()?;
                operands.push(self.hole(context, state, repeat.level)?);
                has_repeated = true;
            } else if state.repeat.as_ref().is_some_and(|repeat| repeat.separator.is_none())
                && !state.tokens.is_empty()
                && self.eat(":")
            {
                self.shared_type(context, state, &mut operands)?;
            } else if let Some((level, target)) = state.hole {
                state = &states[target];
                let operand = self.hole(context, state, level)?;
                operands.push(match annotation.take() {
                    Some(ty) => Expr::compound(operand.span, Form::Ascription(operand, ty)),
                    None => operand,
                });
            } else if let Some(syntax) =
                state.complete.as_ref().filter(|_| !has_repeated).or(state.complete_series.as_ref())
            {
                let span = self.span_from(start);
                return Ok((complete(context.grammar, syntax, span, operands), syntax.level));
            } else {
                let tokens: Vec<_> =
                    state.tokens.iter().map(|e| format!("`{}`", e.token())).collect();
                return Err(self.error(&tokens.join(" or ")));
            }
        }
    }

    /// The token that leads on from `state`. A bracket that leads nowhere is left to the hole, so
    /// that `# ( )` does not hide `#(1 + 2)`.
    fn next_token<'s>(&self, states: &'s [State], state: &'s State) -> Option<(&'s Edge, usize)> {
        let (edge, length) = grammar::longest(&state.tokens, self.rest())?;
        let next = &states[edge.target];
        let leads_on = || {
            let after = lexer::skip_blanks(&self.rest()[length..]);
            next.hole.is_some()
                || next.complete.is_some()
                || longest_length(&next.tokens, after) > 0
        };
        let is_bracket = ["(", "["].contains(&edge.token().as_str());
        (!is_bracket || state.hole.is_none() || leads_on()).then_some((edge, length))
    }

    /// Reads what fills a hole that leads to the state `after`.
    fn hole(&mut self, context: Context<'_>, after: &State, level: Level) -> Result<Expr> {
        let may_end = after.complete.is_some() || after.complete_series.is_some();
        let own = Context { stops: &after.tokens, ..Context::new(context.grammar) };
        let inner = match (may_end, after.tokens.is_empty()) {
            (false, _) => own,
            (true, true) => context,
            (true, false) => Context { stops: &after.tokens, outer: Some(&context), ..context },
        };
        match after.repeat.as_ref().map(|repeat| repeat.separator.as_slice()) {
            Some(stops) => self.expression(Context { stops, outer: Some(&inner), ..inner }, level),
            None => self.expression(inner, level),
        }
    }

    /// Whether one more item of a series comes next. If so, its separator is read.
    fn repeats(&mut self, context: Context<'_>, state: &State, repeat: &Repeat) -> bool {
        if repeat.separator.is_none() {
            let outer = state.complete_series.as_ref().map(|_| &context);
            return self.starts_argument(Context { stops: &state.tokens, outer, ..context });
        }
        let separator = grammar::longest(repeat.separator.as_slice(), self.rest());
        separator.map(|(_, length)| self.advance(length)).is_some()
    }

    /// Reads the `T` of `x y : T`, and gives it to the binders at the end of `operands`.
    fn shared_type(
        &mut self,
        context: Context<'_>,
        state: &State,
        operands: &mut [Expr],
    ) -> Result<()> {
        let ty = self.hole(context, state, TOP)?;
        let mut next = ty.span.start;
        for item in operands.iter_mut().rev() {
            // A token of the notation stands before the first item.
            let gap = self.source.get(item.span.end..next).unwrap_or_default();
            let is_adjacent = matches!(lexer::skip_blanks(gap).trim_end(), "" | ":");
            if !is_adjacent || item.as_binder().is_none_or(|binder| binder.ty.is_some()) {
                break;
            }
            next = item.span.start;
            *item = Expr::compound(item.span, Form::Ascription(item.clone(), ty.clone()));
        }
        Ok(())
    }

    /// Reads the `@{T}` of `x =@{T} y`, and gives the type of the operand after it. After `⊢`, Iris
    /// names a logic in this way, and here there is only one.
    fn type_annotation(&mut self, context: Context<'_>, edge: &Edge) -> Result<Option<Expr>> {
        let state = &context.grammar.states[edge.target];
        let is_own = || state.hole.is_none() || longest_length(&state.tokens, self.rest()) > 0;
        if context.grammar.quotation.is_some() || !self.rest().starts_with("@{") || is_own() {
            return Ok(None);
        }
        self.advance("@{".len());
        let ty = self.expr(TOP)?;
        self.expect("}")?;
        Ok((!edge.token().as_str().ends_with('⊢')).then_some(ty))
    }
}

/// The expression for a use of `syntax`, in which `fun x y -> e` is `fun x -> fun y -> e`.
fn complete(grammar: &Grammar, syntax: &Syntax, span: Span, mut operands: Vec<Expr>) -> Expr {
    if syntax.key.as_str() == Grammar::GROUP
        && let Some(inner) = operands.pop()
    {
        return Expr { span, ..inner };
    }
    if let Some(series) = syntax.series {
        let count = operands.len() + 1 - syntax.holes().count();
        let items: Vec<Expr> = operands.drain(series.hole..series.hole + count).collect();
        let place = items[0].span.to(items[count - 1].span);
        operands.insert(series.hole, Expr::compound(place, Form::List(items)));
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
