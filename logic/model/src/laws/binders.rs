//! Moves between bound variables and named ones.

use irisrs_kernel::{Name, Result, Term, Var, View};

/// The variable and the body of `prop`, if it is a `∀`. The variable differs from the `count`
/// variables that have been made before.
pub(super) fn open_forall(prop: Term, count: usize) -> Result<Option<(Var, Term)>> {
    let Some(predicate) = prop.as_forall() else { return Ok(None) };
    let Some((ty, _)) = predicate.ty().as_fun() else { return Ok(None) };
    let name = if let View::Lam(name, ..) = predicate.view() { name } else { Name::new("x") };
    let var = Var { name, index: count as u32 + 1, meta: false, ty };
    Ok(Some((var, predicate.app(Term::var(var))?)))
}

/// `term` with de Bruijn indices in place of `vars`, so that it can be evaluated with a list of
/// their values.
pub(super) fn with_indices(vars: &[Var], term: Term) -> Result<Term> {
    let mut inner = Term::lambda(vars, term)?;
    for _ in vars {
        if let View::Lam(_, _, body) = inner.view() {
            inner = body;
        }
    }
    Ok(inner)
}
