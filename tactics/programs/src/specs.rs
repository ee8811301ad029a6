//! Applying a specification to a part of the program.

use irisrs_kernel::{Name, Term, budget};
use irisrs_proofmode as proofmode;
use irisrs_proofmode::{Held, Source, in_proof_mode};
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Outcome, Parsed, Prover, Result, binder_of, connectives,
    head_const, make, sections, sep, wand,
};
use irisrs_pure as pure;

use crate::focus::Program;
use crate::{focus, library, pure_steps, run, source_specs};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "wp_apply",
        "`wp_apply (spec with \"H\") as (x) \"H\"`: `iApply` in the evaluation context where it fits",
        |parser| read(parser, apply_source),
    ),
    Entry("wp_smart_apply", "`wp_apply`, after as many pure steps as it needs", |parser| {
        read(parser, apply_after_steps)
    }),
];

/// What follows `as` is introduced in the last goal.
fn read(parser: &mut dyn Cursor, apply: fn(&mut Prover, Goal, &Source) -> Outcome) -> Parsed {
    let source = Source::read(parser)?;
    let mut items = Vec::new();
    if parser.eat("as") {
        items = proofmode::introductions(parser)?;
        if items.is_empty() {
            return Err(parser.error("variables in parentheses, or patterns in double quotes"));
        }
    }
    in_proof_mode(move |p, goal| {
        let goal = focus::at_program(p, goal)?;
        let mut goals = apply(p, goal, &source)?;
        let last = goals.pop();
        if last.is_none() && !items.is_empty() {
            return Err(Failure::new("no goal is left, so there is nothing for `as` to introduce"));
        }
        goals.extend(proofmode::intro_items(p, last.into_iter().collect(), &items)?);
        Ok(goals)
    })
}

fn apply_source(p: &mut Prover, goal: Goal, source: &Source) -> Outcome {
    let hold = |p: &mut Prover, goal: &Goal| proofmode::hold(p, goal, source, true, false);
    let failure = match p.atomically(|p| wp_apply(p, goal.clone(), hold)) {
        Err(failure) if !failure.is_fatal() => failure,
        result => return result,
    };
    if let Some(goals) = apply_triple(p, &goal, hold)? {
        return Ok(goals);
    }
    let elsewhere = p.undo_unless(|p| about_another_program(p, &goal, source), |_| false);
    Err(elsewhere.ok().flatten().unwrap_or(failure))
}

fn apply_after_steps(p: &mut Prover, mut goal: Goal, source: &Source) -> Outcome {
    loop {
        budget::spend(100)?;
        let failure = match p.atomically(|p| apply_source(p, goal.clone(), source)) {
            Err(failure) if !failure.is_fatal() => failure,
            result => return result,
        };
        let next = pure_steps::pure_step(p, &goal, "wp_pure")?;
        let is_program =
            |next: &Goal| p.sequent(next).is_ok_and(|s| Program::of(s.conclusion).is_some());
        goal = next.filter(is_program).ok_or(failure)?;
    }
}

/// The failure to show if the specification is about no part of the program that runs next.
fn about_another_program(p: &mut Prover, goal: &Goal, source: &Source) -> Result<Option<Failure>> {
    let wp = focus::program(p, goal)?;
    let (held, _) = proofmode::hold(p, goal, source, true, false)?;
    let Some(specified) = specified_program(p, held.prop)? else { return Ok(None) };
    let foci = focus::foci(p, goal, wp)?;
    for focus in &foci {
        if specified.ty() == focus.inner.ty() && p.unify(specified, focus.inner)? {
            return Ok(None);
        }
    }
    let redex = foci.last().map_or(wp.expr, |focus| focus.inner);
    let failure =
        p.failure("the next redex is {}, and the specification is about {}", &[redex, specified]);
    let is_pure = pure_steps::next_pure(p, goal, "wp_pure", (wp.language, wp.expr))?.is_some();
    Ok(Some(if is_pure {
        failure.hint("`wp_smart_apply` first takes the pure steps")
    } else {
        failure
    }))
}

/// The program that `spec` concludes something of, with unification variables for its `∀`s.
fn specified_program(p: &mut Prover, spec: Term) -> Result<Option<Term>> {
    let c = connectives();
    let mut spec = p.resolve(spec)?;
    loop {
        if let Some(wp) = Program::of(spec) {
            return Ok(Some(wp.expr));
        }
        let Some(head) = head_const(spec) else { return Ok(None) };
        let Some(&last) = spec.spine().1.last() else { return Ok(None) };
        spec = if head == c.forall {
            let (name, ty) = binder_of(last)?;
            last.app(p.meta(name, ty))?
        } else if [c.wand, c.implies, c.affine, c.always].contains(&head) {
            last
        } else {
            return Ok(None);
        };
    }
}

/// Applies what `hold` holds, in the outermost evaluation context where it fits.
pub(crate) fn wp_apply(
    p: &mut Prover,
    goal: Goal,
    hold: impl Fn(&mut Prover, &Goal) -> Result<(Held, Vec<Goal>)>,
) -> Outcome {
    let wp = focus::program(p, &goal)?;
    let mut failure = Failure::new("there is no program");
    for focus in focus::foci(p, &goal, wp)? {
        let apply = |p: &mut Prover| {
            let goal = focus::bind_at(p, &goal, wp, focus)?;
            let (held, mut premises) = hold(p, &goal)?;
            let held = source_specs::aim_at_source(p, held, &[], &mut premises)?;
            let goals = proofmode::apply_held(p, held)?;
            p.settle([premises, goals].concat())
        };
        match p.atomically(apply) {
            Ok(goals) => {
                return p.each(goals, |p, goal| {
                    Ok(vec![
                        p.attempt(|p| proofmode::later_intro(p, &goal))?.flatten().unwrap_or(goal),
                    ])
                });
            }
            Err(error) if error.is_fatal() => return Err(error),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

/// The same for a specification with a postcondition of its own, which is then left to imply
/// the goal's. Pure premises are proved if they are easy.
fn apply_triple(
    p: &mut Prover,
    goal: &Goal,
    hold: impl Fn(&mut Prover, &Goal) -> Result<(Held, Vec<Goal>)>,
) -> Result<Option<Vec<Goal>>> {
    let Some(wp) = Program::of(p.sequent(goal)?.conclusion) else { return Ok(None) };
    for focus in focus::foci(p, goal, wp)? {
        let apply = |p: &mut Prover| {
            let goal = focus::bind_at(p, goal, wp, focus)?;
            let (held, mut premises) = hold(p, &goal)?;
            let held = source_specs::aim_at_source(p, held, &[], &mut premises)?;
            let rest = continue_after(p, held)?;
            let premises = p.settle(premises)?;
            let premises = p.each(premises, |p, premise| {
                let plain = sections(premise.target).is_none() && !premise.target.has_meta();
                let easy = plain
                    && (pure::side_condition(p, &premise)? || run::arithmetic_holds(p, &premise)?);
                Ok(if easy { Vec::new() } else { vec![premise] })
            })?;
            Ok([premises, vec![rest]].concat())
        };
        if let Some(goals) = p.attempt(apply)? {
            return Ok(Some(goals));
        }
    }
    Ok(None)
}

/// Uses up what is held, which gives the program a postcondition `Ψ`, perhaps from a premise `P`.
/// Leaves `∀ v, Ψ v -∗ Φ v`, or `P ∗` that. Under `WP` the wand must be affine.
fn continue_after(p: &mut Prover, held: Held) -> Result<Goal> {
    let c = connectives();
    let unfit = || Failure::new("it is not about this program");
    let wp = Program::of(p.resolve(held.rest)?).ok_or_else(unfit)?;
    let resource = held.resource()?;
    let post = p.meta(Name::new("Ψ"), wp.post.ty());
    let given = Program { post, ..wp }.term()?;
    let (premise, gives) =
        match proofmode::ask(p, &held.goal, library::FromAssumption, &[resource, given])? {
            Some(([], gives)) => (None, gives),
            None => {
                let applies =
                    proofmode::ask(p, &held.goal, library::IntoApply, &[resource, given])?;
                applies.map(|([premise], gives)| (Some(premise), gives)).ok_or_else(unfit)?
            }
        };
    let post = p.resolve(post)?;
    let value = p.fresh_var(Name::new("v"), binder_of(post)?.1);
    let onward = wand(post.app(Term::var(value))?, wp.post.app(Term::var(value))?)?;
    let onward = c.forall.apply(&[Term::lambda(&[value], onward)?])?;
    let safe = library::Safe.is_head_of(wp.mode);
    let (onward, continues) = if safe {
        (
            onward,
            p.lemma(library::swp_continue, &[wp.language, wp.mask, wp.expr, post, wp.post], &[])?,
        )
    } else {
        let terms = [wp.language, wp.mode, wp.mask, wp.expr, post, wp.post];
        (make(c.affine, &[onward])?, p.lemma(library::wp_continue, &terms, &[])?)
    };
    let terms = [resource, given, onward, held.rest];
    let Some(premise) = premise else {
        let entails = p.lemma(library::tac_continue, &terms, &[gives, continues])?;
        let goal = proofmode::strengthen(p, &held.goal, onward, entails)?;
        return Ok(if safe {
            goal
        } else {
            p.attempt(|p| proofmode::mod_intro(p, &goal))?.unwrap_or(goal)
        });
    };
    let terms = [&terms[..], &[premise]].concat();
    let entails = p.lemma(library::tac_continue_from, &terms, &[gives, continues])?;
    proofmode::strengthen(p, &held.goal, sep(premise, onward)?, entails)
}
