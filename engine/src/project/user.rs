//! The folders in which irisrs keeps things for its user. They are made here and nowhere else, so
//! that only their owner can enter them, whichever command comes first.

use std::env;
use std::fs::{self, DirBuilder};
use std::path::PathBuf;

/// The folder of the cache, which is made if need be.
pub(crate) fn user_folder() -> Option<PathBuf> {
    make_private(cache_path()?)
}

/// The file for the lines that are typed in the REPL. Earlier versions kept it in the cache
/// folder, and it is moved from there.
pub(crate) fn history_file() -> Option<PathBuf> {
    let base = absolute("XDG_STATE_HOME").or_else(|| absolute("LOCALAPPDATA"));
    let base = base.or_else(|| Some(absolute("HOME")?.join(".local/state")));
    let folder = base.and_then(|base| make_private(base.join("irisrs")));
    // Reading a pipe or a device may never end.
    let is_usable = |file: &PathBuf| file.is_file() || !file.exists();
    let old = cache_path().map(|cache| cache.join("history")).filter(|old| old.is_file());
    let Some(file) = folder.map(|folder| folder.join("history")).filter(is_usable) else {
        return old;
    };
    if let Some(old) = old.filter(|_| !file.exists()) {
        // The two may be on different disks, so renaming would not do.
        if fs::copy(&old, &file).is_err() {
            fs::remove_file(file).ok();
            return Some(old);
        }
        fs::remove_file(old).ok();
    }
    Some(file)
}

fn cache_path() -> Option<PathBuf> {
    let base = || {
        let usual = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
        let home = || Some(absolute("HOME")?.join(usual));
        absolute("XDG_CACHE_HOME").or_else(|| absolute("LOCALAPPDATA")).or_else(home)
    };
    variable("IRISRS_CACHE_DIR").or_else(|| Some(base()?.join("irisrs")))
}

fn make_private(folder: PathBuf) -> Option<PathBuf> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(&folder).ok()?;
    Some(folder)
}

fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn absolute(name: &str) -> Option<PathBuf> {
    variable(name).filter(|path| path.is_absolute())
}
