//! A checked script: what it gives to its importers, and what checking it had to say.

use std::sync::{Arc, LazyLock, OnceLock};

use hashbrown::HashSet;
use irisrs_kernel::archive::{Known, Reader, Writer};
use irisrs_kernel::{Const, Datatype, Error, Name, Result, budget, builtin};
use irisrs_syntax::{Declaration, Fact};

use crate::diagnostic::Diagnostic;
use crate::header::Request;
use crate::item::{Item, Target};
use crate::released;
use crate::world::World;

/// A checked script. It does not depend on where the script is.
pub struct Module {
    pub(crate) name: Name,
    /// A hash of its name, its text and its imports. Two modules may share a name, but not this.
    pub(crate) fingerprint: usize,
    pub(crate) imports: Vec<Arc<Module>>,
    /// Those of a cached module are read only if it is imported by one that is checked.
    contents: LazyLock<Contents, Box<dyn FnOnce() -> Contents + Send>>,
    pub(crate) theorem_count: usize,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Whether it was not cut short by a failed import or an interrupt.
    pub(crate) complete: bool,
    /// Whether it is a module of the library.
    pub(crate) is_library: bool,
    /// Whether it and all its imports are free of errors.
    pub(crate) sound: bool,
    /// What is in force after importing it and nothing else, in edition 1.
    world: OnceLock<World>,
    /// The same in an edition that opens modules.
    pub(crate) opened_world: OnceLock<World>,
}

struct Contents {
    items: Vec<Item>,
    /// The constants among the items.
    constants: Vec<Const>,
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

    /// What `request` stands for.
    pub(crate) fn of(&self, request: &Request) -> Option<&Import> {
        let filed_under = |key: Name| self.required.iter().find(|(known, _)| *known == key);
        let found = filed_under(request.key_in_package()).or_else(|| filed_under(request.name()));
        found.map(|(_, import)| import)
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
        source: &str,
        imports: &Imports,
        items: Vec<Item>,
        diagnostics: Vec<Diagnostic>,
    ) -> Module {
        let theorem_count = items.iter().filter(|item| matches!(item, Item::Theorem(_))).count();
        let fingerprint = fingerprint(name, source, imports);
        Module::lazy(name, fingerprint, imports, move || items, theorem_count, diagnostics)
    }

    fn lazy(
        name: Name,
        fingerprint: usize,
        imports: &Imports,
        items: impl FnOnce() -> Vec<Item> + Send + 'static,
        theorem_count: usize,
        diagnostics: Vec<Diagnostic>,
    ) -> Module {
        let sound = imports.are_sound() && !diagnostics.iter().any(|d| d.kind.is_error());
        let constant = |item: &Item| match item {
            Item::Declaration(Declaration::Constant(constant)) => Some(*constant),
            _ => None,
        };
        let contents: LazyLock<_, Box<dyn FnOnce() -> _ + Send>> =
            LazyLock::new(Box::new(move || {
                let items = items();
                Contents { constants: items.iter().filter_map(constant).collect(), items }
            }));
        Module {
            name,
            fingerprint,
            imports: imports.modules(),
            contents,
            theorem_count,
            diagnostics,
            complete: true,
            is_library: false,
            sound,
            world: OnceLock::new(),
            opened_world: OnceLock::new(),
        }
    }

    /// What it gives to its importers.
    pub(crate) fn items(&self) -> &[Item] {
        &self.contents.items
    }

    /// What tells it from every other module in memory.
    pub(crate) fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    pub(crate) fn target(&self) -> Target {
        Target { file: Some(self.fingerprint), inner: None }
    }

    /// Its name, such as `lang.ml`. In a package, the name of that comes first.
    pub fn name(&self) -> Name {
        self.name
    }

    /// What checking it had to say, in the order of the script.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The lemmas, instances and axioms that it states, in the order of the script.
    pub fn theorems(&self) -> impl Iterator<Item = &Arc<Fact>> {
        self.items().iter().filter_map(|item| match item {
            Item::Theorem(fact) => Some(fact),
            _ => None,
        })
    }

    /// The initial world after importing it. That is built once.
    pub(crate) fn world(self: &Arc<Module>) -> &World {
        self.world.get_or_init(|| {
            let base = self.imports.first().and_then(|first| first.world.get());
            let mut world = base.cloned().unwrap_or_else(World::initial);
            self.apply_to(&mut world);
            world
        })
    }

    /// Applies it after its imports, leaving out the modules that `world` has already.
    pub(crate) fn apply_to(self: &Arc<Module>, world: &mut World) {
        let known = |module: &Arc<Module>| world.applied.contains(&module.address());
        let modules = Module::closure(std::slice::from_ref(self), known);
        // A released script gets these without having asked for anything new.
        let mut unasked = HashSet::new();
        for module in modules.iter().rev() {
            let is_released = module.is_library && released::has_module(module.name);
            if is_released || unasked.contains(&module.address()) {
                unasked.insert(module.address());
                unasked.extend(module.imports.iter().map(|import| import.address()));
            }
        }
        for module in modules {
            world.applied.insert_mut(module.address());
            if unasked.contains(&module.address()) {
                world.apply_as_released(module.name, module.items());
            } else {
                world.apply_all(module.name, module.items());
            }
        }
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

    /// An archive of its items, one of all else, and the length of the first. Gives nothing if it
    /// or an import has an error.
    pub(crate) fn to_bytes(&self) -> Option<Vec<u8>> {
        self.sound.then_some(())?;
        let items = Writer::archive_after(&known(&self.imports), |writer| {
            writer.list(self.items(), |writer, item| item.write(writer));
        });
        let summary = Writer::archive(|writer| {
            writer.name(self.name);
            writer.number(self.fingerprint);
            writer.flag(self.is_library);
            writer.number(self.theorem_count);
            writer.list(&self.diagnostics, |writer, diagnostic| diagnostic.write(writer));
        });
        let items = items.ok()?;
        Some([&items[..], &summary.ok()?, &items.len().to_le_bytes()].concat())
    }

    /// Restores what [`Module::to_bytes`] gave in this same program. The bytes are trusted.
    pub(crate) fn from_bytes(mut bytes: Vec<u8>, imports: &Imports) -> Result<Module> {
        let (archives, length) = bytes.split_last_chunk().ok_or(Error::DamagedArchive)?;
        let length = usize::from_le_bytes(*length);
        let mut summary = Reader::trusting(archives.get(length..).ok_or(Error::DamagedArchive)?);
        bytes.truncate(length);
        let modules = imports.modules();
        let items = move || {
            let read = || Reader::trusting_after(known(&modules), bytes).list(Item::read);
            budget::unmetered(read).expect("an archive holds what was written to it")
        };
        let name = summary.name()?;
        let fingerprint = summary.number()?;
        let is_library = summary.flag()?;
        let theorem_count = summary.number()?;
        let diagnostics = summary.list(Diagnostic::read)?;
        let module = Module::lazy(name, fingerprint, imports, items, theorem_count, diagnostics);
        Ok(Module { is_library, ..module })
    }
}

fn fingerprint(name: Name, source: &str, imports: &Imports) -> usize {
    let mut hasher = blake3::Hasher::new();
    hasher.update(name.as_str().as_bytes()).update(b"\0").update(source.as_bytes());
    for import in imports.all().flatten() {
        hasher.update(&import.fingerprint.to_le_bytes());
    }
    let mut bytes = 0_usize.to_le_bytes();
    hasher.finalize_xof().fill(&mut bytes);
    usize::from_le_bytes(bytes)
}

/// What is built in, and the constants that `imports` define, directly or not. An archive only
/// refers to these: its key covers the program and the imports, so they are the same when it is read.
fn known(imports: &[Arc<Module>]) -> Known {
    static BUILT_IN: LazyLock<Known> = LazyLock::new(|| {
        let datatypes = builtin().nat.datatype().into_iter().chain(irisrs_rules::datatypes());
        let parts = |datatype: Datatype| [datatype.constructors(), &[datatype.case()]].concat();
        let constants = builtin().constants().into_iter().chain(irisrs_rules::constants());
        let rules = irisrs_rules::rules().iter().flat_map(|rule| rule.theorem.axioms());
        Known {
            constants: constants.chain(datatypes.flat_map(parts)).collect(),
            axioms: rules.collect(),
        }
    });
    let mut known = BUILT_IN.clone();
    for module in Module::closure(imports, |_| false) {
        known.constants.extend(&module.contents.constants);
    }
    known
}
