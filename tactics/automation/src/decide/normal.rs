//! Normal forms. A formula is *sorted* if each `∗`, `∧` and `∨` in it is an ordered list without
//! its unit, and *normal* if, besides, no equation of `decide_simpl` applies.

use hashbrown::HashMap;
use irisrs_kernel::budget::deep;
use irisrs_model::counter::{Binary, Formula, Formulas, Node};
use irisrs_prover::{Failure, Pf, Result};

use super::rules::{Binding, Rule};

/// The most items in one list.
const MAX_ITEMS: usize = 256;

/// The unit of a connective that makes lists.
pub(super) fn unit(connective: Binary) -> Option<Node> {
    match connective {
        Binary::Sep => Some(Node::Emp),
        Binary::And => Some(Node::True),
        Binary::Or => Some(Node::False),
        Binary::Implies | Binary::Wand => None,
    }
}

/// `formula` as a list.
pub(super) fn items(formulas: &Formulas, connective: Binary, formula: Formula) -> Vec<Formula> {
    let mut pending = vec![formula];
    let mut items = Vec::new();
    while let Some(next) = pending.pop() {
        match formulas.node(next) {
            Node::Binary(found, p, q) if found == connective => pending.extend([q, p]),
            node if Some(node) == unit(connective) => {}
            _ => items.push(next),
        }
    }
    items
}

/// The sorted formula with these items.
pub(super) fn join(
    formulas: &mut Formulas,
    connective: Binary,
    mut items: Vec<Formula>,
) -> Formula {
    items.sort_unstable();
    if connective != Binary::Sep {
        items.dedup();
    }
    let joined =
        items.into_iter().rev().reduce(|rest, item| formulas.binary(connective, item, rest));
    joined.unwrap_or_else(|| formulas.add(unit(connective).unwrap_or(Node::True)))
}

/// How far a formula is normalised.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Sorted,
    Normal,
}

/// Why a sorted formula equals another.
#[derive(Clone, Copy)]
pub(super) enum Reason<'r> {
    Rule(&'r Rule, Binding),
    Known(Pf),
}

pub(super) struct Normaliser<'r> {
    pub formulas: Formulas,
    /// What each sorted formula seen so far is rewritten to, at its top.
    pub rewrites: HashMap<Formula, Option<(Formula, Reason<'r>)>>,
    /// What is left of the work that the search may do.
    pub fuel: u64,
    equations: &'r [Rule],
    results: HashMap<(Formula, Form), Formula>,
}

fn given_up() -> Failure {
    Failure::new("no proof was found within the limit of work")
}

impl<'r> Normaliser<'r> {
    pub(super) fn new(formulas: Formulas, equations: &'r [Rule], fuel: u64) -> Normaliser<'r> {
        Normaliser { formulas, rewrites: HashMap::new(), fuel, equations, results: HashMap::new() }
    }

    pub(super) fn spend(&mut self, work: usize) -> Result<()> {
        self.fuel = self.fuel.checked_sub(work as u64).ok_or_else(given_up)?;
        Ok(())
    }

    pub(super) fn normalise(&mut self, formula: Formula, form: Form) -> Result<Formula> {
        if let Some(&known) = self.results.get(&(formula, form)) {
            return Ok(known);
        }
        let node = self.with_parts(formula, form)?;
        let mut result = self.merged(node)?;
        if form == Form::Normal
            && let Some(next) = self.rewrite(result)?
        {
            result = deep(|| self.normalise(next, form))?;
        }
        self.results.insert((formula, form), result);
        Ok(result)
    }

    /// The top of `formula`, on its normalised parts.
    pub(super) fn with_parts(&mut self, formula: Formula, form: Form) -> Result<Node> {
        let node = self.formulas.node(formula);
        let mut part = |part| deep(|| self.normalise(part, form));
        Ok(match node {
            Node::Unary(modality, p) => Node::Unary(modality, part(p)?),
            Node::Binary(connective, p, q) => Node::Binary(connective, part(p)?, part(q)?),
            leaf => leaf,
        })
    }

    /// The sorted formula with this top, whose parts are sorted.
    pub(super) fn merged(&mut self, node: Node) -> Result<Formula> {
        let Node::Binary(connective @ (Binary::Sep | Binary::And | Binary::Or), p, q) = node else {
            return Ok(self.formulas.add(node));
        };
        let all = [p, q].map(|part| items(&self.formulas, connective, part)).concat();
        if all.len() > MAX_ITEMS {
            return Err(given_up());
        }
        self.spend(1 + all.len() / 4)?;
        Ok(join(&mut self.formulas, connective, all))
    }

    fn rewrite(&mut self, formula: Formula) -> Result<Option<Formula>> {
        if !self.rewrites.contains_key(&formula) {
            self.spend(4 + self.formulas.size(formula).min(1000) as usize / 4)?;
            let formulas = &mut self.formulas;
            let rewrite = self.equations.iter().find_map(|rule| {
                let binding = rule.matches(formulas, &[formula]).into_iter().next()?;
                Some((
                    rule.instance(formulas, rule.conclusion.1, &binding),
                    Reason::Rule(rule, binding),
                ))
            });
            self.rewrites.insert(formula, rewrite);
        }
        Ok(self.rewrites[&formula].map(|(next, _)| next))
    }
}
