//! Takes a statement apart into named laws, each with variables, premises and one conclusion.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Name, Origin, Result, Term, Var, View, builtin};

use super::evaluate::types_at;

/// The relations whose second argument is a step index.
const INDEXED: [&str; 5] =
    ["cmra_dist", "cmra_validN", "cmra_stepN", "cmra_includedN", "cofe_dist"];

#[derive(Clone)]
pub(super) struct Case {
    pub law: Option<Name>,
    pub vars: Vec<Var>,
    pub premises: Vec<Term>,
    pub conclusion: Term,
}

impl Case {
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

/// Definitions are unfolded down to the one that states a law: it has variables or premises of
/// its own, or a name with a capital.
fn split(mut case: Case, unfolds: bool, cases: &mut Vec<Case>) -> Result<()> {
    deep(|| {
        let (prop, further) = (case.conclusion, unfolds && case.law.is_none());
        if let Some((var, conclusion)) = open(prop, case.vars.len())? {
            let mut name = var.name;
            while case.vars.iter().any(|other| other.name == name) {
                name = Name::new(&format!("{name}'"));
            }
            let renamed = Var { name, ..var };
            case.vars.push(renamed);
            let conclusion = conclusion.substitute(&[(var, Term::var(renamed))])?;
            split(Case { conclusion, ..case }, further, cases)
        } else if let Some((premise, conclusion)) = prop.as_implies() {
            case.premises.push(premise);
            split(Case { conclusion, ..case }, further, cases)
        } else if let Some(both) = prop.args_of::<2>(builtin().and) {
            let part = |conclusion| split(Case { conclusion, ..case.clone() }, unfolds, cases);
            both.into_iter().try_for_each(part)
        } else if let Some((name, conclusion)) = unfolded(prop)?.filter(|_| unfolds) {
            let is_law = name.base().starts_with(char::is_uppercase);
            split(Case { law: Some(name), conclusion, ..case }, !is_law, cases)
        } else {
            cases.push(case);
            Ok(())
        }
    })
}

/// The name of the definition at the head of `prop`, and what `prop` is by it.
fn unfolded(prop: Term) -> Result<Option<(Name, Term)>> {
    let (head, args) = prop.spine();
    let Some(constant) = head.as_const().filter(|c| !builtin().constants().contains(c)) else {
        return Ok(None);
    };
    let Origin::Defined(body) = constant.origin() else { return Ok(None) };
    let body = body.instantiate_types(&types_at(constant, head))?.apply(&args)?;
    let is_match = body.head().as_const().is_some_and(|c| matches!(c.origin(), Origin::Case(_)));
    Ok((!is_match).then_some((constant.name(), body)))
}

/// The variable and the body of a `∀`, if `count` variables have been made before.
pub(super) fn open(prop: Term, count: usize) -> Result<Option<(Var, Term)>> {
    let Some(predicate) = prop.as_forall() else { return Ok(None) };
    let Some((ty, _)) = predicate.ty().as_fun() else { return Ok(None) };
    let name = if let View::Lam(name, ..) = predicate.view() { name } else { Name::new("x") };
    let var = Var { name, index: count as u32 + 1, meta: false, ty };
    Ok(Some((var, predicate.app(Term::var(var))?)))
}

/// `term` with loose indices for `vars`.
pub(super) fn with_indices(vars: &[Var], term: Term) -> Result<Term> {
    Ok(vars.iter().fold(Term::lambda(vars, term)?, |term, _| match term.view() {
        View::Lam(_, _, body) => body,
        _ => term,
    }))
}
