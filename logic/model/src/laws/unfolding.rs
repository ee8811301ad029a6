//! Turns the rules of an inductive predicate into one proposition that can be evaluated.
//!
//! For `even`, with the rules `even 0` and `∀ n, even n → even (n + 2)`, that is in effect
//! `0 = arg ∨ ∃ n, n + 2 = arg ∧ even n`.

use irisrs_kernel::{Const, Name, Origin, Result, Term, Var, builtin};

use super::binders::{open_forall, with_indices};
use crate::constants::{specialise, truth_term};

/// The proposition that some rule derives the predicate `head`. The arguments of the predicate
/// stand in it as de Bruijn indices.
pub(super) fn unfolding(head: Term) -> Result<Term> {
    let mut body = truth_term(false);
    let Some(Origin::Inductive(predicate)) = head.as_const().map(Const::origin) else {
        return Ok(body);
    };
    let (types, _) = head.ty().uncurry();
    let argument = |(ty, index)| Var { name: Name::new("arg"), index, meta: false, ty };
    let args: Vec<Var> = types.into_iter().zip(1..).map(argument).collect();
    for rule in predicate.rules()? {
        let rule = specialise(rule.conclusion(), head)?;
        body = builtin().or.apply(&[applies(rule, &args)?, body])?;
    }
    with_indices(&args, body)
}

/// The proposition that `rule` concludes with `args`, and that its premises hold.
fn applies(mut rule: Term, args: &[Var]) -> Result<Term> {
    let mut vars = Vec::new();
    let mut premises = Vec::new();
    loop {
        if let Some((var, body)) = open_forall(rule, args.len() + vars.len())? {
            vars.push(var);
            rule = body;
        } else if let Some((premise, body)) = rule.as_implies() {
            premises.push(premise);
            rule = body;
        } else {
            break;
        }
    }
    // A variable that is a whole argument of the conclusion needs no quantifier.
    let mut substitution = Vec::new();
    let mut conditions = Vec::new();
    let (_, patterns) = rule.spine();
    for (pattern, &arg) in patterns.into_iter().zip(args) {
        if let Some(position) = vars.iter().position(|&var| pattern.as_var() == Some(var)) {
            substitution.push((vars.remove(position), Term::var(arg)));
        } else {
            conditions.push(Term::equals(pattern, Term::var(arg))?);
        }
    }
    conditions.extend(premises);
    exists_satisfying(&vars, &conditions)?.substitute(&substitution)
}

/// `∃ vars, conditions`. Each variable is bound just before the first condition that mentions it,
/// so that a condition that fails saves the search for the later variables.
fn exists_satisfying(vars: &[Var], conditions: &[Term]) -> Result<Term> {
    let mut body = truth_term(true);
    for (position, &condition) in conditions.iter().enumerate().rev() {
        body = builtin().and.apply(&[condition, body])?;
        let earlier = &conditions[..position];
        for &var in vars.iter().rev() {
            if condition.has_free(var) && !earlier.iter().any(|other| other.has_free(var)) {
                body = builtin().ex.apply(&[Term::lambda(&[var], body)?])?;
            }
        }
    }
    Ok(body)
}
