//! Replays a path of the graph one step at a time, by `machine_step`, with nothing renamed, dropped
//! or merged, and records it as a schedule. What the path was found to show is checked again.

use irisrs_kernel::Term;

use super::graph::{Graph, Node};
use super::symmetry::State;
use super::threads::NO_FRAMES;
use crate::evaluator::{Error, Evaluator, Result, Value};

/// How many steps are kept at each end of a long schedule.
const KEPT: usize = 250;

/// Whether a schedule of `length` steps keeps the step with this number.
pub(super) fn is_kept(number: usize, length: usize) -> bool {
    number < KEPT || length - number <= KEPT
}

/// How many of a thread's frames are put back around its redex.
const FRAMES: usize = 64;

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

/// An execution in progress.
pub(super) struct Replay<'a> {
    ev: &'a mut Evaluator,
    graph: &'a mut Graph,
    step: Value,
    pool: Vec<Value>,
    /// The list of the cells.
    cells: Value,
    /// The state of the graph that it has come to, and the place in the pool of each thread there.
    node: Node,
    places: Vec<usize>,
}

fn ensure(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::NotSymmetric.into()) }
}

impl<'a> Replay<'a> {
    /// Replays the way from the program to the state `to`.
    pub fn stem(ev: &'a mut Evaluator, graph: &'a mut Graph, to: Node) -> Result<(Self, Schedule)> {
        let machine = graph.threads.machine;
        let (step, cells) = (ev.evaluate(machine.step)?, ev.evaluate(machine.globals)?);
        let (pool, first, path) = (graph.start.0.threads.clone(), graph.start.1, graph.path_to(to));
        let mut replay = Replay { ev, graph, step, pool, cells, node: 0, places: vec![0] };
        let mut moves = vec![(0, 0); first as usize];
        replay.plan(&path, &mut moves)?;
        let schedule = replay.follow(&moves, &mut Vec::new())?;
        Ok((replay, schedule))
    }

    /// The place in the pool and the redex of the thread at `position`, which must be stuck.
    pub fn stuck(&mut self, position: usize) -> Result<(usize, Term)> {
        let place = self.places[position];
        ensure(!self.has_ended(place)? && !self.is_enabled(place)?)?;
        Ok((place, self.expression(self.ev.heap.pair(self.pool[place]).0)?))
    }

    /// The result of the main thread, where all threads must have ended.
    pub fn result(&mut self) -> Result<Value> {
        for place in 0..self.pool.len() {
            ensure(self.has_ended(place)?)?;
        }
        Ok(self.graph.threads.result(self.ev, self.pool[0])?.ok_or(Error::NotSymmetric)?)
    }

    /// Replays a loop, which must be fair and come back to its start up to renaming.
    pub fn fair_loop(&mut self, path: &[usize]) -> Result<Schedule> {
        let (before, places, mut moves) = (self.normal_form()?, self.places.clone(), Vec::new());
        self.plan(path, &mut moves)?;
        let staying = places.iter().zip(&self.places).take_while(|(old, new)| old == new);
        let mut waiting: Vec<usize> = staying.map(|(&place, _)| place).collect();
        waiting.retain(|&place| moves.iter().all(|&(mover, _)| mover != place));
        let schedule = self.follow(&moves, &mut waiting)?;
        ensure(!moves.is_empty() && waiting.is_empty() && self.normal_form()? == before)?;
        Ok(schedule)
    }

    fn normal_form(&mut self) -> Result<State> {
        let mut state =
            State { threads: Vec::new(), cells: self.ev.elements(self.cells).collect() };
        for place in 0..self.pool.len() {
            if place == 0 || !self.has_ended(place)? {
                state.threads.push(self.pool[place]);
            }
        }
        self.graph.symmetry.normalise(self.ev, &mut state)?;
        Ok(state)
    }

    /// Adds the single steps of `path` to `moves`: the place of each mover, and its choice.
    fn plan(&mut self, path: &[usize], moves: &mut Vec<(usize, usize)>) -> Result<()> {
        let mut born = self.pool.len();
        for &number in path {
            let edge = self.graph.edges[number];
            let glides = self.graph.glides(self.ev, self.node, edge)?;
            let place = self.places[edge.mover as usize];
            moves.push((place, usize::from(edge.choice)));
            moves.extend((0..glides.own).map(|_| (place, 0)));
            if edge.leaves {
                self.places.remove(edge.mover as usize);
            }
            if let Some(steps) = glides.forked {
                moves.extend((0..steps).map(|_| (born, 0)));
                self.places.push(born);
                self.places.truncate(self.graph.thread_count(edge.to));
                born += 1;
            }
            self.node = edge.to;
        }
        Ok(())
    }

    /// Takes `moves`, and removes from `waiting` each thread that is disabled on the way.
    fn follow(&mut self, moves: &[(usize, usize)], waiting: &mut Vec<usize>) -> Result<Schedule> {
        let (start, length) = (self.configuration()?, moves.len());
        let mut schedule = Schedule { start, length, steps: Vec::new() };
        for (number, &(place, choice)) in moves.iter().enumerate() {
            for other in std::mem::take(waiting) {
                waiting.extend(self.is_enabled(other)?.then_some(other));
            }
            let thread = *self.pool.get(place).ok_or(Error::NotSymmetric)?;
            let (cells, born) = (self.cells, self.pool.len());
            let (expression, frames) = self.unwound(thread)?;
            let [next, new_cells, forked] = self.outcome(expression, cells, choice)?;
            self.pool[place] = self.graph.threads.settle(self.ev, next, frames)?;
            self.cells = new_cells;
            if let &[forked] = self.ev.heap.fields(forked) {
                self.pool.push(self.graph.threads.settle(self.ev, forked, NO_FRAMES)?);
            }
            if is_kept(number, length) {
                let redex = self.ev.heap.pair(thread).0;
                let [result, ..] = self.outcome(redex, cells, choice)?;
                let old = self.ev.elements(cells).map(Some).chain([None]);
                let written = self.ev.elements(new_cells).zip(old).position(|(a, b)| Some(a) != b);
                schedule.steps.push(Step {
                    number,
                    thread: place,
                    redex: self.expression(redex)?,
                    result: self.expression(result)?,
                    pure: self.graph.threads.pure_step(self.ev, thread)?.is_some(),
                    written,
                    forked: (self.pool.len() > born).then_some(born),
                    after: self.configuration()?,
                });
            }
        }
        Ok(schedule)
    }

    /// The expression that `thread` is, and the frames of a very deep one that are left around it.
    fn unwound(&mut self, thread: Value) -> Result<(Value, Value)> {
        let (mut inner, mut frames) = self.ev.heap.pair(thread);
        for _ in 0..FRAMES {
            if frames != NO_FRAMES {
                (inner, frames) = self.graph.threads.leave_frame(self.ev, inner, frames)?;
            }
        }
        Ok((inner, frames))
    }

    /// The list of the steps of `expression`.
    fn steps(&mut self, expression: Value, cells: Value) -> Result<Value> {
        self.ev.apply(self.step, &[Value::count(FRAMES), expression, cells])
    }

    /// The next expression, the next cells, and the option of a forked thread.
    fn outcome(&mut self, expression: Value, cells: Value, choice: usize) -> Result<[Value; 3]> {
        let steps = self.steps(expression, cells)?;
        let step = self.ev.elements(steps).nth(choice).ok_or(Error::NotSymmetric)?;
        let (both, forked) = self.ev.heap.pair(step);
        let (next, cells) = self.ev.heap.pair(both);
        Ok([next, cells, forked])
    }

    fn is_enabled(&mut self, place: usize) -> Result<bool> {
        let (expression, _) = self.unwound(self.pool[place])?;
        let steps = self.steps(expression, self.cells)?;
        Ok(self.ev.elements(steps).next().is_some())
    }

    fn has_ended(&mut self, place: usize) -> Result<bool> {
        Ok(self.graph.threads.result(self.ev, self.pool[place])?.is_some())
    }

    fn expression(&mut self, value: Value) -> Result<Term> {
        self.ev.reify(value, self.graph.threads.machine.expressions())
    }

    fn configuration(&mut self) -> Result<Configuration> {
        let mut threads = Vec::new();
        for place in 0..self.pool.len() {
            let (inner, frames) = self.unwound(self.pool[place])?;
            let (expression, ended) = (self.expression(inner)?, self.has_ended(place)?);
            threads.push(ThreadView { expression, abridged: frames != NO_FRAMES, ended });
        }
        let (cells, ty) = (self.ev.elements(self.cells), self.graph.threads.machine.cells());
        let cells = cells.collect::<Vec<_>>().into_iter().map(|cell| self.ev.reify(cell, ty));
        Ok(Configuration { threads, cells: cells.collect::<Result<_>>()? })
    }
}
