//! String literals as labels of namespaces.
//!
//! The logic knows that two string literals differ, but has no function from strings to numbers.
//! So where a label is expected, `"text"` stands for `Spelled n`, and the digits of `n` in base 256
//! are a 1 and then the bytes of the text.

use irisrs_kernel::{Const, Literal, Term, Type};
use num_bigint::BigUint;

use crate::Scope;

fn constructor(scope: &Scope) -> Option<Const> {
    scope.constant("program_logic.namespaces.Spelled")
}

/// The label that `text` spells, if `expected` is the type of labels.
pub(crate) fn spelled(scope: &Scope, text: &str, expected: Type) -> Option<Term> {
    let spelled = constructor(scope).filter(|c| c.ty().uncurry().1 == expected)?;
    let code = BigUint::from_bytes_be(&[&[1], text.as_bytes()].concat());
    spelled.generic().app(Term::nat(code)).ok()
}

/// The text that `head code` is the label of.
pub(crate) fn spelling(scope: &Scope, head: Const, code: Term) -> Option<String> {
    let Literal::Nat(code) = code.as_literal()? else { return None };
    constructor(scope).filter(|spelled| *spelled == head)?;
    String::from_utf8(code.to_bytes_be().strip_prefix(&[1])?.to_vec()).ok()
}
