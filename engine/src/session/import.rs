//! `Require`, which brings in other files, and `Import`, which gives names priority.

use std::sync::Arc;

use irisrs_kernel::Name;
use irisrs_syntax::{Declaration, Ident, Result, Span};

use super::{Reply, Sentence, Session};
use crate::diagnostic::{Diagnostic, Kind};
use crate::header::{is_coq_library, required};
use crate::item::Item;
use crate::module::{Import, ImportError, Imports, Module};
use crate::world::ends_in;

impl Session {
    pub(super) fn require(&mut self, sentence: &Sentence, imports: &Imports) -> Reply {
        for Ident { name, span } in required(sentence, self.scope())? {
            let import = imports.required.iter().find(|(known, _)| *known == name);
            let missing = Err(ImportError::Missing { advice: String::new() });
            let module =
                Session::usable(import.map_or(&missing, |(_, import)| import), name, span)?;
            module.apply_to(&mut self.world);
            self.imported.push(Arc::clone(module));
        }
        Ok(Vec::new())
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
        loop {
            let Ident { name, span } = parser.word()?;
            let is_member = |item: &&Item| {
                let home = item.name().and_then(|member| member.as_str().rsplit_once('.'));
                home.is_some_and(|(home, _)| ends_in(home, name.as_str()))
            };
            let modules = Module::closure(&self.imported, |_| false);
            let items = modules.iter().flat_map(|module| module.items()).chain(&self.items);
            let members: Vec<Item> = items.filter(is_member).cloned().collect();
            if members.is_empty()
                && !modules.iter().any(|m| ends_in(m.name.as_str(), name.as_str()))
            {
                let error = Diagnostic::new(Kind::Name, span, format!("unknown module `{name}`"));
                if name.as_str() == "ListNotations" {
                    return Err(error.with_hint("remove this sentence: the prelude has them"));
                }
                return Err(error.with_hint(format!("for a file, write `Require Import {name}.`")));
            }
            self.bring_forward(members, sentence.keyword == "Import");
            if parser.at_end() {
                return Ok(Vec::new());
            }
        }
    }

    /// Declares `items` again, so that their short names mean them.
    pub(super) fn bring_forward(&mut self, items: Vec<Item>, local: bool) {
        for item in items {
            match item {
                Item::Theorem(fact) => self.add(Item::Declaration(Declaration::Fact(fact)), local),
                item => self.add(item, local),
            }
        }
    }
}
