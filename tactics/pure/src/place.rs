//! Where a tactic acts: on the goal, or on hypotheses.

use irisrs_kernel::{Name, Term, Theorem};
use irisrs_prover::{Cursor, Goal, Hyp, Known, Prover, Result, Step, occurs};
use irisrs_syntax::Ident;

use crate::rewrite::abstract_occurrences;

/// The goal, or the hypothesis of this name.
#[derive(Clone, Copy)]
pub(crate) enum Place {
    Target,
    Hyp(Name),
}

/// What follows `in`.
#[derive(Clone)]
pub struct Places {
    /// `None` stands for all hypotheses.
    hyps: Option<Vec<Ident>>,
    target: bool,
}

impl Places {
    /// All hypotheses and the goal.
    pub const EVERYWHERE: Places = Places { hyps: None, target: true };
    pub(crate) const NOWHERE: Places = Places { hyps: Some(Vec::new()), target: false };
    /// The goal alone.
    pub const TARGET: Places = Places { hyps: Some(Vec::new()), target: true };

    /// Reads `in H, H'`, `in *`, `in H |- *` or `in * |-`; without `in`, the goal is meant.
    pub fn read(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Places> {
        if !parser.eat("in") {
            return Ok(Places::TARGET);
        }
        if parser.at_string() {
            let hint = "to change a hypothesis of the proof mode, write `iEval (tactic) in \"H\"`";
            return Err(parser.error("the name of a pure hypothesis").with_hint(hint));
        }
        let all = parser.eat("*");
        let mut hyps = Vec::new();
        while !all && !parser.peek("⊢") && (hyps.is_empty() || parser.eat(",") || parser.at_ident())
        {
            hyps.push(parser.ident()?);
        }
        let target = if parser.eat("⊢") { parser.eat("*") } else { all || parser.eat("*") };
        Ok(Places { hyps: (!all).then_some(hyps), target })
    }

    /// Whether only the goal is meant.
    pub(crate) fn is_target(&self) -> bool {
        self.target && self.hyps.as_ref().is_some_and(Vec::is_empty)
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

pub(crate) fn term_at(p: &Prover, goal: &Goal, place: Place) -> Result<Term> {
    match place {
        Place::Hyp(name) => {
            p.resolve(goal.context.hyp(name).map_or(goal.target, |hyp| hyp.known.prop))
        }
        Place::Target => p.resolve(goal.target),
    }
}

/// Replaces what is at `place` by the right side of an equation whose left side it is.
pub(crate) fn replace_at(
    p: &mut Prover,
    mut goal: Goal,
    place: Place,
    equation: Known,
) -> Result<Goal> {
    let Some((_, new)) = equation.prop.as_eq() else { return Ok(goal) };
    if let Place::Hyp(name) = place {
        if let Some(hyp) = goal.context.hyp(name) {
            let proof = p.step(Step::Transport(equation.proof, hyp.known.proof));
            goal.context.set_hyp(name, Known { prop: new, proof });
        }
        return Ok(goal);
    }
    p.reduce(&goal, new, |p, rest| {
        let back = p.step(Step::Symmetry(equation.proof));
        Ok(p.step(Step::Transport(back, rest)))
    })
}

/// Applies a conversion at each of `places`.
pub fn convert_at(
    p: &mut Prover,
    mut goal: Goal,
    places: &Places,
    mut conversion: impl FnMut(&mut Prover, Term) -> Result<Option<Theorem>>,
) -> Result<Goal> {
    for place in places.in_goal(p, &goal)? {
        let term = term_at(p, &goal, place)?;
        if let Some(equation) = conversion(p, term)? {
            let equation = p.theorem(equation);
            goal = replace_at(p, goal, place, equation)?;
        }
    }
    Ok(goal)
}

/// Replaces the left side of a resolved equation by its right side, wherever it is in `places`.
pub fn replace_all(p: &mut Prover, goal: Goal, places: &Places, equation: Known) -> Result<Goal> {
    replace_occurrences(p, goal, places, equation, &[])
}

/// As [`replace_all`], for these occurrences at each place, or for all if none is given.
pub(crate) fn replace_occurrences(
    p: &mut Prover,
    mut goal: Goal,
    places: &Places,
    equation: Known,
    occurrences: &[u64],
) -> Result<Goal> {
    let Some((left, _)) = equation.prop.as_eq() else { return Ok(goal) };
    for place in places.in_goal(p, &goal)? {
        let term = term_at(p, &goal, place)?;
        if occurs(left, term) {
            let motive = abstract_occurrences(p, left, term, occurrences)?;
            let equation = p.under(motive, equation)?;
            goal = replace_at(p, goal, place, equation)?;
        }
    }
    Ok(goal)
}
