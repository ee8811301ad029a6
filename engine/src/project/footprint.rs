//! What a check has asked of the disk, so that one can tell when its verdict may be stale.
//!
//! Whoever opens, lists or only tests a path calls [`note`] or [`note_listing`] first. The
//! footprint keeps how the path looked then, and [`Footprint::has_changed`] looks again.
//!
//! The system's file events are not used. They belong to a folder as it was when watching began,
//! so they miss one that is removed and made again, the target of a link, a folder that does not
//! exist yet, and a network drive. Looking again by the same path misses none of these.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, DirEntry, File, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::files::{EXTENSION, MAX_SIZE};

/// The coarsest clock of a file system. A second write within it may leave a file's time as it is.
const CLOCK_TICK: Duration = Duration::from_secs(2);

thread_local! {
    static RECORDING: RefCell<Option<Footprint>> = const { RefCell::new(None) };
}

/// Some paths, each as it was last seen. A clone shares them, so another thread can watch.
#[derive(Clone, Default)]
pub(crate) struct Footprint(Arc<Mutex<BTreeMap<PathBuf, Look>>>);

/// A footprint as it can be sent to another process of this program.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Trace(Vec<(OsString, Look)>);

/// How a path looked.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Look {
    /// Whether it is a folder whose entries count.
    is_listed: bool,
    /// A hash of its size and times, which are quick to ask for.
    outside: u64,
    /// A hash of all about it that a check may depend on.
    inside: u64,
    /// Whether it was written so lately that `outside` may not show the next write.
    is_recent: bool,
}

/// Notes that the work on this thread is about to open `path`, or to ask what is there.
pub(super) fn note(path: &Path) {
    add(path, false);
}

/// Notes that the work on this thread is about to look for scripts in `folder`.
pub(super) fn note_listing(folder: &Path) {
    add(folder, true);
    if RECORDING.with_borrow(Option::is_some) {
        // A link that leads nowhere may come to lead to scripts.
        let links = entries(folder).into_iter().flatten().filter(|entry| entry.is_symlink());
        links.filter(|link| !link.is_file()).for_each(|link| note(&link));
    }
}

fn add(path: &Path, is_listed: bool) {
    let Some(footprint) = RECORDING.with_borrow(Clone::clone) else { return };
    let Ok(path) = std::path::absolute(path) else { return };
    let mut looks = footprint.looks();
    if looks.get(&path).is_none_or(|known| is_listed && !known.is_listed) {
        let look = Look::at(&path, is_listed);
        looks.insert(path, look);
    }
}

impl Footprint {
    /// Runs `work`, and adds the paths that it notes on this thread.
    pub(crate) fn record<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = RECORDING.replace(Some(self.clone()));
        let result = work();
        RECORDING.set(outer);
        result
    }

    /// Looks at every path again, and tells whether one has changed since it was last seen.
    pub(crate) fn has_changed(&self) -> bool {
        let mut has_changed = false;
        for (path, old) in self.looks().iter_mut() {
            if old.is_recent || old.outside != outside(fs::metadata(path).ok().as_ref()) {
                let new = Look::at(path, old.is_listed);
                has_changed |= new.inside != old.inside;
                *old = new;
            }
        }
        has_changed
    }

    pub(crate) fn contains(&self, path: &Path) -> bool {
        self.looks().contains_key(path)
    }

    pub(crate) fn trace(&self) -> Trace {
        Trace(self.looks().iter().map(|(path, look)| (path.into(), *look)).collect())
    }

    fn looks(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Look>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl From<Trace> for Footprint {
    fn from(Trace(looks): Trace) -> Footprint {
        let looks = looks.into_iter().map(|(path, look)| (path.into(), look));
        Footprint(Arc::new(Mutex::new(looks.collect())))
    }
}

impl Look {
    fn at(path: &Path, is_listed: bool) -> Look {
        let about = fs::metadata(path).ok();
        let outside = outside(about.as_ref());
        let age = about.as_ref().and_then(|about| about.modified().ok()?.elapsed().ok());
        let inside = match &about {
            None => 0,
            // A folder's times change with every swap file that an editor puts there.
            Some(about) if about.is_dir() => {
                hash((path.canonicalize().ok(), is_listed.then(|| entries(path))))
            }
            Some(about) if about.is_file() => hash((outside, contents(path))),
            // Reading a pipe or a device may never end.
            Some(about) => hash(about.file_type()),
        };
        Look { is_listed, outside, inside, is_recent: age.is_some_and(|age| age < CLOCK_TICK) }
    }
}

fn outside(about: Option<&Metadata>) -> u64 {
    let Some(about) = about else { return 0 };
    let stamp = (about.len(), about.modified().ok());
    #[cfg(unix)]
    let stamp = {
        use std::os::unix::fs::MetadataExt;
        (stamp, about.dev(), about.ino(), about.ctime(), about.ctime_nsec())
    };
    hash(stamp)
}

fn contents(file: &Path) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(file).ok()?.take(MAX_SIZE).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

/// The entries of `folder` that are scripts or may hold some, in order.
fn entries(folder: &Path) -> Option<Vec<PathBuf>> {
    let counts = |entry: &DirEntry| {
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        let is_script = entry.path().extension().is_some_and(|ending| ending == EXTENSION);
        !is_hidden && (is_script || entry.file_type().is_ok_and(|sort| !sort.is_file()))
    };
    let listing = fs::read_dir(folder).ok()?.flatten();
    let mut entries: Vec<PathBuf> = listing.filter(counts).map(|entry| entry.path()).collect();
    entries.sort();
    Some(entries)
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_is_told_once_even_if_the_size_and_the_time_stay() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("a.irisrs");
        fs::write(&file, "one").unwrap();
        let footprint = Footprint::default();
        footprint.record(|| note(&file));
        assert!(!footprint.has_changed());

        let time = fs::metadata(&file).unwrap().modified().unwrap();
        fs::write(&file, "two").unwrap();
        File::options().write(true).open(&file).unwrap().set_modified(time).unwrap();
        assert!(footprint.has_changed());
        assert!(!footprint.has_changed());
    }

    #[test]
    fn in_a_listed_folder_only_scripts_and_folders_count() {
        let folder = tempfile::tempdir().unwrap();
        let footprint = Footprint::default();
        footprint.record(|| note_listing(folder.path()));
        for name in [".a.irisrs.swp", "a.irisrs~", "log"] {
            fs::write(folder.path().join(name), "").unwrap();
        }
        assert!(!footprint.has_changed());
        fs::write(folder.path().join("a.irisrs"), "").unwrap();
        assert!(footprint.has_changed());
        fs::create_dir(folder.path().join("v1.2")).unwrap();
        assert!(footprint.has_changed());
    }
}
