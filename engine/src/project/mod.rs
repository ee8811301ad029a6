//! Checks files with all that they import: the only part of the library that touches the disk.

mod cache;
mod files;
mod find;
mod footprint;
mod git;
mod graph;
mod manifest;
mod memory;
mod neighbours;
mod package;
mod schedule;
mod user;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, Once, OnceLock, PoisonError};

use blake3::Hash;
use hashbrown::{HashMap, HashSet};
use irisrs_kernel::Name;
use irisrs_syntax::Span;

use crate::diagnostic::Diagnostic;
use crate::identity::Identity;
use crate::module::{ImportError, Imports, Module};
use crate::script::{self, Helpers};
use crate::source::Source;
use crate::world::World;
use find::{Finder, Location, Owner};
use graph::{Edge, Graph, Node};
use package::Fault;

pub use cache::Cache;
pub(crate) use files::{MANIFEST, MAX_SIZE, current_manifest, manifest_above, read};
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
    /// The files and their imports, each after those that it imports. A manifest that has an error
    /// comes first, as a module with nothing but that diagnostic.
    pub files: Vec<Checked>,
    /// The files and folders that gave no script.
    pub unreadable: Vec<Unreadable>,
    /// Whether an import gave no script, or a manifest has an error. A diagnostic says which.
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
    pub(crate) identity: Identity,
    pub(crate) imports: Imports,
}

impl Checked {
    /// Whether it is no script, but a manifest with an error.
    pub(crate) fn is_manifest(&self) -> bool {
        self.path.as_ref().is_some_and(|path| path.ends_with(MANIFEST))
    }

    /// What reports call its module. The package is left out of a name that was asked for.
    pub(crate) fn title(&self) -> &'static str {
        if self.requested { self.identity.path } else { self.identity.name }.as_str()
    }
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
        let mut graph = Graph::new(&self.finder);
        let mut unreadable = Vec::new();
        let mut requested = HashSet::new();
        for path in paths {
            if files::is_manifest(path) && graph.admits(&self.finder.locate(path)).is_err() {
                continue;
            }
            for script in scripts(path) {
                match script.and_then(|script| self.request(&mut graph, &script)) {
                    Ok(position) => requested.extend(position),
                    Err(error) => unreadable.push(error),
                }
            }
        }
        let built = self.build(&graph.nodes, observer);
        Outcome { unreadable, ..self.outcome(&graph, &built, &requested) }
    }

    /// Adds the script at `path` to `graph` and gives its position, unless its manifest has an error.
    fn request(&self, graph: &mut Graph, path: &Path) -> Result<Option<usize>, Unreadable> {
        let location = self.finder.locate(path);
        if let Some(position) = graph.position(&location) {
            return Ok(Some(position));
        }
        let source = Source::new(path.display().to_string(), read(path)?);
        Ok(graph.admits(&location).is_ok().then(|| graph.add(location, source)))
    }

    /// Checks what `text` would import if it were the file at `path`, but not `text` itself.
    pub fn imports(&self, path: &Path, text: &str, observer: Observer) -> (Imports, Outcome) {
        let mut graph = Graph::new(&self.finder);
        let position = graph.add(self.finder.locate(path), Source::new("", text));
        let built = self.build(&graph.nodes[..position], observer);
        (imports(&graph.nodes[position], &built), self.outcome(&graph, &built, &HashSet::new()))
    }

    /// The name of the module in the file at `path`.
    pub fn module_name(&self, path: &Path) -> String {
        self.identity(path).name.to_string()
    }

    /// The name and the edition of the file at `path`, which need not exist, as of the last call of
    /// [`Project::check`] or [`Project::imports`].
    pub(crate) fn identity(&self, path: &Path) -> Identity {
        self.finder.identity(&self.finder.locate(path))
    }

    /// The path by which it knows the file at `path`: absolute, and as a rule free of links.
    pub(crate) fn locate(&self, path: &Path) -> PathBuf {
        match self.finder.locate(path) {
            Location::File(file) => file,
            Location::Embedded(_) => path.to_owned(),
        }
    }

    /// Whether the file at `path` is in a package that has a dependency called `name`.
    pub(crate) fn depends_on(&self, path: &Path, name: &str) -> bool {
        let owner = self.finder.owner(&self.finder.locate(path));
        matches!(owner, Owner::Package(package) if package.dependency(name).is_some())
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

    /// What has come of the nodes of `graph` that have `slots`.
    fn outcome(&self, graph: &Graph, slots: &[Arc<Slot>], requested: &HashSet<usize>) -> Outcome {
        let mut files: Vec<Checked> = graph.faults.iter().map(|f| self.manifest(f)).collect();
        for (position, (node, slot)) in graph.nodes.iter().zip(slots).enumerate() {
            let Some(module) = slot.get() else { continue };
            let path = match &node.location {
                Location::File(path) => Some(path.clone()),
                Location::Embedded(_) => None,
            };
            files.push(Checked {
                source: Arc::clone(&node.source),
                module: Arc::clone(module),
                requested: requested.contains(&position),
                path,
                identity: node.identity.clone(),
                imports: imports(node, slots),
            });
        }
        let unreadable_import = !graph.unreadable.is_empty() || !graph.faults.is_empty();
        Outcome { files, unreadable: Vec::new(), unreadable_import }
    }

    /// A manifest with its error, in the form in which every front end reports errors.
    fn manifest(&self, Fault { path, text, diagnostic }: &Fault) -> Checked {
        let name = Name::new(MANIFEST);
        let imports = Imports::default();
        let module = Module::new(name, text, &imports, Vec::new(), vec![diagnostic.clone()]);
        let shown = self.finder.display(&Location::File(path.clone()));
        Checked {
            source: Arc::new(Source::new(shown, text)),
            module: Arc::new(module),
            requested: false,
            path: Some(path.clone()),
            identity: Identity::alone(name),
            imports,
        }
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
        let module =
            script::check_with(helpers, &node.identity, node.source.text(), imports, reach);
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
