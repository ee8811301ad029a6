//! The steps of one thread, as its machine gives them.
//!
//! A thread is kept as its redex and the stack of frames around it, so a step costs the same at
//! any depth. A thread that has ended is its last expression, with no frames. To *glide* is to take
//! all the pure steps that come next.

use irisrs_kernel::Term;

use super::machine::Machine;
use super::memo::Memo;
use crate::evaluator::{Evaluator, Pinned, Result, Tag, Value};

/// The most pure steps that are taken at once.
const MAX_GLIDE: usize = 100;

/// The stack without frames. Any other is a tuple of a frame and a stack.
pub(super) const NO_FRAMES: Value = Value::ZERO;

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
    pub fn start(
        &mut self,
        evaluator: &mut Evaluator,
        program: Term,
    ) -> Result<(Value, Vec<Value>)> {
        let program = evaluator.evaluate(program)?;
        let cells = evaluator.evaluate(self.machine.globals)?;
        Ok((self.settle(evaluator, program, NO_FRAMES)?, evaluator.elements(cells).collect()))
    }

    fn call(&mut self, evaluator: &mut Evaluator, function: Value, arg: Value) -> Result<Value> {
        let key = [function.bits(), arg.bits()];
        if let Some(known) = self.calls.get(key) {
            return Ok(known);
        }
        Ok(self.calls.set(key, evaluator.apply(function, &[arg])?))
    }

    /// What is inside the option that `function` gives for `arg`.
    fn call_optional(
        evaluator: &mut Evaluator,
        function: Pinned,
        arg: Value,
    ) -> Result<Option<Value>> {
        let option = evaluator.apply(evaluator.get(function), &[arg])?;
        Ok(evaluator.heap.fields(option).first().copied())
    }

    /// The thread that runs `expression` under `frames`. A value is put back into its frame, and
    /// then the next redex is looked for.
    pub fn settle(
        &mut self,
        evaluator: &mut Evaluator,
        expression: Value,
        frames: Value,
    ) -> Result<Value> {
        let key = [expression.bits(), frames.bits()];
        if let Some(known) = self.settled.get(key) {
            return Ok(known);
        }
        let mut inner = expression;
        let mut frames = frames;
        while frames != NO_FRAMES
            && Threads::call_optional(evaluator, self.to_val, inner)?.is_some()
        {
            (inner, frames) = self.leave_frame(evaluator, inner, frames)?;
        }
        while let Some(found) = Threads::call_optional(evaluator, self.focus, inner)? {
            let (frame, operand) = evaluator.heap.pair(found);
            inner = operand;
            frames = evaluator.heap.make(Tag::TUPLE, &[frame, frames]);
        }
        Ok(self.settled.set(key, evaluator.heap.make(Tag::TUPLE, &[inner, frames])))
    }

    /// Puts `inner` into the innermost of `frames`, and gives the other frames too.
    pub fn leave_frame(
        &self,
        evaluator: &mut Evaluator,
        inner: Value,
        frames: Value,
    ) -> Result<(Value, Value)> {
        let (frame, outer) = evaluator.heap.pair(frames);
        Ok((evaluator.apply(evaluator.get(self.plug), &[frame, inner])?, outer))
    }

    /// The value that `thread` has ended with.
    pub fn result(&mut self, evaluator: &mut Evaluator, thread: Value) -> Result<Option<Value>> {
        let (inner, frames) = evaluator.heap.pair(thread);
        if frames != NO_FRAMES {
            return Ok(None);
        }
        let option = self.call(evaluator, evaluator.get(self.to_val), inner)?;
        Ok(evaluator.heap.fields(option).first().copied())
    }

    /// The list of what `thread` may do next.
    fn actions(&mut self, evaluator: &mut Evaluator, thread: Value) -> Result<Value> {
        self.call(evaluator, evaluator.get(self.actions), evaluator.heap.pair(thread).0)
    }

    /// Replaces `effects` by the steps that `thread` can take, in the order of `machine_step`.
    pub fn steps(
        &mut self,
        evaluator: &mut Evaluator,
        thread: Value,
        cells: &[Value],
        effects: &mut Vec<Effect>,
    ) -> Result<()> {
        effects.clear();
        let frames = evaluator.heap.pair(thread).1;
        let mut actions = self.actions(evaluator, thread)?;
        while let &[action, rest] = evaluator.heap.fields(actions) {
            actions = rest;
            let fields = evaluator.heap.fields(action);
            let first = fields[0];
            let last = fields[fields.len() - 1];
            let (next, write, forked) = match evaluator.position(action) {
                PURE => (first, None, None),
                FORK => (first, None, Some(self.settle(evaluator, last, NO_FRAMES)?)),
                ALLOCATE => {
                    let next = self.call(evaluator, last, Value::count(cells.len()))?;
                    (next, Some((cells.len(), first)), None)
                }
                // The remaining action reads a cell and writes it. It may be unable to.
                _ => {
                    let Some(&old) = cells.get(first.as_count()) else { continue };
                    let option = self.call(evaluator, last, old)?;
                    let &[outcome] = evaluator.heap.fields(option) else { continue };
                    let (next, new) = evaluator.heap.pair(outcome);
                    (next, Some((first.as_count(), new)), None)
                }
            };
            effects.push(Effect { thread: self.settle(evaluator, next, frames)?, write, forked });
        }
        Ok(())
    }

    /// What the redex of `thread` becomes, if it has one step only, and that is pure.
    pub fn pure_step(&mut self, evaluator: &mut Evaluator, thread: Value) -> Result<Option<Value>> {
        let actions = self.actions(evaluator, thread)?;
        Ok(match *evaluator.heap.fields(actions) {
            [only, rest]
                if evaluator.heap.fields(rest).is_empty() && evaluator.position(only) == PURE =>
            {
                Some(evaluator.heap.fields(only)[0])
            }
            _ => None,
        })
    }

    /// `thread` after the pure steps that come next, and their number. It stops early if it comes
    /// back to a state that it has passed, since it would loop for ever.
    pub fn glide(&mut self, evaluator: &mut Evaluator, thread: Value) -> Result<(Value, u32)> {
        let key = [thread.bits(), 0];
        if let Some(known) = self.glides.get(key) {
            return Ok(known);
        }
        let mut current = thread;
        let mut passed = [thread; MAX_GLIDE];
        let mut count = 0;
        while count < MAX_GLIDE && !passed[..count].contains(&current) {
            let Some(next) = self.pure_step(evaluator, current)? else { break };
            passed[count] = current;
            count += 1;
            current = self.settle(evaluator, next, evaluator.heap.pair(current).1)?;
        }
        evaluator.spend(count)?;
        Ok(self.glides.set(key, (current, count as u32)))
    }
}
