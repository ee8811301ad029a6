//! Hints for a name or a symbol that exists in a module that is not imported.

use std::collections::BTreeSet;
use std::sync::Arc;

use irisrs_kernel::Name;

use super::Session;
use crate::catalogue::{self, Neighbour, Wanted};
use crate::item::Item;
use crate::module::{Import, ImportError, Module};
use crate::world::{endings, ends_in};

/// A name that is shorter than this is more likely a local one than one of the library.
const SHORTEST_GLOBAL: usize = 3;

/// The most other meanings of a name that a hint lists.
const MAX_NAMESAKES: usize = 4;

impl Session {
    /// How to get `wanted`, which the hint calls `what`.
    pub(super) fn how_to_import(&self, wanted: Wanted, what: &str) -> Option<String> {
        if let Wanted::Name(name) = wanted
            && let Some(hint) = self.hint_for_loaded(name)
        {
            return Some(hint);
        }
        let hints = [self.hint_for_neighbour(wanted, what), self.hint_for_library(wanted, what)];
        hints.into_iter().flatten().reduce(|first, second| format!("{first}\n{second}"))
    }

    /// A cycle through a file that is named like a module of the library was likely meant to
    /// lead there.
    pub(super) fn hiding_in_cycle(&self, import: &Import) -> Option<String> {
        let Err(ImportError::Cycle { modules }) = import else { return None };
        let is_in_cycle = |neighbour: &&Neighbour| {
            neighbour.from.is_none()
                && modules.iter().any(|module| ends_in(module.as_str(), &neighbour.written))
        };
        let mut members = self.identity.neighbours.iter().filter(is_in_cycle);
        members.find_map(|member| self.hiding_of(&member.written))
    }

    /// What to do if a file of the project takes the place of the library's `module`.
    fn hiding_of(&self, module: &str) -> Option<String> {
        irisrs_proofs::module(module)?;
        let hides =
            |neighbour: &&Neighbour| neighbour.from.is_none() && neighbour.written == module;
        let file = &self.identity.neighbours.iter().find(hides)?.file;
        let mut hint = format!("`{file}` hides the library's module `{module}`: rename that file");
        if self.identity.is_in_package() {
            hint += &format!(", or write `From irisrs Require Import {module}.`");
        }
        Some(hint)
    }

    /// `name` has been loaded, but needs a qualifier.
    fn hint_for_loaded(&self, name: &str) -> Option<String> {
        if !self.edition().imports_as_coq() || self.scope().has_name(name) {
            return None;
        }
        let declares = |item: &Item| {
            let full = item.name().filter(|_| !matches!(item, Item::Repeated(_)));
            full.is_some_and(|full| ends_in(full.as_str(), name))
        };
        let files = Module::closure(&self.imported, |_| false);
        let file = files.into_iter().rfind(|file| file.items().iter().any(declares));
        let Some(file) =
            file.filter(|file| !self.is_open(file) && !self.items.iter().any(declares))
        else {
            return self.hint_for_inner(name);
        };
        let module = file.name.as_str();
        let mut neighbours = self.identity.neighbours.iter();
        let neighbour = neighbours.find(|neighbour| neighbour.module == module);
        let mut library = catalogue::library(self.edition()).iter();
        let sentence = match (neighbour, library.find(|home| home.module == module)) {
            (Some(neighbour), _) => neighbour.import(),
            (None, Some(home)) => format!("Require Import {}.", home.import),
            (None, None) => format!("Import {module}."),
        };
        Some(format!(
            "`{name}` is in the module `{module}`, which is not imported: write `{sentence}` first"
        ))
    }

    /// `name` is in one or more inner modules.
    fn hint_for_inner(&self, name: &str) -> Option<String> {
        let shortest = |full: Name| {
            endings(full.as_str()).find(|it| ends_in(it, name) && self.scope().has_name(it))
        };
        let namesakes = self.scope().names().filter(|full| ends_in(full.as_str(), name));
        let spellings: BTreeSet<&str> = namesakes.filter_map(shortest).collect();
        let mut spellings = spellings.into_iter();
        let first = spellings.next()?;
        let module = first.strip_suffix(name)?.strip_suffix('.')?;
        let mut hint = format!(
            "`{name}` is in the module `{module}`: write `{first}`, or `Import {module}.` first"
        );
        let others: Vec<&str> = spellings.take(MAX_NAMESAKES).collect();
        if !others.is_empty() {
            hint += &format!("\nit may also be `{}`", others.join("` or `"));
        }
        Some(hint)
    }

    fn hint_for_neighbour(&self, wanted: Wanted, what: &str) -> Option<String> {
        let open = self.open_files();
        let is_open = |neighbour: &Neighbour| {
            open.iter().any(|name| ends_in(name.as_str(), &neighbour.module))
        };
        let mut neighbours = self.identity.neighbours.iter();
        let neighbour = neighbours.find(|other| !is_open(other) && other.text.declares(wanted))?;
        Some(match neighbour.renaming() {
            Some(renaming) => format!("`{what}` is in a file that is not imported; {renaming}"),
            None => format!(
                "`{what}` is in the module `{}`, which is not imported: write `{}` first",
                neighbour.written,
                neighbour.import()
            ),
        })
    }

    pub(super) fn hint_for_library(&self, wanted: Wanted, what: &str) -> Option<String> {
        if matches!(wanted, Wanted::Name(name) if name == what && name.len() < SHORTEST_GLOBAL) {
            return None;
        }
        let home = catalogue::home_of(wanted, self.edition())?;
        if let Some(hiding) = self.hiding_of(home.import).or_else(|| self.hiding_of(home.module)) {
            return Some(format!("the library has `{what}`, but {hiding}"));
        }
        let is_open = self.open_files().iter().any(|name| name.as_str() == home.module);
        let import = home.import;
        (!is_open)
            .then(|| format!("for the library's `{what}`, write `Require Import {import}.` first"))
    }

    fn is_open(&self, file: &Module) -> bool {
        !self.edition().imports_as_coq() || self.world.opened.contains(&file.target())
    }

    /// The names of this script and of the files that are open in it.
    fn open_files(&self) -> Vec<Name> {
        let files: Vec<&Arc<Module>> = Module::closure(&self.imported, |_| false);
        let open = files.into_iter().filter(|file| self.is_open(file));
        open.map(|file| file.name).chain([self.identity.name]).collect()
    }
}
