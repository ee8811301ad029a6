//! Reads an editor's messages without trusting them to be well formed, and gives them their types.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::TextDocumentPositionParams;
use lsp_types::notification::Notification as NotificationType;
use lsp_types::request::Request as RequestType;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::project::MAX_SIZE;

/// The most bytes of one message: a script of the largest size, with room for its escapes.
const MAX_MESSAGE: u64 = 2 * MAX_SIZE;

/// The request for the goals at a position, which the protocol lacks.
pub(super) enum GoalsRequest {}

#[derive(Serialize, Deserialize)]
pub(super) struct Goals {
    pub goals: Option<String>,
}

impl RequestType for GoalsRequest {
    type Params = TextDocumentPositionParams;
    type Result = Goals;
    const METHOD: &'static str = "irisrs/goals";
}

/// Why a request gets no result.
#[derive(Debug)]
pub(super) struct Refusal(pub ErrorCode, pub String);

impl Refusal {
    pub(super) fn bad_parameters(what: &str) -> Refusal {
        Refusal(ErrorCode::InvalidParams, format!("the request needs {what}"))
    }

    /// The request is well formed, and cannot be granted.
    pub(super) fn failed(why: impl Into<String>) -> Refusal {
        Refusal(ErrorCode::RequestFailed, why.into())
    }

    pub(super) fn answer(self, id: RequestId) -> Response {
        Response::new_err(id, self.0 as i32, self.1)
    }

    /// Writes it as the answer to something that is no message. `id` may be anything, or null.
    pub(super) fn write(self, id: &Value, output: &mut impl Write) -> io::Result<()> {
        let error = json!({ "code": self.0 as i32, "message": self.1 });
        let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
        write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        output.flush()
    }
}

pub(super) fn notification<N: NotificationType>(params: N::Params) -> Message {
    Notification::new(N::METHOD.to_owned(), params).into()
}

/// The parameters of a notification, if they are those of an `N`.
pub(super) fn heard<N: NotificationType>(params: Value) -> Option<N::Params> {
    serde_json::from_value(params).ok()
}

/// The parameters of `request`, which is an `R`.
pub(super) fn parameters<R: RequestType>(request: &Request) -> Result<R::Params, Refusal> {
    serde_json::from_value(request.params.clone())
        .map_err(|error| Refusal::bad_parameters(&format!("other parameters: {error}")))
}

/// The part of `value` at the JSON `pointer`, or the default if that is absent or malformed.
pub(super) fn field<T: DeserializeOwned + Default>(value: &Value, pointer: &str) -> T {
    let part = value.pointer(pointer).cloned().unwrap_or_default();
    serde_json::from_value(part).unwrap_or_default()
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
