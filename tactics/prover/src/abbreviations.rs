//! Equations that count as definitions: those of the hint database `conversion`.
//!
//! In Coq, `✓ (a, b)` is `✓ a ∧ ✓ b` by definition. Here that is a lemma. Unification and the
//! tactics that look for a connective try such a lemma before they unfold, and `simpl` never does.

use std::sync::LazyLock;

use irisrs_kernel::{Name, Term, Theorem};
use irisrs_syntax::Fact;

use crate::{
    Context, Prover, Result, Step, Store, Transparency, conclusion_of, head_const, rewrite_by,
    rule_pattern,
};

static DATABASE: LazyLock<Name> = LazyLock::new(|| Name::new("conversion"));

impl Prover<'_> {
    /// `⊢ term = …`, if an equation of `conversion` matches all of a resolved term.
    pub fn abbreviation(&self, term: Term) -> Result<Option<Theorem>> {
        let head = head_const(term);
        if head.is_none() || !self.edition().proves_more() {
            return Ok(None);
        }
        for rule in self.env.hints.rewrites(*DATABASE) {
            let statement = rule.theorem.conclusion();
            if conclusion_of(statement).as_eq().is_none_or(|(left, _)| head_const(left) != head) {
                continue;
            }
            let equation = match rule_pattern(statement) {
                Some(_) => rewrite_by(rule, term)?,
                None => self.with_instances(rule, term)?,
            };
            if equation.is_some() {
                return Ok(equation);
            }
        }
        Ok(None)
    }

    /// Uses an equation whose premises are instances, on a term without variables. It has a store
    /// of its own, since this also happens while a proof is replayed.
    fn with_instances(&self, rule: &Fact, term: Term) -> Result<Option<Theorem>> {
        if term.has_vars() || term.has_meta() {
            return Ok(None);
        }
        let p = &mut Prover { env: self.env, store: &mut Store::default() };
        let known = p.use_fact(rule)?;
        let applied = p.open_all(&Context::default(), known.into())?;
        let Some((left, right)) = applied.known.prop.as_eq() else { return Ok(None) };
        if !p.unify_with(Transparency::None, left, term)? || !p.settle(applied.premises)?.is_empty()
        {
            return Ok(None);
        }
        let prop = Term::equals(term, p.resolve(right)?)?;
        let proof = p.step(Step::Convert(applied.known.proof, prop));
        p.replay(proof).map(Some)
    }
}
