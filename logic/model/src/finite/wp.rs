//! Weakest preconditions over a finite language: the fixed point of the paper's pre-wp, with a
//! state interpretation in place of the physical state.
//!
//! A step is spelt out on worlds and frames, as the paper does, and not with the shifts: so
//! `wp_lift_step` is a claim about this definition, and not the definition itself.

use super::algebra::UNIT;
use super::assertion::{Assertion, Set};
use super::shifts::Mask;
use super::worlds::Model;

/// A language whose expressions, values and states are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Language {
    /// For each expression, the value that it is.
    pub to_val: Vec<Option<usize>>,
    /// For each state, the assertion that describes it.
    pub state_interp: Vec<Assertion>,
    /// All steps.
    pub steps: Vec<Step>,
}

/// `e, σ → e', σ', forked`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    /// `e` and `σ`.
    pub from: (usize, usize),
    /// `e'` and `σ'`.
    pub to: (usize, usize),
    /// The new thread.
    pub forked: Option<usize>,
}

/// What a step of the program owes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// A step of the linear resource.
    Refine,
    /// Nothing.
    Safe,
}

impl Language {
    /// The steps of `e` in `state`.
    pub fn steps_from(&self, e: usize, state: usize) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(move |step| step.from == (e, state))
    }
}

impl Model {
    /// `wp` of each expression, where `post` has an assertion for each value.
    pub fn wp(
        &self,
        language: &Language,
        mode: Mode,
        mask: Mask,
        post: &[Assertion],
    ) -> Vec<Assertion> {
        let end = if mode == Mode::Refine { self.stopped() } else { self.truth() };
        let forks = language.steps.iter().any(|step| step.forked.is_some());
        let forked =
            forks.then(|| self.solve(language, mode, self.top(), &vec![end; post.len()], None));
        self.solve(language, mode, mask, post, forked.as_deref())
    }

    /// Computes the fixed point. `forked` is the `wp` of forked threads, or `None` if that is what
    /// is being computed. Each round gets one more index right, and a step asks nothing below index
    /// 2.
    fn solve(
        &self,
        language: &Language,
        mode: Mode,
        mask: Mask,
        post: &[Assertion],
        forked: Option<&[Assertion]>,
    ) -> Vec<Assertion> {
        let ends: Vec<Assertion> = post.iter().map(|p| self.view_shift(mask, mask, p)).collect();
        let start = |value: &Option<usize>| value.map_or_else(|| self.truth(), |v| ends[v].clone());
        let mut wp: Vec<Assertion> = language.to_val.iter().map(start).collect();
        for _ in 1..self.depth() {
            let mut changed = false;
            for e in (0..wp.len()).filter(|&e| language.to_val[e].is_none()) {
                let next = self.pre_wp(language, mode, mask, e, &wp, forked.unwrap_or(&wp));
                changed |= next != wp[e];
                wp[e] = next;
            }
            if !changed {
                break;
            }
        }
        wp
    }

    /// The paper's pre-wp of `e`, which is no value.
    fn pre_wp(
        &self,
        language: &Language,
        mode: Mode,
        mask: Mask,
        e: usize,
        wp: &[Assertion],
        forked: &[Assertion],
    ) -> Assertion {
        let owed = |step: &Step| {
            let (e, state) = step.to;
            let thread = self.sep(&self.affinely(&language.state_interp[state]), &wp[e]);
            step.forked.iter().fold(thread, |thread, &new| self.sep(&thread, &forked[new]))
        };
        let mut result = self.truth();
        for (state, interp) in language.state_interp.iter().enumerate() {
            let owed: Vec<Assertion> = language.steps_from(e, state).map(owed).collect();
            result = result.and(&self.tabulate(|n, b| {
                if n < 2 {
                    return Set::MAX;
                }
                let failures = self.failing(n, mask, mask, b, |frame| {
                    let pays = |p| match mode {
                        Mode::Refine => self.restores_by_step(n - 1, mask, frame, b, p),
                        Mode::Safe => self.restores(n - 1, mask, frame, b, p),
                    };
                    !owed.is_empty() && owed.iter().all(pays)
                });
                let given = self.least(n, interp.row(n, UNIT));
                !given.fold(0, |set, a| set | self.quotient(n, failures, a))
            }));
        }
        self.at_all_lower(result)
    }
}
