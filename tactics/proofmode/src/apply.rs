//! Proving the conclusion by a hypothesis or a lemma.

use irisrs_kernel::budget;
use irisrs_prover::{
    Cursor, Entry, Goal, Outcome, Parsed, Pf, Prover, Result, Step, conclusion_of, connectives,
    emp, head_const, leaves, make,
};

use crate::moves::Held;
use crate::patterns::{Premise, PremiseKind, Supply};
use crate::programs::Programs;
use crate::specialize::Source;
use crate::{destruct, in_proof_mode, intro, library, moves, specialize};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "iExact",
        "`iExact \"H\"`: proves the conclusion by H; all other hypotheses must be affine",
        |parser| {
            let source = Source::read(parser)?;
            in_proof_mode(move |p, goal| {
                let (held, premises) = specialize::hold(p, &goal, &source, true, false)?;
                let fits = fits(p, &held)?;
                let fits = fits.ok_or_else(|| {
                    p.failure(
                        format!("{} does not prove {{}}", held.described()),
                        &[held.prop, held.rest],
                    )
                })?;
                finish_with(p, &held, fits)?;
                p.settle(premises)
            })
        },
    ),
    Entry("iAssumption", "`iExact` with whichever hypothesis fits", |_| {
        in_proof_mode(|p, goal| i_assumption(p, &goal).map(|()| Vec::new()))
    }),
    Entry("iAccu", "makes an unknown conclusion the `∗` of all spatial hypotheses", |_| {
        in_proof_mode(|p, goal| accumulate(p, &goal).map(|()| Vec::new()))
    }),
    Entry(
        "iApply",
        "`iApply (\"H\" with \"H1\")`: proves the conclusion by a wand, and then its premises",
        apply,
    ),
];

fn apply(parser: &mut dyn Cursor) -> Parsed {
    let source = Source::read(parser)?;
    in_proof_mode(move |p, goal| {
        let (held, mut premises) = specialize::hold(p, &goal, &source, true, false)?;
        let held = (p.given::<Programs>()?.aim_at_source)(p, held, &[], &mut premises)?;
        let goals = apply_held(p, held)?;
        p.settle([premises, goals].concat())
    })
}

/// Proves that what is held entails the conclusion behind it, if instances can.
fn fits(p: &mut Prover, held: &Held) -> Result<Option<Pf>> {
    if p.unify(held.prop, held.rest)? {
        let entails = p.lemma(
            if held.intuitionistic { library::box_elim } else { library::same },
            &[held.prop],
            &[],
        )?;
        let stated = make(connectives().entails, &[held.resource()?, held.rest])?;
        return Ok(Some(p.step(Step::Convert(entails, stated))));
    }
    if Prover::is_flexible(p.resolve(held.rest)?) {
        return Ok(None);
    }
    Ok(moves::ask::<0>(p, &held.goal, library::FromAssumption, &[held.resource()?, held.rest])?
        .map(|(_, proof)| proof))
}

fn finish_with(p: &mut Prover, held: &Held, fits: Pf) -> Result<()> {
    let others = match moves::discard_spatial(p, &held.goal, held.rest) {
        Ok(others) => others,
        // Nothing is left over beside `False`.
        Err(failure) => return p.attempt(|p| destruct::refute(p, held.clone()))?.ok_or(failure),
    };
    moves::finish_by(
        p,
        &held.goal,
        library::tac_exact,
        &[held.resource()?, held.rest],
        &[fits, others],
    )
}

fn accumulate(p: &mut Prover, goal: &Goal) -> Result<()> {
    let conclusion = p.sequent(goal)?.conclusion;
    if !Prover::is_flexible(conclusion) {
        return Err(p.failure("the conclusion {} is no unification variable", &[conclusion]));
    }
    let held = match intro::hold_together(p, goal, &[false])? {
        Some(held) => held,
        None => {
            let valid = p.lemma(library::same, &[emp()], &[])?;
            moves::push(p, goal, emp(), valid)?
        }
    };
    let fits = fits(p, &held)?.ok_or_else(|| {
        p.failure("{} mentions a variable that is newer than {}", &[held.prop, conclusion])
    })?;
    finish_with(p, &held, fits)
}

/// The last premise gets the spatial context, and those before it get none.
pub fn apply_held(p: &mut Prover, mut held: Held) -> Outcome {
    let stated = held.clone();
    let mut goals = Vec::new();
    loop {
        budget::spend(10)?;
        if let Some(fits) = fits(p, &held)? {
            return finish_with(p, &held, fits).map(|()| goals);
        }
        let resource = held.resource()?;
        if let Some(([premise], applies)) =
            moves::ask(p, &held.goal, library::IntoApply, &[resource, held.rest])?
        {
            goals.push(moves::conclude(
                p,
                &held.goal,
                premise,
                library::tac_frame,
                &[resource, held.rest, premise],
                &[applies],
            )?);
            return Ok(goals);
        }
        let empty = Supply::Goal(Premise::bare(PremiseKind::Spatial));
        let Some(next) = p.attempt(|p| specialize::supply(p, held.clone(), &empty, &mut goals))?
        else {
            return Err(p.failure(
                format!("{} does not conclude {{}}", stated.described()),
                &[stated.prop, stated.rest],
            ));
        };
        held = next;
    }
}

/// The tactic `iAssumption`.
pub fn i_assumption(p: &mut Prover, goal: &Goal) -> Result<()> {
    let sequent = p.sequent(goal)?;
    let mut all: Vec<_> = [false, true]
        .into_iter()
        .flat_map(|kind| {
            leaves(sequent.context(kind)).into_iter().rev().map(move |leaf| (leaf, kind))
        })
        .collect();
    all.sort_by_key(|(leaf, _)| leaf.prop != sequent.conclusion);
    let mut failure = None;
    let mut note = |result: Result<Option<()>>| match result {
        Err(error) if !error.is_fatal() => {
            failure.get_or_insert(error);
            Ok(false)
        }
        result => result.map(|found| found.is_some()),
    };
    let finish = |p: &mut Prover, held: Held| {
        fits(p, &held)?.map(|fits| finish_with(p, &held, fits)).transpose()
    };
    for found in all {
        if note(p.search(|p| moves::take(p, goal, found, true).and_then(|held| finish(p, held))))? {
            return Ok(());
        }
    }
    for hyp in p
        .hyps(goal)?
        .into_iter()
        .filter(|hyp| head_const(conclusion_of(hyp.known.prop)) == Some(connectives().entails))
    {
        let valid = |p: &mut Prover| {
            let (held, premises) = specialize::hold_fact(p, goal, hyp.known.into())?;
            if premises.is_empty() { finish(p, held) } else { Ok(None) }
        };
        if note(p.search(valid))? {
            return Ok(());
        }
    }
    Err(failure.unwrap_or_else(|| p.failure("no hypothesis proves {}", &[sequent.conclusion])))
}
