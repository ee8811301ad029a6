//! Writes to the standard streams, and turns diagnostics into text or JSON.
//!
//! A pipe whose reader has left is no error: the command goes on, and ends with its verdict. Any
//! other failed write is reported, and [`has_failed`] then overrules the verdict.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write, stderr, stdout};
use std::sync::atomic::{AtomicBool, Ordering};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use crate::diagnostic::{Diagnostic, Kind};
use crate::project::Reason;
use crate::source::Source;

/// The most lines of a goal that a message shows.
const MAX_GOAL_LINES: usize = 120;

/// The most bytes of a span that a message marks.
const MAX_MARKED: usize = 400;

/// Whether any write has failed, and whether one has for another reason than a closed pipe.
static CLOSED: AtomicBool = AtomicBool::new(false);
static FAILED: AtomicBool = AtomicBool::new(false);

/// Has a write past the cap on the size of files fail like any other. The system would rather kill
/// the process. It holds for this thread and for those that it starts.
pub(super) fn survive_size_cap() {
    #[cfg(unix)]
    nix::sys::signal::SigSet::from(nix::sys::signal::SIGXFSZ).thread_block().ok();
}

/// Writes a line to the standard output.
pub(super) fn say(text: impl Display) {
    let line = inert(&format!("{text}\n"));
    account_for(write(stdout().lock(), &line));
}

/// `Stdout` hides the error of a stream that is not open for writing, so this goes past it.
#[cfg(unix)]
fn write(stream: impl std::os::fd::AsFd, text: &str) -> io::Result<()> {
    std::fs::File::from(stream.as_fd().try_clone_to_owned()?).write_all(text.as_bytes())
}

#[cfg(not(unix))]
fn write(mut stream: impl Write, text: &str) -> io::Result<()> {
    stream.write_all(text.as_bytes()).and_then(|()| stream.flush())
}

/// Takes note of how a write to a standard stream has ended. Only the first failure is reported.
pub(super) fn account_for(written: io::Result<()>) {
    let Err(error) = written else { return };
    CLOSED.store(true, Ordering::Relaxed);
    if error.kind() != ErrorKind::BrokenPipe && !FAILED.swap(true, Ordering::Relaxed) {
        complain(format!("cannot write the output: {}", Reason::from(error)));
    }
}

/// `text` without the characters by which a script's string could hide or reorder what a terminal
/// shows. They are escaped as in JSON, whose meaning thus stays.
fn inert(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if reorders || (c.is_control() && !matches!(c, '\n' | '\t')) {
            shown += &format!("\\u{:04x}", u32::from(c));
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Writes a line to the standard error.
pub(super) fn note(text: impl Display) {
    account_for(write(stderr().lock(), &format!("{text}\n")));
}

/// Whether something could not be written. A command that has no end of its own then stops.
pub(super) fn is_closed() -> bool {
    CLOSED.load(Ordering::Relaxed)
}

/// Whether some output is lost that its reader still wanted.
pub(super) fn has_failed() -> bool {
    FAILED.load(Ordering::Relaxed)
}

/// Empties the terminal, if there is one, so that what it shows next is all that counts.
pub(super) fn clear_screen() {
    if is_capable_terminal() {
        stderr().write_all(b"\x1b[H\x1b[2J").ok();
    }
}

/// Writes an error that belongs to no place in a script.
pub(super) fn complain(message: impl Display) {
    note(renderer().render(&[Group::with_title(Level::ERROR.primary_title(message.to_string()))]));
}

/// `1 file`, `2 files`.
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// How diagnostics are written.
#[derive(Clone, Copy)]
pub(super) struct Reporter {
    pub json: bool,
    /// Whether axioms and admitted lemmas are only warnings.
    pub allow_admitted: bool,
}

impl Reporter {
    /// Writes an answer or JSON to the standard output, and anything else to the standard error.
    pub(super) fn report(self, source: &Source, diagnostic: &Diagnostic) {
        match diagnostic.kind {
            _ if self.json => say(self.object(source, diagnostic)),
            Kind::Answer if !diagnostic.is_warning() => say(&diagnostic.message),
            _ => note(self.text(source, diagnostic)),
        }
    }

    /// Whether a diagnostic of this kind fails the command.
    pub(super) fn is_error(self, kind: Kind) -> bool {
        kind.is_error() || (kind == Kind::Admitted && !self.allow_admitted)
    }

    pub(super) fn object(self, source: &Source, diagnostic: &Diagnostic) -> Value {
        let Diagnostic { kind, span, message, goal, note, hint } = diagnostic;
        let ((line, column), end) = (source.position(span.start), source.position(span.end));
        let severity = match kind {
            Kind::Answer if !diagnostic.is_warning() => "info",
            _ if self.is_error(*kind) => "error",
            _ => "warning",
        };
        let mut object = json!({
            "file": source.name(), "line": line, "column": column,
            "end_line": end.0, "end_column": end.1,
            "severity": severity, "message": message,
        });
        let kind =
            Some(diagnostic.reported_kind()).filter(|kind| *kind != Kind::Answer).map(Kind::name);
        let details = [("goal", goal), ("note", note), ("hint", hint)]
            .map(|(key, text)| (key, text.as_deref()));
        for (key, value) in [("kind", kind)].into_iter().chain(details) {
            if let Some(value) = value {
                object[key] = value.into();
            }
        }
        object
    }

    fn text(self, source: &Source, diagnostic: &Diagnostic) -> String {
        let Diagnostic { kind, span, message, goal, note, hint } = diagnostic;
        let text = source.text();
        let start = text.floor_char_boundary(span.start);
        let end = text.floor_char_boundary(span.end.clamp(start, start + MAX_MARKED));
        let first = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let last = text[end..].find('\n').map_or(text.len(), |at| end + at);
        let snippet = Snippet::source(&text[first..last])
            .line_start(source.position(start).0)
            .path(source.name())
            .annotation(AnnotationKind::Primary.span(start - first..end - first));

        let level = if self.is_error(*kind) { Level::ERROR } else { Level::WARNING };
        let goal =
            goal.as_deref().map(|goal| Level::NOTE.with_name("goal").message(abridged(goal)));
        let note = note.as_deref().map(|note| Level::NOTE.message(note));
        let hint = hint.as_deref().map(|hint| Level::HELP.message(hint));
        let title = level.primary_title(message).id(diagnostic.reported_kind().name());
        renderer().render(&[title.element(snippet).elements(goal).elements(note).elements(hint)])
            + "\n"
    }
}

/// `goal` without its middle, if it is very long.
fn abridged(goal: &str) -> String {
    let mut lines: Vec<&str> = goal.lines().collect();
    let gap = format!("… {} more lines …", lines.len().saturating_sub(MAX_GOAL_LINES));
    if lines.len() > MAX_GOAL_LINES {
        lines.splice(MAX_GOAL_LINES / 2..lines.len() - MAX_GOAL_LINES / 2, [gap.as_str()]);
    }
    lines.join("\n")
}

fn renderer() -> Renderer {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    if is_capable_terminal() && !refused { Renderer::styled() } else { Renderer::plain() }
}

fn is_capable_terminal() -> bool {
    stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}
