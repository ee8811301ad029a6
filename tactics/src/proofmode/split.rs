//! Proving the conclusion by its outermost connective.

use irisrs_kernel::{Term, builtin};
use irisrs_syntax::{Expr, Parser};

use super::connectives::{boxed, connectives, emp, sep};
use super::environment::{Leaf, Sequent};
use super::in_proof_mode;
use super::patterns::{Label, at_string, labels};
use crate::base::{Failure, Goal, Outcome, Pf, Prover, Result, binder_of};
use crate::pure::{commas, operand};
use crate::script::{Entry, Parsed};

pub(super) const TACTICS: &[Entry] = &[
    Entry(
        "iSplit",
        "proves `∧`, or a `∗` with an affine, persistent side, by its two halves",
        |_| in_proof_mode(|p, goal| p.split_and(&goal)),
    ),
    Entry(
        "iSplitL",
        "`iSplitL \"H1 H2\"`: proves `∗`, with these hypotheses on the left",
        |parser| split(parser, false),
    ),
    Entry(
        "iSplitR",
        "`iSplitR \"H1 H2\"`: proves `∗`, with these hypotheses on the right",
        |parser| split(parser, true),
    ),
    Entry("iLeft", "proves `∨` by its left side", |_| {
        in_proof_mode(|p, goal| p.choose_side(&goal, 0))
    }),
    Entry("iRight", "proves `∨` by its right side", |_| {
        in_proof_mode(|p, goal| p.choose_side(&goal, 1))
    }),
    Entry("iExists", "`iExists t, _`: gives witnesses", |parser| {
        let exprs = commas(parser, operand)?;
        in_proof_mode(move |p, goal| {
            Ok(vec![exprs.iter().try_fold(goal, |goal, expr| p.i_exists(&goal, Some(expr)))?])
        })
    }),
    Entry(
        "iPureIntro",
        "proves a pure conclusion in the pure logic; spatial hypotheses must be affine",
        |_| in_proof_mode(|p, goal| Ok(vec![p.pure_intro(&goal)?])),
    ),
    Entry("iEmpIntro", "proves `emp`; spatial hypotheses must be affine", |_| {
        in_proof_mode(|p, goal| {
            let conclusion = p.sequent(&goal)?.conclusion;
            if !p.unify(conclusion, emp())? {
                return Err(p.failure("the conclusion {} is not `emp`", &[conclusion]));
            }
            p.trivially(&goal).map(|()| Vec::new())
        })
    }),
    Entry("iExFalso", "replaces the conclusion by `False`", |_| {
        in_proof_mode(|p, goal| {
            let absurd = p.tac("ex_falso", &[p.sequent(&goal)?.conclusion], &[])?;
            Ok(vec![p.strengthen(&goal, connectives().falsity.generic(), absurd)?])
        })
    }),
];

/// Without names, all hypotheses go to the side that the tactic is called after.
fn split(parser: &mut Parser, right: bool) -> Parsed {
    let named = at_string(parser).then(|| labels(parser)).transpose()?;
    in_proof_mode(move |p, goal| {
        let conclusion = p.sequent(&goal)?.conclusion;
        let (halves, from) = match conclusion.args_of(connectives().sep) {
            Some(halves) => (halves, None),
            None => {
                let found = p.ask(&goal, "FromSep", &[conclusion])?;
                found
                    .map(|(halves, from)| (halves, Some(from)))
                    .ok_or_else(|| p.not_a(&goal, "∗"))?
            }
        };
        let chosen = p.spatial_leaves(&goal, named.iter().flatten())?;
        Ok(p.split_sep(&goal, halves, from, &chosen, right == named.is_some())?.into())
    })
}

impl Prover<'_> {
    fn not_a(&self, goal: &Goal, connective: &str) -> Failure {
        let conclusion = self.sequent(goal).map_or(goal.target, |sequent| sequent.conclusion);
        let failure =
            self.failure(format!("the conclusion {{}} is no `{connective}`"), &[conclusion]);
        if conclusion.head().as_const() == Some(connectives().step_shift) {
            failure.hint("first pay for the step, by `iMod`")
        } else {
            failure
        }
    }

    /// The spatial ones of the hypotheses named. An intuitionistic one is on both sides anyway.
    pub(super) fn spatial_leaves<'l>(
        &self,
        goal: &Goal,
        names: impl Iterator<Item = &'l Label>,
    ) -> Result<Vec<Leaf>> {
        let selection: Vec<_> = names.cloned().map(super::patterns::Selector::Name).collect();
        let spatial = |item| {
            if let super::context::Item::Assertion(leaf, false) = item { Some(leaf) } else { None }
        };
        Ok(self.select(goal, &selection)?.into_iter().filter_map(spatial).collect())
    }

    /// Proves a conclusion that is `halves[0] ∗ halves[1]`, or that follows from that by `from`.
    /// The first half gets the hypotheses `chosen`, or with `swapped` the second does.
    pub(super) fn split_sep(
        &mut self,
        goal: &Goal,
        halves: [Term; 2],
        from: Option<Pf>,
        chosen: &[Leaf],
        swapped: bool,
    ) -> Result<[Goal; 2]> {
        let goal = match from {
            Some(from) => self.strengthen(goal, sep(halves[0], halves[1])?, from)?,
            None => goal.clone(),
        };
        let (parts, divided) = self.divide(self.sequent(&goal)?.spatial, chosen, swapped)?;
        let goals =
            [self.beside(&goal, parts[0], halves[0])?, self.beside(&goal, parts[1], halves[1])?];
        self.finish_by(
            &goal,
            "tac_sep",
            &[parts, halves].concat(),
            &[divided, goals[0].hole, goals[1].hole],
        )?;
        Ok(goals)
    }

    pub(super) fn split_and(&mut self, goal: &Goal) -> Outcome {
        let Sequent { spatial, conclusion, .. } = self.sequent(goal)?;
        if let Some(([a, b], from)) = self.ask(goal, "FromAnd", &[conclusion])? {
            let goals = vec![self.beside(goal, spatial, a)?, self.beside(goal, spatial, b)?];
            self.finish_by(
                goal,
                "tac_and",
                &[conclusion, a, b],
                &[from, goals[0].hole, goals[1].hole],
            )?;
            return Ok(goals);
        }
        let (halves, from) =
            self.ask::<2>(goal, "FromSep", &[conclusion])?.ok_or_else(|| self.not_a(goal, "∧"))?;
        let goal = self.strengthen(goal, sep(halves[0], halves[1])?, from)?;
        for side in 0..2 {
            let Some((free, core, proof)) = self.without_spending(&goal, halves[side])? else {
                continue;
            };
            let Some(([], back)) =
                self.ask(&goal, "FromAssumption", &[boxed(core)?, halves[side]])?
            else {
                continue;
            };
            let other = self.beside(&goal, spatial, halves[1 - side])?;
            self.finish_by(
                &goal,
                ["tac_sep_free_left", "tac_sep_free_right"][side],
                &[core, halves[0], halves[1]],
                &[back, proof, other.hole],
            )?;
            return Ok(if side == 0 { vec![free, other] } else { vec![other, free] });
        }
        let failure = self.failure(
            "neither {} nor {} is both affine and persistent, so they cannot share the hypotheses",
            &halves,
        );
        Err(failure.hint("divide them, by `iSplitL` or `iSplitR`"))
    }

    pub(super) fn choose_side(&mut self, goal: &Goal, side: usize) -> Outcome {
        let conclusion = self.sequent(goal)?.conclusion;
        let (sides, from) =
            self.ask::<2>(goal, "FromOr", &[conclusion])?.ok_or_else(|| self.not_a(goal, "∨"))?;
        let entails = self.tac(
            ["side_left", "side_right"][side],
            &[conclusion, sides[0], sides[1]],
            &[from],
        )?;
        Ok(vec![self.strengthen(goal, sides[side], entails)?])
    }

    pub(super) fn i_exists(&mut self, goal: &Goal, expr: Option<&Expr>) -> Result<Goal> {
        let conclusion = self.sequent(goal)?.conclusion;
        let ([body], from) =
            self.ask(goal, "FromExist", &[conclusion])?.ok_or_else(|| self.not_a(goal, "∃"))?;
        let (name, ty) = binder_of(body)?;
        let witness = match expr.filter(|expr| !matches!(expr.kind, irisrs_syntax::ExprKind::Hole))
        {
            Some(expr) => self.term(&goal.context, expr, Some(ty))?,
            None => self.meta(name, ty),
        };
        let body = self.resolve(body)?;
        let entails = self.tac("exist_at", &[conclusion, body, witness], &[from])?;
        self.strengthen(goal, body.app(witness)?, entails)
    }

    pub(super) fn pure_intro(&mut self, goal: &Goal) -> Result<Goal> {
        let sequent = self.sequent(goal)?;
        let found = self.ask(goal, "FromPure", &[sequent.conclusion])?;
        let ([fact], pure) = found
            .ok_or_else(|| self.failure("the conclusion {} is not pure", &[sequent.conclusion]))?;
        let others = self.discard_spatial(goal, sequent.conclusion)?;
        let terms = [sequent.intuitionistic, sequent.spatial, sequent.conclusion, fact];
        self.reduce(goal, fact, |p, holds| p.tac("tac_pure_intro", &terms, &[pure, others, holds]))
    }

    /// Proves a conclusion such as `emp` or `True`, which as a pure fact is `True`.
    pub(super) fn trivially(&mut self, goal: &Goal) -> Result<()> {
        let fact = self.pure_intro(goal)?;
        if fact.target != builtin().truth.generic() {
            return Err(self.unsolved(&fact));
        }
        self.refine(&fact, "prelude.logic.I", &[]).map(drop)
    }
}
