//! Lets a proof use lemmas whose own proofs are still being checked.
//!
//! A promised lemma is a theorem that assumes `mark → statement`, where the mark is an equation
//! `c = c` about a constant that no script can name. So the kernel carries the promise through
//! every proof that uses it, at the types of each use, like any other hypothesis. The session that
//! gives the module holds no promise: it cuts each against the lemma that it has recorded by then,
//! and would refuse a theorem in which one was left.

use std::sync::Arc;

use irisrs_kernel::{Const, Name, Result as KernelResult, Term, Theorem, Type, Var, builtin};
use irisrs_syntax::{Declaration, Fact, StatementBinder};

use super::lemma::Claim;
use super::{STEPS, Sentence, Session, Verb, metered};
use crate::diagnostic::Diagnostic;

/// What the name of a mark's constant has in front of the name of its lemma.
const MARK: &str = "promise of ";

/// The part of the budget of `Qed` that is left for [`Session::adopt`]. Whatever passes in two
/// parts thus passes in one.
const STEPS_TO_ADOPT: u64 = STEPS / 2;

impl Session {
    /// Opens the proof of the statement `sentence`, and tells whether a term follows as its proof.
    pub(crate) fn state_only(&mut self, sentence: &Sentence) -> Option<bool> {
        let scope = self.scope().clone();
        let mut parser = sentence.arguments(&scope);
        metered(STEPS, || {
            self.open_proof(Arc::new(self.claim(sentence, &mut parser).ok()?));
            Some(parser.eat(":="))
        })?
    }

    /// Whether the lemmas promised from here on would behave after `sentence` as proved ones do.
    /// The general form of a lemma depends on which hypotheses of its section its proof uses.
    pub(crate) fn can_foresee(&self, sentence: &Sentence) -> bool {
        !matches!(sentence.verb, Verb::End | Verb::Import)
            || self.scope().section_hypotheses().is_empty()
    }

    /// Ends the open proof, and declares its claim as promised if it is `kept`. Gives nothing if
    /// the fact that later proofs would see cannot be told without the proof.
    pub(crate) fn promise(&mut self, kept: bool) -> Option<()> {
        let claim = self.proving.take()?.claim;
        if !kept {
            return Some(());
        }
        metered(STEPS, || {
            let declarations = if self.scope().section_hypotheses().is_empty() {
                self.promised_for_good(&claim).ok()?
            } else {
                vec![Declaration::Fact(Arc::new(self.promised_in_section(&claim)?))]
            };
            self.declare_fact(&claim, declarations).ok()
        })?
    }

    fn promised_for_good(&self, claim: &Claim) -> KernelResult<Vec<Declaration>> {
        let statement = claim.statement.proposition()?;
        let vars = self.scope().variables_in(&[statement]);
        let general = promised(claim.name, &[], Term::forall(&vars, statement)?)?;
        let theorem = claim.as_stated(&general.forall_elim(&terms(&vars))?)?;
        self.scope().generalise_fact(claim.name, theorem, claim.implicit())
    }

    /// The fact as its own section sees it. The promise stands for the hypotheses that the proof
    /// will use, so it mentions every variable that they may mention.
    fn promised_in_section(&self, claim: &Claim) -> Option<Fact> {
        let (scope, statement) = (self.scope(), claim.statement.proposition().ok()?);
        let (fixed, generic): (Vec<_>, Vec<_>) = (statement.type_vars().into_iter())
            .partition(|var| scope.section_type_variables().contains(var));
        if !fixed.is_empty() && !statement.has_vars() {
            // It is generic in those types too, unless its proof uses a hypothesis.
            return None;
        }
        let vars: Vec<Var> = scope.section_variables().collect();
        let theorem = promised(claim.name, &vars, statement).ok()?;
        Some(Fact {
            name: claim.name,
            theorem: theorem.into(),
            generic,
            implicit: claim.implicit(),
        })
    }

    /// The theorem of the open proof, which `qed` ends. It assumes the promises that it uses.
    pub(crate) fn on_credit(mut self, qed: &Sentence) -> Option<Theorem> {
        qed.arguments(self.scope()).finish().ok()?;
        let proving = self.proving.take()?;
        let steps = proving.steps_for_qed() - STEPS_TO_ADOPT;
        metered(steps, || {
            // A premise that repeats a hypothesis of the section takes its place, also where a
            // lemma needs it; but not where that need is hidden behind a promise.
            let is_shadowed = self.scope().section_hypotheses().iter().any(|fact| {
                let hypothesis = fact.theorem.conclusion();
                let repeats = |binder: &StatementBinder| {
                    matches!(*binder, StatementBinder::Hypothesis { prop, .. } if prop == hypothesis)
                };
                proving.claim.statement.binders.iter().any(repeats)
                    || proving.proof.introduces(hypothesis)
            });
            let theorem = self.theorem_of(proving, qed.span).ok()?;
            let has_promise = theorem.hypotheses().iter().any(|&prop| Promise::of(prop).is_some());
            (!(is_shadowed && has_promise)).then_some(theorem)
        })?
    }

    /// Ends the open proof with what [`Session::on_credit`] gave, and says what its `Qed` would
    /// say. Gives nothing, and changes nothing, if the theorem will not do.
    pub(crate) fn adopt(&mut self, theorem: &Theorem) -> Option<Vec<Diagnostic>> {
        let mut next = self.clone();
        let claim = next.proving.take()?.claim;
        let said = metered(STEPS_TO_ADOPT, || {
            let mut promises = theorem.hypotheses().iter().filter_map(|&prop| Promise::of(prop));
            let theorem = promises.try_fold(theorem.clone(), |theorem, promise| {
                theorem.implies_intro(promise.prop).ok()?.implies_elim(&self.keep(&promise)?).ok()
            })?;
            next.conclude(&claim, claim.as_stated(&theorem).ok()?).ok()
        })?;
        if said.is_some() {
            *self = next;
        }
        said
    }

    /// Proves `promise` from the fact that has been recorded for its lemma.
    fn keep(&self, promise: &Promise) -> Option<Theorem> {
        let theorem = &self.scope().exact_fact(promise.lemma)?.theorem;
        let closing = (!promise.prop.has_vars()).then(|| theorem.conclusion());
        let general = theorem.forall_intro(&self.scope().variables_in(closing.as_slice())).ok()?;
        let mut types = Vec::new();
        promise.constant.ty().matches(promise.ty, &mut types);
        general.instantiate_types(&types).ok()?.implies_intro(promise.mark).ok()
    }
}

/// A hypothesis `mark → statement`.
struct Promise {
    prop: Term,
    mark: Term,
    lemma: &'static str,
    constant: Const,
    /// The type of the constant here, which shows the types that the lemma is used at.
    ty: Type,
}

impl Promise {
    fn of(prop: Term) -> Option<Promise> {
        let (mark, _) = prop.as_implies()?;
        let head = mark.as_eq()?.0.head();
        let constant = head.as_const()?;
        let lemma = constant.name().as_str().strip_prefix(MARK)?;
        Some(Promise { prop, mark, lemma, constant, ty: head.ty() })
    }
}

/// `mark → statement ⊢ statement`, for a mark that names `lemma` and mentions `vars`.
fn promised(lemma: Name, vars: &[Var], statement: Term) -> KernelResult<Theorem> {
    let shown =
        vars.iter().map(|var| var.ty).chain(statement.type_vars().into_iter().map(Type::var));
    let ty = Type::curried(&shown.collect::<Vec<_>>(), builtin().prop);
    let constant = Const::primitive(Name::new(&format!("{MARK}{lemma}")), ty);
    let mark = Theorem::refl(constant.generic().apply(&terms(vars))?)?;
    Theorem::assume(Term::implies(mark.conclusion(), statement)?)?.implies_elim(&mark)
}

fn terms(vars: &[Var]) -> Vec<Term> {
    vars.iter().copied().map(Term::var).collect()
}
