//! Proving that two applications of a function are related, from the same of their arguments.

use irisrs_kernel::{Name, Origin, Term, View, builtin};
use irisrs_prover::{
    Applied, AutoHint, Cursor, Entry, Goal, Known, Outcome, Parsed, Prover, Result, Step,
    Transparency, binder_of, conclusion_of, connectives, head_const, make, run, valid_wand,
};

use crate::cases::{Branches, Elimination};
use crate::place::Places;
use crate::{auto, cases, context, equality, library, reduce};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("f_equal", "proves `f a b = f c d` from `a = c` and `b = d`", |parser| {
        after_simpl(parser, f_equal)
    }),
    Entry(
        "f_equiv",
        "as `f_equal`, also for `⊢` and other relations, and under binders",
        |parser| after_simpl(parser, f_equiv),
    ),
];

/// The tactic `work`. If `/=` comes next, `simpl in *` goes first.
fn after_simpl(parser: &mut dyn Cursor, work: fn(&mut Prover, Goal) -> Outcome) -> Parsed {
    let simpl = parser.eat("/=");
    run(move |p, mut goal| {
        if simpl {
            goal = reduce::simpl(p, goal, &Places::EVERYWHERE)?;
        }
        work(p, goal)
    })
}

fn f_equal(p: &mut Prover, goal: Goal) -> Outcome {
    let goal = context::intro_all(p, goal, true)?;
    let Some((goal, sides)) = p.view_target(&goal, Term::as_eq)? else {
        return Err(p.failure("{} is no equation", &[goal.target]));
    };
    let parts = by_arguments(p, &goal, sides)?;
    p.each(parts, |p, part| Ok(if auto::evident(p, &part)? { vec![] } else { vec![part] }))
}

/// Proves an equation from that between its functions, and those between their arguments.
fn by_arguments(p: &mut Prover, goal: &Goal, (mut left, mut right): (Term, Term)) -> Outcome {
    let mut pairs = Vec::new();
    while let (View::App(f, x), View::App(g, y)) = (left.view(), right.view())
        && x.ty() == y.ty()
    {
        pairs.push((x, y));
        (left, right) = (f, g);
    }
    let heads = p.subgoal(&goal.context, Term::equals(left, right)?);
    let mut proof = heads.hole;
    let mut goals = vec![heads];
    for (x, y) in pairs.into_iter().rev() {
        let part = p.subgoal(&goal.context, Term::equals(x, y)?);
        proof = p.step(Step::Congruence(proof, part.hole));
        goals.push(part);
    }
    p.close(goal, proof);
    Ok(goals)
}

/// The last two arguments of a relation.
fn related(prop: Term) -> Option<(Term, Term)> {
    let [.., left, right] = prop.spine().1[..] else { return None };
    Some((left, right))
}

/// One step: into a `∀`, into the cases of a `match`, or into the arguments of a function.
fn f_equiv(p: &mut Prover, goal: Goal) -> Outcome {
    let goals = if goal.target.as_forall().is_some() {
        vec![context::intro_var(p, &goal, None)?.0]
    } else if is_reflexive(p, &goal)? {
        Vec::new()
    } else {
        related_parts(p, goal)?
    };
    p.each(goals, |p, goal| {
        let closes = |p: &mut Prover| {
            let open = context::intro_all(p, goal.clone(), false)?;
            Ok(is_reflexive(p, &open)?.then_some(()))
        };
        Ok(if p.search(closes)?.is_some() { Vec::new() } else { vec![goal] })
    })
}

/// Proves the goal if it relates a term to itself, with nothing unfolded.
fn is_reflexive(p: &mut Prover, goal: &Goal) -> Result<bool> {
    let same = related(goal.target).is_some_and(|(left, right)| left == right);
    Ok(same && equality::reflexivity(p, goal)?)
}

fn related_parts(p: &mut Prover, goal: Goal) -> Outcome {
    let goal = as_entailment(p, goal)?;
    let target = goal.target;
    let Some((left, right)) = related(target) else {
        return Err(p.failure("{} does not relate two terms", &[target]));
    };
    let is_test = head_const(left)
        .is_some_and(|c| c == builtin().ite || matches!(c.origin(), Origin::Case(_)));
    let same_function = left.head() == right.head() && matches!(left.view(), View::App(..));
    if is_test && same_function && left.spine().1.first() == right.spine().1.first() {
        let branches = Branches::default();
        return cases::case_on_term(p, goal, left.spine().1[0], &Elimination::cases(&branches));
    }
    if same_function && target.as_eq().is_some() {
        let parts = by_arguments(p, &goal, (left, right))?;
        return p.each(parts, pointwise);
    }
    let hints = p.env.hints;
    for hint in hints.auto(Name::new("mono"), head_const(target)) {
        let AutoHint::Resolve(fact) = hint else { continue };
        let by_it = |p: &mut Prover| p.use_fact(fact).and_then(|law| by_law(p, &goal, law));
        if let Some(goals) = p.search(by_it)? {
            return Ok(goals);
        }
    }
    for hyp in p.hyps(&goal)? {
        let is_law = hyp.known.prop.as_forall().is_some()
            && head_const(conclusion_of(hyp.known.prop)) == head_const(target);
        if same_function
            && is_law
            && let Some(goals) = p.search(|p| by_law(p, &goal, hyp.known))?
        {
            return Ok(goals);
        }
    }
    if same_function && let Some(goals) = p.search(|p| by_equality(p, &goal, left, right))? {
        return Ok(goals);
    }
    Err(p
        .failure("found no rule that relates {} and {} by their parts", &[left, right])
        .hint("both must apply one function; the hint database `mono` says which are monotone"))
}

/// The goal `⊢ P -∗ Q` as `P ⊢ Q`, and any other as it is.
fn as_entailment(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let Some(sides) = valid_wand(goal.target) else { return Ok(goal) };
    let prop = make(connectives().entails, &sides)?;
    p.reduce(&goal, prop, |p, proof| {
        p.fit_statement(Known { prop, proof }, goal.target)?.ok_or_else(|| p.unsolved(&goal))
    })
}

/// Proves that a reflexive relation holds of two applications, from equal arguments.
fn by_equality(p: &mut Prover, goal: &Goal, left: Term, right: Term) -> Result<Option<Vec<Goal>>> {
    let View::App(relates_left, _) = goal.target.view() else { return Ok(None) };
    let same = p.subgoal(&goal.context, relates_left.app(left)?);
    if !equality::reflexivity(p, &same)? {
        return Ok(None);
    }
    let equal = p.subgoal(&goal.context, Term::equals(left, right)?);
    let both = p.under(relates_left, Known { prop: equal.target, proof: equal.hole })?;
    let proof = p.step(Step::Transport(both.proof, same.hole));
    p.close(goal, proof);
    let parts = by_arguments(p, &equal, (left, right))?;
    p.each(parts, pointwise).map(Some)
}

/// Proves the goal by a fact that concludes it as it stands, and gives the premises.
fn by_law(p: &mut Prover, goal: &Goal, law: Known) -> Result<Option<Vec<Goal>>> {
    let Applied { known, premises } = p.open_all(&goal.context, law.into())?;
    if !p.unify_with(Transparency::None, known.prop, goal.target)? {
        return Ok(None);
    }
    p.close(goal, known.proof);
    p.settle(premises).map(Some)
}

/// Turns an equation with a `λ` into one for all arguments.
fn pointwise(p: &mut Prover, goal: Goal) -> Outcome {
    let is_lambda = |term: Term| matches!(term.view(), View::Lam(..));
    let Some((left, right)) = goal.target.as_eq() else { return Ok(vec![goal]) };
    if left == right || !(is_lambda(left) || is_lambda(right)) {
        return Ok(vec![goal]);
    }
    let (name, _) = binder_of(if is_lambda(left) { left } else { right })?;
    let general = p.refine(&goal, library::functional_extensionality, &[left, right])?;
    p.each(general, |p, general| {
        let context = general.context.clone();
        let (body, var) = context::intro_var(p, &general, Some(context.fresh_name(name)))?;
        let inner = irisrs_kernel::budget::deep(|| pointwise(p, body))?;
        p.each(inner, |p, inner| {
            let closed = context::generalize(p, &inner, Term::var(var), &[], None)?;
            Ok(vec![Goal { context: context.clone(), ..closed }])
        })
    })
}
