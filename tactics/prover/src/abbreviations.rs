//! Equations that count as definitions: those of the hint database `conversion`.
//!
//! In Coq, `✓ (a, b)` is `✓ a ∧ ✓ b` by definition. Here that is a lemma. Unification and the
//! tactics that look for a connective try such a lemma before they unfold, and `simpl` never does.

use std::sync::{Arc, LazyLock};

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Name, Term, Theorem, builtin};
use irisrs_syntax::Fact;

use crate::{
    Context, Prover, Result, Step, Store, Transparency, conclusion_of, head_const, rewrite_by,
    right_side, rule_pattern, transitive, unfold_head,
};

/// How often the first argument of a term is unfolded to make an equation match.
const UNFOLDINGS: usize = 3;

static DATABASE: LazyLock<Name> = LazyLock::new(|| Name::new("conversion"));

impl Prover<'_> {
    /// `⊢ term = …`, if an equation of `conversion` matches all of a resolved term. Its first
    /// argument may have to be unfolded for that, as a user's algebra is to the one that it names.
    pub fn abbreviation(&self, term: Term) -> Result<Option<Theorem>> {
        let head = head_const(term);
        if head.is_none() || !self.edition().proves_more() {
            return Ok(None);
        }
        let has_head = |rule: &&Arc<Fact>| {
            let sides = conclusion_of(rule.theorem.conclusion()).as_eq();
            sides.is_some_and(|(left, _)| head_const(left) == head)
        };
        let rules: Vec<_> = self.env.hints.rewrites(*DATABASE).iter().filter(has_head).collect();
        if rules.is_empty() {
            return Ok(None);
        }
        let mut so_far = Theorem::refl(term)?;
        for _ in 0..=UNFOLDINGS {
            let term = right_side(&so_far);
            for rule in &rules {
                let equation = match rule_pattern(rule.theorem.conclusion()) {
                    Some(_) => rewrite_by(rule, term)?,
                    None => self.with_instances(rule, term)?,
                };
                if let Some(equation) = equation {
                    return Ok(Some(transitive(&so_far, &equation)?));
                }
            }
            let Some(step) = self.unfold_first_argument(term)? else { break };
            so_far = transitive(&so_far, &step)?;
        }
        Ok(None)
    }

    fn unfold_first_argument(&self, term: Term) -> Result<Option<Theorem>> {
        let (head, args) = term.spine();
        let Some((&first, others)) = args.split_first() else { return Ok(None) };
        if !head_const(first).is_some_and(|c| self.is_transparent(Transparency::All, c)) {
            return Ok(None);
        }
        let Some(inner) = unfold_head(first)? else { return Ok(None) };
        let mut equation = Theorem::refl(head)?.congruence(&inner)?;
        for &arg in others {
            equation = equation.congruence(&Theorem::refl(arg)?)?;
        }
        Ok(Some(equation))
    }

    /// `⊢ prop = …`, with the abbreviations spelled out that it is a conjunction of.
    pub(crate) fn spelled_out(&self, prop: Term) -> Result<Theorem> {
        deep(|| {
            if let Some(equation) = self.abbreviation(prop)? {
                return Ok(transitive(&equation, &self.spelled_out(right_side(&equation))?)?);
            }
            let Some([left, right]) = prop.args_of(builtin().and) else {
                return Ok(Theorem::refl(prop)?);
            };
            let first = Theorem::refl(prop.head())?.congruence(&self.spelled_out(left)?)?;
            Ok(first.congruence(&self.spelled_out(right)?)?)
        })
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
