//! A way back to a state that holds no copy of the open proof.
//!
//! A proof grows with each sentence, so a copy after each would take quadratic time and memory.

use std::sync::Arc;

use irisrs_syntax::Span;
use rpds::VectorSync;

use super::Session;
use super::lemma::Claim;
use super::programs::{UNLIMITED, guarded};
use crate::diagnostic::Diagnostic;

/// A state to go back to.
#[derive(Clone)]
pub(crate) struct Bookmark {
    session: Session,
    /// The proof that `session` lacks: its claim and its sentences.
    left_out: Option<(Arc<Claim>, VectorSync<Box<str>>)>,
}

impl Session {
    /// A bookmark that is cheap to keep. Going back to it runs the open proof again.
    pub(crate) fn bookmark(&self) -> Bookmark {
        let mut session = self.clone();
        let proving = session.proving.take_if(|proving| !proving.has_declared);
        Bookmark { session, left_out: proving.map(|proving| (proving.claim, proving.script)) }
    }
}

/// A bookmark that is quick to go back to.
impl From<Session> for Bookmark {
    fn from(session: Session) -> Bookmark {
        Bookmark { session, left_out: None }
    }
}

impl Bookmark {
    /// The state that was marked. Only an interrupt can make this fail.
    pub(crate) fn restore(&self) -> Result<Session, Diagnostic> {
        let mut session = self.session.clone();
        if let Some((claim, script)) = &self.left_out {
            let again = || session.reopen(Arc::clone(claim), script.iter());
            guarded(UNLIMITED, Span::default(), again)
                .map_err(|error| Diagnostic { span: Span::default(), ..error })?;
        }
        Ok(session)
    }
}
