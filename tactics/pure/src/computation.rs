//! Computing with data that has no constructors, such as finite maps. The equations of the hint
//! database `compute` take the place of the definitions of the constants that they are about.

use hashbrown::HashSet;
use irisrs_kernel::{
    Const, Name, Term, Theorem, Type, TypeCon, TypeView, budget, builtin, compute,
};
use irisrs_prover::{
    Goal, Prover, Result, head_const, is_bookkeeping, rewrite_by, right_side, rule_pattern,
    transitive,
};

use crate::{equality, library};

fn type_constructor(ty: Type) -> Option<TypeCon> {
    if let TypeView::App(con, _) = ty.view() { Some(con) } else { None }
}

/// `⊢ term = its value`, if it has data that the equations are about. With `unfolds`, all other
/// definitions are unfolded; without, it goes as far as `simpl` does.
pub(crate) fn value(p: &mut Prover, term: Term, unfolds: bool) -> Result<Option<Theorem>> {
    if !p.edition().proves_more() {
        return Ok(None);
    }
    let rules = p.env.hints.rewrites(Name::new("compute"));
    let left_sides = rules.iter().filter_map(|rule| rule_pattern(rule.theorem.conclusion()));
    let mut heads = HashSet::new();
    let mut folded: HashSet<Const> = HashSet::new();
    let mut kinds = Vec::new();
    for (_, left) in left_sides {
        let args = left.spine().1;
        heads.extend(head_const(left));
        folded.extend(args.iter().chain([&left]).filter_map(|&part| head_const(part)));
        kinds.extend(type_constructor(args.last().unwrap_or(&left).ty()));
    }
    folded.remove(&builtin().eq);
    kinds.dedup();
    let is_data = |part: Term| type_constructor(part.ty()).is_some_and(|con| kinds.contains(&con));
    if !term.subterms(|_| true).any(is_data) {
        return Ok(None);
    }
    let mut by_a_rule = |_: &mut Prover, part: Term| {
        rules.iter().find_map(|rule| rewrite_by(rule, part).transpose()).transpose()
    };
    let mut equation = Theorem::refl(term)?;
    loop {
        budget::spend(50)?;
        let before = right_side(&equation);
        let computed = if unfolds {
            Some(compute(before, &|c, _| !folded.contains(&c) && !is_bookkeeping(c))?)
        } else {
            p.simpl(before)?
        };
        if let Some(step) = computed {
            equation = transitive(&equation, &step)?;
        }
        match p.bottom_up(right_side(&equation), &|_, c| heads.contains(&c), &mut by_a_rule)? {
            Some(step) => equation = transitive(&equation, &step)?,
            None => return Ok(Some(equation)),
        }
    }
}

/// Proves the goal, if the equations make it `True` or an equation between equal terms.
pub(crate) fn by_rules(p: &mut Prover, goal: &Goal) -> Result<bool> {
    let target = p.resolve(goal.target)?;
    if irisrs_prover::is_assertion_goal(target) {
        return Ok(false);
    }
    let is_closed = !target.has_vars();
    if !is_closed && target.as_eq().is_none() {
        return Ok(false);
    }
    let Some(equation) = value(p, target, is_closed)? else { return Ok(false) };
    let simpler = right_side(&equation);
    let finish = |p: &mut Prover| {
        let goal = p.rewrite_target(goal, equation)?;
        let is_proved = if simpler == builtin().truth.generic() {
            p.refine(&goal, library::I, &[])?.is_empty()
        } else {
            equality::reflexivity(p, &goal)?
        };
        Ok(is_proved.then_some(()))
    };
    Ok(simpler != target && p.search(finish)?.is_some())
}
