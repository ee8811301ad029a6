//! Linear inequalities over the integers, and the record of how one follows from others.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

use super::polynomial::Sum;

/// The number of an unknown.
pub(super) type Unknown = usize;

/// Values of unknowns. One that is missing is 0.
pub(super) type Model = BTreeMap<Unknown, BigInt>;

/// `form + constant`. As a constraint, it says that this is not negative.
#[derive(Clone)]
pub(super) struct Row {
    pub(super) form: Sum<Unknown>,
    pub(super) constant: BigInt,
}

impl Row {
    /// `a * self + b * other`.
    pub(super) fn combine(&self, a: &BigInt, other: &Row, b: &BigInt) -> Row {
        let constant = a * &self.constant + b * &other.constant;
        Row { form: self.form.combine(a, &other.form, b), constant }
    }

    pub(super) fn negated(&self) -> Row {
        Row { form: self.form.negated(), constant: -&self.constant }
    }

    pub(super) fn lowered(&self, amount: &BigInt) -> Row {
        Row { form: self.form.clone(), constant: &self.constant - amount }
    }

    pub(super) fn coefficient(&self, unknown: Unknown) -> &BigInt {
        static ZERO: BigInt = BigInt::ZERO;
        self.form.coefficient(&unknown).unwrap_or(&ZERO)
    }

    pub(super) fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.form.0.iter().map(|&(unknown, _)| unknown)
    }

    pub(super) fn value(&self, model: &Model) -> BigInt {
        let parts = self.form.0.iter().filter_map(|(x, c)| Some(model.get(x)? * c));
        parts.sum::<BigInt>() + &self.constant
    }

    pub(super) fn holds(&self, model: &Model) -> bool {
        !self.value(model).is_negative()
    }

    /// The greatest common divisor of the coefficients.
    pub(super) fn divisor(&self) -> BigInt {
        if self.form.0.iter().any(|(_, c)| c.magnitude().is_one()) {
            return BigInt::one();
        }
        self.form.0.iter().fold(BigInt::ZERO, |divisor, (_, c)| divisor.gcd(c))
    }

    /// Divides by a divisor of the coefficients, and rounds the constant down.
    pub(super) fn divide(&mut self, divisor: &BigInt) {
        self.form.0.iter_mut().for_each(|(_, c)| *c /= divisor);
        self.constant = self.constant.div_floor(divisor);
    }
}

/// The position of a [`Reason`] in a [`Derivation`].
pub(super) type Line = usize;

/// Why a row holds. Reasons name no unknowns, so they survive a change of the unknowns that is
/// invertible over the integers.
#[derive(Clone)]
pub(super) enum Reason {
    /// It is the fact of this number.
    Given(usize),
    /// The sum of positive multiples of two rows.
    Sum(BigInt, Line, BigInt, Line),
    /// A row after [`Row::divide`].
    Divided(Line, BigInt),
    /// The assumption that a row is at most 0.
    Zero(Line),
    /// The assumption that a row is at least 1.
    Positive(Line),
    /// A contradiction in each of the two cases for `row`: the assumption, and a row that is a
    /// negative constant or again a `Cases`.
    Cases { row: Line, zero: (Line, Line), positive: (Line, Line) },
}

/// Reasons, each of which refers only to earlier ones.
#[derive(Default)]
pub(super) struct Derivation(pub(super) Vec<Reason>);

impl Derivation {
    pub(super) fn push(&mut self, reason: Reason) -> Line {
        self.0.push(reason);
        self.0.len() - 1
    }

    /// The lines from `first` on that `line` rests on, itself included.
    pub(super) fn support(&self, line: Line, first: Line) -> BTreeSet<Line> {
        let mut seen = BTreeSet::new();
        let mut pending = vec![line];
        while let Some(line) = pending.pop() {
            if line < first || !seen.insert(line) {
                continue;
            }
            match self.0[line] {
                Reason::Given(_) => {}
                Reason::Sum(_, a, _, b) => pending.extend([a, b]),
                Reason::Divided(a, _) | Reason::Zero(a) | Reason::Positive(a) => pending.push(a),
                Reason::Cases { zero, positive, .. } => {
                    pending.extend([zero.0, zero.1, positive.0, positive.1]);
                }
            }
        }
        seen
    }
}
