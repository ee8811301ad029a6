//! Reads scripts from the disk, and lists those in a folder.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use hashbrown::HashSet;

use super::footprint;
use crate::source::{DecodeError, decode};

/// The ending of a script's file name.
pub(crate) const EXTENSION: &str = "irisrs";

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

impl Reason {
    fn of(self, path: &Path) -> Unreadable {
        Unreadable { path: path.to_owned(), reason: self }
    }
}

/// The text of the script at `path`.
pub(crate) fn read(path: &Path) -> Result<String, Unreadable> {
    footprint::note(path);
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

/// `path` if it is no folder, or else the scripts under it in the order of their names. Hidden
/// files and folders are left out.
pub fn scripts(path: &Path) -> Vec<Result<PathBuf, Unreadable>> {
    footprint::note(path);
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![path.to_owned()], HashSet::new());
    while let Some(next) = pending.pop() {
        if !next.is_dir() {
            let special = next.metadata().is_ok_and(|about| !about.is_file());
            if !special && next.extension().is_some_and(|ending| ending == EXTENSION) {
                found.push(Ok(next));
            }
        } else if seen.insert(next.canonicalize().unwrap_or_else(|_| next.clone())) {
            match visible_entries(&next) {
                Ok(entries) => pending.extend(entries.into_iter().rev()),
                Err(error) => found.push(Err(Reason::from(error).of(&next))),
            }
        }
    }
    if found.is_empty() {
        found.push(Err(Reason::NoScripts.of(path)));
    }
    found
}

fn visible_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    footprint::note_listing(folder);
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            entries.push(entry.path());
        }
    }
    entries.sort();
    Ok(entries)
}
