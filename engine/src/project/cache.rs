//! The cache of checked modules, in the user's cache folder.
//!
//! An entry is a checksum and then an archive. It is named by the hash of the module's key and of
//! the running program, and written by renaming. Whatever goes wrong here only costs time: an
//! entry that is missing, damaged or cannot be written is a module that is checked again.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::{env, io, process};

use blake3::{Hash, Hasher};

use super::memory::may_write;
use super::user_folder;

/// The size in bytes above which the oldest entries are removed, down to half of it.
const CAPACITY: u64 = 256 << 20;

/// The ending of every file that the cache makes. It removes no others.
const EXTENSION: &str = "irisrs-cache";

/// A folder of checked modules.
#[derive(Debug)]
pub struct Cache {
    folder: PathBuf,
    checker: Hash,
}

impl Cache {
    /// The user's cache, for the running program.
    pub fn open() -> Option<Cache> {
        let folder = user_folder()?;
        let checker = checker(&folder).ok()?;
        Some(Cache { folder, checker })
    }

    /// What was stored under `key`.
    pub(crate) fn load(&self, key: Hash) -> Option<Vec<u8>> {
        load(&self.folder, self.entry(key))
    }

    /// Stores `bytes` under `key`, if it can.
    pub(crate) fn store(&self, key: Hash, bytes: &[u8]) {
        let entry = self.entry(key);
        store(&self.folder, entry, bytes);
        // Listing the folder costs more than a small check does, so one store in 32 pays for it.
        if entry.as_bytes()[0].is_multiple_of(32) {
            trim(&self.folder, CAPACITY);
        }
    }

    fn entry(&self, key: Hash) -> Hash {
        blake3::keyed_hash(self.checker.as_bytes(), key.as_bytes())
    }
}

/// The hash of the running program's file, remembered under the file's path, size and times.
fn checker(folder: &Path) -> io::Result<Hash> {
    let path = env::current_exe()?;
    // This names the running program even while a newer one replaces it at `path`.
    let file = File::open("/proc/self/exe").or_else(|_| File::open(&path))?;
    let about = file.metadata()?;
    let stamp = format!("{path:?} {} {:?}", about.len(), about.modified()?);
    #[cfg(unix)]
    let stamp = {
        use std::os::unix::fs::MetadataExt;
        format!("{stamp} {} {} {}", about.ino(), about.ctime(), about.ctime_nsec())
    };
    let entry = blake3::hash(stamp.as_bytes());
    if let Some(known) = load(folder, entry).and_then(|bytes| Hash::from_slice(&bytes).ok()) {
        return Ok(known);
    }
    let hash = Hasher::new().update_reader(file)?.finalize();
    store(folder, entry, hash.as_bytes());
    Ok(hash)
}

/// The checksum covers the name of the entry, so that an entry is worthless under another.
fn checksum(entry: Hash, bytes: &[u8]) -> Hash {
    blake3::keyed_hash(entry.as_bytes(), bytes)
}

fn load(folder: &Path, entry: Hash) -> Option<Vec<u8>> {
    let path = folder.join(format!("{entry}.{EXTENSION}"));
    // Reading a pipe or a device may never end.
    fs::metadata(&path).ok().filter(|about| about.is_file() && about.len() <= CAPACITY)?;
    let mut bytes = fs::read(path).ok()?;
    let (sum, contents) = bytes.split_first_chunk()?;
    (checksum(entry, contents) == *sum).then(|| bytes.split_off(blake3::OUT_LEN))
}

fn store(folder: &Path, entry: Hash, bytes: &[u8]) {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    let contents = [checksum(entry, bytes).as_bytes(), bytes].concat();
    if !may_write(contents.len()) {
        return;
    }
    let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
    let draft = folder.join(format!("draft-{}-{number}.{EXTENSION}", process::id()));
    let stored = File::create_new(&draft)
        .and_then(|mut file| file.write_all(&contents))
        .and_then(|()| fs::rename(&draft, folder.join(format!("{entry}.{EXTENSION}"))));
    if stored.is_err() {
        fs::remove_file(draft).ok();
    }
}

/// If the entries take more than `capacity` bytes, keeps only the newest that fit in half of it.
fn trim(folder: &Path, capacity: u64) {
    const BLOCK: u64 = 4096;
    let describe = |entry: fs::DirEntry| {
        let (path, about) = (entry.path(), entry.metadata().ok()?);
        let size = about.len().next_multiple_of(BLOCK);
        (path.extension()? == EXTENSION).then_some((about.modified().ok()?, size, path))
    };
    let Ok(listing) = fs::read_dir(folder) else { return };
    let mut entries: Vec<_> = listing.flatten().filter_map(describe).collect();
    let mut total: u64 = entries.iter().map(|(_, size, _)| size).sum();
    if total <= capacity {
        return;
    }
    entries.sort();
    for (_, size, path) in entries {
        if total > capacity / 2 && fs::remove_file(path).is_ok() {
            total -= size;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, SystemTime};

    use super::*;

    fn path(folder: &Path, entry: Hash) -> PathBuf {
        folder.join(format!("{entry}.{EXTENSION}"))
    }

    #[test]
    fn an_entry_is_worthless_under_another_name() {
        let folder = tempfile::tempdir().unwrap();
        let (folder, ours, other) = (folder.path(), blake3::hash(b"a"), blake3::hash(b"b"));
        store(folder, ours, b"theorems");
        fs::copy(path(folder, ours), path(folder, other)).unwrap();
        assert_eq!(load(folder, ours).as_deref(), Some(&b"theorems"[..]));
        assert_eq!(load(folder, other), None);
    }

    #[test]
    fn trimming_keeps_the_newest_entries_and_every_other_file() {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        fs::write(folder.join("notes.txt"), [0; 99_999]).unwrap();
        let entries: Vec<Hash> = (0..5).map(|n| blake3::hash(&[n])).collect();
        for (age, &entry) in (0..).zip(&entries) {
            store(folder, entry, &[0; 4000]);
            let file = File::options().write(true).open(path(folder, entry)).unwrap();
            file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(100 - age)).unwrap();
        }
        trim(folder, 4 * 4096);
        let kept: Vec<bool> = entries.iter().map(|&entry| load(folder, entry).is_some()).collect();
        assert_eq!(kept, [true, true, false, false, false]);
        assert!(folder.join("notes.txt").exists());
    }
}
