//! Line editing on a terminal, with history and completion.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Helper};

use super::commands;
use crate::project::history_file;
use crate::session::Session;
use crate::source::decode;

/// Reads lines from the terminal.
pub(super) struct Editor {
    lines: rustyline::Editor<Names, FileHistory>,
    /// The file that keeps the typed lines between runs.
    history: Option<PathBuf>,
}

/// What the user did at the prompt.
pub(super) enum Input {
    Line(String),
    /// Ctrl-C, which drops the unfinished sentence.
    Cancel,
    /// A line with a byte that is not UTF-8, which the line editor cannot hold.
    Garbled,
    End,
    /// The terminal can no longer be read or written.
    Broken(ReadlineError),
}

impl Editor {
    pub(super) fn new() -> Option<Editor> {
        let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
        let config = config.max_history_size(1000).ok()?.build();
        let mut lines = rustyline::Editor::with_config(config).ok()?;
        let history = history_file();
        if let Some(file) = &history
            && lines.load_history(file).is_err()
            && recode(file).is_some()
        {
            lines.clear_history().and_then(|()| lines.load_history(file)).ok();
        }
        Some(Editor { lines, history })
    }

    pub(super) fn width(&mut self) -> usize {
        self.lines.dimensions().map_or(80, |(columns, _)| usize::from(columns).clamp(20, 120))
    }

    /// Prompts for a line, which goes on with an unfinished sentence if `continued`.
    pub(super) fn read(&mut self, session: &Session, continued: bool) -> Input {
        let name = session.proving().map_or("irisrs", |name| name.base());
        let prompt = match continued {
            true => format!("{:>width$} ", "…", width = name.chars().count() + 1),
            false => format!("{name}> "),
        };
        self.lines.set_helper(Some(Names(session.clone())));
        let line = self.lines.readline(&prompt);
        self.history.iter().for_each(|file| _ = self.lines.append_history(file));
        match line {
            Ok(line) => Input::Line(line),
            Err(ReadlineError::Interrupted) => Input::Cancel,
            Err(ReadlineError::Eof) => Input::End,
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                Input::Garbled
            }
            Err(error) => Input::Broken(error),
        }
    }
}

/// Saves the history as UTF-8. One other byte would keep it from being read or added to.
fn recode(history: &Path) -> Option<()> {
    let bytes = fs::read(history).ok().filter(|bytes| str::from_utf8(bytes).is_err())?;
    fs::write(history, decode(&bytes).ok()?).ok()
}

/// Completes the names that a session knows.
struct Names(Session);

impl Names {
    /// Where the word that ends `line` begins, and the names that it may become.
    fn completions(&self, line: &str) -> (usize, Vec<String>) {
        let in_word = |c: char| c.is_alphanumeric() || "_'.".contains(c);
        let start = if line.starts_with(':') && !line.contains(' ') {
            0
        } else {
            line.trim_end_matches(in_word).len()
        };
        let word = &line[start..];
        if word.starts_with(':') {
            let fitting = commands::NAMES.iter().filter(|name| name.starts_with(word));
            return (start, fitting.map(|name| (*name).to_owned()).collect());
        }
        (
            start,
            self.0.completions(&line[..start], word).into_iter().map(|(name, _)| name).collect(),
        )
    }
}

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.completions(&line[..at]))
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Highlighter for Names {}

impl Validator for Names {}

impl Helper for Names {}

#[cfg(test)]
mod tests {
    use irisrs_kernel::Name;

    use super::*;

    #[test]
    fn commands_tactics_and_facts_are_completed() {
        let names = Names(Session::new(Name::new("Top"), None));
        assert_eq!(names.completions("Coroll"), (0, vec!["Corollary".into()]));
        assert_eq!(names.completions("split. reflexiv"), (7, vec!["reflexivity".into()]));
        assert_eq!(names.completions("apply (Z.add_com"), (7, vec!["Z.add_comm".into()]));
        assert_eq!(names.completions(":sa"), (0, vec![":save".into()]));
    }
}
