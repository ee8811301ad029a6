//! How a built-in tactic reads its arguments, with the values of the variables among them.

use std::sync::Arc;

use irisrs_kernel::Name;
use irisrs_prover::{Cursor, Inline, Mark, Parsed, Tactic};
use irisrs_syntax::{Edition, Error, Expr, ExprKind, Ident, Level, Parser, Result, Span, Values};

use super::reader::{NO_BINDING, Reader, Variable};
use crate::run;
use crate::value::Value;

impl Reader<'_> {
    fn at_unknown(&self) -> bool {
        matches!(self.next_variable(), Some((_, Variable::Unknown)))
    }

    /// Fails if a variable comes next that cannot be read as tokens.
    fn expect_tokens(&self, expected: &str) -> Result<()> {
        self.look(|_| ()).ok_or_else(|| self.error(expected))
    }

    /// `expr`, with the values of its variables and the meanings of its global names.
    pub(crate) fn close(&mut self, expr: &Expr) -> Result<Expr> {
        let env = self.frame().env;
        let excerpt = env.home.as_ref().map(|home| &home.excerpt);
        let scope = self.language.scope;
        let mut values = Closing { reader: self, error: None };
        let closed = expr.splice(scope, excerpt, &mut values);
        values.error.map_or(Ok(closed), Err)
    }

    /// Reads the `(t)` of an `ltac:(t)`, among the variables that are in scope here.
    fn inline(&mut self, text: &str, span: Span) -> Result<Expr> {
        let env = self.frame().env;
        let mut inner = Reader::of_text(self.language, text, env);
        inner.frame_mut().bound.clone_from(&self.frame().bound);
        inner.nesting = self.nesting;
        let tree = inner.tactic_tree().map_err(|error| Error { span, ..error })?;
        if inner.outermost.get() != NO_BINDING {
            let (_, position) = inner.outermost.get();
            self.outermost.set(self.outermost.get().min((self.frames.len() - 1, position)));
        }
        self.locals.append(&mut inner.locals);
        self.unknown_calls.extend(inner.unknown_calls.iter().map(|&name| Ident { span, ..name }));
        Ok(inline(Value::delayed(&Arc::new(tree), env), span))
    }
}

/// A tactic as a part of a term. Its own places are not those of that term's text.
fn inline(function: Value, span: Span) -> Expr {
    let giver = function.clone();
    let tactic =
        Tactic::new(move |p, goal| run::value(p, &function, goal).map_err(|it| it.unplaced()));
    let term = Box::new(move |p: &mut irisrs_prover::Prover, goal| {
        run::as_term(p, &giver, &goal).map_err(|failure| failure.unplaced())
    });
    Expr::foreign(span, Inline { tactic, term })
}

struct Closing<'r, 'a> {
    reader: &'r mut Reader<'a>,
    error: Option<Error>,
}

impl Values for Closing<'_, '_> {
    fn value(&mut self, part: &Expr) -> Option<Expr> {
        let span = part.span;
        let closed = match &part.kind {
            ExprKind::Tactic(text) => self.reader.inline(text, span),
            &ExprKind::Ident(name) => {
                let Variable::Known(value) = self.reader.variable(name)? else {
                    return Some(part.clone());
                };
                let no_term = || {
                    let message = format!("the value of `{name}` is no term");
                    Error::new(irisrs_syntax::ErrorKind::Type, span, message)
                };
                match value {
                    Value::Text(text) => text.expr().ok_or_else(no_term),
                    Value::Term(term) => Ok(Expr::value(span, Some(*term), None)),
                    Value::Type(ty) => Ok(Expr::value(span, None, Some(*ty))),
                    Value::Context(_) => Err(no_term()),
                    Value::Function(_) => Ok(inline(value.clone(), span)),
                }
            }
            _ => return None,
        };
        closed.map_err(|error| self.error.get_or_insert(error)).ok()
    }

    fn binder(&self, name: Name) -> Option<Name> {
        match self.reader.variable(name)? {
            Variable::Known(Value::Text(text)) => text.as_name(),
            _ => None,
        }
    }
}

impl Cursor for Reader<'_> {
    fn edition(&self) -> Edition {
        self.language.scope.edition()
    }

    fn pos(&self) -> usize {
        self.frames.iter().map(|frame| frame.parser.pos()).sum()
    }

    fn span_from(&self, start: usize) -> Span {
        self.frames[0].parser.span_from(start)
    }

    fn error(&self, expected: &str) -> Error {
        self.look(|parser| parser.error(expected)).unwrap_or_else(|| self.parser().error(expected))
    }

    fn mark(&mut self) -> Mark {
        self.marks.push(self.frames.clone());
        Mark(self.marks.len() - 1)
    }

    fn rewind(&mut self, Mark(position): Mark) {
        self.frames.clone_from(&self.marks[position]);
    }

    fn peek(&self, token: &str) -> bool {
        self.look(|parser| parser.peek(token)).unwrap_or(false)
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek(token) && self.take(|parser| parser.expect(token)).is_ok()
    }

    fn at_ident(&self) -> bool {
        self.look(|parser| parser.peek_ident().is_some()).unwrap_or_else(|| self.at_unknown())
    }

    fn at_word(&self) -> bool {
        self.look(|parser| parser.peek_word().is_some()).unwrap_or(true)
    }

    fn at_string(&self) -> bool {
        if self.at_unknown() {
            self.has_guessed.set(true);
            return self.guesses_strings;
        }
        self.peek("\"")
    }

    fn starts_atom(&self) -> bool {
        self.parser().starts_atom()
    }

    fn skip_unknown(&mut self) -> bool {
        self.at_unknown() && self.take_here(Parser::word).is_ok()
    }

    fn ident(&mut self) -> Result<Ident> {
        if self.at_unknown() {
            return self.take_here(Parser::word);
        }
        self.expect_tokens("a name")?;
        let argument = self.next_text();
        let ident = self.take(Parser::ident)?;
        match argument {
            Some(text) => text.take_as_local(),
            None => self.locals.push(ident.name),
        }
        Ok(ident)
    }

    fn global_name(&mut self) -> Result<Expr> {
        if self.next_text().is_some_and(|text| !text.has_expr()) {
            self.enter();
        }
        let name = self.frame_mut().parser.ident()?;
        let closed = self.close(&name.into());
        self.leave_finished();
        closed
    }

    fn number(&mut self) -> Result<u64> {
        if self.skip_unknown() {
            return Ok(1);
        }
        self.take(Parser::number)
    }

    fn string(&mut self) -> Result<(String, Span)> {
        let start = self.pos();
        if self.skip_unknown() {
            // Every little language of the proof mode accepts one name.
            return Ok(("H".to_owned(), self.span_from(start)));
        }
        let (string, span) = self.take(Parser::string)?;
        let bound = string.split('%').skip(1).filter_map(|after| {
            after.split(|c: char| !c.is_alphanumeric() && !"_'".contains(c)).next()
        });
        self.locals.extend(bound.map(Name::new));
        Ok((string, span))
    }

    fn expr(&mut self, level: Level) -> Result<Expr> {
        if self.next_text().is_some_and(|text| !text.has_expr()) {
            self.enter();
        }
        let text = self.parser().rest();
        let start = self.parser().pos();
        let expr = self.frame_mut().parser.expr(level)?;
        let frame = self.frame();
        let is_plain = frame.env.is_empty() && frame.env.home.is_none() && frame.bound.is_empty();
        let has_inline = || text[..frame.parser.pos() - start].contains("ltac:(");
        let closed = if is_plain && !has_inline() { Ok(expr) } else { self.close(&expr) };
        self.leave_finished();
        closed
    }

    fn tactic(&mut self) -> Parsed {
        let env = self.frame().env.clone();
        self.as_current(Reader::tactic_tree).map(|tree| run::closure(Arc::new(tree), env))
    }

    fn simple_tactic(&mut self) -> Parsed {
        let env = self.frame().env.clone();
        self.as_current(Reader::simple_tree).map(|tree| run::closure(Arc::new(tree), env))
    }
}
