//! Replacing a proposition by one that is the same up to unfolding and computing.

use irisrs_kernel::{Const, Name, Origin, Term, Theorem, compute};
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Hyp, Known, Parsed, Prover, Reference, Result, Step,
    Transparency, abstract_term, head_const, is_bookkeeping, is_guarded, rewrite_by, right_side,
    run, transitive, unfold_head,
};
use irisrs_syntax::{Error, Expr, level};

use crate::place::{Place, Places};
use crate::{application, commas, computation, place, rewrite};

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
            Ok(vec![fold(p, goal, term, &places)?])
        })
    }),
    Entry("red", "unfolds the head of the goal", |parser| head(parser, 1)),
    Entry("hnf", "unfolds and computes at the head of the goal, as far as it goes", |parser| {
        head(parser, usize::MAX)
    }),
    Entry("compute", "unfolds and computes everything", evaluate),
    Entry("vm_compute", "the same as `compute`", evaluate),
    Entry("native_compute", "the same as `compute`", evaluate),
    Entry("lazy", "the same as `cbv`", evaluate),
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

/// Reads Coq's names for kinds of reduction. Tells whether any came, and none was `delta`.
fn keeps_definitions(parser: &mut dyn Cursor) -> bool {
    let flags = ["beta", "iota", "zeta", "match", "fix", "delta"];
    let given: Vec<&str> =
        std::iter::from_fn(|| flags.into_iter().find(|flag| parser.eat(flag))).collect();
    !given.is_empty() && !given.contains(&"delta")
}

fn read_simpl(parser: &mut dyn Cursor) -> Parsed {
    if keeps_definitions(parser) {
        let places = Places::read(parser)?;
        let matches = |_: &mut Prover, term| Ok(Some(compute(term, &|_, _| false)?));
        return run(move |p, goal| Ok(vec![place::convert_at(p, goal, &places, matches)?]));
    }
    if parser.eat("-") {
        return simpl_except(listed(parser)?.unwrap_or_default(), Places::read(parser)?);
    }
    if parser.starts_atom() && !parser.peek("[") {
        return simpl_only(application(parser)?, Places::read(parser)?);
    }
    let also = listed(parser)?.unwrap_or_default();
    let places = Places::read(parser)?;
    run(move |p, goal| {
        let also = also.iter().map(|&name| definition(p, name)).collect::<Result<Vec<Const>>>()?;
        Ok(vec![place::convert_at(p, goal, &places, |p, term| p.simpl_unfolding(term, &also))?])
    })
}

/// `simpl f`: computes in the applications of `f` alone.
fn simpl_only(expr: Expr, places: Places) -> Parsed {
    run(move |p, goal| {
        let term = p.term(&goal.context, &expr, None)?;
        let head = head_const(term).ok_or_else(|| p.failure("{} applies no constant", &[term]))?;
        let is_whole = term.ty().as_fun().is_none() && !term.has_meta();
        let mut simplify = |p: &mut Prover, part: Term| {
            let is_meant = if is_whole { part == term } else { part.ty().as_fun().is_none() };
            if is_meant { p.simpl(part) } else { Ok(None) }
        };
        let inside = |p: &mut Prover, all| p.bottom_up(all, &|_, c| c == head, &mut simplify);
        Ok(vec![place::convert_at(p, goal, &places, inside)?])
    })
}

/// `cbn -[f g]`: computes with variables in the place of these constants.
fn simpl_except(kept: Vec<Reference>, places: Places) -> Parsed {
    run(move |p, goal| {
        let constant =
            |name: &Reference| name.constant.or(p.env.scope.constant(name.ident.name.as_str()));
        let kept: Vec<Const> = kept.iter().filter_map(constant).collect();
        let simplify = |p: &mut Prover, term: Term| {
            let is_kept = |part: &Term| part.as_const().is_some_and(|c| kept.contains(&c));
            let mut hidden = Vec::new();
            let mut general = term;
            while let Some(part) = general.subterms(|_| true).find(is_kept) {
                let var = p.fresh_var(Name::new("f"), part.ty());
                general = abstract_term(p, part, general)?.app(Term::var(var))?;
                hidden.push((var, part));
            }
            let Some(mut equation) = p.simpl(general)? else { return Ok(None) };
            for (var, part) in hidden {
                equation = equation.abstraction(var)?.congruence(&Theorem::refl(part)?)?;
            }
            Ok(Some(equation))
        };
        Ok(vec![place::convert_at(p, goal, &places, simplify)?])
    })
}

fn evaluate(parser: &mut dyn Cursor) -> Parsed {
    let only = if keeps_definitions(parser) { Some(Vec::new()) } else { listed(parser)? };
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
        let value = |p: &mut Prover, term| {
            let by_rules = if only.is_none() { computation::value(p, term, true)? } else { None };
            Ok(Some(by_rules.map_or_else(|| compute(term, &unfolds), Ok)?))
        };
        Ok(vec![place::convert_at(p, goal, &places, value)?])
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
    let mut at = occurrences(parser);
    let second = parser.eat("with").then(|| parser.expr(level::TERM)).transpose()?;
    let places = Places::read(parser)?;
    at.extend(occurrences(parser));
    run(move |p, mut goal| {
        if let Some(second) = &second {
            let old = p.term(&goal.context, &first, None)?;
            let new = p.term(&goal.context, second, Some(old.ty()))?;
            let old = rewrite::find_instance(p, &goal, old)?;
            let equation = convertible(p, old, new)?;
            return Ok(vec![place::replace_occurrences(p, goal, &places, equation, &at)?]);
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

pub(crate) fn convertible(p: &mut Prover, old: Term, new: Term) -> Result<Known> {
    if !p.unify(old, new)? {
        return Err(p.failure("{} and {} are not convertible", &[old, new]));
    }
    let prop = Term::equals(p.resolve(old)?, p.resolve(new)?)?;
    let same = p.step(Step::Refl(old));
    Ok(Known { prop, proof: p.step(Step::Convert(same, prop)) })
}

/// The constant that the user has named, which must have a definition.
pub(crate) fn definition(p: &Prover, reference: Reference) -> Result<Const> {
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
    place::convert_at(p, goal, places, |p, term| unfolded(p, constant, term))
}

/// `⊢ term = …`, with `constant` unfolded wherever it is in `term`.
pub(crate) fn unfolded(p: &mut Prover, constant: Const, term: Term) -> Result<Option<Theorem>> {
    let guarded =
        p.env.scope.fact(&format!("{}_unfold", constant.name())).filter(|_| is_guarded(constant));
    let mut rule = |_: &mut Prover, part: Term| match guarded {
        Some(equation) => rewrite_by(equation, part),
        None if part.as_const().is_some() => unfold_head(part),
        None => Ok(None),
    };
    let Some(unfolded) = p.bottom_up(term, &|_, other| other == constant, &mut rule)? else {
        return Ok(None);
    };
    Ok(Some(transitive(&unfolded, &compute(right_side(&unfolded), &|_, _| false)?)?))
}

/// Undoes the unfolding of `term`, which may lack arguments, wherever that is in `places`.
pub(crate) fn fold(p: &mut Prover, mut goal: Goal, term: Term, places: &Places) -> Result<Goal> {
    if term.as_var().is_some() {
        let hyp = defining_hypothesis(p, &goal, term)?;
        let back = p.flip(hyp.known)?;
        goal = place::replace_all(p, goal, places, back)?;
        goal.context.set_hyp(hyp.name, hyp.known);
        return Ok(goal);
    }
    let folding = |p: &mut Prover, term: Term| -> Result<Known> {
        let equation =
            unfold_head(term)?.ok_or_else(|| p.failure("{} has no definition", &[term]))?;
        let equation = p.theorem(equation);
        p.flip(equation)
    };
    let back = folding(p, term)?;
    goal = place::replace_all(p, goal, places, back)?;
    if !p.edition().chooses_as_coq() {
        return Ok(goal);
    }
    for place in places.in_goal(p, &goal)? {
        let once = |p: &mut Prover, goal: Goal| {
            let mut applied = term;
            while let Some((ty, _)) = applied.ty().as_fun() {
                applied = applied.app(p.meta(Name::new("x"), ty))?;
            }
            let back = folding(p, applied)?;
            // A body that is a variable would match anything, again and again.
            if back.prop.as_eq().is_some_and(|(body, _)| Prover::is_flexible(body)) {
                return Ok(vec![goal]);
            }
            Ok(vec![rewrite::rewrite_once(p, goal, place, back.into(), false, &[])?.0])
        };
        goal = p.repeat(goal, once)?.remove(0);
    }
    Ok(goal)
}

/// Unfolds some occurrences of a constant, at the type of its first.
pub(crate) fn unfold_at(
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

/// The equation that `set` made for a variable.
fn defining_hypothesis(p: &Prover, goal: &Goal, var: Term) -> Result<Hyp> {
    let defines = |hyp: &Hyp| hyp.known.prop.as_eq().is_some_and(|(left, _)| left == var);
    let hyp = p.hyps(goal)?.into_iter().find(defines);
    hyp.ok_or_else(|| p.failure("no hypothesis defines {}", &[var]))
}

fn unfold_variable(p: &mut Prover, mut goal: Goal, var: Term, places: &Places) -> Result<Goal> {
    let hyp = defining_hypothesis(p, &goal, var)?;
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
