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
    /// The new number of each cell, and the cells by their new numbers.
    numbers: Vec<u32>,
    order: Vec<u32>,
    images: Vec<u32>,
    renamed: Memo<Value>,
}

impl Symmetry {
    /// The symmetry of the executions from `start`. There is none if the language has no
    /// locations, or if the program names a cell that is yet to be allocated.
    pub fn new(ev: &Evaluator, start: &State, has_locations: bool) -> Symmetry {
        let parts = start.threads.iter().chain(&start.cells);
        let mut named = parts.flat_map(|&part| ev.heap.locations(part));
        let symmetric = has_locations && named.all(|&at| (at as usize) < start.cells.len());
        Symmetry {
            globals: symmetric.then_some(start.cells.len()),
            numbers: Vec::new(),
            order: Vec::new(),
            images: Vec::new(),
            renamed: Memo::new(),
        }
    }

    pub fn normalise(&mut self, ev: &mut Evaluator, state: &mut State) -> Result<()> {
        ev.spend(1 + (state.threads.len() + state.cells.len()) / 2)?;
        let Some(globals) = self.globals else { return Ok(()) };
        self.order.clear();
        self.order.extend(0..globals as u32);
        self.numbers.clone_from(&self.order);
        self.numbers.resize(state.cells.len(), UNSEEN);
        for &thread in &state.threads {
            self.visit(ev, thread)?;
        }
        let mut searched = 0;
        while let Some(&cell) = self.order.get(searched) {
            self.visit(ev, state.cells[cell as usize])?;
            searched += 1;
        }
        if self.order.iter().zip(0..).all(|(&old, new)| old == new) {
            state.cells.truncate(searched);
            return Ok(());
        }
        state.cells = self.order.iter().map(|&old| state.cells[old as usize]).collect();
        for part in state.threads.iter_mut().chain(&mut state.cells) {
            *part = self.rename(ev, *part)?;
        }
        Ok(())
    }

    fn visit(&mut self, ev: &Evaluator, value: Value) -> Result<()> {
        for &location in ev.heap.locations(value) {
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

    fn rename(&mut self, ev: &mut Evaluator, value: Value) -> Result<Value> {
        let locations = ev.heap.locations(value);
        if locations.iter().all(|&at| self.numbers[at as usize] == at) {
            return Ok(value);
        }
        self.images.clear();
        self.images.extend(locations.iter().map(|&at| self.numbers[at as usize]));
        ev.spend(2 + self.images.len() / 4)?;
        let key = [value.bits(), ev.heap.list(&self.images)];
        if let Some(known) = self.renamed.get(key) {
            return Ok(known);
        }
        let (tag, mut fields) = (ev.heap.tag(value), ev.heap.fields(value).to_vec());
        for field in &mut fields {
            *field = deep(|| self.rename(ev, *field))?;
        }
        if let Some(at) = ev.heap.holder(tag) {
            fields[at] = Value::count(self.numbers[fields[at].as_count()] as usize);
        }
        Ok(self.renamed.set(key, ev.heap.make(tag, &fields)))
    }
}
