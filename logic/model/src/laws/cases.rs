//! Takes a statement apart into named laws, each with variables, premises and one conclusion.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Name, Origin, Result, Term, Var, View, builtin};

use super::binders::open_forall;
use crate::constants::specialise;

/// The relations whose second argument is a step index.
const INDEXED: [&str; 5] =
    ["cmra_dist", "cmra_validN", "cmra_stepN", "cmra_includedN", "cofe_dist"];

/// `∀ vars, premises → conclusion`.
#[derive(Clone)]
pub(super) struct Case {
    /// The definition that states it, if one does.
    pub law: Option<Name>,
    pub vars: Vec<Var>,
    pub premises: Vec<Term>,
    pub conclusion: Term,
}

impl Case {
    /// Whether `var` is used as a step index.
    pub fn is_index(&self, var: Var) -> bool {
        let takes_it = |part: Term| {
            let View::App(relation, index) = part.view() else { return false };
            let View::App(head, _) = relation.view() else { return false };
            index.as_var() == Some(var)
                && head.as_const().is_some_and(|c| INDEXED.contains(&c.name().base()))
        };
        let mut parts = self.premises.iter().chain([&self.conclusion]);
        parts.any(|part| part.subterms(|_| true).any(takes_it))
    }
}

/// The cases that together say what `statement` does.
pub(super) fn cases(statement: Term) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    let whole = Case { law: None, vars: Vec::new(), premises: Vec::new(), conclusion: statement };
    split(whole, true, &mut cases)?;
    Ok(cases)
}

/// Adds the parts of `case` to `cases`. If `may_unfold`, definitions are unfolded down to the one
/// that states a law: that has variables or premises of its own, or a name with a capital.
fn split(mut case: Case, may_unfold: bool, cases: &mut Vec<Case>) -> Result<()> {
    deep(|| {
        let prop = case.conclusion;
        let may_unfold_body = may_unfold && case.law.is_none();
        if let Some((var, conclusion)) = open_forall(prop, case.vars.len())? {
            let mut name = var.name;
            while case.vars.iter().any(|other| other.name == name) {
                name = Name::new(&format!("{name}'"));
            }
            let renamed = Var { name, ..var };
            case.vars.push(renamed);
            let conclusion = conclusion.substitute(&[(var, Term::var(renamed))])?;
            split(Case { conclusion, ..case }, may_unfold_body, cases)
        } else if let Some((premise, conclusion)) = prop.as_implies() {
            case.premises.push(premise);
            split(Case { conclusion, ..case }, may_unfold_body, cases)
        } else if let Some(both) = prop.args_of::<2>(builtin().and) {
            for conclusion in both {
                split(Case { conclusion, ..case.clone() }, may_unfold, cases)?;
            }
            Ok(())
        } else if let Some((name, conclusion)) = unfolded(prop)?
            && may_unfold
        {
            let is_law = name.base().starts_with(char::is_uppercase);
            split(Case { law: Some(name), conclusion, ..case }, !is_law, cases)
        } else {
            cases.push(case);
            Ok(())
        }
    })
}

/// The name of the definition at the head of `prop`, and `prop` with that definition unfolded.
fn unfolded(prop: Term) -> Result<Option<(Name, Term)>> {
    let (head, args) = prop.spine();
    let Some(constant) = head.as_const().filter(|c| !builtin().constants().contains(c)) else {
        return Ok(None);
    };
    let Origin::Defined(body) = constant.origin() else { return Ok(None) };
    let body = specialise(body, head)?.apply(&args)?;
    let is_match = body.head().as_const().is_some_and(|c| matches!(c.origin(), Origin::Case(_)));
    Ok((!is_match).then_some((constant.name(), body)))
}
