//! `Require`, which brings in other files, and `Import` and `Export`, which open modules.

use std::sync::Arc;

use irisrs_kernel::Name;
use irisrs_syntax::{Ident, Result, Span};

use super::{Reply, Sentence, Session};
use crate::diagnostic::{Diagnostic, Kind};
use crate::header::{Opening, is_coq_library, required};
use crate::item::{Item, Target};
use crate::module::{Import, ImportError, Imports, Module};
use crate::opening::{self, Script};
use crate::world::ends_in;

impl Session {
    pub(super) fn require(&mut self, sentence: &Sentence, imports: &Imports) -> Reply {
        let mut targets = Vec::new();
        for request in required(sentence, self.scope())? {
            let missing = Err(ImportError::Missing { advice: String::new() });
            let import = imports.of(&request).unwrap_or(&missing);
            let module =
                Session::usable(import, request.name(), request.ident.span).map_err(|error| {
                    Diagnostic { hint: self.hiding_in_cycle(import).or(error.hint), ..error }
                })?;
            self.imported.push(Arc::clone(module));
            if request.opening != Opening::None {
                targets.push(module.target());
            }
            if request.opening == Opening::Export {
                self.mark(Item::Export(module.target()));
            }
        }
        self.open_modules(&targets);
        Ok(Vec::new())
    }

    /// Loads all that has been required, and opens `targets`. In edition 1, to load is to open.
    pub(super) fn open_modules(&mut self, targets: &[Target]) {
        if self.edition().imports_as_coq() {
            let own = Script { name: self.identity.name, items: &self.items };
            opening::open(&mut self.world, &self.imported, own, targets);
        } else {
            self.imported.iter().for_each(|module| module.apply_to(&mut self.world));
        }
    }

    /// Acts as `Require Import` of `module`.
    pub(crate) fn import_module(&mut self, module: &Arc<Module>) {
        self.imported.push(Arc::clone(module));
        self.open_modules(&[module.target()]);
    }

    /// The module of `import`, or the error to give where it is asked for as `name`.
    pub(crate) fn usable(
        import: &Import,
        name: Name,
        span: Span,
    ) -> Result<&Arc<Module>, Diagnostic> {
        let error = |message: String| Diagnostic::new(Kind::Name, span, message);
        Err(match import {
            Ok(module) if module.complete => return Ok(module),
            Ok(module)
                if module.diagnostics.last().is_some_and(|last| last.kind == Kind::Limit) =>
            {
                Diagnostic::new(Kind::Limit, span, format!("checking `{name}` has reached a limit"))
            }
            Ok(_) | Err(ImportError::Incomplete) => error(format!(
                "`{name}` cannot be imported, because it could not be checked to its end"
            )),
            Err(ImportError::Missing { .. }) if is_coq_library(name) => {
                error(format!("`{name}` is a library for Coq")).with_hint(
                    "remove this sentence: every script has the prelude, with the proof mode; for \
                     programs, write `Require Import lang.ml.`",
                )
            }
            Err(ImportError::Missing { advice }) => {
                error(format!("cannot find the module `{name}`")).with_hint(advice)
            }
            Err(ImportError::Cycle { modules }) => {
                let cycle: Vec<&str> = modules.iter().map(|module| module.as_str()).collect();
                error(format!("cyclic import: {}", cycle.join(" → ")))
            }
            Err(ImportError::Unreadable { reason }) => error(reason.clone()),
        })
    }

    /// `Import M` and `Export M`.
    pub(super) fn import(&mut self, sentence: &Sentence) -> Reply {
        let scope = self.scope().clone();
        let mut parser = sentence.arguments(&scope);
        let is_export = sentence.keyword == "Export";
        loop {
            let ident = parser.word()?;
            let targets = self.modules_called(ident.name.as_str());
            if targets.is_empty() {
                return Err(unknown_module(ident));
            }
            self.open_modules(&targets);
            if is_export {
                targets.into_iter().for_each(|target| self.mark(Item::Export(target)));
            }
            if is_export || !self.edition().imports_as_coq() {
                let members = self.members_by_name(ident.name.as_str());
                self.bring_forward(members, !is_export);
            }
            if parser.at_end() {
                return Ok(Vec::new());
            }
        }
    }

    /// What `written` means after `Import`: the latest file of that name, or else every inner
    /// module of that name, since the library spreads `Z` and `Nat` over several files.
    fn modules_called(&self, written: &str) -> Vec<Target> {
        let mut found = Vec::new();
        for file in Module::closure(&self.imported, |_| false) {
            if ends_in(file.name.as_str(), written) {
                found.push(file.target());
            }
            let place = (file.name, Some(file.fingerprint));
            found.extend(self.inner_modules(place, file.items().iter(), written));
        }
        found.extend(self.inner_modules((self.identity.name, None), self.items.iter(), written));
        match found.last() {
            Some(&latest) if latest.inner.is_none() => {
                let mut direct = self.imported.iter().map(|module| module.target());
                vec![direct.rfind(|target| found.contains(target)).unwrap_or(latest)]
            }
            _ => found.into_iter().filter(|target| target.inner.is_some()).collect(),
        }
    }

    /// The modules among the `items` of a file that can be called `written` here.
    fn inner_modules<'a>(
        &self,
        (file_name, file): (Name, Option<usize>),
        items: impl Iterator<Item = &'a Item>,
        written: &str,
    ) -> Vec<Target> {
        let mut found = Vec::new();
        for item in items {
            let &Item::Begin(name) = item else { continue };
            if !ends_in(name.as_str(), written) {
                continue;
            }
            // What is left unwritten must be a module that is open.
            let unwritten = name.as_str().strip_suffix(written).unwrap_or_default();
            let parent = Name::new(unwritten.trim_end_matches('.'));
            let inner = Some(parent).filter(|parent| *parent != file_name);
            let is_visible = !self.edition().imports_as_coq()
                || parent.as_str().len() < file_name.as_str().len()
                || self.world.opened.contains(&Target { file, inner })
                || (file.is_none() && format!("{}.", self.prefix).starts_with(unwritten));
            if is_visible {
                found.push(Target { file, inner: Some(name) });
            }
        }
        found
    }

    /// The named items of every module whose name ends in `written`.
    fn members_by_name(&self, written: &str) -> Vec<Item> {
        let is_member = |item: &&Item| {
            let home = item.name().and_then(|member| member.as_str().rsplit_once('.'));
            home.is_some_and(|(home, _)| ends_in(home, written))
        };
        let modules = Module::closure(&self.imported, |_| false);
        let items = modules.iter().flat_map(|module| module.items()).chain(&self.items);
        items.filter(is_member).cloned().collect()
    }

    /// Has the short names of `items` mean them again in edition 1: in this script if it has that
    /// edition, and unless they are `local`, in the importers that have it.
    pub(super) fn bring_forward(&mut self, items: Vec<Item>, local: bool) {
        for item in items.iter().filter_map(Item::repeated) {
            if !self.edition().imports_as_coq() {
                self.add(item, local);
            } else if !local {
                self.items.push_back_mut(item);
            }
        }
    }
}

fn unknown_module(Ident { name, span }: Ident) -> Diagnostic {
    let error = Diagnostic::new(Kind::Name, span, format!("unknown module `{name}`"));
    if name.as_str() == "ListNotations" {
        return error.with_hint("remove this sentence: the prelude has them");
    }
    error.with_hint(format!("for a file, write `Require Import {name}.`"))
}
