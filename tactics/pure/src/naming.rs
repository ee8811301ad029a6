//! The names that tactics choose where a script gives none.

use irisrs_kernel::{Name, Term, Type, TypeView, View, builtin};
use irisrs_prover::{Goal, Outcome, Prover, conclusion_of};

use crate::patterns::Pattern;

/// How many patterns are looked through for the names that they give.
const LOOKAHEAD: usize = 256;

/// Runs `work` so that it chooses no name that the patterns `later` give.
pub fn sparing<'p>(
    p: &mut Prover,
    goal: Goal,
    later: impl IntoIterator<Item = &'p Pattern>,
    work: impl FnOnce(&mut Prover, Goal) -> Outcome,
) -> Outcome {
    let mut pending: Vec<&Pattern> = later.into_iter().take(LOOKAHEAD).collect();
    let mut names = Vec::new();
    while let Some(pattern) = pending.pop() {
        match pattern {
            Pattern::Name(ident) => names.push(ident.name),
            Pattern::Cases(branches) => pending.extend(branches.cases.iter().flatten()),
            Pattern::Inject(patterns, _) => pending.extend(patterns),
            Pattern::View(inner, _) => pending.push(inner),
            _ => {}
        }
    }
    reserving(p, goal, &names, work)
}

/// Runs `work` so that it chooses none of `names`.
pub(crate) fn reserving(
    p: &mut Prover,
    mut goal: Goal,
    names: &[Name],
    work: impl FnOnce(&mut Prover, Goal) -> Outcome,
) -> Outcome {
    let before = goal.context.reserved.clone();
    for &name in names {
        goal.context.reserved.insert_mut(name);
    }
    let mut goals = work(p, goal)?;
    for goal in &mut goals {
        goal.context.reserved = before.clone();
    }
    Ok(goals)
}

fn initial(name: &str) -> Name {
    Name::new(&name.chars().take(1).flat_map(char::to_lowercase).collect::<String>())
}

/// What Coq calls a value of this type: `n` for a `nat`, `l` for a list.
pub(crate) fn for_type(ty: Type) -> Name {
    let result = ty.uncurry().1;
    match result.view() {
        _ if result == builtin().prop => Name::new("P"),
        TypeView::App(con, _) => initial(con.name().base()),
        TypeView::Var(var) if !result.has_meta() => initial(var.name.as_str()),
        _ => Name::new("x"),
    }
}

/// What Coq calls a proof of `prop` that is a field, as of `decide`: `e` for an equation.
pub(crate) fn for_proof(prop: Term) -> Name {
    let head = match conclusion_of(prop).head().view() {
        View::Const(constant) if constant == builtin().eq => "eq",
        View::Const(constant) if constant == builtin().not => "not",
        View::Const(constant) if constant == builtin().and => "and",
        View::Const(constant) if constant == builtin().or => "or",
        View::Const(constant) => constant.name().base(),
        View::Var(var) => var.name.as_str(),
        _ => "h",
    };
    // In Coq, `∈`, `⊆` and `##` have one name for all kinds of collections.
    let overloaded = ["elem", "subseteq", "disjoint"].into_iter().find(|name| head.ends_with(name));
    initial(overloaded.unwrap_or(head))
}
