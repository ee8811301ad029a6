//! Writes a file whole or not at all, so that a full disk destroys nothing and leaves no half.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// Writes a new file. It is an error if something is at `path`.
pub(super) fn create(path: &Path, text: &str) -> io::Result<()> {
    let written = File::create_new(path)?.write_all(text.as_bytes());
    written.inspect_err(|_| _ = fs::remove_file(path))
}

/// Writes a file, in the place of any that is at `path` or that a link there leads to.
pub(super) fn replace(path: &Path, text: &str) -> io::Result<()> {
    if path.symlink_metadata().is_err() {
        return create(path, text);
    }
    // Only a file can be replaced by renaming: not a pipe, a device or the end of a dangling link.
    let Some(file) = path.canonicalize().ok().filter(|file| file.is_file()) else {
        return fs::write(path, text);
    };
    let permissions = File::options().write(true).open(&file)?.metadata()?.permissions();
    let draft = file.with_added_extension(format!("{}.draft", std::process::id()));
    match create(&draft, text) {
        // The file may be written, though its folder may not.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => fs::write(path, text),
        Err(error) => Err(error),
        Ok(()) => fs::set_permissions(&draft, permissions)
            .and_then(|()| fs::rename(&draft, &file))
            .inspect_err(|_| _ = fs::remove_file(&draft)),
    }
}
