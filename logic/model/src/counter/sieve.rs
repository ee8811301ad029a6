//! A quick test that turns away most false entailments, for a proof search to prune with.

use std::sync::LazyLock;

use super::algebras::{self, GHOST};
use super::formula::{Entailment, Formulas, Values};
use crate::Random;
use crate::finite::{Algebra, Assertion, Model, Shape, World, catalogue};

/// How many valuations are tried in each model.
const ROUNDS: usize = 2;

static MODELS: LazyLock<Vec<(Model, Vec<World>)>> = LazyLock::new(|| {
    let ghosts = algebras::ghosts();
    let mut random = Random::new(0);
    let mut linear: Vec<Algebra> =
        catalogue::unital().into_iter().map(|(_, algebra)| algebra).collect();
    for algebra in algebras::linear().into_iter().filter(algebras::is_discrete) {
        let steps = [0, 1, 2].map(|_| (random.below(algebra.size()), random.below(algebra.size())));
        linear.push(catalogue::stepping(algebra, &steps));
    }
    let shapes = linear.into_iter().enumerate().map(|(at, linear)| {
        let shape = Shape::new(if at % 4 == 0 { 3 } else { 2 }, linear.clone());
        match linear.size() {
            3 if at > catalogue::unital().len() => shape.ghost(linear, 0),
            ..=3 => shape.ghost(ghosts[at % ghosts.len()].clone(), GHOST),
            _ => shape,
        }
    });
    let with_worlds = |model: Model| {
        let worlds = model.truth().worlds().collect();
        (model, worlds)
    };
    shapes.filter_map(|shape| Model::new(&shape).ok()).map(with_worlds).collect()
});

/// Fixed random valuations in small models, with the values of the formulas seen so far. It takes
/// no account of masks.
pub struct Sieve {
    /// Each with its number. Those that have lately refuted something come first.
    samples: Vec<(usize, Values)>,
    timeless: Vec<usize>,
}

impl Sieve {
    /// A sieve in which these names are timeless, also under `□`.
    pub fn new(timeless: Vec<usize>) -> Sieve {
        let samples = (0..ROUNDS * MODELS.len()).map(|at| (at, Values::default())).collect();
        Sieve { samples, timeless }
    }

    /// Whether an entailment holds in every sample, and how many values it took to find out.
    pub fn passes(&mut self, formulas: &Formulas, (left, right): Entailment) -> (bool, usize) {
        let mut work = 0;
        let refuting = self.samples.iter_mut().position(|(sample, values)| {
            let (model, worlds) = &MODELS[*sample % MODELS.len()];
            let mut name = |name: usize| {
                let seed = (*sample as u64) << 32 | name as u64;
                meaning(model, worlds, seed, self.timeless.contains(&name))
            };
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

/// A random assertion, which is the same for the same `seed`.
fn meaning(model: &Model, worlds: &[World], seed: u64, timeless: bool) -> Assertion {
    let mut random = Random::new(seed);
    let lowest = if timeless { worlds.partition_point(|world| world.n < model.depth()) } else { 0 };
    let generators = 1 + random.below(3);
    let grow = |p: Assertion, _| p.or(&model.principal(*random.pick(&worlds[lowest..])));
    let value = (0..generators).fold(model.falsity(), grow);
    let is_timeless = |p: &Assertion| model.later(p).entails(&p.or(&model.later(&model.falsity())));
    if !timeless || (is_timeless(&value) && is_timeless(&model.always(&value))) {
        value
    } else {
        model.emp()
    }
}
