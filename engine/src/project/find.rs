//! Which file a module name stands for, and which name and edition a file has.
//!
//! For a file in a package, only the manifests decide that. A *loose* file has no manifest above
//! it, and also depends on the folders that were asked for and on the current directory.
//!
//! The library is the embedded one, unless a folder is laid out as a library: it has both
//! `prelude.irisrs` and a folder `prelude`. The modules of a library import only from that library,
//! so two copies of it are never mixed.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use irisrs_kernel::Name;
use irisrs_syntax::Edition;

use super::files::{self, Unreadable, relative_path};
use super::footprint;
use super::manifest::Manifest;
use super::neighbours::{self, Shelf};
use super::package::{Fault, Package, Packages};
use crate::header::{Request, is_coq_library};
use crate::identity::Identity;

/// The module that every script imports unless it says otherwise.
const PRELUDE: &str = "prelude";

/// The manifest of the embedded library.
static LIBRARY: LazyLock<Manifest> = LazyLock::new(|| {
    Manifest::read(irisrs_proofs::MANIFEST).expect("the manifest of the library is right")
});

/// Where the text of a module is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Location {
    /// In this program, under this module name.
    Embedded(String),
    /// In this file, whose folder is given without links and dots.
    File(PathBuf),
}

/// What a file belongs to.
pub(super) enum Owner {
    /// The library in this folder, or else the embedded one.
    Library(Option<PathBuf>, Edition),
    Package(Arc<Package>),
    /// A package whose manifest has an error, or one of whose dependencies has.
    Broken(Arc<Fault>),
    Nobody,
}

/// Finds modules for one run.
#[derive(Default)]
pub(super) struct Finder {
    current: PathBuf,
    /// The folders that were asked for, outermost first.
    roots: Vec<PathBuf>,
    /// The texts that an editor holds, which count in place of their files.
    pub unsaved: HashMap<Location, String>,
    /// What the disk has answered since [`Finder::look_anew`].
    packages: Mutex<Packages>,
    canonical: Answers<Option<PathBuf>>,
    is_library: Answers<bool>,
    is_file: Answers<bool>,
}

/// The answers to one question about paths.
#[derive(Default)]
struct Answers<T>(Mutex<HashMap<OsString, T>>);

impl<T: Clone> Answers<T> {
    fn all(&self) -> MutexGuard<'_, HashMap<OsString, T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get(&self, path: &Path, ask: impl FnOnce(&Path) -> T) -> T {
        footprint::note(path);
        self.all().entry_ref(path.as_os_str()).or_insert_with(|| ask(path)).clone()
    }
}

impl Finder {
    /// A finder for a run that was asked to check `paths`.
    pub(super) fn new(paths: &[PathBuf]) -> Finder {
        let current = Path::new(".").canonicalize().unwrap_or_default();
        let folders = paths.iter().filter(|path| path.is_dir());
        let mut roots: Vec<PathBuf> = folders.filter_map(|path| path.canonicalize().ok()).collect();
        roots.sort();
        Finder { current, roots, ..Finder::default() }
    }

    /// Forgets what the disk has answered.
    pub(super) fn look_anew(&self) {
        self.packages().look_anew();
        self.canonical.all().clear();
        self.is_library.all().clear();
        self.is_file.all().clear();
    }

    fn packages(&self) -> MutexGuard<'_, Packages> {
        self.packages.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The location of the file at `path`, which need not exist.
    pub(super) fn locate(&self, path: &Path) -> Location {
        let path = self.current.join(path);
        let resolved = || Some(self.resolved(path.parent()?)?.join(path.file_name()?));
        Location::File(resolved().unwrap_or(path))
    }

    /// `folder` without links and dots. But a link from a package to a folder that is in no package
    /// is kept, so that the files behind it belong to the package.
    fn resolved(&self, folder: &Path) -> Option<PathBuf> {
        let canonical = |folder| self.canonical.get(folder, |folder| folder.canonicalize().ok());
        let in_package = |folder: &PathBuf| self.packages().root_above(folder).is_some();
        let through_link = |above| {
            let rest = folder.strip_prefix(above).ok()?;
            let descends = rest.components().all(|part| matches!(part, Component::Normal(_)));
            let above = canonical(above).filter(|above| descends && in_package(above))?;
            Some(above.join(rest))
        };
        let plain = canonical(folder)?;
        if plain == folder || in_package(&plain) {
            return Some(plain);
        }
        folder.ancestors().skip(1).find_map(through_link).or(Some(plain))
    }

    pub(super) fn owner(&self, location: &Location) -> Owner {
        match location {
            Location::Embedded(_) => Owner::Library(None, LIBRARY.edition),
            Location::File(path) => self.owner_of_folder(path.parent().unwrap_or(path)),
        }
    }

    /// Whether `folder` is laid out as a library.
    fn is_library(&self, folder: &Path) -> bool {
        self.is_library.get(folder, |folder| {
            let file = folder.join(relative_path(PRELUDE));
            let parts = folder.join(PRELUDE);
            footprint::note(&file);
            footprint::note(&parts);
            file.is_file() && parts.is_dir()
        })
    }

    fn owner_of_folder(&self, folder: &Path) -> Owner {
        let mut packages = self.packages();
        match packages.root_above(folder).map(|root| packages.at(root)) {
            Some(Ok(package)) if package.name == LIBRARY.name && self.is_library(&package.root) => {
                Owner::Library(Some(package.root.clone()), package.edition)
            }
            Some(Ok(package)) => Owner::Package(package),
            Some(Err(fault)) => Owner::Broken(fault),
            None => match folder.ancestors().find(|folder| self.is_library(folder)) {
                Some(root) => Owner::Library(Some(root.to_owned()), Edition::default()),
                None => Owner::Nobody,
            },
        }
    }

    /// The text of the module at `location`.
    pub(super) fn read(&self, location: &Location) -> Result<String, Unreadable> {
        match (self.unsaved.get(location), location) {
            (Some(text), _) => Ok(text.clone()),
            (_, Location::Embedded(name)) => {
                Ok(irisrs_proofs::module(name).unwrap_or_default().into())
            }
            (_, Location::File(path)) => files::read(path),
        }
    }

    /// What messages call the module at `location`.
    pub(super) fn display(&self, location: &Location) -> String {
        match location {
            Location::Embedded(name) => format!("<library>/{}", relative_path(name).display()),
            Location::File(path) => files::shown(path, &self.current),
        }
    }

    /// The name and the edition of the module at `location`.
    pub(super) fn identity(&self, location: &Location) -> Identity {
        let file = match location {
            Location::Embedded(name) => {
                return Identity {
                    edition: LIBRARY.edition,
                    is_library: true,
                    ..Identity::alone(Name::new(name))
                };
            }
            Location::File(file) => file,
        };
        let name_from = |root: &Path| Name::new(&files::parts_of_name(file, root).join("."));
        let listed = |shelves| neighbours::lazily(shelves, file.clone(), self.current.clone());
        match self.owner(location) {
            Owner::Library(root, edition) => {
                let root = root.unwrap_or_default();
                let is_library = self.packages().root_above(&root).is_some();
                Identity { edition, is_library, ..Identity::alone(name_from(&root)) }
            }
            Owner::Package(package) => {
                let path = name_from(&package.root);
                let name = files::full_name(Some(package.name), path.as_str());
                let neighbours = listed(shelves(&package));
                Identity { name, path, edition: package.edition, is_library: false, neighbours }
            }
            Owner::Broken(_) => {
                let root = self.packages().root_above(file).unwrap_or(file);
                Identity { edition: Edition::NEWEST, ..Identity::alone(name_from(root)) }
            }
            Owner::Nobody => {
                let root = self.root(file);
                let shelf =
                    |folder: &Path| Shelf { folder: folder.into(), from: None, package: None };
                let shelves = [file.parent().unwrap_or(root), root].map(shelf);
                Identity { neighbours: listed(shelves.into()), ..Identity::alone(name_from(root)) }
            }
        }
    }

    /// The prelude of a script of `owner`.
    pub(super) fn prelude(&self, owner: &Owner) -> Option<Location> {
        self.in_library(owner, PRELUDE)
    }

    /// The module that the script at `importer`, which belongs to `owner`, means by `request`.
    pub(super) fn find(
        &self,
        importer: &Location,
        owner: &Owner,
        request: &Request,
    ) -> Option<Location> {
        let name = request.name().as_str();
        let own = match (owner, importer) {
            (Owner::Package(package), Location::File(file)) => {
                if let Some((first, rest)) = request.from.and(name.split_once('.')) {
                    if let Some(dependency) = package.dependency(first) {
                        return self.in_package(dependency, &dependency.root, rest);
                    }
                    let is_own = first == package.name.as_str();
                    let own = is_own.then(|| self.in_package(package, &package.root, rest));
                    let is_library = first == LIBRARY.name.as_str();
                    let library = || is_library.then(|| self.in_library(owner, rest)).flatten();
                    if let Some(found) = own.flatten().or_else(library) {
                        return Some(found);
                    }
                }
                let mut folders = folders_up_to(file, &package.root);
                if package.edition.finds_modules_beside_the_file() {
                    folders.find_map(|folder| self.in_package(package, folder, name))
                } else {
                    self.in_package(package, &package.root, name)
                }
            }
            (Owner::Nobody, Location::File(file)) => {
                let above = folders_up_to(file, self.root(file));
                above.chain([self.current.as_path()]).find_map(|folder| self.within(folder, name))
            }
            _ => None,
        };
        own.or_else(|| self.in_library(owner, name))
    }

    /// Why the script `importer` finds nothing for `request`, and what it may have meant.
    pub(super) fn advice(importer: &Identity, owner: &Owner, request: &Request) -> String {
        if is_coq_library(request.name()) {
            // The session has advice of its own for these, so the disk is spared.
            return String::new();
        }
        let package = if let Owner::Package(package) = owner { Some(&**package) } else { None };
        neighbours::advice(request, &importer.neighbours, package)
    }

    /// The module called `name` in the library of the scripts of `owner`.
    fn in_library(&self, owner: &Owner, name: &str) -> Option<Location> {
        let folder = match owner {
            Owner::Library(folder, _) => folder.clone(),
            Owner::Package(_) | Owner::Broken(_) => None,
            Owner::Nobody => self.library_around_current(),
        };
        match folder {
            Some(folder) => self.within(&folder, name),
            None => irisrs_proofs::module(name).map(|_| Location::Embedded(name.to_owned())),
        }
    }

    fn library_around_current(&self) -> Option<PathBuf> {
        // A loose file has no business with the dependencies of a package around this directory.
        self.current.ancestors().find(|folder| self.is_library(folder))?;
        match self.owner_of_folder(&self.current) {
            Owner::Library(folder, _) => folder,
            _ => None,
        }
    }

    /// The module called `name` under `folder`, unless it belongs to a package inside `package`.
    fn in_package(&self, package: &Package, folder: &Path, name: &str) -> Option<Location> {
        self.within(folder, name).filter(|found| match self.owner(found) {
            Owner::Package(owner) => owner.root == package.root,
            _ => false,
        })
    }

    /// The outermost folder in which the loose file at `path` looks for its imports.
    fn root<'a>(&'a self, path: &'a Path) -> &'a Path {
        let known = self.roots.iter().chain([&self.current]).find(|root| path.starts_with(root));
        known.map(PathBuf::as_path).or(path.parent()).unwrap_or(path)
    }

    fn within(&self, folder: &Path, name: &str) -> Option<Location> {
        let path = folder.join(relative_path(name));
        let is_unsaved =
            || !self.unsaved.is_empty() && self.unsaved.contains_key(&self.locate(&path));
        (self.is_file.get(&path, Path::is_file) || is_unsaved()).then(|| self.locate(&path))
    }
}

/// The folders that hold `file`, from the nearest to `root`.
fn folders_up_to<'a>(file: &'a Path, root: &'a Path) -> impl Iterator<Item = &'a Path> {
    file.ancestors().skip(1).take_while(move |folder| folder.starts_with(root))
}

/// The roots of `package` and of its dependencies.
fn shelves(package: &Package) -> Vec<Shelf> {
    let shelf = |from, package: &Package| Shelf {
        folder: package.root.clone(),
        from,
        package: Some(package.name),
    };
    let others = package.dependencies.iter().map(|(name, other)| shelf(Some(*name), other));
    [shelf(None, package)].into_iter().chain(others).collect()
}
