//! Limits on work and nesting. They count steps, never seconds, so a verdict does not depend on
//! the machine. Running out can only refuse a proof.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

/// How deeply the calls of [`deep`] may nest.
pub const MAX_DEPTH: u32 = 400_000;

thread_local! {
    static STEPS_LEFT: Cell<u64> = const { Cell::new(u64::MAX) };
    static DEPTH: Cell<u32> = const { Cell::new(0) };
}

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Runs `work` on this thread with `steps` to spend, and then restores the earlier budget.
pub fn with<T>(steps: u64, work: impl FnOnce() -> T) -> T {
    let outer = STEPS_LEFT.replace(steps);
    let result = work();
    STEPS_LEFT.set(outer);
    result
}

/// Runs `work` where neither a budget nor an interrupt stops it: for tables that are built once.
pub fn unmetered<T>(work: impl FnOnce() -> T) -> T {
    let depth = DEPTH.replace(0);
    let result = with(u64::MAX, work);
    DEPTH.set(depth);
    result
}

/// Asks all metered work to stop, or withdraws the request.
pub fn interrupt(requested: bool) {
    INTERRUPTED.store(requested, Ordering::Relaxed);
}

/// Accounts for `steps` of work. Once this has failed it keeps failing, until the budget ends.
#[inline]
pub fn spend(steps: u64) -> Result<()> {
    let left = STEPS_LEFT.get();
    if left == u64::MAX {
        return Ok(());
    }
    if INTERRUPTED.load(Ordering::Relaxed) {
        return Err(Error::Interrupted);
    }
    STEPS_LEFT.set(left.saturating_sub(steps));
    if left > steps { Ok(()) } else { Err(Error::TooMuchWork) }
}

/// One step of a recursion: spends a step, counts the depth, and grows the stack if need be.
#[inline]
pub fn deep<T, E: From<Error>>(work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    spend(1)?;
    let depth = DEPTH.get();
    if depth >= MAX_DEPTH {
        return Err(Error::TooDeep.into());
    }
    DEPTH.set(depth + 1);
    let result = stacker::maybe_grow(256 << 10, 16 << 20, work);
    DEPTH.set(depth);
    result
}
