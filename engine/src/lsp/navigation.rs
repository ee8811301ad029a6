//! Hover, go to definition, and the outline.

use std::fs;
use std::iter::Peekable;
use std::path::{Path, PathBuf};

use irisrs_kernel::Name;
use irisrs_syntax::Span;
use serde_json::{Value, json};

use super::text::{Text, uri_of};
use super::workspace::Cursor;
use crate::audit::statement;
use crate::command::Subject;
use crate::outline::{Entry, declared_at, outline, word_at};
use crate::project::{Checked, user_folder};
use crate::session::Session;

impl Cursor<'_> {
    fn word(&self) -> &str {
        &self.text.as_str()[word_at(self.text.as_str(), self.offset)]
    }

    /// Asks the state at the cursor, and then the one that knows what is being declared there.
    fn ask<T>(&self, question: impl Fn(&Session) -> Option<T>) -> Option<T> {
        question(&self.session).or_else(|| question(self.afterwards?))
    }
}

/// What the name under the cursor is, and then the goals.
pub(super) fn hover(cursor: &Cursor) -> Value {
    let word = cursor.word();
    let tactic = irisrs_tactics::tactic_names().iter().find(|(name, _)| *name == word);
    let tactic = tactic.filter(|_| cursor.session.in_proof());
    let name = match tactic {
        Some((name, help)) => Some(format!("`{name}`: {help}")),
        None => cursor.ask(|session| session.describe(word)).map(|text| fenced(&text)),
    };
    let parts: Vec<String> =
        name.into_iter().chain(cursor.session.goals().map(|g| fenced(&g))).collect();
    if parts.is_empty() {
        return Value::Null;
    }
    json!({ "contents": { "kind": "markdown", "value": parts.join("\n\n---\n\n") } })
}

/// A block of code, behind a fence that nothing in it can close.
fn fenced(code: &str) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(3.max(longest + 1));
    format!("{fence}irisrs\n{}\n{fence}", code.trim_end())
}

/// Where the name under the cursor is declared: in this text, or in the latest import that fits.
pub(super) fn definition(cursor: &Cursor) -> Value {
    let word = cursor.word();
    if word.is_empty() || cursor.session.local_names().iter().any(|local| local == word) {
        return Value::Null;
    }
    // A tactic, an abbreviation or a module has no qualified name, and is looked for as written.
    let qualified = cursor.ask(|session| session.resolve(word));
    let qualified = qualified.filter(|name| word.ends_with(name.base()));
    let find = |module: &str, source: &str| {
        let entries = || outline(source);
        match qualified {
            _ if module == word => Some(Span::default()),
            Some(name) => {
                let path = name.as_str().strip_prefix(module)?.strip_prefix('.')?;
                declared_at(source, &entries(), path)
            }
            None if !source.contains(word) => None,
            None => entries().iter().find(|entry| entry.path == word).map(|entry| entry.ident.span),
        }
    };
    let here = find(cursor.module.as_str(), cursor.text.as_str());
    let here = here.map(|span| json!({ "uri": cursor.uri, "range": cursor.text.range(span) }));
    let imported = |file: &Checked| {
        let span = find(file.module.name().as_str(), file.source.text())?;
        let path = file.path.clone().or_else(|| library_file(file))?;
        Some(json!({ "uri": uri_of(&path), "range": Text::new(file.source.text()).range(span) }))
    };
    let declared = here.or_else(|| cursor.imported.iter().rev().find_map(imported));
    declared.or_else(|| trusted_rule(cursor, qualified?)).unwrap_or_default()
}

/// A primitive rule is in no script, so its place is in a list of them beside the library's copy.
fn trusted_rule(cursor: &Cursor, name: Name) -> Option<Value> {
    let rules = irisrs_rules::rules();
    let line = 2 + rules.iter().position(|rule| rule.name == name)?;
    let mut modules = cursor.imported.iter().map(|file| &file.module);
    let prelude = modules.find(|module| module.name().as_str() == "prelude");
    let mut text = String::from("The trusted rules. `irisrs audit --rules` prints them too.\n\n");
    for rule in rules {
        let statement = statement(prelude, rule.theorem.conclusion(), usize::MAX >> 1);
        text += &format!("{} : {}\n", rule.name, statement.replace('\n', " "));
    }
    let path = library_folder()?.join("rules.txt");
    restore(&path, &text)?;
    let start = json!({ "line": line, "character": 0 });
    Some(json!({ "uri": uri_of(&path), "range": { "start": start, "end": start } }))
}

fn library_folder() -> Option<PathBuf> {
    let mut hasher = blake3::Hasher::new();
    irisrs_proofs::MODULES.iter().for_each(|(_, text)| _ = hasher.update(text.as_bytes()));
    let name = format!("library-{}", &hasher.finalize().to_hex()[..16]);
    std::path::absolute(user_folder()?.join(name)).ok()
}

/// Sees to it that the file at `path` holds `text`.
fn restore(path: &Path, text: &str) -> Option<()> {
    if fs::read(path).ok().as_deref() != Some(text.as_bytes()) {
        fs::create_dir_all(path.parent()?).and_then(|()| fs::write(path, text)).ok()?;
    }
    Some(())
}

/// A copy of an embedded module for an editor to open. The whole library is written beside it, in
/// the cache folder, so that the copy finds its imports. A copy that has been changed is restored.
fn library_file(file: &Checked) -> Option<PathBuf> {
    let folder = library_folder()?;
    let path_of = |name: &str| folder.join(format!("{}.irisrs", name.replace('.', "/")));
    irisrs_proofs::MODULES.iter().try_for_each(|(name, text)| restore(&path_of(name), text))?;
    Some(path_of(file.module.name().as_str()))
}

/// The declarations, inside their sections and modules.
pub(super) fn symbols(text: &Text) -> Value {
    /// Deeper blocks are listed flat, since editors read JSON by recursion.
    const MAX_DEPTH: usize = 20;
    fn level(
        text: &Text,
        entries: &mut Peekable<impl Iterator<Item = Entry>>,
        depth: usize,
    ) -> Value {
        let mut symbols = Vec::new();
        while let Some(entry) = entries.next_if(|entry| entry.depth >= depth) {
            let kind = match entry.subject {
                Subject::Module => 2,
                Subject::Section => 3,
                Subject::Class => 11,
                Subject::Datatype => 10,
                Subject::Record => 23,
                Subject::Definition | Subject::Recursion | Subject::Tactic | Subject::Notation => {
                    12
                }
                Subject::Fact | Subject::Variable => 14,
            };
            let children =
                if depth < MAX_DEPTH { level(text, entries, depth + 1) } else { json!([]) };
            symbols.push(json!({
                "name": entry.ident.name.as_str(), "detail": entry.keyword, "kind": kind,
                "range": text.range(entry.span), "selectionRange": text.range(entry.ident.span),
                "children": children,
            }));
        }
        symbols.into()
    }
    level(text, &mut outline(text.as_str()).into_iter().peekable(), 0)
}
