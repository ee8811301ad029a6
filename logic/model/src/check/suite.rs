//! The models that statements are held against.
//!
//! Each is named by its linear algebra and by what else it has.

use super::sample;
use crate::Random;
use crate::finite::catalogue::{self, *};
use crate::finite::{Algebra, Assertion, Model, Shape};
use crate::terms::{Evaluator, Result};

/// The greatest effort.
pub const MAX_EFFORT: usize = 100;

/// How many linear algebras are generated for each unit of effort, and by how many alterations.
const GENERATED: usize = 4;
const ALTERATIONS: usize = 150;

/// Models, and how hard to search them.
pub struct Suite {
    pub(super) models: Vec<(String, Model)>,
    pub(super) effort: usize,
}

impl Suite {
    /// The suite for an `effort` from 1 to [`MAX_EFFORT`]. The instances for each model and the
    /// generated algebras grow in proportion to it, and the depth by one when it doubles.
    pub fn new(effort: usize) -> Result<Suite> {
        let effort = effort.clamp(1, MAX_EFFORT);
        let depth = 3 + effort.ilog2() as usize;
        let bare = unital().into_iter().map(|(name, linear)| (name, Shape::new(depth - 1, linear)));
        let shallow = [("Token, two indices", token()), ("Flag, two indices", flag())];
        let shallow = shallow.map(|(name, linear)| (name, Shape::new(1, linear)));
        let listed =
            shallow.into_iter().chain(bare).chain(with_ghosts(depth)).chain(with_invariants(depth));
        let mut models: Vec<_> =
            listed.map(|(name, shape)| (name.to_owned(), built(&shape))).collect();
        for (number, linear) in generated(depth, GENERATED * effort.min(8))?.into_iter().enumerate()
        {
            let shape = Shape::new(depth, linear.clone()).ghost(linear, 0);
            models.push((format!("Generated {number} with its affine part"), built(&shape)));
        }
        Ok(Suite { models, effort })
    }

    /// The models, by name.
    pub fn models(&self) -> &[(String, Model)] {
        &self.models
    }
}

pub(super) fn built(shape: &Shape) -> Model {
    Model::new(shape).expect("the suite's own shapes are within the limits")
}

fn with_ghosts(depth: usize) -> Vec<(&'static str, Shape)> {
    let plain = |linear| Shape::new(depth, linear);
    let tied = |linear: Algebra| plain(linear.clone()).ghost(linear, 0);
    vec![
        ("Token with its affine part", tied(token())),
        ("Threads with its affine part", tied(threads())),
        ("Twins with its affine part", tied(twins())),
        ("Fuel with its affine part", tied(fuel())),
        ("Snapshot with two ghost names", tied(snapshot()).ghost(snapshot(), 1)),
        ("Clock with halves", plain(clock()).ghost(halves(), 1)),
        ("Parity with an exclusive", plain(parity()).ghost(exclusive(), 0)),
        ("Blur with an agreement", plain(blur()).ghost(agreement(), 1)),
        ("Pile with Fading and Blur", plain(pile()).ghost(fading(), 0).ghost(blur(), 1)),
    ]
}

/// Ownership of the second element at the first place.
pub(super) fn owned(model: &Model) -> Assertion {
    model.own(0, 1)
}

/// Ownership that is not timeless, or a linear resource, which an invariant cannot hold.
fn delayed(model: &Model) -> Assertion {
    model.later(&owned(model)).or(&model.ownl(model.linear().size() / 2))
}

/// A body that says that it is itself the invariant 0.
fn circular(model: &Model) -> Assertion {
    model.invariant(0, &model.bodies()[1])
}

/// Each pool has the body `False`. As in the full model, a frame can then stop a shift from
/// enabling an invariant that it knows nothing of.
fn with_invariants(depth: usize) -> Vec<(&'static str, Shape)> {
    let with = |shape: Shape, names: &[usize], bodies: &[fn(&Model) -> Assertion]| {
        shape.invariants(names, &[bodies, &[Model::falsity]].concat())
    };
    let guarding = |linear, ghost| Shape::new(depth, linear).ghost(ghost, 1);
    let spare = |shape| Shape { spare: Some(depth), ..shape };
    let tied = || Shape::new(depth, threads()).ghost(threads(), 0);
    let last = |linear, ghost| spare(Shape::new(depth, linear).ghost(ghost, depth));
    vec![
        ("Token with an invariant", with(guarding(token(), token()), &[0], &[owned, delayed])),
        (
            "Snapshot with two invariants",
            with(guarding(snapshot(), exclusive()), &[0, 1], &[owned]),
        ),
        (
            "Clock with a circular invariant",
            with(guarding(clock(), token()), &[0], &[owned, circular]),
        ),
        ("Threads with an invariant", with(tied(), &[1], &[owned])),
        ("Threads with a spare name", spare(tied().ghost(threads(), depth))),
        ("Token with a spare name", last(token(), fading()).ghost(fading(), 1)),
        ("Flag with a spare invariant", with(last(flag(), exclusive()), &[0, depth], &[owned])),
        (
            "Twins with a spare invariant",
            with(last(twins(), blur()), &[depth], &[delayed, Model::truth]),
        ),
    ]
}

/// Algebras that nobody designed: random walks from the catalogue, through whatever the table's
/// `is_cmra` and `cmra_is_unit` accept. If those asked too little, a rule would fail on one.
fn generated(depth: usize, count: usize) -> Result<Vec<Algebra>> {
    let model = built(&Shape::new(depth, trivial()));
    let mut lawful = Evaluator::laws(&model, true)?;
    let mut random = Random::new(0);
    let starts = [catalogue::blur(), threads(), pile(), twins(), snapshot(), fading()];
    let mut all = Vec::new();
    for mut algebra in starts.into_iter().cycle().take(count) {
        for _ in 0..ALTERATIONS {
            let altered = sample::altered(&mut random, &algebra, depth);
            let valid = altered.valid.iter().filter(|valid| valid.has(depth)).count();
            if valid + 2 >= altered.size().max(4) && lawful(&altered)? {
                algebra = altered;
            }
        }
        all.push(algebra);
    }
    Ok(all)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::finite::Indices;

    #[test]
    fn every_algebra_of_the_suite_is_lawful() {
        for (name, model) in Suite::new(1).unwrap().models() {
            assert!(Evaluator::laws(model, true).unwrap()(model.linear()).unwrap(), "{name}");
            for ghost in &model.shape().ghosts {
                assert!(Evaluator::laws(model, false).unwrap()(&ghost.algebra).unwrap(), "{name}");
            }
        }
    }

    #[test]
    fn a_product_of_ghost_state_and_invariants_is_lawful() {
        let shape = Shape::new(2, token()).ghost(flag(), 1);
        let model = built(&shape.invariants(&[0], &[owned, delayed]));
        assert!(Evaluator::laws(&model, true).unwrap()(model.affine()).unwrap());
    }

    #[test]
    fn a_step_that_does_not_respect_the_equivalence_is_unlawful() {
        let model = built(&Shape::new(2, trivial()));
        let mut algebra = twins();
        algebra.step[2][2] = Indices::NEVER;
        assert!(!Evaluator::laws(&model, false).unwrap()(&algebra).unwrap());
    }
}
