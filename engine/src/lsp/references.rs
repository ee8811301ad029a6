//! Finds the uses of a name in all scripts that may have one.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use irisrs_syntax::composed;
use lsp_types::Location;

use super::address::{path_of, resolved};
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
        Meaning::Declared(_) | Meaning::BuiltIn(_) => workspace(buffer),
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

/// The scripts that are open, imported, beside the document, in its package or in a folder of the workspace.
fn workspace(buffer: &Buffer) -> BTreeSet<PathBuf> {
    let folders = buffer.roots.iter().filter_map(path_of).chain(manifest_above(&buffer.path));
    let beside = buffer.path.parent().and_then(|folder| fs::read_dir(folder).ok());
    let beside = beside.into_iter().flatten().flatten().map(|entry| entry.path());
    let beside =
        beside.filter(|path| path.is_file() && path.extension().is_some_and(|it| it == "irisrs"));
    let on_disk = folders.flat_map(|folder| scripts(&folder)).flatten().chain(beside);
    let imported = buffer.imported.files.iter().filter_map(|file| file.path.clone());
    let all =
        on_disk.map(|path| resolved(&path)).chain(imported).chain(buffer.open.keys().cloned());
    let is_wanted = |path: &PathBuf| !is_copy(path) || is_copy(&buffer.path);
    let mut paths: BTreeSet<PathBuf> = all.filter(is_wanted).collect();
    // A link to a script is that script again, and must not be edited twice.
    let links: Vec<PathBuf> = paths.iter().filter(|path| path.is_symlink()).cloned().collect();
    for link in links.iter().filter(|link| !buffer.open.contains_key(*link)) {
        if link.canonicalize().is_ok_and(|target| paths.contains(&target)) {
            paths.remove(link);
        }
    }
    paths
}

/// Whether `path` is in the cache folder, where the copies of the library and of dependencies are.
pub(super) fn is_copy(path: &Path) -> bool {
    let cache = user_folder().and_then(|folder| folder.canonicalize().ok());
    cache.is_some_and(|cache| path.starts_with(cache))
}
