//! Small things that tactics do with hypotheses and other facts.

use irisrs_kernel::Term;
use irisrs_syntax::{Error, Ident};

use crate::{Failure, Goal, Hyp, Known, Pf, Prover, Result, Step, connectives, emp, library, make};

/// The two sides of `⊢ P -∗ Q`.
pub fn valid_wand(prop: Term) -> Option<[Term; 2]> {
    let [_, wand] = prop.args_of(connectives().entails).filter(|[left, _]| *left == emp())?;
    wand.args_of(connectives().wand)
}

impl Prover<'_> {
    /// The hypothesis that the user has named, resolved.
    pub fn hyp(&self, goal: &Goal, name: Ident) -> Result<Hyp> {
        let Some(hyp) = goal.context.hyp(name.name) else {
            let names = goal.context.hyps().map(|hyp| hyp.name.as_str());
            let guess = irisrs_syntax::closest(name.name.as_str(), names);
            return Err(Failure::from(Error::unknown(
                "hypothesis",
                name.name.as_str(),
                name.span,
                guess,
            )));
        };
        Ok(Hyp { known: Known { prop: self.resolve(hyp.known.prop)?, ..hyp.known }, ..hyp })
    }

    /// All hypotheses, resolved, the latest first.
    pub fn hyps(&self, goal: &Goal) -> Result<Vec<Hyp>> {
        let resolved = |hyp: Hyp| {
            Ok(Hyp { known: Known { prop: self.resolve(hyp.known.prop)?, ..hyp.known }, ..hyp })
        };
        goal.context.hyps().rev().map(resolved).collect()
    }

    /// From `a = b`, `motive a = motive b`.
    pub fn under(&mut self, motive: Term, equation: Known) -> Result<Known> {
        let Some((left, right)) = equation.prop.as_eq() else { return Ok(equation) };
        let prop = Term::equals(motive.app(left)?, motive.app(right)?)?;
        let same = self.step(Step::Refl(motive));
        Ok(Known { prop, proof: self.step(Step::Congruence(same, equation.proof)) })
    }

    /// From `a = b`, `b = a`.
    pub fn flip(&mut self, equation: Known) -> Result<Known> {
        let Some((left, right)) = equation.prop.as_eq() else { return Ok(equation) };
        Ok(Known {
            prop: Term::equals(right, left)?,
            proof: self.step(Step::Symmetry(equation.proof)),
        })
    }

    /// `⊢ P -∗ Q` as `P ⊢ Q`, and any other fact as it is.
    pub fn as_entailment(&mut self, known: Known) -> Result<Known> {
        let Some(sides) = valid_wand(known.prop) else { return Ok(known) };
        let proof = self.lemma(library::wand_entails, &sides, &[known.proof])?;
        Ok(Known { prop: make(connectives().entails, &sides)?, proof })
    }

    /// Proves `target` by a fact that unifies with it, where `P ⊢ Q` and `⊢ P -∗ Q` are alike.
    pub fn fit_statement(&mut self, known: Known, target: Term) -> Result<Option<Pf>> {
        if self.unify(known.prop, target)? {
            return Ok(Some(known.proof));
        }
        let wanted = valid_wand(target);
        if wanted.is_some() == valid_wand(known.prop).is_some() {
            return Ok(None);
        }
        self.search(|p| {
            let known = p.as_entailment(known)?;
            let plain = wanted.map_or(Ok(target), |sides| make(connectives().entails, &sides))?;
            if !p.unify(known.prop, plain)? {
                return Ok(None);
            }
            let proof = p.step(Step::Convert(known.proof, plain));
            let wand = |sides: [Term; 2]| p.lemma(library::entails_wand, &sides, &[proof]);
            wanted.map_or(Ok(proof), wand).map(Some)
        })
    }
}
