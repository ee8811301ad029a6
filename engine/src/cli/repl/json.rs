//! `irisrs repl --json`: one request on each line, one reply to each, and every state by number.

use std::io::{BufRead, Read, stdin};
use std::path::{Path, PathBuf};

use irisrs_kernel::Name;
use irisrs_syntax::{Span, sentences};
use serde_json::{Map, Value, json};

use crate::cli::output::{Reporter, complain, is_closed, say};
use crate::cli::{Status, check, within_memory};
use crate::diagnostic::{Diagnostic, Kind};
use crate::module::Imports;
use crate::project::{MAX_SIZE, Project, read};
use crate::script::Header;
use crate::session::{Bookmark, Session};
use crate::source::{Source, decode};

const REPORTER: Reporter = Reporter { json: true, allow_admitted: true };

const FORM: &str =
    r#"a request is an object with `run`, a string, or `state`, a number, or both, and any `id`"#;

struct Driver {
    project: Project,
    /// The file whose place among the folders the session has.
    path: PathBuf,
    states: Vec<Bookmark>,
    current: usize,
    /// The state whose number is `current`.
    session: Session,
    /// The worst outcome of any request.
    status: Status,
}

/// Runs `file`, if there is one, and then the requests on the standard input.
pub(super) fn run(project: Project, file: Option<&Path>) -> Status {
    let text = match file.map(read).transpose() {
        Ok(text) => text.unwrap_or_default(),
        Err(error) => {
            complain(error);
            return Status::WrongCall;
        }
    };
    let path = file.unwrap_or(Path::new("Top.irisrs")).to_owned();
    let start = if Header::of(&text).wants_prelude { "" } else { "Unset Prelude." };
    let (imports, outcome) = project.imports(&path, start, &|_| {});
    if outcome.unreadable_import {
        return check::report(&outcome, REPORTER, false).status;
    }
    let prelude = imports.prelude.and_then(Result::ok);
    let session = Session::start(&project.identity(&path), prelude.as_ref());
    let states = vec![session.bookmark()];
    let mut driver = Driver { project, path, states, current: 0, session, status: Status::Holds };
    if let Some(file) = file {
        say(within_memory(|| driver.reply(&Source::new(file.display().to_string(), text))));
    }
    while !is_closed() {
        let mut line = Vec::new();
        match stdin().lock().take(MAX_SIZE + 1).read_until(b'\n', &mut line) {
            Ok(0) => break,
            Err(error) => {
                complain(format!("cannot read the input: {error}"));
                return Status::WrongCall;
            }
            Ok(length) if length as u64 > MAX_SIZE => {
                stdin().lock().skip_until(b'\n').ok();
                say(driver.refuse(Kind::Limit, &format!("a line is over {} MiB", MAX_SIZE >> 20)));
            }
            Ok(_) if line.trim_ascii().is_empty() => {}
            Ok(_) => {
                let text = decode(&line).unwrap_or_else(|_| String::from_utf8_lossy(&line).into());
                say(within_memory(|| driver.request(&text)));
            }
        }
    }
    driver.status
}

impl Driver {
    /// A line that does not begin as a JSON object is itself the text to run.
    fn request(&mut self, line: &str) -> Value {
        let inside = line.trim_start().strip_prefix('{');
        if !inside.is_some_and(|inside| inside.trim_start().starts_with(['"', '}'])) {
            return self.reply(&Source::new("<input>", line));
        }
        let request: Map<String, Value> = match serde_json::from_str(line) {
            Ok(request) => request,
            Err(error) => {
                return self.refuse(Kind::Syntax, &format!("the request is not JSON: {error}"));
            }
        };
        let state = request.get("state").map_or(Some(self.current as u64), Value::as_u64);
        let text = request.get("run").map_or(Some(""), Value::as_str);
        let is_known = request.keys().all(|key| ["run", "state", "id"].contains(&key.as_str()));
        let mut reply = match state.zip(text).filter(|_| is_known) {
            None => self.refuse(Kind::Syntax, FORM),
            Some((state, _)) if state >= self.states.len() as u64 => {
                self.refuse(Kind::Name, &format!("there is no state {state}"))
            }
            Some((state, text)) => match self.go_to(state as usize) {
                Ok(()) => self.reply(&Source::new("<input>", text)),
                Err(error) => self.refuse(error.kind, &error.message),
            },
        };
        request.get("id").into_iter().for_each(|id| reply["id"] = id.clone());
        reply
    }

    /// A state that is asked for may well be asked for again, so it is kept whole.
    fn go_to(&mut self, state: usize) -> Result<(), Diagnostic> {
        if state != self.current {
            (self.session, self.current) = (self.states[state].restore()?, state);
            self.states[state] = self.session.clone().into();
        }
        Ok(())
    }

    /// Runs the sentences of `source` up to the first that fails. Each gives a new state.
    fn reply(&mut self, source: &Source) -> Value {
        let mut said = Vec::new();
        for span in sentences(source.text()) {
            let result = span.map_err(Diagnostic::from).and_then(|span| {
                let imports = self.imports(&source.text()[span.start..span.end], span)?;
                self.session.run(source.text(), span, &imports)
            });
            match result {
                Ok(more) => said.extend(more),
                Err(error) => {
                    said.push(error);
                    break;
                }
            }
            self.current = self.states.len();
            self.states.push(self.session.bookmark());
        }
        self.describe(source, &said)
    }

    /// What `sentence`, which stands at `span`, requires. An error there is one of the sentence.
    fn imports(&self, sentence: &str, span: Span) -> Result<Imports, Diagnostic> {
        if Header::of(sentence).requires.is_empty() {
            return Ok(Imports::default());
        }
        let (imports, outcome) = self.project.imports(&self.path, sentence, &|_| {});
        outcome.first_error(span).map_or(Ok(imports), Err)
    }

    fn refuse(&mut self, kind: Kind, message: &str) -> Value {
        self.describe(
            &Source::new("<input>", ""),
            &[Diagnostic::new(kind, Span::default(), message)],
        )
    }

    fn describe(&mut self, source: &Source, said: &[Diagnostic]) -> Value {
        let error = said.iter().find(|diagnostic| diagnostic.kind.is_error());
        self.status = self.status.max(error.map_or(Status::Holds, |error| Status::of(error.kind)));
        let session = &self.session;
        json!({
            "ok": error.is_none(), "state": self.current,
            "proving": session.proving().map(Name::base), "goals": session.goals(),
            "diagnostics": said.iter().map(|d| REPORTER.object(source, d)).collect::<Vec<_>>(),
        })
    }
}
