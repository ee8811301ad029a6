//! Goes through the models by size, and confirms and minimises what is found in them.

use super::algebras::{self, GHOST, SETTLED};
use super::formula::Values;
use super::masks::{Variant, variants};
use super::{Countermodel, Entailment, Formulas, Node, Problem, Unary, Work, sat};
use crate::finite::{Algebra, Assertion, Ghost, Indices, Model, Shape, World};

/// The most valuations that are enumerated in one model.
const ENUMERATED: usize = 64;

/// The greatest step index at which a countermodel is looked for.
const DEEPEST: usize = 24;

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

    let shifts = variants.iter().any(|variant| nodes(variant).iter().any(is_shift));

    let (linear, ghosts) = (algebras::linear(), algebras::ghosts());
    for Stage { depth, linear, ghost, tied } in stages(&linear, &ghosts, deepest, shifts) {
        if margin.is_some() && depth < SETTLED {
            continue;
        }
        let mut shape = Shape::new(depth + margin.unwrap_or(0), linear.clone());
        shape.ghosts.extend(ghost.map(|algebra| Ghost { algebra: algebra.clone(), name: GHOST }));
        shape.ghosts.extend(tied.then(|| Ghost { algebra: linear.clone(), name: 0 }));
        let Ok(model) = Model::new(&shape) else { continue };
        work.spend(300 + worlds(&model) * model.affine().size())?;
        let free_steps = steps && algebras::is_discrete(linear);
        for (variant, names) in variants.iter().zip(&names) {
            let (formulas, model) = (&formulas, &model);
            let trial =
                Trial { problem, formulas, variant, names, model, settled: depth, free_steps };
            if (tied || !variant.tied || !can_clash(linear))
                && let Some((valuation, steps)) = trial.find(&mut work)
                && let Some(countermodel) = trial.finish(valuation, steps, &work)
            {
                return Some(countermodel);
            }
        }
    }
    None
}

fn is_shift(node: &Node) -> bool {
    matches!(node, Node::Unary(Unary::View(..) | Unary::Step(..), _))
}

/// Whether ghost state of a linear algebra can be at odds with the linear resource.
fn can_clash(linear: &Algebra) -> bool {
    linear.valid.iter().any(|&valid| valid != Indices::ALWAYS)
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

/// What a model is made from.
struct Stage<'a> {
    depth: usize,
    linear: &'a Algebra,
    ghost: Option<&'a Algebra>,
    /// Whether it also has ghost state of the linear algebra, which only shifts can tell apart.
    tied: bool,
}

/// Each depth with each linear algebra and each kind of ghost state, smallest first.
fn stages<'a>(
    linear: &'a [Algebra],
    ghosts: &'a [Algebra],
    deepest: usize,
    shifts: bool,
) -> Vec<Stage<'a>> {
    let mut stages = Vec::new();
    for ghost in [None].into_iter().chain(ghosts.iter().map(Some)) {
        for (linear, tied) in linear.iter().flat_map(|linear| [(linear, false), (linear, true)]) {
            let depths = [0, 1, SETTLED, deepest].into_iter().filter(|&depth| match depth {
                0 => !tied && algebras::is_discrete(linear),
                _ => !tied || (shifts && can_clash(linear)),
            });
            stages.extend(depths.map(|depth| Stage { depth, linear, ghost, tied }));
        }
    }
    let valid = |algebra: &Algebra| algebra.valid.iter().filter(|valid| valid.has(0)).count();
    stages.sort_by_cached_key(|&Stage { depth, linear, ghost, tied }| {
        let affine =
            ghost.map_or(2, |ghost| 3 * valid(ghost) + 2) * if tied { valid(linear) } else { 1 };
        (depth.min(3) + 2) * valid(linear) * affine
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

    fn find(&self, work: &mut Work) -> Option<(Valuation, Steps)> {
        if self.free_steps {
            return sat::solve(self, work);
        }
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
                return Some((valuation, Steps::new()));
            }
        }
        None
    }

    /// Minimises what has been found, and has it confirmed.
    fn finish(&self, valuation: Valuation, mut steps: Steps, work: &Work) -> Option<Countermodel> {
        let with = |steps: &[(usize, usize)]| {
            let mut shape = self.model.shape().clone();
            shape.linear = algebras::stepping(shape.linear, steps);
            for ghost in shape.ghosts.iter_mut().filter(|ghost| ghost.name == 0) {
                ghost.algebra = shape.linear.clone();
            }
            Model::new(&shape).ok()
        };
        for at in (0..steps.len()).rev() {
            let fewer = [&steps[..at], &steps[at + 1..]].concat();
            if (Trial { model: &with(&fewer)?, ..*self }).confirm(&valuation).is_some() {
                steps = fewer;
            }
        }
        let trial = Trial { model: &with(&steps)?, ..*self };
        let valuation = trial.minimise(valuation, work);
        Some(Countermodel::new(&trial, &valuation, trial.confirm(&valuation)?))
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
    fn minimise(&self, mut valuation: Valuation, work: &Work) -> Valuation {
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
