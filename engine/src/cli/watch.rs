//! `irisrs check --watch`: checks again whenever a script changes.

use std::collections::BTreeSet;
use std::io::{IsTerminal, stderr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::Duration;

use notify::{Event, EventKind, RecursiveMode, Watcher};

use super::output::{clear_screen, complain, is_closed, note};
use super::{Caching, Status, progress};
use crate::project::{Outcome, within_cap};

/// How long the files must have been left alone. An editor saves in several steps.
const QUIET: Duration = Duration::from_millis(50);

/// Checks `paths` and has the outcome reported, again and again, until the output is closed.
pub(super) fn run(
    caching: &Caching,
    paths: &[PathBuf],
    report: impl Fn(&Outcome) -> Status,
) -> Status {
    watch(caching, paths, report).unwrap_or_else(|error| {
        complain(format!("cannot watch the files: {error}"));
        Status::WrongCall
    })
}

fn watch(
    caching: &Caching,
    paths: &[PathBuf],
    report: impl Fn(&Outcome) -> Status,
) -> notify::Result<Status> {
    if paths.iter().any(|path| !path.exists()) {
        return Ok(report(&caching.check(paths)));
    }
    let (sender, changes) = channel();
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
        if event.as_ref().map_or(true, concerns_scripts) {
            sender.send(()).ok();
        }
    })?;
    let mut trees = Vec::new();
    for folder in paths.iter().filter(|path| path.is_dir()) {
        trees.push(folder.canonicalize()?);
        watcher.watch(&folder.canonicalize()?, RecursiveMode::Recursive)?;
    }
    // It is a file's folder that is watched, since an editor may save by renaming.
    let mut folders = BTreeSet::new();
    let mut watch_beside = |file: &Path| {
        let folder = std::path::absolute(file).ok()?.parent()?.canonicalize().ok()?;
        let is_new =
            !trees.iter().any(|tree| folder.starts_with(tree)) && folders.insert(folder.clone());
        is_new.then(|| watcher.watch(&folder, RecursiveMode::NonRecursive))
    };
    paths
        .iter()
        .filter(|path| !path.is_dir())
        .filter_map(|p| watch_beside(p))
        .try_for_each(|r| r)?;

    let project = caching.project(paths);
    loop {
        let check = || progress::shown(|observer| project.check(paths, observer));
        let (outcome, interrupted) = within_cap(check);
        let files = outcome.files.iter().filter_map(|file| file.path.as_deref());
        files.filter_map(&mut watch_beside).try_for_each(|watching| watching)?;
        project.forget(|module| Arc::strong_count(module) == 1);
        let status = report(&outcome);
        if interrupted {
            note("Watching has ended, because memory was running out.");
            return Ok(status);
        }
        note(if stderr().is_terminal() { "Watching; Ctrl-C ends it.\n" } else { "Watching." });
        if is_closed() || changes.recv().is_err() {
            return Ok(status);
        }
        while changes.recv_timeout(QUIET).is_ok() {}
        clear_screen();
    }
}

/// Whether a script or a folder has changed. Checking reads the scripts, so reading is no change.
fn concerns_scripts(event: &Event) -> bool {
    let counts = |path: &PathBuf| match path.extension() {
        Some(extension) => extension == "irisrs",
        None => !path.is_file(),
    };
    !matches!(event.kind, EventKind::Access(_))
        && (event.need_rescan() || event.paths.iter().any(counts))
}
