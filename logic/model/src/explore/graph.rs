//! The states that a program reaches, found breadth first and only as far as they are asked for.
//!
//! An edge is one step of a thread, and then the pure steps that it and the thread that it forks
//! can take. A forked thread that ends leaves the state, and the later threads move up.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashSet, HashTable};
use irisrs_kernel::{Term, budget};

use super::limit::Limit;
use super::machine::Machine;
use super::symmetry::{State, Symmetry};
use super::threads::{Effect, Threads};
use crate::evaluator::{Error, Evaluator, Result, Value, widened};

/// A state, by the order in which it was found.
pub(super) type Node = u32;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub to: Node,
    /// The position of the thread that moves.
    pub mover: u32,
    /// Which of its steps it takes.
    pub choice: u16,
    /// Whether it ends, and leaves the state.
    pub leaves: bool,
}

/// How a state was first reached.
#[derive(Clone, Copy)]
struct Origin {
    from: Node,
    edge: u32,
    /// The number of single steps from the start.
    distance: u32,
}

/// How many pure steps an edge takes after its first step.
#[derive(Clone, Copy)]
pub(super) struct Glides {
    /// Those of the thread that moves.
    pub own: u32,
    /// Those of the thread that it forks, if it forks one.
    pub forked: Option<u32>,
}

/// How many states may be found, and how many single steps from the start they may be.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub states: usize,
    pub length: usize,
}

/// What a search does when it has found a stuck thread.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OnStuck {
    Stop,
    Continue,
}

/// Room to expand a state in, which is reused to save allocations.
#[derive(Default)]
struct Scratch {
    state: State,
    next: State,
    effects: Vec<Effect>,
}

pub(super) struct Graph {
    pub threads: Threads,
    pub symmetry: Symmetry,
    /// The program before any step.
    pub start: State,
    /// How many pure steps lead from there to the first state.
    pub first_pure_steps: u32,
    /// For each state, the number of its threads, then its threads and its cells.
    words: Vec<Value>,
    /// Where each state starts in `words`, and where the last one ends.
    bounds: Vec<u32>,
    /// Each state, with its hash.
    table: HashTable<(u32, Node)>,
    hasher: DefaultHashBuilder,
    origins: Vec<Origin>,
    pub edges: Vec<Edge>,
    /// Where the edges of each expanded state start, and where the last ones end.
    first_edges: Vec<u32>,
    /// The first state with a stuck thread, and the position of that.
    pub stuck: Option<(Node, usize)>,
    /// Each result of the main thread, with the first state in which all threads end with it.
    pub results: Vec<(Value, Node)>,
    seen_results: HashSet<Value>,
    /// Why no more states can be expanded.
    pub stopped: Option<Limit>,
    limits: Limits,
}

impl Graph {
    pub fn new(
        evaluator: &mut Evaluator,
        machine: Machine,
        program: Term,
        has_locations: bool,
        limits: Limits,
    ) -> Result<Graph> {
        let mut threads = Threads::new(evaluator, machine)?;
        let (main, cells) = threads.start(evaluator, program)?;
        let (glided, steps) = threads.glide(evaluator, main)?;
        let start = State { threads: vec![main], cells };
        let mut first = State { threads: vec![glided], ..start.clone() };
        let mut graph = Graph {
            threads,
            symmetry: Symmetry::new(evaluator, &start, has_locations),
            start,
            first_pure_steps: steps,
            words: Vec::new(),
            bounds: vec![0],
            table: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            origins: Vec::new(),
            edges: Vec::new(),
            first_edges: vec![0],
            stuck: None,
            results: Vec::new(),
            seen_results: HashSet::new(),
            stopped: None,
            limits,
        };
        graph.symmetry.normalise(evaluator, &mut first)?;
        graph.intern(&first, Origin { from: 0, edge: 0, distance: steps });
        Ok(graph)
    }

    /// How many states have been found.
    pub fn found(&self) -> usize {
        self.origins.len()
    }

    /// How many of them, from the first on, have their edges.
    pub fn expanded(&self) -> usize {
        self.first_edges.len() - 1
    }

    pub fn is_complete(&self) -> bool {
        self.expanded() == self.found()
    }

    pub fn can_grow(&self) -> bool {
        !self.is_complete() && self.stopped.is_none()
    }

    /// The numbers of the edges that leave `node`.
    pub fn edges_of(&self, node: Node) -> Range<usize> {
        match self.first_edges.get(node as usize..node as usize + 2) {
            Some(&[start, end]) => start as usize..end as usize,
            _ => 0..0,
        }
    }

    pub fn thread_count(&self, node: Node) -> usize {
        self.words[self.bounds[node as usize] as usize].as_count()
    }

    /// The numbers of the edges of a shortest path from the first state to `node`.
    pub fn path_to(&self, mut node: Node) -> Vec<usize> {
        let mut path = Vec::new();
        while node != 0 {
            let origin = self.origins[node as usize];
            path.push(origin.edge as usize);
            node = origin.from;
        }
        path.reverse();
        path
    }

    /// Finds the edges of further states, until `count` states have theirs or a limit is met.
    pub fn grow(
        &mut self,
        evaluator: &mut Evaluator,
        count: usize,
        on_stuck: OnStuck,
    ) -> Result<()> {
        let mut scratch = Scratch::default();
        while self.can_grow() && self.expanded() < count {
            if on_stuck == OnStuck::Stop && self.stuck.is_some() {
                break;
            }
            let before = self.size();
            if self.found() > self.limits.states {
                self.stopped = Some(Limit::States);
            } else if self.origins[self.expanded()].distance as usize > self.limits.length {
                self.stopped = Some(Limit::Length);
            } else if let Err(error) = self.expand(evaluator, &mut scratch) {
                self.stopped = Some(Limit::of(error)?);
            }
            evaluator.room = evaluator.room.saturating_sub(self.size() - before);
        }
        Ok(())
    }

    /// About how many words it takes, with those of a search for cycles.
    fn size(&self) -> usize {
        self.words.len() + 3 * self.edges.len() + 14 * self.found()
    }

    /// Finds the edges of the first state that has none yet.
    fn expand(&mut self, evaluator: &mut Evaluator, scratch: &mut Scratch) -> Result<()> {
        budget::spend(1)?;
        let from = self.expanded() as Node;
        let Scratch { state, next, effects } = scratch;
        self.read(from, state);
        let mut running = false;
        let before = self.size();
        for (mover, &thread) in state.threads.iter().enumerate() {
            if mover == 0 && self.threads.result(evaluator, thread)?.is_some() {
                continue;
            }
            running = true;
            self.threads.steps(evaluator, thread, &state.cells, effects)?;
            if effects.is_empty() {
                self.stuck.get_or_insert((from, mover));
            }
            for (choice, effect) in effects.iter().enumerate() {
                let (glides, leaves) = self.successor(evaluator, state, mover, effect, next)?;
                let steps = 1 + glides.own + glides.forked.unwrap_or(0);
                let distance = self.origins[from as usize].distance + steps;
                let to =
                    self.intern(next, Origin { from, edge: self.edges.len() as u32, distance });
                if evaluator.heap.size() + self.size() - before > evaluator.room {
                    return Err(Error::Memory.into());
                }
                let choice = u16::try_from(choice).map_err(|_| Error::Memory)?;
                self.edges.push(Edge { to, mover: mover as u32, choice, leaves });
            }
        }
        if !running
            && let Some(result) = self.threads.result(evaluator, state.threads[0])?
            && self.seen_results.insert(result)
        {
            self.results.push((result, from));
        }
        self.first_edges.push(self.edges.len() as u32);
        Ok(())
    }

    /// Makes `next` the state after `effect`, and says whether the mover has left it.
    fn successor(
        &mut self,
        evaluator: &mut Evaluator,
        state: &State,
        mover: usize,
        effect: &Effect,
        next: &mut State,
    ) -> Result<(Glides, bool)> {
        next.threads.clone_from(&state.threads);
        next.cells.clone_from(&state.cells);
        effect.write_to(&mut next.cells);
        let (moved, own) = self.threads.glide(evaluator, effect.thread)?;
        next.threads[mover] = moved;
        let mut glides = Glides { own, forked: None };
        let leaves = mover > 0 && self.threads.result(evaluator, next.threads[mover])?.is_some();
        if leaves {
            next.threads.remove(mover);
        }
        if let Some(forked) = effect.forked {
            let (forked, steps) = self.threads.glide(evaluator, forked)?;
            glides.forked = Some(steps);
            if self.threads.result(evaluator, forked)?.is_none() {
                next.threads.push(forked);
            }
        }
        self.symmetry.normalise(evaluator, next)?;
        Ok((glides, leaves))
    }

    /// The pure steps of `edge`, which leaves `from`.
    pub fn glides(&mut self, evaluator: &mut Evaluator, from: Node, edge: Edge) -> Result<Glides> {
        let Scratch { mut state, mut next, mut effects } = Scratch::default();
        self.read(from, &mut state);
        let mover = edge.mover as usize;
        self.threads.steps(evaluator, state.threads[mover], &state.cells, &mut effects)?;
        let effect = &effects[usize::from(edge.choice)];
        let (glides, _) = self.successor(evaluator, &state, mover, effect, &mut next)?;
        Ok(glides)
    }

    /// The threads and the cells of `node`.
    fn stored(&self, node: Node) -> (&[Value], &[Value]) {
        let start = self.bounds[node as usize] as usize;
        let end = self.bounds[node as usize + 1] as usize;
        self.words[start + 1..end].split_at(self.thread_count(node))
    }

    fn read(&self, node: Node, state: &mut State) {
        let (threads, cells) = self.stored(node);
        threads.clone_into(&mut state.threads);
        cells.clone_into(&mut state.cells);
    }

    /// The node of `state`. If the state is new, it is added with this `origin`.
    fn intern(&mut self, state: &State, origin: Origin) -> Node {
        let parts = (&state.threads[..], &state.cells[..]);
        let hash = self.hasher.hash_one(parts) as u32;
        let known =
            self.table.find(widened(hash), |&(h, node)| h == hash && self.stored(node) == parts);
        if let Some(&(_, node)) = known {
            return node;
        }
        let node = self.found() as Node;
        self.words.push(Value::count(state.threads.len()));
        self.words.extend(state.threads.iter().chain(&state.cells));
        self.bounds.push(self.words.len() as u32);
        self.origins.push(origin);
        self.table.insert_unique(widened(hash), (hash, node), |&(hash, _)| widened(hash));
        node
    }
}
