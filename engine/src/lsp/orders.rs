//! What the supervisor and a worker say to each other, as one line of JSON at a time.

use std::io::{self, BufRead, Write};

use lsp_server::{ErrorCode, Request, RequestId, Response};
use lsp_types::request::{
    CodeActionRequest, Completion, GotoDefinition, HoverRequest, PrepareRenameRequest, References,
    Rename, Request as _,
};
use lsp_types::{CodeActionKind, Diagnostic, Position, Range, TextDocumentPositionParams, Uri};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::abilities::Abilities;
use super::protocol::{GoalsRequest, Refusal, parameters};
use crate::project::Trace;

/// From the supervisor to a worker.
#[derive(Serialize, Deserialize)]
pub(super) enum Order {
    /// The first order: which document the worker is for.
    Start(Uri, Abilities),
    /// The folders of the workspace.
    Roots(Vec<Uri>),
    /// The whole text of an open document, the worker's own or another.
    Text {
        uri: Uri,
        version: i32,
        text: String,
    },
    Closed(Uri),
    /// Something that the document imports has changed.
    Reread,
    /// Another script has changed on the disk.
    NeighbourSaved,
    Ask(RequestId, Question),
    Cancel(RequestId),
}

/// From a worker to the supervisor.
#[derive(Serialize, Deserialize)]
pub(super) enum Report {
    Answer(Response),
    /// `complete` is false while the text is still being checked.
    Diagnostics {
        version: i32,
        diagnostics: Vec<Diagnostic>,
        complete: bool,
    },
    /// The paths that the imports of the document depend on.
    Footprint(Trace),
    /// It is done with the modules of the library, or has turned to one that is not among them.
    PastLibrary,
    /// It has done all that this many orders call for.
    Idle(usize),
    /// The last report of a worker that ends because it has grown too much.
    Retiring,
}

/// A request that only a worker can answer.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Question {
    /// Where it asks. Only [`Topic::Fixes`] has a range that is not empty.
    pub range: Range,
    pub topic: Topic,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Topic {
    Goals,
    Hover,
    Definition,
    Completion,
    References {
        with_declaration: bool,
    },
    PrepareRename,
    Rename(String),
    /// Code actions, of the given kinds or else of all.
    Fixes(Option<Vec<CodeActionKind>>),
}

impl Question {
    /// What `request` asks, and of which document.
    pub(super) fn of(request: &Request) -> Result<(Uri, Question), Refusal> {
        let (place, topic) = match request.method.as_str() {
            GoalsRequest::METHOD => (parameters::<GoalsRequest>(request)?, Topic::Goals),
            HoverRequest::METHOD => {
                (parameters::<HoverRequest>(request)?.text_document_position_params, Topic::Hover)
            }
            GotoDefinition::METHOD => {
                let params = parameters::<GotoDefinition>(request)?;
                (params.text_document_position_params, Topic::Definition)
            }
            Completion::METHOD => {
                (parameters::<Completion>(request)?.text_document_position, Topic::Completion)
            }
            References::METHOD => {
                let params = parameters::<References>(request)?;
                let with_declaration = params.context.include_declaration;
                (params.text_document_position, Topic::References { with_declaration })
            }
            PrepareRenameRequest::METHOD => {
                (parameters::<PrepareRenameRequest>(request)?, Topic::PrepareRename)
            }
            Rename::METHOD => {
                let params = parameters::<Rename>(request)?;
                (params.text_document_position, Topic::Rename(params.new_name))
            }
            CodeActionRequest::METHOD => {
                let params = parameters::<CodeActionRequest>(request)?;
                let topic = Topic::Fixes(params.context.only);
                return Ok((params.text_document.uri, Question { range: params.range, topic }));
            }
            method => {
                let why = format!("there is no method `{method}`");
                return Err(Refusal(ErrorCode::MethodNotFound, why));
            }
        };
        let TextDocumentPositionParams { text_document, position } = place;
        Ok((text_document.uri, Question { range: Range::new(position, position), topic }))
    }

    /// How far the document must be checked for an answer.
    pub(super) fn position(&self) -> Position {
        self.range.end
    }
}

pub(super) fn send(message: &impl Serialize, output: &mut impl Write) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    output.write_all(&line).and_then(|()| output.flush())
}

/// The messages of `input`, up to its end.
pub(super) fn received<T: DeserializeOwned>(input: impl BufRead) -> impl Iterator<Item = T> {
    input.lines().map_while(|line| serde_json::from_str(&line.ok()?).ok())
}
