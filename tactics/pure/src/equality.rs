//! Equations and other relations: proving them by their laws, and using them as hypotheses.

use irisrs_kernel::{Name, Term, Var, View, builtin, compute};
use irisrs_prover::{
    AutoHint, Context, Cursor, Entry, Failure, Goal, Known, Outcome, Parsed, Pf, Prover, Result,
    Step, Transparency, head_const, right_side, run,
};
use irisrs_syntax::Expr;

use crate::patterns::{self, Pattern, patterns};
use crate::place::{Place, Places};
use crate::{
    application, apply, auto, cases, computation, connectives, context, library, names, operand,
    place, reduce, rewrite,
};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "reflexivity",
        "proves `a = a`, up to computation, and likewise `⊢`, `≤` and `⊆`",
        |_| run(by_reflexivity),
    ),
    Entry("symmetry", "turns a symmetric relation round, in the goal or `in H`", |parser| {
        let places = Places::read(parser)?;
        run(move |p, goal| {
            Ok(vec![
                places
                    .in_goal(p, &goal)?
                    .into_iter()
                    .try_fold(goal, |goal, place| symmetry(p, goal, place))?,
            ])
        })
    }),
    Entry("transitivity", "`transitivity t`: proves a relation by way of t", through),
    Entry("trans", "the same as `transitivity`", through),
    Entry("etransitivity", "`transitivity` by way of a unification variable", |_| {
        run(|p, goal| by_law(p, &goal, "trans"))
    }),
    Entry("etrans", "the same as `etransitivity`", |_| run(|p, goal| by_law(p, &goal, "trans"))),
    Entry("extensionality", "`extensionality x`: proves `f = g` from `f x = g x`", |parser| {
        let name = Pattern::Name(parser.ident()?);
        run(move |p, goal| {
            let goals = p.refine(&goal, library::functional_extensionality, &[])?;
            p.each(goals, |p, goal| patterns::intro_pattern(p, goal, &name, None))
        })
    }),
    Entry(
        "subst",
        "`subst`, `subst x`: replaces variables by what hypotheses equate them with",
        |parser| {
            let names = names(parser);
            run(move |p, mut goal| {
                for name in &names {
                    let substituted = subst_one(p, &goal, &|var| var.name == name.name)?;
                    let message = || {
                        format!(
                            "no hypothesis equates `{}` with a term that does not mention it",
                            name.name
                        )
                    };
                    goal = substituted.ok_or_else(|| Failure::new(message()).at(name.span))?;
                }
                Ok(vec![if names.is_empty() { subst_all(p, goal)? } else { goal }])
            })
        },
    ),
    Entry(
        "discriminate",
        "proves any goal from an equation between different constructors",
        |parser| {
            let given = parser.starts_atom().then(|| application(parser)).transpose()?;
            run(move |p, goal| {
                let refuted = match &given {
                    Some(expr) => {
                        let (goal, expr) = cases::intro_until(p, goal, expr)?;
                        let known = p.proof(&goal.context, &expr)?.known;
                        close_by_clash(p, &goal, known)?
                    }
                    None => auto::intro_through_negation(p, goal)
                        .and_then(|goal| discriminate(p, &goal))?,
                };
                refuted
                    .then(Vec::new)
                    .ok_or_else(|| Failure::new("no equation is between different constructors"))
            })
        },
    ),
    Entry(
        "injection",
        "`injection H as H1 H2`: equates the arguments of equal constructors",
        injection,
    ),
    Entry(
        "simplify_map_eq",
        "`simplify_eq`, with the equations of `simpl_map` for lookups",
        |parser| {
            let simpl = parser.eat("/=");
            run(move |p, goal| {
                p.repeat(goal, |p, goal| {
                    let goals = rewrite::autorewrite(
                        p,
                        goal,
                        &[Name::new("simpl_map")],
                        &Places::EVERYWHERE,
                    )?;
                    p.each(goals, |p, goal| simplify_eq(p, goal, simpl))
                })
            })
        },
    ),
    Entry(
        "simplify_eq",
        "substitutes, injects and discriminates, as long as it can; `/=` adds `simpl`",
        |parser| {
            let simpl = parser.eat("/=");
            run(move |p, goal| simplify_eq(p, goal, simpl))
        },
    ),
];

fn through(parser: &mut dyn Cursor) -> Parsed {
    let expr = operand(parser)?;
    run(move |p, goal| {
        let goals = by_law(p, &goal, "trans")?;
        if let Some(View::App(_, middle)) = goals.first().map(|first| first.target.view()) {
            let term = p.term(&goal.context, &expr, Some(middle.ty()))?;
            p.unify(middle, term)?;
        }
        Ok(goals)
    })
}

fn injection(parser: &mut dyn Cursor) -> Parsed {
    let expr: Expr = application(parser)?;
    let named = parser.eat("as").then(|| patterns(parser)).transpose()?;
    run(move |p, goal| {
        let (mut goal, expr) = cases::intro_until(p, goal, &expr)?;
        let known = p.proof(&goal.context, &expr)?.known;
        let Some(patterns) = &named else {
            let equations = inject_fully(p, known)?;
            return Ok(vec![
                equations
                    .into_iter()
                    .rev()
                    .try_fold(goal, |goal, known| context::revert_known(p, &goal, known))?,
            ]);
        };
        if let Some(name) = expr.as_ident() {
            goal.context.remove(name.name);
        }
        match &patterns[..] {
            [Pattern::Inject(patterns, _)] => inject_as(p, goal, known, patterns),
            patterns => inject_as(p, goal, known, patterns),
        }
    })
}

/// Applies a lemma from the hint database `law`, which is `refl`, `sym` or `trans`.
pub(crate) fn by_law(p: &mut Prover, goal: &Goal, law: &str) -> Outcome {
    let hints = p.env.hints;
    let database = Name::new(law);
    let view = |target| {
        Some(hints.auto(database, head_const(target)).collect::<Vec<_>>())
            .filter(|all| !all.is_empty())
    };
    if let Some((goal, candidates)) = p.view_target(goal, view)? {
        for hint in candidates {
            if let AutoHint::Resolve(fact) = hint
                && let Some(goals) = p.attempt(|p| p.refine_by(&goal, fact, &[]))?
            {
                return Ok(goals);
            }
        }
    }
    Err(p.failure(format!("no lemma of the hint database `{law}` concludes {{}}"), &[goal.target]))
}

/// The tactic `reflexivity`.
pub fn by_reflexivity(p: &mut Prover, goal: Goal) -> Outcome {
    let goal = context::intro_all(p, goal, true)?;
    if reflexivity(p, &goal)? || by_computation(p, &goal)? {
        return Ok(Vec::new());
    }
    Err(match goal.target.as_eq() {
        Some((left, right)) => p.failure("{} and {} are not the same", &[left, right]),
        None => p.failure("{} does not relate a term to itself", &[goal.target]),
    })
}

/// Proves a relation between convertible terms.
pub fn reflexivity(p: &mut Prover, goal: &Goal) -> Result<bool> {
    let Some((left, right)) = p.resolve(goal.target)?.as_eq() else {
        let by_law = |p: &mut Prover| {
            by_law(p, goal, "refl")?.first().map_or(Ok(()), |left| Err(p.unsolved(left)))
        };
        return Ok(p.attempt(by_law)?.is_some());
    };
    let same = p.unify(left, right)?;
    if same {
        let proof = p.step(Step::Refl(left));
        p.close(goal, proof);
    }
    Ok(same)
}

/// Proves a proposition about closed data by evaluating it.
pub(crate) fn by_computation(p: &mut Prover, goal: &Goal) -> Result<bool> {
    if computation::by_rules(p, goal)? {
        return Ok(true);
    }
    let target = p.resolve(goal.target)?;
    if target.has_vars() || target.subterms(|_| true).any(|part| part.ty() == builtin().iprop) {
        return Ok(false);
    }
    let Some((true, equation)) = p.evaluate(target)? else { return Ok(false) };
    let trivial = p.rewrite_target(goal, equation)?;
    Ok(p.refine(&trivial, library::I, &[])?.is_empty())
}

fn symmetry(p: &mut Prover, mut goal: Goal, place: Place) -> Result<Goal> {
    let Place::Hyp(name) = place else {
        return by_law(p, &goal, "sym")?
            .pop()
            .ok_or_else(|| Failure::new("the lemma has no premise"));
    };
    let prop = place::term_at(p, &goal, place)?;
    let hints = p.env.hints;
    for hint in hints.auto(Name::new("sym"), head_const(prop)) {
        let (AutoHint::Resolve(fact), Some(hyp)) = (hint, goal.context.hyp(name)) else {
            continue;
        };
        let turn = |p: &mut Prover| {
            p.use_fact(fact)
                .and_then(|law| apply::apply_to(p, &goal.context, law.into(), hyp.known))
        };
        if let Some(turned) = p.attempt(turn)? {
            goal.context.set_hyp(name, turned.known);
            return Ok(goal);
        }
    }
    Err(p.failure("{} is not known to be symmetric", &[prop]))
}

/// Eliminates the variable on the left of a resolved equation, if there is one that can be.
pub(crate) fn substitute(p: &mut Prover, goal: &Goal, equation: Known) -> Result<Option<Goal>> {
    let Some((left, right)) = equation.prop.as_eq() else { return Ok(None) };
    let Some(var) = goal.context.as_local(left).filter(|&var| !right.has_free(var)) else {
        return Ok(None);
    };
    let mut goal = place::replace_all(p, goal.clone(), &Places::EVERYWHERE, equation)?;
    goal.context.remove(var.name);
    Ok(Some(goal))
}

/// Eliminates a variable for which `wanted` holds, by an equation that has it on either side.
pub(crate) fn substitute_either(
    p: &mut Prover,
    goal: &Goal,
    equation: Known,
    wanted: &dyn Fn(Var) -> bool,
) -> Result<Option<Goal>> {
    let Some((left, right)) = equation.prop.as_eq() else { return Ok(None) };
    for (side, flipped) in [(left, false), (right, true)] {
        if side.as_var().is_some_and(wanted) {
            let equation = if flipped { p.flip(equation)? } else { equation };
            if let Some(goal) = substitute(p, goal, equation)? {
                return Ok(Some(goal));
            }
        }
    }
    Ok(None)
}

fn subst_one(p: &mut Prover, goal: &Goal, wanted: &dyn Fn(Var) -> bool) -> Result<Option<Goal>> {
    for hyp in p.hyps(goal)?.into_iter().rev().filter(|hyp| hyp.known.prop.as_eq().is_some()) {
        let mut without = goal.clone();
        without.context.remove(hyp.name);
        if let Some(goal) = substitute_either(p, &without, hyp.known, wanted)? {
            return Ok(Some(goal));
        }
    }
    Ok(None)
}

/// `subst`.
pub fn subst_all(p: &mut Prover, mut goal: Goal) -> Result<Goal> {
    while let Some(next) = subst_one(p, &goal, &|var| var.ty != builtin().prop)? {
        goal = next;
    }
    Ok(goal)
}

/// An equation between two constructors or literals, reduced until it shows that it is one.
fn between_values(p: &mut Prover, known: Known) -> Result<Option<(Known, Term, Term)>> {
    let Some((known, sides)) = p.view_known(known, Term::as_eq)? else { return Ok(None) };
    let mut sides = <[Term; 2]>::from(sides);
    if [builtin().prop, builtin().iprop].contains(&sides[0].ty()) {
        return Ok(None);
    }
    for side in &mut sides {
        while side.as_constructor().is_none() && side.as_literal().is_none() {
            let Some(step) = p.head_step(Transparency::All, *side)? else { return Ok(None) };
            *side = right_side(&step);
        }
    }
    let prop = Term::equals(sides[0], sides[1])?;
    Ok(Some((Known { prop, proof: p.step(Step::Convert(known.proof, prop)) }, sides[0], sides[1])))
}

/// The equations between the fields, if both sides of an equation have the same constructor.
pub fn inject(p: &mut Prover, known: Known) -> Result<Option<Vec<Known>>> {
    let Some((known, left, right)) = between_values(p, known)? else { return Ok(None) };
    let Some(((constructor, fields), (other, _))) =
        left.as_constructor().zip(right.as_constructor())
    else {
        return Ok(None);
    };
    let Some(datatype) = left.ty().datatype().filter(|_| constructor == other) else {
        return Ok(None);
    };
    let mut types = Vec::new();
    datatype.ty().matches(left.ty(), &mut types);
    let mut equations = Vec::new();
    for (position, &field) in fields.iter().enumerate() {
        let value = p.fresh_var(Name::new("x"), left.ty());
        let mut args = vec![Term::var(value)];
        for &candidate in datatype.constructors() {
            let field_types = candidate.generic().instantiate_types(&types)?.ty().uncurry().0;
            let vars: Vec<Var> =
                field_types.into_iter().map(|ty| p.fresh_var(Name::new("x"), ty)).collect();
            args.push(Term::lambda(
                &vars,
                if candidate == constructor { Term::var(vars[position]) } else { field },
            )?);
        }
        let projection = Term::lambda(&[value], datatype.case().apply(&args)?)?;
        let projected = p.under(projection, known)?;
        equations.push(p.rewrite_known(projected, compute(projected.prop, &|_, _| false)?));
    }
    Ok(Some(equations))
}

/// `a = b` from `f a = f b`, if an instance of `Inj` says that `f` is injective.
pub fn inject_by_instance(
    p: &mut Prover,
    context: &Context,
    known: Known,
) -> Result<Option<Known>> {
    let sides = known.prop.as_eq().map(|(left, right)| (left.view(), right.view()));
    let Some((View::App(f, a), View::App(g, b))) = sides else { return Ok(None) };
    if f != g || !p.edition().proves_more() {
        return Ok(None);
    }
    p.attempt(|p| {
        let lemma = p.use_fact(p.fact(library::inj)?)?;
        let mut applied = p.specialize(lemma, &[f])?.into();
        p.open_next(context, &mut applied)?;
        let unproved = p.settle(applied.premises)?;
        p.none_left(&unproved)?;
        let instance = p.specialize(applied.known, &[a, b])?;
        let proof = p.step(Step::ImpliesElim(instance.proof, known.proof));
        Ok(Known { prop: Term::equals(a, b)?, proof })
    })
}

/// Injects as deeply as both sides go, and leaves out the equations between equal terms.
pub(crate) fn inject_fully(p: &mut Prover, known: Known) -> Result<Vec<Known>> {
    let first = inject(p, known)?;
    let mut pending = first
        .ok_or_else(|| p.failure("{} is no equation between equal constructors", &[known.prop]))?;
    let mut equations = Vec::new();
    while let Some(known) = pending.pop() {
        irisrs_kernel::budget::spend(1)?;
        let Some((left, right)) = known.prop.as_eq().filter(|(left, right)| left != right) else {
            continue;
        };
        let numerals = left.as_literal().and(right.as_literal()).is_some();
        match inject(p, known)?.filter(|_| !numerals) {
            Some(parts) => pending.extend(parts),
            None => equations.push(known),
        }
    }
    equations.reverse();
    Ok(equations)
}

/// The pattern `[= …]`.
pub(crate) fn inject_as(p: &mut Prover, goal: Goal, known: Known, patterns: &[Pattern]) -> Outcome {
    if close_by_clash(p, &goal, known)? {
        return Ok(Vec::new());
    }
    let equations = inject_fully(p, known)?;
    if patterns.len() > equations.len() {
        return Err(Failure::new(format!(
            "there are {} patterns for {} equations",
            patterns.len(),
            equations.len()
        )));
    }
    let padded: Vec<Pattern> =
        (0..equations.len()).map(|at| patterns.get(at).cloned().unwrap_or(Pattern::Any)).collect();
    let goal = equations
        .into_iter()
        .rev()
        .try_fold(goal, |goal, known| context::revert_known(p, &goal, known))?;
    patterns::intro_patterns(p, goal, &padded)
}

/// `False`, from an equation whose sides have different constructors at some place.
pub fn clash(p: &mut Prover, known: Known) -> Result<Option<Pf>> {
    let Some((known, left, right)) = between_values(p, known)? else { return Ok(None) };
    let decided = compute(known.prop, &|constant, _| constant == builtin().eq)?;
    if right_side(&decided) == builtin().falsity.generic() {
        return Ok(Some(p.rewrite_known(known, decided).proof));
    }
    for part in if left == right { None } else { inject(p, known)? }.unwrap_or_default() {
        if let Some(absurd) = p.search(|p| clash(p, part))? {
            return Ok(Some(absurd));
        }
    }
    Ok(None)
}

/// Proves the goal if `known` equates different constructors.
pub fn close_by_clash(p: &mut Prover, goal: &Goal, known: Known) -> Result<bool> {
    let Some(absurd) = p.search(|p| clash(p, known))? else { return Ok(false) };
    let proof = connectives::explode(p, absurd, goal.target)?;
    p.close(goal, proof);
    Ok(true)
}

pub(crate) fn discriminate(p: &mut Prover, goal: &Goal) -> Result<bool> {
    p.hyps(goal)?
        .into_iter()
        .try_fold(false, |closed, hyp| Ok(closed || close_by_clash(p, goal, hyp.known)?))
}

/// Replaces `t = b` by `a = b`, if there is also `t = a`, and both are constructors.
fn join_values(p: &mut Prover, goal: &Goal) -> Result<Option<Goal>> {
    let mut values = hashbrown::HashMap::new();
    for hyp in p.hyps(goal)?.into_iter().rev() {
        let Some((term, new)) =
            hyp.known.prop.as_eq().filter(|(_, value)| value.as_constructor().is_some())
        else {
            continue;
        };
        if let Some(first) = values.insert(term, hyp.known) {
            let back = p.flip(first)?;
            let Some((old, _)) = back.prop.as_eq() else { continue };
            let proof = p.step(Step::Transitivity(back.proof, hyp.known.proof));
            let mut goal = goal.clone();
            goal.context.set_hyp(hyp.name, Known { prop: Term::equals(old, new)?, proof });
            return Ok(Some(goal));
        }
    }
    Ok(None)
}

/// The tactic `simplify_eq`, or `simplify_eq/=` if `simpl` is set.
pub fn simplify_eq(p: &mut Prover, mut goal: Goal, simpl: bool) -> Outcome {
    'again: loop {
        if simpl {
            goal = reduce::simpl(p, goal, &Places::EVERYWHERE)?;
        }
        if discriminate(p, &goal)? || connectives::contradiction(p, &goal)? {
            return Ok(Vec::new());
        }
        if let Some(next) = subst_one(p, &goal, &|var| var.ty != builtin().prop)? {
            goal = next;
            continue;
        }
        for hyp in p.hyps(&goal)? {
            let Some((left, right)) = hyp.known.prop.as_eq() else { continue };
            let mut parts = if left == right { Some(Vec::new()) } else { inject(p, hyp.known)? };
            if parts.is_none() {
                parts = inject_by_instance(p, &goal.context, hyp.known)?.map(|part| vec![part]);
            }
            let Some(parts) = parts else { continue };
            goal.context.remove(hyp.name);
            parts
                .into_iter()
                .for_each(|part| goal.context.set_hyp(goal.context.fresh_name(hyp.name), part));
            continue 'again;
        }
        match join_values(p, &goal)? {
            Some(next) => goal = next,
            None => return Ok(vec![goal]),
        }
    }
}
