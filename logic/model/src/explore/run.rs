//! Runs a program under a fair scheduler.
//!
//! The threads take turns in a fixed order. The length of a turn is pseudo-random, since equal
//! turns can keep a thread from ever seeing a lock free. Each run of a program is the same.

use std::collections::VecDeque;

use irisrs_kernel::Term;

use super::limit::Limit;
use super::machine::Machine;
use super::schedule::{Move, is_kept};
use super::threads::{Effect, NO_FRAMES, Threads};
use crate::Random;
use crate::evaluator::{Error, Evaluator, Result, Value};

/// The usual length of a turn. None is longer than the square of this.
const TURN: usize = 8;

/// The work that a run may take for each step of its limit, and in any case.
const WORK_PER_STEP: u64 = 100;
const LEAST_WORK: u64 = 100_000_000;

/// The 32-bit words that values may take, and how many must be new before any are freed.
const ROOM: usize = 120_000_000;
const COLLECT_AFTER: usize = 1_000_000;

/// How a run has gone.
#[derive(Clone, Debug)]
pub struct Run {
    /// Why it has stopped.
    pub ending: Ending,
    /// How many steps it has taken.
    pub steps: usize,
}

/// Why a run has stopped.
#[derive(Clone, Debug)]
pub enum Ending {
    /// All threads have ended, the main one with this value.
    Value(Term),
    /// A thread cannot step.
    Stuck {
        /// Its place in the pool. The main thread is 0.
        thread: usize,
        /// The part of it that cannot step.
        redex: Term,
    },
    /// A limit is reached.
    Unfinished {
        /// Which one.
        limit: Limit,
        /// The places of the threads that have not ended.
        running: Vec<usize>,
        /// The value of the main thread, if that has ended.
        value: Option<Term>,
    },
}

struct Runner {
    evaluator: Evaluator,
    threads: Threads,
    /// The threads that have not ended, each with its place. The first has the turn.
    queue: VecDeque<(usize, Value)>,
    cells: Vec<Value>,
    value: Option<Term>,
    steps: usize,
    /// The steps that are recorded, if any are.
    moves: Option<Vec<Move>>,
}

/// Runs `program` until all its threads have ended, for at most `max_steps` steps.
pub fn run(machine: &Machine, program: Term, max_steps: usize) -> Result<Run> {
    let mut runner = Runner::new(machine, program, max_steps)?;
    let ending = match runner.finish(max_steps) {
        Ok(ending) => ending,
        Err(error) => runner.unfinished(Limit::of(error)?),
    };
    Ok(Run { ending, steps: runner.steps })
}

/// The first and the last few hundred steps of the run of `program`, which has `steps` steps.
pub fn trace(machine: &Machine, program: Term, steps: usize) -> Result<Vec<Move>> {
    // The run has taken these steps within its limit on work.
    let mut runner = Runner::new(machine, program, usize::MAX)?;
    runner.moves = Some(Vec::new());
    if steps > 0
        && let Err(error) = runner.finish(steps)
    {
        // A limit only cuts the trace short. Any other error is passed on.
        Limit::of(error)?;
    }
    Ok(runner.moves.unwrap_or_default())
}

impl Runner {
    fn new(machine: &Machine, program: Term, max_steps: usize) -> Result<Runner> {
        let fuel = (max_steps as u64).saturating_mul(WORK_PER_STEP).max(LEAST_WORK);
        let mut evaluator = Evaluator::new(fuel, ROOM);
        let mut threads = Threads::new(&mut evaluator, *machine)?;
        let (main, cells) = threads.start(&mut evaluator, program)?;
        let queue = VecDeque::from([(0, main)]);
        Ok(Runner { evaluator, threads, queue, cells, value: None, steps: 0, moves: None })
    }

    fn finish(&mut self, max_steps: usize) -> Result<Ending> {
        let mut random = Random::new(0);
        let mut effects = Vec::new();
        let machine = self.threads.machine;
        let mut started = 1;
        let mut collect_at = COLLECT_AFTER;
        while let Some(&(place, thread)) = self.queue.front() {
            if let Some(value) = self.threads.result(&mut self.evaluator, thread)? {
                if place == 0 {
                    self.value = Some(self.evaluator.reify(value, machine.values())?);
                }
                self.queue.pop_front();
                continue;
            }
            self.threads.steps(&mut self.evaluator, thread, &self.cells, &mut effects)?;
            if effects.is_empty() {
                let redex = self
                    .evaluator
                    .reify(self.evaluator.heap.pair(thread).0, machine.expressions())?;
                return Ok(Ending::Stuck { thread: place, redex });
            } else if self.steps == max_steps {
                return Ok(self.unfinished(Limit::Length));
            }
            let choice = random.below(effects.len());
            let effect = &effects[choice];
            if self.moves.is_some() && is_kept(self.steps, max_steps) {
                self.record(effect, choice, started)?;
                if self.steps + 1 == max_steps {
                    return Ok(self.unfinished(Limit::Length));
                }
            }
            effect.write_to(&mut self.cells);
            self.queue[0].1 = effect.thread;
            if let Some(forked) = effect.forked {
                self.queue.push_back((started, forked));
                started += 1;
            }
            self.steps += 1;
            if self.steps.is_multiple_of(TURN * TURN) || random.one_in(TURN) {
                self.queue.rotate_left(1);
            }
            if self.evaluator.heap.size() > collect_at {
                self.collect();
                collect_at = 2 * (self.evaluator.heap.size() + self.cells.len() + self.queue.len())
                    + COLLECT_AFTER;
            }
            if self.cells.len() + 4 * self.queue.len() > ROOM {
                return Err(Error::Memory.into());
            }
        }
        Ok(Ending::Value(self.value.expect("the main thread has left the queue")))
    }

    /// Records the step that the first thread is about to take. There have been `started` threads
    /// so far.
    fn record(&mut self, effect: &Effect, choice: usize, started: usize) -> Result<()> {
        let evaluator = &mut self.evaluator;
        let threads = &mut self.threads;
        let (place, thread) = self.queue[0];
        // To see what the redex alone becomes, take the same step without the frames around it.
        let redex = evaluator.heap.pair(thread).0;
        let mut alone = Vec::new();
        let bare = threads.settle(evaluator, redex, NO_FRAMES)?;
        threads.steps(evaluator, bare, &self.cells, &mut alone)?;
        let (mut result, mut frames) = evaluator.heap.pair(alone[choice].thread);
        while frames != NO_FRAMES {
            (result, frames) = threads.leave_frame(evaluator, result, frames)?;
        }
        let ty = threads.machine.expressions();
        let last = evaluator.heap.pair(effect.thread).0;
        let ends = threads.result(evaluator, effect.thread)?.is_some();
        let step = Move {
            number: self.steps,
            thread: place,
            redex: evaluator.reify(redex, ty)?,
            result: evaluator.reify(result, ty)?,
            pure: threads.pure_step(evaluator, thread)?.is_some(),
            forked: effect.forked.map(|_| started),
            ends_with: if ends { Some(evaluator.reify(last, ty)?) } else { None },
        };
        self.moves.get_or_insert_default().push(step);
        Ok(())
    }

    fn collect(&mut self) {
        let threads = self.queue.iter_mut().map(|(_, thread)| thread);
        self.evaluator.collect(threads.chain(&mut self.cells).collect());
        self.threads.forget();
    }

    fn unfinished(&self, limit: Limit) -> Ending {
        let mut running: Vec<usize> = self.queue.iter().map(|&(place, _)| place).collect();
        running.sort_unstable();
        Ending::Unfinished { limit, running, value: self.value }
    }
}
