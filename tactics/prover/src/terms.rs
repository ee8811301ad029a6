//! Questions about terms, and changes to them, that many tactics share.

use hashbrown::HashMap;
use irisrs_kernel::budget::deep;
use irisrs_kernel::{Const, Name, Origin, Term, Type, Var, View};

use crate::{Failure, Prover, Result, library};

/// The constant that `term` applies, or is.
pub fn head_const(term: Term) -> Option<Const> {
    term.head().as_const()
}

/// What a chain of `∀` and `→` ends in. It may have loose indices.
pub fn conclusion_of(mut prop: Term) -> Term {
    loop {
        prop = match (prop.as_forall(), prop.as_implies()) {
            (Some(predicate), _) => match predicate.view() {
                View::Lam(_, _, body) => body,
                _ => return predicate,
            },
            (_, Some((_, rest))) => rest,
            _ => return prop,
        };
    }
}

/// A name and the type for the argument of a function.
pub fn binder_of(function: Term) -> Result<(Name, Type)> {
    match (function.view(), function.ty().as_fun()) {
        (View::Lam(name, ty, _), _) if name.as_str() != "_" => Ok((name, ty)),
        (_, Some((ty, _))) => Ok((Name::new("x"), ty)),
        _ => Err(Failure::from(irisrs_kernel::Error::NotAFunction { term: function })),
    }
}

/// A fresh variable, and `function` applied to it.
pub fn open_binder(p: &mut Prover, function: Term) -> Result<(Var, Term)> {
    let (name, ty) = binder_of(function)?;
    let var = p.fresh_var(name, ty);
    Ok((var, function.app(Term::var(var))?))
}

/// Whether `part` is a subterm of `term`.
pub fn occurs(part: Term, term: Term) -> bool {
    match part.as_var() {
        Some(var) => term.has_free(var),
        None => term.subterms(|_| true).any(|other| other == part),
    }
}

/// `λ x, term`, with `x` for every occurrence of `part`.
pub fn abstract_term(p: &mut Prover, part: Term, term: Term) -> Result<Term> {
    if let Some(var) = part.as_var() {
        return Ok(Term::lambda(&[var], term)?);
    }
    let var = p.fresh_var(Name::new("x"), part.ty());
    let body = replace(p, term, (part, Term::var(var)), &mut HashMap::new())?;
    Ok(Term::lambda(&[var], body)?)
}

fn replace(
    p: &mut Prover,
    term: Term,
    change: (Term, Term),
    memo: &mut HashMap<usize, Term>,
) -> Result<Term> {
    if term == change.0 {
        return Ok(change.1);
    }
    if let Some(&known) = memo.get(&term.id()) {
        return Ok(known);
    }
    let result = deep(|| match term.view() {
        View::App(function, arg) => Ok::<_, Failure>(
            replace(p, function, change, memo)?.app(replace(p, arg, change, memo)?)?,
        ),
        View::Lam(name, ty, _) if occurs(change.0, term) => {
            let var = p.fresh_var(name, ty);
            Ok(Term::lambda(&[var], replace(p, term.app(Term::var(var))?, change, memo)?)?)
        }
        _ => Ok(term),
    })?;
    memo.insert(term.id(), result);
    Ok(result)
}

/// Whether `constant` is defined as a guarded fixed point is.
pub fn is_guarded(constant: Const) -> bool {
    let Origin::Defined(mut body) = constant.origin() else { return false };
    while let View::Lam(_, _, inner) = body.view() {
        body = inner;
    }
    library::fixpoint.is_head_of(body)
}
