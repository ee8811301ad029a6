//! The paper's section "Adequacy", tested on tiny programs.
//!
//! The claim: let a world satisfy the invariants and `<affine> state_interp σ ∗ wp e Φ`, where
//! `Φ v` says `φ v` and, in mode `Refine`, `stopped`. Then in each execution that is at least two
//! steps shorter than the world's index:
//!
//! - no thread is stuck;
//! - a result of the main thread satisfies `φ`;
//! - in mode `Refine`, the linear resource can be shared out so that each step of a thread is
//!   matched by a step of its share, and the share of each finished thread cannot step.
//!
//! The executions are explored without the logic.

use std::collections::BTreeSet;

use super::sample::{self, EXPRESSIONS};
use super::suite::{built, owned};
use crate::Random;
use crate::finite::{Algebra, Assertion, Indices, Language, Mode, Model, Shape, World, catalogue};

/// The step index at which programs are specified.
pub const DEPTH: usize = 6;

/// How many languages are sampled for each model, mode and unit of effort.
const LANGUAGES: usize = 60;

/// What came of the programs in one mode.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The programs, each with a state and a postcondition, that were tried.
    pub tried: usize,
    /// Those of which `wp` held, with some resources.
    pub specified: usize,
    /// Those of the specified ones that took a step.
    pub stepped: usize,
    /// Those of the specified ones that forked.
    pub forked: usize,
    /// Those of the specified ones that were still running when the index ran out.
    pub unfinished: usize,
    /// The first breach of the claim.
    pub breach: Option<String>,
}

/// A program to run.
pub struct Program<'a> {
    /// Its language.
    pub language: &'a Language,
    /// The expression and the state that it starts from.
    pub start: (usize, usize),
    /// `φ`, for each value.
    pub post: &'a [bool],
}

/// What all executions of a program up to some length have shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Executions {
    /// The greatest number of steps.
    pub longest: usize,
    /// The greatest number of threads.
    pub threads: usize,
}

/// A way for an execution to break the claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Breach {
    /// A thread is stuck.
    #[error("a thread is stuck")]
    Stuck,
    /// The result is wrong.
    #[error("a result breaks the postcondition")]
    WrongResult,
    /// The linear resource cannot follow.
    #[error("an execution is not matched by the linear resource")]
    Unmatched,
}

/// Tests the claim in `mode`, on more programs for a greater `effort`.
pub fn check(mode: Mode, effort: usize) -> Tally {
    check_against(mode, effort, |model, interp, wp| model.sep(&model.affinely(interp), wp))
}

/// Tests the claim with another premise, which is made from `state_interp σ` and `wp e Φ`.
pub fn check_against(
    mode: Mode,
    effort: usize,
    premise: impl Fn(&Model, &Assertion, &Assertion) -> Assertion,
) -> Tally {
    let mut random = Random::new(0);
    let mut tally = Tally::default();
    for model in models() {
        for _ in 0..LANGUAGES * effort {
            let (language, _) = sample::language(&mut random, &model, 2, 2);
            // The claim is about languages whose values do not step.
            if language.steps.iter().any(|step| language.to_val[step.from.0].is_some()) {
                continue;
            }
            let post = [!random.one_in(4), random.one_in(2)];
            let wp = specification(&model, &language, mode, &post);
            for start in (0..EXPRESSIONS).flat_map(|e| [(e, 0), (e, 1)]) {
                let premise = premise(&model, &language.state_interp[start.1], &wp[start.0]);
                tally.record(
                    &model,
                    mode,
                    &Program { language: &language, start, post: &post },
                    &premise,
                );
            }
        }
    }
    tally
}

fn models() -> Vec<Model> {
    use catalogue::*;
    let with_state = |linear| Shape::new(DEPTH, linear).ghost(halves(), 1);
    let shapes = [
        with_state(clock()),
        with_state(fuel()),
        with_state(threads()).invariants(&[0], &[owned]),
        with_state(twins()),
        Shape::new(DEPTH, snapshot()).ghost(exclusive(), 1),
        Shape::new(DEPTH, threads()).ghost(threads(), 0),
    ];
    shapes.iter().map(built).collect()
}

/// `wp e Φ` of each expression, with the `Φ` of the claim.
pub fn specification(
    model: &Model,
    language: &Language,
    mode: Mode,
    post: &[bool],
) -> Vec<Assertion> {
    let end = if mode == Mode::Refine { model.stopped() } else { model.truth() };
    let post = post.iter().map(|&fact| model.sep(&model.fact(Indices::when(fact)), &end));
    model.wp(language, mode, model.top(), &post.collect::<Vec<_>>())
}

impl Tally {
    fn record(&mut self, model: &Model, mode: Mode, program: &Program, premise: &Assertion) {
        let initial = |world: &World| world.n == DEPTH && model.satisfied(model.top(), *world);
        let resources: BTreeSet<usize> =
            premise.worlds().filter(initial).map(|world| world.b).collect();
        let mut seen = None;
        for b in resources {
            let source = (mode == Mode::Refine).then_some((model.linear(), b));
            match program.explore(source, DEPTH - 2) {
                Ok(executions) => seen = Some(executions),
                Err(breach) => {
                    let start = program.start;
                    let steps = &program.language.steps;
                    self.breach
                        .get_or_insert_with(|| format!("{breach}, from {start:?} by {steps:?}"));
                }
            }
        }
        self.tried += 1;
        if let Some(Executions { longest, threads }) = seen {
            self.specified += 1;
            self.stepped += usize::from(longest > 0);
            self.forked += usize::from(threads > 1);
            self.unfinished += usize::from(longest == DEPTH - 2);
        }
    }
}

/// The threads, the state, and each way in which the linear resource can have followed so far.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Configuration {
    threads: Vec<usize>,
    state: usize,
    shares: BTreeSet<Vec<usize>>,
}

impl Program<'_> {
    /// Tests the conclusion of the claim on each execution of at most `length` steps. `source` is
    /// the linear resource that must follow, with its algebra.
    pub fn explore(
        &self,
        source: Option<(&Algebra, usize)>,
        length: usize,
    ) -> Result<Executions, Breach> {
        let threads = vec![self.start.0];
        let state = self.start.1;
        let shares = source.iter().map(|&(_, b)| vec![b]).collect();
        let mut reached = BTreeSet::from([Configuration { threads, state, shares }]);
        let linear = source.map(|(linear, _)| linear);
        let mut seen = Executions::default();
        for taken in 0..=length {
            let mut next = BTreeSet::new();
            for configuration in &reached {
                self.inspect(configuration, linear)?;
                seen = Executions {
                    longest: taken,
                    threads: seen.threads.max(configuration.threads.len()),
                };
                if taken < length {
                    next.extend(self.successors(configuration, linear, length - taken + 1));
                }
            }
            reached = next;
        }
        Ok(seen)
    }

    fn inspect(
        &self,
        configuration: &Configuration,
        linear: Option<&Algebra>,
    ) -> Result<(), Breach> {
        let Configuration { threads, state, shares } = configuration;
        let result = |e: usize| self.language.to_val[e];
        let stuck = |&e: &usize| {
            result(e).is_none() && self.language.steps_from(e, *state).next().is_none()
        };
        let matched = |linear: &Algebra| {
            let stopped = |b: usize| !linear.step[b].iter().any(|step| step.has(0));
            let fits = |(&e, &b): (&usize, &usize)| result(e).is_none() || stopped(b);
            shares.iter().any(|shares| threads.iter().zip(shares).all(fits))
        };
        if threads.iter().any(stuck) {
            Err(Breach::Stuck)
        } else if result(threads[0]).is_some_and(|v| !self.post[v]) {
            Err(Breach::WrongResult)
        } else if !linear.is_none_or(matched) {
            Err(Breach::Unmatched)
        } else {
            Ok(())
        }
    }

    /// What one step leads to, where the linear resource steps at the index `n`.
    fn successors(
        &self,
        from: &Configuration,
        linear: Option<&Algebra>,
        n: usize,
    ) -> Vec<Configuration> {
        let mut all = Vec::new();
        for (thread, &e) in from.threads.iter().enumerate() {
            for step in self.language.steps_from(e, from.state) {
                let mut threads = from.threads.clone();
                threads[thread] = step.to.0;
                threads.extend(step.forked);
                let options = linear.iter().flat_map(|linear| {
                    let forks = step.forked.is_some();
                    from.shares
                        .iter()
                        .flat_map(move |shares| follow(linear, n, shares, thread, forks))
                });
                all.push(Configuration { threads, state: step.to.1, shares: options.collect() });
            }
        }
        all
    }
}

/// The valid lists that `shares` gives by a step of `thread`, which `forks` off a share or not.
fn follow(
    linear: &Algebra,
    n: usize,
    shares: &[usize],
    thread: usize,
    forks: bool,
) -> Vec<Vec<usize>> {
    let mut all = Vec::new();
    // Without a fork, only the unit is given away.
    let givable = if forks { linear.size() } else { 1 };
    for kept in 0..linear.size() {
        for given in 0..givable {
            let mut next = shares.to_vec();
            next[thread] = kept;
            if forks {
                next.push(given);
            }
            let total = next.iter().fold(0, |total, &share| linear.op[total][share]);
            if linear.step[shares[thread]][linear.op[kept][given]].and(linear.valid[total]).has(n) {
                all.push(next);
            }
        }
    }
    all
}
