//! Hover, and go to definition.

use irisrs_kernel::Name;
use irisrs_syntax::{Span, composed};
use lsp_types::{Hover, HoverContents, Location, MarkupContent, MarkupKind};

use super::buffer::Cursor;
use super::completion::tactic_help;
use super::library::trusted_rule;
use super::origin::{Scripts, qualified};
use crate::outline::word_at;
use crate::session::Session;

impl Cursor<'_> {
    fn word(&self) -> (&str, Span) {
        let text = self.buffer.text.as_str();
        let word = word_at(text, self.offset);
        (&text[word.clone()], Span::new(word.start, word.end))
    }

    /// Asks the state at the cursor, and then the one that knows what is being declared there.
    fn ask<T>(&self, question: impl Fn(&Session) -> Option<T>) -> Option<T> {
        question(&self.session)
            .or_else(|| question(self.buffer.document.session_after(self.offset)?))
    }
}

/// What the name under the cursor is, and then the goals.
pub(super) fn hover(cursor: &Cursor) -> Option<Hover> {
    let (word, _) = cursor.word();
    let (kind, code, rule): (_, fn(&str) -> String, _) = match cursor.buffer.abilities.markdown {
        true => (MarkupKind::Markdown, fenced, "\n\n---\n\n"),
        false => (MarkupKind::PlainText, |code| code.trim_end().to_owned(), "\n\n"),
    };
    let name = match tactic_help(word).filter(|_| cursor.session.in_proof()) {
        Some(help) => Some(format!("`{word}`: {help}")),
        None => cursor.ask(|session| session.describe(word)).map(|text| code(&text)),
    };
    let goals = cursor.session.goals().map(|goals| code(&goals));
    let parts: Vec<String> = name.into_iter().chain(goals).collect();
    let contents = HoverContents::Markup(MarkupContent { kind, value: parts.join(rule) });
    (!parts.is_empty()).then_some(Hover { contents, range: None })
}

/// A block of code, behind a fence that nothing in it can close.
fn fenced(code: &str) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(3.max(longest + 1));
    format!("{fence}irisrs\n{}\n{fence}", code.trim_end())
}

/// Where the name under the cursor is declared: in this text, or in the latest import that fits.
pub(super) fn definition(cursor: &Cursor) -> Option<Location> {
    let (word, span) = cursor.word();
    if word.is_empty() || cursor.session.local_names().iter().any(|local| local == word) {
        return None;
    }
    let word = Name::new(&composed(word));
    let scripts = Scripts::of(cursor.buffer);
    let name = cursor.ask(|session| qualified(session, word));
    let origin = scripts.declared_here(span).or_else(|| scripts.required_at(span, cursor.buffer));
    let origin = origin.or_else(|| match name {
        Some(name) => scripts.of_qualified(name).or_else(|| scripts.of_module(word)),
        None => scripts.of_written(word, span.start, |_| true).or_else(|| scripts.of_module(word)),
    });
    match origin {
        Some(origin) => scripts.location(&origin, cursor.buffer),
        None => trusted_rule(name?, &cursor.buffer.imported.files),
    }
}
