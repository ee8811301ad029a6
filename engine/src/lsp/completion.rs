//! Completion of names, and of symbols after a backslash.

use irisrs_syntax::Span;
use lsp_types::{CompletionItem, CompletionItemKind as ItemKind, CompletionList, TextEdit};

use super::buffer::Cursor;
use crate::outline::word_at;
use crate::session::Sort;
use crate::symbols::SYMBOLS;

/// The most names that are offered at once. The editor asks again as the word grows.
const MAX_NAMES: usize = 300;

/// With no more names than this, each comes with its type or statement.
const MAX_DESCRIBED: usize = 40;

pub(super) fn complete(cursor: &Cursor) -> CompletionList {
    let before = &cursor.buffer.text.as_str()[..cursor.offset];
    let escape = before.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    // `/\` is a conjunction, and no symbol is wanted after it.
    match escape.strip_suffix('\\').filter(|rest| !rest.ends_with('/')) {
        Some(rest) => symbols(cursor, rest.len(), &before[escape.len()..]),
        None => names(cursor, before),
    }
}

/// The symbols whose names begin with `typed`, in place of the backslash at `start`.
fn symbols(cursor: &Cursor, start: usize, typed: &str) -> CompletionList {
    let item = |(name, symbol): &(&str, &str)| CompletionItem {
        label: format!("\\{name}"),
        detail: Some((*symbol).into()),
        kind: Some(kind_or(cursor, ItemKind::OPERATOR, ItemKind::TEXT)),
        text_edit: Some(edit(cursor, start, symbol).into()),
        ..Default::default()
    };
    let fitting = SYMBOLS.iter().filter(|(name, _)| name.starts_with(typed));
    CompletionList { is_incomplete: false, items: fitting.map(item).collect() }
}

fn names(cursor: &Cursor, before: &str) -> CompletionList {
    let word = word_at(before, cursor.offset);
    let start = if word.is_empty() { cursor.offset } else { word.start };
    let line = before[..start].rsplit('\n').next().unwrap_or_default().trim_start();
    let mut names = cursor.session.completions(line, &before[start..]);
    names.sort_by_key(|(name, sort)| (*sort.min(&Sort::Lemma), name.len()));
    let is_described = names.len() <= MAX_DESCRIBED;
    let item = |(rank, (name, sort)): (usize, &(String, Sort))| {
        let described = || is_described.then(|| cursor.session.describe(name)).flatten();
        let (kind, detail) = match sort {
            Sort::Tactic => (ItemKind::METHOD, tactic_help(name).map(str::to_owned)),
            Sort::Command => (ItemKind::KEYWORD, None),
            Sort::Module => (ItemKind::MODULE, None),
            Sort::Local => (ItemKind::VARIABLE, described()),
            Sort::Lemma => (kind_or(cursor, ItemKind::CONSTANT, ItemKind::VALUE), described()),
            Sort::Definition => (ItemKind::FUNCTION, described()),
        };
        CompletionItem {
            label: name.clone(),
            kind: Some(kind),
            detail,
            sort_text: Some(format!("{rank:04}")),
            text_edit: Some(edit(cursor, start, name).into()),
            ..Default::default()
        }
    };
    let items = names.iter().take(MAX_NAMES).enumerate().map(item).collect();
    CompletionList { is_incomplete: !is_described || start == cursor.offset, items }
}

/// What the built-in tactic `name` does.
pub(super) fn tactic_help(name: &str) -> Option<&'static str> {
    let mut tactics = irisrs_tactics::tactic_names().iter();
    tactics.find(|(known, _)| *known == name).map(|(_, help)| *help)
}

fn edit(cursor: &Cursor, start: usize, text: &str) -> TextEdit {
    TextEdit::new(cursor.buffer.text.range(Span::new(start, cursor.offset)), text.into())
}

/// The kind `newer` if the editor knows it, or else one that every editor knows.
fn kind_or(cursor: &Cursor, newer: ItemKind, older: ItemKind) -> ItemKind {
    if cursor.buffer.abilities.completion_kinds.contains(&newer) { newer } else { older }
}
