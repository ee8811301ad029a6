//! Lives within the caps on the address space and on files, where the system tells of them.
//!
//! Terms are never freed, so several sentences that each reach the limit on work can together
//! reach the cap. Work is then interrupted, which is a `limit`, before an allocation can fail.

use std::sync::LazyLock;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread::{self, Builder};
use std::time::Duration;

use irisrs_kernel::budget;

const INTERVAL: Duration = Duration::from_millis(10);

/// The cap on this process's address space, in bytes.
pub(super) fn cap() -> Option<usize> {
    number_after("/proc/self/limits", "Max address space")
}

/// Whether a file may have `size` bytes. The system kills a process that writes past its cap.
pub(super) fn may_write(size: usize) -> bool {
    static CAP: LazyLock<Option<usize>> =
        LazyLock::new(|| number_after("/proc/self/limits", "Max file size"));
    CAP.is_none_or(|cap| size <= cap)
}

/// Runs `work`, and interrupts all metered work once four fifths of the cap are in use. Tells
/// whether it came to that.
pub fn within_cap<T>(work: impl FnOnce() -> T) -> (T, bool) {
    let Some(cap) = cap() else { return (work(), false) };
    let (running, ended) = channel::<()>();
    let stops = move || {
        let is_full = number_after("/proc/self/status", "VmSize:") > Some(cap / 1024 / 5 * 4);
        is_full.then(|| budget::interrupt(true)).is_some()
    };
    // Work that is over within one interval is never watched, so it is also looked at before.
    let was_full = stops();
    let watch = move || {
        let mut is_full = was_full;
        while !is_full && ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
            is_full = stops();
        }
        is_full
    };
    thread::scope(|scope| {
        let watcher = Builder::new().spawn_scoped(scope, watch);
        let result = work();
        drop(running);
        let interrupted = watcher.is_ok_and(|watcher| watcher.join().unwrap_or(false));
        budget::interrupt(false);
        (result, interrupted)
    })
}

/// The first word after `label` in the file at `path`, if that is a number.
fn number_after(path: &str, label: &str) -> Option<usize> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}
