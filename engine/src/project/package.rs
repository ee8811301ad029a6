//! Packages: each manifest with all that it depends on.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashMap;
use irisrs_kernel::Name;
use irisrs_syntax::{Edition, Span};

use super::files::{self, MANIFEST, Reason};
use super::footprint;
use super::git::Fetcher;
use super::manifest::{Dependency, Manifest, Origin};
use crate::diagnostic::{Diagnostic, Kind};

/// The most packages in a chain of dependencies.
const MAX_DEPTH: usize = 200;

/// A package whose manifest is right, as are those of its dependencies.
pub(super) struct Package {
    /// The folder of its manifest, without links and dots.
    pub root: PathBuf,
    pub name: Name,
    pub edition: Edition,
    /// Each with the name that this package calls it by.
    pub dependencies: Vec<(Name, Arc<Package>)>,
}

/// The first error in a manifest.
pub(super) struct Fault {
    pub path: PathBuf,
    pub text: String,
    pub diagnostic: Diagnostic,
}

pub(super) type Resolved = Result<Arc<Package>, Arc<Fault>>;

/// Reads each manifest once.
#[derive(Default)]
pub(super) struct Packages {
    /// By their roots.
    known: HashMap<PathBuf, Resolved>,
    /// Whether each folder that has been asked about has a manifest.
    manifests: HashMap<PathBuf, bool>,
    /// The packages whose dependencies are being read, outermost first.
    chain: Vec<(PathBuf, Name)>,
    fetcher: Fetcher,
}

impl Package {
    pub(super) fn dependency(&self, name: &str) -> Option<&Arc<Package>> {
        let found = self.dependencies.iter().find(|(known, _)| known.as_str() == name);
        found.map(|(_, package)| package)
    }
}

impl Packages {
    /// Forgets what has been read.
    pub(super) fn look_anew(&mut self) {
        self.known.clear();
        self.manifests.clear();
    }

    /// The nearest folder with a manifest that holds `path`, or is `path`.
    pub(super) fn root_above<'a>(&mut self, path: &'a Path) -> Option<&'a Path> {
        path.ancestors().find(|folder| self.has_manifest(folder))
    }

    fn has_manifest(&mut self, folder: &Path) -> bool {
        *self.manifests.entry_ref(folder).or_insert_with(|| files::has_manifest(folder))
    }

    /// The package in the folder `root`.
    pub(super) fn at(&mut self, root: &Path) -> Resolved {
        if let Some(known) = self.known.get(root) {
            return known.clone();
        }
        let resolved = self.resolve(root);
        self.known.insert(root.to_owned(), resolved.clone());
        resolved
    }

    fn resolve(&mut self, root: &Path) -> Resolved {
        let path = root.join(MANIFEST);
        let (text, manifest) = match read(&path) {
            Ok(text) => (text.clone(), Manifest::read(&text)),
            Err(reason) => {
                let message = format!("cannot read this manifest: {reason}");
                (String::new(), Err(Diagnostic::new(Kind::Syntax, Span::default(), message)))
            }
        };
        let fault =
            |diagnostic| Arc::new(Fault { path: path.clone(), text: text.clone(), diagnostic });
        let Manifest { name, edition, dependencies } = manifest.map_err(fault)?;

        self.chain.push((root.to_owned(), name));
        let resolve = |dependency: &Dependency| {
            let folder = self.folder_of(dependency, root).map_err(fault)?;
            Ok((dependency.name, self.at(&folder)?))
        };
        let dependencies: Result<Vec<_>, Arc<Fault>> = dependencies.iter().map(resolve).collect();
        self.chain.pop();
        Ok(Arc::new(Package { root: root.to_owned(), name, edition, dependencies: dependencies? }))
    }

    /// The root of a `dependency` of the package at `root`.
    fn folder_of(&mut self, dependency: &Dependency, root: &Path) -> Result<PathBuf, Diagnostic> {
        let Dependency { name, span, origin } = dependency;
        let folder = match origin {
            Origin::Git { url, rev } => self.fetcher.checkout(url, rev, root)?,
            Origin::Path(path) => {
                let written = path.text.escape_debug();
                let missing = |reason: String| {
                    let message = format!("cannot find the dependency `{name}`: {reason}");
                    Diagnostic::new(Kind::Name, path.span, message)
                };
                let folder = root.join(&path.text);
                footprint::note(&folder);
                if !self.has_manifest(&folder) && folder.is_dir() {
                    return Err(missing(format!("`{written}` has no {MANIFEST}")).with_hint(
                        "give that folder a manifest; with `edition = 1`, its scripts need no change",
                    ));
                }
                let found = folder.canonicalize().ok().filter(|folder| folder.is_dir());
                found.ok_or_else(|| {
                    missing(format!("there is no folder `{written}`"))
                        .with_hint("a path starts from the folder of this manifest")
                })?
            }
        };
        if let Some(start) = self.chain.iter().position(|(known, _)| *known == folder) {
            let cycle = self.chain[start..].iter().chain([&self.chain[start]]);
            let names: Vec<&str> = cycle.map(|(_, name)| name.as_str()).collect();
            let message = format!("cyclic dependency: {}", names.join(" → "));
            return Err(Diagnostic::new(Kind::Name, *span, message));
        }
        if self.chain.len() >= MAX_DEPTH {
            let message = format!("a chain of dependencies may have at most {MAX_DEPTH} packages");
            return Err(Diagnostic::new(Kind::Limit, *span, message));
        }
        Ok(folder)
    }
}

fn read(path: &Path) -> Result<String, Reason> {
    footprint::note(path);
    // Reading a pipe or a device may never end.
    if !path.metadata()?.is_file() {
        return Err(Reason::System("it is not a file".into()));
    }
    files::read(path).map_err(|error| error.reason)
}
