//! Runs the laws of an algebra, an update or a transition system on finitely many elements.
//!
//! The statement is a kernel term, and so are all the definitions in it: this module knows no
//! algebra. The leading quantifiers of the statement range over whole finite types, or over
//! elements that the user lists. A quantifier further inside may range over an infinite type. It is
//! then tried on samples, and a failure that depends on them is [doubtful](Failure::doubtful).
//! Nothing here makes a theorem.
//!
//! # Why this module has its own evaluator
//!
//! The [`evaluator`](crate::evaluator) of the explorer runs programs. It compiles a definition
//! once, with its types erased, and refuses quantifiers, inductive predicates and equations between
//! functions. Laws consist of just those. To evaluate `∀ x : A, φ x` one must know what `A` is at
//! this call, so the evaluator here keeps the types, and interprets a polymorphic definition anew
//! at each type. It also remembers the result of every application, notes which results depend on
//! samples, and has values that stand for "any other value". In a common evaluator, each call that
//! the explorer makes would pay for that bookkeeping. So the two share only what does not depend on
//! how values are stored: `arithmetic.rs` and `constants.rs`.
//!
//! # The files, from the bottom up
//!
//! - `value`, `fixpoint` and `state` hold the evaluator's data.
//! - `binders`, `cases` and `unfolding` rearrange terms, and evaluate nothing.
//! - `evaluate`, `quantifiers`, `inductive`, `domains`, `samples` and `reify` are the evaluator.
//!   Their methods call each other, as they must: a quantifier needs the values of a type, and the
//!   values of a subtype are found by evaluating its predicate.
//! - `search` and `chart` use the evaluator, for [`test()`] and [`chart()`].

mod binders;
mod cases;
mod chart;
mod domains;
mod evaluate;
mod fixpoint;
mod inductive;
mod quantifiers;
mod reify;
mod samples;
mod search;
mod state;
mod unfolding;
mod value;

use irisrs_kernel::{Name, Term, Type, Var};

pub use chart::{Chart, State, chart};
pub use search::test;

/// The step indices that are tried are those below this.
pub const INDICES: u32 = 3;

/// The most values of one type that are enumerated.
pub const MAX_VALUES: usize = 4096;

/// The most states, and the most tokens, of a chart.
pub const MAX_SHOWN: usize = 256;

/// The most instances of a law without premises. Associativity reaches it at 100 elements.
pub const MAX_INSTANCES: usize = 1_000_000;

/// The steps of work that one test may take.
pub const MAX_STEPS: u64 = 200_000_000;

/// What a test has found.
pub enum Verdict {
    /// No instance fails.
    Passed(Coverage),
    /// This one does.
    Failed(Failure),
}

/// What a test has enumerated.
#[derive(Default)]
pub struct Coverage {
    /// The definitions that were run, in order.
    pub laws: Vec<Name>,
    /// The ranges of the variables, other than step indices.
    pub ranges: Vec<Range>,
    /// Whether a variable was a step index.
    pub indexed: bool,
    /// The number of instances whose premises held.
    pub instances: u64,
    /// Whether an inner quantifier was settled by samples.
    pub sampled: bool,
}

/// The values that were tried for the variables of one type.
#[derive(PartialEq, Eq)]
pub struct Range {
    /// The type.
    pub ty: Type,
    /// How many values there were.
    pub size: usize,
    /// Whether the type has no others.
    pub whole: bool,
}

/// An instance whose premises hold and whose conclusion does not.
pub struct Failure {
    /// The definition that states the law, if one does.
    pub law: Option<Name>,
    /// The value of each variable.
    pub values: Vec<(Var, Term)>,
    /// The conclusion, about those variables.
    pub conclusion: Term,
    /// If the conclusion is an equation, the values of its sides.
    pub sides: Option<(Term, Term)>,
    /// Whether this rests on samples of an infinite type, so that more of them could overturn it.
    pub doubtful: bool,
}

/// Why a statement cannot be tested.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A variable ranges over a type that is infinite, or not known to be finite.
    #[error("a type is infinite")]
    Infinite(Type),
    /// A type has more than [`MAX_VALUES`] values.
    #[error("a type has more than {MAX_VALUES} values")]
    TooManyValues(Type),
    /// A chart would have more than [`MAX_SHOWN`] states or tokens, of this type.
    #[error("a chart has at most {MAX_SHOWN} states and tokens")]
    TooManyToShow(Type),
    /// This law has more than [`MAX_INSTANCES`] instances, with this many values for a variable.
    #[error("a law has more than {MAX_INSTANCES} instances")]
    TooManyInstances(Option<Name>, usize),
    /// This variable or constant has no definition to run.
    #[error("a term has no definition")]
    Undefined(Term),
    /// The logic does not say what this constant gives for the arguments that it met.
    #[error("a value is unspecified")]
    Unspecified(Term),
    /// The kernel's limits are reached.
    #[error(transparent)]
    Kernel(#[from] irisrs_kernel::Error),
}
