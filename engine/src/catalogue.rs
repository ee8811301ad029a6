//! The modules that a script could import, and what their text says that they declare. This serves
//! only hints, so it runs none of them.

use std::sync::{Arc, LazyLock, OnceLock};

use hashbrown::HashSet;
use irisrs_kernel::Name;
use irisrs_syntax::Edition;

use crate::header::{Opening, requests};
use crate::outline::{outline, parts};

/// The modules of the library that gather others, and so are the ones to recommend.
const ENTRANCES: [&str; 2] = ["lang.ml", "refinement"];

/// What a script may have meant to import.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    /// A lemma, definition, constructor, type, tactic or quotation.
    Name(&'a str),
    /// A token of a notation.
    Symbol(&'a str),
}

/// The text of a module, and the names in it once they have been asked for.
pub(crate) struct Text<S> {
    source: S,
    names: OnceLock<HashSet<String>>,
}

/// A module of the library.
pub(crate) struct Home {
    pub module: &'static str,
    /// The module to import for it.
    pub import: &'static str,
    text: Text<&'static str>,
}

/// A script of the same project, or of a dependency.
pub(crate) struct Neighbour {
    /// What messages call its file.
    pub file: String,
    /// The dependency that has it.
    pub from: Option<Name>,
    /// What follows `Require Import`.
    pub written: String,
    /// The last parts of its full name.
    pub module: String,
    /// The path that its file would need, if no `Require` can spell the present one.
    pub better_path: Option<String>,
    pub text: Lazy<Text<String>>,
}

/// A value that takes the disk to make, and is seldom needed.
pub(crate) type Lazy<T> = LazyLock<T, Box<dyn FnOnce() -> T + Send>>;

/// The neighbours of a script. Whoever knows the disk says how to list them.
pub(crate) type Neighbours = Arc<Lazy<Vec<Neighbour>>>;

impl<S: AsRef<str>> Text<S> {
    pub(crate) fn new(source: S) -> Text<S> {
        Text { source, names: OnceLock::new() }
    }

    pub(crate) fn declares(&self, wanted: Wanted) -> bool {
        let source = self.source.as_ref();
        match wanted {
            Wanted::Name(name) => {
                source.contains(name) && self.names.get_or_init(|| names(source)).contains(name)
            }
            Wanted::Symbol(symbol) => has_notation_with(source, symbol),
        }
    }
}

/// The names that importers of `source` get.
fn names(source: &str) -> HashSet<String> {
    let mut names = HashSet::new();
    for entry in outline(source) {
        if entry.reaches_importers {
            names.extend(parts(source, &entry).map(str::to_owned));
            names.insert(entry.ident.name.as_str().to_owned());
            names.insert(entry.path);
        }
    }
    names
}

fn has_notation_with(source: &str, symbol: &str) -> bool {
    memchr::memmem::find_iter(source.as_bytes(), symbol).any(|at| {
        let before = source[..at].rsplit('\n').next().unwrap_or_default();
        let syntax = ["Notation \"", "Infix \""].iter().find_map(|s| before.strip_prefix(s));
        syntax.is_some_and(|syntax| !syntax.contains('"'))
            && before.ends_with([' ', '"'])
            && source[at + symbol.len()..].starts_with([' ', '"'])
    })
}

impl Neighbour {
    /// The sentence that imports it.
    pub(crate) fn import(&self) -> String {
        match self.from {
            Some(package) => format!("From {package} Require Import {}.", self.written),
            None => format!("Require Import {}.", self.written),
        }
    }

    /// What to do about its file, if that cannot be imported.
    pub(crate) fn renaming(&self) -> Option<String> {
        let better = self.better_path.as_ref()?;
        Some(format!(
            "`{}` cannot be imported, since no module can have that name: rename it to `{better}`",
            self.file
        ))
    }
}

/// The modules of the library for a script in `edition`, with those behind an entrance first.
pub(crate) fn library(edition: Edition) -> &'static [Home] {
    static BY_EXPORTS: LazyLock<Vec<Home>> = LazyLock::new(|| homes(true));
    static BY_REQUIRES: LazyLock<Vec<Home>> = LazyLock::new(|| homes(false));
    if edition.imports_as_coq() { &BY_EXPORTS } else { &BY_REQUIRES }
}

fn homes(only_exports: bool) -> Vec<Home> {
    let mut homes = Vec::new();
    let mut seen = HashSet::new();
    let others = irisrs_proofs::MODULES.iter().map(|(name, _)| *name);
    for import in ENTRANCES.into_iter().chain(others) {
        let mut pending = vec![import];
        while let Some(module) = pending.pop() {
            let Some(source) = irisrs_proofs::module(module).filter(|_| seen.insert(module)) else {
                continue;
            };
            homes.push(Home { module, import, text: Text::new(source) });
            if ENTRANCES.contains(&import) {
                let mut passed_on = requests(source);
                passed_on.retain(|request| !only_exports || request.opening == Opening::Export);
                pending.extend(passed_on.iter().map(|request| request.name().as_str()));
            }
        }
    }
    homes
}

/// The first module of the library that declares `wanted`.
pub(crate) fn home_of(wanted: Wanted, edition: Edition) -> Option<&'static Home> {
    library(edition).iter().find(|home| home.text.declares(wanted))
}
