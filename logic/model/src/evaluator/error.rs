//! How an evaluation can fail.

use irisrs_kernel::Term;

/// The result of an evaluation. The error is boxed, so that success is cheap to pass on.
pub type Result<T> = std::result::Result<T, Box<Error>>;

/// Why a term has no value, or a program cannot be run.
#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// This constant or variable has no definition that can be run.
    NotComputable(Term),
    /// Functions were compared, or asked for as data.
    Function,
    /// The limit on work is reached.
    Work,
    /// The limit on memory is reached.
    Memory,
    /// A language's steps depend on the names of locations, although its machine says otherwise.
    NotSymmetric,
    /// The kernel has refused something, or met a limit of its own.
    Kernel(irisrs_kernel::Error),
}

impl Error {
    /// Whether a limit was reached, so that nothing is known to be wrong.
    pub fn is_limit(&self) -> bool {
        match self {
            Error::Kernel(refusal) => refusal.is_limit(),
            other => matches!(other, Error::Work | Error::Memory),
        }
    }
}

impl From<irisrs_kernel::Error> for Box<Error> {
    fn from(refusal: irisrs_kernel::Error) -> Box<Error> {
        Box::new(Error::Kernel(refusal))
    }
}
