//! Matching a rule against the classes of a graph. Types are matched too, so a polymorphic lemma
//! serves at all its types at once.

use egg::Id;
use hashbrown::HashMap;
use irisrs_kernel::{Const, Term, Type, TypeVar, View, budget};
use irisrs_prover::{Result, head_const};

use super::graph::{Graph, Node};
use super::rules::{Rule, sides};

/// Values for some variables of a rule.
#[derive(Clone)]
pub(super) struct Match {
    classes: Vec<Option<Id>>,
    types: Vec<(TypeVar, Type)>,
}

/// The classes of a graph: all under `None`, and under a constant those that have an application of it.
pub(super) type Index = HashMap<Option<Const>, Vec<Id>>;

pub(super) fn index(graph: &Graph) -> Index {
    let mut index = Index::new();
    for (position, &term) in graph.terms.iter().enumerate() {
        for key in head_const(term).map(Some).into_iter().chain([None]) {
            index.entry(key).or_default().push(graph.egraph.find(position.into()));
        }
    }
    for classes in index.values_mut() {
        classes.sort_unstable();
        classes.dedup();
    }
    index
}

/// The search for the matches of one rule, in a graph that has been rebuilt.
pub(super) struct Matcher<'a> {
    pub(super) graph: &'a Graph,
    pub(super) index: &'a Index,
    pub(super) rule: &'a Rule,
    /// How many more nodes it may look at. It finds no more once that is 0.
    pub(super) fuel: usize,
}

impl Match {
    /// `pattern` at these values.
    pub(super) fn instance(&self, graph: &Graph, rule: &Rule, pattern: Term) -> Result<Term> {
        let types: Vec<_> = self.types.iter().copied().filter(|(var, _)| var.meta).collect();
        Ok(pattern.instantiate_metas(&types, &mut |var| {
            let position = rule.vars.iter().position(|own| own.index == var.index);
            Ok(position.and_then(|at| self.classes[at]).map(|class| graph.term(class)))
        })?)
    }

    pub(super) fn values(&self, graph: &Graph) -> Vec<Term> {
        self.classes.iter().flatten().map(|&class| graph.term(class)).collect()
    }

    fn determines(&self, rule: &Rule, pattern: Term) -> bool {
        rule.vars
            .iter()
            .zip(&self.classes)
            .all(|(&var, class)| class.is_some() || !pattern.has_free(var))
    }
}

impl Matcher<'_> {
    /// The matches of all variables in which the trigger is in the graph. A premise is matched
    /// only to find the variables that the trigger lacks.
    pub(super) fn all(&mut self, trigger: Option<Term>) -> Result<Vec<Match>> {
        let rule = self.rule;
        let fuel = self.fuel;
        let mut matches = vec![Match { classes: vec![None; rule.vars.len()], types: Vec::new() }];
        if let Some(trigger) = trigger {
            matches = self.anywhere(trigger, None, &matches[0]);
        }
        for &premise in &rule.premises {
            let (left, right) = sides(premise);
            let (left, right) = if left.as_var().is_some() { (right, left) } else { (left, right) };
            let extend = |found: Match| match found.determines(rule, premise) {
                true => vec![found],
                false => self.anywhere(left, Some(right), &found),
            };
            matches = matches.into_iter().flat_map(extend).collect();
        }
        budget::spend((fuel - self.fuel) as u64)?;
        let has_type = |found: &Match, var| found.types.iter().any(|(own, _)| own == var);
        matches.retain(|found| {
            found.classes.iter().all(Option::is_some)
                && rule.types.iter().all(|var| has_type(found, var))
        });
        Ok(matches)
    }

    /// The matches of `pattern` in any class, and of `also` in the same.
    fn anywhere(&mut self, pattern: Term, also: Option<Term>, so_far: &Match) -> Vec<Match> {
        let mut matches = Vec::new();
        for &class in self.index.get(&head_const(pattern)).into_iter().flatten() {
            for found in self.at(pattern, class, so_far) {
                match also {
                    Some(also) => matches.extend(self.at(also, class, &found)),
                    None => matches.push(found),
                }
            }
        }
        matches
    }

    fn at(&mut self, pattern: Term, class: Id, so_far: &Match) -> Vec<Match> {
        let Some(fuel) = self.fuel.checked_sub(1) else { return Vec::new() };
        self.fuel = fuel;
        let graph = self.graph;
        let nodes = &self.graph.egraph[class].nodes;
        // Terms are compared up to η, so `λ x, Φ x` is the variable `Φ`.
        let may_be_variable = matches!(pattern.view(), View::Var(_) | View::Lam(..));
        let position =
            self.rule.vars.iter().position(|&own| may_be_variable && Term::var(own) == pattern);
        let fits = match (pattern.view(), position) {
            (_, Some(at)) => so_far.classes[at].is_none_or(|earlier| earlier == class),
            _ if !pattern.has_meta() => graph.lookup(pattern) == Some(class),
            (View::App(function, argument), _) => {
                let mut matches = Vec::new();
                for node in nodes {
                    let Node::Apply([f, x]) = *node else { continue };
                    for found in self.at(function, f, so_far) {
                        matches.extend(self.at(argument, x, &found));
                    }
                }
                return matches;
            }
            _ => nodes.iter().any(|node| {
                let Node::Leaf(leaf) = *node else { return false };
                let leaf = graph.terms[leaf];
                leaf == pattern
                    || (leaf.as_const().is_some() && leaf.as_const() == pattern.as_const())
            }),
        };
        if !fits {
            return Vec::new();
        }
        let mut found = so_far.clone();
        position.into_iter().for_each(|at| found.classes[at] = Some(class));
        let may_be = |&(var, ty): &(TypeVar, Type)| match self.rule.types.contains(&var) {
            true => !var.small || ty.is_small(),
            false => ty == Type::var(var),
        };
        let is_typed = pattern.ty().matches(graph.term(class).ty(), &mut found.types);
        if is_typed && found.types.iter().all(may_be) { vec![found] } else { Vec::new() }
    }
}
