//! CMRAs with a step relation, as tables. A table need not be lawful.

/// In an algebra with a unit, the unit is the first element.
pub const UNIT: usize = 0;

/// A set of step indices, each less than 32.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Indices(pub u32);

impl Indices {
    /// No index.
    pub const NEVER: Indices = Indices(0);
    /// Every index.
    pub const ALWAYS: Indices = Indices(u32::MAX);

    /// The indices less than `bound`.
    pub fn below(bound: usize) -> Indices {
        if bound < 32 { Indices((1 << bound) - 1) } else { Indices::ALWAYS }
    }

    /// Every index if `fact` holds, and none otherwise.
    pub fn when(fact: bool) -> Indices {
        if fact { Indices::ALWAYS } else { Indices::NEVER }
    }

    /// Whether `n` is one of them.
    pub fn has(self, n: usize) -> bool {
        self.0 >> n & 1 == 1
    }

    /// The indices in both.
    pub fn and(self, other: Indices) -> Indices {
        Indices(self.0 & other.0)
    }
}

/// An algebra on the elements `0..size()`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Algebra {
    /// What each element is called.
    pub labels: Vec<String>,
    /// `x · y`, at `[x][y]`.
    pub op: Vec<Vec<usize>>,
    /// `|x|`.
    pub core: Vec<Option<usize>>,
    /// The `n` with `x ∈ Vₙ`.
    pub valid: Vec<Indices>,
    /// The `n` with `x ≡ₙ y`.
    pub dist: Vec<Vec<Indices>>,
    /// The `n` with `x ⤳ₙ y`.
    pub step: Vec<Vec<Indices>>,
}

pub(super) fn square<T>(size: usize, entry: impl Fn(usize, usize) -> T) -> Vec<Vec<T>> {
    (0..size).map(|x| (0..size).map(|y| entry(x, y)).collect()).collect()
}

impl Algebra {
    /// A discrete algebra without steps, in which only an element called `⊥` is invalid.
    pub fn discrete(
        labels: &[&str],
        op: impl Fn(usize, usize) -> usize,
        core: impl Fn(usize) -> Option<usize>,
    ) -> Algebra {
        let size = labels.len();
        Algebra {
            labels: labels.iter().map(|&label| label.to_owned()).collect(),
            op: square(size, op),
            core: (0..size).map(core).collect(),
            valid: labels.iter().map(|&label| Indices::when(label != "⊥")).collect(),
            dist: square(size, |x, y| Indices::when(x == y)),
            step: square(size, |_, _| Indices::NEVER),
        }
    }

    /// The number of elements.
    pub fn size(&self) -> usize {
        self.labels.len()
    }

    /// `x ≼ₙ y`.
    pub fn included(&self, n: usize, x: usize, y: usize) -> bool {
        self.op[x].iter().any(|&extended| self.dist[y][extended].has(n))
    }

    /// Whether `other` has the same tables at the indices up to `depth`.
    pub fn same(&self, other: &Algebra, depth: usize) -> bool {
        let graded = |m: &Algebra| -> Vec<Indices> {
            let all = m.valid.iter().chain(m.dist.iter().chain(&m.step).flatten());
            all.map(|indices| indices.and(Indices::below(depth + 1))).collect()
        };
        self.op == other.op && self.core == other.core && graded(self) == graded(other)
    }

    /// `option` of this algebra: a new unit, and then each element one place later.
    pub fn optional(&self) -> Algebra {
        let size = self.size() + 1;
        let lifted = |table: &[Vec<Indices>], units: bool| {
            square(size, |x, y| match (x, y) {
                (UNIT, _) | (_, UNIT) => Indices::when(units && x == y),
                _ => table[x - 1][y - 1],
            })
        };
        let cores = self.core.iter().map(|core| Some(core.map_or(UNIT, |core| core + 1)));
        Algebra {
            labels: [&["-".to_owned()], &self.labels[..]].concat(),
            op: square(size, |x, y| match (x, y) {
                (UNIT, other) | (other, UNIT) => other,
                _ => self.op[x - 1][y - 1] + 1,
            }),
            core: [Some(UNIT)].into_iter().chain(cores).collect(),
            valid: [&[Indices::ALWAYS], &self.valid[..]].concat(),
            dist: lifted(&self.dist, true),
            step: lifted(&self.step, false),
        }
    }

    /// The pairs, with everything pointwise. The pair `(x, y)` is the element `x + y * size()`.
    pub fn product(&self, other: &Algebra) -> Algebra {
        let width = self.size();
        let size = self.size() * other.size();
        let pairs = || (0..size).map(|pair| (pair % width, pair / width));
        let both = |left: &[Vec<Indices>], right: &[Vec<Indices>]| {
            square(size, |p, q| left[p % width][q % width].and(right[p / width][q / width]))
        };
        Algebra {
            labels: pairs()
                .map(|(x, y)| format!("{},{}", self.labels[x], other.labels[y]))
                .collect(),
            op: square(size, |p, q| {
                self.op[p % width][q % width] + other.op[p / width][q / width] * width
            }),
            core: pairs().map(|(x, y)| Some(self.core[x]? + other.core[y]? * width)).collect(),
            valid: pairs().map(|(x, y)| self.valid[x].and(other.valid[y])).collect(),
            dist: both(&self.dist, &other.dist),
            step: both(&self.step, &other.step),
        }
    }
}
