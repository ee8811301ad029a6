//! The front of a conclusion `first ∗ rest`, which may stand under a view shift, and the inferences on it.

use irisrs_kernel::Term;
use irisrs_proofmode as proofmode;
use irisrs_proofmode::Held;
use irisrs_prover::{Goal, Leaf, Lemma, Pf, Prover, Result, connectives, emp, make, sep, wand};

use super::no_move;
use crate::library;

/// A goal whose conclusion is `inner`, or `|={mask}=> inner`.
#[derive(Clone)]
pub(super) struct Front {
    pub(super) goal: Goal,
    pub(super) mask: Option<Term>,
    pub(super) inner: Term,
}

pub(super) fn shifted(mask: Term, prop: Term) -> Result<Term> {
    make(connectives().view_shift, &[mask, mask, prop])
}

impl Front {
    pub(super) fn of(p: &Prover, goal: Goal) -> Result<Front> {
        let goal = p.refresh(goal)?;
        let conclusion = p.sequent(&goal)?.conclusion;
        Ok(match conclusion.args_of(connectives().view_shift) {
            Some([from, to, inner]) if from == to => Front { goal, mask: Some(from), inner },
            _ => Front { goal, mask: None, inner: conclusion },
        })
    }

    /// `prop` under the view shift, if there is one.
    pub(super) fn around(&self, prop: Term) -> Result<Term> {
        self.mask.map_or(Ok(prop), |mask| shifted(mask, prop))
    }

    /// The first part, and the rest.
    pub(super) fn parts(&self) -> Result<[Term; 2]> {
        self.inner.args_of(connectives().sep).ok_or_else(no_move)
    }

    /// Replaces `inner` by something that entails it.
    pub(super) fn strengthen(&self, p: &mut Prover, new: Term, mut entails: Pf) -> Result<Goal> {
        if let Some(mask) = self.mask {
            entails = p.lemma(library::under_shift, &[mask, new, self.inner], &[entails])?;
        }
        proofmode::strengthen(p, &self.goal, self.around(new)?, entails)
    }

    /// As [`Front::strengthen`], by a lemma without premises.
    pub(super) fn by(
        &self,
        p: &mut Prover,
        new: Term,
        lemma: Lemma,
        terms: &[Term],
    ) -> Result<Goal> {
        let entails = p.lemma(lemma, terms, &[])?;
        self.strengthen(p, new, entails)
    }

    /// Replaces the first part by something that entails it.
    pub(super) fn replace(&self, p: &mut Prover, new: Term, entails: Pf) -> Result<Goal> {
        let [first, rest] = self.parts()?;
        let entails = p.lemma(library::first_by, &[new, first, rest], &[entails])?;
        self.strengthen(p, sep(new, rest)?, entails)
    }

    /// Passes a first part that is `emp`, or brings forward the first half of one that is a `∗`.
    pub(super) fn regroup(&self, p: &mut Prover, first: Term) -> Result<Option<Goal>> {
        let [_, rest] = self.parts()?;
        match first.args_of(connectives().sep) {
            Some([a, b]) => {
                self.by(p, sep(a, sep(b, rest)?)?, library::first_sep, &[a, b, rest]).map(Some)
            }
            None if first == emp() => self.by(p, rest, library::first_emp, &[rest]).map(Some),
            None => Ok(None),
        }
    }

    /// Proves the first part by a hypothesis, given that what it says entails that part.
    pub(super) fn frame(
        &self,
        p: &mut Prover,
        found: (Leaf, bool),
        mut entails: Pf,
    ) -> Result<Goal> {
        let held = proofmode::take(p, &self.goal, found, true)?;
        if held.intuitionistic {
            let unboxed = p.lemma(library::box_elim, &[held.prop], &[])?;
            entails = p.lemma(
                library::in_turn,
                &[held.resource()?, held.prop, self.parts()?[0]],
                &[unboxed, entails],
            )?;
        }
        self.frame_held(p, &held, entails)
    }

    /// Proves the first part by what is held, given that its resource entails that part.
    pub(super) fn frame_held(&self, p: &mut Prover, held: &Held, entails: Pf) -> Result<Goal> {
        let [first, rest] = self.parts()?;
        let resource = held.resource()?;
        let mut entails = p.lemma(library::first_by, &[resource, first, rest], &[entails])?;
        if let Some(mask) = self.mask {
            entails = p.lemma(
                library::frame_under_shift,
                &[mask, resource, rest, self.inner],
                &[entails],
            )?;
        }
        spend(p, held, self.around(rest)?, entails)
    }

    /// If all that is left is what a rule gives, makes that a premise of the conclusion.
    pub(super) fn gain(&self, p: &mut Prover) -> Result<Option<Goal>> {
        let Some([gained, rest]) = self.inner.args_of(p.constant(library::steps_gain)?) else {
            return Ok(None);
        };
        let new = wand(gained, rest)?;
        let mut entails = p.lemma(library::gain_now, &[gained, rest], &[])?;
        if let Some(mask) = self.mask {
            let shift = p.lemma(library::shift_intro, &[mask, self.inner], &[])?;
            entails = p.lemma(
                library::in_turn,
                &[new, self.inner, shifted(mask, self.inner)?],
                &[entails, shift],
            )?;
        }
        proofmode::strengthen(p, &self.goal, new, entails).map(Some)
    }
}

/// Uses up what is held, given that with `new` it entails the conclusion behind it.
pub(super) fn spend(p: &mut Prover, held: &Held, new: Term, entails: Pf) -> Result<Goal> {
    proofmode::conclude(
        p,
        &held.goal,
        new,
        library::tac_frame,
        &[held.resource()?, held.rest, new],
        &[entails],
    )
}
