//! Terms in an e-graph, with a reason for each union that is not a congruence.
//!
//! An application is a node with two children, and any other term is a leaf, so functions are
//! rewritten like anything else. A proposition holds if it is in the class of `True`.

use std::rc::Rc;

use egg::{EGraph, Id, Language};
use hashbrown::HashMap;
use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Literal, Term, Var, View, builtin};
use irisrs_prover::{Failure, Pf, Result};

use super::rules::Instance;

/// How many terms the graph may hold.
pub(super) const NODES: usize = 100_000;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Node {
    /// The term at this position of [`Graph::terms`].
    Leaf(usize),
    Apply([Id; 2]),
}

impl Language for Node {
    type Discriminant = Option<usize>;

    fn discriminant(&self) -> Option<usize> {
        if let Node::Leaf(position) = self { Some(*position) } else { None }
    }

    fn matches(&self, other: &Node) -> bool {
        self.discriminant() == other.discriminant()
    }

    fn children(&self) -> &[Id] {
        if let Node::Apply(children) = self { children } else { &[] }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        if let Node::Apply(children) = self { children } else { &mut [] }
    }
}

/// Why `left = right`. The equalities that it speaks of are older than it.
#[derive(Clone)]
pub(super) enum Reason {
    Given(Pf),
    /// They are the sides of an instance of a rule.
    Instance(Rc<Instance>),
    /// They are functions, which are equal at this variable.
    Bodies(Var),
    /// They are the fields at this position of two equal values.
    Fields(Term, Term, usize),
    /// `left` is an equation between equal terms, and `right` is `True`.
    Reflexive,
    /// The equation between them equals `True`.
    Asserted,
    /// `left` is `S` of a numeral, and `right` is the next one.
    Successor,
}

pub(super) struct Graph {
    pub(super) egraph: EGraph<Node, ()>,
    /// The term of each node as it was added, by its identifier.
    pub(super) terms: Vec<Term>,
    ids: HashMap<Term, Id>,
    pub(super) reasons: HashMap<(Term, Term), Reason>,
}

pub(super) fn is_value(term: Term) -> bool {
    term.as_literal().is_some() || term.as_constructor().is_some()
}

impl Graph {
    pub(super) fn new() -> Graph {
        // With the first explanation of each equality, no reason can come to depend on itself.
        let egraph = EGraph::new(()).with_explanations_enabled();
        let egraph = egraph.without_explanation_length_optimization();
        Graph { egraph, terms: Vec::new(), ids: HashMap::new(), reasons: HashMap::new() }
    }

    pub(super) fn add(&mut self, term: Term) -> Result<Id> {
        if let Some(&known) = self.ids.get(&term) {
            return Ok(known);
        }
        let node = match term.view() {
            View::App(f, x) => deep(|| Result::Ok(Node::Apply([self.add(f)?, self.add(x)?])))?,
            _ => Node::Leaf(self.terms.len()),
        };
        if self.terms.len() >= NODES {
            return Err(Failure::new(format!("the equations have more than {NODES} subterms")));
        }
        budget::spend(8)?;
        let id = self.egraph.add_uncanonical(node);
        self.terms.push(term);
        self.ids.insert(term, id);
        Ok(id)
    }

    pub(super) fn term(&self, id: Id) -> Term {
        self.terms[usize::from(id)]
    }

    /// The class of a term, if the graph has it or one that is congruent.
    pub(super) fn lookup(&self, term: Term) -> Option<Id> {
        match (self.ids.get(&term), term.view()) {
            (Some(&known), _) => Some(self.egraph.find(known)),
            (None, View::App(f, x)) if term.size() < u16::MAX => {
                let children = deep(|| Result::Ok(self.lookup(f).zip(self.lookup(x)))).ok()??;
                self.egraph.lookup(Node::Apply(children.into()))
            }
            _ => None,
        }
    }

    pub(super) fn class(&mut self, term: Term) -> Result<Id> {
        self.add(term).map(|id| self.egraph.find(id))
    }

    /// Whether two terms are in one class.
    pub(super) fn equal(&mut self, left: Term, right: Term) -> Result<bool> {
        Ok(self.class(left)? == self.class(right)?)
    }

    pub(super) fn unite(&mut self, left: Term, right: Term, reason: Reason) -> Result<()> {
        if !self.equal(left, right)? {
            self.reasons.insert((left, right), reason);
            // One name serves all unions: egg's symbols are never freed.
            self.egraph.union_trusted(self.ids[&left], self.ids[&right], "reason");
        }
        Ok(())
    }

    /// Draws all consequences that need no quantified equation. Gives two equal terms that cannot
    /// be, if there are any: `True` and `False`, or values that begin differently.
    pub(super) fn close(&mut self) -> Result<Option<(Term, Term)>> {
        let truth = builtin().truth.generic();
        let falsity = builtin().falsity.generic();
        loop {
            self.egraph.rebuild();
            if self.equal(truth, falsity)? {
                return Ok(Some((truth, falsity)));
            }
            let unions = self.reasons.len();
            budget::spend(3 * self.terms.len() as u64)?;
            if let Some(clash) = self.compare_values()? {
                return Ok(Some(clash));
            }
            self.reflect_equations(truth)?;
            if self.reasons.len() == unions {
                return Ok(None);
            }
        }
    }

    /// Equates the fields of equal values, and computes successors.
    fn compare_values(&mut self) -> Result<Option<(Term, Term)>> {
        let (literals, others): (Vec<Term>, Vec<Term>) =
            self.terms.iter().filter(|&&t| is_value(t)).partition(|t| t.as_literal().is_some());
        // A literal is the one that the others are compared with, wherever a class has one.
        let mut leaders: HashMap<Id, Term> = HashMap::new();
        for value in literals.into_iter().chain(others) {
            let leader = *leaders.entry(self.class(value)?).or_insert(value);
            match leader.as_constructor().zip(value.as_constructor()) {
                _ if leader == value => {}
                Some(((c, xs), (d, ys))) if c == d && value.as_literal().is_none() => {
                    for (position, (x, y)) in xs.into_iter().zip(ys).enumerate() {
                        self.unite(x, y, Reason::Fields(leader, value, position))?;
                    }
                }
                _ => return Ok(Some((leader, value))),
            }
            if let Some([before]) = value.args_of(builtin().succ)
                && let Some(&numeral) = leaders.get(&self.class(before)?)
                && let Some(Literal::Nat(n)) = numeral.as_literal()
            {
                let spelled = builtin().succ.apply(&[numeral])?;
                self.unite(spelled, Term::nat(n + 1_u8), Reason::Successor)?;
            }
        }
        Ok(None)
    }

    /// Makes an equation equal `True` exactly if its sides are equal.
    fn reflect_equations(&mut self, truth: Term) -> Result<()> {
        for position in 0..self.terms.len() {
            let equation = self.terms[position];
            let Some((left, right)) = equation.as_eq() else { continue };
            if self.equal(left, right)? {
                self.unite(equation, truth, Reason::Reflexive)?;
            } else if self.equal(equation, truth)? {
                self.unite(left, right, Reason::Asserted)?;
            }
        }
        Ok(())
    }
}
