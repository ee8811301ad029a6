//! Finds a loop that is fair when it is repeated for ever.
//!
//! An infinite path ends up in one strongly connected component of the graph, so each component is
//! looked at by itself. A loop is fair if every thread moves in it, or is somewhere unable to move.
//!
//! Threads are known only by their positions, which change when an earlier thread ends and leaves.
//! So take the first position at which a thread of the component leaves. The threads before it keep
//! their positions, and the loop must be fair to each. A thread after it moves up each time that
//! happens, so in the end it gets to that position and leaves too, which is fair.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::graph::{Edge, Graph, Node};

const UNSEEN: u32 = u32::MAX;

/// A state, and the numbers of the edges of a fair loop from it.
pub(super) struct Lasso {
    pub entry: Node,
    pub edges: Vec<usize>,
}

/// What a loop still has to do to be fair.
struct Duties {
    /// For each thread that stays, whether it has yet to move or be disabled.
    waiting: Vec<bool>,
    /// Whether the thread after those has yet to leave.
    leaving: bool,
}

impl Duties {
    /// The duties of a loop in the component with these edges, each with the state that it leaves.
    fn new(graph: &Graph, entry: Node, edges: impl Iterator<Item = (Node, Edge)>) -> Duties {
        let first =
            edges.filter(|(_, edge)| edge.leaves).map(|(_, edge)| edge.mover as usize).min();
        let staying = first.unwrap_or(graph.thread_count(entry));
        Duties { waiting: vec![true; staying], leaving: first.is_some() }
    }

    fn are_done(&self) -> bool {
        !self.leaving && !self.waiting.contains(&true)
    }

    /// Ticks off the duties that taking `edge` from `from` fulfils, and tells whether there are
    /// any.
    fn discharge(&mut self, graph: &Graph, from: Node, edge: Edge) -> bool {
        let mut any = false;
        if self.leaving && edge.leaves && edge.mover as usize == self.waiting.len() {
            self.leaving = false;
            any = true;
        }
        let others = &graph.edges[graph.edges_of(from)];
        let is_disabled =
            |position| others.binary_search_by_key(&position, |other| other.mover).is_err();
        for (position, waiting) in (0..).zip(&mut self.waiting) {
            if *waiting && (position == edge.mover || is_disabled(position)) {
                *waiting = false;
                any = true;
            }
        }
        any
    }
}

/// The fair loop that starts nearest to the first state, among the states that are expanded.
pub(super) fn fair_loop(graph: &Graph) -> Option<Lasso> {
    let mut best: Option<(Node, Duties)> = None;
    let component = components(graph, |members, component| {
        let inner = || {
            let edges = |&node| graph.edges[graph.edges_of(node)].iter().map(move |&e| (node, e));
            let own = component[members[0] as usize];
            members.iter().flat_map(edges).filter(move |(_, e)| component[e.to as usize] == own)
        };
        let entry = members.iter().copied().min().unwrap_or(0);
        if inner().next().is_none() || best.as_ref().is_some_and(|&(earlier, _)| earlier < entry) {
            return;
        }
        let mut duties = Duties::new(graph, entry, inner());
        if inner().any(|(from, edge)| duties.discharge(graph, from, edge) && duties.are_done()) {
            best = Some((entry, Duties::new(graph, entry, inner())));
        }
    });
    let (entry, mut duties) = best?;
    let inside = |node: Node| component[node as usize] == component[entry as usize];
    let mut edges = Vec::new();
    let mut at = entry;
    while !duties.are_done() {
        at = extend(graph, &mut edges, at, inside, |from, edge| {
            duties.discharge(graph, from, edge)
        })?;
    }
    if at != entry {
        extend(graph, &mut edges, at, inside, |_, edge| edge.to == entry)?;
    }
    Some(Lasso { entry, edges })
}

/// Extends `path` from `start` by a shortest way through an edge that is `wanted`. Gives its end.
fn extend(
    graph: &Graph,
    path: &mut Vec<usize>,
    start: Node,
    inside: impl Fn(Node) -> bool,
    mut wanted: impl FnMut(Node, Edge) -> bool,
) -> Option<Node> {
    let mut queue = VecDeque::from([start]);
    let mut origins = HashMap::new();
    while let Some(mut node) = queue.pop_front() {
        for number in graph.edges_of(node).filter(|&number| inside(graph.edges[number].to)) {
            let edge = graph.edges[number];
            if wanted(node, edge) {
                let known = path.len();
                path.push(number);
                while let Some(&(from, number)) = origins.get(&node) {
                    path.push(number);
                    node = from;
                }
                path[known..].reverse();
                return Some(edge.to);
            }
            if edge.to != start && origins.try_insert(edge.to, (node, number)).is_ok() {
                queue.push_back(edge.to);
            }
        }
    }
    None
}

/// The component of each state, by Tarjan's algorithm without recursion. `finished` is given the
/// members of each component, and the components so far.
fn components(graph: &Graph, mut finished: impl FnMut(&[Node], &[u32])) -> Vec<u32> {
    // A state is open until its component is known, and `place` says where it is in `open`. Each of
    // `calls` is a state, the edges that are left to follow, and the lowest place that it reaches.
    let mut place = vec![UNSEEN; graph.found()];
    let mut component = vec![UNSEEN; graph.found()];
    let mut open = vec![0];
    let mut calls = vec![(0, graph.edges_of(0), 0)];
    place[0] = 0;
    while let Some((node, edges, lowest)) = calls.last_mut() {
        if let Some(to) = edges.next().map(|number| graph.edges[number].to) {
            if place[to as usize] == UNSEEN {
                place[to as usize] = open.len() as u32;
                calls.push((to, graph.edges_of(to), open.len() as u32));
                open.push(to);
            } else if component[to as usize] == UNSEEN {
                *lowest = place[to as usize].min(*lowest);
            }
            continue;
        }
        let node = *node;
        let lowest = *lowest;
        calls.pop();
        if lowest == place[node as usize] {
            let members = &open[lowest as usize..];
            for &member in members {
                component[member as usize] = node;
            }
            finished(members, &component);
            open.truncate(lowest as usize);
        } else if let Some((_, _, outer)) = calls.last_mut() {
            *outer = lowest.min(*outer);
        }
    }
    component
}
