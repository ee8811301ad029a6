//! Runs a whole script, and goes on after its errors.
//!
//! Each fault is reported once. The rest of a failed proof is skipped, and its lemma serves later
//! ones as an assumption. The uses of a name whose definition has failed are not reported.

mod ahead;
mod scout;
#[cfg(test)]
mod tests;

use irisrs_kernel::Name;
use irisrs_syntax::{Span, sentences};

use crate::command::Verb;
use crate::diagnostic::{Diagnostic, Kind};
use crate::header::{is_coq_library, required};
use crate::identity::Identity;
use crate::module::{Imports, Module};
use crate::sentence::Sentence;
use crate::session::{Session, is_interrupted};
use ahead::Ahead;

pub use crate::header::Header;
pub(crate) use ahead::{Helpers, Work};

/// The number of errors after which the rest of a script is left unread.
pub(crate) const MAX_ERRORS: usize = 1000;

/// Checks `source` as the module `name`, in edition 1. `progress` hears the offset that has been reached.
pub fn check(
    name: Name,
    source: &str,
    imports: &Imports,
    progress: &mut dyn FnMut(usize),
) -> Module {
    check_with(None, &Identity::alone(name), source, imports, progress)
}

/// As [`check`], with the same result, but `helpers` may check some of the proofs.
pub(crate) fn check_with(
    helpers: Option<&dyn Helpers>,
    identity: &Identity,
    source: &str,
    imports: &Imports,
    progress: &mut dyn FnMut(usize),
) -> Module {
    let mut cut_off = None;
    let spans: Vec<Span> =
        sentences(source).map_while(|span| span.map_err(|e| cut_off = Some(e)).ok()).collect();
    let ahead = helpers.and_then(|helpers| Ahead::new(source, &spans, helpers));
    let mut runner = Runner::start(identity, imports);
    let mut diagnostics = Vec::new();
    let (mut errors, mut position) = (0, 0);
    loop {
        let (was_between, failures) = (runner.is_between_commands(), runner.failures);
        let mut said = match (spans.get(position), cut_off.take_if(|_| position == spans.len())) {
            (Some(&span), _) => {
                progress(span.start);
                runner.step(source, span, imports)
            }
            (None, Some(error)) => runner.stop(error.into()),
            (None, None) => break,
        };
        position += 1;
        if let Some(ahead) = &ahead {
            if runner.failures > failures {
                ahead.forget();
            } else if was_between
                && runner.session.in_proof()
                && let Some(proved) = ahead.proved(&runner.session, position)
                && let Some(taints) = runner.session.adopt(&proved.theorem)
            {
                said.extend(taints);
                position = proved.end + 1;
            }
        }
        errors += said.iter().filter(|diagnostic| diagnostic.kind.is_error()).count();
        diagnostics.extend(said);
        if let Some(last) = diagnostics.last().filter(|_| errors >= MAX_ERRORS) {
            let message = format!("the rest of the file is not read, after {errors} errors");
            diagnostics.extend(runner.stop(Diagnostic::new(Kind::Limit, last.span, message)));
        }
        if runner.mode == Mode::Stopped {
            break;
        }
    }
    diagnostics.extend(runner.finish());
    if errors == 0 && runner.importable {
        diagnostics.extend(lacking_for_tactics(&runner.session, identity.name, source));
    }
    let mut module =
        Module::new(identity.name, source, imports, runner.session.items(), diagnostics);
    module.complete = runner.importable;
    module.is_library = identity.is_library;
    module
}

/// An error for each name that built-in tactics expect of this module of the library, if it lacks one.
fn lacking_for_tactics(session: &Session, module: Name, source: &str) -> Vec<Diagnostic> {
    if !irisrs_tactics::is_library_module(session.scope(), module.as_str()) {
        return Vec::new();
    }
    let end = Span::new(source.trim_end().len(), source.trim_end().len());
    let lacks =
        |name| Diagnostic::new(Kind::Name, end, format!("the built-in tactics need `{name}`"));
    irisrs_tactics::missing_names(session.scope(), module.as_str()).into_iter().map(lacks).collect()
}

/// A session that goes on after errors. A clone is cheap, and is a state to resume from.
#[derive(Clone)]
pub struct Runner {
    session: Session,
    mode: Mode,
    /// Whether neither a failed import nor an interrupt has cut the script short.
    importable: bool,
    /// Why the prelude is missing, until that has been said.
    pending: Option<Diagnostic>,
    /// How many sentences have failed, whether or not that was news.
    failures: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Running,
    /// Inside a proof that has failed, or whose statement has.
    Skipping,
    /// After an error that would make nonsense of the rest.
    Stopped,
}

impl Runner {
    /// The state before the first sentence of the module `name`, in edition 1.
    pub fn new(name: Name, imports: &Imports) -> Runner {
        Runner::start(&Identity::alone(name), imports)
    }

    /// The state before the first sentence of a script.
    pub(crate) fn start(identity: &Identity, imports: &Imports) -> Runner {
        let usable = |import| Session::usable(import, Name::new("prelude"), Span::default());
        let prelude = imports.prelude.as_ref().map(usable).transpose();
        let hint = "the files of the prelude begin with `Unset Prelude.`";
        let pending = prelude.as_ref().err().map(|error| error.clone().with_hint(hint));
        let session = Session::start(identity, prelude.unwrap_or_default());
        let mode = if pending.is_some() { Mode::Stopped } else { Mode::Running };
        Runner { session, mode, importable: pending.is_none(), pending, failures: 0 }
    }

    /// The state that has been reached.
    pub fn session(&self) -> &Session {
        &self.session
    }

    /// Whether it is inside no proof, be that open or failed.
    pub(crate) fn is_between_commands(&self) -> bool {
        self.mode != Mode::Skipping && !self.session.in_proof()
    }

    /// Runs or skips the sentence at `span` of `source`, and gives all that there is to say.
    pub fn step(&mut self, source: &str, span: Span, imports: &Imports) -> Vec<Diagnostic> {
        let sentence = match (Sentence::read(self.session.scope(), source, span), self.mode) {
            (Err(error), Mode::Running) => return vec![error.into()],
            (Err(_), _) | (_, Mode::Stopped) => return Vec::new(),
            (Ok(sentence), _) => sentence,
        };
        let (verb, earnest) = (sentence.verb, sentence.fails == 0);
        if self.mode == Mode::Skipping {
            // Without an open proof, only what cannot stand outside a proof is known to be in one.
            let inside = match verb {
                Verb::Hint | Verb::Query if !["Show", "Refute"].contains(&sentence.keyword) => {
                    self.session.in_proof()
                }
                _ => verb.belongs_in_proof(),
            };
            if inside && !(earnest && verb.ends_proof()) {
                return Vec::new();
            }
            if inside || (earnest && !verb.belongs_in_proof()) {
                self.mode = Mode::Running;
                self.session.give_up(verb != Verb::Abort);
            }
            if inside {
                return Vec::new();
            }
        }
        let error = match self.session.run_sentence(&sentence, imports) {
            Ok(said) => return said,
            Err(error) => error,
        };
        self.failures += 1;
        if error.kind == Kind::Limit && is_interrupted() {
            // All work has been asked to stop, so every later sentence would fail in the same way.
            self.importable = false;
            return self.stop(error);
        }
        let is_news = !self.session.is_consequence(&error, source);
        let mut said: Vec<Diagnostic> = is_news.then_some(error).into_iter().collect();
        if earnest && self.session.in_proof() && !verb.belongs_in_proof() {
            self.session.give_up(true);
            said.extend(self.step(source, span, imports));
        } else if earnest {
            self.recover(&sentence);
        }
        said
    }

    /// What is wrong with ending the script here.
    pub fn finish(&mut self) -> Vec<Diagnostic> {
        if self.mode != Mode::Running {
            self.session.give_up(true);
        }
        let unfinished = (self.mode != Mode::Stopped).then(|| self.session.unfinished());
        self.session.give_up(true);
        self.pending.take().into_iter().chain(unfinished.into_iter().flatten()).collect()
    }

    fn stop(&mut self, reason: Diagnostic) -> Vec<Diagnostic> {
        self.mode = Mode::Stopped;
        vec![reason]
    }

    /// Prepares to go on after `sentence` has been refused.
    fn recover(&mut self, sentence: &Sentence) {
        match sentence.verb {
            Verb::Qed | Verb::Admitted | Verb::Abort => {
                self.session.give_up(sentence.verb != Verb::Abort);
            }
            Verb::Lemma | Verb::Instance => {
                self.session.mark_broken(sentence);
                self.mode = Mode::Skipping;
            }
            Verb::Goal | Verb::Proof | Verb::Undo | Verb::Restart | Verb::Other => {
                self.mode = Mode::Skipping;
            }
            Verb::Axiom | Verb::Class | Verb::Guarded | Verb::Declaration | Verb::Hint => {
                self.session.mark_broken(sentence);
            }
            Verb::Require => {
                let modules = required(sentence, self.session.scope());
                if !modules.is_ok_and(|modules| modules.iter().all(|m| is_coq_library(m.name()))) {
                    (self.mode, self.importable) = (Mode::Stopped, false);
                }
            }
            Verb::Query
            | Verb::Section
            | Verb::Module
            | Verb::End
            | Verb::Import
            | Verb::Setting => {}
        }
    }
}
