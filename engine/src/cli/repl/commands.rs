//! The commands of the REPL itself, which begin with a colon.

use std::io::ErrorKind;
use std::path::Path;

use super::Repl;
use crate::cli::output::{complain, say};
use crate::cli::{Status, files};

/// The names of the commands.
pub(super) const NAMES: &[&str] =
    &[":back", ":goto", ":help", ":next", ":quit", ":run", ":save", ":script", ":skip", ":tactics"];

const HELP: &str = "\
Type the sentences of a script. Each ends with a dot, and may take several lines.

  Lemma swap (P Q : iProp) : P ** Q |- Q ** P.
  iIntros \"[HP HQ]\". iFrame.
  Qed.

  Undo. Undo 3.       take back sentences        Show.           show the goals
  Check t.            the type or statement      Print x.        the definition
  Search c \"text\".    find lemmas                Compute t.      evaluate

  :script             show the accepted sentences
  :save FILE          write them to a new file; :save! FILE replaces one
  :tactics            list the tactics; :help TACTIC tells of one
  :quit               leave, as Ctrl-D does

With a file:
  :next [N], Enter    run its next sentences     :back [N]       take back sentences
  :goto LINE          go to the end of a line    :run            run to the end
  :skip               pass over a sentence

Tab completes a name. Ctrl-C stops a tactic and keeps the proof.";

/// The command on `line`, without its colon, if it holds one.
pub(super) fn recognise(line: &str) -> Option<&str> {
    match line.trim() {
        "help" | "help." | "Help." | "?" => Some("help"),
        "quit" | "exit" | "Quit." => Some("quit"),
        line => line.strip_prefix(':'),
    }
}

impl Repl {
    pub(super) fn command(&mut self, command: &str) {
        let (name, argument) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        let status = self.obey(name, argument.trim()).unwrap_or_else(|problem| {
            complain(problem);
            Status::Fails
        });
        self.status = self.status.max(status);
    }

    fn obey(&mut self, name: &str, argument: &str) -> Result<Status, String> {
        let number = || argument.parse().map_err(|_| format!("`:{name}` takes a number"));
        let times = || if argument.is_empty() { Ok(1) } else { number() };
        match name {
            "help" | "h" | "?" if argument.is_empty() => say(HELP),
            "help" | "h" | "?" | "tactics" => tactics(argument)?,
            "quit" | "q" => self.done = true,
            "script" => say(self.history.script().trim_end()),
            "save" | "save!" => return self.save(argument, name == "save!"),
            "back" | "b" => self.history.back(times()?).map(|()| self.show_place())?,
            "next" | "n" | "run" | "goto" | "skip" if !self.history.has_file() => {
                return Err(format!("`:{name}` needs a file: start with `irisrs repl FILE`"));
            }
            "next" | "n" => return Ok(self.advance(times()?, usize::MAX, true)),
            "run" => return Ok(self.advance(usize::MAX, usize::MAX, false)),
            "goto" => {
                let line = number()?;
                self.history.back(self.history.distance_to(line))?;
                return Ok(self.advance(usize::MAX, line, false));
            }
            "skip" if self.history.skip() => self.show_place(),
            "skip" => return Err("the file has no more sentences".into()),
            _ => return Err(format!("unknown command `:{name}`; see :help")),
        }
        Ok(Status::Holds)
    }

    /// Runs up to `count` sentences of the file, as far as `last_line` or the first error.
    fn advance(&mut self, count: usize, last_line: usize, echo: bool) -> Status {
        for _ in 0..count {
            match self.history.next(last_line, echo) {
                Some(Status::Holds) => {}
                Some(status) => return status,
                None if last_line == usize::MAX => {
                    say("End of the file.");
                    break;
                }
                None => break,
            }
        }
        if last_line == usize::MAX {
            self.history.show_goals()
        } else {
            self.show_place()
        }
        Status::Holds
    }

    fn show_place(&mut self) {
        match self.history.line() {
            _ if !self.history.has_file() => {}
            0 => say("At the start of the file."),
            line => say(format!("At line {line}.")),
        }
        self.history.show_goals();
    }

    fn save(&self, path: &str, replace: bool) -> Result<Status, String> {
        if path.is_empty() {
            return Err("`:save` takes the name of a file".into());
        }
        let write = if replace { files::replace } else { files::create };
        match write(Path::new(path), &self.history.script()) {
            Ok(()) => {
                say(format!("Saved {path}."));
                Ok(Status::Holds)
            }
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                Err(format!("{path} exists; `:save! {path}` replaces it"))
            }
            Err(error) => {
                complain(format!("cannot write {path}: {error}"));
                Ok(Status::WrongCall)
            }
        }
    }
}

/// Tells of the tactic called `wanted`, or of all if that is empty.
fn tactics(wanted: &str) -> Result<(), String> {
    let all = irisrs_tactics::tactic_names();
    let chosen: Vec<_> =
        all.iter().filter(|(name, _)| wanted.is_empty() || *name == wanted).collect();
    chosen.iter().for_each(|(name, help)| say(format!("  {name:<16} {help}")));
    if chosen.is_empty() { Err(format!("unknown tactic `{wanted}`; see :tactics")) } else { Ok(()) }
}
