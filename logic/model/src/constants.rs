//! Constants and literals at a given type. An evaluator needs them to unfold a polymorphic
//! definition, and to turn a value, which does not know its type, back into a term.

use irisrs_kernel::{BigInt, Const, Result, Term, Type, builtin};

/// Specialises `term`, a definition of the constant `head` or a law about it, to the types at
/// which `head` is used. For `head = id : nat → nat`, it turns `λ x : A, x` into `λ x : nat, x`.
pub(crate) fn specialise(term: Term, head: Term) -> Result<Term> {
    let mut types = Vec::new();
    if let Some(constant) = head.as_const() {
        constant.ty().matches(head.ty(), &mut types);
    }
    term.instantiate_types(&types)
}

/// The instance of `constructor` that makes values of type `ty`.
pub(crate) fn constructor_at(constructor: Const, ty: Type) -> Result<Term> {
    let (_, result) = constructor.ty().uncurry();
    let mut types = Vec::new();
    result.matches(ty, &mut types);
    constructor.generic().instantiate_types(&types)
}

/// `True` or `False`.
pub(crate) fn truth_term(holds: bool) -> Term {
    let constant = if holds { builtin().truth } else { builtin().falsity };
    constant.generic()
}

/// The literal for `number`, where `ty` is `nat` or `Z`.
pub(crate) fn number_term(number: BigInt, ty: Type) -> Term {
    if ty != builtin().nat {
        return Term::int(number);
    }
    let (_sign, magnitude) = number.into_parts();
    Term::nat(magnitude)
}
