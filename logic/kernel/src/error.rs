//! Why the kernel refuses something. Errors are data; callers add the place and print the terms.

use crate::{Name, Term, Type, TypeVar, Var};

/// The result of a kernel operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A refusal by the kernel.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant and its fields")]
pub enum Error {
    #[error("expected a term of type {expected:?}, but `{term:?}` has another")]
    IllTyped { term: Term, expected: Type },
    #[error("`{term:?}` is not a function")]
    NotAFunction { term: Term },
    #[error("`{name}` takes {expected} type arguments")]
    WrongArity { name: Name, expected: usize },
    #[error("`{}` stands for types that do not mention iProp, but {ty:?} may", var.name)]
    NotSmall { var: TypeVar, ty: Type },
    #[error("`{}` is no unification variable", var.name)]
    NotAMeta { var: TypeVar },
    #[error("`{term:?}` refers to a binder outside of it")]
    LooseVariable { term: Term },

    #[error("rule `{rule}` needs {shape}, not `{found:?}`")]
    WrongShape { rule: &'static str, shape: &'static str, found: Term },
    #[error("rule `{rule}` needs `{expected:?}`, not `{found:?}`")]
    Mismatch { rule: &'static str, expected: Term, found: Term },
    #[error("`{}` must not be free in the hypothesis `{hypothesis:?}`", var.name)]
    NotFresh { var: Var, hypothesis: Term },

    #[error("`{name}` depends on the free variable `{}`", var.name)]
    FreeVariable { name: Name, var: Var },
    #[error("`{name}` depends on the type variable `{}`, which its type does not mention", var.name)]
    HiddenTypeVariable { name: Name, var: TypeVar },
    #[error("`{name}` is declared twice in one definition")]
    Duplicate { name: Name },
    #[error("`{name}` uses what is being defined in a position that is not strictly positive")]
    NotPositive { name: Name },
    #[error("the type `{name}` would be empty: it needs a constructor that does not recur")]
    EmptyType { name: Name },
    #[error("`{name}` calls `{callee}` on an argument that is not structurally smaller")]
    NotDecreasing { name: Name, callee: Name },
    #[error("`{name}` has no argument of a datatype at position {position} to recur on")]
    NoDecreasingArgument { name: Name, position: usize },
    #[error("`{name}` is no predicate: its type must end in Prop")]
    NotAPredicate { name: Name },
    #[error("the rule `{name}` must conclude the predicate that it defines")]
    WrongConclusion { name: Name },
    #[error("`{name}` has no defining equation")]
    NotDefined { name: Name },

    #[error("the archive is damaged")]
    DamagedArchive,
    #[error("the limit on work is reached")]
    TooMuchWork,
    #[error("the limit on nesting is reached")]
    TooDeep,
    #[error("the limit on the size of a type is reached")]
    TypeTooLarge,
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    /// Whether a limit was reached, so that nothing is known to be wrong.
    pub fn is_limit(&self) -> bool {
        matches!(self, Self::TooMuchWork | Self::TooDeep | Self::TypeTooLarge | Self::Interrupted)
    }
}
