//! Finds the uses of a name in all scripts that may have one.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use irisrs_syntax::composed;
use lsp_types::Location;

use super::address::path_of;
use super::buffer::Buffer;
use super::document::Stale;
use super::occurrences::{Meaning, Occurrence, Scan, scan};
use super::origin::Scripts;
use super::text::Text;
use crate::outline::word_at;
use crate::project::{manifest_above, read, scripts, user_folder};

/// A script, as the editor holds it or else as the disk does.
pub(super) struct File {
    pub path: PathBuf,
    pub text: Text,
}

pub(super) fn references(
    buffer: &Buffer,
    offset: usize,
    with_declaration: bool,
) -> Result<Vec<Location>, Stale> {
    let Some(target) = occurrence_at(buffer, offset)? else { return Ok(Vec::new()) };
    let mut locations = Vec::new();
    if let Meaning::Declared(origin) = &target.meaning
        && with_declaration
    {
        locations.extend(Scripts::of(buffer).location(origin, buffer));
    }
    for file in files(buffer, &target.meaning, &[target.name.as_str()]) {
        let mut found = scan_file(buffer, &file, |name| name == target.name.as_str())?.occurrences;
        found.retain(|occurrence| occurrence.meaning == target.meaning);
        match &target.meaning {
            Meaning::Declared(origin) if origin.path.as_ref() == Some(&file.path) => {
                found.retain(|occurrence| occurrence.span != origin.span);
            }
            // A local name is declared where it first stands.
            Meaning::Local(_) if !with_declaration && !found.is_empty() => _ = found.remove(0),
            _ => {}
        }
        if let Some(uri) = buffer.uri_of(&file.path) {
            locations.extend(
                found.iter().map(|it| Location::new(uri.clone(), file.text.range(it.span))),
            );
        }
    }
    Ok(locations)
}

/// The name at `offset` of the document.
pub(super) fn occurrence_at(buffer: &Buffer, offset: usize) -> Result<Option<Occurrence>, Stale> {
    let source = buffer.text.as_str();
    let word = word_at(source, offset);
    let spelled = composed(&source[word.clone()]);
    let wanted = |name: &str| spelled.split('.').any(|part| part == name);
    let identity = buffer.document.identity();
    let imports = buffer.document.imports();
    let mut found =
        scan(&Scripts::of(buffer), identity, imports, word.start, wanted)?.occurrences.into_iter();
    Ok(found.find(|it| word.contains(&it.span.start) && offset <= it.span.end))
}

/// The words of `file` whose last part is `wanted`, and its errors.
pub(super) fn scan_file(
    buffer: &Buffer,
    file: &File,
    wanted: impl Fn(&str) -> bool,
) -> Result<Scan, Stale> {
    let source = file.text.as_str();
    let (imports, imported) = buffer.imports_of(&file.path, source, &|_| {})?;
    let identity = buffer.project.identity(&file.path);
    let scripts = Scripts::new(&file.path, identity.name, source, &imported.files);
    scan(&scripts, &identity, &imports, source.len(), wanted)
}

/// The scripts that can mention what has this `meaning`, and that hold one of the `texts`.
pub(super) fn files(buffer: &Buffer, meaning: &Meaning, texts: &[&str]) -> Vec<File> {
    let paths = match meaning {
        Meaning::Local(_) => BTreeSet::from([buffer.path.clone()]),
        Meaning::Declared(origin) => workspace(buffer, origin.path.as_deref()),
        Meaning::BuiltIn(_) => workspace(buffer, None),
    };
    let file = |path: PathBuf| {
        let open = buffer.open.get(&path).map(|open| open.text.clone());
        let text = open.or_else(|| read(&path).ok())?;
        let spelled = composed(&text);
        texts
            .iter()
            .any(|wanted| spelled.contains(wanted))
            .then(|| File { path, text: Text::new(text) })
    };
    paths.into_iter().filter_map(file).collect()
}

/// The scripts that are open, imported, beside the document, in a folder of the workspace, or in
/// the package of the document or of the file `declaring`.
fn workspace(buffer: &Buffer, declaring: Option<&Path>) -> BTreeSet<PathBuf> {
    let packages = declaring.into_iter().chain([buffer.path.as_path()]).filter_map(manifest_above);
    let folders = buffer.roots.iter().filter_map(path_of).chain(packages);
    let on_disk = folders.flat_map(|folder| scripts(&folder)).flatten().chain(beside(&buffer.path));
    let imported = buffer.imported.files.iter().filter(|file| !file.is_manifest());

    let mut paths: Vec<PathBuf> = buffer.open.keys().cloned().collect();
    paths.extend(imported.filter_map(|file| file.path.clone()));
    paths.extend(on_disk.map(|path| buffer.project.locate(&path)));
    if !is_copy(&buffer.path) {
        paths.retain(|path| !is_copy(path));
    }
    // A link to a script is that script again, and must not be edited twice.
    let mut seen = HashSet::new();
    paths.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    paths.into_iter().collect()
}

/// The scripts in the folder of `file`.
fn beside(file: &Path) -> impl Iterator<Item = PathBuf> {
    let listing = file.parent().and_then(|folder| fs::read_dir(folder).ok());
    let paths = listing.into_iter().flatten().flatten().map(|entry| entry.path());
    paths.filter(|path| path.is_file() && path.extension().is_some_and(|it| it == "irisrs"))
}

/// Whether `path` is in the cache folder, where the copies of the library and of dependencies are.
pub(super) fn is_copy(path: &Path) -> bool {
    let cache = user_folder().and_then(|folder| folder.canonicalize().ok());
    cache.is_some_and(|cache| path.starts_with(cache))
}
