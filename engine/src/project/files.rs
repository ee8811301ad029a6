//! Reads scripts from the disk, and lists those in a folder.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use hashbrown::HashSet;
use irisrs_kernel::Name;
use irisrs_syntax::qualified;

use super::footprint;
use crate::source::{DecodeError, decode};

/// The ending of a script's file name.
pub(crate) const EXTENSION: &str = "irisrs";

/// The file that makes its folder a package.
pub(crate) const MANIFEST: &str = "irisrs.toml";

/// The most entries of folders that a hint may have looked at.
const MAX_GLANCES: usize = 2000;

const DANGLING: &str = "it is a link that leads nowhere";

/// The size in bytes of the largest script.
pub(crate) const MAX_SIZE: u64 = 32 << 20;

/// A file or folder that gave no script.
#[derive(Clone, Debug, thiserror::Error)]
#[error("cannot read {}: {reason}", path.display())]
pub struct Unreadable {
    /// The file or folder.
    pub path: PathBuf,
    /// What is wrong with it.
    pub reason: Reason,
}

/// Why a file or folder gave no script.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Reason {
    /// The operating system refused, in these words.
    #[error("{0}")]
    System(String),
    /// It is no text.
    #[error(transparent)]
    Undecodable(#[from] DecodeError),
    /// It is over the limit on size.
    #[error("it is larger than the limit of {} MiB", MAX_SIZE >> 20)]
    TooLarge,
    /// It is a folder without scripts.
    #[error("it holds no .{EXTENSION} file")]
    NoScripts,
}

impl From<io::Error> for Reason {
    fn from(error: io::Error) -> Reason {
        let words = error.to_string();
        Reason::System(words.split(" (os error").next().unwrap_or_default().to_lowercase())
    }
}

impl Unreadable {
    /// Whether it was only met in a folder, and is no script. That fails no command.
    pub(crate) fn is_dangling_link(&self) -> bool {
        matches!(&self.reason, Reason::System(words) if words == DANGLING)
    }
}

impl Reason {
    fn of(self, path: &Path) -> Unreadable {
        Unreadable { path: path.to_owned(), reason: self }
    }
}

/// The text of the script at `path`.
pub(crate) fn read(path: &Path) -> Result<String, Unreadable> {
    footprint::note(path);
    glance_at(path)
}

/// The same for a hint. No verdict depends on it, so it is left out of the footprint.
pub(super) fn glance_at(path: &Path) -> Result<String, Unreadable> {
    let text = File::open(path).map_err(Reason::from).and_then(read_from);
    let meant = path.with_extension(EXTENSION);
    text.map_err(|reason| match reason {
        Reason::System(words) if !path.exists() && meant.is_file() => {
            Reason::System(format!("{words}; did you mean {}?", meant.display())).of(path)
        }
        reason => reason.of(path),
    })
}

fn read_from(file: File) -> Result<String, Reason> {
    let size = file.metadata().map_or(0, |about| about.len().min(MAX_SIZE));
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(MAX_SIZE + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_SIZE {
        return Err(Reason::TooLarge);
    }
    Ok(decode(&bytes)?)
}

/// `path` if it is a file, or else the scripts under it in the order of their names. Hidden files
/// and folders are left out. A manifest stands for the scripts of its package.
pub fn scripts(path: &Path) -> Vec<Result<PathBuf, Unreadable>> {
    footprint::note(path);
    let is_package = is_manifest(path);
    if !path.is_dir() && !is_package {
        return vec![Ok(path.to_owned())];
    }
    let top = if is_package { path.parent().unwrap_or(path) } else { path };
    let mut found = Vec::new();
    let mut seen = HashSet::new();
    let mut pending = vec![top.to_owned()];
    while let Some(next) = pending.pop() {
        let folder = if next.as_os_str().is_empty() { Path::new(".") } else { &next };
        if folder.is_dir() {
            let is_foreign = is_package && next != top && has_manifest(folder);
            let canonical = folder.canonicalize().unwrap_or_else(|_| next.clone());
            if !is_foreign && seen.insert(canonical) {
                footprint::note_listing(folder);
                match visible_entries(folder) {
                    Ok(names) => pending.extend(names.iter().rev().map(|name| next.join(name))),
                    Err(error) => found.push(Err(Reason::from(error).of(folder))),
                }
            }
        } else if is_script(&next) {
            match next.metadata() {
                Ok(about) if !about.is_file() => {}
                Err(error)
                    if next.is_symlink() && error.kind() != io::ErrorKind::PermissionDenied =>
                {
                    found.push(Err(Reason::System(DANGLING.into()).of(&next)));
                }
                _ => found.push(Ok(next)),
            }
        }
    }
    if found.iter().all(|script| script.as_ref().is_err_and(Unreadable::is_dangling_link)) {
        let folder = if top.as_os_str().is_empty() { Path::new(".") } else { top };
        found.push(Err(Reason::NoScripts.of(folder)));
    }
    found
}

/// Scripts under `folder` and in no package inside it, the least deep first. If there is much to
/// look through, these are not all.
pub(super) fn nearest_scripts(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    let mut pending = VecDeque::from([folder.to_owned()]);
    for _ in 0..MAX_GLANCES {
        let Some(next) = pending.pop_front() else { break };
        if is_script(&next) && next.is_file() {
            found.push(next);
        } else if next == folder || !is_manifest(&next.join(MANIFEST)) {
            pending.extend(visible_entries(&next).iter().flatten().map(|name| next.join(name)));
        }
    }
    found
}

fn is_script(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending == EXTENSION)
}

pub(super) fn is_manifest(path: &Path) -> bool {
    path.ends_with(MANIFEST) && path.symlink_metadata().is_ok()
}

pub(super) fn has_manifest(folder: &Path) -> bool {
    let manifest = folder.join(MANIFEST);
    footprint::note(&manifest);
    is_manifest(&manifest)
}

/// The manifest of the package that the absolute `path` belongs to.
pub(crate) fn manifest_above(path: &Path) -> Option<PathBuf> {
    Some(path.ancestors().find(|folder| has_manifest(folder))?.join(MANIFEST))
}

/// The manifest of the package around the current directory, as a path from there.
pub(crate) fn current_manifest() -> Option<PathBuf> {
    let current = Path::new(".").canonicalize().ok()?;
    let levels = current.ancestors().position(has_manifest)?;
    Some(std::iter::repeat_n("..", levels).chain([MANIFEST]).collect())
}

/// The file of the module `name`, from the folder in which it is looked for.
pub(super) fn relative_path(name: &str) -> PathBuf {
    format!("{}.{EXTENSION}", name.replace('.', "/")).into()
}

/// The folders from `root` to the script at `path`, and then its name without the ending.
pub(super) fn parts_of_name(path: &Path, root: &Path) -> Vec<String> {
    let relative = path.strip_prefix(root).unwrap_or(path).with_extension("");
    relative.iter().map(|part| part.to_string_lossy().into_owned()).collect()
}

/// The full name of the module at `path` in `package`. It is never that of a library module.
pub(super) fn full_name(package: Option<Name>, path: &str) -> Name {
    let Some(package) = package else { return Name::new(path) };
    let name = qualified(package.as_str(), path);
    let is_taken = irisrs_proofs::module(name.as_str()).is_some();
    if is_taken { qualified("package", name.as_str()) } else { name }
}

/// What messages call the file at `path`, in the folder `current`.
pub(super) fn shown(path: &Path, current: &Path) -> String {
    path.strip_prefix(current).unwrap_or(path).display().to_string()
}

fn visible_entries(folder: &Path) -> io::Result<Vec<OsString>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            entries.push(entry.file_name());
        }
    }
    entries.sort();
    Ok(entries)
}
