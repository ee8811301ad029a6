//! Reads an editor's messages without trusting them to be well formed, and says what is offered.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message, Notification, RequestId, Response};
use serde_json::{Value, json};

use crate::project::MAX_SIZE;

/// The most bytes of one message: a script of the largest size, with room for its escapes.
const MAX_MESSAGE: u64 = 2 * MAX_SIZE;

/// Why a request gets no result.
#[derive(Debug)]
pub(super) struct Refusal(pub ErrorCode, pub String);

impl Refusal {
    pub(super) fn bad_parameters(what: &str) -> Refusal {
        Refusal(ErrorCode::InvalidParams, format!("the request needs {what}"))
    }

    pub(super) fn answer(self, id: RequestId) -> Message {
        Response::new_err(id, self.0 as i32, self.1).into()
    }

    /// Writes it as the answer to something that is no message. `id` may be anything, or null.
    pub(super) fn write(self, id: &Value, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.0 as i32, "message": self.1 });
        let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}

pub(super) fn notification(method: &str, params: Value) -> Message {
    Notification { method: method.to_owned(), params }.into()
}

/// The next message, or the `id` of what came in its place and why it is none. Gives nothing at
/// the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> Option<Result<Message, (Value, Refusal)>> {
    let unreadable = |why: String| Some(Err((Value::Null, Refusal(ErrorCode::ParseError, why))));
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.take(MAX_MESSAGE).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_lowercase();
        // After a message of unknown length, the next header follows its body on the same line.
        match line.rsplit_once("content-length:") {
            Some((_, number)) => length = number.trim().parse::<u64>().ok(),
            None if line.trim().is_empty() => break,
            None => {}
        }
    }
    let Some(length) = length else { return unreadable("a message has no Content-Length".into()) };
    let mut body = Vec::new();
    if length > MAX_MESSAGE {
        io::copy(&mut input.take(length), &mut io::sink()).ok()?;
        return unreadable(format!("a message is over the limit of {} MiB", MAX_MESSAGE >> 20));
    }
    input.take(length).read_to_end(&mut body).ok().filter(|&read| read as u64 == length)?;
    let value: Value = match serde_json::from_slice(&body) {
        Ok(value) => value,
        Err(error) => return unreadable(format!("a message is not JSON: {error}")),
    };
    let id = value.get("id").cloned().unwrap_or_default();
    match serde_json::from_value(value) {
        Ok(Message::Notification(_)) if !id.is_null() => {}
        Ok(message) => return Some(Ok(message)),
        Err(_) => {}
    }
    let why = "a request has a string as its `method`, and a string or an integer as its `id`";
    Some(Err((id, Refusal(ErrorCode::InvalidRequest, why.into()))))
}

/// The result of `initialize`.
pub(super) fn introduction() -> Value {
    json!({
        "serverInfo": { "name": "irisrs", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "textDocumentSync": { "openClose": true, "change": 2, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "documentSymbolProvider": true,
            "completionProvider": { "triggerCharacters": ["\\", "\""] },
        },
    })
}
