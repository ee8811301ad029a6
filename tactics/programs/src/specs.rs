//! Applying a specification to a part of the program.

use irisrs_kernel::{Name, Term};
use irisrs_proofmode as proofmode;
use irisrs_proofmode::{Held, Source, in_proof_mode};
use irisrs_prover::{
    Entry, Failure, Goal, Outcome, Prover, Result, binder_of, connectives, make, sections, sep,
    wand,
};
use irisrs_pure as pure;

use crate::focus::Program;
use crate::{focus, library, run, source_specs};

pub(crate) const TACTICS: &[Entry] = &[Entry(
    "wp_apply",
    "`wp_apply (spec with \"H\")`: `iApply` in the evaluation context where it fits",
    |parser| {
        let source = Source::read(parser)?;
        in_proof_mode(move |p, goal| {
            let goal = focus::at_program(p, goal)?;
            let hold = |p: &mut Prover, goal: &Goal| proofmode::hold(p, goal, &source, true, false);
            match p.atomically(|p| wp_apply(p, goal.clone(), hold)) {
                Err(failure) if !failure.is_fatal() => apply_triple(p, &goal, hold)?.ok_or(failure),
                result => result,
            }
        })
    },
)];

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
