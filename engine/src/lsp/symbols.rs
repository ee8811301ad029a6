//! The outline of a document: its declarations, inside their sections and modules.

// The protocol's symbols have a deprecated field, which must be filled in.
#![allow(deprecated)]

use std::iter::Peekable;

use lsp_types::{
    DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind, Uri,
};

use super::abilities::Abilities;
use super::text::Text;
use crate::command::Subject;
use crate::outline::{Entry, outline};

/// Deeper blocks are listed flat, since editors read JSON by recursion.
const MAX_DEPTH: usize = 20;

pub(super) fn symbols(uri: &Uri, text: &Text, abilities: &Abilities) -> DocumentSymbolResponse {
    let entries = outline(text.as_str()).into_iter();
    if abilities.nested_symbols {
        return DocumentSymbolResponse::Nested(level(text, abilities, &mut entries.peekable(), 0));
    }
    let mut blocks: Vec<String> = Vec::new();
    let flat = |entry: Entry| {
        blocks.truncate(entry.depth);
        let container_name = blocks.last().cloned();
        blocks.push(entry.ident.name.to_string());
        SymbolInformation {
            name: entry.ident.name.to_string(),
            kind: kind(entry.subject, abilities),
            location: Location::new(uri.clone(), text.range(entry.span)),
            container_name,
            tags: None,
            deprecated: None,
        }
    };
    DocumentSymbolResponse::Flat(entries.map(flat).collect())
}

/// Takes the entries that are inside `depth` blocks, each with those inside it.
fn level(
    text: &Text,
    abilities: &Abilities,
    entries: &mut Peekable<impl Iterator<Item = Entry>>,
    depth: usize,
) -> Vec<DocumentSymbol> {
    let mut symbols = Vec::new();
    while let Some(entry) = entries.next_if(|entry| entry.depth >= depth) {
        let children =
            if depth < MAX_DEPTH { level(text, abilities, entries, depth + 1) } else { Vec::new() };
        // A block that never ends reaches as far as what is in it.
        let mut range = text.range(entry.span);
        range.end = children.last().map_or(range.end, |last| last.range.end.max(range.end));
        symbols.push(DocumentSymbol {
            name: entry.ident.name.to_string(),
            detail: Some(entry.keyword.into()),
            kind: kind(entry.subject, abilities),
            range,
            selection_range: text.range(entry.ident.span),
            children: Some(children),
            tags: None,
            deprecated: None,
        });
    }
    symbols
}

fn kind(subject: Subject, abilities: &Abilities) -> SymbolKind {
    match subject {
        Subject::Module => SymbolKind::MODULE,
        Subject::Section => SymbolKind::NAMESPACE,
        Subject::Class => SymbolKind::INTERFACE,
        Subject::Datatype => SymbolKind::ENUM,
        Subject::Record if abilities.symbol_kinds.contains(&SymbolKind::STRUCT) => {
            SymbolKind::STRUCT
        }
        Subject::Record => SymbolKind::CLASS,
        Subject::Definition | Subject::Recursion | Subject::Tactic | Subject::Notation => {
            SymbolKind::FUNCTION
        }
        Subject::Fact | Subject::Variable => SymbolKind::CONSTANT,
    }
}
