//! Small lawful algebras, each with one trait that some plausible law depends on.
//!
//! Those that depend on the step index have settled by index 2.

use super::algebra::{Algebra, Indices, UNIT};

/// The algebras with a unit, by name, smallest first. Any of them can be the linear algebra.
pub fn unital() -> Vec<(&'static str, Algebra)> {
    vec![
        ("Trivial", trivial()),
        ("Clock", clock()),
        ("Flag", flag()),
        ("Parity", parity()),
        ("Token", token()),
        ("Blur", blur()),
        ("Pile", pile()),
        ("Flags", flags()),
        ("Snapshot", snapshot()),
        ("Threads", threads()),
        ("Twins", twins()),
        ("Fading", fading()),
        ("Fuel", fuel()),
    ]
}

/// `{ε}`, which cannot step.
pub fn trivial() -> Algebra {
    Algebra::discrete(&["ε"], |_, _| UNIT, |_| Some(UNIT))
}

/// `{ε}` with `ε ⤳ ε`.
pub fn clock() -> Algebra {
    stepping(trivial(), &[(UNIT, UNIT)])
}

/// `c · c = |c| = c`: persistent, but not affine.
pub fn flag() -> Algebra {
    Algebra::discrete(&["ε", "c"], usize::max, Some)
}

/// `g · g = ε` and `g ⤳ ε`: the unit splits into two linear halves.
pub fn parity() -> Algebra {
    stepping(Algebra::discrete(&["ε", "g"], |x, y| x ^ y, |_| Some(UNIT)), &[(1, UNIT)])
}

/// One token, which cannot step.
pub fn token() -> Algebra {
    tokens(&["ε", "t", "⊥"])
}

/// [`flag`] and an element `k ≡₀ c` with `|k| = c`: it is its own core at index 0 only.
pub fn blur() -> Algebra {
    near(Algebra::discrete(&["ε", "c", "k"], usize::max, |x| Some(x.min(1))), 1, 2, 1)
}

/// `t · t = w`, where `|t| = ε` and `|w| = w`: the core is no homomorphism. `t ⤳ w`.
pub fn pile() -> Algebra {
    let core = |x| Some(if x == 2 { x } else { UNIT });
    stepping(Algebra::discrete(&["ε", "t", "w"], |x, y| (x + y).min(2), core), &[(1, 2)])
}

/// Two independent flags, which can step only together.
pub fn flags() -> Algebra {
    stepping(Algebra::discrete(&["ε", "c", "d", "cd"], |x, y| x | y, Some), &[(3, 3)])
}

/// A thread `t` whose core is a snapshot `c`. It may run for ever, or end as the snapshot.
pub fn snapshot() -> Algebra {
    let op = |x: usize, y: usize| if x.min(y) >= 2 { 3 } else { x.max(y) };
    let algebra = Algebra::discrete(&["ε", "c", "t", "⊥"], op, |x| Some(x.min(1)));
    stepping(algebra, &[(2, 2), (2, 1)])
}

/// Up to two threads, which can run, fork and end.
pub fn threads() -> Algebra {
    let algebra = Algebra::discrete(&["ε", "1", "2", "⊥"], |x, y| (x + y).min(3), |_| Some(UNIT));
    stepping(algebra, &[(1, UNIT), (1, 1), (1, 2), (2, 1), (2, 2)])
}

/// Exclusive `x ≡₁ y` with `x ⤳ y`, so that `y` can step at the indices 0 and 1 only.
pub fn twins() -> Algebra {
    let mut algebra = near(tokens(&["ε", "x", "y", "⊥"]), 1, 2, 2);
    for (x, y) in [(1, 1), (2, 1), (2, 2)] {
        algebra.step[x][y] = Indices::below(2);
    }
    stepping(algebra, &[(1, 2)])
}

/// `t · t = u`, which is valid at the indices 0 and 1 only. `t ⤳ t`, at index 0 only.
pub fn fading() -> Algebra {
    let mut algebra =
        Algebra::discrete(&["ε", "t", "u", "⊥"], |x, y| (x + y).min(3), |_| Some(UNIT));
    algebra.valid[2] = Indices::below(2);
    algebra.step[1][1] = Indices::below(1);
    algebra
}

/// An exclusive counter that steps down to 0.
pub fn fuel() -> Algebra {
    stepping(tokens(&["ε", "0", "1", "2", "⊥"]), &[(3, 2), (2, 1)])
}

/// Exclusive ownership of `x` or `y`. It has no unit, and its valid elements have no core.
pub fn exclusive() -> Algebra {
    Algebra::discrete(&["x", "y", "⊥"], |_, _| 2, |x| (x == 2).then_some(x))
}

/// Agreement on `x` or `y`, where `x ≡₀ y`. It has no unit.
pub fn agreement() -> Algebra {
    let mut algebra = Algebra::discrete(&["x", "y", "xy"], |x, y| if x == y { x } else { 2 }, Some);
    algebra.valid[2] = Indices::below(1);
    near(near(near(algebra, 0, 1, 1), 0, 2, 1), 1, 2, 1)
}

/// Halves of the knowledge that a state is `x` or `y`. Only the whole can change. It has no unit.
pub fn halves() -> Algebra {
    let op = |x, y| if x == y && x < 2 { x + 2 } else { 4 };
    Algebra::discrete(&["½x", "½y", "x", "y", "⊥"], op, |_| None)
}

/// A unit, some elements that exclude each other and themselves, and `⊥`.
fn tokens(labels: &[&str]) -> Algebra {
    let op = |x: usize, y: usize| if x.min(y) == UNIT { x.max(y) } else { labels.len() - 1 };
    Algebra::discrete(labels, op, |_| Some(UNIT))
}

/// `algebra`, which is discrete, with these further steps.
pub(crate) fn stepping(mut algebra: Algebra, steps: &[(usize, usize)]) -> Algebra {
    for &(x, y) in steps {
        algebra.step[x][y] = Indices::ALWAYS;
    }
    algebra
}

/// Makes `x ≡ₙ y` for the `n` less than `bound`.
fn near(mut algebra: Algebra, x: usize, y: usize, bound: usize) -> Algebra {
    algebra.dist[x][y] = Indices::below(bound);
    algebra.dist[y][x] = Indices::below(bound);
    algebra
}
