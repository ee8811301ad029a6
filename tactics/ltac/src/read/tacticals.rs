//! Reads the ways to combine tactics.

use irisrs_kernel::budget;
use irisrs_prover::Cursor;
use irisrs_syntax::{Error, ErrorKind, Parser, Result};

use super::reader::Reader;
use crate::definition::{Header, Member};
use crate::tree::{Action, Continuation, Kind, Tree};

/// How deeply tactics may nest in one sentence.
const MAX_NESTING: usize = 500;

impl Reader<'_> {
    /// Reads the body of a definition. The variables `unknown` get their values when it runs.
    pub(crate) fn body(
        &mut self,
        member: &Member,
        unknown: Vec<irisrs_kernel::Name>,
    ) -> Result<Tree> {
        self.binding(&unknown, |reader| match member.header {
            Header::Pattern => reader.hint_match(),
            _ => reader.tactic_tree(),
        })
    }

    pub(super) fn tree(&self, start: usize, kind: Kind) -> Tree {
        Tree { kind, span: self.span_from(start), label: None }
    }

    /// Reads a tactic, with all its `;`.
    pub(crate) fn tactic_tree(&mut self) -> Result<Tree> {
        let start = self.pos();
        self.in_own_environment(|reader| {
            let first = reader.simple_tree()?;
            let mut rest = Vec::new();
            loop {
                if reader.eat(";") {
                    rest.push(reader.continuation()?);
                } else if reader.peek("=>") && reader.edition().follows_ssreflect() {
                    rest.push(Continuation::Arrow(reader.built_in()?));
                } else if reader.peek("=>") {
                    rest.push(Continuation::Each(reader.built_in()?));
                } else if rest.is_empty() {
                    return Ok(first);
                } else {
                    return Ok(
                        reader.tree(start, Kind::Action(Action::Then(Box::new(first), rest)))
                    );
                }
            }
        })
    }

    /// Reads a tactic that will be run in the environment of the current text.
    pub(super) fn as_current(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<Tree>,
    ) -> Result<Tree> {
        let position = self.frames.len() - 1;
        let was_current = std::mem::replace(&mut self.frame_mut().is_current, true);
        let tree = read(self);
        if let Some(frame) = self.frames.get_mut(position) {
            frame.is_current = was_current;
        }
        tree
    }

    /// Reads a tactic. One inside an argument gets the environment of that argument.
    fn in_own_environment(&mut self, read: impl FnOnce(&mut Self) -> Result<Tree>) -> Result<Tree> {
        if self.frame().is_current {
            return read(self);
        }
        let start = self.pos();
        let env = self.frame().env.clone();
        let tree = self.as_current(read)?;
        Ok(self.tree(start, Kind::Within(env, Box::new(tree))))
    }

    fn continuation(&mut self) -> Result<Continuation> {
        if self.peek("[") {
            return self.dispatch();
        }
        let start = self.mark();
        if self.eat("last") {
            return match self.reordering("first", Continuation::LastToFirst) {
                Some(reordering) => Ok(reordering),
                None => Ok(Continuation::OnLast(self.simple_tree()?)),
            };
        }
        if self.eat("first") && !self.peek("[") {
            return match self.reordering("last", Continuation::FirstToLast) {
                Some(reordering) => Ok(reordering),
                None => Ok(Continuation::OnFirst(self.simple_tree()?)),
            };
        }
        self.rewind(start);
        Ok(Continuation::Each(self.simple_tree()?))
    }

    /// Reads the rest of `last n first` or `first n last`, whose second word is `word`.
    fn reordering(&mut self, word: &str, moved: fn(usize) -> Continuation) -> Option<Continuation> {
        let start = self.mark();
        let count = self.number().ok();
        if !self.eat(word) || self.peek("[") {
            self.rewind(start);
            return None;
        }
        Some(match count {
            None if self.edition().follows_ssreflect() => Continuation::Reverse,
            count => moved(count.unwrap_or(1) as usize),
        })
    }

    /// Reads an atom. As in ssreflect, a `=>` after it belongs to it alone.
    fn atom_with_arrows(&mut self) -> Result<Tree> {
        let start = self.pos();
        let atom = self.atom()?;
        let mut arrows = Vec::new();
        while self.edition().follows_ssreflect() && self.peek("=>") {
            arrows.push(Continuation::Arrow(self.built_in()?));
        }
        if arrows.is_empty() {
            return Ok(atom);
        }
        Ok(self.tree(start, Kind::Action(Action::Then(Box::new(atom), arrows))))
    }

    /// `[t | u .. | v]`: a tactic for each goal, where the one before `..` takes any number.
    fn dispatch(&mut self) -> Result<Continuation> {
        let start = self.pos();
        self.expect("[")?;
        let mut tactics = Vec::new();
        let mut repeated = None;
        while tactics.is_empty() || self.eat("|") {
            let is_empty = ["|", "]", ".."].iter().any(|token| self.peek(token));
            tactics.push(if is_empty { None } else { Some(self.tactic_tree()?) });
            if repeated.is_none() && self.eat("..") {
                repeated = Some(tactics.len() - 1);
            }
        }
        self.expect("]")?;
        Ok(Continuation::Dispatch { tactics, repeated, span: self.span_from(start) })
    }

    /// Reads a tactic with no `;` outside of brackets.
    pub(super) fn simple_tree(&mut self) -> Result<Tree> {
        let start = self.pos();
        if self.nesting >= MAX_NESTING {
            let message = format!("tactics may nest {MAX_NESTING} deep");
            return Err(Error::new(ErrorKind::Limit, self.span_from(start), message));
        }
        self.nesting += 1;
        let choices = self.guarded(|reader| {
            let mut earlier = Vec::new();
            let mut last = reader.atom_with_arrows()?;
            while reader.eat("||") {
                earlier.push(std::mem::replace(&mut last, reader.atom_with_arrows()?));
            }
            Ok((earlier, last))
        });
        self.nesting -= 1;
        let (earlier, last) = choices?;
        if earlier.is_empty() {
            return Ok(last);
        }
        Ok(self.tree(start, Kind::Action(Action::OrElse(earlier, Box::new(last)))))
    }

    /// Runs `read` on enough stack, and counts it as work: some texts are read more than once.
    fn guarded<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let span = self.span_from(self.pos());
        let scope = self.language.scope;
        let result = budget::spend(10).and_then(|()| budget::deep(|| Ok(read(self))));
        result.map_err(|refusal| Error::from_kernel(refusal, span, scope))?
    }

    /// Reads what follows the first word of a tactical. Gives `None` for any other word.
    pub(super) fn tactical(&mut self, word: &str) -> Result<Option<Action>> {
        let inner = |reader: &mut Self| reader.simple_tree().map(Box::new);
        Ok(Some(match word {
            "idtac" => Action::Idtac(self.arguments()?),
            "fail" => {
                let level = if self.next_variable().is_none() {
                    self.take_here(Parser::number).ok()
                } else {
                    None
                };
                Action::Fail(level.unwrap_or(0), self.arguments()?)
            }
            "try" => Action::Try(inner(self)?),
            "tryif" => {
                let test = self.tactic_tree()?;
                self.expect("then")?;
                let yes = self.tactic_tree()?;
                self.expect("else")?;
                Action::TryIf(Box::new([test, yes, self.simple_tree()?]))
            }
            "repeat" => Action::Repeat(inner(self)?),
            "do" => self.repetition()?,
            "progress" => Action::Progress(inner(self)?),
            "first" => Action::First(self.alternatives()?),
            "solve" => Action::Solve(self.alternatives()?),
            "assert_succeeds" => Action::Assert(true, inner(self)?),
            "assert_fails" => Action::Assert(false, inner(self)?),
            _ => return Ok(None),
        }))
    }

    /// What follows `do`: a number, or ssreflect's `?`, `!`, `n?`, `n!`, and then what to repeat.
    fn repetition(&mut self) -> Result<Action> {
        let start = self.pos();
        let expected = self.error("a number");
        let is_number = self.next_variable().is_some() || self.parser().clone().number().is_ok();
        if is_number {
            let count = self.word_argument().ok_or(expected)?;
            let may_fail = !self.eat("!") && self.eat("?");
            let mut body = self.repeated()?;
            if may_fail {
                body = Box::new(self.tree(start, Kind::Action(Action::Try(body))));
            }
            return Ok(Action::Do(count, body));
        }
        if self.eat("?") {
            return Ok(Action::Repeat(self.repeated()?));
        }
        if self.peek("[") {
            return Ok(Action::First(self.alternatives()?));
        }
        self.eat("!").then_some(()).ok_or(expected)?;
        let before = self.mark();
        let once = self.repeated()?;
        self.rewind(before);
        let more = Kind::Action(Action::Repeat(self.repeated()?));
        Ok(Action::Then(once, vec![Continuation::Each(self.tree(start, more))]))
    }

    /// A tactic, or `[t | u]` for the first of these that succeeds.
    fn repeated(&mut self) -> Result<Box<Tree>> {
        if !self.peek("[") {
            return self.simple_tree().map(Box::new);
        }
        let start = self.pos();
        let choices = self.guarded(Reader::alternatives)?;
        Ok(Box::new(self.tree(start, Kind::Action(Action::First(choices)))))
    }

    fn alternatives(&mut self) -> Result<Vec<Tree>> {
        self.expect("[")?;
        let mut choices = vec![self.tactic_tree()?];
        while self.eat("|") {
            choices.push(self.tactic_tree()?);
        }
        self.expect("]")?;
        Ok(choices)
    }
}
