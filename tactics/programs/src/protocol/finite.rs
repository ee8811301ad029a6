//! Types with few values, and cases on all of them.

use irisrs_kernel::{Term, Type, TypeView, Var, builtin};
use irisrs_prover::{Goal, Outcome, Prover};
use irisrs_pure as pure;
use irisrs_pure::{Branches, Elimination};

/// A type with more values than this is treated as infinite.
const VALUES: usize = 32;

/// All values of a datatype that has few, in the order of its constructors.
pub(super) fn values(ty: Type) -> Option<Vec<Term>> {
    values_within(ty, &[])
}

/// `outer` has the types that `ty` is a field of.
fn values_within(ty: Type, outer: &[Type]) -> Option<Vec<Term>> {
    if outer.contains(&ty) || outer.len() > VALUES {
        return None;
    }
    constructed(ty, &|field| values_within(field, &[outer, &[ty]].concat()))
}

/// The values of a datatype whose fields are subterms of `source`, or have few values. If these
/// are many, none.
pub(super) fn built_from(ty: Type, source: Term) -> Vec<Term> {
    let parts = |field: Type| {
        let fits = |part: &Term| part.loose() == 0 && part.ty() == field;
        values(field).or_else(|| Some(source.subterms(|_| true).filter(fits).collect()))
    };
    if ty == builtin().nat { parts(ty) } else { constructed(ty, &parts) }.unwrap_or_default()
}

/// Each constructor of `ty` at all `choices` for its fields, if that makes few values.
fn constructed(ty: Type, choices: &dyn Fn(Type) -> Option<Vec<Term>>) -> Option<Vec<Term>> {
    let mut all = Vec::new();
    for constructor in ty.datatype()?.constructors() {
        let mut types = Vec::new();
        constructor.ty().uncurry().1.matches(ty, &mut types).then_some(())?;
        let mut partial = vec![constructor.generic().instantiate_types(&types).ok()?];
        for field in partial[0].ty().uncurry().0 {
            let choices = choices(field)?;
            let extended = partial.iter().flat_map(|f| choices.iter().map(|&x| f.app(x).ok()));
            partial = extended.collect::<Option<_>>().filter(|all: &Vec<_>| all.len() <= VALUES)?;
        }
        all.extend(partial);
    }
    (all.len() <= VALUES).then_some(all)
}

/// The type of the members of a set.
pub(super) fn element_type(set: Term) -> Option<Type> {
    if let TypeView::App(_, &[element]) = set.ty().view() { Some(element) } else { None }
}

/// Whether a type has one constructor, with several fields.
pub(super) fn is_tuple(ty: Type) -> bool {
    ty.datatype().is_some_and(|d| matches!(&d.spec().constructors[..], [c] if c.fields.len() > 1))
}

/// Cases on each variable for which `wanted` holds, and on those that this brings.
pub(super) fn exhaust(p: &mut Prover, goal: Goal, wanted: &dyn Fn(Var) -> bool) -> Outcome {
    let Some(var) = goal.context.vars().find(|&var| wanted(var)) else { return Ok(vec![goal]) };
    let cases =
        pure::case_on_term(p, goal, Term::var(var), &Elimination::cases(&Branches::default()))?;
    p.each(cases, |p, goal| irisrs_kernel::budget::deep(|| exhaust(p, goal, wanted)))
}
