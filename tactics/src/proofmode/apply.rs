//! Proving the conclusion by a hypothesis or a lemma.

use irisrs_kernel::budget;
use irisrs_syntax::Parser;

use super::connectives::{connectives, emp};
use super::environment::leaves;
use super::in_proof_mode;
use super::moves::Held;
use super::patterns::{Premise, PremiseKind, Supply};
use super::specialize::Source;
use crate::base::{Goal, Outcome, Pf, Prover, Result, conclusion_of, head_const};
use crate::script::{Entry, Parsed};

pub(super) const TACTICS: &[Entry] = &[
    Entry(
        "iExact",
        "`iExact \"H\"`: proves the conclusion by H; all other hypotheses must be affine",
        |parser| {
            let source = Source::read(parser)?;
            in_proof_mode(move |p, goal| {
                let (held, premises) = p.hold(&goal, &source, true, false)?;
                let fits = p.fits(&held)?;
                let fits = fits.ok_or_else(|| {
                    p.failure(
                        format!("{} does not prove {{}}", held.described()),
                        &[held.prop, held.rest],
                    )
                })?;
                p.finish_with(&held, fits)?;
                p.settle(premises)
            })
        },
    ),
    Entry("iAssumption", "`iExact` with whichever hypothesis fits", |_| {
        in_proof_mode(|p, goal| p.i_assumption(&goal).map(|()| Vec::new()))
    }),
    Entry("iAccu", "makes an unknown conclusion the `∗` of all spatial hypotheses", |_| {
        in_proof_mode(|p, goal| p.accumulate(&goal).map(|()| Vec::new()))
    }),
    Entry(
        "iApply",
        "`iApply (\"H\" with \"H1\")`: proves the conclusion by a wand, and then its premises",
        apply,
    ),
];

fn apply(parser: &mut Parser) -> Parsed {
    let source = Source::read(parser)?;
    in_proof_mode(move |p, goal| {
        let (held, mut premises) = p.hold(&goal, &source, true, false)?;
        let held = p.aim_at_source(held, &[], &mut premises)?;
        let goals = p.apply_held(held)?;
        p.settle([premises, goals].concat())
    })
}

impl Prover<'_> {
    /// Proves that what is held entails the conclusion behind it, if instances can.
    fn fits(&mut self, held: &Held) -> Result<Option<Pf>> {
        if self.unify(held.prop, held.rest)? {
            let entails =
                self.tac(if held.intuitionistic { "box_elim" } else { "same" }, &[held.prop], &[])?;
            let stated =
                super::connectives::make(connectives().entails, &[held.resource()?, held.rest])?;
            return Ok(Some(self.step(crate::base::Step::Convert(entails, stated))));
        }
        if Self::is_flexible(self.resolve(held.rest)?) {
            return Ok(None);
        }
        Ok(self
            .ask::<0>(&held.goal, "FromAssumption", &[held.resource()?, held.rest])?
            .map(|(_, proof)| proof))
    }

    fn finish_with(&mut self, held: &Held, fits: Pf) -> Result<()> {
        let others = match self.discard_spatial(&held.goal, held.rest) {
            Ok(others) => others,
            // Nothing is left over beside `False`.
            Err(failure) => return self.attempt(|p| p.refute(held.clone()))?.ok_or(failure),
        };
        self.finish_by(&held.goal, "tac_exact", &[held.resource()?, held.rest], &[fits, others])
    }

    fn accumulate(&mut self, goal: &Goal) -> Result<()> {
        let conclusion = self.sequent(goal)?.conclusion;
        if !Self::is_flexible(conclusion) {
            return Err(self.failure("the conclusion {} is no unification variable", &[conclusion]));
        }
        let held = match self.hold_together(goal, &[false])? {
            Some(held) => held,
            None => {
                let valid = self.tac("same", &[emp()], &[])?;
                self.push(goal, emp(), valid)?
            }
        };
        let fits = self.fits(&held)?.ok_or_else(|| {
            self.failure("{} mentions a variable that is newer than {}", &[held.prop, conclusion])
        })?;
        self.finish_with(&held, fits)
    }

    /// The last premise gets the spatial context, and those before it get none.
    pub(super) fn apply_held(&mut self, mut held: Held) -> Outcome {
        let (stated, mut goals) = (held.clone(), Vec::new());
        loop {
            budget::spend(10)?;
            if let Some(fits) = self.fits(&held)? {
                return self.finish_with(&held, fits).map(|()| goals);
            }
            let resource = held.resource()?;
            if let Some(([premise], applies)) =
                self.ask(&held.goal, "IntoApply", &[resource, held.rest])?
            {
                goals.push(self.conclude(
                    &held.goal,
                    premise,
                    "tac_frame",
                    &[resource, held.rest, premise],
                    &[applies],
                )?);
                return Ok(goals);
            }
            let empty = Supply::Goal(Premise::bare(PremiseKind::Spatial));
            let Some(next) = self.attempt(|p| p.supply(held.clone(), &empty, &mut goals))? else {
                return Err(self.failure(
                    format!("{} does not conclude {{}}", stated.described()),
                    &[stated.prop, stated.rest],
                ));
            };
            held = next;
        }
    }

    pub(super) fn i_assumption(&mut self, goal: &Goal) -> Result<()> {
        let sequent = self.sequent(goal)?;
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
        let finish = |p: &mut Self, held: Held| {
            p.fits(&held)?.map(|fits| p.finish_with(&held, fits)).transpose()
        };
        for found in all {
            if note(self.search(|p| p.take(goal, found, true).and_then(|held| finish(p, held))))? {
                return Ok(());
            }
        }
        for hyp in self
            .hyps(goal)?
            .into_iter()
            .filter(|hyp| head_const(conclusion_of(hyp.known.prop)) == Some(connectives().entails))
        {
            let valid = |p: &mut Self| {
                let (held, premises) = p.hold_fact(goal, hyp.known.into())?;
                if premises.is_empty() { finish(p, held) } else { Ok(None) }
            };
            if note(self.search(valid))? {
                return Ok(());
            }
        }
        Err(failure
            .unwrap_or_else(|| self.failure("no hypothesis proves {}", &[sequent.conclusion])))
    }
}
