//! What the editor says that it can do, and what the server offers in return.

use lsp_types::{
    CodeActionKind, CodeActionOptions, CodeActionProviderCapability, CompletionItemKind,
    CompletionOptions, ExecuteCommandOptions, InitializeResult, MarkupKind, OneOf, RenameOptions,
    ServerCapabilities, ServerInfo, SymbolKind, TextDocumentSyncKind, TextDocumentSyncOptions,
    WorkspaceFoldersServerCapabilities, WorkspaceServerCapabilities,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::protocol::field;

/// The command that applies a fix, for an editor that takes no edit in a code action.
pub(super) const APPLY_FIX: &str = "irisrs.applyFix";

/// The capabilities of the editor that make a difference here.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Abilities {
    pub markdown: bool,
    pub nested_symbols: bool,
    /// The kinds that it knows beyond those of the protocol's first version.
    pub symbol_kinds: Vec<SymbolKind>,
    pub completion_kinds: Vec<CompletionItemKind>,
    pub related_information: bool,
    pub edits_in_actions: bool,
    pub versioned_edits: bool,
    pub prepares_rename: bool,
    pub watches_files: bool,
}

impl Abilities {
    /// Reads the parameters of `initialize`. A capability that is malformed counts as absent.
    pub(super) fn of(params: &Value) -> Abilities {
        let document = &params["capabilities"]["textDocument"];
        let workspace = &params["capabilities"]["workspace"];
        let formats: Vec<MarkupKind> = field(document, "/hover/contentFormat");
        Abilities {
            // The formats come in the order of preference.
            markdown: formats.first() == Some(&MarkupKind::Markdown),
            nested_symbols: field(document, "/documentSymbol/hierarchicalDocumentSymbolSupport"),
            symbol_kinds: field(document, "/documentSymbol/symbolKind/valueSet"),
            completion_kinds: field(document, "/completion/completionItemKind/valueSet"),
            related_information: field(document, "/publishDiagnostics/relatedInformation"),
            edits_in_actions: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            versioned_edits: field(workspace, "/workspaceEdit/documentChanges"),
            prepares_rename: field(document, "/rename/prepareSupport"),
            watches_files: field(workspace, "/didChangeWatchedFiles/dynamicRegistration"),
        }
    }

    /// The result of `initialize`.
    pub(super) fn introduction(&self) -> InitializeResult {
        let synchronisation = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(true.into()),
            ..Default::default()
        };
        let completion = CompletionOptions {
            trigger_characters: Some(vec!["\\".into(), "\"".into()]),
            ..Default::default()
        };
        let rename = match self.prepares_rename {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            }),
            false => OneOf::Left(true),
        };
        let actions = match self.edits_in_actions {
            true => CodeActionProviderCapability::Options(CodeActionOptions {
                code_action_kinds: Some(vec![CodeActionKind::QUICKFIX]),
                ..Default::default()
            }),
            false => true.into(),
        };
        let commands = (!self.edits_in_actions).then(|| ExecuteCommandOptions {
            commands: vec![APPLY_FIX.into()],
            ..Default::default()
        });
        let folders = WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(OneOf::Left(true)),
        };
        let capabilities = ServerCapabilities {
            text_document_sync: Some(synchronisation.into()),
            hover_provider: Some(true.into()),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            document_symbol_provider: Some(OneOf::Left(true)),
            completion_provider: Some(completion),
            rename_provider: Some(rename),
            code_action_provider: Some(actions),
            execute_command_provider: commands,
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(folders),
                file_operations: None,
            }),
            ..Default::default()
        };
        let version = Some(env!("CARGO_PKG_VERSION").into());
        let server_info = Some(ServerInfo { name: "irisrs".into(), version });
        InitializeResult { capabilities, server_info }
    }
}
