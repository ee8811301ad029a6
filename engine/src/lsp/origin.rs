//! Where a name is declared. Two names are the same for references and rename if that place is.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use irisrs_kernel::Name;
use irisrs_syntax::Span;
use lsp_types::Location;

use super::buffer::Buffer;
use super::library::library_file;
use super::text::Text;
use crate::header::requests;
use crate::outline::{Entry, declared_at, outline};
use crate::project::Checked;
use crate::session::Session;

/// The place of a declaration.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Origin {
    /// Its file, unless it is in the embedded library.
    pub path: Option<PathBuf>,
    pub module: Name,
    /// Where its name stands. That is empty for the module itself.
    pub span: Span,
    /// The name that stands there. A fact such as `list_ind` is declared where `list` is.
    pub name: String,
}

/// A script, and all that it imports.
pub(super) struct Scripts<'a> {
    own: Script<'a>,
    imported: Vec<Script<'a>>,
}

struct Script<'a> {
    path: Option<&'a Path>,
    module: Name,
    source: &'a str,
    entries: OnceCell<Vec<Entry>>,
}

/// The qualified name that `word` means. A tactic, an abbreviation or a module has none.
pub(super) fn qualified(session: &Session, word: Name) -> Option<Name> {
    session.resolve(word.as_str()).filter(|name| name.base() == word.base())
}

impl<'a> Scripts<'a> {
    pub(super) fn new(
        path: &'a Path,
        module: Name,
        source: &'a str,
        imported: &'a [Checked],
    ) -> Scripts<'a> {
        let script =
            |path, module, source| Script { path, module, source, entries: OnceCell::new() };
        let import = |file: &'a Checked| {
            script(file.path.as_deref(), file.module.name(), file.source.text())
        };
        Scripts {
            own: script(Some(path), module, source),
            imported: imported.iter().map(import).collect(),
        }
    }

    pub(super) fn of(buffer: &'a Buffer) -> Scripts<'a> {
        let (module, source) = (buffer.document.name(), buffer.text.as_str());
        Scripts::new(&buffer.path, module, source, &buffer.imported.files)
    }

    pub(super) fn source(&self) -> &'a str {
        self.own.source
    }

    /// The declaration of the own script whose name stands at `span`.
    pub(super) fn declared_here(&self, span: Span) -> Option<Origin> {
        let entries = self.own.entries();
        let at = entries.binary_search_by_key(&span.start, |entry| entry.ident.span.start).ok()?;
        Some(self.own.origin(entries[at].ident.span))
    }

    /// Where the fact, constant or type with the qualified `name` is declared.
    pub(super) fn of_qualified(&self, name: Name) -> Option<Origin> {
        self.latest_first().find_map(|script| {
            let path = name.as_str().strip_prefix(script.module.as_str())?.strip_prefix('.')?;
            Some(script.origin(declared_at(script.source, script.entries(), path)?))
        })
    }

    /// The last declaration before `offset` that `word` may name and that is `wanted`. This is for
    /// what has no qualified name.
    pub(super) fn of_written(
        &self,
        word: Name,
        offset: usize,
        wanted: impl Fn(&Entry) -> bool,
    ) -> Option<Origin> {
        let fits = |entry: &&Entry| {
            let rest = entry.path.strip_suffix(word.as_str());
            rest.is_some_and(|rest| rest.is_empty() || rest.ends_with('.')) && wanted(entry)
        };
        let mut earlier = self.own.entries().iter().filter(|entry| entry.span.start <= offset);
        let here = earlier.rfind(fits).map(|entry| self.own.origin(entry.ident.span));
        let mut candidates = self.imported.iter().rev().filter(|s| s.source.contains(word.base()));
        here.or_else(|| {
            candidates.find_map(|script| {
                let mut lasting = script.entries().iter().filter(|e| e.subject.reaches_importers());
                Some(script.origin(lasting.rfind(fits)?.ident.span))
            })
        })
    }

    /// The module that a `Require` of the own script names at `span`.
    pub(super) fn required_at(&self, span: Span, buffer: &Buffer) -> Option<Origin> {
        let request = requests(self.own.source).into_iter().find(|it| it.ident.span == span)?;
        let module = buffer.document.imports().of(&request)?.as_ref().ok()?.name();
        let script = self.imported.iter().rfind(|script| script.module == module)?;
        Some(script.origin(Span::default()))
    }

    /// The imported module that `word` names, by all of its name or by the end of that.
    pub(super) fn of_module(&self, word: Name) -> Option<Origin> {
        let latest =
            |fits: &dyn Fn(&str) -> bool| self.imported.iter().rfind(|s| fits(s.module.as_str()));
        let ending = format!(".{word}");
        let script = latest(&|name| name == word.as_str())
            .or_else(|| latest(&|name| name.ends_with(&ending)))?;
        Some(script.origin(Span::default()))
    }

    /// Where the editor finds `origin`, which is in one of these scripts.
    pub(super) fn location(&self, origin: &Origin, buffer: &Buffer) -> Option<Location> {
        let is_home = |script: &&Script| {
            script.path == origin.path.as_deref() && script.module == origin.module
        };
        let range = Text::new(self.latest_first().find(is_home)?.source).range(origin.span);
        let path = origin.path.clone().or_else(|| library_file(origin.module))?;
        Some(Location::new(buffer.uri_of(&path)?, range))
    }

    fn latest_first(&self) -> impl Iterator<Item = &Script<'a>> {
        [&self.own].into_iter().chain(self.imported.iter().rev())
    }
}

impl Script<'_> {
    fn entries(&self) -> &[Entry] {
        self.entries.get_or_init(|| outline(self.source))
    }

    fn origin(&self, span: Span) -> Origin {
        let name = irisrs_syntax::composed(&self.source[span.start..span.end]);
        Origin { path: self.path.map(Path::to_owned), module: self.module, span, name }
    }
}
