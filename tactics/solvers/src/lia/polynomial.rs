//! Sparse sums with integer coefficients: polynomials over numbered atoms, and linear forms.

use std::cmp::Ordering;
use std::rc::Rc;

use irisrs_kernel::budget;
use irisrs_prover::Result;
use num_bigint::BigInt;
use num_traits::{One, Zero};

/// A product of atoms, in ascending order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Monomial(pub(super) Rc<[usize]>);

/// Higher degrees come first. Multiplying two monomials by a third keeps their order.
impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        other.degree().cmp(&self.degree()).then_with(|| self.0.cmp(&other.0))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Monomial {
    pub(super) fn degree(&self) -> usize {
        self.0.len()
    }

    fn times(&self, other: &Monomial) -> Monomial {
        let mut atoms = [&self.0[..], &other.0[..]].concat();
        atoms.sort_unstable();
        Monomial(atoms.into())
    }
}

/// A sum of multiples of keys, in the order of the keys, with no coefficient zero.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sum<K>(pub(super) Vec<(K, BigInt)>);

pub(super) type Polynomial = Sum<Monomial>;

impl<K: Ord + Clone> Sum<K> {
    pub(super) fn single(key: K, coefficient: BigInt) -> Self {
        Sum(if coefficient.is_zero() { Vec::new() } else { vec![(key, coefficient)] })
    }

    pub(super) fn coefficient(&self, key: &K) -> Option<&BigInt> {
        self.0.binary_search_by(|(other, _)| other.cmp(key)).ok().map(|at| &self.0[at].1)
    }

    pub(super) fn negated(&self) -> Self {
        Sum(self.0.iter().map(|(key, c)| (key.clone(), -c)).collect())
    }

    /// The work that an operation on it counts as.
    pub(super) fn weight(&self) -> u64 {
        self.0.iter().map(|(_, c)| (1 + c.bits() / 512).pow(2)).sum()
    }

    /// `a * self + b * other`, where neither factor is zero.
    pub(super) fn combine(&self, a: &BigInt, other: &Self, b: &BigInt) -> Self {
        let scaled = |k: &BigInt, c: &BigInt| if k.is_one() { c.clone() } else { k * c };
        let mut left = &self.0[..];
        let mut right = &other.0[..];
        let mut sum = Vec::with_capacity(left.len() + right.len());
        while let ([(x, c), left_rest @ ..], [(y, d), right_rest @ ..]) = (left, right) {
            let (key, total);
            (key, total, left, right) = match x.cmp(y) {
                Ordering::Less => (x, scaled(a, c), left_rest, right),
                Ordering::Greater => (y, scaled(b, d), left, right_rest),
                Ordering::Equal => (x, scaled(a, c) + scaled(b, d), left_rest, right_rest),
            };
            if !total.is_zero() {
                sum.push((key.clone(), total));
            }
        }
        sum.extend(left.iter().map(|(x, c)| (x.clone(), scaled(a, c))));
        sum.extend(right.iter().map(|(y, d)| (y.clone(), scaled(b, d))));
        Sum(sum)
    }

    /// `self + k * other`, paid for from the budget.
    pub(super) fn plus(&self, k: &BigInt, other: &Self) -> Result<Self> {
        budget::spend((self.weight() + other.weight()) / 4 + (k.bits() / 512).pow(2))?;
        Ok(self.combine(&BigInt::one(), other, k))
    }
}

impl Polynomial {
    pub(super) fn constant(value: BigInt) -> Polynomial {
        Sum::single(Monomial::default(), value)
    }

    pub(super) fn atom(atom: usize) -> Polynomial {
        Sum::single(Monomial([atom].into()), BigInt::one())
    }

    pub(super) fn as_constant(&self) -> Option<BigInt> {
        match &self.0[..] {
            [] => Some(BigInt::ZERO),
            [(monomial, value)] if monomial.degree() == 0 => Some(value.clone()),
            _ => None,
        }
    }

    pub(super) fn times(&self, other: &Polynomial) -> Result<Polynomial> {
        self.0.iter().try_fold(Sum(Vec::new()), |total, (monomial, coefficient)| {
            let degree = other.0.first().map_or(0, |(m, _)| m.degree() + monomial.degree());
            budget::spend((degree * other.0.len()) as u64)?;
            let shifted = other.0.iter().map(|(m, c)| (m.times(monomial), c.clone()));
            total.plus(coefficient, &Sum(shifted.collect()))
        })
    }
}
