//! The open documents, and the workers that check them.
//!
//! A document has a worker while it has work, and keeps it until the worker is needed for another.
//! The supervisor keeps its footprint, and so can tell without a worker when it is due again.

use std::collections::BTreeMap;
use std::io;
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, RequestId};
use lsp_types::{PublishDiagnosticsParams, Uri};

use super::Event;
use super::editor::Editor;
use super::process::Process;
use crate::lsp::abilities::Abilities;
use crate::lsp::address::{is_same_file, path_of, without_links};
use crate::lsp::orders::{Order, Question, Report};
use crate::lsp::protocol::Refusal;
use crate::lsp::text::Text;
use crate::project::{Footprint, MAX_SIZE};

/// How many workers there may be. Only a request that would have to wait gets one beyond that.
const MAX_WORKERS: usize = 6;

pub(super) struct Crew {
    pub editor: Editor,
    pub abilities: Abilities,
    roots: Vec<Uri>,
    /// The one that was last edited or asked about comes last.
    documents: Vec<Open>,
    /// The arguments that start a worker, where it reports, and how many have been started.
    arguments: Vec<&'static str>,
    events: Sender<Event>,
    started: usize,
}

struct Open {
    uri: Uri,
    version: i32,
    text: Text,
    worker: Option<Process>,
    /// Whether it lacks a worker, and its diagnostics may be stale.
    is_due: bool,
    footprint: Footprint,
    unanswered: BTreeMap<RequestId, Question>,
}

impl Crew {
    pub(super) fn new(arguments: Vec<&'static str>, events: Sender<Event>) -> Crew {
        Crew {
            editor: Editor::default(),
            abilities: Abilities::default(),
            roots: Vec::new(),
            documents: Vec::new(),
            arguments,
            events,
            started: 0,
        }
    }

    pub(super) fn roots(&self) -> &[Uri] {
        &self.roots
    }

    pub(super) fn set_roots(&mut self, roots: Vec<Uri>) {
        self.roots = roots;
        for open in &mut self.documents {
            open.tell(&Order::Roots(self.roots.clone()));
            open.reread();
        }
    }

    pub(super) fn text(&self, uri: &Uri) -> Result<&Text, Refusal> {
        Ok(&self.documents[self.asked_about(uri)?].text)
    }

    pub(super) fn owes_answers(&self) -> bool {
        self.documents.iter().any(|open| !open.unanswered.is_empty())
    }

    /// Has `change` make the new text of a document, which is opened if need be.
    pub(super) fn edit(
        &mut self,
        uri: Uri,
        version: i32,
        change: impl FnOnce(Text) -> Text,
    ) -> io::Result<()> {
        let mut open = match self.position(&uri) {
            Some(at) => self.documents.remove(at),
            None => Open::new(uri),
        };
        open.text = change(open.text);
        open.version = version;
        open.is_due = open.worker.is_none();
        if open.is_too_large() {
            let (uri, limit) = (open.uri.as_str(), MAX_SIZE >> 20);
            self.editor.warn(format!("{uri} is larger than the limit of {limit} MiB"))?;
        }
        open.refuse_all(&self.editor, ErrorCode::ContentModified, "the text has changed since")?;
        let order = open.text_order();
        open.tell(&order);
        self.tell_others(&open.uri, &order);
        self.documents.push(open);
        Ok(())
    }

    pub(super) fn close(&mut self, uri: &Uri) -> io::Result<()> {
        if let Some(at) = self.position(uri) {
            let mut open = self.documents.remove(at);
            open.refuse_all(&self.editor, ErrorCode::ContentModified, "the document is closed")?;
            self.tell_others(uri, &Order::Closed(open.uri));
        }
        self.editor.publish(PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None), true)
    }

    pub(super) fn ask(
        &mut self,
        uri: &Uri,
        id: RequestId,
        question: Question,
    ) -> Result<(), Refusal> {
        let mut open = self.documents.remove(self.asked_about(uri)?);
        open.tell(&Order::Ask(id.clone(), question.clone()));
        open.unanswered.insert(id, question);
        self.documents.push(open);
        Ok(())
    }

    pub(super) fn cancel(&mut self, id: RequestId) -> io::Result<()> {
        let mut documents = self.documents.iter_mut();
        let Some(open) = documents.find(|open| open.unanswered.contains_key(&id)) else {
            return Ok(());
        };
        open.unanswered.remove(&id);
        open.tell(&Order::Cancel(id.clone()));
        let refusal = Refusal(ErrorCode::RequestCanceled, "the request is cancelled".into());
        self.editor.answer(refusal.answer(id))
    }

    /// The editor says that these files have changed on the disk.
    pub(super) fn saved(&mut self, uris: &[Uri]) {
        self.look_at_disk();
        for open in &mut self.documents {
            if uris.iter().any(|uri| !is_same_file(uri, &open.uri)) {
                open.tell(&Order::NeighbourSaved);
            }
        }
    }

    /// Has each document checked again whose imports have changed on the disk.
    pub(super) fn look_at_disk(&mut self) {
        self.documents
            .iter_mut()
            .filter(|open| open.footprint.has_changed())
            .for_each(Open::reread);
    }

    /// Takes what the worker with this `number` has said, or else that it has ended.
    pub(super) fn hear(&mut self, number: usize, report: Option<Report>) -> io::Result<()> {
        let is_its = |open: &&mut Open| open.worker.as_ref().is_some_and(|w| w.number == number);
        let Some(open) = self.documents.iter_mut().find(is_its) else { return Ok(()) };
        match report {
            Some(Report::Answer(response)) => {
                if open.unanswered.remove(&response.id).is_some() {
                    self.editor.answer(response)?;
                }
            }
            Some(Report::Diagnostics { version, diagnostics, complete }) => {
                if version == open.version {
                    let uri = open.uri.clone();
                    let params = PublishDiagnosticsParams::new(uri, diagnostics, Some(version));
                    self.editor.publish(params, complete)?;
                }
            }
            Some(Report::Footprint(trace)) => open.footprint = trace.into(),
            Some(Report::PastLibrary) => open.worker.iter_mut().for_each(|w| w.is_starting = false),
            Some(Report::Idle(orders)) => open.worker.iter_mut().for_each(|w| w.obeyed = orders),
            Some(Report::Retiring) => (open.worker, open.is_due) = (None, true),
            // The next worker waits for the editor, lest it die of the same text at once.
            None => {
                let why = "the checker has stopped, perhaps for want of memory; it starts again \
                           at the next edit";
                open.worker = None;
                open.refuse_all(&self.editor, ErrorCode::InternalError, why)?;
                self.editor.warn(why.into())?;
            }
        }
        Ok(())
    }

    /// Starts workers for the documents that need one, the latest first, as far as there is room.
    pub(super) fn staff(&mut self) -> io::Result<()> {
        for at in (0..self.documents.len()).rev() {
            let open = &self.documents[at];
            let is_asked = open.worker.is_none() && !open.unanswered.is_empty();
            if is_asked || (open.is_due && !self.is_starting() && self.reduce_to(MAX_WORKERS - 1)) {
                self.start_worker(at)?;
            }
        }
        self.reduce_to(MAX_WORKERS);
        Ok(())
    }

    /// Whether a worker may be putting the library into the cache. Another would do the same again.
    fn is_starting(&self) -> bool {
        self.documents.iter().flat_map(|open| &open.worker).any(|worker| worker.is_starting)
    }

    /// Stops idle workers, the least used first, and tells whether at most `number` are left.
    fn reduce_to(&mut self, number: usize) -> bool {
        let mut running = self.documents.iter().filter(|open| open.worker.is_some()).count();
        for open in &mut self.documents {
            if running > number && open.worker.take_if(|worker| worker.is_idle()).is_some() {
                running -= 1;
            }
        }
        running <= number
    }

    fn start_worker(&mut self, at: usize) -> io::Result<()> {
        self.started += 1;
        let mut worker = Process::start(self.started, &self.arguments, self.events.clone())?;
        let open = &self.documents[at];
        worker.tell(&Order::Start(open.uri.clone(), self.abilities.clone()));
        worker.tell(&Order::Roots(self.roots.clone()));
        // Its own text comes last, since it begins to check when it has that.
        let others = self.documents.iter().filter(|other| other.uri != open.uri);
        others.chain([open]).for_each(|document| worker.tell(&document.text_order()));
        for (id, question) in &open.unanswered {
            worker.tell(&Order::Ask(id.clone(), question.clone()));
        }
        let open = &mut self.documents[at];
        (open.worker, open.is_due) = (Some(worker), false);
        Ok(())
    }

    /// Passes on an `order` about the text at `uri`. Only its importers drop their work for it.
    fn tell_others(&mut self, uri: &Uri, order: &Order) {
        let path = path_of(uri);
        let paths = [path.as_deref().and_then(without_links), path];
        for other in &mut self.documents {
            other.tell(order);
            if paths.iter().flatten().any(|path| other.footprint.contains(path)) {
                other.reread();
            }
        }
    }

    fn position(&self, uri: &Uri) -> Option<usize> {
        self.documents.iter().position(|open| open.uri == *uri)
    }

    /// The document of a request, which may spell its address in another way.
    fn asked_about(&self, uri: &Uri) -> Result<usize, Refusal> {
        let same_file = || self.documents.iter().position(|open| is_same_file(uri, &open.uri));
        let known = self.position(uri).or_else(same_file);
        known.ok_or_else(|| Refusal::bad_parameters("the `textDocument.uri` of an open document"))
    }
}

impl Open {
    fn new(uri: Uri) -> Open {
        Open {
            uri,
            version: 0,
            text: Text::new(""),
            worker: None,
            is_due: true,
            footprint: Footprint::default(),
            unanswered: BTreeMap::new(),
        }
    }

    fn is_too_large(&self) -> bool {
        self.text.as_str().len() as u64 > MAX_SIZE
    }

    /// A text that is too large counts as empty.
    fn text_order(&self) -> Order {
        let text = if self.is_too_large() { "" } else { self.text.as_str() };
        Order::Text { uri: self.uri.clone(), version: self.version, text: text.to_owned() }
    }

    /// A worker that is started later hears the state of things then.
    fn tell(&mut self, order: &Order) {
        self.worker.iter_mut().for_each(|worker| worker.tell(order));
    }

    fn reread(&mut self) {
        self.tell(&Order::Reread);
        self.is_due = self.worker.is_none();
    }

    fn refuse_all(&mut self, editor: &Editor, code: ErrorCode, why: &str) -> io::Result<()> {
        let mut ids = std::mem::take(&mut self.unanswered).into_keys();
        ids.try_for_each(|id| editor.answer(Refusal(code, why.into()).answer(id)))
    }
}
