//! The connectives of the base logic, after the paper's section "Generic model of base logic".
//!
//! `∧` and `∨` are methods of [`Assertion`], and a quantifier is a fold of one of them.

use super::algebra::{Indices, UNIT};
use super::assertion::{Assertion, Set, has, members, those};
use super::worlds::Model;

impl Model {
    /// `False`.
    pub fn falsity(&self) -> Assertion {
        self.tabulate(|_, _| 0)
    }

    /// `True`.
    pub fn truth(&self) -> Assertion {
        self.tabulate(|_, _| Set::MAX)
    }

    /// `emp`.
    pub fn emp(&self) -> Assertion {
        self.fact(Indices::ALWAYS)
    }

    /// The affine fact that holds at `indices`, which are closed downwards: `⌜φ⌝`, `x ≡ y` or
    /// `✓ x`.
    pub fn fact(&self, indices: Indices) -> Assertion {
        self.tabulate(|n, b| all_if(b == UNIT && indices.has(n)))
    }

    /// `p → q`.
    pub fn implies(&self, p: &Assertion, q: &Assertion) -> Assertion {
        self.at_all_lower(self.tabulate(|n, b| {
            let failures = p.row(n, b) & !q.row(n, b);
            those(self.valid[n], |a| self.above[n][a] & failures == 0)
        }))
    }

    /// `p ∗ q`.
    pub fn sep(&self, p: &Assertion, q: &Assertion) -> Assertion {
        let linear = self.linear();
        let mut exact = self.falsity();
        for n in 0..=self.depth() {
            for b1 in (0..linear.size()).filter(|&b1| p.row(n, b1) != 0) {
                for (b2, &b) in linear.op[b1].iter().enumerate() {
                    *exact.row_mut(n, b) |= self.compose(n, p.row(n, b1), q.row(n, b2));
                }
            }
        }
        self.tabulate(|n, b| {
            let near = (0..linear.size()).filter(|&product| linear.dist[b][product].has(n));
            near.fold(0, |set, product| set | exact.row(n, product))
        })
    }

    /// `p -∗ q`.
    pub fn wand(&self, p: &Assertion, q: &Assertion) -> Assertion {
        let linear = self.linear();
        self.at_all_lower(self.tabulate(|n, b| {
            let mut failures = 0;
            for (added, &both) in linear.op[b].iter().enumerate() {
                let lacking = self.valid[n] & !q.row(n, both);
                if linear.valid[both].has(n) && lacking != 0 {
                    for a in self.least(n, p.row(n, added)) {
                        failures |= self.quotient(n, lacking, a);
                    }
                }
            }
            !failures
        }))
    }

    /// `□ p`.
    pub fn always(&self, p: &Assertion) -> Assertion {
        self.tabulate(|n, b| match self.linear().core[b] {
            Some(core) if self.linear().dist[b][core].has(n) => those(self.valid[n], |a| {
                self.affine.core[a].is_some_and(|a| has(p.row(n, core), a))
            }),
            _ => 0,
        })
    }

    /// `<affine> p`.
    pub fn affinely(&self, p: &Assertion) -> Assertion {
        self.tabulate(|n, b| all_if(b == UNIT) & p.row(n, b))
    }

    /// `▷ p`.
    pub fn later(&self, p: &Assertion) -> Assertion {
        self.tabulate(|n, b| if n == 0 { Set::MAX } else { p.row(n - 1, b) })
    }

    /// `own` of the element `x`, at the place with this position in the shape's `ghosts`.
    pub fn own(&self, place: usize, x: usize) -> Assertion {
        let algebra = &self.shape.ghosts[place].algebra;
        let includes = |n, y: usize| algebra.dist[x][y].has(n) || algebra.included(n, x, y);
        self.affine_where(|n, a| self.part(place, a).checked_sub(1).is_some_and(|y| includes(n, y)))
    }

    /// `ownl` of the element `y` of the linear algebra.
    pub fn ownl(&self, y: usize) -> Assertion {
        self.tabulate(|n, b| all_if(self.linear().dist[y][b].has(n)))
    }

    /// `stopped`.
    pub fn stopped(&self) -> Assertion {
        self.tabulate(|_, b| all_if(!self.linear().step[b].iter().any(|step| step.has(0))))
    }

    /// `ownI name p`. It is false if the model has no such name.
    pub fn invariant(&self, name: usize, p: &Assertion) -> Assertion {
        let Some(position) = self.shape.invariants.iter().position(|&known| known == name) else {
            return self.falsity();
        };
        let distances: Vec<Indices> = self.bodies.iter().map(|body| body.dist(p)).collect();
        self.affine_where(|n, a| {
            let bodies = self.part(self.shape.ghosts.len() + position, a);
            members(bodies as Set).any(|body| n == 0 || distances[body].has(n - 1))
        })
    }

    fn affine_where(&self, holds: impl Fn(usize, usize) -> bool) -> Assertion {
        self.tabulate(|n, b| if b == UNIT { those(self.valid[n], |a| holds(n, a)) } else { 0 })
    }

    /// The worlds such that `rows` has them at their own index and at every lower one.
    pub(super) fn at_all_lower(&self, mut rows: Assertion) -> Assertion {
        for at in rows.width..rows.rows.len() {
            rows.rows[at] &= rows.rows[at - rows.width];
        }
        rows
    }
}

fn all_if(fact: bool) -> Set {
    if fact { Set::MAX } else { 0 }
}
