//! Asks a SAT solver for the meanings of the names in one model.
//!
//! There is a variable for each name at each world, and for each step that is to be chosen. A
//! *claim* is a literal which implies that a formula holds at a world, or that it fails there. Only
//! the claims that the goal depends on are made.
//!
//! Each connective is encoded once for both cases. If `p ∧ q` is to hold, all of its parts must
//! hold; if it is to fail, one of them must fail. So a parameter `truth` says which is claimed, and
//! [`Gate::all_if`] turns that into "all" or "one".

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use hashbrown::HashMap;

use super::formula::{Binary, Formula, Node, Unary};
use super::trial::{Steps, Trial, Valuation};
use super::work::Work;
use crate::finite::{Algebra, UNIT, World};

/// The work that a conflict counts for.
const WORK_PER_CONFLICT: u64 = 200;

/// The most conflicts in one model.
const MAX_CONFLICTS: u64 = 5_000;

/// Stops the solver after a number of conflicts.
struct ConflictLimit(u64);

impl Callbacks for ConflictLimit {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.0 = self.0.saturating_sub(u64::from(kind == ClauseKind::Learnt));
    }

    fn stop(&self) -> bool {
        self.0 == 0
    }
}

/// How many of its parts a literal implies.
#[derive(Clone, Copy, PartialEq)]
enum Gate {
    All,
    One,
}

impl Gate {
    fn all_if(condition: bool) -> Gate {
        if condition { Gate::All } else { Gate::One }
    }
}

struct Encoder<'a> {
    trial: &'a Trial<'a>,
    work: &'a mut Work,
    solver: Solver<ConflictLimit>,
    /// A literal that is always true.
    truth: Lit,
    names: HashMap<(usize, World), Lit>,
    steps: HashMap<(usize, usize), Lit>,
    claims: HashMap<(Formula, World, bool), Lit>,
}

/// A valuation under which the solver finds that the goal fails and the assumptions hold.
pub(super) fn solve(trial: &Trial, work: &mut Work) -> Option<(Valuation, Steps)> {
    let model = trial.model;
    let conflicts = MAX_CONFLICTS.min(work.0 / WORK_PER_CONFLICT);
    let mut solver = Solver::new(SolverOpts::default(), ConflictLimit(conflicts));
    let truth = Lit::new(solver.new_var_default(), true);
    solver.add_clause_reuse(&mut vec![truth]);
    let mut encoder = Encoder {
        trial,
        work,
        solver,
        truth,
        names: HashMap::new(),
        steps: HashMap::new(),
        claims: HashMap::new(),
    };
    let worlds: Vec<World> = model.truth().worlds().collect();
    encoder.declare(&worlds)?;
    let mut failures = Vec::new();
    let (left, right) = trial.variant.goal;
    for &world in &worlds {
        let sides = vec![encoder.claim(left, world, true)?, encoder.claim(right, world, false)?];
        failures.push(encoder.gate(Gate::All, sides)?);
        for &(left, right) in &trial.variant.assumptions {
            let mut sides =
                vec![encoder.claim(left, world, false)?, encoder.claim(right, world, true)?];
            encoder.solver.add_clause_reuse(&mut sides);
        }
    }
    let Encoder { mut solver, names, steps, work, .. } = encoder;
    solver.add_clause_reuse(&mut failures);
    if solver.solve_limited(&[]) != lbool::TRUE {
        work.spend(
            (solver.num_conflicts() * WORK_PER_CONFLICT + solver.num_propagations()) as usize,
        );
        return None;
    }
    let mut valuation = trial.nothing();
    for &name in trial.names {
        for &world in &worlds {
            if solver.value_lit(names[&(name, world)]) == lbool::TRUE {
                valuation[name] = valuation[name].or(&model.principal(world));
            }
        }
    }
    let taken = steps.into_iter().filter(|&(_, step)| solver.value_lit(step) == lbool::TRUE);
    let mut steps: Steps = taken.map(|(pair, _)| pair).collect();
    steps.sort_unstable();
    Some((valuation, steps))
}

/// The pairs whose product is `whole`, at index `n`.
fn splits(algebra: &Algebra, n: usize, whole: usize) -> Vec<(usize, usize)> {
    let pairs = (0..algebra.size()).flat_map(|x| (0..algebra.size()).map(move |y| (x, y)));
    pairs.filter(|&(x, y)| algebra.dist[whole][algebra.op[x][y]].has(n)).collect()
}

impl Encoder<'_> {
    /// Makes the variables of the names, which are closed as assertions must be.
    fn declare(&mut self, worlds: &[World]) -> Option<()> {
        let Trial { model, settled, .. } = *self.trial;
        for &name in self.trial.names {
            self.work.spend(worlds.len() * (10 + worlds.len() / 4))?;
            let fact = Lit::new(self.solver.new_var_default(), true);
            for &world in worlds {
                let literal = match world {
                    World { b: UNIT, .. } if self.trial.is_pure(name) => fact,
                    _ if self.trial.is_pure(name) => !self.truth,
                    World { n, .. } if n > settled => {
                        self.names[&(name, World { n: settled, ..world })]
                    }
                    _ => Lit::new(self.solver.new_var_default(), true),
                };
                self.names.insert((name, world), literal);
            }
            for &world in worlds {
                for implied in model.principal(world).worlds().filter(|w| w.n + 1 >= world.n) {
                    let mut clause =
                        vec![!self.names[&(name, world)], self.names[&(name, implied)]];
                    self.solver.add_clause_reuse(&mut clause);
                }
            }
        }
        Some(())
    }

    /// A literal that implies all of `parts`, or one of them.
    fn gate(&mut self, kind: Gate, mut parts: Vec<Lit>) -> Option<Lit> {
        self.work.spend(4 + 4 * parts.len())?;
        let neutral = if kind == Gate::All { self.truth } else { !self.truth };
        parts.retain(|&part| part != neutral);
        parts.sort_unstable();
        parts.dedup();
        if parts.contains(&!neutral) {
            return Some(!neutral);
        }
        if parts.len() < 2 {
            return Some(parts.pop().unwrap_or(neutral));
        }
        let gate = Lit::new(self.solver.new_var_default(), true);
        if kind == Gate::All {
            for part in parts {
                self.solver.add_clause_reuse(&mut vec![!gate, part]);
            }
        } else {
            parts.push(!gate);
            self.solver.add_clause_reuse(&mut parts);
        }
        Some(gate)
    }

    /// That `from ⤳ₙ to` has the value `truth`.
    fn step(&mut self, n: usize, from: usize, to: usize, truth: bool) -> Lit {
        let literal = if self.trial.free_steps {
            *self
                .steps
                .entry((from, to))
                .or_insert_with(|| Lit::new(self.solver.new_var_default(), true))
        } else if self.trial.model.linear().step[from][to].has(n) {
            self.truth
        } else {
            !self.truth
        };
        if truth { literal } else { !literal }
    }

    fn is_valid(&self, World { n, a, b }: World) -> bool {
        self.trial.model.affine().valid[a].has(n) && self.trial.model.linear().valid[b].has(n)
    }

    /// A literal that implies that `formula` has the value `truth` at `world`, which is valid.
    fn claim(&mut self, formula: Formula, world: World, truth: bool) -> Option<Lit> {
        if let Some(&known) = self.claims.get(&(formula, world, truth)) {
            return Some(known);
        }
        self.work.spend(4)?;
        let affine = self.trial.model.affine();
        let linear = self.trial.model.linear();
        let World { n, a, b } = world;
        let yes = self.truth;
        let constant = |value: bool| if value == truth { yes } else { !yes };
        let literal = match self.trial.formulas.node(formula) {
            Node::False => constant(false),
            Node::True => constant(true),
            Node::Emp => constant(b == UNIT),
            Node::Stopped => {
                let steps = (0..linear.size()).map(|to| self.step(0, b, to, !truth)).collect();
                self.gate(Gate::all_if(truth), steps)?
            }
            Node::Name(name) if truth => self.names[&(name, world)],
            Node::Name(name) => !self.names[&(name, world)],
            Node::Unary(Unary::Later | Unary::View(..) | Unary::Step(..), _) if n == 0 => {
                constant(true)
            }
            Node::Unary(Unary::Later, p) => self.claim(p, World { n: n - 1, a, b }, truth)?,
            Node::Unary(Unary::Affine, p) if b == UNIT => self.claim(p, world, truth)?,
            Node::Unary(Unary::Affine, _) => constant(false),
            Node::Unary(Unary::Always, p) => match affine.core[a].zip(linear.core[b]) {
                Some((a, core)) if linear.dist[b][core].has(n) => {
                    self.claim(p, World { n, a, b: core }, truth)?
                }
                _ => constant(false),
            },
            Node::Binary(connective @ (Binary::And | Binary::Or), p, q) => {
                let parts = vec![self.claim(p, world, truth)?, self.claim(q, world, truth)?];
                self.gate(Gate::all_if((connective == Binary::And) == truth), parts)?
            }
            Node::Binary(Binary::Sep, p, q) => self.sep([p, q], world, truth)?,
            Node::Binary(arrow, p, q) => {
                let cases = self.arrow(arrow, [p, q], world, truth)?;
                self.here_and_below(formula, cases, world, truth)?
            }
            Node::Unary(shift, p) => {
                let cases = self.shift(matches!(shift, Unary::Step(..)), p, world, truth)?;
                self.here_and_below(formula, cases, world, truth)?
            }
        };
        self.claims.insert((formula, world, truth), literal);
        Some(literal)
    }

    /// For a formula that asks for all of `cases`, and for itself at the index below.
    fn here_and_below(
        &mut self,
        formula: Formula,
        mut cases: Vec<Lit>,
        world: World,
        truth: bool,
    ) -> Option<Lit> {
        if let Some(n) = world.n.checked_sub(1) {
            cases.push(self.claim(formula, World { n, ..world }, truth)?);
        }
        self.gate(Gate::all_if(truth), cases)
    }

    fn sep(&mut self, [p, q]: [Formula; 2], World { n, a, b }: World, truth: bool) -> Option<Lit> {
        let affine = self.trial.model.affine();
        let linear = self.trial.model.linear();
        self.work.spend(affine.size().pow(2) / 4)?;
        let mut cases = Vec::new();
        let halves = splits(affine, n, a);
        for (b1, b2) in splits(linear, n, b) {
            for &(a1, a2) in &halves {
                let first = World { n, a: a1, b: b1 };
                let second = World { n, a: a2, b: b2 };
                let both = vec![self.claim(p, first, truth)?, self.claim(q, second, truth)?];
                cases.push(self.gate(Gate::all_if(truth), both)?);
            }
        }
        self.gate(Gate::all_if(!truth), cases)
    }

    /// A case for each way to give `p` to an implication or a wand.
    fn arrow(
        &mut self,
        arrow: Binary,
        [p, q]: [Formula; 2],
        world: World,
        truth: bool,
    ) -> Option<Vec<Lit>> {
        let affine = self.trial.model.affine();
        let linear = self.trial.model.linear();
        let mut cases = Vec::new();
        let n = world.n;
        // An implication adds no linear resource, which is to say only the unit.
        let added = if arrow == Binary::Wand { linear.size() } else { 1 };
        for b in 0..added {
            for a in 0..affine.size() {
                let whole = World { n, a: affine.op[world.a][a], b: linear.op[world.b][b] };
                if self.is_valid(whole) {
                    let given = if arrow == Binary::Wand { World { n, a, b } } else { whole };
                    let either = vec![self.claim(p, given, !truth)?, self.claim(q, whole, truth)?];
                    cases.push(self.gate(Gate::all_if(!truth), either)?);
                }
            }
        }
        Some(cases)
    }

    /// A case for each frame, which some result of the shift must fit.
    fn shift(&mut self, steps: bool, p: Formula, world: World, truth: bool) -> Option<Vec<Lit>> {
        let model = self.trial.model;
        let n = world.n;
        let affine = model.affine();
        let linear = model.linear();
        let mask = model.top();
        let grid =
            || (0..linear.size()).flat_map(|b| (0..affine.size()).map(move |a| World { n, a, b }));
        let fit = |x: World, y: World| {
            model.satisfied(mask, World { n, a: affine.op[x.a][y.a], b: linear.op[x.b][y.b] })
        };
        let reached = |to: &World| steps || to.b == world.b;
        let results: Vec<World> = grid().filter(|&to| self.is_valid(to)).filter(reached).collect();
        let mut answers: Vec<Vec<World>> = grid()
            .filter(|&frame| fit(world, frame))
            .map(|frame| results.iter().copied().filter(|&result| fit(result, frame)).collect())
            .collect();
        self.work.spend(answers.len() * (2 + results.len()))?;
        answers.dedup();
        let mut ends: HashMap<World, Lit> = HashMap::new();
        for result in results {
            let mut both = vec![self.claim(p, result, truth)?];
            if steps {
                both.push(self.step(n, world.b, result.b, truth));
            }
            ends.insert(result, self.gate(Gate::all_if(truth), both)?);
        }
        let mut cases = Vec::new();
        for answer in answers {
            cases.push(
                self.gate(
                    Gate::all_if(!truth),
                    answer.iter().map(|result| ends[result]).collect(),
                )?,
            );
        }
        Some(cases)
    }
}
