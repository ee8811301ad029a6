//! The place that reading has come to, and the variables that are in scope there.
//!
//! An argument that is [`Text`] can stand for any piece of a tactic's syntax. When its tokens are
//! asked for, the reader enters it, and reads on there among the variables of the place where the
//! argument was written. So no name is ever captured.

use std::cell::Cell;

use irisrs_kernel::Name;
use irisrs_syntax::{Ident, Parser, Result, Scope, Span};

use crate::table::Language;
use crate::value::{Environment, Text, Value};

/// One text that is being read.
#[derive(Clone)]
pub(super) struct Frame<'a> {
    pub parser: Parser<'a>,
    pub env: &'a Environment,
    /// The variables that the text itself binds around this place. They have no value yet.
    pub bound: Vec<Name>,
    /// Whether the tree that is being made will run in `env`.
    pub is_current: bool,
}

/// What a variable is known to be.
#[derive(Clone, Copy)]
pub(super) enum Variable<'a> {
    Known(&'a Value),
    Unknown,
}

/// A variable without a value, by its frame and its position among those bound there.
pub(super) type Binding = (usize, usize);

pub(super) const NO_BINDING: Binding = (usize::MAX, 0);

pub(crate) struct Reader<'a> {
    pub(super) language: Language<'a>,
    /// The text that reading began in, and then the arguments that it has entered.
    pub(super) frames: Vec<Frame<'a>>,
    pub(super) marks: Vec<Vec<Frame<'a>>>,
    /// The outermost variable without a value that has been met.
    pub(super) outermost: Cell<Binding>,
    /// Whether a variable without a value counts as a string where one may come.
    pub(super) guesses_strings: bool,
    /// Whether that has mattered.
    pub(super) has_guessed: Cell<bool>,
    pub(super) nesting: usize,
    /// The names that have been read as those of hypotheses and variables of the goal.
    pub locals: Vec<Name>,
    /// The names that have been called, and that mean nothing.
    pub unknown_calls: Vec<Ident>,
}

/// The scope whose notations a text that was written in `env` is read by.
fn scope_of<'a>(language: Language<'a>, env: &'a Environment) -> &'a Scope {
    env.home.as_ref().map_or(language.scope, |home| home.excerpt.scope())
}

impl<'a> Frame<'a> {
    fn new(language: Language<'a>, text: &'a str, env: &'a Environment) -> Frame<'a> {
        let parser = Parser::new(scope_of(language, env), text, Span::new(0, text.len()));
        Frame { parser, env, bound: Vec::new(), is_current: false }
    }

    /// The argument that the next word stands for, if it is text.
    fn next_text(&self) -> Option<&'a Text> {
        let word = self.next_word()?;
        match self.env.get(word.name).filter(|_| !self.bound.contains(&word.name))? {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The next word, if there is any variable that it could be.
    fn next_word(&self) -> Option<Ident> {
        if self.bound.is_empty() && self.env.is_empty() { None } else { self.parser.peek_word() }
    }
}

impl<'a> Reader<'a> {
    pub fn new(language: Language<'a>, parser: Parser<'a>, env: &'a Environment) -> Reader<'a> {
        Reader {
            language,
            frames: vec![Frame { parser, env, bound: Vec::new(), is_current: true }],
            marks: Vec::new(),
            outermost: Cell::new(NO_BINDING),
            guesses_strings: false,
            has_guessed: Cell::new(false),
            nesting: 0,
            locals: Vec::new(),
            unknown_calls: Vec::new(),
        }
    }

    /// A reader for a text that was written in `env`.
    pub fn of_text(language: Language<'a>, text: &'a str, env: &'a Environment) -> Reader<'a> {
        Reader::new(language, Frame::new(language, text, env).parser, env)
    }

    /// What `read` makes of all of the text.
    pub fn whole<T>(mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let result = read(&mut self)?;
        self.parser().finish().map(|()| result)
    }

    pub(super) fn frame(&self) -> &Frame<'a> {
        &self.frames[self.frames.len() - 1]
    }

    pub(super) fn frame_mut(&mut self) -> &mut Frame<'a> {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    pub fn parser(&self) -> &Parser<'a> {
        &self.frame().parser
    }

    /// The variable `name`, if there is one.
    pub(super) fn variable(&self, name: Name) -> Option<Variable<'a>> {
        let frame = self.frame();
        match frame.bound.iter().rposition(|&bound| bound == name) {
            Some(position) => {
                self.outermost.set(self.outermost.get().min((self.frames.len() - 1, position)));
                Some(Variable::Unknown)
            }
            None => frame.env.get(name).map(Variable::Known),
        }
    }

    /// The variable that comes next, if one does.
    pub(super) fn next_variable(&self) -> Option<(Ident, Variable<'a>)> {
        let word = self.frame().next_word()?;
        Some((word, self.variable(word.name)?))
    }

    /// The argument that comes next, if it is text.
    pub(super) fn next_text(&self) -> Option<&'a Text> {
        self.frame().next_text()
    }

    /// Runs `read` with `names` as variables that have no value.
    pub(super) fn binding<T>(
        &mut self,
        names: &[Name],
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let position = self.frames.len() - 1;
        let outer = self.frame().bound.len();
        self.frame_mut().bound.extend(names);
        let result = read(self);
        if let Some(frame) = self.frames.get_mut(position) {
            frame.bound.truncate(outer);
        }
        result
    }

    /// Asks about the next token, inside the argument if one comes next. Any other variable is
    /// no token, and gives `None`.
    pub(super) fn look<T>(&self, ask: impl FnOnce(&Parser<'a>) -> T) -> Option<T> {
        let Some(mut text) = self.next_text() else {
            return self.next_variable().is_none().then(|| ask(self.parser()));
        };
        loop {
            let frame = Frame::new(self.language, &text.text, &text.env);
            match frame.next_text() {
                Some(inner) => text = inner,
                None => return Some(ask(&frame.parser)),
            }
        }
    }

    /// Enters the argument that comes next, if it is text.
    pub(super) fn enter(&mut self) -> bool {
        let Some(text) = self.next_text() else { return false };
        let _ = self.frame_mut().parser.word();
        self.frames.push(Frame::new(self.language, &text.text, &text.env));
        true
    }

    /// Reads tokens, inside the argument if one comes next. A failure reads nothing.
    pub(super) fn take<T>(&mut self, read: impl FnOnce(&mut Parser<'a>) -> Result<T>) -> Result<T> {
        let before = self.next_text().map(|_| self.frames.clone());
        while self.enter() {}
        let result = self.take_here(read);
        if let (Err(_), Some(before)) = (&result, before) {
            self.frames = before;
        }
        result
    }

    /// Reads from the current text as it stands, variables and all.
    pub(super) fn take_here<T>(
        &mut self,
        read: impl FnOnce(&mut Parser<'a>) -> Result<T>,
    ) -> Result<T> {
        let result = read(&mut self.frame_mut().parser)?;
        self.leave_finished();
        Ok(result)
    }

    /// Leaves the arguments that have been read to their end, and passes empty lists.
    pub(super) fn leave_finished(&mut self) {
        loop {
            if self.frames.len() > 1 && self.parser().at_end() {
                self.frames.pop();
            } else if !(self.next_text().is_some_and(|text| text.text.is_empty()) && self.enter()) {
                return;
            }
        }
    }
}
