//! A checked script: what it gives to its importers, and what checking it had to say.

use std::sync::{Arc, OnceLock};

use hashbrown::HashSet;
use irisrs_kernel::archive::{Reader, Writer};
use irisrs_kernel::{Const, Error, Name, Result};
use irisrs_syntax::{Declaration, Fact};
use irisrs_tactics::Hint;

use crate::diagnostic::Diagnostic;
use crate::world::World;

/// A checked script. It does not depend on where the script is.
pub struct Module {
    pub(crate) name: Name,
    pub(crate) imports: Vec<Arc<Module>>,
    pub(crate) items: Vec<Item>,
    /// The constants among its items.
    pub(crate) constants: Vec<Const>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Whether it was not cut short by a failed import or an interrupt.
    pub(crate) complete: bool,
    /// Whether it and all its imports are free of errors.
    pub(crate) sound: bool,
    /// What is in force after importing it and nothing else.
    pub(crate) world: OnceLock<World>,
}

/// One thing that a module gives to its importers.
#[derive(Clone)]
pub(crate) enum Item {
    Declaration(Declaration),
    /// A fact that the script states, as opposed to one that comes with a definition.
    Theorem(Arc<Fact>),
    Hint(Hint),
    /// The name of something whose definition or proof has failed, and has been reported.
    Broken(Name),
}

/// The modules that a script asks for.
#[derive(Clone, Default)]
pub struct Imports {
    /// The prelude, unless the script does without.
    pub prelude: Option<Import>,
    /// Each name after a `Require`, with what it stands for.
    pub required: Vec<(Name, Import)>,
}

pub(crate) type Import = std::result::Result<Arc<Module>, ImportError>;

/// Why a module cannot be imported.
#[derive(Clone, Debug)]
pub enum ImportError {
    /// There is none of that name.
    Missing {
        /// Where it was looked for, or what may have been meant.
        advice: String,
    },
    /// It imports its importer.
    Cycle {
        /// The modules around the cycle, with the first one again at the end.
        modules: Vec<Name>,
    },
    /// Its file gave no script.
    Unreadable {
        /// Why not.
        reason: String,
    },
    /// It was not checked to its end.
    Incomplete,
}

impl Imports {
    fn all(&self) -> impl Iterator<Item = &Import> {
        self.prelude.iter().chain(self.required.iter().map(|(_, import)| import))
    }

    /// The modules that were found.
    pub(crate) fn modules(&self) -> Vec<Arc<Module>> {
        self.all().flatten().cloned().collect()
    }

    /// Whether the modules that were found are free of errors, with all that they import.
    pub(crate) fn are_sound(&self) -> bool {
        self.all().flatten().all(|module| module.sound)
    }
}

impl Module {
    pub(crate) fn new(
        name: Name,
        imports: &Imports,
        items: Vec<Item>,
        diagnostics: Vec<Diagnostic>,
    ) -> Module {
        let sound = imports.are_sound() && !diagnostics.iter().any(|d| d.kind.is_error());
        let (imports, world) = (imports.modules(), OnceLock::new());
        let constant = |item: &Item| match item {
            Item::Declaration(Declaration::Constant(constant)) => Some(*constant),
            _ => None,
        };
        let constants = items.iter().filter_map(constant).collect();
        Module { name, imports, items, constants, diagnostics, complete: true, sound, world }
    }

    /// Its name, such as `lang.ml`.
    pub fn name(&self) -> Name {
        self.name
    }

    /// What checking it had to say, in the order of the script.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The lemmas, instances and axioms that it states, in the order of the script.
    pub fn theorems(&self) -> impl Iterator<Item = &Arc<Fact>> {
        self.items.iter().filter_map(|item| match item {
            Item::Theorem(fact) => Some(fact),
            _ => None,
        })
    }

    /// `roots` and all that they import, each once and after its imports, but none that is `known`.
    pub(crate) fn closure(
        roots: &[Arc<Module>],
        known: impl Fn(&Arc<Module>) -> bool,
    ) -> Vec<&Arc<Module>> {
        let (mut order, mut seen) = (Vec::new(), HashSet::new());
        let mut pending: Vec<_> = roots.iter().rev().map(|root| (root, false)).collect();
        while let Some((module, expanded)) = pending.pop() {
            if expanded {
                order.push(module);
            } else if !known(module) && seen.insert(Arc::as_ptr(module)) {
                pending.push((module, true));
                pending.extend(module.imports.iter().rev().map(|import| (import, false)));
            }
        }
        order
    }

    /// Its archive, unless it or an import has an error.
    pub(crate) fn to_bytes(&self) -> Option<Vec<u8>> {
        let write = |writer: &mut Writer| {
            writer.name(self.name);
            writer.list(&self.items, |writer, item| item.write(writer));
            writer.list(&self.diagnostics, |writer, diagnostic| diagnostic.write(writer));
        };
        self.sound
            .then(|| Writer::archive_after(&imported_constants(&self.imports), write).ok())
            .flatten()
    }

    /// Restores what [`Module::to_bytes`] gave in this same program. The bytes are trusted.
    pub(crate) fn from_bytes(bytes: &[u8], imports: &Imports) -> Result<Module> {
        let mut reader = Reader::trusting_after(&imported_constants(&imports.modules()), bytes);
        let (name, items) = (reader.name()?, reader.list(Item::read)?);
        Ok(Module::new(name, imports, items, reader.list(Diagnostic::read)?))
    }
}

/// The constants that `imports` define, directly or not. An archive only refers to these: its key
/// covers the imports, so they are the same when it is read.
fn imported_constants(imports: &[Arc<Module>]) -> Vec<Const> {
    Module::closure(imports, |_| false)
        .into_iter()
        .flat_map(|module| &module.constants)
        .copied()
        .collect()
}

impl Item {
    /// The qualified name that it gives a meaning to.
    pub(crate) fn name(&self) -> Option<Name> {
        match self {
            Item::Declaration(declaration) => declaration.name(),
            Item::Theorem(fact) => Some(fact.name),
            Item::Hint(_) | Item::Broken(_) => None,
        }
    }

    fn write(&self, writer: &mut Writer) {
        match self {
            Item::Declaration(declaration) => {
                writer.number(0);
                declaration.write(writer);
            }
            Item::Theorem(fact) => {
                writer.number(1);
                Declaration::Fact(Arc::clone(fact)).write(writer);
            }
            Item::Hint(hint) => {
                writer.number(2);
                hint.write(writer);
            }
            Item::Broken(name) => {
                writer.number(3);
                writer.name(*name);
            }
        }
    }

    fn read(reader: &mut Reader) -> Result<Item> {
        match reader.number()? {
            0 => Ok(Item::Declaration(Declaration::read(reader)?)),
            1 => match Declaration::read(reader)? {
                Declaration::Fact(fact) => Ok(Item::Theorem(fact)),
                _ => Err(Error::DamagedArchive),
            },
            2 => Ok(Item::Hint(Hint::read(reader)?)),
            3 => Ok(Item::Broken(reader.name()?)),
            _ => Err(Error::DamagedArchive),
        }
    }
}
