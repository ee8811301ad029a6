//! The atoms of a quotation such as `ml{ … }`: names, literals and splices.

use super::{Context, Parser};
use crate::expr::Form;
use crate::grammar::{self, Grammar, Level, NEGATIVE, TOP, hook};
use crate::{ErrorKind, Expr, ExprKind, Result, advice, lexer};

impl Parser<'_> {
    /// Reads a quotation, if one comes next.
    pub(super) fn quotation(&mut self) -> Result<Option<Expr>> {
        let start = self.pos();
        let word = lexer::word(self.rest()).ok().filter(|(after, _)| after.starts_with('{'));
        let Some((_, word)) = word else { return Ok(None) };
        let Some(grammar) = self.scope.quotation(lexer::name(word)) else { return Ok(None) };
        self.advance(word.len() + 1);
        let program = self.expression(Context::new(grammar), TOP);
        let program = program.and_then(|program| self.expect("}").map(|()| program));
        let program = program.map_err(|mut error| {
            if error.kind == ErrorKind::Syntax
                && let Some(before) = self.source.get(start..error.span.start)
            {
                let rest = &self.source[error.span.start..];
                error.hint = advice::in_quotation(before.trim_end(), rest).or(error.hint);
            }
            error
        })?;
        Ok(Some(Expr { span: self.span_from(start), ..program }))
    }

    /// Reads an atom that no notation of the quotation begins.
    pub(super) fn quoted_atom(&mut self, grammar: &Grammar) -> Result<(Expr, Level)> {
        let start = self.pos();
        let word = lexer::word(self.rest()).ok().filter(|(_, word)| !grammar.is_keyword(word));
        let level = if self.peek("-") { NEGATIVE } else { 0 };
        let (hook, operand) = if let Some((_, word)) = word {
            let kind = ExprKind::String(lexer::name(word).as_str().to_owned());
            (hook::NAME, Expr { span: self.advance(word.len()), kind })
        } else if let Some(numeral) = self.numeral()? {
            (hook::INTEGER, numeral)
        } else if self.peek("\"") {
            (hook::STRING, self.atom()?)
        } else if self.eat("$") {
            (hook::SPLICE, self.atom()?)
        } else {
            return Err(self.error("a program"));
        };
        let key = grammar::key(grammar.quotation, hook);
        Ok((Expr::compound(self.span_from(start), Form::Notation(key, vec![operand], None)), level))
    }
}
