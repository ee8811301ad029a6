//! Completion of names, and of symbols after a backslash.

use irisrs_syntax::Span;
use serde_json::{Value, json};

use super::workspace::Cursor;
use crate::outline::word_at;
use crate::session::Sort;
use crate::symbols::SYMBOLS;

/// The most names that are offered at once. The editor asks again as the word grows.
const MAX_NAMES: usize = 300;

/// With no more names than this, each comes with its type or statement.
const MAX_DESCRIBED: usize = 40;

pub(super) fn complete(cursor: &Cursor) -> Value {
    let before = &cursor.text.as_str()[..cursor.offset];
    let edit = |start: usize, text: &str| json!({ "range": cursor.text.range(Span::new(start, cursor.offset)), "newText": text });
    // `/\` is a conjunction, and no symbol is wanted after it.
    let escape = before.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    if let Some(start) = escape.strip_suffix('\\').filter(|rest| !rest.ends_with('/')).map(str::len)
    {
        let fitting = SYMBOLS.iter().filter(|(name, _)| name.starts_with(&before[start + 1..]));
        let item = |(name, symbol): &(&str, &str)| {
            json!({
                "label": format!("\\{name}"), "detail": symbol, "kind": 24,
                "textEdit": edit(start, symbol),
            })
        };
        return json!({ "isIncomplete": false, "items": fitting.map(item).collect::<Vec<_>>() });
    }
    let word = word_at(before, cursor.offset);
    let start = if word.is_empty() { cursor.offset } else { word.start };
    let line = before[..start].rsplit('\n').next().unwrap_or_default().trim_start();
    let mut names = cursor.session.completions(line, &before[start..]);
    names.sort_by_key(|(name, sort)| (*sort.min(&Sort::Lemma), name.len()));
    let item = |(rank, (name, sort)): (usize, &(String, Sort))| {
        let (kind, detail) = match sort {
            Sort::Tactic => {
                let mut tactics = irisrs_tactics::tactic_names().iter();
                (2, tactics.find(|(known, _)| known == name).map(|(_, help)| (*help).to_owned()))
            }
            Sort::Command => (14, None),
            Sort::Module => (9, None),
            Sort::Local | Sort::Lemma | Sort::Definition => {
                let kind = [(Sort::Local, 6), (Sort::Lemma, 21)].iter().find(|(s, _)| s == sort);
                let described =
                    (names.len() <= MAX_DESCRIBED).then(|| cursor.session.describe(name));
                (kind.map_or(3, |(_, kind)| *kind), described.flatten())
            }
        };
        let mut item = json!({
            "label": name, "kind": kind, "sortText": format!("{rank:04}"), "textEdit": edit(start, name),
        });
        detail.into_iter().for_each(|detail| item["detail"] = detail.into());
        item
    };
    let items: Vec<Value> = names.iter().take(MAX_NAMES).enumerate().map(item).collect();
    json!({ "isIncomplete": names.len() > MAX_DESCRIBED || start == cursor.offset, "items": items })
}
