//! The modules that a run needs, each after those that it imports.

use std::sync::Arc;

use blake3::{Hash, Hasher};
use hashbrown::HashMap;
use irisrs_kernel::Name;

use super::files::Unreadable;
use super::find::{Finder, Location, PRELUDE};
use crate::header::Header;
use crate::module::ImportError;
use crate::source::Source;

/// A module that has been read but not checked.
pub(super) struct Node {
    pub name: Name,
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
}

/// A module whose imports are being visited.
struct Visit {
    location: Location,
    name: Name,
    source: Source,
    prelude: Option<Location>,
    requires: Vec<Name>,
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
        Graph { finder, nodes: Vec::new(), positions: HashMap::new(), unreadable: Vec::new() }
    }

    /// The position of the module at `location`, if it has been added.
    pub(super) fn position(&self, location: &Location) -> Option<usize> {
        self.positions.get(location).copied()
    }

    /// Adds the module at `location` with the text `source`, after all that it imports.
    pub(super) fn add(&mut self, location: Location, source: Source) -> usize {
        let mut path = vec![self.visit(location, source)];
        while let Some(visit) = path.last() {
            let required = visit.edges.len().checked_sub(visit.prelude.iter().len());
            let target = match required.map(|index| visit.requires.get(index)) {
                None => visit.prelude.clone().ok_or_else(|| self.missing(visit, PRELUDE)),
                Some(Some(name)) => {
                    let found = self.finder.find(&visit.location, name.as_str());
                    found.ok_or_else(|| self.missing(visit, name.as_str()))
                }
                Some(None) => {
                    path.pop().into_iter().for_each(|visit| self.finish(visit));
                    continue;
                }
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
            return Err(ImportError::Cycle { modules: cycle.map(|visit| visit.name).collect() });
        }
        let text = self.finder.read(&target).map_err(|error| {
            let reason = error.to_string();
            self.unreadable.push(error);
            ImportError::Unreadable { reason }
        })?;
        let source = Source::new(self.finder.display(&target), text);
        path.push(self.visit(target, source));
        Ok(None)
    }

    fn missing(&self, importer: &Visit, name: &str) -> ImportError {
        ImportError::Missing { advice: self.finder.advice(&importer.location, name) }
    }

    fn visit(&self, location: Location, source: Source) -> Visit {
        let Header { wants_prelude, requires } = Header::of(source.text());
        let name = Name::new(&self.finder.name(&location));
        let prelude = wants_prelude.then(|| self.finder.find_in_library(&location, PRELUDE));
        Visit { location, name, source, prelude: prelude.flatten(), requires, edges: Vec::new() }
    }

    fn finish(&mut self, visit: Visit) {
        let Visit { location, name, source, prelude, requires, edges } = visit;
        let mut hasher = Hasher::new();
        let mut include = |bytes: &[u8]| {
            hasher.update(&bytes.len().to_le_bytes()).update(bytes);
        };
        include(name.as_str().as_bytes());
        include(source.text().as_bytes());
        for edge in &edges {
            match edge {
                Ok(position) => include(self.nodes[*position].key.as_bytes()),
                Err(error) => include(format!("{error:?}").as_bytes()),
            }
        }
        let mut edges = edges.into_iter();
        let prelude = prelude.and_then(|_| edges.next());
        let imports = requires.into_iter().zip(edges).collect();
        self.positions.insert(location.clone(), self.nodes.len());
        let (source, key) = (Arc::new(source), hasher.finalize());
        self.nodes.push(Node { name, location, source, prelude, imports, key });
    }
}
