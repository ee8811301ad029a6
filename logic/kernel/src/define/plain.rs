//! Abbreviations and subtypes. Trusted.

use super::{distinct, no_free_variables, no_hidden_types};
use crate::builtin;
use crate::types::{TypeConData, TypeOrigin};
use crate::{Const, Error, Name, Origin, Result, Term, Theorem, Type, TypeCon, TypeVar, Var};

/// Defines a constant as a closed term. [`Theorem::definition`] gives the equation.
pub fn define(name: Name, body: Term) -> Result<Const> {
    no_free_variables(name, body, &[])?;
    no_hidden_types(name, &body.type_vars(), &body.ty().bounded()?.vars())?;
    Ok(Const::new(name, body.ty(), Origin::Defined(body)))
}

/// A new type, in bijection with the elements of another that satisfy a predicate `φ`.
#[derive(Clone, Debug)]
pub struct Subtype {
    /// The type.
    pub con: TypeCon,
    /// The function into it, called after it with the suffix `_abs`.
    pub abs: Const,
    /// The function out of it, called after it with the suffix `_rep`.
    pub rep: Const,
    /// `⊢ ∀ x, abs (rep x) = x`.
    pub abs_rep: Theorem,
    /// `⊢ ∀ x, φ x = (rep (abs x) = x)`.
    pub rep_abs: Theorem,
}

/// Defines the subtype for `φ`, given `⊢ ∃ x, φ x`.
pub fn define_subtype(name: Name, params: &[TypeVar], inhabited: &Theorem) -> Result<Subtype> {
    let (rule, found) = ("define_subtype", inhabited.conclusion());
    let shape = "an ∃ that is proved from no hypotheses";
    let [predicate] = found
        .args_of(builtin().ex)
        .filter(|_| inhabited.hypotheses().is_empty())
        .ok_or(Error::WrongShape { rule, shape, found })?;
    let con = subtype_constructor(name, params, predicate)?;
    let (abs, rep) = subtype_functions(con)?;
    let (inner, outer) = (Var::named("x", con.generic()), Var::named("x", carrier(predicate)?));
    let round_trip = |back: Const, there: Const, x: Var| {
        Term::equals(back.generic().app(there.generic().app(Term::var(x))?)?, Term::var(x))
    };
    let abs_rep = Term::forall(&[inner], round_trip(abs, rep, inner)?)?;
    let rep_abs = Term::equals(predicate.app(Term::var(outer))?, round_trip(rep, abs, outer)?)?;
    let rep_abs = inhabited.concluding(Term::forall(&[outer], rep_abs)?);
    Ok(Subtype { con, abs, rep, abs_rep: inhabited.concluding(abs_rep), rep_abs })
}

/// The type alone. Nothing can be proved about it until it is shown to be inhabited.
pub(crate) fn subtype_constructor(
    name: Name,
    params: &[TypeVar],
    predicate: Term,
) -> Result<TypeCon> {
    distinct(params.iter().copied(), |var| var.name)?;
    no_free_variables(name, predicate, &[])?;
    no_hidden_types(name, &predicate.type_vars(), params)?;
    let mentions_iprop = carrier(predicate)?.bounded()?.mentions_iprop();
    let origin = TypeOrigin::Subtype(predicate);
    Ok(TypeCon::new(TypeConData { name, params: params.to_vec(), mentions_iprop, origin }))
}

/// The functions into and out of a subtype.
pub(crate) fn subtype_functions(con: TypeCon) -> Result<(Const, Const)> {
    let TypeOrigin::Subtype(predicate) = con.0.origin else {
        return Err(Error::NotDefined { name: con.name() });
    };
    let (inner, outer) = (con.generic(), carrier(predicate)?);
    let name = |suffix: &str| Name::new(&format!("{}_{suffix}", con.name()));
    let abs = Const::new(name("abs"), Type::fun(outer, inner), Origin::Abstraction(con));
    Ok((abs, Const::new(name("rep"), Type::fun(inner, outer), Origin::Representation(con))))
}

fn carrier(predicate: Term) -> Result<Type> {
    Ok(predicate.ty().as_fun().ok_or(Error::NotAFunction { term: predicate })?.0)
}
