//! Finds a loop that is fair when it is repeated for ever.
//!
//! An infinite path ends up in one strongly connected component. There, the threads before the
//! first position at which any leaves never change places, and each must move or be disabled
//! somewhere. The later ones move up whenever that thread leaves, so each of them ends.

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

    /// Does what taking `edge` from `from` does, and says whether that is anything.
    fn discharge(&mut self, graph: &Graph, from: Node, edge: Edge) -> bool {
        let mut any = edge.leaves
            && edge.mover as usize == self.waiting.len()
            && std::mem::take(&mut self.leaving);
        let others = &graph.edges[graph.edges_of(from)];
        for (position, waiting) in (0..).zip(&mut self.waiting).filter(|(_, waiting)| **waiting) {
            let disabled = others.binary_search_by_key(&position, |other| other.mover).is_err();
            *waiting = !(position == edge.mover || disabled);
            any |= !*waiting;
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
        if inner().next().is_none() || best.as_ref().is_some_and(|best| best.0 < entry) {
            return;
        }
        let mut duties = Duties::new(graph, entry, inner());
        if inner().any(|(from, edge)| duties.discharge(graph, from, edge) && duties.are_done()) {
            best = Some((entry, Duties::new(graph, entry, inner())));
        }
    });
    let (entry, mut duties) = best?;
    let inside = |node: Node| component[node as usize] == component[entry as usize];
    let (mut edges, mut at) = (Vec::new(), entry);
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
    let (mut queue, mut origins) = (VecDeque::from([start]), HashMap::new());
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
    // While a state is open, its number is its place in `open`.
    let (mut place, mut component) = (vec![UNSEEN; graph.found()], vec![UNSEEN; graph.found()]);
    let (mut open, mut calls) = (vec![0], vec![(0, graph.edges_of(0), 0)]);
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
        let (node, lowest) = (*node, *lowest);
        calls.pop();
        if lowest == place[node as usize] {
            let members = &open[lowest as usize..];
            members.iter().for_each(|&member| component[member as usize] = node);
            finished(members, &component);
            open.truncate(lowest as usize);
        } else if let Some((_, _, outer)) = calls.last_mut() {
            *outer = lowest.min(*outer);
        }
    }
    component
}
