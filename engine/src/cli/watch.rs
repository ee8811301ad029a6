//! `irisrs check --watch`: checks again whenever something changes that the last check has read.

use std::io::{IsTerminal, stderr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};
use std::{env, thread};

use irisrs_kernel::budget;

use super::output::{clear_screen, is_closed, note};
use super::{Caching, Status, progress};
use crate::project::{Footprint, Outcome, within_cap};

/// How often the disk is looked at.
const INTERVAL: Duration = Duration::from_millis(50);

/// Where looking is slow, the pause after a look is this many times as long as the look.
const REST: u32 = 20;

/// Checks `paths` and has the outcome reported, again and again, until the output is closed.
pub(super) fn run(
    caching: &Caching,
    paths: &[PathBuf],
    report: impl Fn(&Outcome) -> Status,
) -> Status {
    if paths.iter().any(|path| !path.exists()) {
        return report(&caching.check(paths));
    }
    let home = env::current_dir().ok();
    let mut project = caching.project(paths);
    loop {
        let footprint = Footprint::default();
        if let Some(home) = &home {
            enter_again(home);
        }
        project.set_roots(paths);
        let check = || progress::shown(|observer| project.check(paths, observer));
        match unless_changed(&footprint, || within_cap(|| footprint.record(check))) {
            // Their errors may be those of the interrupt.
            None => project.forget(|module| !module.sound),
            Some((outcome, is_out_of_memory)) => {
                project.forget(|module| Arc::strong_count(module) == 1);
                let status = report(&outcome);
                if is_out_of_memory {
                    note("Watching has ended, because memory was running out.");
                    return status;
                }
                note(if stderr().is_terminal() {
                    "Watching; Ctrl-C ends it.\n"
                } else {
                    "Watching."
                });
                if is_closed() {
                    return status;
                }
                await_change(&footprint, |pause| {
                    thread::sleep(pause);
                    true
                });
            }
        }
        clear_screen();
        // An editor saves in several steps, and `git` writes many files.
        thread::sleep(INTERVAL);
        while footprint.has_changed() {
            thread::sleep(INTERVAL);
        }
    }
}

/// Enters `home`, the current directory, which may have been removed and made again. While it is
/// gone there is no verdict.
fn enter_again(home: &Path) {
    if !home.exists() {
        note(format!("{} is gone. Waiting for it to come back.", home.display()));
    }
    while !home.exists() && !is_closed() {
        thread::sleep(INTERVAL);
    }
    env::set_current_dir(home).ok();
}

/// Runs `check`. If its `footprint` changes meanwhile, it is interrupted and gives nothing.
fn unless_changed<T>(footprint: &Footprint, check: impl FnOnce() -> T) -> Option<T> {
    let (running, ended) = channel::<()>();
    let watch = move || {
        let is_running = |pause| ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout);
        let has_changed = await_change(footprint, is_running);
        if has_changed {
            budget::interrupt(true);
        }
        has_changed
    };
    thread::scope(|scope| {
        let watcher = thread::Builder::new().spawn_scoped(scope, watch);
        let result = check();
        drop(running);
        let was_interrupted = watcher.is_ok_and(|watcher| watcher.join().unwrap_or(false));
        budget::interrupt(false);
        (!was_interrupted && !footprint.has_changed()).then_some(result)
    })
}

/// Waits for `footprint` to change, and tells whether it did. `pause` passes the time between two
/// looks, and tells whether to go on.
fn await_change(footprint: &Footprint, pause: impl Fn(Duration) -> bool) -> bool {
    let mut interval = INTERVAL;
    while pause(interval) {
        let start = Instant::now();
        if footprint.has_changed() {
            return true;
        }
        interval = (REST * start.elapsed()).clamp(INTERVAL, REST * INTERVAL);
    }
    false
}
