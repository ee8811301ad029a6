//! Decides the three conditions of `refines`.
//!
//! Both programs are explored in rounds of growing size, the source only while the target has a
//! behaviour that it has not matched. So a failure can be found in an infinite target, and an
//! infinite source can be matched.

use irisrs_kernel::Term;

use super::cycles::{Lasso, fair_loop};
use super::graph::{Graph, Limits, Node, OnStuck};
use super::limit::Limit;
use super::machine::Comparison;
use super::replay::Replay;
use super::schedule::Schedule;
use crate::evaluator::{Error, Evaluator, Result, Value};

/// For each state that the limit allows, an exploration may take this much work and this many
/// 32-bit words of memory.
const WORK_PER_STATE: u64 = 600;
const WORDS_PER_STATE: usize = 160;

/// The limit on the length of an execution is the limit on states divided by this.
const STATES_PER_STEP: usize = 4;

/// The limits on work, memory and length are never less than those for this many states.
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

/// A result of the target that no result of the source has matched yet.
struct Unmatched {
    value: Value,
    /// A state in which the target ends with it.
    node: Node,
    /// How many of the source's results it has been compared with.
    tried: usize,
}

struct Explorer {
    evaluator: Evaluator,
    looks_like: Value,
    target: Graph,
    source: Graph,
    unmatched: Vec<Unmatched>,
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
    let fuel = scale as u64 * WORK_PER_STATE;
    let room = scale.saturating_mul(WORDS_PER_STATE);
    let limits = Limits { states: max_states, length: scale / STATES_PER_STEP };
    let mut evaluator = Evaluator::new(fuel, room);
    let target_holder = comparison.target.holder()?;
    let source_holder = comparison.source.holder()?;
    for (constructor, field) in target_holder.into_iter().chain(source_holder) {
        let tag = evaluator.constructor(constructor)?;
        evaluator.heap.add_holder(tag, field);
    }
    let mut explorer = Explorer {
        looks_like: evaluator.evaluate(comparison.looks_like)?,
        target: Graph::new(
            &mut evaluator,
            comparison.target,
            target,
            target_holder.is_some(),
            limits,
        )?,
        source: Graph::new(
            &mut evaluator,
            comparison.source,
            source,
            source_holder.is_some(),
            limits,
        )?,
        evaluator,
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
    /// Explores until there is a verdict. The replay of a failure gets `fuel` of its own, and
    /// `room` more words of memory.
    fn decide(&mut self, fuel: u64, room: usize) -> Result<Verdict> {
        let mut round = FIRST_ROUND;
        loop {
            self.explore_target(round)?;
            if self.target.stuck.is_none() {
                self.explore_source(round)?;
            }
            let needs_source = self.has_unmatched_behaviour();
            if self.target.stuck.is_some() || (needs_source && self.source.is_complete()) {
                self.evaluator.renew(fuel, room);
                return Ok(Verdict::Fails(Box::new(self.failure()?)));
            }
            let goes_on = self.target.can_grow() || (needs_source && self.source.can_grow());
            if !goes_on {
                return Ok(
                    match (self.target.stopped, self.source.stopped.filter(|_| needs_source)) {
                        (Some(limit), _) => Verdict::Undecided(Side::Target, limit),
                        (None, Some(limit)) => Verdict::Undecided(Side::Source, limit),
                        (None, None) => Verdict::Holds {
                            results: self.target.results.len(),
                            excused: !self.unmatched.is_empty(),
                            diverges: self.divergence.is_some(),
                        },
                    },
                );
            }
            round = round.saturating_mul(GROWTH);
        }
    }

    fn explore_target(&mut self, round: usize) -> Result<()> {
        if self.target.can_grow() {
            self.target.grow(&mut self.evaluator, round, OnStuck::Stop)?;
            if self.divergence.is_none() {
                self.divergence = fair_loop(&self.target);
            }
        }
        let new = &self.target.results[self.seen..];
        self.unmatched.extend(new.iter().map(|&(value, node)| Unmatched { value, node, tried: 0 }));
        self.seen = self.target.results.len();
        Ok(())
    }

    fn explore_source(&mut self, round: usize) -> Result<()> {
        self.match_results()?;
        if self.has_unmatched_behaviour() && self.source.can_grow() {
            self.source.grow(&mut self.evaluator, round, OnStuck::Continue)?;
            self.source_diverges = self.source_diverges || fair_loop(&self.source).is_some();
            self.match_results()?;
        }
        Ok(())
    }

    fn match_results(&mut self) -> Result<()> {
        for Unmatched { value, node, tried } in std::mem::take(&mut self.unmatched) {
            if !self.is_allowed(value, tried)? {
                self.unmatched.push(Unmatched { value, node, tried: self.source.results.len() });
            }
        }
        Ok(())
    }

    /// Whether `value` looks like a result of the source, other than the first `tried`.
    fn is_allowed(&mut self, value: Value, tried: usize) -> Result<bool> {
        for &(other, _) in &self.source.results[tried..] {
            if self.evaluator.apply(self.looks_like, &[value, other])? == Value::TRUE {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A state in which the target has a result that the source neither has nor excuses.
    fn wrong_result(&self) -> Option<Node> {
        if self.source.stuck.is_some() {
            return None;
        }
        self.unmatched.first().map(|result| result.node)
    }

    /// Whether the target has a behaviour that the source is not known to allow.
    fn has_unmatched_behaviour(&self) -> bool {
        self.wrong_result().is_some() || (self.divergence.is_some() && !self.source_diverges)
    }

    /// Replays the failure of the first condition that is known to fail.
    fn failure(&mut self) -> Result<Failure> {
        if let Some((node, position)) = self.target.stuck {
            let (mut replay, schedule) = Replay::stem(&mut self.evaluator, &mut self.target, node)?;
            let (thread, redex) = replay.stuck(position)?;
            return Ok(Failure { schedule, fault: Fault::Stuck { thread, redex } });
        }
        if let Some(node) = self.wrong_result() {
            let (mut replay, schedule) = Replay::stem(&mut self.evaluator, &mut self.target, node)?;
            let value = replay.result()?;
            if self.is_allowed(value, 0)? {
                return Err(Error::NotSymmetric.into());
            }
            let value = self.evaluator.reify(value, self.target.threads.machine.values())?;
            let results = &self.source.results;
            let ty = self.source.threads.machine.values();
            let allowed =
                results.iter().take(LISTED).map(|result| self.evaluator.reify(result.0, ty));
            let allowed = allowed.collect::<Result<_>>()?;
            return Ok(Failure { schedule, fault: Fault::Result { value, allowed } });
        }
        let lasso = self.divergence.as_ref().expect("no other condition is left to fail");
        let (mut replay, schedule) =
            Replay::stem(&mut self.evaluator, &mut self.target, lasso.entry)?;
        Ok(Failure { schedule, fault: Fault::Divergence(replay.fair_loop(&lasso.edges)?) })
    }
}
