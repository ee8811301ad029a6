//! Where a tactic acts: on the goal, or on hypotheses.

use irisrs_kernel::{Name, Term, Theorem};
use irisrs_syntax::{Error, Ident, Parser};

use crate::base::{Failure, Goal, Hyp, Known, Prover, Result, Step, abstract_term};

/// The goal, or the hypothesis of this name.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    Target,
    Hyp(Name),
}

/// What follows `in`.
#[derive(Clone)]
pub(crate) struct Places {
    /// `None` stands for all hypotheses.
    hyps: Option<Vec<Ident>>,
    target: bool,
}

impl Places {
    pub(crate) const EVERYWHERE: Places = Places { hyps: None, target: true };
    pub(crate) const NOWHERE: Places = Places { hyps: Some(Vec::new()), target: false };
    pub(crate) const TARGET: Places = Places { hyps: Some(Vec::new()), target: true };

    /// Reads `in H, H'`, `in *`, `in H |- *` or `in * |-`; without `in`, the goal is meant.
    pub(crate) fn read(parser: &mut Parser) -> irisrs_syntax::Result<Places> {
        if !parser.eat("in") {
            return Ok(Places::TARGET);
        }
        if parser.rest().starts_with('"') {
            let hint = "to change a hypothesis of the proof mode, write `iEval (tactic) in \"H\"`";
            return Err(parser.error("the name of a pure hypothesis").with_hint(hint));
        }
        let all = parser.eat("*");
        let mut hyps = Vec::new();
        while !all
            && !parser.peek("⊢")
            && (hyps.is_empty() || parser.eat(",") || parser.peek_ident().is_some())
        {
            hyps.push(parser.ident()?);
        }
        let target = if parser.eat("⊢") { parser.eat("*") } else { all || parser.eat("*") };
        Ok(Places { hyps: (!all).then_some(hyps), target })
    }

    /// Whether the places were not named one by one, so that a tactic need not apply to each.
    pub(crate) fn is_open(&self) -> bool {
        self.hyps.is_none()
    }

    pub(crate) fn in_goal(&self, p: &Prover, goal: &Goal) -> Result<Vec<Place>> {
        let hyps = match &self.hyps {
            Some(names) => {
                names.iter().map(|&name| p.hyp(goal, name)).collect::<Result<Vec<Hyp>>>()?
            }
            None => goal.context.hyps().collect(),
        };
        Ok(hyps
            .iter()
            .map(|hyp| Place::Hyp(hyp.name))
            .chain(self.target.then_some(Place::Target))
            .collect())
    }
}

impl Prover<'_> {
    /// The hypothesis that the user has named, resolved.
    pub(crate) fn hyp(&self, goal: &Goal, name: Ident) -> Result<Hyp> {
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
    pub(crate) fn hyps(&self, goal: &Goal) -> Result<Vec<Hyp>> {
        let resolved = |hyp: Hyp| {
            Ok(Hyp { known: Known { prop: self.resolve(hyp.known.prop)?, ..hyp.known }, ..hyp })
        };
        goal.context.hyps().rev().map(resolved).collect()
    }

    pub(crate) fn term_at(&self, goal: &Goal, place: Place) -> Result<Term> {
        match place {
            Place::Hyp(name) => {
                self.resolve(goal.context.hyp(name).map_or(goal.target, |hyp| hyp.known.prop))
            }
            Place::Target => self.resolve(goal.target),
        }
    }

    /// Replaces what is at `place` by the right side of an equation whose left side it is.
    pub(crate) fn replace_at(
        &mut self,
        mut goal: Goal,
        place: Place,
        equation: Known,
    ) -> Result<Goal> {
        let Some((_, new)) = equation.prop.as_eq() else { return Ok(goal) };
        if let Place::Hyp(name) = place {
            if let Some(hyp) = goal.context.hyp(name) {
                let proof = self.step(Step::Transport(equation.proof, hyp.known.proof));
                goal.context.set_hyp(name, Known { prop: new, proof });
            }
            return Ok(goal);
        }
        self.reduce(&goal, new, |p, rest| {
            let back = p.step(Step::Symmetry(equation.proof));
            Ok(p.step(Step::Transport(back, rest)))
        })
    }

    /// Applies a conversion at each of `places`.
    pub(crate) fn convert_at(
        &mut self,
        mut goal: Goal,
        places: &Places,
        mut conversion: impl FnMut(&mut Self, Term) -> Result<Option<Theorem>>,
    ) -> Result<Goal> {
        for place in places.in_goal(self, &goal)? {
            let term = self.term_at(&goal, place)?;
            if let Some(equation) = conversion(self, term)? {
                let equation = self.theorem(equation);
                goal = self.replace_at(goal, place, equation)?;
            }
        }
        Ok(goal)
    }

    /// From `a = b`, `motive a = motive b`.
    pub(crate) fn under(&mut self, motive: Term, equation: Known) -> Result<Known> {
        let Some((left, right)) = equation.prop.as_eq() else { return Ok(equation) };
        let (prop, same) =
            (Term::equals(motive.app(left)?, motive.app(right)?)?, self.step(Step::Refl(motive)));
        Ok(Known { prop, proof: self.step(Step::Congruence(same, equation.proof)) })
    }

    /// From `a = b`, `b = a`.
    pub(crate) fn flip(&mut self, equation: Known) -> Result<Known> {
        let Some((left, right)) = equation.prop.as_eq() else { return Ok(equation) };
        Ok(Known {
            prop: Term::equals(right, left)?,
            proof: self.step(Step::Symmetry(equation.proof)),
        })
    }

    /// Replaces the left side of a resolved equation by its right side, wherever it is in `places`.
    pub(crate) fn replace_all(
        &mut self,
        mut goal: Goal,
        places: &Places,
        equation: Known,
    ) -> Result<Goal> {
        let Some((left, _)) = equation.prop.as_eq() else { return Ok(goal) };
        for place in places.in_goal(self, &goal)? {
            let term = self.term_at(&goal, place)?;
            if crate::base::occurs(left, term) {
                let motive = abstract_term(self, left, term)?;
                let equation = self.under(motive, equation)?;
                goal = self.replace_at(goal, place, equation)?;
            }
        }
        Ok(goal)
    }
}
