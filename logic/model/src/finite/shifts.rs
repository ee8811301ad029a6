//! World satisfaction and the two shifts, after the paper's section "Iris model".

use super::algebra::UNIT;
use super::assertion::{Assertion, Set, World, has, members, those};
use super::worlds::Model;

/// A set of the invariant names of one model, as a bit for each position in its shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mask(pub(super) usize);

/// The `a` such that `a · frame` and `b` satisfy the world, at `[k][mask][b][frame]`.
type Table = Vec<Vec<Vec<Vec<Set>>>>;

/// World satisfaction, as a shift may assume it and as it must restore it. The two differ only
/// in a model with a spare name.
#[derive(Clone, Debug, Default)]
pub(super) struct Satisfaction {
    assumed: Option<Table>,
    restored: Table,
}

/// What a shift is quantified over: the other resources, and the other enabled invariants.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    a: usize,
    b: usize,
    mask: usize,
}

impl Satisfaction {
    pub(super) fn of(model: &Model) -> Satisfaction {
        let shape = model.shape();
        let unused = |spare| {
            let names = shape.ghosts.iter().map(|ghost| &ghost.name).chain(&shape.invariants);
            names
                .enumerate()
                .filter(|&(_, &name)| name == spare)
                .fold(model.valid[0], |set, (at, _)| those(set, |a| model.part(at, a) == UNIT))
        };
        Satisfaction {
            assumed: shape.spare.map(|spare| table(model, unused(spare))),
            restored: table(model, Set::MAX),
        }
    }
}

/// World satisfaction, where all affine resources together must be one of `allowed`.
fn table(model: &Model, allowed: Set) -> Table {
    let (linear, affine, ghosts) = (model.linear(), model.affine(), &model.shape.ghosts);
    let tied = ghosts.iter().position(|g| g.name == 0 && g.algebra.same(linear, model.depth()));
    let with_tied = |total, b: usize| match tied.map(|place| model.part(place, total)) {
        None | Some(UNIT) => b,
        Some(part) => linear.op[b][part - 1],
    };
    let at = |k: usize, mask: usize| -> Vec<Vec<Set>> {
        let held: Vec<Set> = (0..affine.size()).map(|total| held(model, k, mask, total)).collect();
        let totals = |row: &Vec<usize>| {
            members(model.valid[k])
                .fold(0, |set, r| set | Set::from(has(held[row[r]], r)) << row[r])
        };
        let totals: Vec<Set> = affine.op.iter().map(totals).collect();
        let by_frame = |b| {
            let fits = those(model.valid[k] & allowed, |t| linear.valid[with_tied(t, b)].has(k));
            let satisfying = those(model.valid[k], |a| totals[a] & fits != 0);
            (0..affine.size()).map(|frame| model.quotient(k, satisfying, frame)).collect()
        };
        (0..linear.size()).map(by_frame).collect()
    };
    (0..=model.depth()).map(|k| (0..=model.top().0).map(|mask| at(k, mask)).collect()).collect()
}

/// The resources that pay, one index below `k`, for the invariants of `total` that `mask` enables.
fn held(model: &Model, k: usize, mask: usize, total: usize) -> Set {
    let Some(n) = k.checked_sub(1) else { return Set::MAX };
    let first = model.shape.ghosts.len();
    let bodies =
        members(mask as Set).flat_map(|i| members(model.part(first + i, total) as Set).next());
    bodies.fold(model.valid[n], |set, body| model.compose(n, set, model.bodies[body].row(n, UNIT)))
}

impl Model {
    /// The mask of the names that `member` accepts.
    pub fn mask(&self, member: impl Fn(usize) -> bool) -> Mask {
        let names = self.shape.invariants.iter().enumerate();
        Mask(names.fold(0, |mask, (position, &name)| mask | usize::from(member(name)) << position))
    }

    /// `⊤`.
    pub fn top(&self) -> Mask {
        self.mask(|_| true)
    }

    /// World satisfaction at `world`, whose index is not 0, for the invariants in `mask`.
    pub fn satisfied(&self, mask: Mask, world: World) -> bool {
        has(self.satisfaction.restored[world.n][mask.0][world.b][UNIT], world.a)
    }

    /// `|={from,to}=> p`.
    pub fn view_shift(&self, from: Mask, to: Mask, p: &Assertion) -> Assertion {
        self.shift(from, to, |k, b, frame| self.restores(k, to, frame, b, p))
    }

    /// `|={from,to}=>> p`.
    pub fn step_shift(&self, from: Mask, to: Mask, p: &Assertion) -> Assertion {
        self.shift(from, to, |k, b, frame| self.restores_by_step(k, to, frame, b, p))
    }

    fn shift(&self, from: Mask, to: Mask, ends: impl Fn(usize, usize, Frame) -> bool) -> Assertion {
        self.at_all_lower(self.tabulate(|k, b| match k {
            0 => Set::MAX,
            _ => !self.failing(k, from, to, b, |frame| ends(k, b, frame)),
        }))
    }

    /// The `a` that, with `b`, satisfy the world at `from` beside a frame that `answers` rejects.
    pub(super) fn failing(
        &self,
        k: usize,
        from: Mask,
        to: Mask,
        b: usize,
        answers: impl Fn(Frame) -> bool,
    ) -> Set {
        let Satisfaction { assumed, restored } = &self.satisfaction;
        let table = &assumed.as_ref().unwrap_or(restored)[k];
        let mut failures = 0;
        for mask in (0..table.len()).filter(|mask| mask & (from.0 | to.0) == 0) {
            for (frame_b, &total) in self.linear().op[b].iter().enumerate() {
                for (a, &fitting) in table[from.0 | mask][total].iter().enumerate() {
                    if fitting & !failures != 0 && !answers(Frame { a, b: frame_b, mask }) {
                        failures |= fitting;
                    }
                }
            }
        }
        failures
    }

    /// Whether some `a`, with `b`, satisfies both `p` and, beside `frame`, the world at `to`.
    pub(super) fn restores(
        &self,
        k: usize,
        to: Mask,
        frame: Frame,
        b: usize,
        p: &Assertion,
    ) -> bool {
        let total = self.linear().op[b][frame.b];
        p.row(k, b) & self.satisfaction.restored[k][to.0 | frame.mask][total][frame.a] != 0
    }

    /// The same, after one step of `b`.
    pub(super) fn restores_by_step(
        &self,
        k: usize,
        to: Mask,
        frame: Frame,
        b: usize,
        p: &Assertion,
    ) -> bool {
        let mut steps = self.linear().step[b].iter().enumerate();
        steps.any(|(next, step)| step.has(k) && self.restores(k, to, frame, next, p))
    }
}
