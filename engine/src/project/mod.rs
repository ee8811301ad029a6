//! Checks files with all that they import: the only part of the library that touches the disk.

mod cache;
mod files;
mod find;
mod footprint;
mod graph;
mod memory;
mod schedule;
mod user;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, Once, OnceLock, PoisonError};

use blake3::Hash;
use hashbrown::{HashMap, HashSet};
use irisrs_syntax::Span;

use crate::diagnostic::Diagnostic;
use crate::module::{ImportError, Imports, Module};
use crate::script::{self, Helpers};
use crate::source::Source;
use crate::world::World;
use find::{Finder, Location};
use graph::{Edge, Graph, Node};

pub use cache::Cache;
pub(crate) use files::{MAX_SIZE, read};
pub use files::{Reason, Unreadable, scripts};
pub(crate) use footprint::{Footprint, Trace};
pub use memory::within_cap;
pub use schedule::on_large_stack;
pub(crate) use user::{history_file, user_folder};

/// Checks scripts, and remembers the modules, so that none is checked twice with the same text
/// and imports.
pub struct Project {
    finder: Finder,
    cache: Option<Cache>,
    modules: Mutex<HashMap<Hash, Arc<Slot>>>,
}

type Slot = OnceLock<Arc<Module>>;

/// What came of checking some files.
#[derive(Default)]
pub struct Outcome {
    /// The files and their imports, each after those that it imports.
    pub files: Vec<Checked>,
    /// The files and folders that gave no script.
    pub unreadable: Vec<Unreadable>,
    /// Whether an import gave no script. Its importer has a diagnostic for that.
    pub unreadable_import: bool,
}

/// A script and what came of it.
pub struct Checked {
    /// The script.
    pub source: Arc<Source>,
    /// What it defines and proves, and its diagnostics.
    pub module: Arc<Module>,
    /// Whether it was asked for, and not only imported.
    pub requested: bool,
    /// Its file, unless it is embedded in the program.
    pub(crate) path: Option<PathBuf>,
    pub(crate) imports: Imports,
}

impl Outcome {
    /// The first error in any of the files, as an error at `span` of a script that imports them.
    pub(crate) fn first_error(&self, span: Span) -> Option<Diagnostic> {
        let (source, error) = self.files.iter().find_map(|file| {
            Some((&file.source, file.module.diagnostics().iter().find(|d| d.kind.is_error())?))
        })?;
        let (name, line) = (source.name(), source.position(error.span.start).0);
        let message = format!("an import has an error, at {name}:{line}: {}", error.message);
        Some(Diagnostic::new(error.kind, span, message))
    }
}

/// How far a run has come, in bytes of scripts.
pub struct Progress<'a> {
    /// The bytes that are done with.
    pub done: usize,
    /// The bytes that there are.
    pub total: usize,
    /// The script that has just advanced.
    pub source: &'a Source,
}

/// Hears of progress, from any thread.
pub type Observer<'a> = &'a (dyn Fn(Progress) + Sync);

impl Project {
    /// A project in which the folders among `paths` bound the search for imports.
    pub fn new(paths: &[PathBuf], cache: Option<Cache>) -> Project {
        // The primitive rules are built while the files are found and read.
        static RULES: Once = Once::new();
        RULES.call_once(|| schedule::in_advance(|| drop(World::initial())));
        Project { finder: Finder::new(paths), cache, modules: Mutex::default() }
    }

    /// Checks the files at `paths`, and the scripts under the folders.
    pub fn check(&self, paths: &[PathBuf], observer: Observer) -> Outcome {
        let (mut graph, mut unreadable) = (Graph::new(&self.finder), Vec::new());
        let mut requested = HashSet::new();
        for path in paths.iter().flat_map(|path| scripts(path)) {
            let position = path.and_then(|path| {
                let location = self.finder.locate(&path);
                if let Some(position) = graph.position(&location) {
                    return Ok(position);
                }
                Ok(graph.add(location, Source::new(path.display().to_string(), read(&path)?)))
            });
            match position {
                Ok(position) => _ = requested.insert(position),
                Err(error) => unreadable.push(error),
            }
        }
        let built = self.build(&graph.nodes, observer);
        let files = checked(&graph.nodes, &built, |position| requested.contains(&position));
        Outcome { files, unreadable, unreadable_import: !graph.unreadable.is_empty() }
    }

    /// Checks what `text` would import if it were the file at `path`, but not `text` itself.
    pub fn imports(&self, path: &Path, text: &str, observer: Observer) -> (Imports, Outcome) {
        let mut graph = Graph::new(&self.finder);
        let position = graph.add(self.finder.locate(path), Source::new("", text));
        let built = self.build(&graph.nodes[..position], observer);
        let files = checked(&graph.nodes, &built, |_| false);
        let unreadable_import = !graph.unreadable.is_empty();
        let outcome = Outcome { files, unreadable: Vec::new(), unreadable_import };
        (imports(&graph.nodes[position], &built), outcome)
    }

    /// The name of the module in the file at `path`.
    pub fn module_name(&self, path: &Path) -> String {
        self.finder.name(&self.finder.locate(path))
    }

    /// Goes on as if it had just been made for `paths`, but keeps its modules and unsaved texts.
    pub(crate) fn set_roots(&mut self, paths: &[PathBuf]) {
        let unsaved = std::mem::take(&mut self.finder.unsaved);
        self.finder = Finder::new(paths);
        self.finder.unsaved = unsaved;
    }

    /// Has imports of the file at `path` read `text` in its place, or read the file again.
    pub(crate) fn set_unsaved(&mut self, path: &Path, text: Option<&str>) {
        let location = self.finder.locate(path);
        match text {
            Some(text) => self.finder.unsaved.insert(location, text.to_owned()),
            None => self.finder.unsaved.remove(&location),
        };
    }

    /// Forgets the modules that are `unwanted`.
    pub(crate) fn forget(&self, unwanted: impl Fn(&Arc<Module>) -> bool) {
        let mut modules = self.modules.lock().unwrap_or_else(PoisonError::into_inner);
        modules.retain(|_, slot| !slot.get().is_some_and(&unwanted));
    }

    /// Fills a slot for each of `nodes`.
    fn build(&self, nodes: &[Node], observer: Observer) -> Vec<Arc<Slot>> {
        let slots: Vec<Arc<Slot>> = {
            let mut modules = self.modules.lock().unwrap_or_else(PoisonError::into_inner);
            nodes.iter().map(|node| Arc::clone(modules.entry(node.key).or_default())).collect()
        };
        let needs: Vec<Vec<usize>> = nodes.iter().map(Node::needs).collect();
        let total = nodes.iter().map(|node| node.source.text().len()).sum();
        let done = AtomicUsize::new(0);
        schedule::run(&needs, |position, helpers| {
            let node = &nodes[position];
            let mut reached = 0;
            let mut reach = |offset: usize| {
                let more = offset - std::mem::replace(&mut reached, offset);
                let done = done.fetch_add(more, Ordering::Relaxed) + more;
                observer(Progress { done, total, source: &node.source });
            };
            slots[position]
                .get_or_init(|| self.module(node, &imports(node, &slots), helpers, &mut reach));
            reach(node.source.text().len());
        });
        slots
    }

    /// The module of `node`, from the cache or else by checking it.
    fn module(
        &self,
        node: &Node,
        imports: &Imports,
        helpers: Option<&dyn Helpers>,
        reach: &mut dyn FnMut(usize),
    ) -> Arc<Module> {
        let cache = self.cache.as_ref().filter(|_| imports.are_sound());
        let stored = cache.and_then(|cache| cache.load(node.key));
        if let Some(module) = stored.and_then(|bytes| Module::from_bytes(bytes, imports).ok()) {
            return Arc::new(module);
        }
        let module = script::check_with(helpers, node.name, node.source.text(), imports, reach);
        if let Some((cache, bytes)) = cache.and_then(|cache| Some((cache, module.to_bytes()?))) {
            cache.store(node.key, &bytes);
        }
        Arc::new(module)
    }
}

fn imports(node: &Node, slots: &[Arc<Slot>]) -> Imports {
    let follow = |edge: &Edge| slots[edge.clone()?].get().cloned().ok_or(ImportError::Incomplete);
    Imports {
        prelude: node.prelude.as_ref().map(follow),
        required: node.imports.iter().map(|(name, edge)| (*name, follow(edge))).collect(),
    }
}

fn checked(nodes: &[Node], slots: &[Arc<Slot>], requested: impl Fn(usize) -> bool) -> Vec<Checked> {
    let files = nodes.iter().zip(slots).enumerate().filter_map(|(position, (node, slot))| {
        let (source, module) = (Arc::clone(&node.source), Arc::clone(slot.get()?));
        let path = match &node.location {
            Location::File(path) => Some(path.clone()),
            Location::Embedded(_) => None,
        };
        Some(Checked {
            source,
            module,
            requested: requested(position),
            path,
            imports: imports(node, slots),
        })
    });
    files.collect()
}
