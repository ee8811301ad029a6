//! What is known on one branch, and the rules that add to it without a choice.

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::{Term, builtin};
use irisrs_prover::{Context, Known, Pf, Result, Step, open_binder};

use super::equations::Equation;
use super::formulas::{Form, form};
use super::quantifiers::Universal;
use super::{Logic, Tableau, negation};
use crate::library;

/// A set of open assumptions, one bit for each depth. The last bit stands for all deeper ones.
pub(super) type Reasons = u128;

#[derive(Clone, Copy)]
pub(super) struct Fact {
    pub(super) prop: Term,
    /// Whether `proof` proves `prop`, rather than `¬ prop`.
    pub(super) holds: bool,
    pub(super) proof: Pf,
    pub(super) reasons: Reasons,
    /// How many instantiations, each with a term that the one before made, have led to it.
    pub(super) age: u32,
    /// Whether it is a part of the denied goal.
    pub(super) of_goal: bool,
}

impl Fact {
    pub(super) fn given(Known { prop, proof }: Known) -> Fact {
        Fact { prop, holds: true, proof, reasons: 0, age: 0, of_goal: false }
    }

    /// What `proof` proves.
    pub(super) fn statement(&self) -> Result<Term> {
        if self.holds { Ok(self.prop) } else { negation(self.prop) }
    }

    /// A consequence of this fact alone.
    pub(super) fn gives(self, prop: Term, proof: Pf) -> Fact {
        Fact { prop, holds: true, proof, ..self }
    }
}

/// A proof of `False`.
#[derive(Clone, Copy)]
pub(super) struct Absurd {
    pub(super) proof: Pf,
    pub(super) reasons: Reasons,
}

#[derive(Clone, Default)]
pub(super) struct Branch {
    /// The goal's context, and the witnesses.
    pub(super) context: Context,
    /// The number of open assumptions.
    pub(super) depth: u32,
    /// Facts that have not been looked at.
    pub(super) pending: Vec<Fact>,
    /// All that have, by proposition.
    pub(super) known: HashMap<Term, Fact>,
    pub(super) literals: Vec<Fact>,
    /// Denials that are no literals, but that a tactic may be able to contradict.
    pub(super) wishes: Vec<Fact>,
    pub(super) disjunctions: Vec<(Fact, [Term; 2])>,
    pub(super) existentials: Vec<(Fact, Term)>,
    pub(super) universals: Vec<Universal>,
    pub(super) equations: Vec<Equation>,
    /// The terms to instantiate with, each with its age, and the same as a set.
    pub(super) terms: Vec<(Term, u32)>,
    pub(super) seen: HashSet<Term>,
    /// How often the branch had nothing left to do, and was allowed more instances.
    pub(super) effort: u32,
    pub(super) instances_left: usize,
    /// The literals when that first happened.
    pub(super) situation: Vec<Fact>,
}

impl Branch {
    pub(super) fn new(context: &Context) -> Branch {
        Branch { context: context.clone(), ..Branch::default() }
    }

    /// Opens an assumption, and gives the reason that stands for it.
    pub(super) fn deepen(&mut self) -> Reasons {
        self.depth += 1;
        1 << (self.depth - 1).min(Reasons::BITS - 1)
    }
}

impl Tableau<'_, '_> {
    /// Looks at all pending facts, until they contradict each other.
    pub(super) fn absorb(&mut self, branch: &mut Branch) -> Result<Option<Absurd>> {
        while let Some(fact) = branch.pending.pop() {
            self.spend(4)?;
            let fact = self.normalize(branch, fact)?;
            match branch.known.get(&fact.prop) {
                Some(old) if old.holds == fact.holds => continue,
                Some(&old) => {
                    let (yes, no) = if fact.holds { (fact, old) } else { (old, fact) };
                    return self.contradict(no, yes.proof, yes.reasons).map(Some);
                }
                None => drop(branch.known.insert(fact.prop, fact)),
            }
            if let Some(absurd) = self.expand(branch, fact)? {
                return Ok(Some(absurd));
            }
        }
        Ok(None)
    }

    /// `False`, from a denial and a proof of what it denies.
    pub(super) fn contradict(&mut self, no: Fact, proof: Pf, reasons: Reasons) -> Result<Absurd> {
        let proof = self.p.lemma(library::not_elim, &[no.prop], &[no.proof, proof])?;
        Ok(Absurd { proof, reasons: no.reasons | reasons })
    }

    fn expand(&mut self, branch: &mut Branch, fact: Fact) -> Result<Option<Absurd>> {
        let k = builtin();
        let given = [fact.proof];
        let quantifiers = self.logic != Logic::Propositional;
        let joined = |connective: irisrs_kernel::Const, a, b| connective.generic().apply(&[a, b]);
        let denied_everywhere =
            |tableau: &mut Self, quantifier: irisrs_kernel::Const, predicate| {
                let (var, body) = open_binder(tableau.p, predicate)?;
                Result::Ok(quantifier.apply(&[Term::lambda(&[var], negation(body)?)?])?)
            };
        let (prop, proof) = match (form(fact.prop), fact.holds) {
            (Form::Constant(value), holds) if value == holds => return Ok(None),
            (Form::Constant(_), true) => {
                return Ok(Some(Absurd { proof: fact.proof, reasons: fact.reasons }));
            }
            (Form::Constant(_), false) => {
                let truth = self.p.lemma(library::I, &[], &[])?;
                return self.contradict(fact, truth, 0).map(Some);
            }
            (Form::Not(prop), true) => {
                branch.pending.push(Fact { prop, holds: false, ..fact });
                return Ok(None);
            }
            (Form::Not(a), false) => (a, self.p.lemma(library::NNPP, &[a], &given)?),
            (Form::And(a, b), true) => {
                let right = self.p.lemma(library::proj2, &[a, b], &given)?;
                branch.pending.push(fact.gives(b, right));
                (a, self.p.lemma(library::proj1, &[a, b], &given)?)
            }
            (Form::And(a, b), false) => (
                joined(k.or, negation(a)?, negation(b)?)?,
                self.p.lemma(library::not_and_or, &[a, b], &given)?,
            ),
            (Form::Or(a, b), true) => {
                branch.disjunctions.push((fact, [a, b]));
                return Ok(None);
            }
            (Form::Or(a, b), false) => (
                joined(k.and, negation(a)?, negation(b)?)?,
                self.p.lemma(library::not_or_and, &[a, b], &given)?,
            ),
            (Form::Implies(a, b), true) => (
                joined(k.or, negation(a)?, b)?,
                self.p.lemma(library::imply_to_or, &[a, b], &given)?,
            ),
            (Form::Implies(a, b), false) => (
                joined(k.and, a, negation(b)?)?,
                self.p.lemma(library::imply_to_and, &[a, b], &given)?,
            ),
            (Form::Iff(a, b), true) => (
                joined(k.and, Term::implies(a, b)?, Term::implies(b, a)?)?,
                self.p.lemma(library::iff_and, &[a, b], &given)?,
            ),
            (Form::Iff(a, b), false) => (
                joined(k.or, negation(Term::implies(a, b)?)?, negation(Term::implies(b, a)?)?)?,
                self.p.lemma(library::not_iff_or, &[a, b], &given)?,
            ),
            (Form::All(predicate), true) if quantifiers => {
                return self.add_universal(branch, fact, predicate).map(|()| None);
            }
            (Form::All(predicate), false) if quantifiers => (
                denied_everywhere(self, k.ex, predicate)?,
                self.p.lemma(library::not_all_ex_not, &[predicate], &given)?,
            ),
            (Form::Exists(predicate), true) if quantifiers => {
                branch.existentials.push((fact, predicate));
                return Ok(None);
            }
            (Form::Exists(predicate), false) if quantifiers => {
                branch.wishes.push(fact);
                (
                    denied_everywhere(self, k.all, predicate)?,
                    self.p.lemma(library::not_ex_all_not, &[predicate], &given)?,
                )
            }
            _ => return self.add_atom(branch, fact),
        };
        branch.pending.push(fact.gives(prop, proof));
        Ok(None)
    }

    fn add_atom(&mut self, branch: &mut Branch, fact: Fact) -> Result<Option<Absurd>> {
        let sides = fact.prop.as_eq();
        if let Some((left, _)) = sides.filter(|(left, right)| left == right) {
            let same = self.p.step(Step::Refl(left));
            return (!fact.holds).then(|| self.contradict(fact, same, 0)).transpose();
        }
        let equation = sides.filter(|_| fact.holds && self.logic != Logic::Propositional);
        let defines = |(a, b): (Term, Term)| {
            [(a, b), (b, a)].iter().any(|(x, t)| x.as_var().is_some_and(|x| !t.has_free(x)))
        };
        if !equation.is_some_and(defines)
            && let Some(meaning) = self.meaning(fact.prop)?
        {
            branch.wishes.extend((!fact.holds).then_some(fact));
            branch.pending.push(self.transport(fact, meaning));
            return Ok(None);
        }
        self.add_terms(branch, fact.prop, fact.age)?;
        match equation {
            Some((left, right)) => self.add_equation(branch, fact, left, right),
            None => {
                branch.literals.push(fact);
                Ok(None)
            }
        }
    }

    /// The fact with its proposition replaced by the right side of an equation.
    pub(super) fn transport(&mut self, fact: Fact, equation: Known) -> Fact {
        let prop = equation.prop.as_eq().map_or(fact.prop, |(_, new)| new);
        let mut forth = equation.proof;
        if !fact.holds {
            let not = self.p.step(Step::Refl(builtin().not.generic()));
            forth = self.p.step(Step::Congruence(not, forth));
        }
        Fact { prop, proof: self.p.step(Step::Transport(forth, fact.proof)), ..fact }
    }
}
