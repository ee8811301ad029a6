//! Writes to the editor.

use std::io::{self, stdout};

use lsp_server::{Message, Notification, Request, Response};
use lsp_types::notification::{Notification as _, PublishDiagnostics, ShowMessage};
use lsp_types::request::Request as RequestType;
use lsp_types::{MessageType, PublishDiagnosticsParams, ShowMessageParams};
use serde_json::{Value, json};

use crate::lsp::address::Spellings;
use crate::lsp::protocol::notification;

#[derive(Default)]
pub(super) struct Editor {
    spellings: Spellings,
    /// How many requests it has been sent.
    asked: i32,
}

impl Editor {
    /// Gives the addresses in what the editor has sent the form that the protocol demands.
    pub(super) fn mend(&mut self, params: &mut Value) {
        self.spellings.mend(params);
    }

    pub(super) fn answer(&self, response: Response) -> io::Result<()> {
        self.tell(response.into())
    }

    /// Sends a request, whose answer does not matter.
    pub(super) fn ask<R: RequestType>(&mut self, params: R::Params) -> io::Result<()> {
        self.asked += 1;
        let id = format!("irisrs/{}", self.asked);
        self.tell(Request::new(id.into(), R::METHOD.to_owned(), params).into())
    }

    pub(super) fn warn(&self, message: String) -> io::Result<()> {
        let params = ShowMessageParams { typ: MessageType::ERROR, message };
        self.tell(notification::<ShowMessage>(params))
    }

    pub(super) fn publish(
        &self,
        params: PublishDiagnosticsParams,
        complete: bool,
    ) -> io::Result<()> {
        let mut params = json!(params);
        params["complete"] = complete.into();
        self.tell(Notification::new(PublishDiagnostics::METHOD.to_owned(), params).into())
    }

    fn tell(&self, mut message: Message) -> io::Result<()> {
        match &mut message {
            Message::Request(Request { params: body, .. })
            | Message::Notification(Notification { params: body, .. })
            | Message::Response(Response { response_result: Ok(body), .. }) => {
                self.spellings.restore(body);
            }
            Message::Response(_) => {}
        }
        message.write(&mut stdout().lock())
    }
}
