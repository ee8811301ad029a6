//! Replays a path of the graph one step at a time, by `machine_step`, with nothing renamed, dropped
//! or merged, and records it as a schedule. What the path was found to show is checked again.

use irisrs_kernel::Term;

use super::graph::{Graph, Node};
use super::schedule::{Configuration, Schedule, Step, ThreadView, is_kept};
use super::symmetry::State;
use super::threads::NO_FRAMES;
use crate::evaluator::{Error, Evaluator, Result, Value};

/// How many of a thread's frames are put back around its redex.
const FRAMES: usize = 64;

/// An execution in progress.
pub(super) struct Replay<'a> {
    evaluator: &'a mut Evaluator,
    graph: &'a mut Graph,
    step: Value,
    pool: Vec<Value>,
    /// The list of the cells.
    cells: Value,
    /// The state of the graph that it has come to, and the place in the pool of each thread there.
    node: Node,
    places: Vec<usize>,
}

/// One step that is to be replayed.
#[derive(Clone, Copy)]
struct Turn {
    /// The place in the pool of the thread that turns.
    place: usize,
    /// Which of its possible steps it takes.
    choice: usize,
}

/// `count` pure steps of the thread at `place`. A pure step is the only one that it has.
fn pure_turns(place: usize, count: u32) -> impl Iterator<Item = Turn> {
    std::iter::repeat_n(Turn { place, choice: 0 }, count as usize)
}

/// A replay can disagree with the graph only if renaming locations has changed a program's steps.
fn ensure(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::NotSymmetric.into()) }
}

impl<'a> Replay<'a> {
    /// Replays the way from the program to the state `to`.
    pub fn stem(
        evaluator: &'a mut Evaluator,
        graph: &'a mut Graph,
        to: Node,
    ) -> Result<(Self, Schedule)> {
        let machine = graph.threads.machine;
        let step = evaluator.evaluate(machine.step)?;
        let cells = evaluator.evaluate(machine.globals)?;
        let pool = graph.start.threads.clone();
        let pure_steps = graph.first_pure_steps;
        let path = graph.path_to(to);
        let mut replay = Replay { evaluator, graph, step, pool, cells, node: 0, places: vec![0] };
        let mut turns = pure_turns(0, pure_steps).collect();
        replay.plan(&path, &mut turns)?;
        let schedule = replay.follow(&turns, &mut Vec::new())?;
        Ok((replay, schedule))
    }

    /// The place in the pool and the redex of the thread at `position`, which must be stuck.
    pub fn stuck(&mut self, position: usize) -> Result<(usize, Term)> {
        let place = self.places[position];
        ensure(!self.has_ended(place)? && !self.is_enabled(place)?)?;
        Ok((place, self.expression(self.evaluator.heap.pair(self.pool[place]).0)?))
    }

    /// The result of the main thread, where all threads must have ended.
    pub fn result(&mut self) -> Result<Value> {
        for place in 0..self.pool.len() {
            ensure(self.has_ended(place)?)?;
        }
        Ok(self.graph.threads.result(self.evaluator, self.pool[0])?.ok_or(Error::NotSymmetric)?)
    }

    /// Replays a loop, which must be fair and come back to its start up to renaming.
    pub fn fair_loop(&mut self, path: &[usize]) -> Result<Schedule> {
        let before = self.normal_form()?;
        let places = self.places.clone();
        let mut turns = Vec::new();
        self.plan(path, &mut turns)?;
        let staying = places.iter().zip(&self.places).take_while(|(old, new)| old == new);
        let mut waiting: Vec<usize> = staying.map(|(&place, _)| place).collect();
        waiting.retain(|&place| turns.iter().all(|turn| turn.place != place));
        let schedule = self.follow(&turns, &mut waiting)?;
        ensure(!turns.is_empty() && waiting.is_empty() && self.normal_form()? == before)?;
        Ok(schedule)
    }

    /// The state of the graph that the present configuration stands for.
    fn normal_form(&mut self) -> Result<State> {
        let mut state =
            State { threads: Vec::new(), cells: self.evaluator.elements(self.cells).collect() };
        for place in 0..self.pool.len() {
            if place == 0 || !self.has_ended(place)? {
                state.threads.push(self.pool[place]);
            }
        }
        self.graph.symmetry.normalise(self.evaluator, &mut state)?;
        Ok(state)
    }

    /// Adds the single steps of the edges `path` to `turns`.
    fn plan(&mut self, path: &[usize], turns: &mut Vec<Turn>) -> Result<()> {
        let mut next_place = self.pool.len();
        for &number in path {
            let edge = self.graph.edges[number];
            let glides = self.graph.glides(self.evaluator, self.node, edge)?;
            let place = self.places[edge.mover as usize];
            turns.push(Turn { place, choice: usize::from(edge.choice) });
            turns.extend(pure_turns(place, glides.own));
            if edge.leaves {
                self.places.remove(edge.mover as usize);
            }
            if let Some(steps) = glides.forked {
                turns.extend(pure_turns(next_place, steps));
                self.places.push(next_place);
                self.places.truncate(self.graph.thread_count(edge.to));
                next_place += 1;
            }
            self.node = edge.to;
        }
        Ok(())
    }

    /// Takes `turns`, and removes from `waiting` each thread that is disabled on the way.
    fn follow(&mut self, turns: &[Turn], waiting: &mut Vec<usize>) -> Result<Schedule> {
        let start = self.configuration()?;
        let length = turns.len();
        let mut schedule = Schedule { start, length, steps: Vec::new() };
        for (number, &Turn { place, choice }) in turns.iter().enumerate() {
            for other in std::mem::take(waiting) {
                if self.is_enabled(other)? {
                    waiting.push(other);
                }
            }
            let thread = *self.pool.get(place).ok_or(Error::NotSymmetric)?;
            let cells = self.cells;
            let next_place = self.pool.len();
            let (expression, frames) = self.unwound(thread)?;
            let [next, new_cells, forked] = self.outcome(expression, cells, choice)?;
            self.pool[place] = self.graph.threads.settle(self.evaluator, next, frames)?;
            self.cells = new_cells;
            if let &[forked] = self.evaluator.heap.fields(forked) {
                self.pool.push(self.graph.threads.settle(self.evaluator, forked, NO_FRAMES)?);
            }
            if is_kept(number, length) {
                let redex = self.evaluator.heap.pair(thread).0;
                let [result, ..] = self.outcome(redex, cells, choice)?;
                let old = self.evaluator.elements(cells).map(Some).chain([None]);
                let written =
                    self.evaluator.elements(new_cells).zip(old).position(|(a, b)| Some(a) != b);
                schedule.steps.push(Step {
                    number,
                    thread: place,
                    redex: self.expression(redex)?,
                    result: self.expression(result)?,
                    pure: self.graph.threads.pure_step(self.evaluator, thread)?.is_some(),
                    written,
                    forked: (self.pool.len() > next_place).then_some(next_place),
                    after: self.configuration()?,
                });
            }
        }
        Ok(schedule)
    }

    /// The expression that `thread` is, and the frames of a very deep one that are left around it.
    fn unwound(&mut self, thread: Value) -> Result<(Value, Value)> {
        let (mut inner, mut frames) = self.evaluator.heap.pair(thread);
        for _ in 0..FRAMES {
            if frames != NO_FRAMES {
                (inner, frames) = self.graph.threads.leave_frame(self.evaluator, inner, frames)?;
            }
        }
        Ok((inner, frames))
    }

    /// The list of the steps of `expression`.
    fn steps(&mut self, expression: Value, cells: Value) -> Result<Value> {
        self.evaluator.apply(self.step, &[Value::count(FRAMES), expression, cells])
    }

    /// The next expression, the next cells, and the option of a forked thread.
    fn outcome(&mut self, expression: Value, cells: Value, choice: usize) -> Result<[Value; 3]> {
        let steps = self.steps(expression, cells)?;
        let step = self.evaluator.elements(steps).nth(choice).ok_or(Error::NotSymmetric)?;
        let (both, forked) = self.evaluator.heap.pair(step);
        let (next, cells) = self.evaluator.heap.pair(both);
        Ok([next, cells, forked])
    }

    fn is_enabled(&mut self, place: usize) -> Result<bool> {
        let (expression, _) = self.unwound(self.pool[place])?;
        let steps = self.steps(expression, self.cells)?;
        Ok(self.evaluator.elements(steps).next().is_some())
    }

    fn has_ended(&mut self, place: usize) -> Result<bool> {
        Ok(self.graph.threads.result(self.evaluator, self.pool[place])?.is_some())
    }

    fn expression(&mut self, value: Value) -> Result<Term> {
        self.evaluator.reify(value, self.graph.threads.machine.expressions())
    }

    fn configuration(&mut self) -> Result<Configuration> {
        let mut threads = Vec::new();
        for place in 0..self.pool.len() {
            let (inner, frames) = self.unwound(self.pool[place])?;
            let expression = self.expression(inner)?;
            let ended = self.has_ended(place)?;
            threads.push(ThreadView { expression, abridged: frames != NO_FRAMES, ended });
        }
        let cells = self.evaluator.elements(self.cells);
        let ty = self.graph.threads.machine.cells();
        let cells =
            cells.collect::<Vec<_>>().into_iter().map(|cell| self.evaluator.reify(cell, ty));
        Ok(Configuration { threads, cells: cells.collect::<Result<_>>()? })
    }
}
