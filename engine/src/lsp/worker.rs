//! The process that checks. It answers the supervisor first, and checks a sentence at a time when
//! nothing is asked.

use std::io::{self, stdin, stdout};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{env, thread};

use irisrs_kernel::budget;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use super::protocol::{Refusal, notification};
use super::text::path_of;
use super::workspace::Workspace;
use super::{completion, navigation};
use crate::project::{Cache, Project};

/// The supervisor's first message, with the parameters of `initialize`.
pub(super) const ROOTS: &str = "irisrs/roots";
/// A document has been opened or changed: its `uri`, `version` and whole `text`.
pub(super) const CHANGED: &str = "irisrs/changed";
pub(super) const CLOSED: &str = "textDocument/didClose";
pub(super) const DIAGNOSTICS: &str = "textDocument/publishDiagnostics";
/// The worker's last message, when it ends of its own accord.
pub(super) const RETIRING: &str = "irisrs/retiring";

/// The megabytes by which a worker may grow, beyond what its documents took when they were opened.
const GROWTH: usize = 32;

/// How long a worker that has grown too much waits for a pause in the typing.
const PAUSE: Duration = Duration::from_millis(500);

/// How many edits have arrived and are not yet applied. While there is one, all work is stale.
static EDITS: Mutex<usize> = Mutex::new(0);

fn count_edits(change: isize) {
    let mut edits = EDITS.lock().unwrap_or_else(PoisonError::into_inner);
    *edits = edits.saturating_add_signed(change);
    budget::interrupt(*edits > 0);
}

/// Works until the standard input ends, or until it has grown too much.
pub(crate) fn run(cache: Option<Cache>) -> io::Result<()> {
    let inbox = listen()?;
    let Ok(Message::Notification(start)) = inbox.recv() else { return Ok(()) };
    let folders = start.params["workspaceFolders"].as_array().into_iter().flatten();
    let uris = folders.map(|folder| &folder["uri"]).chain([&start.params["rootUri"]]);
    let roots: Vec<_> = uris.filter_map(|uri| path_of(uri.as_str()?)).collect();
    let mut workspace = Workspace::new(Project::new(&roots, cache));
    let mut growth = Growth::new();
    let tell = |message: Message| message.write(&mut stdout().lock());
    loop {
        let message = if workspace.is_checked() {
            let (excess, allowed) = growth.measure(workspace.opened());
            match inbox.recv_timeout(if excess > allowed { PAUSE } else { Duration::MAX }) {
                Ok(message) if excess <= 2 * allowed => Some(message),
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
                _ => return tell(notification(RETIRING, Value::Null)),
            }
        } else {
            inbox.try_recv().ok()
        };
        match message {
            Some(Message::Request(request)) => tell(match answer(&mut workspace, &request) {
                Ok(result) => Response::new_ok(request.id, result).into(),
                Err(refusal) => refusal.answer(request.id),
            })?,
            Some(Message::Notification(message)) => apply(&mut workspace, &message),
            Some(Message::Response(_)) => {}
            None => workspace.advance(),
        }
        for params in workspace.news() {
            tell(notification(DIAGNOSTICS, params))?;
        }
    }
}

fn listen() -> io::Result<Receiver<Message>> {
    let (sender, inbox) = channel();
    thread::Builder::new().spawn(move || {
        while let Ok(Some(message)) = Message::read(&mut stdin().lock()) {
            if matches!(&message, Message::Notification(n) if is_edit(n)) {
                count_edits(1);
            }
            sender.send(message).ok();
        }
        // The supervisor is gone, so nobody waits for the sentence that is running.
        std::process::exit(0);
    })?;
    Ok(inbox)
}

fn is_edit(message: &Notification) -> bool {
    [CHANGED, CLOSED].contains(&message.method.as_str())
}

fn apply(workspace: &mut Workspace, message: &Notification) {
    if is_edit(message) {
        count_edits(-1);
    }
    let (params, text) = (&message.params, |value| Value::as_str(value).unwrap_or_default());
    match message.method.as_str() {
        CHANGED => {
            workspace.change(text(&params["uri"]), &params["version"], text(&params["text"]))
        }
        CLOSED => workspace.close(text(&params["textDocument"]["uri"])),
        "textDocument/didSave" | "workspace/didChangeWatchedFiles" => workspace.doubt_imports(),
        _ => {}
    }
}

fn answer(
    workspace: &mut Workspace,
    Request { method, params, .. }: &Request,
) -> Result<Value, Refusal> {
    match method.as_str() {
        "irisrs/goals" => Ok(json!({ "goals": workspace.cursor(params)?.session.goals() })),
        "textDocument/hover" => Ok(navigation::hover(&workspace.cursor(params)?)),
        "textDocument/definition" => Ok(navigation::definition(&workspace.cursor(params)?)),
        "textDocument/completion" => Ok(completion::complete(&workspace.cursor(params)?)),
        "textDocument/documentSymbol" => Ok(navigation::symbols(workspace.text(params)?)),
        _ => Err(Refusal(ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
    }
}

/// How much memory the worker has gained since it first checked the documents that are open.
struct Growth {
    allowed: usize,
    /// How many documents had been opened, and the bytes in use then.
    base: Option<(usize, usize)>,
    /// What it had gained before the last document was opened.
    earlier: usize,
    last: usize,
}

impl Growth {
    fn new() -> Growth {
        let chosen = env::var("IRISRS_LSP_GROWTH").ok().and_then(|size| size.parse().ok());
        let allowed = chosen.unwrap_or(GROWTH).saturating_mul(1 << 20).min(usize::MAX / 2);
        Growth { allowed, base: None, earlier: 0, last: 0 }
    }

    /// The bytes that have been gained, and the bytes that may be.
    fn measure(&mut self, opened: usize) -> (usize, usize) {
        let now = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem);
        if self.base.is_none_or(|(then, _)| then != opened) {
            (self.base, self.earlier) = (Some((opened, now)), self.last);
        }
        self.last = self.earlier + now.saturating_sub(self.base.map_or(now, |(_, bytes)| bytes));
        (self.last, self.allowed)
    }
}
