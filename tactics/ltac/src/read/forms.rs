//! Reads one tactic or value: by its first word, a form of the language, a built-in tactic or a call.

use std::sync::Arc;

use irisrs_kernel::{Name, budget};
use irisrs_prover::{Cursor, Parsed};
use irisrs_syntax::{Expr, Level, Parser, Result, level};

use super::reader::{NO_BINDING, Reader};
use crate::table::Table;
use crate::tree::{Action, Callee, Giver, Kind, Lambda, Leaf, Tree};

impl Reader<'_> {
    pub(super) fn atom(&mut self) -> Result<Tree> {
        let start = self.pos();
        if let Some((word, _)) = self.next_variable()
            && !self.stands_for_first_word()
        {
            self.take_here(Parser::word)?;
            let args = self.arguments()?;
            return Ok(self.tree(start, Kind::Call(Callee::Variable(word.name), args)));
        }
        if self.eat("(") {
            let inner = self.tactic_tree()?;
            return self.expect(")").map(|()| inner);
        }
        match self.look(Parser::peek_word).flatten() {
            Some(word) => self.named(word),
            None if self.at_string() || self.parser().clone().number().is_ok() => {
                let literal = self.word_argument().ok_or_else(|| self.error("a tactic"))?;
                Ok(self.tree(start, Kind::Giver(Giver::Plain(literal))))
            }
            None => Err(self.error("a tactic")),
        }
    }

    /// Whether an argument comes next that is only the name of a tactic with a syntax of its own.
    fn stands_for_first_word(&self) -> bool {
        let word = self.next_text().and_then(|text| Some((text.as_name()?, &text.env)));
        word.is_some_and(|(name, env)| {
            let own = self.definitions_in(env, name);
            if own.is_empty() {
                self.language.table.contains(name.as_str())
            } else {
                own.iter().any(|definition| definition.is_notation())
            }
        })
    }

    /// Reads a form of the language that begins with `word`, if there is one.
    pub(super) fn form(&mut self, word: &str) -> Result<Option<Tree>> {
        const OTHERS: &[&str] =
            &["fun", "ltac", "constr", "open_constr", "uconstr", "type", "context"];
        let label = Table::form(word);
        if label.is_none() && !OTHERS.contains(&word) {
            return Ok(None);
        }
        let start = self.pos();
        let before = self.mark();
        self.take(Parser::word)?;
        let kind = match word {
            "match" | "multimatch" => Kind::Match(self.matching(false)?),
            "lazymatch" => Kind::Match(self.matching(true)?),
            "let" => self.definitions()?,
            "fun" => Kind::Fun(self.lambda("=>")?),
            "ltac" if self.eat(":") => return self.atom().map(Some),
            _ if let Some(giver) = self.giver(word)? => Kind::Giver(giver),
            _ if let Some(action) = self.tactical(word)? => Kind::Action(action),
            _ => {
                self.rewind(before);
                return Ok(None);
            }
        };
        // A failure in the body of a `let` is not one of the `let`.
        Ok(Some(Tree { label: label.filter(|_| word != "let"), ..self.tree(start, kind) }))
    }

    fn giver(&mut self, word: &str) -> Result<Option<Giver>> {
        Ok(Some(match word {
            "constr" | "open_constr" if self.eat(":") => {
                Giver::Constr(self.written_term(level::ATOM)?)
            }
            "uconstr" if self.eat(":") => {
                Giver::Plain(crate::tree::Argument::Written(self.written_term(level::ATOM)?))
            }
            "type" if self.eat("of") => Giver::TypeOf(self.open_expr(level::APPLICATION)?),
            "fresh" => Giver::Fresh(self.arguments()?),
            "iFresh" => Giver::FreshLabel,
            "eval" => {
                let tactic = self.up_to_in()?;
                Giver::Eval(Box::new(tactic), self.open_expr(level::APPLICATION)?)
            }
            "context" if self.next_variable().is_some() => {
                let name = self.take_here(Parser::word)?;
                self.expect("[")?;
                let filling = self.open_expr(level::TERM)?;
                self.expect("]")?;
                Giver::Plug(name, filling)
            }
            _ => return Ok(None),
        }))
    }

    /// Reads a tactic and the `in` after it, which the tactic itself must not take.
    fn up_to_in(&mut self) -> Result<Tree> {
        let mut after = self.parser().clone();
        let before = after.up_to("in")?;
        let position = self.frames.len() - 1;
        self.frame_mut().parser = before;
        // An argument must not be left at the end of this part of it.
        let outer = self.frames.drain(..position).collect::<Vec<_>>();
        let tactic = self.simple_tree().and_then(|tree| self.parser().finish().map(|()| tree));
        self.frames.truncate(1);
        self.frames.splice(..0, outer);
        self.frame_mut().parser = after;
        tactic
    }

    /// Reads a term whose variables get their values when it is used.
    pub(super) fn open_expr(&mut self, level: Level) -> Result<Expr> {
        let expr = self.frame_mut().parser.expr(level)?;
        // This notes which variables it has, and checks the tactics in it.
        self.close(&expr)?;
        self.leave_finished();
        Ok(expr)
    }

    /// What follows `let`.
    fn definitions(&mut self) -> Result<Kind> {
        if self.eat("rec") {
            return self.recursive_definitions();
        }
        let mut bindings = Vec::new();
        while bindings.is_empty() || self.eat("with") {
            let name = self.variable_name()?;
            let start = self.pos();
            let lambda = self.lambda(":=")?;
            let value = match lambda.params[..] {
                [] => lambda.body.clone(),
                _ => Arc::new(self.tree(start, Kind::Fun(lambda))),
            };
            bindings.push((name, value));
        }
        self.expect("in")?;
        let names: Vec<Name> = bindings.iter().map(|&(name, _)| name).collect();
        let body = self.binding(&names, Reader::tactic_tree)?;
        Ok(Kind::Let(bindings, Box::new(body)))
    }

    fn recursive_definitions(&mut self) -> Result<Kind> {
        // A function may call those after it, so their names are found first.
        let start = self.mark();
        let known_calls = self.unknown_calls.len();
        let names: Vec<Name> = self.functions()?.iter().map(|&(name, _)| name).collect();
        self.unknown_calls.truncate(known_calls);
        self.rewind(start);
        self.binding(&names, |reader| {
            let functions = reader.functions()?;
            reader.expect("in")?;
            Ok(Kind::LetRec(functions.into(), Box::new(reader.tactic_tree()?)))
        })
    }

    fn functions(&mut self) -> Result<Vec<(Name, Arc<Lambda>)>> {
        let mut functions = Vec::new();
        while functions.is_empty() || self.eat("with") {
            let name = self.variable_name()?;
            functions.push((name, self.binding(&[name], |reader| reader.lambda(":="))?));
        }
        Ok(functions)
    }

    /// Parameters, `separator` and a body.
    fn lambda(&mut self, separator: &str) -> Result<Arc<Lambda>> {
        let mut params = Vec::new();
        while self.take_here(|parser| parser.expect(separator)).is_err() {
            params.push(self.variable_name().map_err(|_| self.error(&format!("`{separator}`")))?);
        }
        let body = Arc::new(self.binding(&params, Reader::tactic_tree)?);
        Ok(Arc::new(Lambda { params, body }))
    }

    fn variable_name(&mut self) -> Result<Name> {
        self.take_here(|parser| {
            Ok(if parser.eat("_") { Name::new("_") } else { parser.ident()?.name })
        })
    }

    /// Reads a built-in tactic, or `=>` with its patterns.
    pub(super) fn built_in(&mut self) -> Result<Tree> {
        let start = self.pos();
        let position = self.frames.len() - 1;
        let here = (position, self.frame().bound.len());
        let offset = self.parser().pos();
        let text = self.parser().rest();
        let label = self.look(Parser::peek_word).flatten().map(|word| word.name.as_str());
        let exact = self.exact_term(label);
        let outer = self.outermost.replace(NO_BINDING);
        let tactic = self.guessing();
        let is_waiting = self.outermost.replace(outer.min(self.outermost.get())) < here;
        let mut leaf = Leaf::Ready(tactic?);
        if is_waiting {
            let end = self.frames.get(position).map(|frame| frame.parser.span_from(offset).end);
            let text = end.map_or(text, |end| &text[..end - offset]);
            let _ = budget::spend(text.len() as u64);
            leaf = Leaf::Waiting(text.into());
        }
        if let Some(term) = exact {
            leaf = Leaf::Exact(Box::new(leaf), term);
        }
        Ok(Tree { label, ..self.tree(start, Kind::Action(Action::BuiltIn(leaf))) })
    }

    /// The term after `exact`, if that comes next inside an `ltac:(…)` or a definition.
    fn exact_term(&self, label: Option<&str>) -> Option<Expr> {
        let mut ahead = self.parser().clone();
        let is_exact = matches!(label, Some("exact" | "eexact" | "refine"));
        (is_exact && ahead.word().is_ok()).then(|| ahead.expr(level::APPLICATION).ok())?
    }

    /// Reads a built-in tactic. A variable without a value may or may not be a string, so both
    /// guesses are tried if it matters, and the one that reads further is taken.
    fn guessing(&mut self) -> Parsed {
        if self.frames.iter().all(|frame| frame.bound.is_empty()) {
            return self.tactic_of_table();
        }
        let outer = (self.guesses_strings, self.has_guessed.replace(false));
        let start = self.mark();
        self.guesses_strings = false;
        let mut tactic = self.tactic_of_table();
        if self.has_guessed.get() {
            let first = (self.mark(), tactic.is_ok().then(|| self.pos()));
            self.rewind(start);
            self.guesses_strings = true;
            match self.tactic_of_table() {
                Ok(second) if Some(self.pos()) > first.1 => tactic = Ok(second),
                _ => self.rewind(first.0),
            }
        }
        self.guesses_strings = outer.0;
        self.has_guessed.set(outer.1);
        tactic
    }

    /// Has a built-in tactic read its arguments.
    pub(crate) fn tactic_of_table(&mut self) -> Parsed {
        let table = self.language.table;
        if self.eat("=>") {
            return (table.after_arrow)(self);
        }
        let expected = self.error("a tactic");
        let word = self.take(Parser::word)?;
        table.entry(word.name.as_str()).ok_or(expected)?.2(self)
    }
}
