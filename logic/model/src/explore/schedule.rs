//! Executions as they are shown to the user: steps and configurations, with terms for values.

use irisrs_kernel::Term;

/// How many steps are kept at each end of a long schedule.
const KEPT: usize = 250;

/// Whether a schedule of `length` steps keeps the step with this number.
pub(super) fn is_kept(number: usize, length: usize) -> bool {
    number < KEPT || length - number <= KEPT
}

/// Consecutive steps of an execution.
#[derive(Clone, Debug)]
pub struct Schedule {
    /// The configuration before them.
    pub start: Configuration,
    /// How many there are.
    pub length: usize,
    /// All of them, or the first and the last few hundred.
    pub steps: Vec<Step>,
}

/// One step of one thread.
#[derive(Clone, Debug)]
pub struct Step {
    /// Its place in the schedule, from 0.
    pub number: usize,
    /// The thread's place in the pool. The main thread is 0.
    pub thread: usize,
    /// The part of the thread that steps.
    pub redex: Term,
    /// What that becomes.
    pub result: Term,
    /// Whether it is the thread's only step, and no other thread can tell that it was taken.
    pub pure: bool,
    /// The cell that it allocates or changes.
    pub written: Option<usize>,
    /// The thread that it forks.
    pub forked: Option<usize>,
    /// The configuration after it.
    pub after: Configuration,
}

/// A [`Step`] without the configuration after it.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    /// Its place in the schedule, from 0.
    pub number: usize,
    /// The thread's place in the pool.
    pub thread: usize,
    /// The part of the thread that steps.
    pub redex: Term,
    /// What that becomes.
    pub result: Term,
    /// Whether no other thread can tell that it was taken.
    pub pure: bool,
    /// The thread that it forks.
    pub forked: Option<usize>,
    /// The last expression of the thread, if it ends.
    pub ends_with: Option<Term>,
}

impl From<&Step> for Move {
    fn from(step: &Step) -> Move {
        let Step { number, thread, redex, result, pure, forked, .. } = *step;
        let view = step.after.threads[thread];
        let ends_with = view.ended.then_some(view.expression);
        Move { number, thread, redex, result, pure, forked, ends_with }
    }
}

/// The pool of threads, and the cells that they share.
#[derive(Clone, Debug)]
pub struct Configuration {
    /// The threads in the order of their birth, also those that have ended.
    pub threads: Vec<ThreadView>,
    /// The contents of the cells, by their numbers.
    pub cells: Vec<Term>,
}

/// A thread at one moment.
#[derive(Clone, Copy, Debug)]
pub struct ThreadView {
    /// What it has left to do.
    pub expression: Term,
    /// Whether that is only the inner part of a very deep expression.
    pub abridged: bool,
    /// Whether that is a value.
    pub ended: bool,
}
