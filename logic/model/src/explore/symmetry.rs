//! One form for all states that differ only in the names of locations and in unreachable cells.
//!
//! Cells are numbered in the order in which a search from the threads meets them.

use irisrs_kernel::budget::deep;

use super::memo::Memo;
use crate::evaluator::{Error, Evaluator, Result, Value};

const UNSEEN: u32 = u32::MAX;

/// The threads, of which the first is the main one, and the cells that they share.
#[derive(Clone, Default, PartialEq)]
pub(super) struct State {
    pub threads: Vec<Value>,
    pub cells: Vec<Value>,
}

pub(super) struct Symmetry {
    /// How many cells keep their numbers, or `None` if all do.
    globals: Option<usize>,
    /// The new number of each cell.
    numbers: Vec<u32>,
    /// The old numbers of the cells, in their new order.
    order: Vec<u32>,
    /// The new numbers of the locations in the value that is being renamed.
    images: Vec<u32>,
    renamed: Memo<Value>,
}

impl Symmetry {
    /// The symmetry of the executions from `start`. There is none if the language has no
    /// locations, or if the program names a cell that is yet to be allocated.
    pub fn new(evaluator: &Evaluator, start: &State, has_locations: bool) -> Symmetry {
        let parts = start.threads.iter().chain(&start.cells);
        let mut named = parts.flat_map(|&part| evaluator.heap.locations(part));
        let symmetric = has_locations && named.all(|&at| (at as usize) < start.cells.len());
        Symmetry {
            globals: symmetric.then_some(start.cells.len()),
            numbers: Vec::new(),
            order: Vec::new(),
            images: Vec::new(),
            renamed: Memo::new(),
        }
    }

    /// Renumbers the cells of `state`, and drops those that no thread can reach.
    pub fn normalise(&mut self, evaluator: &mut Evaluator, state: &mut State) -> Result<()> {
        evaluator.spend(1 + (state.threads.len() + state.cells.len()) / 2)?;
        let Some(globals) = self.globals else { return Ok(()) };
        self.order.clear();
        self.order.extend(0..globals as u32);
        self.numbers.clone_from(&self.order);
        self.numbers.resize(state.cells.len(), UNSEEN);
        for &thread in &state.threads {
            self.visit(evaluator, thread)?;
        }
        let mut searched = 0;
        while let Some(&cell) = self.order.get(searched) {
            self.visit(evaluator, state.cells[cell as usize])?;
            searched += 1;
        }
        if self.order.iter().zip(0..).all(|(&old, new)| old == new) {
            state.cells.truncate(searched);
            return Ok(());
        }
        state.cells = self.order.iter().map(|&old| state.cells[old as usize]).collect();
        for part in state.threads.iter_mut().chain(&mut state.cells) {
            *part = self.rename(evaluator, *part)?;
        }
        Ok(())
    }

    /// Gives the next numbers to those locations in `value` that have none yet.
    fn visit(&mut self, evaluator: &Evaluator, value: Value) -> Result<()> {
        for &location in evaluator.heap.locations(value) {
            let Some(number) = self.numbers.get_mut(location as usize) else {
                return Err(Error::NotSymmetric.into());
            };
            if *number == UNSEEN {
                *number = self.order.len() as u32;
                self.order.push(location);
            }
        }
        Ok(())
    }

    fn rename(&mut self, evaluator: &mut Evaluator, value: Value) -> Result<Value> {
        let locations = evaluator.heap.locations(value);
        if locations.iter().all(|&at| self.numbers[at as usize] == at) {
            return Ok(value);
        }
        self.images.clear();
        self.images.extend(locations.iter().map(|&at| self.numbers[at as usize]));
        evaluator.spend(2 + self.images.len() / 4)?;
        let key = [value.bits(), evaluator.heap.list(&self.images)];
        if let Some(known) = self.renamed.get(key) {
            return Ok(known);
        }
        let tag = evaluator.heap.tag(value);
        let mut fields = evaluator.heap.fields(value).to_vec();
        for field in &mut fields {
            *field = deep(|| self.rename(evaluator, *field))?;
        }
        if let Some(at) = evaluator.heap.holder(tag) {
            fields[at] = Value::count(self.numbers[fields[at].as_count()] as usize);
        }
        Ok(self.renamed.set(key, evaluator.heap.make(tag, &fields)))
    }
}
