//! Runs a program under a fair scheduler.
//!
//! The threads take turns in a fixed order. The length of a turn is pseudo-random, since equal
//! turns can keep a thread from ever seeing a lock free. Each run of a program is the same.

use std::collections::VecDeque;

use irisrs_kernel::Term;

use super::replay::is_kept;
use super::threads::{Effect, NO_FRAMES, Threads};
use super::{Limit, Machine, Move};
use crate::Random;
use crate::evaluator::{Error, Evaluator, Result, Value};

/// The usual length of a turn. None is longer than the square of this.
const TURN: usize = 8;

/// The work that a run may take for each step of its limit, and in any case.
const WORK_PER_STEP: u64 = 100;
const LEAST_WORK: u64 = 100_000_000;

/// The 32-bit words that values may take, and how many must be new before any are freed.
const ROOM: usize = 120_000_000;
const YOUNG: usize = 1_000_000;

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
    ev: Evaluator,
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
    if steps > 0 {
        runner.finish(steps).map(drop).or_else(|error| Limit::of(error).map(drop))?;
    }
    Ok(runner.moves.unwrap_or_default())
}

impl Runner {
    fn new(machine: &Machine, program: Term, max_steps: usize) -> Result<Runner> {
        let fuel = (max_steps as u64).saturating_mul(WORK_PER_STEP).max(LEAST_WORK);
        let mut ev = Evaluator::new(fuel, ROOM);
        let mut threads = Threads::new(&mut ev, *machine)?;
        let (main, cells) = threads.start(&mut ev, program)?;
        let queue = VecDeque::from([(0, main)]);
        Ok(Runner { ev, threads, queue, cells, value: None, steps: 0, moves: None })
    }

    fn finish(&mut self, max_steps: usize) -> Result<Ending> {
        let (mut random, mut effects, machine) = (Random::new(0), Vec::new(), self.threads.machine);
        let (mut born, mut full) = (1, YOUNG);
        while let Some(&(place, thread)) = self.queue.front() {
            if let Some(value) = self.threads.result(&mut self.ev, thread)? {
                if place == 0 {
                    self.value = Some(self.ev.reify(value, machine.values())?);
                }
                self.queue.pop_front();
                continue;
            }
            self.threads.steps(&mut self.ev, thread, &self.cells, &mut effects)?;
            if effects.is_empty() {
                let redex = self.ev.reify(self.ev.heap.pair(thread).0, machine.expressions())?;
                return Ok(Ending::Stuck { thread: place, redex });
            } else if self.steps == max_steps {
                return Ok(self.unfinished(Limit::Length));
            }
            let choice = random.below(effects.len());
            let effect = &effects[choice];
            if self.moves.is_some() && is_kept(self.steps, max_steps) {
                self.record(effect, choice, born)?;
                if self.steps + 1 == max_steps {
                    return Ok(self.unfinished(Limit::Length));
                }
            }
            effect.write_to(&mut self.cells);
            self.queue[0].1 = effect.thread;
            if let Some(forked) = effect.forked {
                self.queue.push_back((born, forked));
                born += 1;
            }
            self.steps += 1;
            if self.steps.is_multiple_of(TURN * TURN) || random.one_in(TURN) {
                self.queue.rotate_left(1);
            }
            if self.ev.heap.size() > full {
                self.collect();
                full = 2 * (self.ev.heap.size() + self.cells.len() + self.queue.len()) + YOUNG;
            }
            if self.cells.len() + 4 * self.queue.len() > ROOM {
                return Err(Error::Memory.into());
            }
        }
        Ok(Ending::Value(self.value.expect("the main thread has left the queue")))
    }

    /// Records the step that the first thread is about to take. `born` threads have been started.
    fn record(&mut self, effect: &Effect, choice: usize, born: usize) -> Result<()> {
        let (ev, threads, (place, thread)) = (&mut self.ev, &mut self.threads, self.queue[0]);
        let (redex, mut alone) = (ev.heap.pair(thread).0, Vec::new());
        let bare = threads.settle(ev, redex, NO_FRAMES)?;
        threads.steps(ev, bare, &self.cells, &mut alone)?;
        let (mut result, mut frames) = ev.heap.pair(alone[choice].thread);
        while frames != NO_FRAMES {
            (result, frames) = threads.leave_frame(ev, result, frames)?;
        }
        let (ty, last) = (threads.machine.expressions(), ev.heap.pair(effect.thread).0);
        let step = Move {
            number: self.steps,
            thread: place,
            redex: ev.reify(redex, ty)?,
            result: ev.reify(result, ty)?,
            pure: threads.pure_step(ev, thread)?.is_some(),
            forked: effect.forked.map(|_| born),
            ends_with: threads
                .result(ev, effect.thread)?
                .map(|_| ev.reify(last, ty))
                .transpose()?,
        };
        self.moves.get_or_insert_default().push(step);
        Ok(())
    }

    fn collect(&mut self) {
        let threads = self.queue.iter_mut().map(|(_, thread)| thread);
        self.ev.collect(threads.chain(&mut self.cells).collect());
        self.threads.forget();
    }

    fn unfinished(&self, limit: Limit) -> Ending {
        let mut running: Vec<usize> = self.queue.iter().map(|&(place, _)| place).collect();
        running.sort_unstable();
        Ending::Unfinished { limit, running, value: self.value }
    }
}
