//! Copies of the embedded library and of the trusted rules, in the cache folder, for an editor to open.

use std::fs;
use std::path::{Path, PathBuf};

use irisrs_kernel::Name;
use lsp_types::{Location, Position, Range};

use super::address::uri_of;
use crate::audit::statement;
use crate::project::{Checked, MANIFEST, user_folder};

/// A copy of the embedded `module`. The whole library is written beside it, so that the copy finds
/// its imports. A copy that has been changed is restored.
pub(super) fn library_file(module: Name) -> Option<PathBuf> {
    let folder = library_folder()?;
    let path_of = |name: &str| folder.join(format!("{}.irisrs", name.replace('.', "/")));
    restore(&folder.join(MANIFEST), irisrs_proofs::MANIFEST)?;
    irisrs_proofs::MODULES.iter().try_for_each(|(name, text)| restore(&path_of(name), text))?;
    Some(path_of(module.as_str()))
}

/// A primitive rule is in no script, so its place is in a list of them beside the library's copy.
pub(super) fn trusted_rule(name: Name, imported: &[Checked]) -> Option<Location> {
    let rules = irisrs_rules::rules();
    let line = 2 + rules.iter().position(|rule| rule.name == name)?;
    let mut modules = imported.iter().map(|file| &file.module);
    let prelude = modules.find(|module| module.name().as_str() == "prelude");
    let mut text = String::from("The trusted rules. `irisrs audit --rules` prints them too.\n\n");
    for rule in rules {
        let statement = statement(prelude, rule.theorem.conclusion(), usize::MAX >> 1);
        text += &format!("{} : {}\n", rule.name, statement.replace('\n', " "));
    }
    let path = library_folder()?.join("rules.txt");
    restore(&path, &text)?;
    let start = Position::new(u32::try_from(line).ok()?, 0);
    Some(Location::new(uri_of(&path)?, Range::new(start, start)))
}

fn library_folder() -> Option<PathBuf> {
    let mut hasher = blake3::Hasher::new();
    irisrs_proofs::MODULES.iter().for_each(|(_, text)| _ = hasher.update(text.as_bytes()));
    let name = format!("library-{}", &hasher.finalize().to_hex()[..16]);
    std::path::absolute(user_folder()?.join(name)).ok()
}

/// Sees to it that the file at `path` holds `text`.
fn restore(path: &Path, text: &str) -> Option<()> {
    if fs::read(path).ok().as_deref() != Some(text.as_bytes()) {
        fs::create_dir_all(path.parent()?).and_then(|()| fs::write(path, text)).ok()?;
    }
    Some(())
}
