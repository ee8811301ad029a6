//! Tactics as they have been read.

use std::sync::Arc;

use irisrs_kernel::Name;
use irisrs_prover::Tactic;
use irisrs_syntax::{Expr, Ident, Span};

use crate::definition::Definition;
use crate::value::Environment;

/// A tactic, or an expression that gives a value.
pub(crate) struct Tree {
    pub kind: Kind,
    pub span: Span,
    /// What a message calls it, if it is built in.
    pub label: Option<&'static str>,
}

pub(crate) enum Kind {
    /// A form that acts on the goal.
    Action(Action),
    /// A form that gives a term or a name.
    Giver(Giver),
    /// `let x := value with y := value in body`.
    Let(Vec<(Name, Arc<Tree>)>, Box<Tree>),
    /// `let rec f x := tactic with g y := tactic in body`.
    LetRec(Arc<[(Name, Arc<Lambda>)]>, Box<Tree>),
    /// `fun x y => body`.
    Fun(Arc<Lambda>),
    Call(Callee, Vec<Argument>),
    Match(Match),
    /// A part of an argument, which keeps the variables of the place where it was written.
    Within(Environment, Box<Tree>),
}

pub(crate) enum Action {
    BuiltIn(Leaf),
    /// A tactic, and what follows each `;` or `=>` after it.
    Then(Box<Tree>, Vec<Continuation>),
    Try(Box<Tree>),
    /// The test, what follows if it succeeds, and what is done if it fails.
    TryIf(Box<[Tree; 3]>),
    Repeat(Box<Tree>),
    Do(Argument, Box<Tree>),
    Progress(Box<Tree>),
    First(Vec<Tree>),
    Solve(Vec<Tree>),
    /// `t || u`.
    OrElse(Vec<Tree>, Box<Tree>),
    /// `assert_succeeds t`, or `assert_fails t` if the flag is not set.
    Assert(bool, Box<Tree>),
    Idtac(Vec<Argument>),
    Fail(u64, Vec<Argument>),
}

/// A built-in tactic with its arguments.
pub(crate) enum Leaf {
    Ready(Tactic),
    /// Its arguments mention variables, whose values decide what they are: a name may stand for a
    /// pattern, a string or a term. So the built-in tactic takes them in from this text at each run.
    Waiting(Box<str>),
    /// `exact t`, which gives `t` where a term is wanted.
    Exact(Box<Leaf>, Expr),
}

/// What acts on all the goals that a tactic has left.
pub(crate) enum Continuation {
    Each(Tree),
    OnFirst(Tree),
    OnLast(Tree),
    /// `=> patterns`, whose first bracket has a branch for each goal.
    Arrow(Tree),
    /// `first n last`.
    FirstToLast(usize),
    /// `last n first`.
    LastToFirst(usize),
    /// `first last` and `last first`.
    Reverse,
    /// `[t | u .. | v]`, with the position of the tactic before `..`.
    Dispatch {
        tactics: Vec<Option<Tree>>,
        repeated: Option<usize>,
        span: Span,
    },
}

pub(crate) enum Giver {
    /// A name, a number or a string, as it stands.
    Plain(Argument),
    /// `constr:(t)`, which is checked at once.
    Constr(Written),
    TypeOf(Expr),
    /// `fresh "H" x`, with the parts of the name.
    Fresh(Vec<Argument>),
    /// `iFresh`.
    FreshLabel,
    /// `eval tactic in t`.
    Eval(Box<Tree>, Expr),
    /// `context C [t]`.
    Plug(Ident, Expr),
}

pub(crate) struct Lambda {
    pub params: Vec<Name>,
    pub body: Arc<Tree>,
}

pub(crate) enum Callee {
    Variable(Name),
    Defined(Definition),
    /// A tactic that is defined by the same sentence, by its position there.
    Sibling(usize),
    /// A name that is no tactic. It may be a term.
    Unknown(Ident),
}

/// An argument of a user's tactic.
pub(crate) enum Argument {
    Variable(Name),
    Written(Written),
    /// `constr:(t)`, which is evaluated before the call.
    Computed(Arc<Tree>),
    /// `ltac:(t)`, which waits until it is used.
    Delayed(Arc<Tree>),
}

/// A piece of text that its use will read as a term, a name, a pattern or a tactic.
#[derive(Clone)]
pub(crate) struct Written {
    pub text: Arc<str>,
    /// The term that it is, if it can be one.
    pub expr: Option<Expr>,
}

pub(crate) struct Match {
    pub subject: Subject,
    /// Whether only the first fit is tried.
    pub is_lazy: bool,
    pub branches: Vec<Branch>,
}

pub(crate) enum Subject {
    /// The goal, with its newest hypotheses first unless it is `reversed`.
    Goal {
        reversed: bool,
    },
    Value(Arc<Tree>),
}

pub(crate) struct Branch {
    /// The conclusion comes first, as it has only one candidate.
    pub shapes: Vec<Shape>,
    /// The names that the patterns write with `?`.
    pub variables: Vec<Name>,
    pub body: Tree,
}

/// What a hypothesis, the conclusion or a term must look like.
pub(crate) struct Shape {
    pub place: Place,
    /// What the body calls the hypothesis.
    pub name: Option<Name>,
    pub pattern: Expr,
    pub extent: Extent,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    /// The conclusion, or the term that is matched.
    Whole,
    /// The conclusion of the proof mode.
    Conclusion,
    /// A hypothesis of the pure logic, unless the pattern can only be an assertion or a type.
    Hypothesis,
    /// A hypothesis of the proof mode, in the contexts that are set.
    Assertion { intuitionistic: bool, spatial: bool },
    /// The type of a variable.
    Variable,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    All,
    /// `context C [p]`: any part, with the name for what is around it.
    Part(Option<Name>),
}
