//! Goes through the models by size, and confirms and minimises what is found in them.

use super::algebras::{self, GHOST, SETTLED};
use super::formula::Values;
use super::masks::{Variant, variants};
use super::{Countermodel, Entailment, Formulas, Node, Problem, Unary, Work, sat};
use crate::finite::{Algebra, Assertion, Indices, Model, Shape, World};

/// The most valuations that are enumerated in one model.
const ENUMERATED: usize = 64;

/// The greatest step index at which a countermodel is looked for.
const DEEPEST: usize = 24;

/// A meaning for each name.
pub(super) type Valuation = Vec<Assertion>;

/// A variant of the problem in one model.
pub(super) struct Trial<'a> {
    pub problem: &'a Problem,
    pub formulas: &'a Formulas,
    pub variant: &'a Variant,
    /// The names that occur.
    pub names: &'a [usize],
    pub model: &'a Model,
    /// What holds of a name at this index holds at all higher ones.
    pub settled: usize,
}

/// A countermodel to `goal` that satisfies the problem's assumptions, if one is found with `work`
/// units of work.
pub fn refute(problem: &Problem, goal: Entailment, work: u64) -> Option<Countermodel> {
    let (mut formulas, mut work) = (problem.formulas.clone(), Work(work));
    let variants = variants(problem, &mut formulas, goal);
    let nodes = |variant: &Variant| -> Vec<Node> {
        formulas.closure(variant.roots()).into_iter().map(|f| formulas.node(f)).collect()
    };
    let is_step = |node: &Node| matches!(node, Node::Stopped | Node::Unary(Unary::Step(..), _));
    let steps = variants.iter().any(|variant| nodes(variant).iter().any(is_step));
    let name = |node| if let Node::Name(number) = node { Some(number) } else { None };
    let names: Vec<Vec<usize>> = variants
        .iter()
        .map(|variant| nodes(variant).into_iter().filter_map(name).collect())
        .collect();
    let deepest = (formulas.laters(variants.iter().flat_map(Variant::roots)) + 1).clamp(3, DEEPEST);
    let margin = margin(problem);

    let (linear, ghosts) = (algebras::linear(steps), algebras::ghosts());
    for (depth, linear, ghost) in stages(&linear, &ghosts, deepest) {
        if margin.is_some() && depth < SETTLED {
            continue;
        }
        for (variant, names) in variants.iter().zip(&names) {
            let mut shape = Shape::new(depth + margin.unwrap_or(0), linear.clone());
            if let Some(ghost) = ghost {
                shape = shape.ghost(ghost.clone(), GHOST);
            }
            if variant.tied && linear.valid.iter().any(|&valid| valid != Indices::ALWAYS) {
                shape = shape.ghost(linear.clone(), 0);
            }
            let Ok(model) = Model::new(&shape) else { continue };
            work.spend(300 + worlds(&model) * model.affine().size())?;
            let trial = Trial {
                problem,
                formulas: &formulas,
                variant,
                names,
                model: &model,
                settled: depth,
            };
            if let Some(valuation) = trial.find(&mut work) {
                let valuation = trial.minimise(valuation, &mut work);
                if let Some(world) = trial.confirm(&valuation) {
                    return Some(Countermodel::new(&trial, &valuation, world));
                }
            }
        }
    }
    None
}

/// The assumptions must hold at all indices. Mostly they do if no name holds above the depth of
/// the model. If not, names stay as they are from some index on, and this many more indices show
/// all that the assumptions can see.
fn margin(problem: &Problem) -> Option<usize> {
    let formulas = &problem.formulas;
    let is_pure = |f| matches!(formulas.node(f), Node::Name(name) if problem.names[name].pure);
    let plain = |&(left, right): &Entailment| match formulas.node(left) {
        Node::Name(_) => !is_pure(left) || formulas.node(right) == Node::False,
        node => node == Node::Emp && is_pure(right),
    };
    let sides = problem.assumptions.iter().flat_map(|&(left, right)| [left, right]);
    (!problem.assumptions.iter().all(plain)).then(|| formulas.laters(sides))
}

/// Each depth with each linear algebra and each kind of ghost state, smallest first.
fn stages<'a>(
    linear: &'a [Algebra],
    ghosts: &'a [Algebra],
    deepest: usize,
) -> Vec<(usize, &'a Algebra, Option<&'a Algebra>)> {
    let mut stages = Vec::new();
    for ghost in [None].into_iter().chain(ghosts.iter().map(Some)) {
        for algebra in linear {
            let depths = [0, 1, SETTLED, deepest].into_iter();
            let useful = |&depth: &usize| depth > 0 || algebras::is_discrete(algebra);
            stages.extend(depths.filter(useful).map(|depth| (depth, algebra, ghost)));
        }
    }
    let valid = |algebra: &Algebra| algebra.valid.iter().filter(|valid| valid.has(0)).count();
    stages.sort_by_cached_key(|&(depth, linear, ghost)| {
        (depth.min(3) + 2) * valid(linear) * ghost.map_or(2, |ghost| 3 * valid(ghost) + 2)
    });
    stages
}

/// A bound on the number of worlds.
fn worlds(model: &Model) -> usize {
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
    fn cost(&self) -> usize {
        let size: usize =
            self.variant.roots().map(|f| self.formulas.size(f).min(5000) as usize).sum();
        size * (8 + worlds(self.model))
    }

    fn find(&self, work: &mut Work) -> Option<Valuation> {
        let facts = [self.model.falsity(), self.model.emp()];
        let assertions =
            (worlds(self.model) <= 12).then(|| self.model.assertions(ENUMERATED)).flatten();
        let range =
            |name| if self.is_pure(name) { Some(&facts[..]) } else { assertions.as_deref() };
        let ranges: Option<Vec<&[Assertion]>> =
            self.names.iter().map(|&name| range(name)).collect();
        let count = ranges.iter().flatten().map(|range| range.len()).fold(1, usize::saturating_mul);
        let Some(ranges) = ranges.filter(|_| count <= ENUMERATED) else {
            return sat::solve(self, work);
        };
        let mut valuation = self.nothing();
        for mut choice in 0..count {
            work.spend(self.cost())?;
            for (&name, range) in self.names.iter().zip(&ranges) {
                valuation[name].clone_from(&range[choice % range.len()]);
                choice /= range.len();
            }
            if self.confirm(&valuation).is_some() {
                return Some(valuation);
            }
        }
        None
    }

    /// The plain evaluator's verdict: a world at which the goal fails, if `valuation` is one that
    /// the problem allows.
    fn confirm(&self, valuation: &[Assertion]) -> Option<World> {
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
        let world =
            values.of(self.variant.goal.0).counterexample(values.of(self.variant.goal.1))?;
        (self.variant.assumptions.iter().all(holds) && self.names.iter().all(allowed))
            .then_some(world)
    }

    /// Makes the names hold in fewer places, as long as the goal still fails and work is left.
    fn minimise(&self, mut valuation: Valuation, work: &mut Work) -> Valuation {
        let mut allowance = Work(work.0 + 50_000);
        let mut shrinking = true;
        while std::mem::take(&mut shrinking) {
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
