//! Gives something a new name wherever it is used.
//!
//! Before the editor gets the edits, they are tried: the scripts are checked as they would be. No
//! error may be new, and the new name must mean the renamed thing in the edited places and in no
//! others. So a rename breaks no proof, and changes the meaning of no statement.

use std::collections::HashMap;

use irisrs_syntax::{Parser, Span, composed};
use lsp_types::{
    DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier, Range, TextDocumentEdit,
    TextEdit, Uri, WorkspaceEdit,
};

use super::buffer::{Buffer, Unanswered};
use super::occurrences::{Meaning, Occurrence};
use super::protocol::Refusal;
use super::references::{File, files, is_copy, occurrence_at, scan_file};
use super::text::Text;

/// What is to happen to one file.
struct Change {
    file: File,
    /// Each word that is replaced, in order, with its new spelling.
    edits: Vec<(Span, String)>,
    /// The lines that have errors now. No edit moves anything to another line.
    faulty_lines: Vec<u32>,
}

/// The name at `offset`, if it can be renamed.
pub(super) fn prepare(buffer: &Buffer, offset: usize) -> Result<Option<Range>, Unanswered> {
    let Some(target) = occurrence_at(buffer, offset)? else { return Ok(None) };
    ensure_ours(&target)?;
    Ok(Some(buffer.text.range(target.span)))
}

pub(super) fn rename(
    buffer: &mut Buffer,
    offset: usize,
    new: &str,
) -> Result<WorkspaceEdit, Unanswered> {
    let target =
        occurrence_at(buffer, offset)?.ok_or_else(|| Refusal::failed("there is no name here"))?;
    ensure_ours(&target)?;
    let (old, new) = (target.name.as_str(), &composed(new));
    let scope = buffer.cursor(offset)?.session.scope().clone();
    let word = Parser::new(&scope, new, Span::new(0, new.len())).peek_ident();
    if new.contains('.') || word.is_none_or(|word| word.span != Span::new(0, new.len())) {
        return Err(Refusal::failed(format!("`{new}` cannot be a name")).into());
    }
    let mut changes = Vec::new();
    for file in files(buffer, &target.meaning, &[old, new]) {
        let scan = scan_file(buffer, &file, |name| respelled(name, old, new).is_some())?;
        let is_local = matches!(target.meaning, Meaning::Local(_));
        let is_use = |it: &&Occurrence| {
            it.meaning == target.meaning && (!is_local || it.name == target.name)
        };
        let edit = |it: &Occurrence| Some((it.span, respelled(it.name.as_str(), old, new)?));
        let edits = scan.occurrences.iter().filter(is_use).filter_map(edit).collect();
        let faulty_lines = scan.errors.iter().map(|error| file.line(error.span)).collect();
        changes.push(Change { file, edits, faulty_lines });
    }
    try_out(buffer, &changes, new)?;
    let edits = changes.iter().filter(|change| !change.edits.is_empty()).filter_map(|change| {
        let edit = |(span, word): &(Span, String)| {
            TextEdit::new(change.file.text.range(*span), word.clone())
        };
        Some((buffer.uri_of(&change.file.path)?, change.edits.iter().map(edit).collect()))
    });
    Ok(workspace_edit(buffer, edits.collect()))
}

/// `edits` in a form that the editor takes.
pub(super) fn workspace_edit(buffer: &Buffer, edits: Vec<(Uri, Vec<TextEdit>)>) -> WorkspaceEdit {
    if !buffer.abilities.versioned_edits {
        return WorkspaceEdit::new(HashMap::from_iter(edits));
    }
    let versioned = |(uri, edits): (Uri, Vec<TextEdit>)| {
        let version = buffer.open.values().find(|open| open.uri == uri).map(|open| open.version);
        TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        }
    };
    let changes = DocumentChanges::Edits(edits.into_iter().map(versioned).collect());
    WorkspaceEdit { document_changes: Some(changes), ..Default::default() }
}

/// Refuses what is not the user's to rename.
fn ensure_ours(Occurrence { name, meaning, .. }: &Occurrence) -> Result<(), Refusal> {
    let why = match meaning {
        Meaning::Local(_) => return Ok(()),
        Meaning::BuiltIn(_) => "is built in".into(),
        Meaning::Declared(origin) if origin.path.as_deref().is_none_or(is_copy) => {
            "belongs to the library or to a fetched dependency".into()
        }
        Meaning::Declared(origin) if origin.name.is_empty() => {
            "is a module, and is named by its file".into()
        }
        Meaning::Declared(origin) if origin.name != name.as_str() => {
            format!("is named after `{}`; rename that", origin.name)
        }
        Meaning::Declared(_) => return Ok(()),
    };
    Err(Refusal::failed(format!("`{name}` {why}")))
}

/// What becomes of `word` if it is `old`, or is named after it, as `old_ind` and `Build_old` are.
fn respelled(word: &str, old: &str, new: &str) -> Option<String> {
    match word.strip_prefix(old) {
        Some(ending) if ending.is_empty() || ending.starts_with('_') => {
            Some(format!("{new}{ending}"))
        }
        _ => (word.strip_prefix("Build_")? == old).then(|| format!("Build_{new}")),
    }
}

impl File {
    /// The line on which `span` begins, counted from 1.
    fn line(&self, span: Span) -> u32 {
        self.text.position(span.start).line + 1
    }
}

impl Change {
    /// The file as it would be, and where the name `new` would be put in it.
    fn applied(&self, new: &str) -> (File, Vec<usize>) {
        let source = self.file.text.as_str();
        let (mut text, mut places, mut copied) = (String::new(), Vec::new(), 0);
        for (span, word) in &self.edits {
            text += &source[copied..span.start];
            places.extend((word == new).then_some(text.len()));
            text += word;
            copied = span.end;
        }
        text += &source[copied..];
        (File { path: self.file.path.clone(), text: Text::new(text) }, places)
    }
}

/// Checks the scripts as they would be, and then puts their texts back.
fn try_out(buffer: &mut Buffer, changes: &[Change], new: &str) -> Result<(), Unanswered> {
    let applied: Vec<(File, Vec<usize>)> =
        changes.iter().map(|change| change.applied(new)).collect();
    for (file, _) in &applied {
        buffer.project.set_unsaved(&file.path, Some(file.text.as_str()));
    }
    let verdict = judge(buffer, changes, &applied, new);
    for (file, _) in &applied {
        let open = buffer.open.get(&file.path).map(|open| open.text.as_str());
        buffer.project.set_unsaved(&file.path, open);
    }
    verdict
}

fn judge(
    buffer: &Buffer,
    changes: &[Change],
    applied: &[(File, Vec<usize>)],
    new: &str,
) -> Result<(), Unanswered> {
    let refusal = |file: &File, span: Span, what: String| {
        let name = file.path.file_name().unwrap_or_default().display();
        let line = file.line(span);
        Err(Refusal::failed(format!("at {name}:{line}, {what}")).into())
    };
    // For each word `new`: its file, whether an edit puts it there, and its meaning.
    let mut words = Vec::new();
    for (change, (file, places)) in changes.iter().zip(applied) {
        let scan = scan_file(buffer, file, |name| name == new)?;
        let mut errors = scan.errors.iter();
        let elsewhere = errors.find(|error| !change.faulty_lines.contains(&file.line(error.span)));
        if let Some(error) = elsewhere.or(scan.errors.get(change.faulty_lines.len())) {
            return refusal(
                file,
                error.span,
                format!("the new name would give an error: {}", error.message),
            );
        }
        words.extend(
            scan.occurrences.into_iter().map(|it| (file, places.contains(&it.span.start), it)),
        );
    }
    let renamed = words.iter().find(|(_, is_edited, _)| *is_edited).map(|(_, _, it)| &it.meaning);
    match words.iter().find(|(_, is_edited, it)| *is_edited != (Some(&it.meaning) == renamed)) {
        Some((file, _, it)) => {
            refusal(file, it.span, format!("`{new}` is in use for something else"))
        }
        None => Ok(()),
    }
}
