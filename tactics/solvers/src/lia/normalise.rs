//! Proves integers equal to their normal forms, by the lemmas of `prelude.numbers.ring`.
//!
//! A normal form is `c₁ * m₁ + (c₂ * m₂ + … + 0)`, with numerals other than 0 for the `cᵢ`, and
//! monomials `x * (y * … * 1)` in the order of [`Monomial`].

use std::cmp::Ordering;

use hashbrown::HashMap;
use irisrs_kernel::budget::deep;
use irisrs_kernel::{Literal, Term, builtin, compute};
use irisrs_prover::{Lemma, Pf, Prover, Result, Step, right_side};
use num_bigint::BigInt;
use num_integer::Integer;

use super::polynomial::Monomial;
use super::read::{Number, Problem};
use crate::library;

/// A normal form, with a proof about it.
pub(super) type Normal = (Term, Pf);

pub(super) struct Normaliser<'p, 'a> {
    pub(super) prover: &'p mut Prover<'a>,
    problem: &'p Problem<'a>,
    forms: HashMap<Term, Normal>,
    values: HashMap<Term, Normal>,
    pub(super) zero: Term,
    pub(super) one: Term,
}

pub(super) fn add(a: Term, b: Term) -> Result<Term> {
    Ok(builtin().int_add.generic().apply(&[a, b])?)
}

fn mul(a: Term, b: Term) -> Result<Term> {
    Ok(builtin().int_mul.generic().apply(&[a, b])?)
}

/// The first coefficient, the first monomial, and the rest.
fn parts(form: Term) -> Option<[Term; 3]> {
    let [first, rest] = form.args_of(builtin().int_add)?;
    first.args_of(builtin().int_mul).map(|[coefficient, monomial]| [coefficient, monomial, rest])
}

fn joined([coefficient, monomial, rest]: [Term; 3]) -> Result<Term> {
    add(mul(coefficient, monomial)?, rest)
}

/// The normal forms `q` and `r` with `form = divisor * q + r`, coefficient by coefficient.
pub(super) fn divided(form: Term, divisor: &BigInt) -> Result<[Term; 2]> {
    let Some([coefficient, monomial, rest]) = parts(form) else { return Ok([form; 2]) };
    let Some(Literal::Int(value)) = coefficient.as_literal() else { return Ok([form; 2]) };
    let mut forms = deep(|| divided(rest, divisor))?;
    let values = value.div_mod_floor(divisor);
    for (form, value) in forms.iter_mut().zip(<[BigInt; 2]>::from(values)) {
        if value != BigInt::ZERO {
            *form = joined([Term::int(value), monomial, *form])?;
        }
    }
    Ok(forms)
}

impl<'p, 'a> Normaliser<'p, 'a> {
    pub(super) fn new(prover: &'p mut Prover<'a>, problem: &'p Problem<'a>) -> Self {
        let forms = HashMap::new();
        let values = HashMap::new();
        Normaliser { prover, problem, forms, values, zero: Term::int(0), one: Term::int(1) }
    }

    /// The normal form of a numeral other than 0.
    pub(super) fn constant(&self, numeral: Term) -> Result<Term> {
        joined([numeral, self.one, self.zero])
    }

    /// `term = its value`, for a term of numerals.
    pub(super) fn value(&mut self, term: Term) -> Result<Normal> {
        if let Some(&known) = self.values.get(&term) {
            return Ok(known);
        }
        let equation = compute(term, &|_, _| true)?;
        let value = (right_side(&equation), self.prover.theorem(equation).proof);
        self.values.insert(term, value);
        Ok(value)
    }

    /// `term = its normal form`, for a term that has been read.
    pub(super) fn form(&mut self, term: Term) -> Result<Normal> {
        if let Some(&known) = self.forms.get(&term) {
            return Ok(known);
        }
        let normal = deep(|| self.new_form(term))?;
        self.forms.insert(term, normal);
        Ok(normal)
    }

    fn new_form(&mut self, term: Term) -> Result<Normal> {
        match &self.problem.numbers[&term].0 {
            Number::Rewritten(equation) => {
                let (form, rest) = self.form(right_side(equation))?;
                let first = self.prover.theorem(equation.clone()).proof;
                Ok((form, self.prover.step(Step::Transitivity(first, rest))))
            }
            &Number::Add(a, b) => {
                let (p, left) = self.form(a)?;
                let (q, right) = self.form(b)?;
                let (r, sum) = self.scale_add(self.one, p, q)?;
                self.by(r, library::ring_add, &[a, b, p, q, r], &[left, right, sum])
            }
            &Number::Multiply(k, b) if k.as_literal().is_some() && k != self.zero => {
                let (q, right) = self.form(b)?;
                let (r, scaled) = self.scale_add(k, q, self.zero)?;
                self.by(r, library::ring_scale, &[k, b, q, r], &[right, scaled])
            }
            &Number::Multiply(a, b) => {
                let (p, left) = self.form(a)?;
                let (q, right) = self.form(b)?;
                let (r, times) = self.product(p, q)?;
                self.by(r, library::ring_mul, &[a, b, p, q, r], &[left, right, times])
            }
            Number::Literal if term == self.zero => Ok((term, self.prover.step(Step::Refl(term)))),
            Number::Literal => self.by(self.constant(term)?, library::ring_numeral, &[term], &[]),
            Number::Atom(_) => {
                let form = joined([self.one, mul(term, self.one)?, self.zero])?;
                self.by(form, library::ring_atom, &[term], &[])
            }
        }
    }

    /// `form`, with an instance of a lemma.
    pub(super) fn by(
        &mut self,
        form: Term,
        name: Lemma,
        terms: &[Term],
        premises: &[Pf],
    ) -> Result<Normal> {
        Ok((form, self.prover.lemma(name, terms, premises)?))
    }

    fn position(&self, atom: Term) -> usize {
        match self.problem.numbers.get(&atom) {
            Some(&(Number::Atom(position), _)) => position,
            _ => usize::MAX,
        }
    }

    fn monomial(&self, term: Term) -> Monomial {
        let times = builtin().int_mul;
        let factors = std::iter::successors(term.args_of(times), |[_, rest]| rest.args_of(times));
        Monomial(factors.map(|[atom, _]| self.position(atom)).collect())
    }

    /// `k * p + q = r`, for a numeral `k` other than 0.
    pub(super) fn scale_add(&mut self, k: Term, p: Term, q: Term) -> Result<Normal> {
        let Some([c, m, p_rest]) = parts(p) else {
            return self.by(q, library::ring_sum_end, &[k, q], &[]);
        };
        if k == self.one && q == self.zero {
            return self.by(p, library::ring_sum_rest, &[p], &[]);
        }
        let order = |[_, n, _]: [Term; 3]| match m == n {
            true => Ordering::Equal,
            false => self.monomial(m).cmp(&self.monomial(n)),
        };
        match parts(q).map(|parts| (order(parts), parts)) {
            None | Some((Ordering::Less, _)) => {
                let (e, scaled) = self.value(mul(k, c)?)?;
                let (r, rest) = deep(|| self.scale_add(k, p_rest, q))?;
                let name = library::ring_sum_left;
                let terms = [k, c, e, m, p_rest, q, r];
                self.by(joined([e, m, r])?, name, &terms, &[scaled, rest])
            }
            Some((Ordering::Greater, [d, n, q_rest])) => {
                let (r, rest) = deep(|| self.scale_add(k, p, q_rest))?;
                let name = library::ring_sum_right;
                let terms = [k, d, n, p, q_rest, r];
                self.by(joined([d, n, r])?, name, &terms, &[rest])
            }
            Some((Ordering::Equal, [d, _, q_rest])) => {
                let (e, added) = self.value(add(mul(k, c)?, d)?)?;
                let (r, rest) = deep(|| self.scale_add(k, p_rest, q_rest))?;
                let terms = [e, k, c, d, m, p_rest, q_rest, r];
                if e == self.zero {
                    self.by(r, library::ring_sum_cancel, &terms[1..], &[added, rest])
                } else {
                    let name = library::ring_sum_both;
                    self.by(joined([e, m, r])?, name, &terms, &[added, rest])
                }
            }
        }
    }

    /// `p * q = t`.
    fn product(&mut self, p: Term, q: Term) -> Result<Normal> {
        let Some([c, m, rest]) = parts(p) else {
            return self.by(p, library::Z_mul_0_l, &[q], &[]);
        };
        let (r, first) = self.shift(m, q)?;
        let (s, others) = deep(|| self.product(rest, q))?;
        let (t, sum) = self.scale_add(c, r, s)?;
        let terms = [c, m, rest, q, r, s, t];
        self.by(t, library::ring_product, &terms, &[first, others, sum])
    }

    /// `monomial * q = s`.
    fn shift(&mut self, monomial: Term, q: Term) -> Result<Normal> {
        let Some([x, m]) = monomial.args_of(builtin().int_mul) else {
            return self.by(q, library::ring_shift_end, &[q], &[]);
        };
        let (r, inner) = deep(|| self.shift(m, q))?;
        let (s, outer) = self.spread(x, r)?;
        self.by(s, library::ring_shift, &[x, m, q, r, s], &[inner, outer])
    }

    /// `x * p = r`, for an atom `x`.
    fn spread(&mut self, x: Term, p: Term) -> Result<Normal> {
        let Some([c, m, rest]) = parts(p) else {
            return self.by(p, library::Z_mul_0_r, &[x], &[]);
        };
        let (n, first) = self.insert(x, m)?;
        let (r, others) = deep(|| self.spread(x, rest))?;
        let terms = [x, c, m, n, rest, r];
        self.by(joined([c, n, r])?, library::ring_spread, &terms, &[first, others])
    }

    /// `x * monomial = n`, for an atom `x`.
    fn insert(&mut self, x: Term, monomial: Term) -> Result<Normal> {
        match monomial.args_of(builtin().int_mul) {
            Some([y, m]) if self.position(y) < self.position(x) => {
                let (n, rest) = deep(|| self.insert(x, m))?;
                self.by(mul(y, n)?, library::ring_insert, &[x, y, m, n], &[rest])
            }
            _ => {
                let sorted = mul(x, monomial)?;
                Ok((sorted, self.prover.step(Step::Refl(sorted))))
            }
        }
    }
}
