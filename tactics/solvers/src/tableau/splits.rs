//! The search: which assumption to open next, and how its refutation is put to use.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Name, Term, builtin};
use irisrs_prover::{Known, Result, Step, binder_of};

use super::branch::{Absurd, Branch, Fact, Reasons};
use super::formulas::{Form, form};
use super::{Logic, Tableau};
use crate::library;

/// The reasons that are left when the assumption `reason` is discharged from a branch of `depth`.
fn without(reasons: Reasons, reason: Reasons, depth: u32) -> Reasons {
    if depth > Reasons::BITS { reasons } else { reasons & !reason }
}

impl Tableau<'_, '_> {
    /// Proves `False` from the facts of a branch, or fails.
    pub(super) fn refute(&mut self, mut branch: Branch) -> Result<Absurd> {
        let mut offered = None;
        loop {
            if let Some(absurd) = self.absorb(&mut branch)? {
                return Ok(absurd);
            }
            if let Some((fact, predicate)) = branch.existentials.pop() {
                return self.open_witness(branch, fact, predicate);
            }
            let mut split = self.forced_split(&mut branch)?;
            if split.is_none() && self.instantiate(&mut branch)? {
                continue;
            }
            split = split.or(branch.disjunctions.len().checked_sub(1).map(|last| (last, 0)));
            if let Some((position, side)) = split {
                match self.split(&mut branch, position, side)? {
                    Some(absurd) => return Ok(absurd),
                    None => continue,
                }
            }
            let first = branch.effort == 0;
            if first {
                let equations = branch.equations.iter().map(|equation| equation.fact);
                branch.situation = branch.literals.iter().copied().chain(equations).collect();
            }
            let last = !Self::try_harder(&mut branch);
            if (first || last)
                && offered.replace(branch.known.len()) != Some(branch.known.len())
                && let Some(absurd) = self.ask_tactic(&branch)?
            {
                return Ok(absurd);
            }
            if last {
                return Err(self.open(&branch)?);
            }
        }
    }

    /// What the branch says of a proposition, without any search.
    fn value(&mut self, branch: &Branch, prop: Term) -> Result<Option<bool>> {
        self.spend(1)?;
        if let Some(fact) = branch.known.get(&prop) {
            return Ok(Some(fact.holds));
        }
        let either = |tableau: &mut Self, (a, wanted_a): (Term, bool), (b, wanted_b)| {
            let first = tableau.value(branch, a)?.map(|value| value == wanted_a);
            if first == Some(true) {
                return Ok(first);
            }
            let second = tableau.value(branch, b)?.map(|value| value == wanted_b);
            Result::Ok(second.filter(|&second| second || first.is_some()))
        };
        deep(|| {
            Ok(match form(prop) {
                Form::Constant(value) => Some(value),
                Form::Not(a) => self.value(branch, a)?.map(|value| !value),
                Form::And(a, b) => either(self, (a, false), (b, false))?.map(|value| !value),
                Form::Or(a, b) => either(self, (a, true), (b, true))?,
                Form::Implies(a, b) => either(self, (a, false), (b, true))?,
                Form::Iff(a, b) => {
                    self.value(branch, a)?.zip(self.value(branch, b)?).map(|(a, b)| a == b)
                }
                Form::All(_) | Form::Exists(_) => None,
                Form::Atom => match (self.meant(prop)?, prop.as_eq()) {
                    (Some(meant), _) => self.value(branch, meant)?,
                    (_, Some((a, b))) if self.logic != Logic::Propositional => {
                        Self::equation_value(branch, a, b)?
                    }
                    _ => None,
                },
            })
        })
    }

    /// Drops the disjunctions that hold already, until it finds one with a side that does not.
    fn forced_split(&mut self, branch: &mut Branch) -> Result<Option<(usize, usize)>> {
        for position in (0..branch.disjunctions.len()).rev() {
            let mut values = [None; 2];
            for (value, side) in values.iter_mut().zip(branch.disjunctions[position].1) {
                *value = self.value(branch, side)?;
            }
            if values.contains(&Some(true)) {
                branch.disjunctions.remove(position);
            } else if let Some(side) = values.iter().position(Option::is_some) {
                return Ok(Some((position, side)));
            }
        }
        Ok(None)
    }

    /// Refutes one side of a disjunction and adds the other, unless the side played no part.
    fn split(
        &mut self,
        branch: &mut Branch,
        position: usize,
        side: usize,
    ) -> Result<Option<Absurd>> {
        let (fact, sides) = branch.disjunctions.remove(position);
        self.spend(10 + (branch.known.len() + branch.terms.len()) / 16)?;
        let mut inner = branch.clone();
        let reason = inner.deepen();
        let assumed = self.p.assume(sides[side]);
        inner.pending.push(Fact { reasons: reason, ..fact.gives(assumed.prop, assumed.proof) });
        let absurd = deep(|| self.refute(inner))?;
        if absurd.reasons & reason == 0 {
            return Ok(Some(absurd));
        }
        let reasons = without(absurd.reasons, reason, branch.depth + 1);
        let refuted = self.p.step(Step::ImpliesIntro(sides[side], absurd.proof));
        let law = [library::or_resolve_l, library::or_resolve_r][side];
        let other = fact.gives(sides[1 - side], self.p.lemma(law, &sides, &[fact.proof, refuted])?);
        branch.pending.push(Fact { reasons: reasons | fact.reasons, ..other });
        let denied = if let Form::Not(inner) = form(sides[side]) { inner } else { sides[side] };
        if matches!(form(denied), Form::Atom) && self.meaning(denied)?.is_none() {
            let proof = self.p.lemma(library::not_intro, &[sides[side]], &[refuted])?;
            branch.pending.push(Fact { prop: sides[side], holds: false, proof, reasons, ..fact });
        }
        Ok(None)
    }

    fn open_witness(&mut self, mut branch: Branch, fact: Fact, predicate: Term) -> Result<Absurd> {
        let (name, ty) = binder_of(predicate)?;
        let var = self.witness(&mut branch, name, ty);
        let reason = branch.deepen();
        let assumed = self.p.assume(predicate.app(Term::var(var))?);
        branch.pending.push(Fact { reasons: reason, ..fact.gives(assumed.prop, assumed.proof) });
        let depth = branch.depth;
        let absurd = deep(|| self.refute(branch))?;
        if absurd.reasons & reason == 0 {
            return Ok(absurd);
        }
        let conditional = self.p.step(Step::ImpliesIntro(assumed.prop, absurd.proof));
        let general = self.p.step(Step::ForallIntro(vec![var], conditional));
        let terms = [predicate, builtin().falsity.generic()];
        let proof = self.p.lemma(library::ex_ind, &terms, &[fact.proof, general])?;
        Ok(Absurd { proof, reasons: without(absurd.reasons, reason, depth) | fact.reasons })
    }

    /// Lets the user's tactic prove something that the branch denies, or `False`.
    fn ask_tactic(&mut self, branch: &Branch) -> Result<Option<Absurd>> {
        let Some(tactic) = self.leaf else { return Ok(None) };
        let equations = branch.equations.iter().map(|equation| &equation.fact);
        let universals = branch.universals.iter().map(|universal| &universal.fact);
        let mut context = branch.context.clone();
        let mut reasons = 0;
        let given: hashbrown::HashSet<Term> = context.hyps().map(|hyp| hyp.known.prop).collect();
        for fact in universals.filter(|fact| fact.age == 0).chain(equations).chain(&branch.literals)
        {
            let known = Known { prop: fact.statement()?, proof: fact.proof };
            if !given.contains(&known.prop) {
                context.set_hyp(context.fresh_name(Name::new("H")), known);
                reasons |= fact.reasons;
            }
        }
        let mut denials: Vec<Fact> =
            branch.literals.iter().chain(&branch.wishes).filter(|f| !f.holds).copied().collect();
        denials.sort_by_key(|fact| (!fact.of_goal, fact.age));
        for denial in denials.into_iter().take(DENIALS).map(Some).chain([None]) {
            self.spend(200)?;
            let denial = denial.map(|fact| self.normalize(branch, fact)).transpose()?;
            let target = denial.map_or(builtin().falsity.generic(), |fact| fact.prop);
            let goal = self.p.subgoal(&context, target);
            if self.p.attempt(|p| tactic.solve(p, goal.clone()))?.is_some() {
                return Ok(Some(match denial {
                    Some(denial) => self.contradict(denial, goal.hole, reasons)?,
                    None => Absurd { proof: goal.hole, reasons },
                }));
            }
        }
        Ok(None)
    }
}

/// How many denials of one branch are offered to the tactic.
const DENIALS: usize = 16;
