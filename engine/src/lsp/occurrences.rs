//! Runs a script, and says what some of its words mean where they stand.
//!
//! The elaborator tells which words of a term are bound. A tactic does not tell how it reads its
//! words, so those are judged by the goal before and after it.

use std::collections::HashMap;

use irisrs_kernel::Name;
use irisrs_syntax::{Ident, Span, bound_names, sentences};

use super::document::{Stale, is_stale};
use super::origin::{Origin, Scripts, qualified};
use super::words::{Word, words};
use crate::command::{Subject, Verb};
use crate::diagnostic::Diagnostic;
use crate::identity::Identity;
use crate::module::Imports;
use crate::script::Runner;
use crate::sentence::Sentence;
use crate::session::Session;

/// What may stand right before a tactic.
const BEFORE_TACTICS: &[&str] =
    &[";", "[", "|", ":", ":=", "=>", "ltac:(", " by", "try", "repeat", "first", "last"];

pub(super) struct Occurrence {
    /// The last part of the word, and where that stands.
    pub name: Name,
    pub span: Span,
    pub meaning: Meaning,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Meaning {
    Declared(Origin),
    /// Something that no script declares, such as a trusted rule.
    BuiltIn(Name),
    /// A variable or a hypothesis of the command that begins at this offset, with its proof. All
    /// that have the same name there count as one.
    Local(usize),
}

/// What a run has found.
#[derive(Default)]
pub(super) struct Scan {
    pub occurrences: Vec<Occurrence>,
    pub errors: Vec<Diagnostic>,
}

/// Runs the sentences of a script that begin at or before `limit`, and finds the words whose last
/// part is `wanted`.
pub(super) fn scan(
    scripts: &Scripts,
    identity: &Identity,
    imports: &Imports,
    limit: usize,
    wanted: impl Fn(&str) -> bool,
) -> Result<Scan, Stale> {
    let source = scripts.source();
    let mut runner = Runner::start(identity, imports);
    let mut scan = Scan::default();
    let mut command = 0;
    let mut section_names = HashMap::new();
    for span in sentences(source).flatten().take_while(|span| span.start <= limit) {
        if runner.is_between_commands() {
            command = span.start;
        }
        let sentence = Sentence::read(runner.session().scope(), source, span).ok();
        let mut words = words(runner.session().scope(), source, span);
        words.retain(|word| wanted(word.ident.name.base()));
        // Keeping a state makes the next tactic copy the whole proof.
        let before = (!words.is_empty()).then(|| runner.session().clone());
        let bound = bound_names(|| {
            let said = runner.step(source, span, imports);
            scan.errors.extend(said.into_iter().filter(|said| said.kind.is_error()));
        });
        is_stale()?;
        let (Some(sentence), Some(before)) = (sentence, &before) else { continue };
        let step = Step { scripts, sentence, before, after: runner.session(), bound, command };
        for word in words {
            let Ident { name, span } = word.ident;
            if is_of_section(step.after, name) && !is_of_section(before, name) {
                section_names.insert(name, command);
            }
            let Some(meaning) = step.meaning(&word, section_names.get(&name).copied()) else {
                continue;
            };
            let qualifier = source[span.start..span.end].rfind('.').map_or(0, |dot| dot + 1);
            let span = Span::new(span.start + qualifier, span.end);
            scan.occurrences.push(Occurrence { name: Name::new(name.base()), span, meaning });
        }
    }
    Ok(scan)
}

/// Whether `name` is that of a variable or a hypothesis of an open section.
fn is_of_section(session: &Session, name: Name) -> bool {
    let scope = session.scope();
    scope.section_variables().any(|variable| variable.name == name)
        || scope.section_type_variables().iter().any(|variable| variable.name == name)
        || scope.section_hypotheses().iter().any(|fact| fact.name.base() == name.as_str())
}

/// A sentence that has been run.
struct Step<'a> {
    scripts: &'a Scripts<'a>,
    sentence: Sentence<'a>,
    before: &'a Session,
    after: &'a Session,
    bound: Vec<Ident>,
    /// Where the command begins that it belongs to.
    command: usize,
}

impl Step<'_> {
    /// `declared` is where a section last declared a variable of this name.
    fn meaning(&self, word: &Word, declared: Option<usize>) -> Option<Meaning> {
        let Ident { name, span } = word.ident;
        let Sentence { verb, subject, .. } = self.sentence;
        let local = Meaning::Local(self.command);
        let of_section = declared.filter(|_| is_of_section(self.after, name)).map(Meaning::Local);
        if span.start < self.sentence.span.start
            || (verb != Verb::Other && span.start == self.sentence.span.start)
        {
            return None;
        } else if word.is_in_string {
            // A pattern names hypotheses there, and a notation its holes.
            return (verb == Verb::Other || subject == Some(Subject::Notation)).then_some(local);
        }
        match verb {
            Verb::Require => return self.scripts.of_module(name).map(Meaning::Declared),
            Verb::Section | Verb::Module | Verb::End | Verb::Import | Verb::Setting => return None,
            _ => {}
        }
        if subject == Some(Subject::Variable) && of_section.is_some() {
            of_section
        } else if let Some(origin) =
            self.scripts.declared_here(span).or_else(|| self.own_part(name))
        {
            Some(Meaning::Declared(origin))
        } else if self.is_bound(word.ident) {
            Some(local)
        } else if self.is_tactic(word.ident) {
            let origin =
                self.scripts.of_written(name, span.start, |e| e.subject == Subject::Tactic);
            origin.map(Meaning::Declared)
        } else if of_section.is_none() && self.is_of_goal(word.ident) {
            Some(local)
        } else {
            of_section.or_else(|| self.global(word.ident))
        }
    }

    /// What `name` means, if the sentence declares it and may also use it: a recursive function, a
    /// datatype, a constructor or a field.
    fn own_part(&self, name: Name) -> Option<Origin> {
        let has_parts = self.sentence.subject.is_some_and(Subject::has_parts);
        let is_recursive = has_parts || self.sentence.verb == Verb::Guarded;
        let new = qualified(self.after, name).filter(|_| is_recursive)?;
        (qualified(self.before, name) != Some(new)).then(|| self.scripts.of_qualified(new))?
    }

    fn is_bound(&self, Ident { name, span }: Ident) -> bool {
        // A class, and a proof after `:=`, are run from a copy of their text, with other offsets.
        let is_copied = match self.sentence.verb {
            Verb::Class => true,
            Verb::Lemma | Verb::Instance => !self.after.in_proof(),
            _ => false,
        };
        self.bound.iter().any(|it| it.name == name && (is_copied || it.span.start == span.start))
    }

    fn is_tactic(&self, Ident { name, span }: Ident) -> bool {
        let before = self.sentence.source[self.sentence.span.start..span.start].trim_end();
        let may_be = before.is_empty() || BEFORE_TACTICS.iter().any(|end| before.ends_with(end));
        let takes_tactics = matches!(self.sentence.verb, Verb::Other | Verb::Hint);
        takes_tactics && may_be && self.after.is_tactic(name.as_str())
    }

    /// Whether the word is a variable or a pure hypothesis of the goal, or introduces one.
    fn is_of_goal(&self, Ident { name, span }: Ident) -> bool {
        let has = |session: &Session| {
            session.local_names().iter().any(|local| local == name.as_str())
                && !session.is_assertion(name.as_str())
        };
        // In `destruct x as [x y]`, the first `x` is not yet the new one.
        let is_operand = self.sentence.source[span.end..self.sentence.span.end].contains(" as ");
        has(self.before) || (self.sentence.verb == Verb::Other && !is_operand && has(self.after))
    }

    fn global(&self, Ident { name, span }: Ident) -> Option<Meaning> {
        if let Some(full) = qualified(self.before, name) {
            return Some(
                self.scripts.of_qualified(full).map_or(Meaning::BuiltIn(full), Meaning::Declared),
            );
        }
        let origin = self.scripts.of_written(name, span.start, |e| e.subject.reaches_importers());
        // A name that means nothing here is one that a tactic binds, perhaps in another goal.
        let is_binder = matches!(self.sentence.verb, Verb::Other | Verb::Hint)
            && !self.before.scope().is_keyword(name.as_str())
            && !self.before.is_tactic(name.as_str());
        origin.map(Meaning::Declared).or(is_binder.then_some(Meaning::Local(self.command)))
    }
}
