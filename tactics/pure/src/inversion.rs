//! Inversion: the cases of a derivation, without those that its indices rule out.

use irisrs_kernel::{Name, Origin, Principle, Term, Var};
use irisrs_prover::{
    Cursor, Entry, Goal, Known, Outcome, Parsed, Prover, Step, head_const, rewrite_by, run,
};

use crate::cases::{Branches, Elimination};
use crate::patterns::branches;
use crate::place::Places;
use crate::{application, cases, context, equality, place};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "inversion",
        "`inversion H as [… | …]`: the ways in which H can have been derived",
        |parser| inversion(parser, false),
    ),
    Entry("inversion_clear", "`inversion H`, then `subst` and `clear H`", |parser| {
        inversion(parser, true)
    }),
    Entry("inv", "the same as `inversion_clear`", |parser| inversion(parser, true)),
];

fn inversion(parser: &mut dyn Cursor, tidy: bool) -> Parsed {
    let given = application(parser)?;
    let branches = branches(parser)?;
    run(move |p, goal| {
        let (mut goal, expr) = cases::intro_until(p, goal, &given)?;
        let known = p.proof(&goal.context, &expr)?.known;
        if let Some(name) = expr.as_ident().filter(|_| tidy) {
            goal.context.remove(name.name);
        }
        let goals = invert(p, goal, known, &branches)?;
        p.each(goals, |p, goal| Ok(vec![if tidy { equality::subst_all(p, goal)? } else { goal }]))
    })
}

/// The cases in which `known` can have been derived.
pub fn invert(p: &mut Prover, goal: Goal, mut known: Known, branches: &Branches) -> Outcome {
    for rule in p.env.hints.rewrites(Name::new("inversion")) {
        if let Some(equation) = rewrite_by(rule, p.resolve(known.prop)?)? {
            known = p.rewrite_known(known, equation);
        }
    }
    let first_new = p.fresh_number();
    if let Some((known, _)) =
        p.view_known(known, |prop| prop.as_eq().filter(|(a, _)| a.ty().datatype().is_some()))?
    {
        if let [patterns] = &branches.cases[..] {
            return equality::inject_as(p, goal, known, &Vec::from_iter(patterns.iter().cloned()));
        }
        let goal = context::revert_known(p, &goal, known)?;
        return solve_equations(p, goal, 1, first_new);
    }
    let inductive = |prop| {
        if let Origin::Inductive(predicate) = head_const(prop)?.origin() {
            Some(predicate)
        } else {
            None
        }
    };
    let Some((known, predicate)) = p.view_known(known, inductive)? else {
        return cases::case_on_fact(p, goal, known, &Elimination::cases(branches));
    };
    let indices = known.prop.spine().1.split_off(predicate.params().len());
    let vars: Vec<Var> =
        indices.iter().map(|index| p.fresh_var(Name::new("x"), index.ty())).collect();
    let mut motive = p.resolve(goal.target)?;
    for (&var, &index) in vars.iter().zip(&indices).rev() {
        motive = Term::implies(Term::equals(Term::var(var), index)?, motive)?;
    }
    let (cases, mut proof) = cases::derivation_cases(
        p,
        &goal,
        known,
        predicate,
        Principle::Cases,
        Term::lambda(&vars, motive)?,
    )?;
    for &index in &indices {
        let same = p.step(Step::Refl(index));
        proof = p.step(Step::ImpliesElim(proof, same));
    }
    p.close(&goal, proof);
    cases::open_cases(p, cases, branches, (None, ""), |p, goal| {
        solve_equations(p, goal, indices.len(), first_new)
    })
}

/// Uses up the first `count` premises of the goal, which are equations. Variables with an
/// index from `first_new` on are substituted away; an equation about an older one is kept.
fn solve_equations(p: &mut Prover, mut goal: Goal, mut count: usize, first_new: u32) -> Outcome {
    while count > 0 {
        count -= 1;
        let equation;
        (goal, equation) = context::intro_premise(p, &p.refresh(goal)?)?;
        let Some((left, right)) = equation.prop.as_eq().filter(|(left, right)| left != right)
        else {
            continue;
        };
        if equality::close_by_clash(p, &goal, equation)? {
            return Ok(Vec::new());
        }
        if let Some(next) =
            equality::substitute_either(p, &goal, equation, &|var| var.index >= first_new)?
        {
            goal = next;
        } else if let Some(parts) = equality::inject(p, equation)? {
            count += parts.len();
            goal = parts
                .into_iter()
                .rev()
                .try_fold(goal, |goal, part| context::revert_known(p, &goal, part))?;
        } else {
            let is_old = |side: Term, other: Term| {
                goal.context.as_local(side).is_some_and(|var| !other.has_free(var))
            };
            let oriented = if is_old(right, left) {
                Some(p.flip(equation)?)
            } else {
                is_old(left, right).then_some(equation)
            };
            if let Some(oriented) = oriented {
                goal = place::replace_all(p, goal, &Places::TARGET, oriented)?;
            }
            goal.context.set_hyp(goal.context.fresh_name(Name::new("H")), equation);
        }
    }
    Ok(vec![goal])
}
