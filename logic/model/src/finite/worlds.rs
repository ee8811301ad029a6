//! The worlds of a finite model: its indices, its linear algebra, and its affine algebra, which is
//! the product of one part for each ghost name and one for each invariant name.

use hashbrown::HashSet;

use super::algebra::{Algebra, Indices, UNIT, square};
use super::assertion::{Assertion, Set, World, has, members, those};
use super::catalogue;
use super::shifts::Satisfaction;

/// The most affine resources that a model may have.
pub const MAX_AFFINE: usize = Set::BITS as usize;

/// The most linear resources that a model may have.
const MAX_LINEAR: usize = 64;

/// The greatest step index that a model may have.
const MAX_DEPTH: usize = 30;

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
    fn sizes(&self) -> impl Iterator<Item = usize> {
        let ghosts = self.ghosts.iter().map(|ghost| ghost.algebra.size() + 1);
        ghosts.chain(self.invariants.iter().map(|_| 1 << self.bodies.len().min(16)))
    }
}

/// Why a [`Shape`] gives no model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ShapeError {
    /// It exceeds a limit.
    #[error("a finite model has at most {limit} {what}")]
    TooLarge {
        /// What there is too much of.
        what: &'static str,
        /// How much there may be.
        limit: usize,
    },
    /// The linear algebra does not start with a unit.
    #[error("the first element of the linear algebra must be its unit")]
    NoUnit,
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
    /// The model of `shape`. It is the caller's task to see that the algebras are lawful.
    pub fn new(shape: &Shape) -> Result<Model, ShapeError> {
        let limits = [
            ("affine resources", shape.sizes().fold(1, usize::saturating_mul), MAX_AFFINE),
            ("linear resources", shape.linear.size(), MAX_LINEAR),
            ("step indices above 0", shape.depth, MAX_DEPTH),
            ("invariant names", shape.invariants.len(), MAX_AFFINE.ilog2() as usize),
        ];
        if let Some(&(what, _, limit)) = limits.iter().find(|(_, size, limit)| size > limit) {
            return Err(ShapeError::TooLarge { what, limit });
        }
        let neutral = |row: &Vec<usize>| row.iter().enumerate().all(|(x, &y)| x == y);
        if !shape.linear.op.first().is_some_and(neutral) || shape.linear.core.contains(&None) {
            return Err(ShapeError::NoUnit);
        }
        // The recursive domain equation. Worlds at `n` depend on the bodies below `n` only, so
        // each round gets one more index right.
        let width = shape.linear.size();
        let nothing = Assertion { width, rows: vec![0; width * (shape.depth + 1)] };
        let mut model = Model::with_bodies(shape, vec![nothing; shape.bodies.len()]);
        for _ in 0..=shape.depth {
            let bodies: Vec<Assertion> = shape.bodies.iter().map(|body| body(&model)).collect();
            if bodies == model.bodies {
                break;
            }
            model = Model::with_bodies(shape, bodies);
        }
        Ok(model)
    }

    fn with_bodies(shape: &Shape, bodies: Vec<Assertion>) -> Model {
        let ghosts = shape.ghosts.iter().map(|ghost| ghost.algebra.optional());
        let parts = ghosts.chain(shape.invariants.iter().map(|_| agreement(&bodies)));
        let affine =
            parts.reduce(|all, part| all.product(&part)).unwrap_or_else(catalogue::trivial);
        let all = Set::MAX >> (MAX_AFFINE - affine.size());
        let valid: Vec<Set> =
            (0..=shape.depth).map(|n| those(all, |a| affine.valid[a].has(n))).collect();
        let extensions = |n: usize| -> Vec<Set> {
            let near = |row: &Vec<Indices>| those(valid[n], |a| row[a].has(n));
            let classes: Vec<Set> = affine.dist.iter().map(near).collect();
            affine.op.iter().map(|row| row.iter().fold(0, |set, &a| set | classes[a])).collect()
        };
        let above = (0..=shape.depth).map(extensions).collect();
        let satisfaction = Satisfaction::default();
        let mut model = Model { shape: shape.clone(), affine, valid, above, bodies, satisfaction };
        model.satisfaction = Satisfaction::of(&model);
        model
    }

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

    /// The `n`-valid `a ≡ₙ a₁ · a₂` with `a₁` in `left` and `a₂` in `right`, both closed under `≼ₙ`.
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

/// `option (agree (later iProp))` on `bodies`. An element is a set of them, as a bit for each.
fn agreement(bodies: &[Assertion]) -> Algebra {
    let size = 1 << bodies.len();
    let each = |set: usize| members(set as Set);
    let next = |i: usize, j: usize| bodies[i].dist(&bodies[j]).0 << 1 | 1;
    let matched = |i, set| each(set).fold(0, |indices, j| indices | next(i, j));
    let covered = |x, y| Indices(each(x).fold(u32::MAX, |indices, i| indices & matched(i, y)));
    let agrees = |x| each(x).fold(Indices::ALWAYS, |indices, i| indices.and(covered(x, 1 << i)));
    let label = |x| each(x).map(|i| format!("I{i}")).reduce(|all, one| all + &one);
    Algebra {
        labels: (0..size).map(|x| label(x).unwrap_or_else(|| "-".to_owned())).collect(),
        op: square(size, |x, y| x | y),
        core: (0..size).map(Some).collect(),
        valid: (0..size).map(agrees).collect(),
        dist: square(size, |x, y| covered(x, y).and(covered(y, x))),
        step: square(size, |_, _| Indices::NEVER),
    }
}
