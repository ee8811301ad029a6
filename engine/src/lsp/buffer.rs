//! The document of a worker, with its imports, and the other texts that the editor holds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Once};
use std::time::{Duration, Instant};

use irisrs_kernel::Name;
use lsp_types::{Position, Uri};

use super::abilities::Abilities;
use super::address::{path_of, uri_beside};
use super::diagnostics::{broken_imports, diagnostics};
use super::document::{Document, Stale, is_stale};
use super::orders::Report;
use super::protocol::Refusal;
use super::text::Text;
use super::worker::report;
use crate::diagnostic::Kind;
use crate::identity::Identity;
use crate::module::Imports;
use crate::project::{Footprint, Observer, Outcome, Progress, Project, Trace};
use crate::session::Session;

/// How long a check may run before what it has found so far is shown.
const PATIENCE: Duration = Duration::from_millis(200);

pub(super) struct Buffer {
    pub uri: Uri,
    /// Its file, as the project knows it. A text without a file stands in the current directory.
    pub path: PathBuf,
    pub text: Text,
    pub document: Document,
    pub abilities: Abilities,
    pub project: Project,
    pub roots: Vec<Uri>,
    /// The open documents that are files, and this one, by their paths.
    pub open: BTreeMap<PathBuf, Open>,
    /// All that it imports, directly or not.
    pub imported: Outcome,
    /// Whether the imports are up to date, what they depend on, and what the supervisor knows of that.
    has_imports: bool,
    footprint: Footprint,
    reported_footprint: Trace,
    past_library: Once,
    /// Whether another script has been saved since hints last looked at the neighbours.
    has_old_hints: bool,
    /// When it was last changed or reported on. `None` once the report is final.
    waiting_since: Option<Instant>,
}

/// A document as the editor holds it.
pub(super) struct Open {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
}

/// A place in the document, and what is in force there.
pub(super) struct Cursor<'a> {
    pub buffer: &'a Buffer,
    pub offset: usize,
    /// The state after the last sentence that ends at or before the place.
    pub session: Session,
}

/// Why a question has no result.
pub(super) enum Unanswered {
    Refused(Refusal),
    /// An order has come that must be looked at first.
    Interrupted,
}

impl From<Stale> for Unanswered {
    fn from(_: Stale) -> Unanswered {
        Unanswered::Interrupted
    }
}

impl From<Refusal> for Unanswered {
    fn from(refusal: Refusal) -> Unanswered {
        Unanswered::Refused(refusal)
    }
}

impl Buffer {
    pub(super) fn new(uri: Uri, abilities: Abilities, project: Project) -> Buffer {
        let path = project.locate(&path_of(&uri).unwrap_or_else(|| "Top.irisrs".into()));
        Buffer {
            uri,
            path,
            text: Text::new(""),
            document: Document::new(Identity::alone(Name::new("Top"))),
            abilities,
            project,
            roots: Vec::new(),
            open: BTreeMap::new(),
            imported: Outcome::default(),
            has_imports: false,
            footprint: Footprint::default(),
            reported_footprint: Trace::default(),
            past_library: Once::new(),
            has_old_hints: false,
            waiting_since: None,
        }
    }

    pub(super) fn has_text(&self) -> bool {
        self.open.contains_key(&self.path)
    }

    pub(super) fn has_imports(&self) -> bool {
        self.has_imports
    }

    /// Whether the editor has heard all that there is to say.
    pub(super) fn is_reported(&self) -> bool {
        self.waiting_since.is_none()
    }

    pub(super) fn set_roots(&mut self, roots: Vec<Uri>) {
        self.roots = roots;
        self.reread();
    }

    /// Has it look for its imports again.
    pub(super) fn reread(&mut self) {
        let folders: Vec<PathBuf> = self.roots.iter().filter_map(path_of).collect();
        self.project.set_roots(&folders);
        self.has_imports = false;
    }

    /// Another script has changed on the disk, and may now declare a name that is unknown here.
    pub(super) fn neighbour_saved(&mut self) {
        self.has_old_hints |= LazyLock::get(&self.document.identity().neighbours).is_some();
        self.renew_hints();
    }

    /// Hints can only be renewed by checking again, so that waits until a name is unknown.
    fn renew_hints(&mut self) {
        let lacks_name = || self.document.diagnostics().iter().any(|said| said.kind == Kind::Name);
        if self.has_old_hints && lacks_name() {
            let imports = self.document.imports().clone();
            self.document.restart(self.project.identity(&self.path), imports);
            self.has_old_hints = false;
            self.waiting_since = Some(Instant::now());
        }
    }

    /// Takes the text of the document at `uri`, which may be this one.
    pub(super) fn set_text(&mut self, uri: Uri, version: i32, text: String) {
        let is_own = uri == self.uri;
        let Some(path) = (if is_own { Some(self.path.clone()) } else { self.other_file(&uri) })
        else {
            return;
        };
        if is_own {
            self.text = Text::new(text.as_str());
            self.document.edit(self.text.as_str());
            self.waiting_since = Some(Instant::now());
        }
        self.has_imports &= !is_own && !self.footprint.contains(&path);
        self.project.set_unsaved(&path, Some(&text));
        self.open.insert(path, Open { uri, version, text });
    }

    pub(super) fn close(&mut self, uri: &Uri) {
        for (path, _) in self.open.extract_if(.., |_, open| open.uri == *uri) {
            self.has_imports &= !self.footprint.contains(&path);
            self.project.set_unsaved(&path, None);
        }
    }

    /// The file at `uri`, unless it is that of this document.
    fn other_file(&self, uri: &Uri) -> Option<PathBuf> {
        Some(self.project.locate(&path_of(uri)?)).filter(|path| *path != self.path)
    }

    /// The address by which the editor knows the file at `path`.
    pub(super) fn uri_of(&self, path: &Path) -> Option<Uri> {
        let open = self.open.get(path).map(|open| open.uri.clone());
        open.or_else(|| uri_beside(path, [&self.uri].into_iter().chain(&self.roots)))
    }

    /// Brings the imports up to date.
    pub(super) fn import(&mut self) -> Result<(), Stale> {
        let footprint = Footprint::default();
        // The supervisor hears of the files before they are checked, so that a change can stop that.
        let told = Once::new();
        let tell = || {
            told.call_once(|| {
                if footprint.trace() != self.reported_footprint {
                    report(&Report::Footprint(footprint.trace()));
                }
            });
        };
        let observer = |progress: Progress| {
            tell();
            if !progress.source.name().starts_with("<library>") {
                self.pass_library();
            }
        };
        let (identity, found) = footprint.record(|| {
            let found = self.imports_of(&self.path, self.text.as_str(), &observer);
            (self.project.identity(&self.path), found)
        });
        tell();
        self.reported_footprint = footprint.trace();
        self.footprint = footprint;
        let (imports, imported) = found?;
        self.pass_library();
        let was_broken = broken_imports(self);
        self.imported = imported;
        self.has_imports = true;
        if self.document.import(identity, imports) {
            self.waiting_since = Some(Instant::now());
            self.project.forget(|module| Arc::strong_count(module) == 1);
        } else if broken_imports(self) != was_broken {
            self.waiting_since = Some(Instant::now());
        }
        Ok(())
    }

    fn pass_library(&self) {
        self.past_library.call_once(|| report(&Report::PastLibrary));
    }

    /// Checks what `text` imports as the file at `path`.
    pub(super) fn imports_of(
        &self,
        path: &Path,
        text: &str,
        observer: Observer,
    ) -> Result<(Imports, Outcome), Stale> {
        let found = self.project.imports(path, text, observer);
        // Their errors may be those of the interrupt.
        is_stale().inspect_err(|_| self.project.forget(|module| !module.sound))?;
        Ok(found)
    }

    /// Where the sentence begins that is to be checked next.
    pub(super) fn next_sentence(&self) -> Position {
        let rest = &self.text.as_str()[self.document.reached()..];
        self.text.position(self.text.as_str().len() - rest.trim_start().len())
    }

    /// Checks one more sentence, and reports the diagnostics if they are due.
    pub(super) fn advance(&mut self) {
        if self.document.advance().is_err() {
            return;
        }
        if self.document.is_checked() {
            self.renew_hints();
        }
        let complete = self.document.is_checked();
        if self.waiting_since.is_some_and(|since| complete || since.elapsed() > PATIENCE) {
            self.waiting_since = (!complete).then(Instant::now);
            let version = self.open.get(&self.path).map_or(0, |own| own.version);
            report(&Report::Diagnostics { version, diagnostics: diagnostics(self), complete });
        }
    }

    /// Checks as far as `offset`.
    pub(super) fn cursor(&mut self, offset: usize) -> Result<Cursor<'_>, Stale> {
        let session = self.document.session_at(offset)?;
        Ok(Cursor { buffer: self, offset, session })
    }
}
