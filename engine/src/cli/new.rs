//! `irisrs new`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::Args;
use irisrs_syntax::Edition;

use super::output::{complain, say};
use super::{Status, files};
use crate::header::as_word;
use crate::project::{MANIFEST, Reason};

const STARTER: &[(&str, &str)] = &[
    ("README.md", include_str!("../../starter/README.md")),
    ("basics.irisrs", include_str!("../../starter/basics.irisrs")),
    ("program.irisrs", include_str!("../../starter/program.irisrs")),
];

#[derive(Args)]
pub(super) struct Options {
    /// The folder to put it in, which is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(super) fn run(Options { folder }: &Options) -> Status {
    let names = STARTER.iter().map(|(name, _)| *name).chain([MANIFEST]);
    let mut paths = names.map(|name| folder.join(name));
    if let Some(taken) = paths.find(|path| path.symlink_metadata().is_ok()) {
        complain(format!(
            "{} exists, so nothing is written; choose another folder",
            taken.display()
        ));
        return Status::WrongCall;
    }
    if let Err(error) = write(folder) {
        complain(format!("cannot write to {}: {}", folder.display(), Reason::from(error)));
        return Status::WrongCall;
    }
    say(format!("Made a project in {}. Go there, and run `irisrs check`", folder.display()));
    Status::Holds
}

/// Writes all files or none, since half a project would be in the way of the next attempt.
fn write(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let manifest = manifest(&folder.canonicalize()?);
    let mut written = Vec::new();
    for (name, text) in STARTER.iter().copied().chain([(MANIFEST, manifest.as_str())]) {
        let path = folder.join(name);
        let undo = |_: &io::Error| written.iter().for_each(|path| _ = fs::remove_file(path));
        files::create(&path, text).inspect_err(undo)?;
        written.push(path);
    }
    Ok(())
}

/// The manifest of a package that is named after its `folder`.
fn manifest(folder: &Path) -> String {
    let name = as_word(&folder.file_name().unwrap_or_default().to_string_lossy());
    let edition = Edition::NEWEST.number();
    format!("[package]\nname = \"{name}\"\nedition = {edition}\n\n[dependencies]\n")
}
