//! The sentences between a statement and its end: tactics, `Undo`, `Qed` and their like.

use std::sync::Arc;

use irisrs_kernel::{Name, Theorem, budget};
use irisrs_syntax::{Span, StatementBinder};
use irisrs_tactics::Proof;
use rpds::VectorSync;

use super::lemma::Claim;
use super::{LARGE_STEPS, Reply, STEPS, STEPS_PER_SENTENCE, Sentence, Session, Verb, printing};
use crate::diagnostic::{Diagnostic, Kind};
use crate::item::Item;
use crate::world::World;

/// An open proof.
#[derive(Clone)]
pub(super) struct Proving {
    pub claim: Arc<Claim>,
    pub proof: Arc<Proof>,
    /// What was in force when it was opened.
    opened_in: Arc<World>,
    /// Its sentences. `Undo` runs them again, since a copy of the proof for each would be large.
    pub script: VectorSync<Box<str>>,
    /// Whether a hint has been declared since it was opened, so that they may not run as they did.
    pub has_declared: bool,
    /// The work that its next tactic may take.
    pub steps: u64,
}

impl Proving {
    /// The number of its sentences.
    pub(super) fn length(&self) -> usize {
        self.script.len()
    }

    pub(super) fn steps_for_qed(&self) -> u64 {
        self.steps + STEPS_PER_SENTENCE * self.length() as u64
    }

    fn allow_for_size(&mut self) {
        if self.proof.is_large() {
            self.steps = LARGE_STEPS;
        }
    }

    pub(super) fn unfinished(&self) -> Diagnostic {
        let message = format!("the file ends inside the proof of `{}`", self.claim.name.base());
        Diagnostic::new(Kind::Syntax, self.claim.span, message).with_hint(HOW_TO_END)
    }

    pub(super) fn interrupted_by(&self, sentence: &Sentence) -> Diagnostic {
        let (keyword, name) = (sentence.keyword, self.claim.name.base());
        let message = format!("`{keyword}` cannot stand inside the proof of `{name}`");
        Diagnostic::new(Kind::Syntax, sentence.keyword_span(), message).with_hint(HOW_TO_END)
    }
}

const HOW_TO_END: &str = "end the proof with `Qed.`, `Admitted.` or `Abort.`";

impl Session {
    /// The qualified name of what is being proved.
    pub fn proving(&self) -> Option<Name> {
        self.proving.as_ref().map(|proving| proving.claim.name)
    }

    /// Whether a proof is open.
    pub fn in_proof(&self) -> bool {
        self.proving.is_some()
    }

    /// The goals of the open proof, as they are shown to a person.
    pub fn goals(&self) -> Option<String> {
        let proof = &self.proving.as_ref()?.proof;
        printing(|| proof.show(self.world.env(), self.width()))
    }

    /// The names of the variables and hypotheses of the first goal.
    pub fn local_names(&self) -> Vec<String> {
        self.proving.as_ref().map(|proving| proving.proof.names()).unwrap_or_default()
    }

    pub(super) fn first_goal(&self) -> Option<String> {
        let proof = &self.proving.as_ref()?.proof;
        printing(|| proof.show_first(self.world.env(), self.width())).flatten()
    }

    /// Opens the proof of `claim`, in the context of the open sections.
    pub(super) fn open_proof(&mut self, claim: Arc<Claim>) {
        let (scope, statement) = (self.scope(), &claim.statement);
        let types = [scope.section_type_variables(), &statement.type_vars].concat();
        let variables =
            scope.section_variables().map(|var| StatementBinder::Var { var, implicit: false });
        let hypotheses =
            scope.section_hypotheses().iter().map(|fact| StatementBinder::Hypothesis {
                name: Some(Name::new(fact.name.base())),
                prop: fact.theorem.conclusion(),
            });
        let context: Vec<_> =
            variables.chain(hypotheses).chain(statement.binders.clone()).collect();
        let proof = Arc::new(Proof::start(&types, &context, claim.goal()));
        let opened_in = Arc::new(self.world.clone());
        let script = VectorSync::new_sync();
        let proving =
            Proving { claim, proof, opened_in, script, has_declared: false, steps: STEPS };
        self.proving.insert(proving).allow_for_size();
    }

    pub(super) fn tactic(&mut self, source: &str, span: Span) -> Reply {
        let Some(proving) = &mut self.proving else { return Ok(Vec::new()) };
        let proof = Arc::make_mut(&mut proving.proof);
        let result = proof.step(self.world.env(), source, span);
        let messages = proof.take_messages();
        let said = (!messages.is_empty()).then(|| messages.join("\n"));
        if let Err(error) = result {
            return Err(Diagnostic { note: said, ..error.into() });
        }
        proving.script.push_back_mut(source[span.start..span.end].into());
        proving.allow_for_size();
        Ok(said.map(|text| Diagnostic::new(Kind::Answer, span, text)).into_iter().collect())
    }

    /// `Undo`, `Undo n` and `Restart`.
    pub(super) fn undo(&mut self, sentence: &Sentence) -> Reply {
        let Proving { claim, script, .. } = self.open(sentence)?.clone();
        let mut parser = sentence.arguments(self.scope());
        let count = match sentence.verb {
            Verb::Restart => script.len() as u64,
            _ if parser.at_end() => 1,
            _ => parser.number()?,
        };
        parser.finish()?;
        let none =
            || Diagnostic::new(Kind::Tactic, sentence.span, "there is not that much to undo");
        let kept = (script.len() as u64).checked_sub(count).ok_or_else(none)?;
        let again = self.reopen(claim, script.iter().take(kept as usize));
        again.map_err(|error| Diagnostic { span: sentence.span, ..error })
    }

    /// Opens the proof of `claim` anew, and runs `script` in it.
    pub(super) fn reopen<'a>(
        &mut self,
        claim: Arc<Claim>,
        script: impl Iterator<Item = &'a Box<str>>,
    ) -> Reply {
        self.open_proof(claim);
        for text in script {
            budget::with(LARGE_STEPS, || self.tactic(text, Span::new(0, text.len())))?;
        }
        Ok(Vec::new())
    }

    /// `Qed`, `Defined`, `Admitted` and `Abort`.
    pub(super) fn end_proof(&mut self, sentence: &Sentence) -> Reply {
        let claim = Arc::clone(&self.open(sentence)?.claim);
        sentence.arguments(self.scope()).finish()?;
        if sentence.verb == Verb::Qed {
            return self.qed(sentence.span);
        }
        self.proving = None;
        if sentence.verb == Verb::Abort {
            return Ok(Vec::new());
        }
        self.admit(&claim)?;
        let message = format!("`{}` is admitted", claim.name.base());
        Ok(vec![Diagnostic::new(Kind::Admitted, sentence.span, message)])
    }

    /// Has the kernel replay the open proof, and records its theorem.
    pub(super) fn qed(&mut self, span: Span) -> Reply {
        let Some(proving) = self.proving.take() else { return Ok(Vec::new()) };
        let claim = Arc::clone(&proving.claim);
        self.conclude(&claim, self.theorem_of(proving, span)?)
    }

    pub(super) fn theorem_of(&self, proving: Proving, span: Span) -> Result<Theorem, Diagnostic> {
        let Proving { claim, proof, opened_in, .. } = proving;
        let mut proof = Arc::unwrap_or_clone(proof);
        // A definition that a tactic saw through may have been made `Opaque` since.
        let proved = proof
            .finish(self.world.env(), span)
            .or_else(|error| proof.finish(opened_in.env(), span).or(Err(error)))?;
        let theorem = claim.generalise(&proved).map_err(self.refused(span))?;
        self.with_fixed_hypotheses(&claim, theorem, span)
    }

    /// Records the proved `theorem` of `claim`, and tells of the assumptions that it rests on.
    pub(super) fn conclude(&mut self, claim: &Claim, theorem: Theorem) -> Reply {
        let taints = self.taints(claim.name, &theorem, claim.span);
        self.record(claim, theorem)?;
        Ok(taints)
    }

    /// Ends the open proof, whose failure has been reported. If `usable`, later sentences may use
    /// its claim as an assumption.
    pub(crate) fn give_up(&mut self, usable: bool) {
        if let Some(Proving { claim, .. }) = self.proving.take().filter(|_| usable) {
            self.add(Item::Broken(claim.name), false);
            printing(|| self.admit(&claim));
        }
    }

    pub(super) fn open(&self, sentence: &Sentence) -> Result<&Proving, Diagnostic> {
        self.proving.as_ref().ok_or_else(|| {
            let message = format!("`{}` needs an open proof", sentence.keyword);
            Diagnostic::new(Kind::Syntax, sentence.keyword_span(), message)
        })
    }
}
