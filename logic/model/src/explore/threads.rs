//! The steps of one thread, as its machine gives them.
//!
//! A thread is kept as its redex and the stack of frames around it, so a step costs the same at
//! any depth. One that has ended is its last expression, with no frames.

use irisrs_kernel::Term;

use super::Machine;
use super::memo::Memo;
use crate::evaluator::{Evaluator, Pinned, Result, Tag, Value};

/// The most pure steps that are taken at once.
const MAX_GLIDE: usize = 100;

/// The stack without frames. Any other is a tuple of a frame and a stack.
pub(super) const NO_FRAMES: Value = Value::FALSE;

/// The positions of the constructors of `action`.
const PURE: usize = 0;
const FORK: usize = 1;
const ALLOCATE: usize = 2;

/// What a step does.
#[derive(Clone, Copy)]
pub(super) struct Effect {
    /// What the thread becomes.
    pub thread: Value,
    /// A cell, which is new if it is just past the last, and its contents.
    pub write: Option<(usize, Value)>,
    pub forked: Option<Value>,
}

impl Effect {
    pub fn write_to(&self, cells: &mut Vec<Value>) {
        match self.write {
            Some((at, contents)) if at < cells.len() => cells[at] = contents,
            Some((_, contents)) => cells.push(contents),
            None => {}
        }
    }
}

/// A machine whose fields are evaluated, with the results of recent calls.
pub(super) struct Threads {
    pub machine: Machine,
    to_val: Pinned,
    focus: Pinned,
    plug: Pinned,
    actions: Pinned,
    calls: Memo<Value>,
    settled: Memo<Value>,
    glides: Memo<(Value, u32)>,
}

impl Threads {
    pub fn new(evaluator: &mut Evaluator, machine: Machine) -> Result<Threads> {
        let mut pin = |term| evaluator.evaluate(term).map(|value| evaluator.pin(value));
        Ok(Threads {
            machine,
            to_val: pin(machine.to_val)?,
            focus: pin(machine.focus)?,
            plug: pin(machine.plug)?,
            actions: pin(machine.actions)?,
            calls: Memo::new(),
            settled: Memo::new(),
            glides: Memo::new(),
        })
    }

    /// Forgets all results, as it must when values move.
    pub fn forget(&mut self) {
        self.calls.clear();
        self.settled.clear();
        self.glides.clear();
    }

    /// The first thread and the first cells of `program`.
    pub fn start(&mut self, ev: &mut Evaluator, program: Term) -> Result<(Value, Vec<Value>)> {
        let (program, cells) = (ev.evaluate(program)?, ev.evaluate(self.machine.globals)?);
        Ok((self.settle(ev, program, NO_FRAMES)?, ev.elements(cells).collect()))
    }

    fn call(&mut self, ev: &mut Evaluator, function: Value, arg: Value) -> Result<Value> {
        let key = [function.bits(), arg.bits()];
        match self.calls.get(key) {
            Some(known) => Ok(known),
            None => Ok(self.calls.set(key, ev.apply(function, &[arg])?)),
        }
    }

    /// What is inside the option that `function` gives for `arg`.
    fn partial(ev: &mut Evaluator, function: Pinned, arg: Value) -> Result<Option<Value>> {
        let option = ev.apply(ev.get(function), &[arg])?;
        Ok(ev.heap.fields(option).first().copied())
    }

    /// The thread that runs `expression` under `frames`.
    pub fn settle(
        &mut self,
        ev: &mut Evaluator,
        expression: Value,
        frames: Value,
    ) -> Result<Value> {
        let key = [expression.bits(), frames.bits()];
        if let Some(known) = self.settled.get(key) {
            return Ok(known);
        }
        let (mut inner, mut frames) = (expression, frames);
        while frames != NO_FRAMES && Threads::partial(ev, self.to_val, inner)?.is_some() {
            (inner, frames) = self.leave_frame(ev, inner, frames)?;
        }
        while let Some(found) = Threads::partial(ev, self.focus, inner)? {
            let (frame, operand) = ev.heap.pair(found);
            (inner, frames) = (operand, ev.heap.make(Tag::TUPLE, &[frame, frames]));
        }
        Ok(self.settled.set(key, ev.heap.make(Tag::TUPLE, &[inner, frames])))
    }

    /// Puts `inner` into the innermost of `frames`, and gives the other frames too.
    pub fn leave_frame(
        &self,
        ev: &mut Evaluator,
        inner: Value,
        frames: Value,
    ) -> Result<(Value, Value)> {
        let (frame, outer) = ev.heap.pair(frames);
        Ok((ev.apply(ev.get(self.plug), &[frame, inner])?, outer))
    }

    /// The value that `thread` has ended with.
    pub fn result(&mut self, ev: &mut Evaluator, thread: Value) -> Result<Option<Value>> {
        let (inner, frames) = ev.heap.pair(thread);
        if frames != NO_FRAMES {
            return Ok(None);
        }
        let option = self.call(ev, ev.get(self.to_val), inner)?;
        Ok(ev.heap.fields(option).first().copied())
    }

    /// The list of what `thread` may do next.
    fn actions(&mut self, ev: &mut Evaluator, thread: Value) -> Result<Value> {
        self.call(ev, ev.get(self.actions), ev.heap.pair(thread).0)
    }

    /// Replaces `effects` by the steps that `thread` can take, in the order of `machine_step`.
    pub fn steps(
        &mut self,
        ev: &mut Evaluator,
        thread: Value,
        cells: &[Value],
        effects: &mut Vec<Effect>,
    ) -> Result<()> {
        effects.clear();
        let (frames, mut actions) = (ev.heap.pair(thread).1, self.actions(ev, thread)?);
        while let &[action, rest] = ev.heap.fields(actions) {
            actions = rest;
            let fields = ev.heap.fields(action);
            let (first, last) = (fields[0], fields[fields.len() - 1]);
            let (next, write, forked) = match ev.position(action) {
                PURE => (first, None, None),
                FORK => (first, None, Some(self.settle(ev, last, NO_FRAMES)?)),
                ALLOCATE => {
                    let next = self.call(ev, last, Value::count(cells.len()))?;
                    (next, Some((cells.len(), first)), None)
                }
                _ => {
                    let Some(&old) = cells.get(first.as_count()) else { continue };
                    let option = self.call(ev, last, old)?;
                    let &[outcome] = ev.heap.fields(option) else { continue };
                    let (next, new) = ev.heap.pair(outcome);
                    (next, Some((first.as_count(), new)), None)
                }
            };
            effects.push(Effect { thread: self.settle(ev, next, frames)?, write, forked });
        }
        Ok(())
    }

    /// What the redex of `thread` becomes, if it has one step only, and that is pure.
    pub fn pure_step(&mut self, ev: &mut Evaluator, thread: Value) -> Result<Option<Value>> {
        let actions = self.actions(ev, thread)?;
        Ok(match *ev.heap.fields(actions) {
            [only, rest] if ev.heap.fields(rest).is_empty() && ev.position(only) == PURE => {
                Some(ev.heap.fields(only)[0])
            }
            _ => None,
        })
    }

    /// `thread` after the pure steps that come next, and their number. It stops where it has been.
    pub fn glide(&mut self, ev: &mut Evaluator, thread: Value) -> Result<(Value, u32)> {
        let key = [thread.bits(), 0];
        if let Some(known) = self.glides.get(key) {
            return Ok(known);
        }
        let (mut current, mut passed, mut count) = (thread, [thread; MAX_GLIDE], 0);
        while count < MAX_GLIDE && !passed[..count].contains(&current) {
            let Some(next) = self.pure_step(ev, current)? else { break };
            (passed[count], count) = (current, count + 1);
            current = self.settle(ev, next, ev.heap.pair(current).1)?;
        }
        ev.spend(count)?;
        Ok(self.glides.set(key, (current, count as u32)))
    }
}
