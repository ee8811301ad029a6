//! Goes through the models by size, and looks for a countermodel in each.

use super::algebras::{self, GHOST, SETTLED};
use super::formula::{Entailment, Node, Unary};
use super::masks::{Variant, variants};
use super::problem::Problem;
use super::sat;
use super::show::Countermodel;
use super::trial::{Steps, Trial, Valuation, worlds};
use super::work::Work;
use crate::finite::{Algebra, Assertion, Ghost, Indices, Model, Shape, catalogue};

/// The most valuations that are enumerated in one model.
const ENUMERATED: usize = 64;

/// The greatest step index at which a countermodel is looked for.
const DEEPEST: usize = 24;

/// A countermodel to `goal` that satisfies the problem's assumptions, if one is found with `work`
/// units of work.
pub fn refute(problem: &Problem, goal: Entailment, work: u64) -> Option<Countermodel> {
    let mut formulas = problem.formulas.clone();
    let mut work = Work(work);
    let variants = variants(problem, &mut formulas, goal);
    let nodes = |variant: &Variant| -> Vec<Node> {
        formulas.closure(variant.roots()).into_iter().map(|f| formulas.node(f)).collect()
    };
    let has_steps = variants.iter().any(|variant| nodes(variant).iter().any(needs_steps));
    let name = |node| if let Node::Name(number) = node { Some(number) } else { None };
    let names: Vec<Vec<usize>> = variants
        .iter()
        .map(|variant| nodes(variant).into_iter().filter_map(name).collect())
        .collect();
    let deepest =
        (formulas.later_depth(variants.iter().flat_map(Variant::roots)) + 1).clamp(3, DEEPEST);
    let margin = margin(problem);
    let has_shifts = variants.iter().any(|variant| nodes(variant).iter().any(is_shift));

    let linear = algebras::linear();
    let ghosts = algebras::ghosts();
    for Stage { depth, linear, ghost, tied } in stages(&linear, &ghosts, deepest, has_shifts) {
        if margin.is_some() && depth < SETTLED {
            continue;
        }
        let mut shape = Shape::new(depth + margin.unwrap_or(0), linear.clone());
        if let Some(algebra) = ghost {
            shape.ghosts.push(Ghost { algebra: algebra.clone(), name: GHOST });
        }
        if tied {
            shape.ghosts.push(Ghost { algebra: linear.clone(), name: 0 });
        }
        let Ok(model) = Model::new(&shape) else { continue };
        work.spend(300 + worlds(&model) * model.affine().size())?;
        let free_steps = has_steps && algebras::is_discrete(linear);
        for (variant, names) in variants.iter().zip(&names) {
            let formulas = &formulas;
            let model = &model;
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

/// Whether the meaning of `node` depends on the steps of the linear algebra.
fn needs_steps(node: &Node) -> bool {
    matches!(node, Node::Stopped | Node::Unary(Unary::Step(..), _))
}

fn is_shift(node: &Node) -> bool {
    matches!(node, Node::Unary(Unary::View(..) | Unary::Step(..), _))
}

/// Whether ghost state of a linear algebra can be at odds with the linear resource.
fn can_clash(linear: &Algebra) -> bool {
    linear.valid.iter().any(|&valid| valid != Indices::ALWAYS)
}

/// How many step indices a model needs beyond its depth, if any.
///
/// The assumptions must hold at all indices, not only at those of the model. For the plain ones it
/// is enough that no name holds above the model's depth, and the answer is `None`. Otherwise each
/// name keeps its meaning from some index on, and an assumption can see as far beyond that index
/// as `▷` nests in it.
fn margin(problem: &Problem) -> Option<usize> {
    let formulas = &problem.formulas;
    let is_pure = |f| matches!(formulas.node(f), Node::Name(name) if problem.names[name].pure);
    let plain = |&(left, right): &Entailment| match formulas.node(left) {
        Node::Name(_) => !is_pure(left) || formulas.node(right) == Node::False,
        node => node == Node::Emp && is_pure(right),
    };
    let sides = problem.assumptions.iter().flat_map(|&(left, right)| [left, right]);
    (!problem.assumptions.iter().all(plain)).then(|| formulas.later_depth(sides))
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
    has_shifts: bool,
) -> Vec<Stage<'a>> {
    let mut stages = Vec::new();
    for ghost in [None].into_iter().chain(ghosts.iter().map(Some)) {
        for (linear, tied) in linear.iter().flat_map(|linear| [(linear, false), (linear, true)]) {
            let depths = [0, 1, SETTLED, deepest].into_iter().filter(|&depth| match depth {
                0 => !tied && algebras::is_discrete(linear),
                _ => !tied || (has_shifts && can_clash(linear)),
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

impl Trial<'_> {
    /// Looks for meanings that refute the goal: by trying all, if they are few, or else by SAT.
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
        let model_with = |steps: &[(usize, usize)]| {
            let mut shape = self.model.shape().clone();
            shape.linear = catalogue::stepping(shape.linear, steps);
            for ghost in shape.ghosts.iter_mut().filter(|ghost| ghost.name == 0) {
                ghost.algebra = shape.linear.clone();
            }
            Model::new(&shape).ok()
        };
        for at in (0..steps.len()).rev() {
            let fewer = [&steps[..at], &steps[at + 1..]].concat();
            if (Trial { model: &model_with(&fewer)?, ..*self }).confirm(&valuation).is_some() {
                steps = fewer;
            }
        }
        let trial = Trial { model: &model_with(&steps)?, ..*self };
        let valuation = trial.minimise(valuation, work);
        Some(Countermodel::new(&trial, &valuation, trial.confirm(&valuation)?))
    }
}
