//! Builds a [`Model`] from its [`Shape`].

use super::algebra::{Algebra, Indices, square};
use super::assertion::{Assertion, Set, members, those};
use super::worlds::{MAX_AFFINE, Model, Satisfaction, Shape};
use super::{catalogue, satisfaction};

/// The most linear resources that a model may have.
const MAX_LINEAR: usize = 64;

/// The greatest step index that a model may have.
const MAX_DEPTH: usize = 30;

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
        model.satisfaction = satisfaction::of(&model);
        model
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
