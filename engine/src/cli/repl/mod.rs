//! `irisrs repl`: reads sentences from a terminal or a pipe, and shows the goals after each.

mod commands;
mod editor;
mod history;
mod json;

use std::io::{BufRead, IsTerminal, Read, stdin};
use std::path::PathBuf;

use clap::Args;
use irisrs_kernel::budget;
use irisrs_syntax::{Span, sentences};

use super::output::{complain, note, say};
use super::{Caching, Status, within_memory};
use crate::project::MAX_SIZE;
use crate::session::is_interrupted;
use crate::source::{Source, decode};
use editor::{Editor, Input};
use history::History;

const GARBLED: &str = "this line has a byte that is not UTF-8, so it is dropped, and all before \
                       it stays; set the terminal to UTF-8, or type ASCII such as `**` and `|-`";

#[derive(Args)]
pub(super) struct Options {
    #[command(flatten)]
    caching: Caching,
    /// Read a request on each line, and reply to each with a JSON object
    #[arg(long)]
    json: bool,
    /// A script to step through
    file: Option<PathBuf>,
}

/// A conversation.
struct Repl {
    history: History,
    /// All that has been typed or piped in.
    input: Source,
    /// The offset in `input` of what has not been run.
    unread: usize,
    /// The worst outcome of any sentence or command.
    status: Status,
    /// Whether `:quit` has been given.
    done: bool,
}

pub(super) fn run(options: &Options) -> Status {
    if options.json {
        return json::run(options.caching.project(&[]), options.file.as_deref());
    }
    let history = match History::new(options.caching.project(&[]), options.file.as_deref()) {
        Ok(history) => history,
        Err(status) => return status,
    };
    let input = Source::new("<input>", "");
    let mut repl = Repl { history, input, unread: 0, status: Status::Holds, done: false };
    match stdin().is_terminal().then(Editor::new).flatten() {
        Some(editor) => repl.converse(editor),
        None => within_memory(|| repl.read_pipe()),
    }
}

impl Repl {
    fn converse(&mut self, mut editor: Editor) -> Status {
        ctrlc::set_handler(|| budget::interrupt(true)).ok();
        say(format!("irisrs {}. Type :help for help.", env!("CARGO_PKG_VERSION")));
        self.history.announce_file();
        while !self.done {
            self.history.set_width(editor.width());
            let continued = self.unread < self.input.text().len();
            let input = editor.read(self.history.session(), continued);
            budget::interrupt(false);
            match input {
                Input::Line(line) if line.is_empty() && !continued && self.history.has_file() => {
                    within_memory(|| self.accept(":next\n"));
                }
                Input::Line(line) => within_memory(|| self.accept(&(line + "\n"))),
                Input::Cancel => self.unread = self.input.text().len(),
                Input::Garbled => complain(GARBLED),
                Input::End => break,
                Input::Broken(error) => {
                    complain(format!("cannot use the terminal: {error}"));
                    return Status::WrongCall;
                }
            }
        }
        Status::Holds
    }

    fn read_pipe(&mut self) -> Status {
        let mut pipe = stdin().lock().take(MAX_SIZE);
        while !self.done {
            let mut bytes = Vec::new();
            let mut read = pipe.read_until(b'\n', &mut bytes);
            // UTF-16 cannot be cut at a byte, so it is read whole.
            if self.input.text().is_empty() && bytes.contains(&0) {
                read = read.and_then(|_| pipe.read_to_end(&mut bytes));
            }
            let text = read.map_err(|error| error.to_string());
            match text.and_then(|_| decode(&bytes).map_err(|error| error.to_string())) {
                Ok(_) if pipe.limit() == 0 => {
                    complain(format!("the input is over the limit of {} MiB", MAX_SIZE >> 20));
                    return self.status.max(Status::Undecided);
                }
                Ok(_) if bytes.is_empty() => break,
                Ok(text) => text.split_inclusive('\n').for_each(|line| self.accept(line)),
                Err(reason) => {
                    complain(format!("cannot read the input: {reason}"));
                    return Status::WrongCall;
                }
            }
        }
        if let Some(Err(mut error)) = sentences(&self.input.text()[self.unread..]).next() {
            error.span = self.unread_span(error.span);
            self.status = self.status.max(history::report(&self.input, &error.into()));
        }
        if let Some(name) = self.history.session().proving() {
            note(format!("The proof of `{}` is still open.", name.base()));
        }
        self.status
    }

    /// Takes one line: a command of the REPL, or more text, whose complete sentences it runs.
    fn accept(&mut self, line: &str) {
        let continued = self.unread < self.input.text().len();
        self.input.append(line);
        if self.done || (continued && !line.contains('.') && !line.contains("*)")) {
            return;
        }
        if let Some(command) = commands::recognise(line).filter(|_| !continued) {
            self.unread = self.input.text().len();
            return self.command(command);
        }
        while let Some(sentence) = sentences(&self.input.text()[self.unread..]).next() {
            let Ok(span) = sentence.map(|span| self.unread_span(span)) else { return };
            self.unread = span.end;
            let status = self.history.run(&self.input, span);
            self.status = self.status.max(status);
            if status != Status::Holds && (self.history.is_interactive() || is_interrupted()) {
                // Only the cap on memory interrupts piped input, and the rest would fare no better.
                self.done = !self.history.is_interactive();
                break;
            }
        }
        self.unread = self.input.text().len();
    }

    /// Turns a span of the unread text into one of the whole input.
    fn unread_span(&self, span: Span) -> Span {
        Span::new(self.unread + span.start, self.unread + span.end)
    }
}
