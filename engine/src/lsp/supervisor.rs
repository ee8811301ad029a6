//! The process that the editor starts. It keeps the texts, and passes all else on to a worker.

use std::collections::BTreeMap;
use std::io::{self, BufReader, stdin, stdout};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Sender, channel};
use std::{env, thread};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};

use super::protocol::{self, Refusal, notification};
use super::text::Text;
use super::worker::{CHANGED, CLOSED, DIAGNOSTICS, RETIRING, ROOTS};
use crate::project::MAX_SIZE;

enum Event {
    Editor(Option<Result<Message, (Value, Refusal)>>),
    /// A message, or the end of the worker.
    Worker(Option<Message>),
}

struct Supervisor {
    events: Sender<Event>,
    /// The arguments that start a worker.
    arguments: Vec<&'static str>,
    worker: Option<Child>,
    /// Whether the worker has said that it is about to end.
    retiring: bool,
    /// The parameters of `initialize`, once it has come.
    start: Option<Value>,
    shut_down: bool,
    /// The version and the text of each open document.
    documents: BTreeMap<String, (Value, Text)>,
    unanswered: BTreeMap<RequestId, Request>,
}

/// Serves the editor on the standard streams until it leaves, and tells whether it had asked for a
/// shutdown. This program runs as a worker when it is given `arguments`.
pub(crate) fn run(arguments: Vec<&'static str>) -> io::Result<bool> {
    let (events, inbox) = channel();
    let from_editor = events.clone();
    thread::Builder::new().spawn(move || {
        let mut input = stdin().lock();
        while let Some(message) = protocol::read(&mut input) {
            from_editor.send(Event::Editor(Some(message))).ok();
        }
        from_editor.send(Event::Editor(None)).ok();
    })?;
    let mut supervisor = Supervisor {
        events,
        arguments,
        worker: None,
        retiring: false,
        start: None,
        shut_down: false,
        documents: BTreeMap::new(),
        unanswered: BTreeMap::new(),
    };
    let mut leaving = false;
    for event in inbox {
        match event {
            Event::Editor(None) => leaving = true,
            Event::Editor(Some(Ok(Message::Notification(n)))) if n.method == "exit" => {
                leaving = true
            }
            Event::Editor(Some(Ok(Message::Notification(n)))) => supervisor.notified(n)?,
            Event::Editor(Some(Ok(Message::Request(request)))) => supervisor.asked(request)?,
            Event::Editor(Some(Ok(Message::Response(_)))) => {}
            Event::Editor(Some(Err((id, refusal)))) => refusal.write(&id, &mut stdout())?,
            Event::Worker(Some(message)) => supervisor.pass_back(message)?,
            Event::Worker(None) => supervisor.replace_worker()?,
        }
        if leaving && supervisor.unanswered.is_empty() {
            break;
        }
    }
    Ok(supervisor.shut_down)
}

fn tell_editor(message: Message) -> io::Result<()> {
    message.write(&mut stdout().lock())
}

fn warn(message: &str) -> io::Result<()> {
    tell_editor(notification("window/showMessage", json!({ "type": 1, "message": message })))
}

impl Supervisor {
    fn asked(&mut self, request: Request) -> io::Result<()> {
        let refusal = |code, why: &str| Err(Refusal(code, why.to_owned()));
        let result = match (request.method.as_str(), &self.start) {
            _ if self.shut_down => refusal(ErrorCode::InvalidRequest, "the server has shut down"),
            ("initialize", None) => {
                self.start = Some(request.params);
                Ok(protocol::introduction())
            }
            ("initialize", _) => refusal(ErrorCode::InvalidRequest, "`initialize` has come before"),
            (_, None) => refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first"),
            ("shutdown", _) => {
                self.shut_down = true;
                Ok(Value::Null)
            }
            _ => {
                self.tell_worker(&request.clone().into())?;
                self.unanswered.insert(request.id.clone(), request);
                return Ok(());
            }
        };
        tell_editor(match result {
            Ok(result) => Response::new_ok(request.id, result).into(),
            Err(refusal) => refusal.answer(request.id),
        })
    }

    fn notified(&mut self, message: Notification) -> io::Result<()> {
        let document = &message.params["textDocument"];
        let uri = document["uri"].as_str().unwrap_or_default().to_owned();
        let text = match message.method.as_str() {
            _ if self.start.is_none() || self.shut_down => None,
            "textDocument/didOpen" => document["text"].as_str().map(Text::new),
            "textDocument/didChange" => {
                let changes = message.params["contentChanges"].as_array().into_iter().flatten();
                let old = self.documents.get(&uri).map_or("", |(_, text)| text.as_str());
                changes.into_iter().try_fold(Text::new(old), |text, change| text.changed(change))
            }
            method => {
                if method == CLOSED {
                    self.documents.remove(&uri);
                    tell_editor(notification(
                        DIAGNOSTICS,
                        json!({ "uri": uri, "diagnostics": [] }),
                    ))?;
                }
                return self.tell_worker(&message.into());
            }
        };
        let Some(text) = text.filter(|_| !uri.is_empty()) else { return Ok(()) };
        let (version, too_large) =
            (document["version"].clone(), text.as_str().len() as u64 > MAX_SIZE);
        let changed = changed(&uri, &version, &text);
        if too_large {
            warn(&format!("{uri} is larger than the limit of {} MiB", MAX_SIZE >> 20))?;
        }
        self.documents.insert(uri, (version, text));
        self.tell_worker(&changed)
    }

    /// Diagnostics go on only if their text is still the current one.
    fn pass_back(&mut self, message: Message) -> io::Result<()> {
        match &message {
            Message::Response(response) => _ = self.unanswered.remove(&response.id),
            Message::Notification(notification) if notification.method == RETIRING => {
                self.retiring = true;
                return Ok(());
            }
            Message::Notification(Notification { params, .. }) => {
                let document = params["uri"].as_str().and_then(|uri| self.documents.get(uri));
                if document.is_none_or(|(version, _)| *version != params["version"]) {
                    return Ok(());
                }
            }
            Message::Request(_) => {}
        }
        tell_editor(message)
    }

    /// If the worker has died, this is lost, and its end is about to be heard of.
    fn tell_worker(&mut self, message: &Message) -> io::Result<()> {
        if self.worker.is_none() {
            self.start_worker()?;
        }
        let input = self.worker.as_mut().and_then(|worker| worker.stdin.as_mut());
        input.into_iter().for_each(|input| _ = message.write(input));
        Ok(())
    }

    fn start_worker(&mut self) -> io::Result<()> {
        // This names the running program even after a newer one has been installed in its place.
        let itself = Some("/proc/self/exe".into()).filter(|p: &std::path::PathBuf| p.exists());
        let mut command = Command::new(itself.map_or_else(env::current_exe, Ok)?);
        command.args(&self.arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut worker = command.spawn()?;
        let mut output = BufReader::new(worker.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        self.worker = Some(worker);
        let events = self.events.clone();
        thread::Builder::new().spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut output) {
                events.send(Event::Worker(Some(message))).ok();
            }
            events.send(Event::Worker(None)).ok();
        })?;
        let texts = self.documents.iter().map(|(uri, (version, text))| changed(uri, version, text));
        let roots = notification(ROOTS, self.start.clone().unwrap_or_default());
        let messages: Vec<Message> = [roots].into_iter().chain(texts).collect();
        messages.iter().try_for_each(|message| self.tell_worker(message))
    }

    /// After a death, the next worker waits for the editor, lest it die of the same text at once.
    fn replace_worker(&mut self) -> io::Result<()> {
        self.stop_worker();
        if std::mem::take(&mut self.retiring) {
            self.start_worker()?;
            let again: Vec<Message> =
                self.unanswered.values().cloned().map(Message::from).collect();
            return again.iter().try_for_each(|request| self.tell_worker(request));
        }
        let why =
            "the checker has stopped, perhaps for want of memory; it starts again at the next edit";
        for id in std::mem::take(&mut self.unanswered).into_keys() {
            tell_editor(Refusal(ErrorCode::InternalError, why.into()).answer(id))?;
        }
        warn(why)
    }

    fn stop_worker(&mut self) {
        if let Some(mut worker) = self.worker.take() {
            worker.kill().ok();
            worker.wait().ok();
        }
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        self.stop_worker();
    }
}

/// Tells the worker the whole of a text. One that is too large counts as empty.
fn changed(uri: &str, version: &Value, text: &Text) -> Message {
    let text = Some(text.as_str()).filter(|text| text.len() as u64 <= MAX_SIZE).unwrap_or_default();
    notification(CHANGED, json!({ "uri": uri, "version": version, "text": text }))
}
