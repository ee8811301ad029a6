//! A quick test that turns away most false entailments, for a proof search to prune with.

use std::sync::LazyLock;

use super::algebras::{self, GHOST};
use super::formula::Values;
use super::{Entailment, Formulas};
use crate::Random;
use crate::finite::{Assertion, Model, Shape, World};

/// How many valuations are tried in each model.
const ROUNDS: usize = 2;

static MODELS: LazyLock<Vec<(Model, Vec<World>)>> = LazyLock::new(|| {
    let ghosts = algebras::ghosts();
    let shapes = algebras::linear(true).into_iter().enumerate().map(|(at, linear)| {
        let small = linear.size() < 4;
        let shape = Shape::new(if at % 4 == 0 { 3 } else { 2 }, linear);
        if small { shape.ghost(ghosts[at % ghosts.len()].clone(), GHOST) } else { shape }
    });
    let models = shapes.filter_map(|shape| Model::new(&shape).ok());
    models
        .map(|model| (model.truth().worlds().collect(), model))
        .map(|(all, model)| (model, all))
        .collect()
});

/// Fixed random valuations in small models, with the values of the formulas seen so far. It takes
/// no account of masks or assumptions.
pub struct Sieve {
    /// Each with its number. Those that have lately refuted something come first.
    samples: Vec<(usize, Values)>,
}

impl Default for Sieve {
    fn default() -> Sieve {
        Sieve { samples: (0..ROUNDS * MODELS.len()).map(|at| (at, Values::default())).collect() }
    }
}

impl Sieve {
    /// Whether an entailment holds in every sample, and how many values it took to find out.
    pub fn passes(&mut self, formulas: &Formulas, (left, right): Entailment) -> (bool, usize) {
        let mut work = 0;
        let refuting = self.samples.iter_mut().position(|(sample, values)| {
            let (model, worlds) = &MODELS[*sample % MODELS.len()];
            let mut name =
                |name: usize| meaning(model, worlds, (*sample as u64) << 32 | name as u64);
            work += values.extend(model, formulas, left, &mut name);
            work += values.extend(model, formulas, right, &mut name);
            !values.of(left).entails(values.of(right))
        });
        if let Some(at) = refuting {
            self.samples[..=at].rotate_right(1);
        }
        (refuting.is_none(), work)
    }
}

fn meaning(model: &Model, worlds: &[World], seed: u64) -> Assertion {
    let mut random = Random::new(seed);
    (0..1 + random.below(3))
        .fold(model.falsity(), |p, _| p.or(&model.principal(*random.pick(worlds))))
}
