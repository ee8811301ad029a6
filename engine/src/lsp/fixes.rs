//! Turns the hints of errors into edits.
//!
//! A hint is a sentence for a person, with the code that it proposes between backticks. Those that
//! say exactly what to write, and where, are recognised here by their wording. `tests/lsp/fixes.rs`
//! has an error for each, so a hint that is reworded fails a test.

use irisrs_syntax::{Scope, Span, sentences};
use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, Command, Range, TextEdit};
use serde_json::json;

use super::abilities::APPLY_FIX;
use super::buffer::Buffer;
use super::diagnostics::shown;
use super::rename::workspace_edit;
use super::text::Text;
use super::words::words;
use crate::command::Verb;
use crate::diagnostic::{Diagnostic, Kind};
use crate::header::{requests, unsets_prelude};
use crate::sentence::Sentence;

/// One replacement, and what to call it in a menu.
struct Fix {
    title: String,
    span: Span,
    text: String,
}

/// An error, and the text that it is about.
struct Fault<'a> {
    error: &'a Diagnostic,
    text: &'a Text,
    source: &'a str,
}

/// The fixes for the errors that touch `range`, if the `kinds` that are asked for include them.
pub(super) fn actions(
    buffer: &Buffer,
    range: Range,
    kinds: Option<&[CodeActionKind]>,
) -> Vec<CodeActionOrCommand> {
    let includes_fixes =
        |kind: &CodeActionKind| [CodeActionKind::QUICKFIX, CodeActionKind::EMPTY].contains(kind);
    if kinds.is_some_and(|kinds| !kinds.iter().any(includes_fixes)) {
        return Vec::new();
    }
    let text = &buffer.text;
    let asked = text.span(range);
    let mut errors = buffer.document.diagnostics();
    errors.retain(|error| error.span.start <= asked.end && asked.start <= error.span.end);
    let mut actions = Vec::new();
    for error in &errors {
        let fault = Fault { error, text, source: text.as_str() };
        for fix in
            error.hint.iter().flat_map(|hint| hint.lines()).filter_map(|hint| fault.fix(hint))
        {
            let edit = TextEdit::new(text.range(fix.span), fix.text);
            let edit = workspace_edit(buffer, vec![(buffer.uri.clone(), vec![edit])]);
            actions.push(match buffer.abilities.edits_in_actions {
                true => CodeActionOrCommand::CodeAction(CodeAction {
                    title: fix.title,
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![shown(text, error)]),
                    edit: Some(edit),
                    ..Default::default()
                }),
                false => Command::new(fix.title, APPLY_FIX.into(), Some(vec![json!(edit)])).into(),
            });
        }
    }
    actions
}

/// The first code that `hint` quotes.
fn quoted(hint: &str) -> Option<&str> {
    hint.split('`').nth(1)
}

/// The part of `hint` between `start` and `end`, if the hint is just these three.
fn between<'a>(hint: &'a str, start: &str, end: &str) -> Option<&'a str> {
    hint.strip_prefix(start)?.strip_suffix(end).filter(|middle| !middle.contains('`'))
}

fn replace(span: Span, text: &str) -> Fix {
    Fix { title: format!("Write `{text}`"), span, text: text.into() }
}

fn insert(at: usize, text: String) -> Fix {
    Fix { title: format!("Add `{}`", text.trim()), span: Span::new(at, at), text }
}

fn remove(span: Span, what: &str) -> Fix {
    Fix { title: format!("Remove {what}"), span, text: String::new() }
}

impl Fault<'_> {
    fn fix(&self, hint: &str) -> Option<Fix> {
        (self.removal(hint).or_else(|| self.import(hint)))
            .or_else(|| self.other_name(hint))
            .or_else(|| self.punctuation(hint))
            .or_else(|| self.other_sentence(hint))
            .or_else(|| self.conversion(hint))
            .or_else(|| self.other_symbol(hint))
    }

    fn marked(&self) -> &str {
        self.source.get(self.error.span.start..self.error.span.end).unwrap_or_default()
    }

    /// The sentence that has the error.
    fn sentence(&self) -> Option<Span> {
        sentences(self.source).flatten().find(|sentence| sentence.end > self.error.span.start)
    }

    /// The first `length` bytes from the start of the error.
    fn first_bytes(&self, length: usize) -> Span {
        Span::new(self.error.span.start, self.error.span.start + length)
    }

    /// `span` and the blanks after it.
    fn with_blanks(&self, span: Span) -> Span {
        Span::new(span.start, self.source.len() - self.source[span.end..].trim_start().len())
    }

    fn removal(&self, hint: &str) -> Option<Fix> {
        if hint.contains("remove this sentence")
            || hint.starts_with("leave it out: an undetermined")
        {
            Some(remove(self.with_blanks(self.sentence()?), "this sentence"))
        } else if hint == "leave this word out"
            || between(hint, "leave out `", "`") == Some(self.marked())
        {
            Some(remove(self.with_blanks(self.error.span), &format!("`{}`", self.marked())))
        } else if let Some(ending) = between(hint, "leave out `", "`") {
            let kept = self.marked().strip_suffix(ending)?;
            Some(remove(
                Span::new(self.error.span.start + kept.len(), self.error.span.end),
                &format!("`{ending}`"),
            ))
        } else if hint.ends_with("is an invisible character: delete it") {
            let character = self.marked().chars().next()?;
            Some(remove(self.first_bytes(character.len_utf8()), "the invisible character"))
        } else {
            None
        }
    }

    /// An import that is wrong is replaced, and one that is missing is added.
    fn import(&self, hint: &str) -> Option<Fix> {
        if let Some(require) = between(hint, "for a file, write `", "`") {
            return Some(replace(self.sentence()?, require));
        } else if let Some(meant) = between(hint, "did you mean `From ", "`?") {
            return self.other_package(meant);
        }
        let (before, import) = hint.strip_suffix("` first")?.rsplit_once('`')?;
        match before.strip_suffix("`, or ") {
            // The name is in a module of this file, which cannot be imported at the top.
            Some(before) => Some(replace(self.error.span, before.rsplit('`').next()?)),
            None => Some(self.at_top(import)),
        }
    }

    /// `meant` is what should follow `From`: a package, or all the rest of the sentence.
    fn other_package(&self, meant: &str) -> Option<Fix> {
        let sentence = self.sentence()?;
        if !meant.contains(' ') {
            let package = words(&Scope::new(), self.source, sentence).get(1)?.ident;
            return Some(replace(package.span, meant));
        }
        let require = format!("From {meant}.");
        // The sentence must stay if it names other modules too.
        let is_alone = requests(&self.source[sentence.start..sentence.end]).len() == 1;
        is_alone.then(|| replace(sentence, &require))
    }

    /// Adds the sentence `require` after those of its kind at the top of the file.
    fn at_top(&self, require: &str) -> Fix {
        let scope = Scope::new();
        let is_header = |span: &Span| {
            let sentence = Sentence::read(&scope, self.source, *span);
            span.end <= self.error.span.start
                && sentence.is_ok_and(|it| it.verb == Verb::Require || unsets_prelude(&it, &scope))
        };
        let line_end = self.text.line_end();
        match sentences(self.source).flatten().take_while(is_header).last() {
            Some(last) => insert(last.end, format!("{line_end}{require}")),
            None => insert(0, format!("{require}{line_end}")),
        }
    }

    fn other_name(&self, hint: &str) -> Option<Fix> {
        if let Some(meant) = between(hint, "did you mean \"", "\"?") {
            let is_quoted = self.marked().starts_with('"');
            return Some(replace(
                self.error.span,
                &if is_quoted { format!("\"{meant}\"") } else { meant.into() },
            ));
        } else if let Some(tactic) = between(hint, "`", "` takes this step") {
            let first = words(&Scope::new(), self.source, self.error.span).first()?.ident;
            return first.name.as_str().starts_with("wp_").then(|| replace(first.span, tactic));
        }
        let plain = || between(hint, "use `", "`").or_else(|| between(hint, "write `", "`"));
        let is_word = |code: &&str| code.chars().all(|c| c.is_alphanumeric() || c == '_');
        let is_about_word = matches!(self.error.kind, Kind::Name | Kind::Syntax);
        let guess = between(hint, "did you mean `", "`?").filter(|guess| !guess.contains(' '));
        let meant = guess.or_else(|| plain().filter(is_word).filter(|_| is_about_word))?;
        Some(replace(self.first_bytes(self.marked().trim_end_matches('.').len()), meant))
    }

    fn punctuation(&self, hint: &str) -> Option<Fix> {
        if hint == "end it with `.`" {
            return Some(insert(self.error.span.end, ".".into()));
        } else if let Some(next) =
            between(hint, "a `.` ends a sentence only if a blank follows: write `. ", "`")
        {
            let dot = self.error.span.start
                + self.source[self.error.span.start..].find(&format!(".{next}"))?;
            return Some(Fix {
                title: "Add a blank after `.`".into(),
                ..insert(dot + 1, " ".into())
            });
        }
        let next = between(hint, "end the sentence before `", "` with `.`")?;
        let all = words(&Scope::new(), self.source, self.sentence()?);
        let named =
            || all.iter().skip(1).map(|word| word.ident).filter(|it| it.name.as_str() == next);
        let word =
            named().find(|it| it.span.start >= self.error.span.start).or_else(|| named().next())?;
        Some(insert(self.source[..word.span.start].trim_end().len(), ".".into()))
    }

    fn other_sentence(&self, hint: &str) -> Option<Fix> {
        if let Some(end) = between(hint, "add `", "`").filter(|code| code.starts_with("End ")) {
            let gap = if self.source.ends_with('\n') { "" } else { self.text.line_end() };
            return Some(insert(self.source.len(), format!("{gap}{end}{}", self.text.line_end())));
        }
        let code = quoted(hint).filter(|_| hint.starts_with("write `"))?;
        let is_sentence = code.starts_with("End ") || code == "Show.";
        is_sentence.then(|| Some(replace(self.sentence()?, code)))?
    }

    /// A term of the wrong type is put inside what converts it.
    fn conversion(&self, hint: &str) -> Option<Fix> {
        let term = self.marked();
        if hint.starts_with("a proposition `φ` is the assertion") {
            return Some(replace(self.error.span, &format!("⌜{term}⌝")));
        }
        let function = between(hint, "convert it with `", "`")?;
        let is_atom = !term.contains(|c: char| !c.is_alphanumeric() && !"_'.".contains(c));
        let operand = if is_atom { term.to_owned() } else { format!("({term})") };
        Some(replace(self.error.span, &format!("({function} {operand})")))
    }

    /// A character that only looks like the right one, or a backslash and the name of a symbol.
    fn other_symbol(&self, hint: &str) -> Option<Fix> {
        let rest = &self.source[self.error.span.start..];
        let symbol = quoted(hint)?;
        if hint.contains("it is an editor that completes") {
            let escape = hint.split('`').nth(3).filter(|escape| rest.starts_with(escape))?;
            return Some(replace(self.first_bytes(escape.len()), symbol));
        }
        let wrong =
            rest.chars().next().filter(|c| !c.is_ascii() && self.error.kind == Kind::Syntax)?;
        // Where a hint has several symbols, they must be two spellings of one.
        let is_only_one = hint.matches('`').count() == 2 || hint.contains("`, or `");
        let is_symbol = symbol.chars().count() <= 2 && !symbol.starts_with(wrong);
        (is_only_one && is_symbol && !hint.contains(';') && !hint.contains("quotes"))
            .then(|| replace(self.first_bytes(wrong.len_utf8()), symbol))
    }
}
