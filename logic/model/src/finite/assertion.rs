//! Assertions as bit sets of worlds, and what needs no model: `∧`, `∨`, `⊢` and `≡ₙ`.

use super::algebra::Indices;

/// A set of affine resources, as a bit for each.
pub(super) type Set = u128;

/// The elements of `set`, least first.
pub(super) fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let least = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(least)
    })
}

pub(super) fn has(set: Set, a: usize) -> bool {
    set >> a & 1 == 1
}

/// The elements of `set` that pass `test`.
pub(super) fn those(set: Set, test: impl Fn(usize) -> bool) -> Set {
    members(set).fold(0, |kept, a| kept | Set::from(test(a)) << a)
}

/// Where an assertion holds or fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct World {
    /// The step index.
    pub n: usize,
    /// The affine resource.
    pub a: usize,
    /// The linear resource.
    pub b: usize,
}

/// The valid worlds of one model at which an assertion holds. So `==` is `⊣⊢`.
///
/// It is closed under lowering `n`, under extending `a` up to `≡ₙ`, and under `≡ₙ` on `b`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assertion {
    /// The number of linear resources.
    pub(super) width: usize,
    /// The affine resources for `n` and `b`, at `n * width + b`.
    pub(super) rows: Vec<Set>,
}

impl Assertion {
    pub(super) fn row(&self, n: usize, b: usize) -> Set {
        self.rows[n * self.width + b]
    }

    pub(super) fn row_mut(&mut self, n: usize, b: usize) -> &mut Set {
        &mut self.rows[n * self.width + b]
    }

    /// Whether it holds at `world`.
    pub fn holds(&self, world: World) -> bool {
        has(self.row(world.n, world.b), world.a)
    }

    /// Whether it holds at some world with the index `n`.
    pub fn satisfiable(&self, n: usize) -> bool {
        (0..self.width).any(|b| self.row(n, b) != 0)
    }

    /// The worlds at which it holds, by rising index.
    pub fn worlds(&self) -> impl Iterator<Item = World> {
        self.rows.iter().enumerate().flat_map(move |(at, &row)| {
            members(row).map(move |a| World { n: at / self.width, a, b: at % self.width })
        })
    }

    /// `self ∧ other`.
    pub fn and(&self, other: &Assertion) -> Assertion {
        self.zip(other, |p, q| p & q)
    }

    /// `self ∨ other`.
    pub fn or(&self, other: &Assertion) -> Assertion {
        self.zip(other, |p, q| p | q)
    }

    /// `self ⊢ other`.
    pub fn entails(&self, other: &Assertion) -> bool {
        self.rows.iter().zip(&other.rows).all(|(p, q)| p & !q == 0)
    }

    /// A world of least index at which `self` holds and `other` does not.
    pub fn counterexample(&self, other: &Assertion) -> Option<World> {
        self.zip(other, |p, q| p & !q).worlds().next()
    }

    /// The `n` with `self ≡ₙ other`.
    pub fn dist(&self, other: &Assertion) -> Indices {
        let difference = self.rows.iter().zip(&other.rows).position(|(p, q)| p != q);
        difference.map_or(Indices::ALWAYS, |at| Indices::below(at / self.width))
    }

    fn zip(&self, other: &Assertion, join: impl Fn(Set, Set) -> Set) -> Assertion {
        let rows = self.rows.iter().zip(&other.rows).map(|(&p, &q)| join(p, q)).collect();
        Assertion { width: self.width, rows }
    }
}
