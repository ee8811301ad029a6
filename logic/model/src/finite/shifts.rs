//! Masks and the two shifts, after the paper's section "Iris model".

use super::algebra::UNIT;
use super::assertion::{Assertion, Set, World, has};
use super::worlds::{Model, Satisfaction};

/// A set of the invariant names of one model, as a bit for each position in its shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mask(pub(super) usize);

/// What a shift is quantified over: the other resources, and the other enabled invariants.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    a: usize,
    b: usize,
    mask: usize,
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
