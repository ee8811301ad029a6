//! The open documents, what they import, and the diagnostics that the editor has yet to hear.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use irisrs_kernel::Name;
use irisrs_syntax::Span;
use lsp_server::ErrorCode;
use serde_json::{Value, json};

use super::document::{Document, Stale, is_stale};
use super::protocol::Refusal;
use super::text::{Text, path_of};
use crate::diagnostic::{Diagnostic, Kind};
use crate::project::{Checked, Outcome, Project};
use crate::session::Session;

/// How long a check may run before what it has found so far is shown.
const PATIENCE: Duration = Duration::from_millis(200);

pub(super) struct Workspace {
    project: Project,
    /// The one that was edited last comes last, and is checked first.
    open: Vec<Open>,
    opened: usize,
    news: Vec<Value>,
}

struct Open {
    uri: String,
    version: Value,
    path: PathBuf,
    text: Text,
    document: Document,
    /// All that it imports, directly or not. `None` if that may have changed.
    imported: Option<Outcome>,
    /// When it was last edited or reported on. `None` once the report is final.
    waiting_since: Option<Instant>,
}

/// A place in a document, and what is in force there.
pub(super) struct Cursor<'a> {
    pub uri: &'a str,
    pub text: &'a Text,
    pub offset: usize,
    /// The state after the last sentence that ends at or before the place.
    pub session: Session,
    /// The state after the command or the proof around the place, if that has been checked.
    pub afterwards: Option<&'a Session>,
    pub module: Name,
    pub imported: &'a [Checked],
}

impl From<Stale> for Refusal {
    fn from(_: Stale) -> Refusal {
        Refusal(ErrorCode::ContentModified, "the text has changed since".into())
    }
}

impl Workspace {
    pub(super) fn new(project: Project) -> Workspace {
        Workspace { project, open: Vec::new(), opened: 0, news: Vec::new() }
    }

    /// How many documents have ever been opened.
    pub(super) fn opened(&self) -> usize {
        self.opened
    }

    pub(super) fn is_checked(&self) -> bool {
        self.open.iter().all(Open::is_checked)
    }

    /// The parameters of each `publishDiagnostics` that is due.
    pub(super) fn news(&mut self) -> Vec<Value> {
        std::mem::take(&mut self.news)
    }

    pub(super) fn change(&mut self, uri: &str, version: &Value, text: &str) {
        let known = self.open.iter().position(|open| open.uri == uri);
        let mut open = known.map(|at| self.open.remove(at)).unwrap_or_else(|| {
            self.opened += 1;
            let path = path_of(uri).unwrap_or_else(|| format!("Top{}.irisrs", self.opened).into());
            let document = Document::new(Name::new(&self.project.module_name(&path)));
            let (uri, version, text) = (uri.to_owned(), Value::Null, Text::new(""));
            Open { uri, version, path, text, document, imported: None, waiting_since: None }
        });
        (open.version, open.text) = (version.clone(), Text::new(text));
        open.waiting_since = Some(Instant::now());
        open.document.edit(open.text.as_str());
        self.project.set_unsaved(&open.path, Some(text));
        self.open.push(open);
        self.doubt_imports();
    }

    pub(super) fn close(&mut self, uri: &str) {
        if let Some(at) = self.open.iter().position(|open| open.uri == uri) {
            self.project.set_unsaved(&self.open.remove(at).path, None);
            self.doubt_imports();
        }
    }

    /// Has every document look at its imports again.
    pub(super) fn doubt_imports(&mut self) {
        self.open.iter_mut().for_each(|open| open.imported = None);
    }

    /// Does a little of the checking that is left.
    pub(super) fn advance(&mut self) {
        let Some(open) = self.open.iter_mut().rfind(|open| !open.is_checked()) else { return };
        if open.import(&self.project).and_then(|()| open.document.advance()).is_err() {
            return;
        }
        let done = open.document.is_checked();
        if open.waiting_since.is_some_and(|since| done || since.elapsed() > PATIENCE) {
            open.waiting_since = (!done).then(Instant::now);
            self.news.push(open.report());
        }
    }

    fn position(&self, params: &Value) -> Result<usize, Refusal> {
        let uri = params["textDocument"]["uri"].as_str();
        let known = self.open.iter().position(|open| Some(open.uri.as_str()) == uri);
        known.ok_or_else(|| Refusal::bad_parameters("the `textDocument.uri` of an open document"))
    }

    pub(super) fn text(&self, params: &Value) -> Result<&Text, Refusal> {
        Ok(&self.open[self.position(params)?].text)
    }

    /// Checks as far as the position in `params`.
    pub(super) fn cursor(&mut self, params: &Value) -> Result<Cursor<'_>, Refusal> {
        let at = self.position(params)?;
        let open = &mut self.open[at];
        let offset = open.text.offset(&params["position"]);
        let offset = offset.ok_or_else(|| Refusal::bad_parameters("a `position`"))?;
        open.import(&self.project)?;
        let session = open.document.session_at(offset)?;
        let Open { uri, text, document, imported, .. } = open;
        let (afterwards, module) = (document.session_after(offset), document.name());
        let imported = imported.as_ref().map_or(&[][..], |outcome| &outcome.files);
        Ok(Cursor { uri, text, offset, session, afterwards, module, imported })
    }
}

impl Open {
    fn is_checked(&self) -> bool {
        self.imported.is_some() && self.waiting_since.is_none()
    }

    /// Brings the imports up to date.
    fn import(&mut self, project: &Project) -> Result<(), Stale> {
        if self.imported.is_some() {
            return Ok(());
        }
        is_stale()?;
        let (imports, outcome) = project.imports(&self.path, self.text.as_str(), &|_| {});
        if let Err(stale) = is_stale() {
            project.forget(|module| !module.sound);
            return Err(stale);
        }
        if self.document.import(imports) {
            self.waiting_since = Some(Instant::now());
            project.forget(|module| Arc::strong_count(module) == 1);
        }
        self.imported = Some(outcome);
        Ok(())
    }

    fn report(&self) -> Value {
        let own = self.document.diagnostics();
        let all = self.broken_import().into_iter().chain(own);
        let diagnostics: Vec<Value> = all.map(|diagnostic| self.shown(&diagnostic)).collect();
        let complete = self.document.is_checked();
        json!({ "uri": self.uri, "version": self.version, "diagnostics": diagnostics, "complete": complete })
    }

    /// The first error among the imports, placed at the first `Require`.
    fn broken_import(&self) -> Option<Diagnostic> {
        let at = self.text.as_str().find("Require").unwrap_or(0);
        self.imported.as_ref()?.first_error(Span::new(at, at + "Require".len()))
    }

    fn shown(&self, diagnostic: &Diagnostic) -> Value {
        let Diagnostic { kind, span, message, goal, note, hint } = diagnostic;
        let mut message = message.clone();
        for (label, text) in [("help: ", hint), ("note: ", note), ("goal:\n", goal)] {
            message.extend(text.iter().map(|text| format!("\n{label}{text}")));
        }
        let severity = match kind {
            Kind::Answer => 3,
            Kind::Admitted => 2,
            _ => 1,
        };
        json!({
            "range": self.text.range(*span), "severity": severity, "code": kind.name(),
            "source": "irisrs", "message": message,
        })
    }
}
