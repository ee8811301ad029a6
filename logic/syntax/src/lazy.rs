//! Theorems that stay in their archive until they are needed. A script uses few of its imports'.

use std::fmt;
use std::ops::Deref;
use std::sync::OnceLock;

use irisrs_kernel::archive::Reader;
use irisrs_kernel::{Theorem, budget};

/// A theorem, which may have yet to be read.
#[derive(Clone)]
pub struct LazyTheorem {
    theorem: OnceLock<Theorem>,
    stored: Option<Reader>,
}

impl LazyTheorem {
    pub(crate) fn stored(reader: Reader) -> LazyTheorem {
        LazyTheorem { theorem: OnceLock::new(), stored: Some(reader) }
    }
}

impl From<Theorem> for LazyTheorem {
    fn from(theorem: Theorem) -> LazyTheorem {
        LazyTheorem { theorem: theorem.into(), stored: None }
    }
}

impl Deref for LazyTheorem {
    type Target = Theorem;

    /// Reading is free, lest a verdict depend on what is in the cache.
    fn deref(&self) -> &Theorem {
        self.theorem.get_or_init(|| {
            let read = budget::unmetered(|| self.stored.clone()?.theorem().ok());
            read.expect("an archive holds what was written to it")
        })
    }
}

impl fmt::Debug for LazyTheorem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.deref().fmt(f)
    }
}
