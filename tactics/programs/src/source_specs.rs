//! Specifications that quantify over the source's context: `source j (K e) d -∗ …`. Unification
//! cannot find `K`, so it is read off the thread that is at hand.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, View};
use irisrs_proofmode as proofmode;
use irisrs_proofmode::{Held, Premise, PremiseKind, Supply};
use irisrs_prover::{
    Entry, Goal, Prover, Result, binder_of, connectives, head_const, occurs, open_binder, run,
};
use irisrs_pure as pure;

use crate::run::Thread;
use crate::{focus, library, run};

pub(crate) const TACTICS: &[Entry] = &[Entry(
    "solve_evaluates_in",
    "proves `evaluates_in Λ K`, where K is made of frames and of contexts that hypotheses speak of",
    |_| run(|p, goal| solve_evaluates_in(p, &goal).map(|()| Vec::new())),
)];

/// Whether a supply hands over the hypothesis `name`.
fn mentions(supply: &Supply, name: &str) -> bool {
    match supply {
        Supply::Hypothesis(label, _) => label.name == name,
        Supply::Goal(how) => how.names.iter().any(|(_, label)| label.name == name) != how.negated,
    }
}

/// Whether a supply is one that a pure premise would get: `[]`, `[%]` or `[//]`.
fn is_for_pure(supply: &Supply) -> bool {
    matches!(supply, Supply::Goal(how) if how.names.is_empty() && !how.negated && !how.framed)
}

fn solve_evaluates_in(p: &mut Prover, goal: &Goal) -> Result<()> {
    let target = p.resolve(goal.target)?;
    let Some([language, context]) = target.args_of(p.constant(library::evaluates_in)?) else {
        return Err(p.failure("the goal {} is not of the form `evaluates_in Λ K`", &[target]));
    };
    let language = p.simplified(language)?.unwrap_or(language);
    let (hole, filled) = open_binder(p, context)?;
    let focus = focus::redex(p, goal, language, filled)?;
    let (found, proof) = focus::context_of(p, goal, language, focus)?;
    if Prover::is_flexible(context) || focus.inner != Term::var(hole) || found.has_free(hole) {
        return Err(p.failure("{} is not known to be an evaluation context", &[context]));
    }
    p.close(goal, proof);
    Ok(())
}

/// If what is held asks for a source thread under an unknown context, makes that the context
/// of a thread at hand. Then proves what it can of the conditions on that context, on the
/// thread's delay and on `sourceN`: among `premises`, and at the front of what is held, unless
/// the first of `supplies` is meant for that.
pub fn aim_at_source(
    p: &mut Prover,
    held: Held,
    supplies: &[&Supply],
    premises: &mut Vec<Goal>,
) -> Result<Held> {
    let mut threads = run::threads(p, &held.goal)?;
    threads.sort_by_key(|(leaf, _)| !supplies.iter().any(|supply| mentions(supply, leaf.name)));
    for (_, thread) in threads {
        let Some((mut held, delay)) =
            p.search(|p| fit_thread(p, held.clone(), thread, premises))?
        else {
            continue;
        };
        let mut left = Vec::new();
        for (premise, about_delay) in std::mem::take(premises).into_iter().zip(delay) {
            if !routine(p, &premise, about_delay)? {
                left.push(premise);
            }
        }
        *premises = left;
        while !supplies.first().is_some_and(|supply| is_for_pure(supply)) {
            match p.search(|p| pass_routine(p, held.clone(), thread.delay))? {
                Some(next) => held = next,
                None => break,
            }
        }
        return Ok(held);
    }
    Ok(held)
}

/// Instantiates what is held so that it asks for `thread`. Tells which premises are about its delay.
fn fit_thread(
    p: &mut Prover,
    mut held: Held,
    thread: Thread,
    premises: &[Goal],
) -> Result<Option<(Held, Vec<bool>)>> {
    while let Some(([body], all)) =
        proofmode::ask(p, &held.goal, library::IntoForall, &[held.prop])?
    {
        let (name, ty) = binder_of(body)?;
        let value = p.meta(name, ty);
        let entails = p.lemma(library::forall_at, &[held.prop, body, value], &[all])?;
        held = proofmode::weaken_within(p, held, body.app(value)?, entails)?;
    }
    let Some(asked) = asked_thread(p, p.resolve(held.prop)?, false)? else {
        return Ok(None);
    };
    let View::App(context, hole) = asked.expr.view() else { return Ok(None) };
    if !context.as_var().is_some_and(|var| var.meta) || Prover::is_flexible(hole) {
        return Ok(None);
    }
    let about_delay = |premise: &Goal| Ok(occurs(asked.delay, p.resolve(premise.target)?));
    let about_delay = premises.iter().map(about_delay).collect::<Result<Vec<bool>>>()?;
    if !(p.unify(asked.language, thread.language)? && p.unify(asked.index, thread.index)?) {
        return Ok(None);
    }
    let language = run::programs_of(p, thread.language)?;
    for focus in focus::foci_in(p, &held.goal, language, thread.expr)? {
        if p.unify(hole, focus.inner)? {
            let (found, _) = focus::context_of(p, &held.goal, language, focus)?;
            let fits = p.unify(context, found)? && p.unify(asked.delay, thread.delay)?;
            held.prop = p.resolve(held.prop)?;
            return Ok(fits.then_some((held, about_delay)));
        }
    }
    Ok(None)
}

/// The first source thread among the premises of `prop`, or in `prop` if that is a `premise`.
fn asked_thread(p: &mut Prover, prop: Term, premise: bool) -> Result<Option<Thread>> {
    let prop = proofmode::exposed(p, prop)?;
    let c = connectives();
    let parts = match (prop.args_of(c.wand), prop.args_of(c.sep)) {
        (Some([first, rest]), _) if !premise => vec![(first, true), (rest, false)],
        (_, Some([left, right])) if premise => vec![(left, true), (right, true)],
        _ => match [c.affine, c.always, c.later]
            .into_iter()
            .find_map(|modality| prop.args_of(modality))
        {
            Some([inner]) => vec![(inner, premise)],
            None => return Ok(run::as_thread(p, prop).filter(|_| premise)),
        },
    };
    for (part, premise) in parts {
        if let Some(thread) = deep(|| asked_thread(p, part, premise))? {
            return Ok(Some(thread));
        }
    }
    Ok(None)
}

/// Proves a condition on the source's context, on its namespace, or `about_delay`, if it is easy.
fn routine(p: &mut Prover, goal: &Goal, about_delay: bool) -> Result<bool> {
    let goal = p.refresh(goal.clone())?;
    if goal.target.has_meta() {
        return Ok(false);
    }
    if head_const(goal.target) == Some(p.constant(library::evaluates_in)?)
        || occurs(p.constant(library::sourceN)?.generic(), goal.target)
    {
        return pure::side_condition(p, &goal);
    }
    Ok(about_delay && run::arithmetic_holds(p, &goal)?)
}

/// Supplies the first premise of what is held, if it is pure and routine.
fn pass_routine(p: &mut Prover, held: Held, delay: Term) -> Result<Option<Held>> {
    let first = proofmode::as_wand(p, &held, None)?
        .and_then(|([first, _], _)| first.args_of(connectives().pure));
    let Some([fact]) = first else { return Ok(None) };
    let mut goals = Vec::new();
    let held =
        proofmode::supply(p, held, &Supply::Goal(Premise::bare(PremiseKind::Pure)), &mut goals)?;
    let [goal] = &goals[..] else { return Ok(None) };
    Ok(routine(p, goal, occurs(delay, fact))?.then_some(held))
}
