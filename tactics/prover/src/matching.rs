//! First-order matching of a simplification rule against a term, and the instance that results.

use irisrs_kernel::{Literal, Term, Theorem, Type, TypeVar, View, builtin, compute};
use irisrs_syntax::Fact;
use irisrs_syntax::matching::{Matcher, fill};

use crate::{Result, symmetric, transitive};

/// A numeral up to this counts as `S` of another, so that `1 + n` computes and `1000 + n` stays.
const SMALL_NUMERAL: u8 = 16;

struct Match {
    /// The value of each variable of the rule, by de Bruijn index.
    terms: Vec<Option<Term>>,
    types: Vec<(TypeVar, Type)>,
}

impl Matcher for Match {
    fn match_special(&mut self, pattern: Term, term: Term) -> Option<bool> {
        match (pattern.view(), term.view()) {
            (View::Bound(index), _) => Some(
                self.match_types(pattern.ty(), term.ty())
                    && fill(&mut self.terms[index as usize], term),
            ),
            (View::App(f, x), View::Lit(Literal::Nat(n)))
                if f.as_const() == Some(builtin().succ) =>
            {
                let is_small = (1..=SMALL_NUMERAL).any(|small| *n == small.into());
                Some(is_small && self.matches(x, Term::nat(n - 1_u8)))
            }
            // Under a binder, an index would not be that of a variable of the rule.
            (View::Lam(..), _) => Some(pattern == term),
            _ => None,
        }
    }

    fn match_types(&mut self, wanted: Type, found: Type) -> bool {
        wanted.matches(found, &mut self.types)
    }
}

/// The number of variables of a rule `∀ xs, left = right`, and `left`.
pub fn rule_pattern(mut statement: Term) -> Option<(usize, Term)> {
    let mut count = 0;
    while let Some(View::Lam(_, _, body)) = statement.as_forall().map(Term::view) {
        (count, statement) = (count + 1, body);
    }
    statement.as_eq().map(|(left, _)| (count, left))
}

/// `⊢ term = …`, if the rule's left side matches all of `term`.
pub fn rewrite_by(rule: &Fact, term: Term) -> Result<Option<Theorem>> {
    let Some((count, pattern)) = rule_pattern(rule.theorem.conclusion()) else { return Ok(None) };
    let mut found = Match { terms: vec![None; count], types: Vec::new() };
    if !found.matches(pattern, term)
        || found.types.iter().any(|(var, ty)| var.small && !ty.is_small())
    {
        return Ok(None);
    }
    let Some(terms) = found.terms.into_iter().rev().collect::<Option<Vec<Term>>>() else {
        return Ok(None);
    };
    let instance = rule.theorem.instantiate_types(&found.types)?.forall_elim(&terms)?;
    match instance.conclusion().as_eq() {
        // The rule spells a numeral with `S`.
        Some((left, _)) if left != term => {
            let (spelled, given) = (compute(left, &|_, _| false)?, compute(term, &|_, _| false)?);
            Ok(Some(transitive(&transitive(&given, &symmetric(&spelled)?)?, &instance)?))
        }
        _ => Ok(Some(instance)),
    }
}
