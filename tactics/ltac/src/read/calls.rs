//! Reads the calls of the user's tactics and notations, and their arguments.

use std::sync::Arc;

use irisrs_kernel::Name;
use irisrs_prover::Cursor;
use irisrs_syntax::{ErrorKind, Expr, Ident, Level, Parser, Result, level};

use super::reader::Reader;
use crate::definition::{Definition, Header, Item, Sort};
use crate::tree::{Argument, Callee, Kind, Tree, Written};
use crate::value::Environment;

impl Reader<'_> {
    /// The user's tactic and notations that begin with `name` in `env`, oldest first.
    pub(super) fn definitions_in(&self, env: &Environment, name: Name) -> Vec<Definition> {
        match &env.home {
            Some(home) => home.callees.iter().filter(|it| it.name == name).cloned().collect(),
            None => self.language.definitions.named(name).to_vec(),
        }
    }

    /// Reads a tactic that begins with `word`. Of the notations for that word and its plain
    /// meaning, the one that reads furthest is taken, and of equals the latest.
    pub(super) fn named(&mut self, word: Ident) -> Result<Tree> {
        let env = self.next_text().map_or(self.frame().env, |text| &text.env);
        let mut definitions = self.definitions_in(env, word.name);
        // A tactic hides the notations before it, so the library may gain one for its name.
        let hidden = definitions.iter().rposition(|it| !it.is_notation()).unwrap_or(0);
        let (notations, plain): (Vec<_>, Vec<_>) =
            definitions.drain(hidden..).partition(Definition::is_notation);
        let sibling =
            env.home.iter().flat_map(|home| &home.siblings).position(|&it| it == word.name);
        let callee = sibling.map(Callee::Sibling).or(plain.into_iter().next().map(Callee::Defined));
        if notations.is_empty() {
            return self.plain(word, callee);
        }
        let start = self.mark();
        let has_plain = callee.is_some() || self.language.table.contains(word.name.as_str());
        let mut best =
            if has_plain { self.plain(word, callee) } else { Err(self.error("a tactic")) };
        let mut best_end = (self.mark(), self.pos());
        for notation in notations {
            self.rewind(start);
            let tree = self.notation(notation);
            let is_better = match (&tree, &best) {
                (_, Err(error)) if error.kind == ErrorKind::Limit => false,
                (Err(error), _) if error.kind == ErrorKind::Limit => true,
                (Ok(_), Ok(_)) => self.pos() >= best_end.1,
                (Err(new), Err(old)) => new.span.start > old.span.start,
                (tree, _) => tree.is_ok(),
            };
            if is_better {
                best = tree;
                best_end = (self.mark(), self.pos());
            }
        }
        self.rewind(best_end.0);
        best
    }

    /// Reads a tactic that is no notation. The user's own hides a built-in one.
    fn plain(&mut self, word: Ident, callee: Option<Callee>) -> Result<Tree> {
        if callee.is_none() {
            if let Some(form) = self.form(word.name.as_str())? {
                return Ok(form);
            } else if self.language.table.entry(word.name.as_str()).is_some() {
                return self.built_in();
            }
        }
        let start = self.pos();
        self.take(Parser::word)?;
        let args = self.arguments()?;
        let scope = self.language.scope;
        let is_term =
            || scope.names_term(word.name.as_str()) || scope.fact(word.name.as_str()).is_some();
        if callee.is_none() && !(args.is_empty() && is_term()) {
            self.unknown_calls.push(word);
        }
        Ok(self.tree(start, Kind::Call(callee.unwrap_or(Callee::Unknown(word)), args)))
    }

    /// The arguments that come next, if any.
    pub(super) fn arguments(&mut self) -> Result<Vec<Argument>> {
        let mut args = Vec::new();
        while let Some(arg) = self.argument()? {
            args.push(arg);
        }
        Ok(args)
    }

    /// Reads a name, a literal, anything in brackets, `constr:(…)` or `ltac:(…)`.
    fn argument(&mut self) -> Result<Option<Argument>> {
        let mut ahead = self.parser().clone();
        let prefix = ahead.word().ok().filter(|_| ahead.eat(":")).map(|word| word.name.as_str());
        Ok(match prefix {
            Some("ltac") => {
                self.frame_mut().parser = ahead;
                Some(self.tactic_argument()?)
            }
            Some("constr" | "open_constr" | "uconstr") => {
                Some(Argument::Computed(Arc::new(self.atom()?)))
            }
            _ if self.parser().peek("(") || self.parser().peek("[") => Some(self.bracketed()?),
            _ if self.parser().starts_atom() && !self.at_lone_word() => {
                Some(Argument::Written(self.written_term(level::ATOM)?))
            }
            _ => self.word_argument(),
        })
    }

    /// What follows `ltac:`.
    fn tactic_argument(&mut self) -> Result<Argument> {
        if self.parser().peek("(") {
            return Ok(Argument::Delayed(Arc::new(self.atom()?)));
        }
        self.argument()?.ok_or_else(|| self.error("a tactic"))
    }

    /// Whether the next term is just a name, with no quotation or projection after it.
    fn at_lone_word(&self) -> bool {
        let word = self.parser().peek_word();
        let term = self.parser().clone().expr(level::ATOM);
        word.is_some_and(|word| term.is_ok_and(|term| term.span == word.span))
    }

    /// Reads a name, a number, a string or `_`.
    pub(super) fn word_argument(&mut self) -> Option<Argument> {
        if let Some((word, _)) = self.next_variable() {
            self.take_here(Parser::word).ok()?;
            return Some(Argument::Variable(word.name));
        }
        let mut ahead = self.parser().clone();
        let is_word = ahead.ident().is_ok()
            || ahead.number().is_ok()
            || ahead.string().is_ok()
            || ahead.eat("_");
        is_word.then(|| self.written_term(level::ATOM).ok().map(Argument::Written))?
    }

    /// Reads anything in brackets. It is a term too, if it parses as one.
    fn bracketed(&mut self) -> Result<Argument> {
        let start = self.parser().clone();
        let mut after = start.clone();
        after.skip_bracket()?;
        let mut after_term = start.clone();
        let expr = after_term.expr(level::ATOM).ok().filter(|_| after_term.pos() >= after.pos());
        self.frame_mut().parser = if expr.is_some() { after_term } else { after };
        Ok(Argument::Written(self.written_from(&start, expr)))
    }

    pub(super) fn written_term(&mut self, level: Level) -> Result<Written> {
        let start = self.parser().clone();
        let expr = self.frame_mut().parser.expr(level)?;
        Ok(self.written_from(&start, Some(expr)))
    }

    /// The text that has been passed since `start`, in the same frame.
    fn written_from(&mut self, start: &Parser, expr: Option<Expr>) -> Written {
        let length = self.parser().span_from(start.pos()).end - start.pos();
        let text = &start.rest()[..length];
        if !self.frame().bound.is_empty() {
            // This notes the variables that it may mention.
            for word in text.split(|c: char| !c.is_alphanumeric() && !"_'".contains(c)) {
                self.variable(Name::new(word));
            }
        }
        self.leave_finished();
        Written { text: text.into(), expr }
    }

    fn notation(&mut self, definition: Definition) -> Result<Tree> {
        let start = self.pos();
        self.take(Parser::word)?;
        let Header::Notation(items) = &definition.member().header else {
            return Err(self.error("a notation"));
        };
        let mut args = Vec::new();
        for (position, item) in items.iter().enumerate() {
            match *item {
                Item::Token(token) => self.expect(token.as_str())?,
                Item::Slot(_, sort) => args.push(self.slot(sort)?),
                Item::List { sort, separator, may_be_empty, .. } => {
                    args.push(self.list(sort, separator, may_be_empty, items.get(position + 1))?);
                }
            }
        }
        Ok(self.tree(start, Kind::Call(Callee::Defined(definition), args)))
    }

    fn slot(&mut self, sort: Sort) -> Result<Argument> {
        let (expected, is_there) = match sort {
            Sort::SimpleTactic => return Ok(Argument::Delayed(Arc::new(self.simple_tree()?))),
            Sort::Tactic => return Ok(Argument::Delayed(Arc::new(self.tactic_tree()?))),
            Sort::Term => return Ok(Argument::Written(self.written_term(level::TERM)?)),
            Sort::Pattern if let Some(symbol) = self.pattern_symbol() => return Ok(symbol),
            Sort::Atom => ("a term", true),
            Sort::Pattern => ("a pattern", true),
            Sort::Name => ("a name", self.parser().peek_ident().is_some()),
            Sort::Number => ("a number", self.parser().clone().number().is_ok()),
            Sort::String => ("a string", self.parser().peek("\"")),
        };
        let expected = self.error(expected);
        let argument =
            if is_there || self.next_variable().is_some() { self.argument()? } else { None };
        argument.ok_or(expected)
    }

    /// Reads an introduction pattern that is neither a name nor in brackets.
    fn pattern_symbol(&mut self) -> Option<Argument> {
        let start = self.parser().clone();
        let symbols = ["?", "->", "<-", "**", "*", "//=", "//", "/="];
        symbols.into_iter().find(|symbol| self.frame_mut().parser.eat(symbol))?;
        Some(Argument::Written(self.written_from(&start, None)))
    }

    /// Reads the items of a list as one text, which a built-in tactic takes apart again.
    fn list(
        &mut self,
        sort: Sort,
        separator: Option<Name>,
        may_be_empty: bool,
        follower: Option<&Item>,
    ) -> Result<Argument> {
        let start = self.parser().clone();
        let depth = self.frames.len();
        let mut count = 0;
        loop {
            let before = self.mark();
            let is_end = matches!(follower, Some(Item::Token(token)) if self.peek(token.as_str()))
                || (count > 0 && separator.is_some_and(|token| !self.eat(token.as_str())));
            match if is_end { Err(self.error("a list")) } else { self.slot(sort) } {
                Ok(_) => count += 1,
                Err(error) if error.kind == ErrorKind::Limit || (count == 0 && !may_be_empty) => {
                    return Err(error);
                }
                Err(_) => break self.rewind(before),
            }
        }
        if self.frames.len() != depth {
            return Err(self.error("the end of the list"));
        }
        Ok(Argument::Written(self.written_from(&start, None)))
    }
}
