//! The sentences that the REPL has accepted, each with the state before it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use irisrs_syntax::{Span, sentences};

use crate::cli::output::{Reporter, complain, count, say};
use crate::cli::{Status, check, progress};
use crate::command::Verb;
use crate::diagnostic::{Diagnostic, Kind};
use crate::header::unsets_prelude;
use crate::module::Imports;
use crate::project::{Project, read};
use crate::script::Header;
use crate::sentence::Sentence;
use crate::session::{Bookmark, Session, is_interrupted};
use crate::source::Source;

const REPORTER: Reporter = Reporter { json: false, allow_admitted: true };

/// The state of the REPL, and the way back to each earlier one.
pub(super) struct History {
    project: Project,
    /// The file whose place among the folders the session has, whether it exists or not.
    path: PathBuf,
    /// The file that is stepped through.
    file: Option<Arc<Source>>,
    session: Session,
    /// The offset in the file after the last sentence taken from it.
    offset: usize,
    steps: Vec<Step>,
    /// The width of the terminal, if there is one.
    width: Option<usize>,
}

/// An accepted sentence.
struct Step {
    /// Its text, after what sets it apart from the sentence before.
    text: String,
    before: Bookmark,
    /// The offset in the file before it.
    offset: usize,
}

/// Reports `diagnostic`, and gives the status that it leads to.
pub(super) fn report(source: &Source, diagnostic: &Diagnostic) -> Status {
    REPORTER.report(source, diagnostic);
    if diagnostic.kind.is_error() { Status::of(diagnostic.kind) } else { Status::Holds }
}

impl History {
    /// The state before the first sentence, with the prelude loaded. A failure has been reported.
    pub(super) fn new(project: Project, file: Option<&Path>) -> Result<History, Status> {
        let load = |path: &Path| Ok(Arc::new(Source::new(path.display().to_string(), read(path)?)));
        let source = file.map(load).transpose().map_err(|error: crate::project::Unreadable| {
            complain(error);
            Status::WrongCall
        })?;
        let path = file.unwrap_or(Path::new("Top.irisrs")).to_owned();
        let identity = project.identity(&path);
        let session = Session::start(&identity, None);
        let steps = Vec::new();
        let mut history =
            History { project, path, file: source, session, offset: 0, steps, width: None };
        let wants_prelude =
            history.file.as_ref().is_none_or(|file| Header::of(file.text()).wants_prelude);
        let (imports, status) = history.imports("", wants_prelude);
        if status == Status::WrongCall {
            return Err(status);
        }
        history.session = Session::start(&identity, imports.prelude.and_then(Result::ok).as_ref());
        Ok(history)
    }

    pub(super) fn session(&self) -> &Session {
        &self.session
    }

    pub(super) fn set_width(&mut self, width: usize) {
        self.width = Some(width);
    }

    pub(super) fn is_interactive(&self) -> bool {
        self.width.is_some()
    }

    pub(super) fn has_file(&self) -> bool {
        self.file.is_some()
    }

    pub(super) fn announce_file(&self) {
        if let Some(file) = &self.file {
            let size = count(sentences(file.text()).count(), "sentence");
            say(format!(
                "{} has {size}. Enter runs the next one, :back takes it back.",
                file.name()
            ));
        }
    }

    /// The accepted sentences as a script, with the comments of those from the file.
    pub(super) fn script(&self) -> String {
        self.steps.iter().map(|step| step.text.as_str()).collect::<String>().trim_start().to_owned()
            + "\n"
    }

    /// Runs a sentence that was typed, and shows what it leads to.
    pub(super) fn run(&mut self, source: &Source, span: Span) -> Status {
        let sentence = Sentence::read(self.session().scope(), source.text(), span).ok();
        let sentence = sentence.filter(|sentence| sentence.fails == 0);
        if let Some(sentence) = sentence.filter(|sentence| sentence.verb == Verb::Undo) {
            return self.undo(source, &sentence);
        }
        if sentence.is_some_and(|s| unsets_prelude(&s, self.session().scope()))
            && self.steps.is_empty()
        {
            self.session = Session::start(&self.project.identity(&self.path), None);
        }
        let verb = sentence.map(|sentence| sentence.verb);
        let separator = match verb {
            _ if !self.session().in_proof() => "\n\n",
            Some(Verb::Proof | Verb::Qed | Verb::Admitted | Verb::Abort) => "\n",
            _ => "\n  ",
        };
        let kept = (verb != Some(Verb::Query)).then_some(separator);
        let (was_proving, status) = (self.session().proving(), self.execute(source, span, kept));
        match (verb, was_proving) {
            _ if status != Status::Holds => {}
            (Some(Verb::Qed), Some(name)) => say(format!("{} is proved.", name.base())),
            (Some(Verb::Query), _) => {}
            _ => self.show_goals(),
        }
        status
    }

    /// Runs the next sentence of the file if it begins on or before `last_line`. With `echo`, it
    /// is shown first.
    pub(super) fn next(&mut self, last_line: usize, echo: bool) -> Option<Status> {
        let (file, offset) = (Arc::clone(self.file.as_ref()?), self.offset);
        let shift = |span: Span| Span::new(offset + span.start, offset + span.end);
        let span = match sentences(&file.text()[offset..]).next()? {
            Ok(span) => shift(span),
            Err(error) => {
                let span = shift(error.span);
                return Some(report(&file, &Diagnostic { span, ..error.into() }));
            }
        };
        let line = Some(file.position(span.start).0).filter(|line| *line <= last_line)?;
        if echo {
            say(format!(
                "{line:>4} | {}",
                file.text()[span.start..span.end].replace('\n', "\n     | ")
            ));
        }
        let gap = Some(&file.text()[offset..span.start]).filter(|gap| !gap.is_empty());
        let status = self.execute(&file, span, Some(gap.unwrap_or(" ")));
        if status == Status::Holds {
            self.offset = span.end;
        }
        Some(status)
    }

    /// Passes over the next sentence of the file, and tells whether there was one.
    pub(super) fn skip(&mut self) -> bool {
        let rest = self.file.as_ref().map_or("", |file| &file.text()[self.offset..]);
        let Some(Ok(span)) = sentences(rest).next() else { return false };
        self.steps.push(Step {
            text: String::new(),
            before: self.session.bookmark(),
            offset: self.offset,
        });
        self.offset += span.end;
        true
    }

    /// The line on which the last sentence taken from the file ends.
    pub(super) fn line(&self) -> usize {
        self.line_at(self.offset)
    }

    fn line_at(&self, offset: usize) -> usize {
        self.file.as_ref().filter(|_| offset > 0).map_or(0, |file| file.position(offset).0)
    }

    /// How many sentences must be taken back to stand on or before `line`.
    pub(super) fn distance_to(&self, line: usize) -> usize {
        let offsets = self.steps.iter().map(|step| step.offset).chain([self.offset]);
        offsets.rev().take_while(|&offset| self.line_at(offset) > line).count()
    }

    /// Takes back the last `number` sentences, or says why it cannot.
    pub(super) fn back(&mut self, number: usize) -> Result<(), String> {
        let too_many = || format!("only {} can be undone", count(self.steps.len(), "sentence"));
        let kept = self.steps.len().checked_sub(number).ok_or_else(too_many)?;
        if let Some(step) = self.steps.get(kept) {
            self.session = step.before.restore().map_err(|error| error.message)?;
            self.offset = step.offset;
        }
        self.steps.truncate(kept);
        Ok(())
    }

    pub(super) fn show_goals(&mut self) {
        self.width.into_iter().for_each(|width| self.session.set_interactive(width));
        self.session().goals().into_iter().for_each(|goals| say(format!("{}\n", goals.trim_end())));
    }

    /// `Undo` takes back any sentence here, and not only a tactic.
    fn undo(&mut self, source: &Source, sentence: &Sentence) -> Status {
        let mut parser = sentence.arguments(self.session.scope());
        let number = if parser.at_end() { Ok(1) } else { parser.number() };
        let error = match number.and_then(|number| parser.finish().map(|()| number)) {
            Ok(number) => match self.back(usize::try_from(number).unwrap_or(usize::MAX)) {
                Ok(()) => {
                    self.show_goals();
                    return Status::Holds;
                }
                Err(message) => Diagnostic::new(Kind::Tactic, sentence.span, message),
            },
            Err(error) => error.into(),
        };
        report(source, &error)
    }

    /// Runs a sentence and reports what it says. With a `separator`, it is kept as a step.
    fn execute(&mut self, source: &Source, span: Span, separator: Option<&str>) -> Status {
        self.width.into_iter().for_each(|width| self.session.set_interactive(width));
        let (text, before) = (&source.text()[span.start..span.end], self.session.bookmark());
        let (imports, status) = match Header::of(text).requires.is_empty() {
            true => (Imports::default(), Status::Holds),
            false => self.imports(text, false),
        };
        if status != Status::Holds && is_interrupted() {
            return report(source, &Diagnostic::new(Kind::Limit, span, "interrupted"));
        }
        if status != Status::Holds {
            return status;
        }
        match self.session.run(source.text(), span, &imports) {
            Ok(said) => {
                said.iter().for_each(|diagnostic| REPORTER.report(source, diagnostic));
                let step = |gap| Step { text: format!("{gap}{text}"), before, offset: self.offset };
                self.steps.extend(separator.map(step));
                Status::Holds
            }
            Err(error) => report(source, &error),
        }
    }

    /// Checks what `text` imports, the prelude included or not, and reports the errors there.
    fn imports(&self, text: &str, with_prelude: bool) -> (Imports, Status) {
        let text = format!("{} {text}", if with_prelude { "" } else { "Unset Prelude." });
        let (imports, outcome) =
            progress::shown(|observer| self.project.imports(&self.path, &text, observer));
        if is_interrupted() {
            // Their errors may be those of the interrupt, so the next `Require` checks them again.
            self.project.forget(|module| !module.sound);
            return (imports, Status::Undecided);
        }
        (imports, check::report(&outcome, REPORTER, false).status)
    }
}
