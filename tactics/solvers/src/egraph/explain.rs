//! Proves an equality that the graph has found. Egg's explanation is a tree with shared parts, and
//! each part is proved once.

use std::rc::Rc;

use egg::{TreeExplanation, TreeTerm};
use hashbrown::HashMap;
use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Term, builtin, compute};
use irisrs_prover::{Context, Failure, Known, Pf, Prover, Result, Step};
use irisrs_pure as pure;

use super::graph::{Graph, Node, Reason};
use super::rules::sides;
use crate::library;

/// Egg builds and drops an explanation by plain recursion, with frames smaller than this.
const STACK_PER_NODE: usize = 2048;

pub(super) struct Explainer<'p, 'a> {
    prover: &'p mut Prover<'a>,
    context: &'p Context,
    graph: &'p mut Graph,
    /// Proofs of the unions that have a [`Reason`], by their two sides.
    unions: HashMap<(Term, Term), Pf>,
}

/// A term that a rewriting has come to, with a proof that the first one equals it.
type Reached = (Term, Pf);

/// The steps of one explanation that have been proved, by their addresses.
type Shared = HashMap<*const TreeTerm<Node>, Reached>;

fn unexplained() -> Failure {
    Failure::new("an equality has no explanation")
}

impl<'p, 'a> Explainer<'p, 'a> {
    pub(super) fn new(
        prover: &'p mut Prover<'a>,
        context: &'p Context,
        graph: &'p mut Graph,
    ) -> Self {
        Explainer { prover, context, graph, unions: HashMap::new() }
    }

    /// `left = right`, for two terms of one class.
    pub(super) fn equality(&mut self, left: Term, right: Term) -> Result<Known> {
        if !self.graph.equal(left, right)? {
            return Err(unexplained());
        }
        let from = self.graph.add(left)?;
        let to = self.graph.add(right)?;
        budget::spend(u64::from(left.size().min(right.size())))?;
        let room = STACK_PER_NODE * (self.graph.terms.len() + 64);
        let proof = stacker::maybe_grow(room, 2 * room, || {
            let explanation = self.graph.egraph.explain_id_equivalence(from, to);
            self.chain(&explanation.explanation_trees, &mut HashMap::new())
        })?
        .1;
        Ok(Known { prop: Term::equals(left, right)?, proof })
    }

    /// The term of a node. Its children are as they were added, not their classes' leaders.
    fn term(&self, node: &Node) -> Result<Term> {
        Ok(match *node {
            Node::Leaf(position) => self.graph.terms[position],
            Node::Apply([f, x]) => self.graph.term(f).app(self.graph.term(x))?,
        })
    }

    /// A chain is a term, and then the steps that rewrite it.
    fn chain(&mut self, chain: &TreeExplanation<Node>, shared: &mut Shared) -> Result<Reached> {
        let (start, steps) = chain.split_first().ok_or_else(unexplained)?;
        let mut current = self.term(&start.node)?;
        let mut so_far = None;
        for step in steps {
            let (next, proof) = match shared.get(&Rc::as_ptr(step)) {
                Some(&known) => known,
                None => deep(|| self.step(current, step, shared))?,
            };
            shared.insert(Rc::as_ptr(step), (next, proof));
            let joined = so_far.map(|first| self.prover.step(Step::Transitivity(first, proof)));
            (current, so_far) = (next, joined.or(Some(proof)));
        }
        Ok((current, so_far.unwrap_or_else(|| self.prover.step(Step::Refl(current)))))
    }

    fn step(&mut self, from: Term, step: &TreeTerm<Node>, shared: &mut Shared) -> Result<Reached> {
        if step.forward_rule.is_some() || step.backward_rule.is_some() {
            let to = self.term(&step.node)?;
            if self.graph.reasons.contains_key(&(from, to)) {
                return Ok((to, self.union(from, to)?));
            }
            let back = self.union(to, from)?;
            return Ok((to, self.prover.step(Step::Symmetry(back))));
        }
        let [function, arg] = &step.child_proofs[..] else { return Err(unexplained()) };
        let (f, first) = self.chain(function, shared)?;
        let (x, second) = self.chain(arg, shared)?;
        Ok((f.app(x)?, self.prover.step(Step::Congruence(first, second))))
    }

    fn union(&mut self, left: Term, right: Term) -> Result<Pf> {
        if let Some(&known) = self.unions.get(&(left, right)) {
            return Ok(known);
        }
        let proof = match self.graph.reasons.get(&(left, right)).ok_or_else(unexplained)?.clone() {
            Reason::Given(proof) => proof,
            Reason::Instance(instance) => {
                let premises = instance.premises.iter();
                let proofs =
                    premises.map(|&(prop, proof)| proof.map_or_else(|| self.premise(prop), Ok));
                let proofs = proofs.collect::<Result<Vec<Pf>>>()?;
                instance.prove(self.prover, self.context, &proofs)?
            }
            Reason::Bodies(var) => {
                let bodies =
                    self.equality(left.app(Term::var(var))?, right.app(Term::var(var))?)?;
                self.prover.step(Step::Abstraction(var, bodies.proof))
            }
            Reason::Fields(a, b, position) => {
                let values = self.equality(a, b)?;
                let fields = pure::inject(self.prover, values)?.unwrap_or_default();
                let field = fields.get(position).ok_or_else(unexplained)?;
                self.prover.step(Step::Convert(field.proof, Term::equals(left, right)?))
            }
            Reason::Reflexive => {
                let (a, b) = left.as_eq().ok_or_else(unexplained)?;
                let holds = self.equality(a, b)?.proof;
                self.prover.lemma(library::eq_true, &[left], &[holds])?
            }
            Reason::Asserted => self.truth(Term::equals(left, right)?)?,
            Reason::Successor => self.prover.theorem(compute(left, &|_, _| false)?).proof,
        };
        self.unions.insert((left, right), proof);
        Ok(proof)
    }

    /// A proposition whose [`sides`] are in one class.
    fn premise(&mut self, prop: Term) -> Result<Pf> {
        let (left, right) = sides(prop);
        if left == prop {
            return self.truth(prop);
        }
        let equation = self.equality(left, right)?.proof;
        if prop.as_eq().is_some() {
            return Ok(equation);
        }
        let denied = self.prover.assume(left).proof;
        let absurd = self.prover.step(Step::Transport(equation, denied));
        Ok(self.prover.step(Step::ImpliesIntro(left, absurd)))
    }

    /// A proposition in the class of `True`.
    pub(super) fn truth(&mut self, prop: Term) -> Result<Pf> {
        let equation = self.equality(builtin().truth.generic(), prop)?.proof;
        let trivial = self.prover.lemma(library::I, &[], &[])?;
        Ok(self.prover.step(Step::Transport(equation, trivial)))
    }
}
