//! Theorems and the inference rules of the pure logic. Trusted.
//!
//! The conclusion and the hypotheses of a theorem are propositions with no loose index.

use std::sync::Arc;

use crate::builtin::BASE;
use crate::define::no_free_variables;
use crate::trust::Trust;
use crate::{Axiom, Const, Error, Name, Origin, Result, Term, Type, TypeVar, Var, budget};

/// A proved sequent `hypotheses ⊢ conclusion`.
#[derive(Clone)]
pub struct Theorem {
    /// Each once, sorted by [`order`]. `None` if there are none.
    hypotheses: Option<Arc<[Term]>>,
    conclusion: Term,
    trust: Trust,
}

impl Theorem {
    /// What it proves.
    pub fn conclusion(&self) -> Term {
        self.conclusion
    }

    /// What it assumes, in an order that differs from run to run.
    pub fn hypotheses(&self) -> &[Term] {
        self.hypotheses.as_deref().unwrap_or_default()
    }

    /// Every statement that its proof accepted through [`Theorem::axiom`], ordered by name.
    pub fn axioms(&self) -> Vec<Axiom> {
        self.trust.axioms()
    }

    /// Accepts a closed statement without proof, and records that.
    pub fn axiom(name: Name, statement: Term) -> Result<Theorem> {
        no_free_variables(name, statement, &[])?;
        Theorem::new(Vec::new(), statement, Trust::of(&[Axiom { name, statement }]))
    }

    /// ```text
    /// ─────── assume
    ///  p ⊢ p
    /// ```
    pub fn assume(p: Term) -> Result<Theorem> {
        Theorem::new(vec![p], p, Trust::default())
    }

    /// ```text
    ///     Γ ⊢ q
    /// ─────────────── implies_intro
    ///  Γ ∖ p ⊢ p → q
    /// ```
    pub fn implies_intro(&self, p: Term) -> Result<Theorem> {
        let conclusion = Term::implies(p.closed()?, self.conclusion)?;
        if self.hypotheses().binary_search_by_key(&order(&p), order).is_err() {
            return Ok(self.concluding(conclusion));
        }
        let others = self.hypotheses().iter().copied().filter(|&other| other != p);
        Theorem::new(others.collect(), conclusion, self.trust)
    }

    /// ```text
    ///  Γ ⊢ p → q    Δ ⊢ p
    /// ──────────────────── implies_elim
    ///      Γ ∪ Δ ⊢ q
    /// ```
    pub fn implies_elim(&self, premise: &Theorem) -> Result<Theorem> {
        let (rule, found) = ("implies_elim", self.conclusion);
        let (p, q) = found.as_implies().ok_or(Error::WrongShape { rule, shape: "a →", found })?;
        premise.proves(rule, p)?;
        self.joined(premise, q)
    }

    /// ```text
    ///  Γ ⊢ p    no x of xs is free in Γ
    /// ────────────────────────────────── forall_intro
    ///            Γ ⊢ ∀ xs, p
    /// ```
    pub fn forall_intro(&self, xs: &[Var]) -> Result<Theorem> {
        self.fresh(xs)?;
        Ok(self.concluding(Term::forall(xs, self.conclusion)?))
    }

    /// ```text
    ///  Γ ⊢ ∀ xs, p
    /// ────────────── forall_elim
    ///  Γ ⊢ p[ts/xs]
    /// ```
    pub fn forall_elim(&self, ts: &[Term]) -> Result<Theorem> {
        Ok(self.concluding(self.conclusion.specialize(ts)?.closed()?))
    }

    /// ```text
    ///        Γ ⊢ p
    /// ───────────────────── instantiate_types, where a small α takes a small τ
    ///  Γ[τs/αs] ⊢ p[τs/αs]
    /// ```
    pub fn instantiate_types(&self, types: &[(TypeVar, Type)]) -> Result<Theorem> {
        let hypotheses = self.hypotheses().iter().map(|p| p.instantiate_types(types));
        let conclusion = self.conclusion.instantiate_types(types)?;
        Theorem::new(hypotheses.collect::<Result<_>>()?, conclusion, self.trust)
    }

    /// ```text
    /// ───────── refl
    ///  ⊢ t = t
    /// ```
    pub fn refl(t: Term) -> Result<Theorem> {
        Theorem::granted(Term::equals(t, t)?)
    }

    /// ```text
    ///  Γ ⊢ f = g    Δ ⊢ a = b
    /// ──────────────────────── congruence
    ///    Γ ∪ Δ ⊢ f a = g b
    /// ```
    pub fn congruence(&self, args: &Theorem) -> Result<Theorem> {
        let ((f, g), (a, b)) = (self.sides("congruence")?, args.sides("congruence")?);
        self.joined(args, Term::equals(f.app(a)?, g.app(b)?)?)
    }

    /// ```text
    ///  Γ ⊢ a = b    x is not free in Γ
    /// ───────────────────────────────── abstraction
    ///      Γ ⊢ (λ x, a) = (λ x, b)
    /// ```
    pub fn abstraction(&self, x: Var) -> Result<Theorem> {
        let (a, b) = self.sides("abstraction")?;
        self.fresh(&[x])?;
        Ok(self.concluding(Term::equals(Term::lambda(&[x], a)?, Term::lambda(&[x], b)?)?))
    }

    /// ```text
    ///  Γ ⊢ p = q    Δ ⊢ p
    /// ──────────────────── transport
    ///      Γ ∪ Δ ⊢ q
    /// ```
    pub fn transport(&self, premise: &Theorem) -> Result<Theorem> {
        let (p, q) = self.sides("transport")?;
        premise.proves("transport", p)?;
        self.joined(premise, q)
    }

    /// ```text
    ///  c is defined, plainly or by recursion, as t
    /// ───────────────────────────────────────────── definition
    ///                   ⊢ c = t
    /// ```
    pub fn definition(c: Const) -> Result<Theorem> {
        let t = match c.origin() {
            Origin::Defined(body) => body,
            Origin::Recursive(function) => function.body(),
            _ => return Err(Error::NotDefined { name: c.name() }),
        };
        Theorem::granted(Term::equals(c.generic(), t)?)
    }

    pub(crate) fn new(mut hypotheses: Vec<Term>, conclusion: Term, trust: Trust) -> Result<Self> {
        budget::spend(hypotheses.len() as u64 / 8)?;
        for &term in hypotheses.iter().chain([&conclusion]) {
            if term.closed()?.ty() != BASE.prop {
                return Err(Error::IllTyped { term, expected: BASE.prop });
            }
        }
        hypotheses.sort_by_key(order);
        hypotheses.dedup();
        let hypotheses = (!hypotheses.is_empty()).then(|| hypotheses.into());
        Ok(Theorem { hypotheses, conclusion, trust })
    }

    /// A statement that the kernel itself vouches for.
    pub(crate) fn granted(conclusion: Term) -> Result<Theorem> {
        Theorem::new(Vec::new(), conclusion, Trust::default())
    }

    /// Another conclusion from the same hypotheses and axioms.
    pub(crate) fn concluding(&self, conclusion: Term) -> Theorem {
        Theorem { conclusion, ..self.clone() }
    }

    /// A conclusion from the hypotheses and axioms of two theorems.
    fn joined(&self, other: &Theorem, conclusion: Term) -> Result<Theorem> {
        let trust = self.trust.union(other.trust);
        match (&self.hypotheses, &other.hypotheses) {
            (Some(these), Some(those)) if these != those => {
                Theorem::new([&these[..], &those[..]].concat(), conclusion, trust)
            }
            (these, those) => {
                let hypotheses = these.as_ref().or(those.as_ref()).cloned();
                Ok(Theorem { hypotheses, conclusion, trust })
            }
        }
    }

    fn sides(&self, rule: &'static str) -> Result<(Term, Term)> {
        let found = self.conclusion;
        found.as_eq().ok_or(Error::WrongShape { rule, shape: "an equation", found })
    }

    fn proves(&self, rule: &'static str, expected: Term) -> Result<()> {
        let found = self.conclusion;
        if found == expected { Ok(()) } else { Err(Error::Mismatch { rule, expected, found }) }
    }

    fn fresh(&self, vars: &[Var]) -> Result<()> {
        for &hypothesis in self.hypotheses() {
            if let Some(&var) = vars.iter().find(|&&var| hypothesis.has_free(var)) {
                return Err(Error::NotFresh { var, hypothesis });
            }
        }
        Ok(())
    }
}

fn order(term: &Term) -> usize {
    term.canonical().id()
}

impl std::fmt::Debug for Theorem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?} ⊢ {:?}", self.hypotheses(), self.conclusion)
    }
}
