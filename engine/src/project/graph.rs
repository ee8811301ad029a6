//! The modules that a run needs, each after those that it imports.

use std::sync::Arc;

use blake3::{Hash, Hasher};
use hashbrown::HashMap;
use irisrs_kernel::Name;

use super::files::Unreadable;
use super::find::{Finder, Location, Owner};
use super::package::Fault;
use crate::header::{Request, requests, wants_prelude};
use crate::identity::Identity;
use crate::module::ImportError;
use crate::source::Source;

/// A module that has been read but not checked.
pub(super) struct Node {
    pub identity: Identity,
    pub location: Location,
    pub source: Arc<Source>,
    pub prelude: Option<Edge>,
    pub imports: Vec<(Name, Edge)>,
    /// The hash of all that its checking depends on, but for the checker.
    pub key: Hash,
}

/// The position of an imported module among the nodes, or why it has none.
pub(super) type Edge = Result<usize, ImportError>;

/// A growing list of modules, in which each comes after its imports.
pub(super) struct Graph<'a> {
    finder: &'a Finder,
    pub nodes: Vec<Node>,
    positions: HashMap<Location, usize>,
    /// The imports that could not be read.
    pub unreadable: Vec<Unreadable>,
    /// The errors in the manifests that have been met, each once.
    pub faults: Vec<Arc<Fault>>,
}

/// A module whose imports are being visited.
struct Visit {
    location: Location,
    owner: Owner,
    identity: Identity,
    source: Source,
    prelude: Option<Location>,
    /// Each once, with what it is filed under.
    requires: Vec<(Name, Request)>,
    /// The prelude's edge, if it has one, and then those of `requires`, as far as they are known.
    edges: Vec<Edge>,
}

impl Node {
    /// The positions of the modules that it imports.
    pub(super) fn needs(&self) -> Vec<usize> {
        let edges = self.prelude.iter().chain(self.imports.iter().map(|(_, edge)| edge));
        edges.flatten().copied().collect()
    }
}

impl<'a> Graph<'a> {
    pub(super) fn new(finder: &'a Finder) -> Graph<'a> {
        finder.look_anew();
        Graph {
            finder,
            nodes: Vec::new(),
            positions: HashMap::new(),
            unreadable: Vec::new(),
            faults: Vec::new(),
        }
    }

    /// Tells whether the manifests that govern `location` are right, and notes the error if not.
    pub(super) fn admits(&mut self, location: &Location) -> Result<(), ImportError> {
        let Owner::Broken(fault) = self.finder.owner(location) else { return Ok(()) };
        let manifest = self.finder.display(&Location::File(fault.path.clone()));
        if !self.faults.iter().any(|known| known.path == fault.path) {
            self.faults.push(fault);
        }
        let reason = format!("this cannot be imported while `{manifest}` has an error");
        Err(ImportError::Unreadable { reason })
    }

    /// The position of the module at `location`, if it has been added.
    pub(super) fn position(&self, location: &Location) -> Option<usize> {
        self.positions.get(location).copied()
    }

    /// Adds the module at `location` with the text `source`, after all that it imports.
    pub(super) fn add(&mut self, location: Location, source: Source) -> usize {
        self.admits(&location).ok();
        let mut path = vec![self.visit(location, source)];
        while let Some(visit) = path.last() {
            let target = if let Some(prelude) = &visit.prelude
                && visit.edges.is_empty()
            {
                Ok(prelude.clone())
            } else if let Some((_, request)) =
                visit.requires.get(visit.edges.len() - visit.prelude.iter().len())
            {
                self.find(visit, request)
            } else {
                path.pop().into_iter().for_each(|visit| self.finish(visit));
                continue;
            };
            let edge = target.and_then(|target| self.follow(target, &mut path)).transpose();
            if let (Some(edge), Some(visit)) = (edge, path.last_mut()) {
                visit.edges.push(edge);
            }
        }
        self.nodes.len() - 1
    }

    /// The position of `target` if it has one. Otherwise it is put on `path`, to be visited first.
    fn follow(
        &mut self,
        target: Location,
        path: &mut Vec<Visit>,
    ) -> Result<Option<usize>, ImportError> {
        if let Some(position) = self.position(&target) {
            return Ok(Some(position));
        }
        if let Some(start) = path.iter().position(|visit| visit.location == target) {
            let cycle = path[start..].iter().chain([&path[start]]);
            return Err(ImportError::Cycle {
                modules: cycle.map(|visit| visit.identity.path).collect(),
            });
        }
        self.admits(&target)?;
        let text = self.finder.read(&target).map_err(|error| {
            let reason = error.to_string();
            self.unreadable.push(error);
            ImportError::Unreadable { reason }
        })?;
        let source = Source::new(self.finder.display(&target), text);
        path.push(self.visit(target, source));
        Ok(None)
    }

    fn find(&mut self, importer: &Visit, request: &Request) -> Result<Location, ImportError> {
        let Visit { location, owner, identity, .. } = importer;
        if matches!(owner, Owner::Broken(_)) {
            self.admits(location)?;
        }
        let missing = || ImportError::Missing { advice: Finder::advice(identity, owner, request) };
        self.finder.find(location, owner, request).ok_or_else(missing)
    }

    fn visit(&self, location: Location, source: Source) -> Visit {
        let owner = self.finder.owner(&location);
        let identity = self.finder.identity(&location);
        let prelude = wants_prelude(source.text()).then(|| self.finder.prelude(&owner)).flatten();
        let mut requires: Vec<(Name, Request)> = Vec::new();
        for request in requests(source.text()) {
            let key =
                if identity.is_in_package() { request.key_in_package() } else { request.name() };
            if !requires.iter().any(|(known, _)| *known == key) {
                requires.push((key, request));
            }
        }
        Visit { location, owner, identity, source, prelude, requires, edges: Vec::new() }
    }

    fn finish(&mut self, visit: Visit) {
        let Visit { location, identity, source, prelude, requires, edges, .. } = visit;
        let mut hasher = Hasher::new();
        let mut include = |bytes: &[u8]| {
            hasher.update(&bytes.len().to_le_bytes()).update(bytes);
        };
        include(identity.name.as_str().as_bytes());
        include(&identity.edition.number().to_le_bytes());
        include(&[identity.is_library.into()]);
        include(source.text().as_bytes());
        for edge in &edges {
            match edge {
                Ok(position) => include(self.nodes[*position].key.as_bytes()),
                Err(error) => include(format!("{error:?}").as_bytes()),
            }
        }
        let mut edges = edges.into_iter();
        let prelude = prelude.and_then(|_| edges.next());
        let imports = requires.into_iter().map(|(key, _)| key).zip(edges).collect();
        self.positions.insert(location.clone(), self.nodes.len());
        let (source, key) = (Arc::new(source), hasher.finalize());
        self.nodes.push(Node { identity, location, source, prelude, imports, key });
    }
}
