//! The limits that stop an exploration or a run before it has an answer.

use crate::evaluator::{Error, Result};

/// What has stopped an exploration or a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The number of states.
    States,
    /// The number of steps in one execution.
    Length,
    /// The work that the steps take.
    Work,
    /// The memory that the states take, or their depth.
    Memory,
}

impl Limit {
    /// The limit that `error` says is reached. Any other error is passed on.
    pub(super) fn of(error: Box<Error>) -> Result<Limit> {
        match *error {
            Error::Work => Ok(Limit::Work),
            Error::Memory | Error::Kernel(irisrs_kernel::Error::TooDeep) => Ok(Limit::Memory),
            _ => Err(error),
        }
    }
}
