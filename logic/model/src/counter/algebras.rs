//! The algebras in which countermodels are looked for.

use crate::finite::{Algebra, Indices, UNIT, catalogue};

/// The ghost name of the algebras of [`ghosts`]. Name 0 belongs to the linear algebra.
pub(super) const GHOST: usize = 1;

/// The index from which no algebra here changes any more.
pub(super) const SETTLED: usize = 2;

/// Linear algebras, with the plainest first. A discrete one has no steps: any relation on it is
/// lawful, so the search chooses one.
pub(super) fn linear() -> Vec<Algebra> {
    let known = catalogue::unital().into_iter().map(|(_, algebra)| algebra);
    let mut distinct = vec![catalogue::trivial(), catalogue::token()];
    for mut algebra in known.chain([pair()]) {
        if is_discrete(&algebra) {
            algebra.step.iter_mut().for_each(|row| row.fill(Indices::NEVER));
        }
        if !distinct.contains(&algebra) {
            distinct.push(algebra);
        }
    }
    distinct
}

/// Two tokens that go together.
fn pair() -> Algebra {
    let op = |x: usize, y: usize| if x & y == 0 { (x | y).min(4) } else { 4 };
    Algebra::discrete(&["ε", "s", "t", "st", "⊥"], op, |_| Some(UNIT))
}

/// Algebras for ghost state. The model adds a unit to each.
pub(super) fn ghosts() -> Vec<Algebra> {
    let agree = |x: usize, y: usize| if x == y { x } else { 2 };
    vec![
        // A token.
        Algebra::discrete(&["g", "⊥"], |_, _| 1, |_| None),
        // A fact that anyone may come to know.
        Algebra::discrete(&["k"], |_, _| 0, Some),
        // Two facts that exclude each other.
        Algebra::discrete(&["j", "k", "⊥"], agree, Some),
        // A token that can be given up for a fact.
        Algebra::discrete(
            &["g", "k", "⊥"],
            |x, y| if (x, y) == (1, 1) { 1 } else { 2 },
            |x| (x > 0).then_some(x),
        ),
        // Two tokens, of which each can become the other.
        Algebra::discrete(&["g", "h", "⊥"], |_, _| 2, |_| None),
        // Two halves of a token.
        Algebra::discrete(&["g", "gg", "⊥"], |x, y| (x + y + 1).min(2), |_| None),
    ]
}

/// Whether no table of `algebra` depends on the step index.
pub(super) fn is_discrete(algebra: &Algebra) -> bool {
    let mut graded = algebra.valid.iter().chain(algebra.dist.iter().chain(&algebra.step).flatten());
    graded.all(|indices| [Indices::NEVER, Indices::ALWAYS].contains(indices))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::finite::{Model, Shape};
    use crate::terms::Evaluator;

    #[test]
    fn every_algebra_obeys_the_laws_that_the_kernel_states() {
        let model = Model::new(&Shape::new(SETTLED + 1, catalogue::trivial())).unwrap();
        for (unital, algebras) in [(true, linear()), (false, ghosts())] {
            let mut lawful = Evaluator::laws(&model, unital).unwrap();
            for algebra in algebras {
                assert!(lawful(&algebra).unwrap(), "{algebra:?}");
            }
        }
    }

    #[test]
    fn every_algebra_settles() {
        for algebra in linear().into_iter().chain(ghosts()) {
            let tables = algebra.dist.iter().chain(&algebra.step).flatten();
            for indices in algebra.valid.iter().chain(tables) {
                assert!(*indices == Indices::ALWAYS || !indices.has(SETTLED), "{algebra:?}");
            }
        }
    }
}
