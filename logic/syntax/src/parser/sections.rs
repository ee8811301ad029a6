//! Operator sections: every infix operator is a function `(+)`, `(a +.)` and `(.+ b)`.

use irisrs_kernel::Name;

use super::Parser;
use crate::expr::{Form, Quantifier};
use crate::grammar::{self, TOP};
use crate::{Binder, Expr, Result, Span, lexer};

/// Begins the name of a variable that a section or a pattern leaves out. No script can write such a name.
pub(crate) const MISSING: &str = "missing ";

/// What may be left without its operands.
#[derive(Clone, Copy)]
enum Operator {
    Notation(Name),
    Pair,
}

/// Whether `rest` ends a section whose right operand is missing.
pub(super) fn ends_section(rest: &str) -> bool {
    rest.strip_prefix('.').is_some_and(|after| lexer::skip_blanks(after).starts_with(')'))
}

impl Parser<'_> {
    /// Reads `+` before `)`, or `.+ b`, if that follows the `(` just read.
    pub(super) fn section_without_left(&mut self) -> Result<Option<Expr>> {
        let start = self.pos();
        let mut ahead = self.clone();
        let (operator, has_right) = match ahead.infix_operator().filter(|_| ahead.peek(")")) {
            Some(operator) => (Some(operator), false),
            None => {
                ahead = self.clone();
                (ahead.eat(".").then(|| ahead.infix_operator()).flatten(), true)
            }
        };
        let Some(operator) = operator else { return Ok(None) };
        *self = ahead;
        let right = has_right.then(|| self.expr(TOP)).transpose()?;
        Ok(Some(section(self.span_from(start), operator, None, right)))
    }

    /// Reads `+.`, if that follows the operand `left`.
    pub(super) fn section_without_right(&mut self, left: &Expr) -> Option<Expr> {
        let mut ahead = self.clone();
        let operator = ahead.infix_operator().filter(|_| ends_section(ahead.rest()))?;
        ahead.eat(".");
        *self = ahead;
        Some(section(self.span_from(left.span.start), operator, Some(left.clone()), None))
    }

    fn infix_operator(&mut self) -> Option<Operator> {
        let Some((edge, length)) = grammar::longest(self.grammar().operators(), self.rest()) else {
            return self.eat(",").then_some(Operator::Pair);
        };
        let syntax = self.grammar().states[edge.target]
            .hole
            .and_then(|(_, after)| self.grammar().states[after].complete.as_ref())?;
        self.advance(length);
        Some(Operator::Notation(syntax.key))
    }
}

/// The function of the operands that are missing.
fn section(span: Span, operator: Operator, left: Option<Expr>, right: Option<Expr>) -> Expr {
    let mut binders = Vec::new();
    let mut missing = |name: &str| {
        let name = format!("{MISSING}{name}");
        binders.push(Binder::untyped(Some(Name::new(&name)), span));
        Expr::named(&name, span)
    };
    let operands =
        vec![left.unwrap_or_else(|| missing("x")), right.unwrap_or_else(|| missing("y"))];
    let body = match operator {
        Operator::Notation(key) => Form::Notation(key, operands, None),
        Operator::Pair => Form::Tuple(operands),
    };
    Expr::compound(span, Form::Bind(Quantifier::Lambda, binders, Expr::compound(span, body)))
}
