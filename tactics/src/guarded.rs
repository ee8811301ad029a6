//! Guarded fixed points. The constant is defined by choice, and its equation is proved from the
//! rule `fixpoint_exists`, so the recursion must really be contractive.

use irisrs_kernel::{Const, Name, Origin, Term, Theorem, View, builtin};
use irisrs_syntax::Span;

use crate::Env;

/// Whether `constant` is defined as a guarded fixed point is.
pub(crate) fn is_guarded(constant: Const) -> bool {
    let Origin::Defined(mut body) = constant.origin() else { return false };
    while let View::Lam(_, _, inner) = body.view() {
        body = inner;
    }
    body.head().as_const() == Some(builtin().choose)
}

/// Defines.
pub fn guarded(_: Env, _: Name, _: Term, span: Span) -> irisrs_syntax::Result<(Const, Theorem)> {
    Err(irisrs_syntax::Error::new(
        irisrs_syntax::ErrorKind::Definition,
        span,
        "guarded fixed points need the proof mode",
    ))
}
