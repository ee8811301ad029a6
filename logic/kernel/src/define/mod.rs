//! The definition principles, and the checks that they share. Trusted.

pub(crate) mod datatype;
pub(crate) mod inductive;
pub(crate) mod plain;
pub(crate) mod recursive;

use std::hash::Hash;

use hashbrown::HashSet;

use crate::builtin::chain;
use crate::{Error, Name, Result, Term, Theorem, Type, TypeVar, Var, builtin};

/// A way to reason about all values of a datatype, or all derivations of a predicate.
///
/// Each is stated as `∀ parameters motives, case₁ → … → caseₙ → conclusion`. In a case, an
/// induction hypothesis follows the field or premise that it is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Principle {
    /// One motive, and no induction hypotheses.
    Cases,
    /// One motive, with induction hypotheses for this datatype or predicate alone.
    Induction,
    /// A motive for each member of a mutual definition; concludes a conjunction.
    Mutual,
}

impl Principle {
    /// The members that get a motive, when the principle is about `member` out of `count`.
    fn members(self, member: usize, count: usize) -> std::ops::Range<usize> {
        if self == Principle::Mutual { 0..count } else { member..member + 1 }
    }
}

/// `⊢ ∀ vars, cases₁ → … → casesₙ → conclusions₁ ∧ … ∧ conclusionsₘ`.
fn grant_principle(vars: &[Var], cases: &[Term], conclusions: &[Term]) -> Result<Theorem> {
    let mut conjuncts = conclusions.iter().rev().copied();
    let last = conjuncts.next().unwrap_or(builtin().truth.generic());
    let conclusion = conjuncts.try_fold(last, |rest, first| builtin().and.apply(&[first, rest]))?;
    Theorem::granted(Term::forall(vars, chain(cases, conclusion)?)?)
}

/// A supply of variables that differ from each other and from some given ones.
pub(crate) struct Fresh(pub(crate) u32);

impl Fresh {
    pub(crate) fn avoiding(vars: impl IntoIterator<Item = Var>) -> Fresh {
        Fresh(vars.into_iter().map(|var| var.index).max().unwrap_or(0))
    }

    pub(crate) fn var(&mut self, name: Name, ty: Type) -> Result<Var> {
        self.0 = self.0.checked_add(1).ok_or(Error::TooMuchWork)?;
        Ok(Var { name, index: self.0, meta: false, ty })
    }

    fn vars(&mut self, name: &str, types: &[Type]) -> Result<Vec<Var>> {
        types.iter().map(|&ty| self.var(Name::new(name), ty)).collect()
    }
}

fn terms(vars: &[Var]) -> Vec<Term> {
    vars.iter().map(|&var| Term::var(var)).collect()
}

/// Refuses a term with a loose index, or with a free variable other than those `allowed`.
pub(crate) fn no_free_variables(name: Name, term: Term, allowed: &[Var]) -> Result<()> {
    match term.closed()?.free_vars().into_iter().find(|var| !allowed.contains(var)) {
        Some(var) => Err(Error::FreeVariable { name, var }),
        None => Ok(()),
    }
}

/// Refuses a definition whose meaning would depend on a type that its uses do not fix.
fn no_hidden_types(name: Name, used: &[TypeVar], visible: &[TypeVar]) -> Result<()> {
    match used.iter().find(|var| !visible.contains(var)) {
        Some(&var) => Err(Error::HiddenTypeVariable { name, var }),
        None => Ok(()),
    }
}

/// Refuses two equal items.
fn distinct<T: Copy + Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    name: impl Fn(T) -> Name,
) -> Result<()> {
    let mut seen = HashSet::new();
    match items.into_iter().find(|&item| !seen.insert(item)) {
        Some(item) => Err(Error::Duplicate { name: name(item) }),
        None => Ok(()),
    }
}
