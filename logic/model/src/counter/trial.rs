//! One variant of a problem in one model. It confirms and minimises a countermodel, whoever has
//! found it.

use super::formula::{Entailment, Formulas, Values};
use super::masks::Variant;
use super::problem::Problem;
use super::work::Work;
use crate::finite::{Assertion, Model, World};

/// A meaning for each name.
pub(super) type Valuation = Vec<Assertion>;

/// Steps for a discrete linear algebra.
pub(super) type Steps = Vec<(usize, usize)>;

/// A variant of the problem in one model.
#[derive(Clone, Copy)]
pub(super) struct Trial<'a> {
    pub problem: &'a Problem,
    pub formulas: &'a Formulas,
    pub variant: &'a Variant,
    /// The names that occur.
    pub names: &'a [usize],
    pub model: &'a Model,
    /// What holds of a name at this index holds at all higher ones.
    pub settled: usize,
    /// Whether the steps of the linear algebra are to be chosen too.
    pub free_steps: bool,
}

/// A bound on the number of worlds.
pub(super) fn worlds(model: &Model) -> usize {
    (model.depth() + 1) * model.affine().size() * model.linear().size()
}

impl Trial<'_> {
    pub(super) fn is_pure(&self, name: usize) -> bool {
        self.problem.names.get(name).is_some_and(|unknown| unknown.pure)
    }

    /// The valuation in which every name is `False`.
    pub(super) fn nothing(&self) -> Valuation {
        vec![self.model.falsity(); self.problem.names.len() + 1]
    }

    /// The work of one evaluation.
    pub(super) fn cost(&self) -> usize {
        let size: usize =
            self.variant.roots().map(|f| self.formulas.size(f).min(5000) as usize).sum();
        size * (8 + worlds(self.model))
    }

    /// A world at which the goal fails under `valuation`, if the problem allows that valuation. It
    /// is computed with the model's own connectives, so it does not depend on the SAT encoding.
    pub(super) fn confirm(&self, valuation: &[Assertion]) -> Option<World> {
        let model = self.model;
        let allowed = |&name: &usize| {
            let value = &valuation[name];
            let lasts = |world: World| {
                world.n < self.settled || value.holds(World { n: model.depth(), ..world })
            };
            value.worlds().all(lasts)
                && (!self.is_pure(name) || *value == model.emp() || *value == model.falsity())
        };
        let mut values = Values::default();
        for root in self.variant.roots() {
            values.extend(model, self.formulas, root, &mut |name| valuation[name].clone());
        }
        let holds = |&(left, right): &Entailment| values.of(left).entails(values.of(right));
        let (left, right) = self.variant.goal;
        let world = values.of(left).counterexample(values.of(right))?;
        let is_allowed =
            self.variant.assumptions.iter().all(holds) && self.names.iter().all(allowed);
        is_allowed.then_some(world)
    }

    /// Makes the names hold in fewer places, as long as the goal still fails and work is left.
    pub(super) fn minimise(&self, mut valuation: Valuation, work: &Work) -> Valuation {
        let mut allowance = Work(work.0 + 50_000);
        let mut shrinking = true;
        while shrinking {
            shrinking = false;
            for &name in self.names {
                let generators = self.model.generators(&valuation[name]);
                for at in 0..generators.len() {
                    if allowance.spend(self.cost()).is_none() {
                        return valuation;
                    }
                    let others = generators[..at].iter().chain(&generators[at + 1..]);
                    let smaller =
                        others.fold(self.model.falsity(), |p, &w| p.or(&self.model.principal(w)));
                    let before = std::mem::replace(&mut valuation[name], smaller);
                    if self.confirm(&valuation).is_some() {
                        shrinking = true;
                        break;
                    }
                    valuation[name] = before;
                }
            }
        }
        valuation
    }
}
