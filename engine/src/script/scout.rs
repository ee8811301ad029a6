//! Runs ahead through a script, taking its lemmas as promised, to find the proofs in it.

use std::ops::Range;

use irisrs_kernel::Theorem;
use irisrs_syntax::Span;

use crate::command::Verb;
use crate::module::Imports;
use crate::sentence::Sentence;
use crate::session::Session;

/// A script, split into sentences.
pub(super) struct Text {
    pub source: Box<str>,
    pub spans: Vec<Span>,
}

/// A session that skips proofs and queries. Until the script has an error, it sees what the
/// script's own session will see, except for what the facts assume.
pub(super) struct Scout {
    session: Session,
    /// The number of its next sentence.
    pub position: usize,
}

/// A proof that changes nothing but its goals, says nothing, and ends in `Qed`.
pub(super) struct Attempt {
    /// The state after its statement.
    session: Session,
    /// Its sentences, without the `Qed`.
    pub body: Range<usize>,
}

impl Text {
    fn read(&self, session: &Session, position: usize) -> Option<Sentence<'_>> {
        Sentence::read(session.scope(), &self.source, *self.spans.get(position)?).ok()
    }
}

impl Scout {
    /// One that stands at `position`, at the start of a proof that it is to leave alone.
    pub(super) fn new(session: Session, position: usize) -> Scout {
        Scout { session, position }
    }

    /// Passes one command, with its proof, and gives that if it can be checked apart. Gives nothing
    /// at all where the scout cannot tell what follows; it is then of no further use.
    pub(super) fn advance(&mut self, text: &Text) -> Option<Option<Attempt>> {
        if self.session.in_proof() {
            return self.pass_proof(text).map(|_| None);
        }
        let sentence = text.read(&self.session, self.position)?;
        self.position += 1;
        match sentence.verb {
            verb if sentence.fails > 0 || verb == Verb::Query => {}
            Verb::Lemma | Verb::Goal | Verb::Instance => {
                if !self.session.state_only(&sentence)? {
                    return self.pass_proof(text);
                }
                self.session.promise(true)?;
            }
            verb if verb == Verb::Require || !self.session.can_foresee(&sentence) => return None,
            _ => _ = self.session.run_sentence(&sentence, &Imports::default()).ok()?,
        }
        Some(None)
    }

    fn pass_proof(&mut self, text: &Text) -> Option<Option<Attempt>> {
        let (start, mut is_plain) = (self.position, true);
        let ending = loop {
            let sentence = text.read(&self.session, self.position)?;
            self.position += 1;
            match sentence.verb {
                Verb::Proof if self.session.is_fixed_by(&sentence) => return None,
                Verb::Proof | Verb::Undo | Verb::Restart | Verb::Other => {}
                verb if sentence.fails > 0 || verb == Verb::Query => is_plain = false,
                verb if verb.ends_proof() => break verb,
                _ => return None,
            }
        };
        let attempt = (is_plain && ending == Verb::Qed)
            .then(|| Attempt { session: self.session.clone(), body: start..self.position - 1 });
        self.session.promise(ending != Verb::Abort)?;
        Some(attempt)
    }
}

impl Attempt {
    /// Its theorem, unless a sentence fails or it ceases to be `wanted`.
    pub(super) fn run(mut self, text: &Text, wanted: impl Fn() -> bool) -> Option<Theorem> {
        let next = |session: &Session, position| text.read(session, position).filter(|_| wanted());
        for position in self.body.clone() {
            let sentence = next(&self.session, position)?;
            self.session.run_sentence(&sentence, &Imports::default()).ok().filter(Vec::is_empty)?;
        }
        let qed = next(&self.session, self.body.end)?;
        self.session.on_credit(&qed)
    }
}
