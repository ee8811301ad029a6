//! Remarks on a term that is well formed, but likely not what was meant.

use std::cell::RefCell;

use crate::Error;

thread_local! {
    static GIVEN: RefCell<Option<Vec<Error>>> = const { RefCell::new(None) };
}

/// Runs `work`, and also gives the warnings about all that it elaborates, each once.
pub fn with_warnings<T>(work: impl FnOnce() -> T) -> (T, Vec<Error>) {
    let outer = GIVEN.replace(Some(Vec::new()));
    let result = work();
    (result, GIVEN.replace(outer).unwrap_or_default())
}

pub(crate) fn warn(warning: Error) {
    GIVEN.with_borrow_mut(|given| {
        if let Some(given) = given.as_mut().filter(|given| !given.contains(&warning)) {
            given.push(warning);
        }
    });
}
