//! The text of a script with its keywords, strings and comments marked, and its names linked.

use std::cell::LazyCell;
use std::ops::Range;

use irisrs_kernel::Name;
use maud::{Markup, html};

use super::links::{Links, Page};
use crate::command::keywords;
use crate::outline::word_at;
use crate::session::Session;

/// The length of the comment that `text` begins with.
fn comment_length(text: &str) -> usize {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 0, 0);
    while at < bytes.len() {
        let change =
            [(b"(*", 1), (b"*)", -1)].into_iter().find(|(mark, _)| bytes[at..].starts_with(*mark));
        (at, depth) = change.map_or((at + 1, depth), |(_, change)| (at + 2, depth + change));
        if depth == 0 {
            break;
        }
    }
    at
}

/// The comments in `gap`, which has no strings.
pub(super) fn comments(gap: &str) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + gap[end..].find("(*")?;
        end = start + comment_length(&gap[start..]);
        Some(start..end)
    })
}

/// Marks up the pieces of one script.
pub(super) struct Code<'a> {
    pub page: &'a Page<'a>,
    pub links: &'a Links<'a>,
}

impl Code<'_> {
    /// The part `range` of the script, with its names as `session` understands them.
    pub(super) fn marked(&self, range: Range<usize>, session: &Session) -> Markup {
        let source = &self.page.file.source.text()[..range.end];
        let (mut at, mut pieces) = (range.start, Vec::new());
        // A goal may have thousands, and few sentences have a word that they could hide.
        let locals = LazyCell::new(|| session.local_names());
        // The names of a quoted program are its own, unless they are spliced in.
        let mut braces = 0;
        while let Some(first) = source[at..].chars().next() {
            let rest = &source[at..];
            let (length, piece) = if rest.starts_with("(*") {
                let comment = &rest[..comment_length(rest)];
                (comment.len(), html! { span.comment { (comment) } })
            } else if let Some(inside) = rest.strip_prefix('"') {
                let string = &rest[..inside.find('"').map_or(rest.len(), |end| end + 2)];
                (string.len(), html! { span.string { (string) } })
            } else if let word = &rest[..word_at(rest, 0).end]
                && first != '.'
                && !word.is_empty()
            {
                let is_quoted = braces > 0 && !source[..at].ends_with('$');
                let is_free = || !is_quoted && !locals.iter().any(|local| local == word);
                let name = self.page.required.get(&at).copied().or_else(|| session.resolve(word));
                let opens = braces == 0 && rest[word.len()..].starts_with('{') && name.is_none();
                braces += usize::from(opens);
                let word_piece = self.word(word, at, name.filter(|_| is_free()), session);
                (word.len() + usize::from(opens), html! { (word_piece) @if opens { "{" } })
            } else {
                braces = match first {
                    '{' if braces > 0 => braces + 1,
                    '}' => braces.saturating_sub(1),
                    _ => braces,
                };
                (first.len_utf8(), html! { (first) })
            };
            pieces.push(piece);
            at += length;
        }
        html! { @for piece in pieces { (piece) } }
    }

    fn word(&self, word: &str, at: usize, name: Option<Name>, session: &Session) -> Markup {
        let is_tactic = || irisrs_tactics::tactic_names().iter().any(|(name, _)| *name == word);
        let name = name.filter(|name| word.ends_with(name.base()));
        if let Some(id) = self.page.anchors.get(&at) {
            html! { dfn id=(id) { (word) } }
        } else if keywords().any(|keyword| keyword == word) || session.scope().is_keyword(word) {
            html! { b { (word) } }
        } else if session.in_proof() && is_tactic() {
            html! { i { (word) } }
        } else if let Some(address) = name.and_then(|name| self.links.address(self.page, name)) {
            html! { a href=(address) { (word) } }
        } else {
            html! { (word) }
        }
    }
}
