//! `Refute`, the note on a failed tactic, and deciding an entailment outside any script.

use std::cell::RefCell;
use std::sync::Arc;

use irisrs_kernel::Name;
use irisrs_syntax::{Binder, Expr, Ident, Parser, Span, Statement, level, statement};
use irisrs_tactics::{Effort, Refutation};

use super::lemma::Claim;
use super::{STEPS, Sentence, Session, metered};
use crate::diagnostic::{Diagnostic, Kind};

/// The steps that reading a goal may take, when nobody has asked for it.
const BRIEF_STEPS: u64 = 60_000;

/// What [`Session::decide`] comes to.
#[derive(Debug)]
pub enum Decision {
    /// The kernel has checked a proof.
    Proved,
    /// There is a countermodel.
    Refuted(Refutation),
    /// Neither. There may be a countermodel to what the search made of the entailment.
    Open(Refutation),
}

impl Session {
    /// Proves or refutes the entailment `text`. Its free names are variables.
    pub fn decide(&self, text: &str) -> Result<Decision, Diagnostic> {
        let span = Span::new(0, text.len());
        let bug =
            || Diagnostic::new(Kind::Limit, span, "internal error: this has met a bug in irisrs");
        metered(STEPS, || self.clone().settle(text, span)).unwrap_or_else(|| Err(bug()))
    }

    fn settle(&mut self, text: &str, span: Span) -> Result<Decision, Diagnostic> {
        let statement = self.entailment(text, span)?;
        self.open_proof(Arc::new(Claim {
            name: self.qualify("entailment"),
            span,
            statement,
            lets: None,
            instance: None,
            using: None,
        }));
        let search = |session: &Session, effort| match session.refutation(effort, span) {
            Ok(Some(refutation)) => Ok(refutation),
            Ok(None) => Err(Diagnostic::new(Kind::Type, span, "this is no entailment")
                .with_hint("write `P ⊢ Q`, `⊢ P` or `P ⊣⊢ Q`")),
            Err(error) => Err(Diagnostic { kind: Kind::Limit, ..error }),
        };
        let mut refutation = search(self, Effort::Brief)?;
        if !refutation.is_conclusive() {
            let (mut proving, tactic) = (self.clone(), "iDecide.");
            if proving.tactic(tactic, Span::new(0, tactic.len())).is_ok() {
                // A proof that rests on an imported assumption is none.
                return proving.qed(span)?.pop().map_or(Ok(Decision::Proved), Err);
            }
        }
        if !refutation.found() {
            refutation = search(self, Effort::Full)?;
        }
        Ok(if refutation.is_conclusive() {
            Decision::Refuted(refutation)
        } else {
            Decision::Open(refutation)
        })
    }

    /// Reads `text`, with a variable for each name that is no constant. A single letter, such as
    /// `S`, is a constant only if it must be.
    fn entailment(&self, text: &str, span: Span) -> Result<Statement, Diagnostic> {
        let mut parser = Parser::new(self.scope(), text, span);
        let expr = parser.expr(level::TERM)?;
        parser.finish()?;
        let names = RefCell::new(Vec::<Name>::new());
        expr.substitute(&|name| {
            let mut names = names.borrow_mut();
            if !names.contains(&name) {
                names.push(name);
            }
            None
        });
        let read = |letters: bool, ty: Option<Expr>| {
            let is_free = |name: &&Name| {
                let name = name.as_str();
                (letters && name.chars().count() == 1)
                    || !(self.scope().constant(name).is_some()
                        || self.type_kind(name).is_some()
                        || name.contains('.'))
            };
            let binder =
                |&name: &Name| Binder { name: Some(name), span, ty: ty.clone(), implicit: false };
            statement(
                self.scope(),
                &names.borrow().iter().filter(is_free).map(binder).collect::<Vec<_>>(),
                &expr,
            )
        };
        let assertion = Expr::from(Ident { name: Name::new("iProp"), span });
        Ok(read(true, Some(assertion))
            .or_else(|_| read(true, None))
            .or_else(|_| read(false, None))?)
    }

    /// The command `Refute`.
    pub(super) fn refute(&self, sentence: &Sentence) -> Result<String, Diagnostic> {
        sentence.arguments(self.scope()).finish()?;
        let error = |kind, message| Diagnostic::new(kind, sentence.span, message);
        if !self.in_proof() {
            return Err(error(Kind::Syntax, "`Refute` needs an open proof"));
        }
        if let Some(goal) = self.proving.as_ref().and_then(|proving| proving.proof.conclusion())
            && let Some(answer) = self.refute_refinement(goal, sentence.span)?
        {
            return Ok(answer);
        }
        let refutation = self.refutation(Effort::Full, sentence.span)?;
        let none =
            || error(Kind::Tactic, "`Refute` needs a goal that is an entailment or a refinement");
        refutation.map(|refutation| refutation.to_string()).ok_or_else(none)
    }

    /// Whether a brief search shows the first goal to be false, if it is an entailment.
    ///
    /// A countermodel that treats a part of the goal as unknown says nothing, except of why
    /// `iDecide` has failed. Nor does the lack of one after a tactic that runs a program.
    pub(super) fn note_on_goal(&self, failed: &Sentence) -> Option<String> {
        let search = || self.refutation(Effort::Brief, Span::default());
        let refutation = metered(BRIEF_STEPS, search)?.ok()??;
        let runs_program = ["wp_", "src_"].iter().any(|start| failed.keyword.starts_with(start));
        let is_telling = refutation.is_conclusive() || !(runs_program || refutation.found());
        (is_telling || failed.keyword == "iDecide").then(|| refutation.note())
    }

    pub(super) fn refutation(
        &self,
        effort: Effort,
        span: Span,
    ) -> Result<Option<Refutation>, Diagnostic> {
        let Some(proving) = &self.proving else { return Ok(None) };
        Ok(proving.proof.refute(self.world.env(), effort, span)?)
    }
}
