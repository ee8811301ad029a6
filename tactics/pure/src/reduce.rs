//! Replacing a proposition by one that is the same up to unfolding and computing.

use irisrs_kernel::{Const, Origin, Term, Theorem, compute};
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Known, Parsed, Prover, Reference, Result, Step, Transparency,
    head_const, is_bookkeeping, is_guarded, rewrite_by, right_side, run, transitive, unfold_head,
};
use irisrs_syntax::{Error, level};

use crate::place::{Place, Places};
use crate::{commas, place, rewrite};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "simpl",
        "computes where a match or a recursion can go on; `simpl in H`, `simpl in *`",
        read_simpl,
    ),
    Entry("cbn", "as `simpl`; `cbn [f g]` unfolds f and g too", read_simpl),
    Entry("unfold", "`unfold f, g at 1 in H`: replaces constants by their definitions", |parser| {
        let items = commas(parser, |parser| Ok((parser.reference()?, occurrences(parser))))?;
        let places = Places::read(parser)?;
        run(move |p, goal| {
            Ok(vec![items.iter().try_fold(goal, |goal, (name, at)| match at.is_empty() {
                true => unfold(p, goal, *name, &places),
                false => unfold_at(p, goal, *name, at, &places),
            })?])
        })
    }),
    Entry("fold", "`fold (f x)`: undoes `unfold f` at these arguments", |parser| {
        let expr = parser.expr(level::ATOM)?;
        let places = Places::read(parser)?;
        run(move |p, goal| {
            let term = p.term(&goal.context, &expr, None)?;
            let equation =
                unfold_head(term)?.ok_or_else(|| p.failure("{} has no definition", &[term]))?;
            let equation = p.theorem(equation);
            let back = p.flip(equation)?;
            Ok(vec![place::replace_all(p, goal, &places, back)?])
        })
    }),
    Entry("red", "unfolds the head of the goal", |parser| head(parser, 1)),
    Entry("hnf", "unfolds and computes at the head of the goal, as far as it goes", |parser| {
        head(parser, usize::MAX)
    }),
    Entry("compute", "unfolds and computes everything", evaluate),
    Entry("vm_compute", "the same as `compute`", evaluate),
    Entry("cbv", "as `compute`; `cbv [f g]` unfolds only f and g", evaluate),
    Entry(
        "change",
        "`change P`, `change a with b in H`: replaces by something convertible",
        change,
    ),
];

/// `at 1 3`, if it comes next.
pub(crate) fn occurrences(parser: &mut dyn Cursor) -> Vec<u64> {
    if parser.eat("at") {
        std::iter::from_fn(|| parser.number().ok()).collect()
    } else {
        Vec::new()
    }
}

fn listed(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Option<Vec<Reference>>> {
    if !parser.eat("[") {
        return Ok(None);
    }
    let names = std::iter::from_fn(|| parser.reference().ok()).collect();
    parser.expect("]").map(|()| Some(names))
}

/// `simpl`, at these places.
pub fn simpl(p: &mut Prover, goal: Goal, places: &Places) -> Result<Goal> {
    place::convert_at(p, goal, places, |p, term| p.simpl(term))
}

fn read_simpl(parser: &mut dyn Cursor) -> Parsed {
    let also = listed(parser)?.unwrap_or_default();
    let places = Places::read(parser)?;
    run(move |p, goal| {
        let also = also.iter().map(|&name| definition(p, name)).collect::<Result<Vec<Const>>>()?;
        Ok(vec![place::convert_at(p, goal, &places, |p, term| p.simpl_unfolding(term, &also))?])
    })
}

fn evaluate(parser: &mut dyn Cursor) -> Parsed {
    let only = listed(parser)?;
    let places = Places::read(parser)?;
    run(move |p, goal| {
        let only = only
            .as_ref()
            .map(|names| {
                names.iter().map(|&name| definition(p, name)).collect::<Result<Vec<Const>>>()
            })
            .transpose()?;
        let unfolds = |constant: Const, _: &[Term]| match &only {
            Some(only) => only.contains(&constant),
            None => !is_bookkeeping(constant),
        };
        Ok(vec![place::convert_at(p, goal, &places, |_, term| Ok(Some(compute(term, &unfolds)?)))?])
    })
}

fn head(parser: &mut dyn Cursor, steps: usize) -> Parsed {
    let places = Places::read(parser)?;
    run(move |p, goal| {
        let reduce = |p: &mut Prover, term: Term| {
            let mut equation = Theorem::refl(term)?;
            for _ in 0..steps {
                let Some(step) = p.head_step(Transparency::All, right_side(&equation))? else {
                    break;
                };
                equation = transitive(&equation, &step)?;
            }
            Ok(Some(equation))
        };
        Ok(vec![place::convert_at(p, goal, &places, reduce)?])
    })
}

fn change(parser: &mut dyn Cursor) -> Parsed {
    let first = parser.expr(level::TERM)?;
    let second = parser.eat("with").then(|| parser.expr(level::TERM)).transpose()?;
    let places = Places::read(parser)?;
    run(move |p, mut goal| {
        if let Some(second) = &second {
            let old = p.term(&goal.context, &first, None)?;
            let new = p.term(&goal.context, second, Some(old.ty()))?;
            let old = rewrite::find_instance(p, &goal, old)?;
            let equation = convertible(p, old, new)?;
            return Ok(vec![place::replace_all(p, goal, &places, equation)?]);
        }
        for place in places.in_goal(p, &goal)? {
            let old = place::term_at(p, &goal, place)?;
            let new = p.proposition(&goal.context, &first)?;
            let equation = convertible(p, old, new)?;
            goal = place::replace_at(p, goal, place, equation)?;
        }
        Ok(vec![goal])
    })
}

fn convertible(p: &mut Prover, old: Term, new: Term) -> Result<Known> {
    if !p.unify(old, new)? {
        return Err(p.failure("{} and {} are not convertible", &[old, new]));
    }
    let prop = Term::equals(p.resolve(old)?, p.resolve(new)?)?;
    let same = p.step(Step::Refl(old));
    Ok(Known { prop, proof: p.step(Step::Convert(same, prop)) })
}

/// The constant that the user has named, which must have a definition.
fn definition(p: &Prover, reference: Reference) -> Result<Const> {
    let scope = p.env.scope;
    let name = reference.ident;
    let text = name.name.as_str();
    let constant = reference
        .constant
        .or_else(|| scope.constant(text))
        .ok_or_else(|| Error::unknown("definition", text, name.span, scope.suggest(text)))?;
    match constant.origin() {
        Origin::Defined(_) | Origin::Recursive(_) => Ok(constant),
        _ => Err(Failure::new(format!("`{text}` has no definition to unfold")).at(name.span)),
    }
}

pub(crate) fn unfold(
    p: &mut Prover,
    goal: Goal,
    reference: Reference,
    places: &Places,
) -> Result<Goal> {
    let name = reference.ident;
    if let Some(var) = goal.context.var(name.name).filter(|_| reference.constant.is_none()) {
        return unfold_variable(p, goal, Term::var(var), places)
            .map_err(|failure| failure.at(name.span));
    }
    let constant = definition(p, reference)?;
    let guarded =
        p.env.scope.fact(&format!("{}_unfold", constant.name())).filter(|_| is_guarded(constant));
    place::convert_at(p, goal, places, |p, term| {
        let mut rule = |_: &mut Prover, part: Term| match guarded {
            Some(equation) => rewrite_by(equation, part),
            None if part.as_const().is_some() => unfold_head(part),
            None => Ok(None),
        };
        let Some(unfolded) = p.bottom_up(term, &|_, other| other == constant, &mut rule)? else {
            return Ok(None);
        };
        Ok(Some(transitive(&unfolded, &compute(right_side(&unfolded), &|_, _| false)?)?))
    })
}

/// Unfolds some occurrences of a constant, at the type of its first.
fn unfold_at(
    p: &mut Prover,
    mut goal: Goal,
    reference: Reference,
    at: &[u64],
    places: &Places,
) -> Result<Goal> {
    let name = reference.ident;
    let constant = definition(p, reference)?;
    for place in places.in_goal(p, &goal)? {
        let first = place::term_at(p, &goal, place)?
            .subterms(|_| true)
            .find(|part| part.as_const() == Some(constant));
        let equation = first.map(unfold_head).transpose()?.flatten();
        let missing = || Failure::new(format!("`{}` does not occur", name.name)).at(name.span);
        let rule = p.theorem(equation.ok_or_else(missing)?);
        goal = rewrite::rewrite_once(p, goal, place, rule.into(), false, at)?.0;
    }
    place::convert_at(p, goal, places, |_, term| Ok(Some(compute(term, &|_, _| false)?)))
}

/// Rewrites with the equation that `set` made for a variable.
fn unfold_variable(p: &mut Prover, mut goal: Goal, var: Term, places: &Places) -> Result<Goal> {
    let defines = |known: &Known| known.prop.as_eq().is_some_and(|(left, _)| left == var);
    let hyp = p.hyps(&goal)?.into_iter().find(|hyp| defines(&hyp.known));
    let hyp = hyp.ok_or_else(|| p.failure("no hypothesis defines {}", &[var]))?;
    goal = place::replace_all(p, goal, places, hyp.known)?;
    goal.context.set_hyp(hyp.name, hyp.known);
    Ok(goal)
}

/// Unfolds the head of the goal, if it is `constant`.
pub(crate) fn unfold_goal_head(
    p: &mut Prover,
    goal: &Goal,
    constant: Const,
) -> Result<Option<Goal>> {
    let equation =
        if head_const(goal.target) == Some(constant) { unfold_head(goal.target)? } else { None };
    equation.map(|equation| p.rewrite_target(goal, equation)).transpose()
}

/// Takes the branches of the matches that are on a constructor.
pub(crate) fn reduce_matches(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let term = place::term_at(p, &goal, Place::Target)?;
    let equation = compute(term, &|_, _| false)?;
    if right_side(&equation) == term { Ok(goal) } else { p.rewrite_target(&goal, equation) }
}
