//! Equality on a branch. Each equation rewrites one of its sides away, in all other facts, so
//! that equal terms are the same term.

use std::cmp::Ordering;

use irisrs_kernel::{Term, View};
use irisrs_prover::{Known, Result, abstract_term, occurs};
use irisrs_pure as pure;

use super::Tableau;
use super::branch::{Absurd, Branch, Fact};

/// A fact `from = …`. Nothing else that the branch still works with mentions `from`.
#[derive(Clone, Copy)]
pub(super) struct Equation {
    pub(super) fact: Fact,
    from: Term,
}

fn is_value(term: Term) -> bool {
    term.as_constructor().is_some() || term.as_literal().is_some()
}

/// Whether `a` should be rewritten to `b`, rather than the other way round. Variables go first,
/// and constructors last, so that they meet.
fn gives_way(a: Term, b: Term) -> bool {
    let rank = |term: Term| match term.view() {
        View::Var(var) => (2, var.index),
        _ if is_value(term) => (0, 0),
        _ => (1, u32::from(term.size())),
    };
    !occurs(a, b) && (occurs(b, a) || rank(a).cmp(&rank(b)) != Ordering::Less)
}

impl Tableau<'_, '_> {
    fn applicable(&mut self, branch: &Branch, prop: Term) -> Result<Option<Equation>> {
        if branch.equations.is_empty() {
            return Ok(None);
        }
        self.spend(usize::from(prop.size()) * (1 + branch.equations.len() / 16) / 4)?;
        let rewriting = |part| branch.equations.iter().find(|equation| equation.from == part);
        Ok(prop.subterms(|_| true).find_map(rewriting).copied())
    }

    /// A fact after rewriting with the equations of the branch.
    pub(super) fn normalize(&mut self, branch: &Branch, mut fact: Fact) -> Result<Fact> {
        while let Some(Equation { fact: by, from }) = self.applicable(branch, fact.prop)? {
            let motive = abstract_term(self.p, from, fact.prop)?;
            let equation = self.p.under(motive, Known { prop: by.prop, proof: by.proof })?;
            fact = Fact { reasons: fact.reasons | by.reasons, ..self.transport(fact, equation) };
        }
        Ok(fact)
    }

    /// The truth of an equation that is evident from its sides, or known the other way round.
    pub(super) fn equation_value(branch: &Branch, a: Term, b: Term) -> Result<Option<bool>> {
        let heads = a.as_constructor().zip(b.as_constructor());
        Ok(if a == b {
            Some(true)
        } else if heads.is_some_and(|((c, _), (d, _))| c != d)
            || a.as_literal().and(b.as_literal()).is_some()
        {
            Some(false)
        } else {
            branch.known.get(&Term::equals(b, a)?).map(|fact| fact.holds)
        })
    }

    pub(super) fn add_equation(
        &mut self,
        branch: &mut Branch,
        fact: Fact,
        left: Term,
        right: Term,
    ) -> Result<Option<Absurd>> {
        let known = Known { prop: fact.prop, proof: fact.proof };
        if is_value(left) && is_value(right) {
            if let Some(proof) = pure::clash(self.p, known)? {
                return Ok(Some(Absurd { proof, reasons: fact.reasons }));
            }
            let parts = pure::inject(self.p, known)?.unwrap_or_default();
            branch.pending.extend(parts.iter().map(|part| fact.gives(part.prop, part.proof)));
            return Ok(None);
        }
        if let Some(part) = pure::inject_by_instance(self.p, &branch.context, known)? {
            branch.pending.push(fact.gives(part.prop, part.proof));
            return Ok(None);
        }
        let (known, from) = match gives_way(left, right) {
            true => (known, left),
            false => (self.p.flip(known)?, right),
        };
        self.spend(
            branch.literals.len()
                + branch.disjunctions.len()
                + branch.universals.len()
                + branch.terms.len(),
        )?;
        let Branch {
            pending,
            known: all,
            literals,
            disjunctions,
            universals,
            equations,
            terms,
            ..
        } = branch;
        let mut stays = |old: &Fact| {
            let stale = occurs(from, old.prop);
            if stale {
                all.remove(&old.prop);
                pending.push(*old);
            }
            !stale
        };
        literals.retain(&mut stays);
        disjunctions.retain(|(fact, _)| stays(fact));
        universals.retain(|universal| stays(&universal.fact));
        equations.retain(|equation| stays(&equation.fact));
        // An application that has a value can still suggest instances.
        let is_gone = |term: Term| occurs(from, term) && (term != from || term.as_var().is_some());
        terms.iter_mut().filter(|(term, _)| is_gone(*term)).for_each(|(_, age)| *age = u32::MAX);
        all.remove(&fact.prop);
        equations.push(Equation { fact: fact.gives(known.prop, known.proof), from });
        Ok(None)
    }
}
