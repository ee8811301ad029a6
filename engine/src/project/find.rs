//! Which file a module name stands for, and which name a file has.
//!
//! The library is the embedded one, unless a folder above the file, or above the current
//! directory, is laid out as a library: it has both `prelude.irisrs` and a folder `prelude`. The
//! modules of a library import only from that library, so two copies of it are never mixed.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use super::files::{self, EXTENSION, Unreadable};
use super::footprint;

/// The module that every script imports unless it says otherwise.
pub(super) const PRELUDE: &str = "prelude";

/// Where the text of a module is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Location {
    /// In this program, under this module name.
    Embedded(String),
    /// In this file, whose folder is given without links and dots.
    File(PathBuf),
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
        self.canonical.all().clear();
        self.is_library.all().clear();
        self.is_file.all().clear();
    }

    /// The nearest folder that holds `path`, or is `path`, and is laid out as a library.
    fn library_above<'a>(&self, path: &'a Path) -> Option<&'a Path> {
        let ask = |folder: &Path| {
            let (file, parts) = (folder.join(relative_path(PRELUDE)), folder.join(PRELUDE));
            footprint::note(&file);
            footprint::note(&parts);
            file.is_file() && parts.is_dir()
        };
        path.ancestors().find(|folder| self.is_library.get(folder, ask))
    }

    /// The location of the file at `path`, which need not exist.
    pub(super) fn locate(&self, path: &Path) -> Location {
        let path = self.current.join(path);
        let canonical = |folder| self.canonical.get(folder, |folder| folder.canonicalize().ok());
        let resolved = || Some(canonical(path.parent()?)?.join(path.file_name()?));
        Location::File(resolved().unwrap_or(path))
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
            Location::File(path) => {
                path.strip_prefix(&self.current).unwrap_or(path).display().to_string()
            }
        }
    }

    /// The name of the module at `location`: its path from its root, with dots.
    pub(super) fn name(&self, location: &Location) -> String {
        match location {
            Location::Embedded(name) => name.clone(),
            Location::File(path) => {
                let root = self.library_above(path).unwrap_or_else(|| self.root(path));
                let relative = path.strip_prefix(root).unwrap_or(path).with_extension("");
                relative.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join(".")
            }
        }
    }

    /// The module that `importer` means by `name`.
    pub(super) fn find(&self, importer: &Location, name: &str) -> Option<Location> {
        let own = self.project_folders(importer).into_iter().find_map(|f| self.within(f, name));
        own.or_else(|| self.find_in_library(importer, name))
    }

    /// The module called `name` in the library of `importer`.
    pub(super) fn find_in_library(&self, importer: &Location, name: &str) -> Option<Location> {
        let folder = match importer {
            Location::Embedded(_) => None,
            Location::File(path) => {
                self.library_above(path).or_else(|| self.library_above(&self.current))
            }
        };
        match folder {
            Some(folder) => self.within(folder, name),
            None => irisrs_proofs::module(name).map(|_| Location::Embedded(name.to_owned())),
        }
    }

    /// Why `importer` finds nothing under `name`, and what it may have meant.
    pub(super) fn advice(&self, importer: &Location, name: &str) -> String {
        if name.ends_with(&format!(".{EXTENSION}")) {
            return format!("leave out `.{EXTENSION}`");
        }
        let neighbours = match importer {
            Location::File(path) => path.parent().and_then(|folder| folder.read_dir().ok()),
            Location::Embedded(_) => None,
        };
        let neighbours = neighbours.into_iter().flatten().flatten().filter_map(|entry| {
            let file = entry.file_name().into_string().ok()?;
            Some(file.strip_suffix(EXTENSION)?.strip_suffix('.')?.to_owned())
        });
        let known = irisrs_proofs::MODULES.iter().map(|(name, _)| (*name).to_owned());
        let distance = |other: &str| match other.strip_suffix(name) {
            Some(prefix) if prefix.ends_with('.') => 0,
            _ => strsim::damerau_levenshtein(name, other),
        };
        match known.chain(neighbours).map(|other| (distance(&other), other)).min() {
            Some((distance, other)) if distance <= name.len().div_ceil(4) => {
                format!("did you mean `{other}`?")
            }
            _ => format!(
                "there is no `{}` beside this file, above it in the checked folder, in the current \
                 directory or in the library",
                relative_path(name).display()
            ),
        }
    }

    /// The outermost folder in which the file at `path` looks for its imports.
    fn root<'a>(&'a self, path: &'a Path) -> &'a Path {
        let known = self.roots.iter().chain([&self.current]).find(|root| path.starts_with(root));
        known.map(PathBuf::as_path).or(path.parent()).unwrap_or(path)
    }

    /// The folders in which `importer` looks before it looks in its library, nearest first.
    fn project_folders<'a>(&'a self, importer: &'a Location) -> Vec<&'a Path> {
        match importer {
            Location::File(path) if self.library_above(path).is_none() => {
                let root = self.root(path);
                let above = path.ancestors().skip(1).take_while(|folder| folder.starts_with(root));
                above.chain([self.current.as_path()]).collect()
            }
            _ => Vec::new(),
        }
    }

    fn within(&self, folder: &Path, name: &str) -> Option<Location> {
        let path = folder.join(relative_path(name));
        let is_unsaved =
            || !self.unsaved.is_empty() && self.unsaved.contains_key(&self.locate(&path));
        (self.is_file.get(&path, Path::is_file) || is_unsaved()).then(|| self.locate(&path))
    }
}

fn relative_path(name: &str) -> PathBuf {
    format!("{}.{EXTENSION}", name.replace('.', "/")).into()
}
