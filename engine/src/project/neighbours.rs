//! Lists the scripts that another could import, for hints: about a name that is unknown, and about
//! a module that is not found.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use hashbrown::HashSet;
use irisrs_kernel::Name;
use irisrs_syntax::closest;

use super::files::{self, EXTENSION, MANIFEST};
use super::package::Package;
use crate::catalogue::{Neighbour, Neighbours, Text};
use crate::header::{Request, as_word};

/// A folder in which `Require` looks.
pub(super) struct Shelf {
    pub folder: PathBuf,
    /// What must follow `From` to reach it.
    pub from: Option<Name>,
    /// The name of the package whose root it is.
    pub package: Option<Name>,
}

/// The scripts on `shelves`, which are read when they are first asked for. Messages name files from
/// the folder `current`. The `importer` is listed, since it may hide a module, but has no text.
pub(super) fn lazily(shelves: Vec<Shelf>, importer: PathBuf, current: PathBuf) -> Neighbours {
    let list = move || {
        let mut seen = HashSet::new();
        let mut neighbours = Vec::new();
        for shelf in &shelves {
            for path in files::nearest_scripts(&shelf.folder) {
                if seen.insert(path.clone()) {
                    neighbours.push(neighbour(shelf, path, &importer, &current));
                }
            }
        }
        neighbours
    };
    Arc::new(LazyLock::new(Box::new(list)))
}

fn neighbour(shelf: &Shelf, path: PathBuf, importer: &Path, current: &Path) -> Neighbour {
    let parts = files::parts_of_name(&path, &shelf.folder);
    let words: Vec<String> = parts.iter().map(|part| as_word(part)).collect();
    let better_path = (words != parts).then(|| format!("{}.{EXTENSION}", words.join("/")));
    let written = parts.join(".");
    let module = files::full_name(shelf.package, &written).as_str().to_owned();
    let file = files::shown(&path, current);
    let is_importer = path == importer;
    let read = move || {
        let text = if is_importer { None } else { files::glance_at(&path).ok() };
        Text::new(text.unwrap_or_default())
    };
    let text = LazyLock::new(Box::new(read) as Box<dyn FnOnce() -> _ + Send>);
    Neighbour { file, from: shelf.from, written, module, better_path, text }
}

/// Why a script of `package` finds nothing for `request`, and what it may have meant.
pub(super) fn advice(
    request: &Request,
    neighbours: &[Neighbour],
    package: Option<&Package>,
) -> String {
    let name = request.name().as_str();
    if name.ends_with(&format!(".{EXTENSION}")) {
        return format!("leave out `.{EXTENSION}`");
    }
    if let Some(guess) = guess(name, neighbours) {
        return guess;
    }
    let file = |name: &str| files::relative_path(name).display().to_string();
    let Some(package) = package else {
        return format!(
            "there is no `{}` beside this file, above it in the checked folder, in the current \
             directory or in the library",
            file(name)
        );
    };
    let (first, rest) = name.split_once('.').unwrap_or((name, ""));
    let folders = files::relative_path(name);
    let mut folders = folders.ancestors().filter(|folder| *folder != Path::new(""));
    if let Some(inner) = folders.find(|folder| files::has_manifest(&package.root.join(folder))) {
        return format!("`{}` is a package of its own: make it a dependency", inner.display());
    }
    let dependencies = package.dependencies.iter().map(|(name, _)| name.as_str());
    if package.dependency(first).is_some() && rest.is_empty() {
        format!("`{first}` is a package: write `From {first} Require Import` and its modules")
    } else if package.dependency(first).is_some() {
        format!("the dependency `{first}` has no `{}`", file(rest))
    } else if request.from.is_none() {
        format!("there is no `{}` in the package `{}` or in the library", file(name), package.name)
    } else if let Some(other) = closest(first, dependencies) {
        format!("did you mean `From {other}`?")
    } else {
        format!("if `{first}` is a package, add it under `[dependencies]` in {MANIFEST}")
    }
}

/// The module that `name` most likely stands for. One that ends in `name` is as good as exact.
fn guess(name: &str, neighbours: &[Neighbour]) -> Option<String> {
    let distance = |other: &str| match other.strip_suffix(name) {
        Some(prefix) if prefix.ends_with('.') => 0,
        _ => strsim::damerau_levenshtein(name, other),
    };
    let mut guesses: Vec<(usize, String)> = Vec::new();
    for neighbour in neighbours {
        let written = &neighbour.written;
        let guess = match (neighbour.renaming(), neighbour.from) {
            (Some(renaming), _) => {
                let better = neighbour.better_path.as_deref().unwrap_or_default();
                let better = better.trim_end_matches(EXTENSION).trim_end_matches('.');
                (distance(written).min(distance(&better.replace('/', "."))), renaming)
            }
            (None, Some(from)) => {
                let whole = distance(&format!("{from}.{written}"));
                let rest = name.strip_prefix(from.as_str()).filter(|rest| rest.starts_with('.'));
                let is_deeper = rest.is_some_and(|rest| written.ends_with(rest));
                let hint = format!("did you mean `{}`?", neighbour.import().trim_end_matches('.'));
                (if is_deeper { 0 } else { whole }, hint)
            }
            (None, None) => (distance(written), format!("did you mean `{written}`?")),
        };
        guesses.push(guess);
    }
    for (module, _) in irisrs_proofs::MODULES {
        guesses.push((distance(module), format!("did you mean `{module}`?")));
    }
    let (distance, hint) = guesses.into_iter().min_by_key(|(distance, _)| *distance)?;
    (distance <= name.len().div_ceil(4)).then_some(hint)
}
