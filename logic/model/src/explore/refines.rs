//! Decides the three conditions of `refines`.
//!
//! Both programs are explored in rounds of growing size, the source only while the target has a
//! behaviour that it has not matched. So a failure can be found in an infinite target, and an
//! infinite source can be matched.

use irisrs_kernel::Term;

use super::Comparison;
use super::cycles::{Lasso, fair_loop};
use super::graph::{Graph, Limits, Node};
use super::replay::{Replay, Schedule};
use crate::evaluator::{Error, Evaluator, Result, Value};

/// The work and the 32-bit words that an exploration may take for each state of its limit.
const WORK_PER_STATE: u64 = 600;
const WORDS_PER_STATE: usize = 160;

/// An execution may have one step for this many states of the limit.
const STATES_PER_STEP: usize = 4;

/// A limit on states below this gives as much work, memory and length as this does.
const SMALL_LIMIT: usize = 100_000;

/// The limit on states that is as good as none: states are numbered with 32 bits.
const LARGEST_LIMIT: usize = 1 << 30;

/// The states of the first round, and how many times more each later round has.
const FIRST_ROUND: usize = 64;
const GROWTH: usize = 4;

/// How many of the source's results a failure lists.
const LISTED: usize = 100;

/// What an exploration has found, and how far it went.
#[derive(Clone, Debug)]
pub struct Exploration {
    /// Whether the target refines the source.
    pub verdict: Verdict,
    /// How much of the target was explored.
    pub target: Extent,
    /// How much of the source was explored.
    pub source: Extent,
}

/// Whether a target refines a source.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// All three conditions hold.
    Holds {
        /// How many results the target has.
        results: usize,
        /// Whether some result is excused only because the source can get stuck.
        excused: bool,
        /// Whether the target, and so the source, can diverge fairly.
        diverges: bool,
    },
    /// One does not.
    Fails(Box<Failure>),
    /// One of the programs is too large.
    Undecided(Side, Limit),
}

/// An execution of the target that breaks a condition. It has been replayed.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The steps from the program to the fault.
    pub schedule: Schedule,
    /// What is wrong after them.
    pub fault: Fault,
}

/// The condition that fails.
#[derive(Clone, Debug)]
pub enum Fault {
    /// The first: a thread is stuck.
    Stuck {
        /// Its place in the pool.
        thread: usize,
        /// The part of it that cannot step.
        redex: Term,
    },
    /// The second: all threads have ended, and no result of the source looks like this one.
    Result {
        /// The result of the main thread.
        value: Term,
        /// The first results of the source.
        allowed: Vec<Term>,
    },
    /// The third: this loop can be repeated for ever, fairly, but the source has no such loop.
    Divergence(Schedule),
}

/// How much of a program was explored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    /// The states whose steps were all followed.
    pub states: usize,
    /// Whether it has no others.
    pub complete: bool,
}

/// One of the two programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The one that is to refine the other.
    Target,
    /// The other.
    Source,
}

/// What has stopped an exploration or a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The number of states.
    States,
    /// The number of steps in one execution.
    Length,
    /// The work that the steps take.
    Work,
    /// The memory that the states take, or their depth.
    Memory,
}

impl Limit {
    /// The limit that `error` says is reached. Any other error is passed on.
    pub(super) fn of(error: Box<Error>) -> Result<Limit> {
        match *error {
            Error::Work => Ok(Limit::Work),
            Error::Memory | Error::Kernel(irisrs_kernel::Error::TooDeep) => Ok(Limit::Memory),
            _ => Err(error),
        }
    }
}

struct Explorer {
    ev: Evaluator,
    looks_like: Value,
    target: Graph,
    source: Graph,
    /// The target's results that are not matched, each with how many of the source's were tried.
    unmatched: Vec<(Value, Node, usize)>,
    /// How many of the target's results have been looked at.
    seen: usize,
    divergence: Option<Lasso>,
    source_diverges: bool,
}

/// Decides whether `target` refines `source`, on at most `max_states` states of each.
pub fn refines(
    comparison: &Comparison,
    target: Term,
    source: Term,
    max_states: usize,
) -> Result<Exploration> {
    let max_states = max_states.min(LARGEST_LIMIT);
    let scale = max_states.max(SMALL_LIMIT);
    let (fuel, room) = (scale as u64 * WORK_PER_STATE, scale.saturating_mul(WORDS_PER_STATE));
    let limits = Limits { states: max_states, length: scale / STATES_PER_STEP };
    let mut ev = Evaluator::new(fuel, room);
    let (of_target, of_source) = (comparison.target.holder()?, comparison.source.holder()?);
    for (constructor, field) in of_target.into_iter().chain(of_source) {
        let tag = ev.constructor(constructor)?;
        ev.heap.add_holder(tag, field);
    }
    let mut explorer = Explorer {
        looks_like: ev.evaluate(comparison.looks_like)?,
        target: Graph::new(&mut ev, comparison.target, target, of_target.is_some(), limits)?,
        source: Graph::new(&mut ev, comparison.source, source, of_source.is_some(), limits)?,
        ev,
        unmatched: Vec::new(),
        seen: 0,
        divergence: None,
        source_diverges: false,
    };
    let verdict = match explorer.decide(fuel, room / 4) {
        Ok(verdict) => verdict,
        Err(error) => Verdict::Undecided(Side::Target, Limit::of(error)?),
    };
    let extent = |graph: &Graph| Extent { states: graph.expanded(), complete: graph.is_complete() };
    Ok(Exploration { verdict, target: extent(&explorer.target), source: extent(&explorer.source) })
}

impl Explorer {
    /// A replay gets `fuel` anew, and `room` more.
    fn decide(&mut self, fuel: u64, room: usize) -> Result<Verdict> {
        let mut round = FIRST_ROUND;
        loop {
            self.explore_target(round)?;
            if self.target.stuck.is_none() {
                self.explore_source(round)?;
            }
            let is_open = self.is_open();
            if self.target.stuck.is_some() || (is_open && self.source.is_complete()) {
                self.ev.renew(fuel, room);
                return Ok(Verdict::Fails(Box::new(self.failure()?)));
            }
            let goes_on = self.target.can_grow() || (is_open && self.source.can_grow());
            if !goes_on {
                return Ok(match (self.target.stopped, self.source.stopped.filter(|_| is_open)) {
                    (Some(limit), _) => Verdict::Undecided(Side::Target, limit),
                    (None, Some(limit)) => Verdict::Undecided(Side::Source, limit),
                    (None, None) => Verdict::Holds {
                        results: self.target.results.len(),
                        excused: !self.unmatched.is_empty(),
                        diverges: self.divergence.is_some(),
                    },
                });
            }
            round = round.saturating_mul(GROWTH);
        }
    }

    fn explore_target(&mut self, round: usize) -> Result<()> {
        if self.target.can_grow() {
            self.target.grow(&mut self.ev, round, true)?;
            if self.divergence.is_none() {
                self.divergence = fair_loop(&self.target);
            }
        }
        let new = &self.target.results[self.seen..];
        self.unmatched.extend(new.iter().map(|&(value, node)| (value, node, 0)));
        self.seen = self.target.results.len();
        Ok(())
    }

    fn explore_source(&mut self, round: usize) -> Result<()> {
        self.match_results()?;
        if self.is_open() && self.source.can_grow() {
            self.source.grow(&mut self.ev, round, false)?;
            self.source_diverges = self.source_diverges || fair_loop(&self.source).is_some();
            self.match_results()?;
        }
        Ok(())
    }

    fn match_results(&mut self) -> Result<()> {
        for (value, node, tried) in std::mem::take(&mut self.unmatched) {
            if !self.is_allowed(value, tried)? {
                self.unmatched.push((value, node, self.source.results.len()));
            }
        }
        Ok(())
    }

    /// Whether `value` looks like a result of the source, other than the first `tried`.
    fn is_allowed(&mut self, value: Value, tried: usize) -> Result<bool> {
        for &(other, _) in &self.source.results[tried..] {
            if self.ev.apply(self.looks_like, &[value, other])? == Value::TRUE {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A state in which the target has a result that the source neither has nor excuses.
    fn wrong_result(&self) -> Option<Node> {
        self.unmatched.first().filter(|_| self.source.stuck.is_none()).map(|&(_, node, _)| node)
    }

    /// Whether the target has a behaviour that the source is not known to allow.
    fn is_open(&self) -> bool {
        self.wrong_result().is_some() || (self.divergence.is_some() && !self.source_diverges)
    }

    /// Replays the failure of the first condition that is known to fail.
    fn failure(&mut self) -> Result<Failure> {
        if let Some((node, position)) = self.target.stuck {
            let (mut replay, schedule) = Replay::stem(&mut self.ev, &mut self.target, node)?;
            let (thread, redex) = replay.stuck(position)?;
            return Ok(Failure { schedule, fault: Fault::Stuck { thread, redex } });
        }
        if let Some(node) = self.wrong_result() {
            let (mut replay, schedule) = Replay::stem(&mut self.ev, &mut self.target, node)?;
            let value = replay.result()?;
            if self.is_allowed(value, 0)? {
                return Err(Error::NotSymmetric.into());
            }
            let value = self.ev.reify(value, self.target.threads.machine.values())?;
            let (results, ty) = (&self.source.results, self.source.threads.machine.values());
            let allowed = results.iter().take(LISTED).map(|result| self.ev.reify(result.0, ty));
            let allowed = allowed.collect::<Result<_>>()?;
            return Ok(Failure { schedule, fault: Fault::Result { value, allowed } });
        }
        let lasso = self.divergence.as_ref().expect("no other condition is left to fail");
        let (mut replay, schedule) = Replay::stem(&mut self.ev, &mut self.target, lasso.entry)?;
        Ok(Failure { schedule, fault: Fault::Divergence(replay.fair_loop(&lasso.edges)?) })
    }
}
