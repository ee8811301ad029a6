//! Quantified equations, whose instances are found by matching their sides against the graph.

use egg::{ENodeOrVar, Id, Pattern, PatternAst, Searcher};
use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Term, Type, View};

use super::graph::{Graph, Node};
use crate::base::{Known, Prover, Result};

/// How many instances one side of an equation may give at a time.
const MATCHES: usize = 200;

/// How large a side may be. Matching recurses once for each of its nodes.
const SIZE: u16 = 200;

/// `∀ xs, a = b`, with one side that determines all the `xs`.
pub(super) struct Rule {
    known: Known,
    /// The types of the variables, outermost first.
    types: Vec<Type>,
    trigger: Pattern<Node>,
}

/// Adds `term` to a pattern, with a variable for each loose index, unless one is under a binder.
fn pattern(graph: &mut Graph, term: Term, ast: &mut PatternAst<Node>) -> Result<Option<Id>> {
    let node = match term.view() {
        View::Bound(index) => ENodeOrVar::Var(egg::Var::from_u32(index)),
        View::App(f, x) => {
            let parts = deep(|| Result::Ok(pattern(graph, f, ast)?.zip(pattern(graph, x, ast)?)))?;
            let Some(parts) = parts else { return Ok(None) };
            ENodeOrVar::ENode(Node::Apply(parts.into()))
        }
        _ if term.loose() > 0 => return Ok(None),
        _ => ENodeOrVar::ENode(Node::Leaf(graph.add(term)?.into())),
    };
    Ok(Some(ast.add(node)))
}

impl Rule {
    /// The rules that a fact gives: none, unless it is a quantified equation.
    pub(super) fn all_of(graph: &mut Graph, known: Known) -> Result<Vec<Rule>> {
        let (mut types, mut body, mut rules) = (Vec::new(), known.prop, Vec::new());
        while let Some(View::Lam(_, ty, inner)) = body.as_forall().map(Term::view) {
            types.push(ty);
            body = inner;
        }
        for side in body.as_eq().into_iter().flat_map(<[Term; 2]>::from) {
            let mut ast = PatternAst::default();
            let is_rigid = side.head().loose() == 0 && side.size() <= SIZE;
            if is_rigid && pattern(graph, side, &mut ast)?.is_some() {
                let trigger = Pattern::new(ast);
                if trigger.vars().len() == types.len() {
                    rules.push(Rule { known, types: types.clone(), trigger });
                }
            }
        }
        Ok(rules)
    }

    /// The instances whose trigger is in the graph, which must have been rebuilt.
    pub(super) fn instances(&self, p: &mut Prover, graph: &Graph) -> Result<Vec<Known>> {
        budget::spend(graph.terms.len() as u64)?;
        let mut instances = Vec::new();
        let found = self.trigger.search_with_limit(&graph.egraph, MATCHES);
        for values in found.iter().flat_map(|matches| &matches.substs) {
            let indices = (0..self.types.len() as u32).rev();
            let terms: Vec<Term> =
                indices.map(|index| graph.term(values[egg::Var::from_u32(index)])).collect();
            if terms.iter().map(|term| term.ty()).eq(self.types.iter().copied()) {
                instances.push(p.specialize(self.known, &terms)?);
            }
        }
        Ok(instances)
    }
}
