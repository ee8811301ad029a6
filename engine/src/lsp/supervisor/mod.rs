//! The process that the editor starts. It answers what needs no checking, and so answers at once.
//! The rest goes to the [`crew`] of workers.

mod crew;
mod editor;
mod parent;
mod process;

use std::io::{self, stdin};
use std::path::PathBuf;
use std::sync::mpsc::channel;
use std::thread;
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    Cancel, DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders,
    DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument, Exit, Initialized,
    Notification as _,
};
use lsp_types::request::{
    ApplyWorkspaceEdit, DocumentSymbolRequest, ExecuteCommand, Initialize, RegisterCapability,
    Request as _, Shutdown,
};
use lsp_types::{
    ApplyWorkspaceEditParams, DidChangeWatchedFilesRegistrationOptions, FileSystemWatcher,
    Registration, RegistrationParams, Uri, WorkspaceFolder, WorkspaceFoldersChangeEvent,
};
use serde_json::{Value, json};

use super::abilities::{APPLY_FIX, Abilities};
use super::address::{is_same_file, uri_of};
use super::orders::{Question, Report};
use super::protocol::{self, Refusal, field, heard, parameters};
use super::symbols::symbols;
use super::text::Text;
use crew::Crew;

/// How often the disk and the editor's process are looked at.
const TICK: Duration = Duration::from_millis(250);

enum Event {
    /// A message, or the `id` of what came in its place and why it is none.
    Editor(Result<Message, (Value, Refusal)>),
    EndOfInput,
    /// What the worker with this number has said, or else that it has ended.
    Worker(usize, Option<Report>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Before `initialize`.
    New,
    Serving,
    ShutDown,
}

struct Supervisor {
    phase: Phase,
    /// Whether the editor will say no more. What it has asked is still answered.
    is_leaving: bool,
    /// The process of the editor, with which the server ends.
    parent: Option<u32>,
    crew: Crew,
}

/// Serves the editor on the standard streams until it leaves or the process `parent` ends, and tells
/// whether it had asked for a shutdown. This program runs as a worker when it is given `arguments`.
pub(crate) fn run(arguments: Vec<&'static str>, parent: Option<u32>) -> io::Result<bool> {
    let (events, inbox) = channel();
    let from_editor = events.clone();
    thread::Builder::new().spawn(move || {
        let mut input = stdin().lock();
        while let Some(message) = protocol::read(&mut input) {
            from_editor.send(Event::Editor(message)).ok();
        }
        from_editor.send(Event::EndOfInput).ok();
    })?;
    let crew = Crew::new(arguments, events);
    let mut supervisor = Supervisor { phase: Phase::New, is_leaving: false, parent, crew };
    let mut next_tick = Instant::now() + TICK;
    while !supervisor.is_leaving || supervisor.crew.owes_answers() {
        if let Ok(event) = inbox.recv_timeout(next_tick.saturating_duration_since(Instant::now())) {
            supervisor.handle(event)?;
        }
        if Instant::now() >= next_tick {
            if supervisor.parent.is_some_and(|parent| !parent::is_alive(parent)) {
                break;
            }
            supervisor.crew.look_at_disk();
            next_tick = Instant::now() + TICK;
        }
        supervisor.crew.staff()?;
    }
    Ok(supervisor.phase == Phase::ShutDown)
}

impl Supervisor {
    fn handle(&mut self, event: Event) -> io::Result<()> {
        match event {
            Event::Editor(Ok(Message::Request(mut request))) => {
                self.crew.editor.mend(&mut request.params);
                match self.asked(&request) {
                    Ok(None) => Ok(()),
                    Ok(Some(result)) => {
                        self.crew.editor.answer(Response::new_ok(request.id, result))
                    }
                    Err(refusal) => self.crew.editor.answer(refusal.answer(request.id)),
                }
            }
            Event::Editor(Ok(Message::Notification(mut notification))) => {
                self.crew.editor.mend(&mut notification.params);
                self.notified(notification)
            }
            Event::Editor(Ok(Message::Response(_))) => Ok(()),
            Event::Editor(Err((id, refusal))) => refusal.write(&id, &mut io::stdout()),
            Event::EndOfInput => {
                self.is_leaving = true;
                Ok(())
            }
            Event::Worker(number, report) => self.crew.hear(number, report),
        }
    }

    /// The result of `request`, unless it is left to a worker.
    fn asked(&mut self, request: &Request) -> Result<Option<Value>, Refusal> {
        let refusal = |code, why: &str| Err(Refusal(code, why.to_owned()));
        match (request.method.as_str(), self.phase) {
            (_, Phase::ShutDown) => refusal(ErrorCode::InvalidRequest, "the server has shut down"),
            (Initialize::METHOD, Phase::New) => Ok(Some(self.initialize(&request.params))),
            (Initialize::METHOD, _) => {
                refusal(ErrorCode::InvalidRequest, "`initialize` has come before")
            }
            (_, Phase::New) => {
                refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first")
            }
            (Shutdown::METHOD, _) => {
                self.phase = Phase::ShutDown;
                Ok(Some(Value::Null))
            }
            (DocumentSymbolRequest::METHOD, _) => {
                let uri = parameters::<DocumentSymbolRequest>(request)?.text_document.uri;
                Ok(Some(json!(symbols(&uri, self.crew.text(&uri)?, &self.crew.abilities))))
            }
            (ExecuteCommand::METHOD, _) => self.apply_fix(request).map(|()| Some(Value::Null)),
            _ => {
                let (uri, question) = Question::of(request)?;
                self.crew.ask(&uri, request.id.clone(), question).map(|()| None)
            }
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Serving;
        // A server in a container cannot see the process that its editor names.
        let parent: Option<u32> = field(params, "/processId");
        self.parent = self.parent.or(parent.filter(|&parent| parent::is_alive(parent)));
        let folders: Vec<WorkspaceFolder> = field(params, "/workspaceFolders");
        let mut roots: Vec<Uri> = folders.into_iter().map(|folder| folder.uri).collect();
        if roots.is_empty() {
            let by_path = || uri_of(&field::<Option<PathBuf>>(params, "/rootPath")?);
            roots.extend(field::<Option<Uri>>(params, "/rootUri").or_else(by_path));
        }
        self.crew.set_roots(roots);
        self.crew.abilities = Abilities::of(params);
        json!(self.crew.abilities.introduction())
    }

    fn apply_fix(&mut self, request: &Request) -> Result<(), Refusal> {
        let mut params = parameters::<ExecuteCommand>(request)?;
        let argument = params.arguments.pop().filter(|_| params.command == APPLY_FIX);
        let edit = argument.and_then(|edit| serde_json::from_value(edit).ok());
        let edit = edit.ok_or_else(|| Refusal::bad_parameters("the command of a code action"))?;
        let params = ApplyWorkspaceEditParams { label: None, edit };
        let asked = self.crew.editor.ask::<ApplyWorkspaceEdit>(params);
        asked.map_err(|error| Refusal::failed(error.to_string()))
    }

    /// A notification that is malformed has no reply to say so in, and is passed over.
    fn notified(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        match method.as_str() {
            Exit::METHOD => self.is_leaving = true,
            Cancel::METHOD => {
                if let Some(id) = field(&params, "/id") {
                    self.crew.cancel(id)?;
                }
            }
            _ if self.phase != Phase::Serving => {}
            Initialized::METHOD if self.crew.abilities.watches_files => self.register_watchers()?,
            DidOpenTextDocument::METHOD => {
                if let Some(params) = heard::<DidOpenTextDocument>(params) {
                    let document = params.text_document;
                    self.crew.edit(document.uri, document.version, |_| Text::new(document.text))?;
                }
            }
            DidChangeTextDocument::METHOD => {
                if let Some(params) = heard::<DidChangeTextDocument>(params) {
                    let change =
                        |text| params.content_changes.into_iter().fold(text, Text::changed);
                    self.crew.edit(
                        params.text_document.uri,
                        params.text_document.version,
                        change,
                    )?;
                }
            }
            DidCloseTextDocument::METHOD => {
                if let Some(params) = heard::<DidCloseTextDocument>(params) {
                    self.crew.close(&params.text_document.uri)?;
                }
            }
            DidChangeWorkspaceFolders::METHOD => {
                if let Some(params) = heard::<DidChangeWorkspaceFolders>(params) {
                    self.change_folders(params.event);
                }
            }
            DidSaveTextDocument::METHOD => {
                let saved = heard::<DidSaveTextDocument>(params);
                self.crew.saved(saved.map(|saved| saved.text_document.uri).as_slice());
            }
            DidChangeWatchedFiles::METHOD => {
                let changes = heard::<DidChangeWatchedFiles>(params).map(|params| params.changes);
                let uris = changes.into_iter().flatten().map(|change| change.uri);
                self.crew.saved(&uris.collect::<Vec<_>>());
            }
            _ => {}
        }
        Ok(())
    }

    /// The editor's watchers bring news sooner than the next tick would, and also of scripts that
    /// only a hint depends on.
    fn register_watchers(&mut self) -> io::Result<()> {
        let watcher =
            |glob: &str| FileSystemWatcher { glob_pattern: glob.to_owned().into(), kind: None };
        let watchers = vec![watcher("**/*.irisrs"), watcher("**/irisrs.toml")];
        let registration = Registration {
            id: "irisrs/files".into(),
            method: DidChangeWatchedFiles::METHOD.into(),
            register_options: Some(json!(DidChangeWatchedFilesRegistrationOptions { watchers })),
        };
        let params = RegistrationParams { registrations: vec![registration] };
        self.crew.editor.ask::<RegisterCapability>(params)
    }

    fn change_folders(
        &mut self,
        WorkspaceFoldersChangeEvent { added, removed }: WorkspaceFoldersChangeEvent,
    ) {
        let is_kept = |root: &&Uri| !removed.iter().any(|gone| is_same_file(&gone.uri, root));
        let kept = self.crew.roots().iter().filter(is_kept).cloned();
        let roots = kept.chain(added.into_iter().map(|folder| folder.uri)).collect();
        self.crew.set_roots(roots);
    }
}
