//! What a tactic is, and how a built-in one reads its arguments.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Const, Term};
use irisrs_syntax::{Edition, Error, Expr, Global, Ident, Level, Span};

use crate::{Goal, Outcome, Prover, Result};

/// A tactic, read and ready to run.
pub struct Tactic(AssertUnwindSafe<Arc<Run>>);

impl Clone for Tactic {
    fn clone(&self) -> Tactic {
        Tactic(AssertUnwindSafe(self.0.0.clone()))
    }
}

type Run = dyn Fn(&mut Prover, Goal) -> Outcome + Send + Sync;

/// The result of reading a tactic.
pub type Parsed = irisrs_syntax::Result<Tactic>;

/// A built-in tactic: its name, one line of help, and what reads its arguments.
pub struct Entry(pub &'static str, pub &'static str, pub fn(&mut dyn Cursor) -> Parsed);

/// The tactic that does `work`, as the result of reading it.
pub fn run(work: impl Fn(&mut Prover, Goal) -> Outcome + Send + Sync + 'static) -> Parsed {
    Ok(Tactic::new(work))
}

impl Tactic {
    /// The tactic that does `work` on a goal whose target is resolved.
    pub fn new(work: impl Fn(&mut Prover, Goal) -> Outcome + Send + Sync + 'static) -> Tactic {
        Tactic(AssertUnwindSafe(Arc::new(work)))
    }

    /// Runs the tactic. If it fails, the caller must undo what it has done.
    pub fn run(&self, p: &mut Prover, goal: Goal) -> Outcome {
        deep(|| {
            budget::spend(goal.context.size() as u64 / 16)?;
            let goal = p.refresh(goal)?;
            self.0.0(p, goal)
        })
    }

    /// Runs the tactic, which must leave no goal.
    pub fn solve(&self, p: &mut Prover, goal: Goal) -> Result<()> {
        let left = self.run(p, goal)?;
        p.none_left(&left)
    }
}

/// An `ltac:(…)` inside a term, which an expression holds as something foreign.
pub struct Inline {
    /// What proves a premise, if it stands for one.
    pub tactic: Tactic,
    /// What gives a term, if it stands for one.
    pub term: Box<GiveTerm>,
}

type GiveTerm = dyn Fn(&mut Prover, Goal) -> Result<Term> + Send + Sync;

/// The name of a definition or a variable, as `unfold` takes it.
#[derive(Clone, Copy)]
pub struct Reference {
    /// The name.
    pub ident: Ident,
    /// The constant that it meant where it was written, if that is not to be looked up anew.
    pub constant: Option<Const>,
}

/// A note on a goal, for the patterns after `=>`: which of the goals of a tactic it is.
#[derive(Clone, Copy)]
pub struct Among {
    /// Its position, from 0.
    pub position: usize,
    /// How many goals the tactic has left.
    pub count: usize,
}

/// A place that a [`Cursor`] can go back to.
#[derive(Clone, Copy)]
pub struct Mark(pub usize);

/// Reads the arguments of a built-in tactic. Where a variable of a user's tactic stands, it reads
/// that variable's value, so a built-in tactic need not know of variables.
pub trait Cursor {
    /// The edition that the text is read by.
    fn edition(&self) -> Edition;

    /// The offset of the next token.
    fn pos(&self) -> usize;

    /// The span from the offset `start` to the end of the last token read.
    fn span_from(&self, start: usize) -> Span;

    /// The error that `expected` should have come next.
    fn error(&self, expected: &str) -> Error;

    /// Remembers this place.
    fn mark(&mut self) -> Mark;

    /// Goes back to a place.
    fn rewind(&mut self, mark: Mark);

    /// Whether `token`, a symbol or a whole word, comes next.
    fn peek(&self, token: &str) -> bool;

    /// Reads `token` if it comes next.
    fn eat(&mut self, token: &str) -> bool;

    /// Reads `token`.
    fn expect(&mut self, token: &str) -> irisrs_syntax::Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.error(&format!("`{token}`"))) }
    }

    /// Whether a name that is no keyword comes next.
    fn at_ident(&self) -> bool;

    /// Whether a name or a keyword comes next.
    fn at_word(&self) -> bool;

    /// Whether a string comes next.
    fn at_string(&self) -> bool;

    /// Whether something that can be an argument of a function comes next.
    fn starts_atom(&self) -> bool;

    /// Passes a variable that has no value yet, if one comes next. The tactic is then only being
    /// checked, and will be read again before it runs.
    fn skip_unknown(&mut self) -> bool;

    /// Reads the name of a hypothesis, a variable or a hint database.
    fn ident(&mut self) -> irisrs_syntax::Result<Ident>;

    /// Reads a name that may be global.
    fn reference(&mut self) -> irisrs_syntax::Result<Reference> {
        let expected = self.error("a name");
        let expr = self.global_name()?;
        let constant = match (expr.as_global(), expr.as_term()) {
            (Some(global), _) => global.constant(),
            (_, term) => term.and_then(Term::as_const),
        };
        let name = expr.as_ident().map(|ident| ident.name).or(expr.as_global().map(Global::name));
        let name = name.or(constant.map(Const::name)).ok_or(expected)?;
        Ok(Reference { ident: Ident { name, span: expr.span }, constant })
    }

    /// Reads the name of a fact or a term, and nothing that follows it.
    fn global_name(&mut self) -> irisrs_syntax::Result<Expr>;

    /// Reads a numeral.
    fn number(&mut self) -> irisrs_syntax::Result<u64>;

    /// Reads a string, and gives its value and the span between its quotes.
    fn string(&mut self) -> irisrs_syntax::Result<(String, Span)>;

    /// Reads a term, or a fact with its arguments, of at most `level`.
    fn expr(&mut self, level: Level) -> irisrs_syntax::Result<Expr>;

    /// Reads a tactic, with all its `;`.
    fn tactic(&mut self) -> Parsed;

    /// Reads a tactic with no `;` outside of brackets.
    fn simple_tactic(&mut self) -> Parsed;
}
