//! The worlds of a finite model: its indices, its linear algebra, and its affine algebra, which is
//! the product of one part for each ghost name and one for each invariant name.

use hashbrown::HashSet;

use super::algebra::{Algebra, UNIT};
use super::assertion::{Assertion, Set, World, has, members, those};

/// The most affine resources that a model may have.
pub const MAX_AFFINE: usize = Set::BITS as usize;

/// A place for ghost state.
#[derive(Clone, Debug)]
pub struct Ghost {
    /// A lawful algebra. The linear algebra at name 0 is composed with the linear resource.
    pub algebra: Algebra,
    /// The ghost name.
    pub name: usize,
}

/// What a model is made from.
#[derive(Clone, Debug)]
pub struct Shape {
    /// The greatest step index.
    pub depth: usize,
    /// A lawful algebra whose first element is its unit.
    pub linear: Algebra,
    /// The places for ghost state. There is none elsewhere.
    pub ghosts: Vec<Ghost>,
    /// The names that an invariant can have.
    pub invariants: Vec<usize>,
    /// The bodies that an invariant can have. They may mention invariants and shifts.
    pub bodies: Vec<fn(&Model) -> Assertion>,
    /// A name that stands for the infinitely many unused ones: a shift may assume that nothing has
    /// it yet. That makes allocation sound, but not the composition of two shifts.
    pub spare: Option<usize>,
}

impl Shape {
    /// No ghost state and no invariants.
    pub fn new(depth: usize, linear: Algebra) -> Shape {
        Shape { depth, linear, ghosts: vec![], invariants: vec![], bodies: vec![], spare: None }
    }

    /// With a further place for ghost state.
    pub fn ghost(mut self, algebra: Algebra, name: usize) -> Shape {
        self.ghosts.push(Ghost { algebra, name });
        self
    }

    /// With invariants of these names and bodies.
    pub fn invariants(self, names: &[usize], bodies: &[fn(&Model) -> Assertion]) -> Shape {
        Shape { invariants: names.to_vec(), bodies: bodies.to_vec(), ..self }
    }

    /// The size of each part of the affine algebra: ghost state first, then invariants.
    pub(super) fn sizes(&self) -> impl Iterator<Item = usize> {
        let ghosts = self.ghosts.iter().map(|ghost| ghost.algebra.size() + 1);
        ghosts.chain(self.invariants.iter().map(|_| 1 << self.bodies.len().min(16)))
    }
}

/// The `a` such that `a · frame` and `b` satisfy the world, at `[k][mask][b][frame]`.
pub(super) type Table = Vec<Vec<Vec<Vec<Set>>>>;

/// World satisfaction, as a shift may assume it and as it must restore it. The two differ only
/// in a model with a spare name.
#[derive(Clone, Debug, Default)]
pub(super) struct Satisfaction {
    pub assumed: Option<Table>,
    pub restored: Table,
}

/// A finite model.
#[derive(Clone, Debug)]
pub struct Model {
    pub(super) shape: Shape,
    pub(super) affine: Algebra,
    /// The `n`-valid affine resources.
    pub(super) valid: Vec<Set>,
    /// The `n`-valid `a'` with `a ≼ₙ a'`, at `[n][a]`.
    pub(super) above: Vec<Vec<Set>>,
    pub(super) bodies: Vec<Assertion>,
    pub(super) satisfaction: Satisfaction,
}

impl Model {
    /// What it was made from.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The greatest step index.
    pub fn depth(&self) -> usize {
        self.shape.depth
    }

    /// The algebra of the linear resources.
    pub fn linear(&self) -> &Algebra {
        &self.shape.linear
    }

    /// The algebra of the affine resources.
    pub fn affine(&self) -> &Algebra {
        &self.affine
    }

    /// The bodies that an invariant can have.
    pub fn bodies(&self) -> &[Assertion] {
        &self.bodies
    }

    /// The least assertion that holds at `world`.
    pub fn principal(&self, world: World) -> Assertion {
        let near = |n, b: usize| n <= world.n && self.linear().dist[world.b][b].has(n);
        self.tabulate(|n, b| if near(n, b) { self.above[n][world.a] } else { 0 })
    }

    /// A few worlds whose principal assertions make up `p`, by falling index.
    pub fn generators(&self, p: &Assertion) -> Vec<World> {
        let mut worlds: Vec<World> = p.worlds().collect();
        worlds.sort_by_key(|world| std::cmp::Reverse(world.n));
        let mut covered = self.falsity();
        worlds.retain(|&world| {
            let new = !covered.holds(world);
            if new {
                covered = covered.or(&self.principal(world));
            }
            new
        });
        worlds
    }

    /// Every assertion, unless there are more than `limit`.
    pub fn assertions(&self, limit: usize) -> Option<Vec<Assertion>> {
        let mut all = vec![self.falsity()];
        let mut seen: HashSet<Assertion> = all.iter().cloned().collect();
        for world in self.truth().worlds() {
            let principal = self.principal(world);
            let joined: Vec<Assertion> = all.iter().map(|p| p.or(&principal)).collect();
            all.extend(joined.into_iter().filter(|p| seen.insert(p.clone())));
            if all.len() > limit {
                return None;
            }
        }
        Some(all)
    }

    /// `(n, a, b)`, with the resources by name.
    pub fn show(&self, World { n, a, b }: World) -> String {
        format!("({n}, [{}], {})", self.affine.labels[a], self.linear().labels[b])
    }

    /// The assertion with these affine resources for each `n` and `b`, cut down to valid worlds.
    pub(super) fn tabulate(&self, row: impl Fn(usize, usize) -> Set) -> Assertion {
        let width = self.linear().size();
        let mut rows = Vec::with_capacity(width * self.valid.len());
        for (n, valid) in self.valid.iter().enumerate() {
            for (b, indices) in self.linear().valid.iter().enumerate() {
                rows.push(if indices.has(n) { row(n, b) & valid } else { 0 });
            }
        }
        Assertion { width, rows }
    }

    /// The part of `a` at a position: that of a ghost name, or after those of an invariant name.
    /// A ghost part is an element of [`Algebra::optional`], and the other a set of bodies.
    pub(super) fn part(&self, position: usize, a: usize) -> usize {
        let mut sizes = self.shape.sizes();
        let stride: usize = sizes.by_ref().take(position).product();
        sizes.next().map_or(UNIT, |size| a / stride % size)
    }

    /// Elements of `set`, which is closed under `≼ₙ`, such that each other extends one of them.
    pub(super) fn least(&self, n: usize, mut set: Set) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let a = members(set).next()?;
            set &= !self.above[n][a] & !(1 << a);
            Some(a)
        })
    }

    /// The `n`-valid `a ≡ₙ a₁ · a₂` with `a₁` in `left` and `a₂` in `right`, both closed under
    /// `≼ₙ`.
    pub(super) fn compose(&self, n: usize, left: Set, right: Set) -> Set {
        let mut set = 0;
        for a1 in self.least(n, left) {
            for a2 in self.least(n, right) {
                set |= self.above[n][self.affine.op[a1][a2]];
            }
        }
        set
    }

    /// The `n`-valid `a` such that `a · other` is in `set`.
    pub(super) fn quotient(&self, n: usize, set: Set, other: usize) -> Set {
        let products = &self.affine.op[other];
        those(self.valid[n], |a| has(set, products[a]))
    }
}
