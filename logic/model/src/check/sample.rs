//! Random assertions, algebras and languages, drawn so that the special cases are common.

use crate::Random;
use crate::finite::{Algebra, Assertion, Indices, Language, Model, Step, UNIT, World};

/// How many expressions a sampled language has before it is doubled by a context.
pub(super) const EXPRESSIONS: usize = 4;

/// A class of assertions.
#[derive(Clone, Copy)]
pub(super) enum Class {
    Any,
    /// Timeless, if the algebras are discrete.
    Timeless,
    Affine,
    Persistent,
    Named,
}

impl Class {
    pub(super) fn random(random: &mut Random) -> Class {
        use Class::*;
        *random.pick(&[Any, Any, Any, Timeless, Timeless, Affine, Persistent, Named, Named])
    }
}

pub(super) fn assertion(random: &mut Random, model: &Model, class: Class) -> Assertion {
    let mut generated = |lowest: usize| {
        (0..=random.below(3)).fold(model.falsity(), |p, _| {
            let n = lowest + random.below(model.depth() + 1 - lowest);
            let mut resource =
                |m: &Algebra| if random.one_in(3) { UNIT } else { random.below(m.size()) };
            let a = resource(model.affine());
            let b = resource(model.linear());
            p.or(&model.principal(World { n, a, b }))
        })
    };
    match class {
        Class::Any => generated(0),
        Class::Timeless => generated(model.depth()),
        Class::Affine => model.affinely(&generated(0)),
        Class::Persistent => model.always(&generated(0)),
        Class::Named => named(random, model),
    }
}

/// An assertion that can be written down.
fn named(random: &mut Random, model: &Model) -> Assertion {
    let shape = model.shape();
    let bodies = model.bodies();
    match random.below(12) {
        0 => model.falsity(),
        1 => model.emp(),
        2 => model.stopped(),
        3 => model.later(&named(random, model)),
        4 => model.sep(&named(random, model), &named(random, model)),
        5 | 6 => model.ownl(random.below(model.linear().size())),
        7 | 8 if !shape.ghosts.is_empty() => {
            let place = random.below(shape.ghosts.len());
            model.own(place, random.below(shape.ghosts[place].algebra.size()))
        }
        9 if !bodies.is_empty() => random.pick(bodies).clone(),
        10 if !bodies.is_empty() => {
            model.invariant(*random.pick(&shape.invariants), random.pick(bodies))
        }
        _ => model.truth(),
    }
}

/// An assertion that agrees with `p` below some index.
pub(super) fn near(random: &mut Random, model: &Model, p: &Assertion) -> Assertion {
    let early = (0..=random.below(model.depth() + 1)).fold(model.falsity(), |q, _| model.later(&q));
    p.and(&early.or(&assertion(random, model, Class::Any)))
}

/// `algebra` with one entry of its tables changed, or two that mirror each other.
pub(super) fn altered(random: &mut Random, algebra: &Algebra, depth: usize) -> Algebra {
    let mut algebra = algebra.clone();
    let x = random.below(algebra.size());
    let y = random.below(algebra.size());
    let z = random.below(algebra.size());
    let indices = match random.below(4) {
        0 => Indices(random.below(2 << depth) as u32),
        1 => Indices::ALWAYS,
        _ => Indices::below(random.below(depth + 1)),
    };
    match random.below(8) {
        0 => algebra.op[x][y] = z,
        1 | 2 => {
            algebra.op[x][y] = z;
            algebra.op[y][x] = z;
        }
        3 => algebra.core[x] = (!random.one_in(4)).then_some(y),
        4 => algebra.valid[x] = indices,
        5 => {
            algebra.dist[x][y] = indices;
            algebra.dist[y][x] = indices;
        }
        _ => algebra.step[x][y] = indices,
    }
    algebra
}

/// The context that a [`language`] is built to have.
pub(super) fn context(e: usize) -> usize {
    e % EXPRESSIONS + EXPRESSIONS
}

/// A language of `2 * EXPRESSIONS` expressions, and the expression of each of at most two values.
/// The second half is the first inside [`context`]. Now and then it is unlawful.
pub(super) fn language(
    random: &mut Random,
    model: &Model,
    values: usize,
    states: usize,
) -> (Language, Vec<usize>) {
    let mut of_val = [0, *random.pick(&[1, EXPRESSIONS])][..values].to_vec();
    let to_val: Vec<_> =
        (0..2 * EXPRESSIONS).map(|e| of_val.iter().position(|&v| v == e)).collect();
    let forks = random.one_in(2);
    let mut steps = Vec::new();
    for (e, state) in (0..EXPRESSIONS).flat_map(|e| (0..states).map(move |state| (e, state))) {
        for _ in 0..*random.pick(&[0, 1, 1, 1, 1, 1, 2, 2]) {
            let next = if random.one_in(3) { 0 } else { random.below(EXPRESSIONS) };
            let forked = (forks && random.one_in(3)).then(|| random.below(EXPRESSIONS));
            let step = Step { from: (e, state), to: (next, random.below(states)), forked };
            let inside = Step { from: (context(e), state), to: (context(next), step.to.1), forked };
            steps.extend([step, inside].into_iter().filter(|step| to_val[step.from.0].is_none()));
        }
    }
    match random.below(12) {
        0 => of_val[0] = random.below(2 * EXPRESSIONS),
        1 => steps.push(Step { from: (0, 0), to: (random.below(EXPRESSIONS), 0), forked: None }),
        _ => {}
    }
    let style = random.below(4);
    let ghosts = &model.shape().ghosts;
    let describe = |state: usize| match ghosts.first() {
        Some(ghost) if style < 2 => model.own(0, state % ghost.algebra.size()),
        _ if style == 2 => {
            let class = Class::random(random);
            assertion(random, model, class)
        }
        _ => model.emp(),
    };
    (Language { to_val, state_interp: (0..states).map(describe).collect(), steps }, of_val)
}
