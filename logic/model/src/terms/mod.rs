//! The meaning of kernel terms in a finite model.
//!
//! Only the primitive constants are interpreted here. A defined constant, such as `is_cmra` or
//! `Timeless`, means what the kernel says that it abbreviates.
//!
//! This evaluator is not that of [`laws`](crate::laws), because it gives terms another meaning:
//! here `nat` ends at the model's depth, and an assertion is a set of worlds.

mod compile;
mod evaluate;
mod value;

use irisrs_kernel::{Term, Type};

pub(crate) use compile::{Code, Compiler, constant};
pub(crate) use evaluate::{Evaluator, tuples};
pub(crate) use value::{Domain, Value, constructors, numbers};

/// Why a term has no value in a finite model.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The models do not interpret this constant, variable or literal.
    #[error("the finite models give no meaning to `{0:?}`")]
    Uninterpreted(Term),
    /// A binder ranges over too much.
    #[error("the type `{0:?}` has too many values to enumerate")]
    TooLarge(Type),
    /// A function was applied outside the finite part of its domain.
    #[error("an argument lies outside the model")]
    Outside,
    /// The kernel refused to unfold the term.
    #[error(transparent)]
    Kernel(#[from] irisrs_kernel::Error),
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
