//! Turns a refutation into a proof of `False`, by the lemmas of `prelude.numbers.order`. Only
//! the facts and the rows that the refutation uses are proved.

use hashbrown::HashMap;
use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, builtin};
use irisrs_prover::{Failure, Lemma, Pf, Prover, Result, Step};
use num_traits::One;

use super::linear::{Derivation, Line, Reason};
use super::normalise::{Normal, Normaliser, add, divided};
use super::read::{Formula, Problem};
use super::search::{FactId, Refutation, RefutationId, Source};
use crate::library;

/// All that a search has recorded.
pub(super) struct Certificate<'a> {
    pub(super) problem: Problem<'a>,
    pub(super) facts: Vec<(Term, Source)>,
    pub(super) derivation: Derivation,
    pub(super) refutations: Vec<Refutation>,
}

struct Certifier<'p, 'a> {
    ring: Normaliser<'p, 'a>,
    certificate: &'p Certificate<'a>,
    facts: HashMap<FactId, Pf>,
    /// The inequalities among the facts, as rows.
    given: HashMap<FactId, Normal>,
    rows: HashMap<Line, Normal>,
}

impl<'a> Certificate<'a> {
    pub(super) fn prove(&self, p: &mut Prover<'a>, refutation: RefutationId) -> Result<Pf> {
        let ring = Normaliser::new(p, &self.problem);
        let (facts, given, rows) = Default::default();
        Certifier { ring, certificate: self, facts, given, rows }.refutation(refutation)
    }
}

fn malformed() -> Failure {
    Failure::new("the certificate is malformed")
}

fn at_most(a: Term, b: Term) -> Result<Term> {
    Ok(builtin().int_le.generic().apply(&[a, b])?)
}

impl Certifier<'_, '_> {
    fn lemma(&mut self, name: Lemma, terms: &[Term], premises: &[Pf]) -> Result<Pf> {
        self.ring.prover.lemma(name, terms, premises)
    }

    fn step(&mut self, step: Step) -> Pf {
        self.ring.prover.step(step)
    }

    fn prop(&self, fact: FactId) -> Term {
        self.certificate.facts[fact].0
    }

    fn refutation(&mut self, id: RefutationId) -> Result<Pf> {
        let falsity = builtin().falsity.generic();
        match self.certificate.refutations[id] {
            Refutation::False(fact) => self.fact(fact),
            Refutation::Clash { asserted, denied } => {
                let premises = [self.fact(denied)?, self.fact(asserted)?];
                self.lemma(library::absurd, &[self.prop(asserted), falsity], &premises)
            }
            Refutation::Linear(line) => self.contradiction(line),
            Refutation::Cases(disjunction, cases) => {
                let mut premises = vec![self.fact(disjunction)?];
                for (case, refutation) in cases {
                    let absurd = deep(|| self.refutation(refutation))?;
                    premises.push(self.step(Step::ImpliesIntro(self.prop(case), absurd)));
                }
                let [left, right] = cases.map(|(case, _)| self.prop(case));
                self.lemma(library::or_ind, &[left, right, falsity], &premises)
            }
        }
    }

    fn fact(&mut self, fact: FactId) -> Result<Pf> {
        if let Some(&known) = self.facts.get(&fact) {
            return Ok(known);
        }
        let proof = deep(|| self.new_fact(fact))?;
        self.facts.insert(fact, proof);
        Ok(proof)
    }

    fn new_fact(&mut self, fact: FactId) -> Result<Pf> {
        match &self.certificate.facts[fact].1 {
            Source::Hypothesis(proof) => Ok(*proof),
            Source::Law(law) => Ok(self.ring.prover.theorem(law.clone()).proof),
            Source::Case => Ok(self.step(Step::Assume(self.prop(fact)))),
            Source::Rewritten(from, equation) => {
                let equation = self.ring.prover.theorem(equation.clone());
                let from = self.fact(*from)?;
                Ok(self.step(Step::Transport(equation.proof, from)))
            }
            &Source::Left(from) => self.conjunct(library::proj1, from),
            &Source::Right(from) => self.conjunct(library::proj2, from),
            &Source::Product(first, second) => {
                let terms = self.certificate.problem.factors([self.prop(first), self.prop(second)]);
                let premises = [self.fact(first)?, self.fact(second)?];
                self.lemma(library::nia_product, &terms, &premises)
            }
        }
    }

    fn conjunct(&mut self, projection: Lemma, of: FactId) -> Result<Pf> {
        let sides = self.prop(of).args_of::<2>(builtin().and);
        let both = self.fact(of)?;
        self.lemma(projection, &sides.ok_or_else(malformed)?, &[both])
    }

    /// `(a ≤ b) = True`, between terms of numerals.
    fn computed(&mut self, a: Term, b: Term) -> Result<Pf> {
        Ok(self.ring.value(at_most(a, b)?)?.1)
    }

    fn contradiction(&mut self, line: Line) -> Result<Pf> {
        let zero = self.ring.zero;
        let one = self.ring.one;
        let Reason::Cases { row, zero: first, positive: second } =
            self.certificate.derivation.0[line]
        else {
            let (p, holds) = self.row(line)?;
            let negative = self.computed(add(p, one)?, zero)?;
            return self.lemma(library::lia_negative, &[p], &[negative, holds]);
        };
        let p = self.row(row)?.0;
        let (q, negated) = self.negated(p)?;
        let (r, lowered) = self.lowered(p)?;
        let mut premises = vec![negated, lowered];
        for (form, (_, refutation)) in [(q, first), (r, second)] {
            let absurd = deep(|| self.contradiction(refutation))?;
            premises.push(self.step(Step::ImpliesIntro(at_most(zero, form)?, absurd)));
        }
        self.lemma(library::lia_cases, &[p, q, r], &premises)
    }

    fn negated(&mut self, p: Term) -> Result<Normal> {
        self.ring.scale_add(Term::int(-1), p, self.ring.zero)
    }

    fn lowered(&mut self, p: Term) -> Result<Normal> {
        self.ring.scale_add(Term::int(-1), self.ring.constant(self.ring.one)?, p)
    }

    /// `0 ≤ p`, for the normal form `p` of a row.
    fn row(&mut self, line: Line) -> Result<Normal> {
        if let Some(&known) = self.rows.get(&line) {
            return Ok(known);
        }
        let row = deep(|| self.new_row(line))?;
        self.rows.insert(line, row);
        Ok(row)
    }

    fn new_row(&mut self, line: Line) -> Result<Normal> {
        match &self.certificate.derivation.0[line] {
            Reason::Given(fact) => self.given(*fact),
            Reason::Sum(a, first, b, second) => {
                let mut parts = [(a, self.row(*first)?), (b, self.row(*second)?)];
                parts.sort_by_key(|(factor, _)| factor.is_one());
                let [(a, first), (b, mut second)] = parts;
                if !b.is_one() {
                    let zero = self.ring.zero;
                    let nothing = self.ring.by(zero, library::Z_le_refl, &[zero], &[])?;
                    second = self.sum(Term::int(b.clone()), second, nothing)?;
                }
                self.sum(Term::int(a.clone()), first, second)
            }
            Reason::Divided(from, divisor) => {
                let (p, holds) = self.row(*from)?;
                let g = Term::int(divisor.clone());
                let [q, r] = divided(p, divisor)?;
                let premises = [
                    self.computed(self.ring.zero, g)?,
                    self.computed(add(r, self.ring.one)?, g)?,
                    self.ring.scale_add(g, q, r)?.1,
                    holds,
                ];
                self.ring.by(q, library::lia_round, &[g, p, q, r], &premises)
            }
            &Reason::Zero(of) => self.assumption(of, Self::negated),
            &Reason::Positive(of) => self.assumption(of, Self::lowered),
            Reason::Cases { .. } => Err(malformed()),
        }
    }

    fn assumption(
        &mut self,
        of: Line,
        change: fn(&mut Self, Term) -> Result<Normal>,
    ) -> Result<Normal> {
        let row = self.row(of)?.0;
        let form = change(self, row)?.0;
        Ok((form, self.step(Step::Assume(at_most(self.ring.zero, form)?))))
    }

    fn given(&mut self, fact: FactId) -> Result<Normal> {
        if let Some(&known) = self.given.get(&fact) {
            return Ok(known);
        }
        let Formula::AtMost(a, b, _) = self.certificate.problem.formulas[&self.prop(fact)] else {
            return Err(malformed());
        };
        let (p, left) = self.ring.form(a)?;
        let (q, right) = self.ring.form(b)?;
        let (r, difference) = self.ring.scale_add(Term::int(-1), p, q)?;
        let premises = [left, right, difference, self.fact(fact)?];
        let row = self.ring.by(r, library::lia_row, &[a, b, p, q, r], &premises)?;
        self.given.insert(fact, row);
        Ok(row)
    }

    /// `0 ≤ k * p + q`, in normal form.
    fn sum(&mut self, k: Term, (p, first): Normal, (q, second): Normal) -> Result<Normal> {
        let (r, sum) = self.ring.scale_add(k, p, q)?;
        let premises = [self.computed(self.ring.zero, k)?, sum, first, second];
        self.ring.by(r, library::lia_sum, &[k, p, q, r], &premises)
    }
}
