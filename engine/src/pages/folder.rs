//! Writes the pages, and never over a file of the user's.
//!
//! Each file ends in a comment with the hash of what comes before it. Only a file that still has
//! the right one is replaced, so a page that the user has edited is kept too.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::File;
use crate::project::Reason;

/// Why the pages are not written.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unwritten {
    #[error("{} is not as `irisrs doc` left it, so nothing is written; move it, or choose another folder", .0.display())]
    Foreign(PathBuf),
    #[error("cannot write {}: {}", .0.display(), .1)]
    System(PathBuf, Reason),
}

pub(crate) fn write(files: &[File], folder: &Path) -> Result<(), Unwritten> {
    let mut paths = files.iter().map(|file| folder.join(&file.path));
    if let Some(path) = paths.find(|path| !may_replace(path)) {
        return Err(Unwritten::Foreign(path));
    }
    files.iter().try_for_each(|file| {
        let path = folder.join(&file.path);
        store(&path, &file.text).map_err(|error| Unwritten::System(path, error.into()))
    })
}

/// By renaming, so that a run that is cut short leaves no page that would count as the user's.
fn store(path: &Path, text: &str) -> io::Result<()> {
    let draft = path.with_extension(format!("{}.draft", std::process::id()));
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    let stored = fs::write(&draft, format!("{text}\n{}", seal(path, text)));
    stored.and_then(|()| fs::rename(&draft, path)).inspect_err(|_| _ = fs::remove_file(&draft))
}

fn seal(path: &Path, text: &str) -> String {
    let words = format!("irisrs doc {}", blake3::hash(text.as_bytes()));
    let is_html = path.extension().is_some_and(|extension| extension == "html");
    if is_html { format!("<!-- {words} -->\n") } else { format!("/* {words} */\n") }
}

fn may_replace(path: &Path) -> bool {
    let Ok(about) = path.symlink_metadata() else { return true };
    let is_sealed = |whole: String| {
        let text = whole.trim_end().rsplit_once('\n').map_or("", |(text, _)| text);
        whole.get(text.len() + 1..) == Some(&seal(path, text))
    };
    about.is_file() && fs::read_to_string(path).is_ok_and(is_sealed)
}
