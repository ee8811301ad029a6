//! Moving variables and hypotheses between the goal and its context.

use irisrs_kernel::{Name, Term, Var, View, builtin};
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Known, Parsed, Prover, Result, Step, binder_of,
    is_assertion_goal, occurs, run,
};
use irisrs_syntax::{Expr, Ident, level};

use crate::patterns::{self, Pattern, patterns};
use crate::place::Places;
use crate::{cases, commas, names, naming, operand, place, reduce, rewrite};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("intros", "`intros x [H1 H2] ->`: introduces by patterns, or all that there is", intros),
    Entry("intro", "`intro x`: introduces one variable or premise", |parser| {
        let pattern = parser.ident().map_or(Pattern::Any, Pattern::Name);
        run(move |p, goal| patterns::intro_pattern(p, goal, &pattern, None))
    }),
    Entry("revert", "`revert x H`: puts variables and hypotheses back into the goal", |parser| {
        if parser.eat("dependent") {
            return dependent(parser);
        }
        let names = some_names(parser)?;
        run(move |p, goal| Ok(vec![revert_all(p, goal, &names)?]))
    }),
    Entry(
        "generalize",
        "`generalize t`, `generalize dependent x`: makes the goal a ∀ over a term",
        read_generalize,
    ),
    Entry(
        "remember",
        "`remember t as x eqn:H`: names a term, with the equation `x = t`",
        |parser| {
            let term = operand(parser)?;
            let name = parser.eat("as").then(|| parser.ident()).transpose()?;
            let equation = cases::equation_name(parser)?;
            let places = if parser.peek("in") { Places::read(parser)? } else { Places::EVERYWHERE };
            naming(term, name, equation, places)
        },
    ),
    Entry(
        "set",
        "`set (x := t)`: as `remember`, in the goal alone unless `in` says otherwise",
        |parser| definition(parser, true),
    ),
    Entry("clear", "`clear H x`, `clear -H`: removes the named, or all other, hypotheses", clear),
    Entry("rename", "`rename x into y`", |parser| {
        let pairs = commas(parser, |parser| {
            Ok((parser.ident()?, parser.expect("into").and_then(|()| parser.ident())?))
        })?;
        run(move |p, goal| {
            Ok(vec![pairs.iter().try_fold(goal, |goal, &(old, new)| rename(p, goal, old, new))?])
        })
    }),
];

fn some_names(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Vec<Ident>> {
    Ok([vec![parser.ident()?], names(parser)].concat())
}

fn intros(parser: &mut dyn Cursor) -> Parsed {
    let mut patterns = patterns(parser)?;
    if patterns.is_empty() {
        patterns.push(Pattern::All(true));
    }
    run(move |p, goal| patterns::intro_patterns(p, goal, &patterns))
}

fn dependent(parser: &mut dyn Cursor) -> Parsed {
    let names = some_names(parser)?;
    run(move |p, mut goal| {
        for &name in names.iter().rev() {
            if let Some(var) = goal.context.var(name.name) {
                goal = revert_about(p, goal, &[Term::var(var)])?.0;
            }
            goal = revert(p, goal, name)?;
        }
        Ok(vec![goal])
    })
}

fn read_generalize(parser: &mut dyn Cursor) -> Parsed {
    if parser.eat("dependent") {
        return dependent(parser);
    }
    let mut items = Vec::new();
    while items.is_empty() || parser.eat(",") || parser.starts_atom() {
        items.push((
            parser.expr(level::ATOM)?,
            reduce::occurrences(parser),
            parser.eat("as").then(|| parser.ident()).transpose()?,
        ));
    }
    run(move |p, mut goal| {
        let mut premises = Vec::new();
        for (expr, occurrences, name) in items.iter().rev() {
            goal = if p.is_proof(&goal.context, expr) {
                let applied = p.proof(&goal.context, expr)?;
                premises.extend(applied.premises);
                revert_known(p, &goal, applied.known)?
            } else {
                let term = p.term(&goal.context, expr, None)?;
                let term = rewrite::find_instance(p, &goal, term)?;
                generalize(p, &goal, term, occurrences, name.map(|name| name.name))?
            };
        }
        Ok([vec![goal], p.settle(premises)?].concat())
    })
}

/// Reads `(x := t)` or `t as x`, and if `replace` is set the places where `x` is to stand for `t`.
pub(crate) fn definition(parser: &mut dyn Cursor, replace: bool) -> Parsed {
    let start = parser.mark();
    let bracket = parser.eat("(");
    let mut name = parser.ident().ok().filter(|_| parser.eat(":="));
    let term = if name.is_some() {
        let term = parser.expr(level::TERM)?;
        bracket.then(|| parser.expect(")")).transpose()?;
        term
    } else {
        parser.rewind(start);
        let term = operand(parser)?;
        name = parser.eat("as").then(|| parser.ident()).transpose()?;
        term
    };
    naming(term, name, None, if replace { Places::read(parser)? } else { Places::NOWHERE })
}

fn naming(expr: Expr, name: Option<Ident>, equation: Option<Pattern>, places: Places) -> Parsed {
    run(move |p, goal| {
        let term = p.term(&goal.context, &expr, None)?;
        let term = rewrite::find_instance(p, &goal, term)?;
        let name = match name {
            Some(name) => patterns::unused(&goal, name)?,
            None => goal.context.fresh_name(naming::for_type(term.ty())),
        };
        let (goal, known) = name_term(p, &goal, name, term)?;
        let back = p.flip(known)?;
        let goal = place::replace_all(p, goal, &places, back)?;
        patterns::use_pattern(
            p,
            goal,
            known,
            equation.as_ref().unwrap_or(&Pattern::Any),
            Some(Name::new(&format!("Heq{name}"))),
        )
    })
}

fn clear(parser: &mut dyn Cursor) -> Parsed {
    let keep = parser.eat("-");
    let dependent = parser.eat("dependent");
    let names = names(parser);
    run(move |p, mut goal| {
        if keep || names.is_empty() {
            names
                .iter()
                .filter(|name| !goal.context.contains(name.name))
                .try_for_each(|&name| p.hyp(&goal, name).map(drop))?;
            for hyp in
                p.hyps(&goal)?.iter().filter(|hyp| names.iter().all(|name| name.name != hyp.name))
            {
                goal.context.remove(hyp.name);
            }
            if p.edition().chooses_as_coq() {
                for var in goal.context.vars().collect::<Vec<Var>>() {
                    if names.iter().all(|name| name.name != var.name) && !is_used(p, &goal, var)? {
                        goal.context.remove(var.name);
                    }
                }
            }
            return Ok(vec![goal]);
        }
        let (vars, hyps): (Vec<Ident>, Vec<Ident>) =
            names.iter().partition(|name| goal.context.var(name.name).is_some());
        for name in hyps {
            goal.context.remove(p.hyp(&goal, name)?.name);
        }
        for (name, var) in vars
            .iter()
            .filter_map(|name| Some((name, goal.context.var(name.name)?)))
            .collect::<Vec<_>>()
        {
            for hyp in p.hyps(&goal)?.iter().filter(|hyp| dependent && hyp.known.prop.has_free(var))
            {
                goal.context.remove(hyp.name);
            }
            if goal.target.has_free(var) {
                return Err(
                    Failure::new(format!("`{}` is used in the goal", var.name)).at(name.span)
                );
            }
            unmentioned(p, &goal, var).map_err(|failure| failure.at(name.span))?;
            goal.context.remove(var.name);
        }
        Ok(vec![goal])
    })
}

/// The goal, unfolded until it is a `∀` or a `→`.
pub fn expose_product(p: &mut Prover, goal: &Goal) -> Result<Goal> {
    let product = |target: Term| {
        (target.as_forall().is_some() || target.as_implies().is_some()).then_some(())
    };
    match p.view_target(goal, product)? {
        Some((goal, ())) => Ok(goal),
        None if is_assertion_goal(goal.target) => {
            Err(Failure::new("there is nothing pure left to introduce")
                .hint("assertions are introduced by `iIntros`"))
        }
        None => Err(p.failure("there is nothing left to introduce in {}", &[goal.target])),
    }
}

/// Introduces the variable of a `∀`, under `name` or a free name like the binder's.
pub fn intro_var(p: &mut Prover, goal: &Goal, name: Option<Name>) -> Result<(Goal, Var)> {
    let predicate =
        goal.target.as_forall().ok_or_else(|| p.failure("{} is no ∀", &[goal.target]))?;
    let (binder, ty) = binder_of(predicate)?;
    let var = p.fresh_var(name.unwrap_or_else(|| goal.context.fresh_name(binder)), ty);
    let body = predicate.app(Term::var(var))?;
    let mut goal =
        p.reduce(goal, body, |p, body| Ok(p.step(Step::ForallIntro(vec![var], body))))?;
    goal.context.add_var(var);
    Ok((goal, var))
}

/// Assumes the premise of a `→`, without giving it a name.
pub fn intro_premise(p: &mut Prover, goal: &Goal) -> Result<(Goal, Known)> {
    let (premise, rest) =
        goal.target.as_implies().ok_or_else(|| p.failure("{} is no →", &[goal.target]))?;
    let goal = p.reduce(goal, rest, |p, rest| Ok(p.step(Step::ImpliesIntro(premise, rest))))?;
    Ok((goal, p.assume(premise)))
}

/// Introduces the leading `∀`s, and the premises among them if `premises` is set.
pub fn intro_all(p: &mut Prover, goal: Goal, premises: bool) -> Result<Goal> {
    let mut goal = p.refresh(goal)?;
    loop {
        // All `∀`s of a block are opened in one pass over the goal.
        let mut context = goal.context.clone();
        let mut vars = Vec::new();
        let mut body = goal.target;
        while let Some(predicate) = body.as_forall() {
            let (name, ty) = binder_of(predicate)?;
            let var = p.fresh_var(context.fresh_name(name), ty);
            context.add_var(var);
            vars.push(var);
            body = if let View::Lam(_, _, inner) = predicate.view() { inner } else { predicate };
        }
        if !vars.is_empty() {
            let body = goal
                .target
                .specialize(&vars.iter().map(|&var| Term::var(var)).collect::<Vec<_>>())?;
            goal = Goal {
                context,
                ..p.reduce(&goal, body, |p, body| Ok(p.step(Step::ForallIntro(vars, body))))?
            };
        } else if let Some(body) = crate::lets::intro_let(p, &goal, &Pattern::Any)? {
            goal = body;
        } else if premises && goal.target.as_implies().is_some() {
            let known;
            (goal, known) = intro_premise(p, &goal)?;
            goal.context.set_hyp(goal.context.fresh_name(Name::new("H")), known);
        } else {
            return Ok(goal);
        }
    }
}

/// Makes a fact a premise of the goal.
pub(crate) fn revert_known(p: &mut Prover, goal: &Goal, known: Known) -> Result<Goal> {
    let target = Term::implies(p.resolve(known.prop)?, p.resolve(goal.target)?)?;
    p.reduce(goal, target, |p, rest| Ok(p.step(Step::ImpliesElim(rest, known.proof))))
}

/// Makes the goal a `∀` over these occurrences of `term`, or over all if none is given.
pub(crate) fn generalize(
    p: &mut Prover,
    goal: &Goal,
    term: Term,
    occurrences: &[u64],
    name: Option<Name>,
) -> Result<Goal> {
    let target = p.resolve(goal.target)?;
    let mut predicate = rewrite::abstract_occurrences(p, term, target, occurrences)?;
    if let Some(name) = name {
        let var = p.fresh_var(name, term.ty());
        predicate = Term::lambda(&[var], predicate.app(Term::var(var))?)?;
    }
    let target = builtin().all.apply(&[predicate])?;
    p.reduce(goal, target, |p, rest| Ok(p.step(Step::ForallElim(rest, vec![term]))))
}

/// Makes the goal `∀ x, term = x → motive x`.
pub(crate) fn generalize_with_equation(
    p: &mut Prover,
    goal: &Goal,
    term: Term,
    motive: Term,
) -> Result<Goal> {
    let var = p.fresh_var(Name::new("x"), term.ty());
    let equation = Term::equals(term, Term::var(var))?;
    let target = Term::forall(&[var], Term::implies(equation, motive.app(Term::var(var))?)?)?;
    p.reduce(goal, target, |p, rest| {
        let instance = p.step(Step::ForallElim(rest, vec![term]));
        let same = p.step(Step::Refl(term));
        Ok(p.step(Step::ImpliesElim(instance, same)))
    })
}

/// Reverts the hypotheses that mention one of `terms`, and gives their names in order.
pub(crate) fn revert_about(
    p: &mut Prover,
    mut goal: Goal,
    terms: &[Term],
) -> Result<(Goal, Vec<Name>)> {
    let mut reverted = Vec::new();
    for hyp in p.hyps(&goal)? {
        if terms.iter().any(|&term| occurs(term, hyp.known.prop)) {
            goal = revert_known(p, &goal, hyp.known)?;
            goal.context.remove(hyp.name);
            reverted.push(hyp.name);
        }
    }
    reverted.reverse();
    Ok((goal, reverted))
}

/// Whether the goal or a hypothesis mentions `var`.
pub(crate) fn is_used(p: &Prover, goal: &Goal, var: Var) -> Result<bool> {
    let var = p.resolve(Term::var(var))?;
    let in_hypothesis = p.hyps(goal)?.iter().any(|hyp| occurs(var, hyp.known.prop));
    Ok(in_hypothesis || occurs(var, p.resolve(goal.target)?))
}

/// Fails if a hypothesis mentions `var`.
pub fn unmentioned(p: &Prover, goal: &Goal, var: Var) -> Result<()> {
    match p.hyps(goal)?.iter().find(|hyp| hyp.known.prop.has_free(var)) {
        Some(hyp) => {
            Err(Failure::new(format!("`{}` is used in the hypothesis `{}`", var.name, hyp.name))
                .hint(format!("name `{}` too", hyp.name)))
        }
        None => Ok(()),
    }
}

fn revert(p: &mut Prover, goal: Goal, name: Ident) -> Result<Goal> {
    let mut goal = match goal.context.var(name.name) {
        Some(var) => {
            unmentioned(p, &goal, var).map_err(|failure| failure.at(name.span))?;
            generalize(p, &goal, p.resolve(Term::var(var))?, &[], None)?
        }
        None => revert_known(p, &goal, p.hyp(&goal, name)?.known)?,
    };
    goal.context.remove(name.name);
    Ok(goal)
}

pub(crate) fn revert_all(p: &mut Prover, goal: Goal, names: &[Ident]) -> Result<Goal> {
    names.iter().rev().try_fold(goal, |goal, &name| revert(p, goal, name))
}

/// Adds a variable that equals `term`, and gives the equation `variable = term`.
pub(crate) fn name_term(
    p: &mut Prover,
    goal: &Goal,
    name: Name,
    term: Term,
) -> Result<(Goal, Known)> {
    let var = p.fresh_var(name, term.ty());
    let equation = Term::equals(Term::var(var), term)?;
    let mut goal = p.reduce(goal, goal.target, |p, rest| {
        let conditional = p.step(Step::ImpliesIntro(equation, rest));
        let general = p.step(Step::ForallIntro(vec![var], conditional));
        let instance = p.step(Step::ForallElim(general, vec![term]));
        let same = p.step(Step::Refl(term));
        Ok(p.step(Step::ImpliesElim(instance, same)))
    })?;
    goal.context.add_var(var);
    Ok((goal, p.assume(equation)))
}

fn rename(p: &mut Prover, mut goal: Goal, old: Ident, new: Ident) -> Result<Goal> {
    let name = patterns::unused(&goal, new)?;
    if let Some(var) = goal.context.var(old.name) {
        let (named, equation) = name_term(p, &goal, name, p.resolve(Term::var(var))?)?;
        let back = p.flip(equation)?;
        goal = place::replace_all(p, named, &Places::EVERYWHERE, back)?;
    } else {
        goal.context.set_hyp(name, p.hyp(&goal, old)?.known);
    }
    goal.context.remove(old.name);
    Ok(goal)
}
