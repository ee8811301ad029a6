//! Terms as light formulas. What is no connective of the quantifier-free logic becomes a name.

use hashbrown::HashMap;
use irisrs_kernel::{Const, Term, Type};
use irisrs_model::counter::{Binary, Entailment, Formula, Mask, Node, Problem, Unary, Unknown};
use irisrs_prover::{Failure, Result, connectives, head_const};

use crate::library;

/// How deeply an assertion may nest, and how many different parts a goal may have.
const MAX_NESTING: usize = 200;
const MAX_PARTS: usize = 2000;

/// A problem, and the terms that its names and masks stand for. It has no labels yet.
#[derive(Clone, Default)]
pub(super) struct Reader {
    pub problem: Problem,
    pub names: Vec<Term>,
    pub masks: Vec<Term>,
    seen: HashMap<Term, Formula>,
    terms: HashMap<Formula, Term>,
}

pub(super) fn constants() -> [(Const, Node); 4] {
    let c = connectives();
    [
        (c.falsity, Node::False),
        (c.truth, Node::True),
        (c.emp, Node::Emp),
        (c.stopped, Node::Stopped),
    ]
}

pub(super) fn connective(binary: Binary) -> Const {
    let c = connectives();
    match binary {
        Binary::And => c.and,
        Binary::Or => c.or,
        Binary::Implies => c.implies,
        Binary::Sep => c.sep,
        Binary::Wand => c.wand,
    }
}

pub(super) fn is_mask(ty: Type) -> bool {
    connectives().view_shift.ty().as_fun().is_some_and(|(mask, _)| mask == ty)
}

fn too_large() -> Failure {
    Failure::new(format!(
        "the goal is too large: the limits are {MAX_PARTS} parts, nested {MAX_NESTING} deep"
    ))
}

impl Reader {
    /// The sides of `prop`, if it is an entailment.
    pub(super) fn entailment(&mut self, prop: Term) -> Result<Option<Entailment>> {
        let Some([left, right]) = prop.args_of(connectives().entails) else { return Ok(None) };
        Ok(Some((self.assertion(left, 0)?, self.assertion(right, 0)?)))
    }

    pub(super) fn assertion(&mut self, term: Term, depth: usize) -> Result<Formula> {
        if let Some(&known) = self.seen.get(&term) {
            return Ok(known);
        }
        if depth > MAX_NESTING || self.seen.len() > MAX_PARTS {
            return Err(too_large());
        }
        let node = match self.compound(term, depth + 1)? {
            Some(node) => node,
            None => self.new_name(term),
        };
        let formula = self.problem.formulas.add(node);
        self.seen.insert(term, formula);
        self.terms.insert(formula, term);
        Ok(formula)
    }

    /// The term that `formula` was read from.
    pub(super) fn term(&self, formula: Formula) -> Term {
        self.terms[&formula]
    }

    /// A name for `term`, even if it has one already.
    pub(super) fn new_name(&mut self, term: Term) -> Node {
        let pure = head_const(term) == Some(connectives().pure);
        self.names.push(term);
        self.problem.names.push(Unknown { label: String::new(), pure });
        Node::Name(self.names.len() - 1)
    }

    fn compound(&mut self, term: Term, depth: usize) -> Result<Option<Node>> {
        let c = connectives();
        let (head, args) = term.spine();
        let Some(head) = head.as_const() else { return Ok(None) };
        let binaries = [Binary::And, Binary::Or, Binary::Implies, Binary::Sep, Binary::Wand];
        let modalities =
            [(c.later, Unary::Later), (c.always, Unary::Always), (c.affine, Unary::Affine)];
        Ok(match args[..] {
            [] => constants().into_iter().find(|&(known, _)| known == head).map(|(_, node)| node),
            [p] if let Some(&(_, modality)) =
                modalities.iter().find(|(known, _)| *known == head) =>
            {
                Some(Node::Unary(modality, self.assertion(p, depth)?))
            }
            [p, q] if let Some(&binary) = binaries.iter().find(|&&b| connective(b) == head) => {
                Some(Node::Binary(binary, self.assertion(p, depth)?, self.assertion(q, depth)?))
            }
            [from, to, p] if head == c.view_shift || head == c.step_shift => {
                let shift = if head == c.view_shift { Unary::View } else { Unary::Step };
                let shift = shift(self.mask(from, depth)?, self.mask(to, depth)?);
                Some(Node::Unary(shift, self.assertion(p, depth)?))
            }
            _ => None,
        })
    }

    /// The number of a mask.
    pub(super) fn mask(&mut self, term: Term, depth: usize) -> Result<usize> {
        if let Some(known) = self.masks.iter().position(|&mask| mask == term) {
            return Ok(known);
        }
        if depth > MAX_NESTING || self.masks.len() > MAX_PARTS {
            return Err(too_large());
        }
        let mut both = |a, b, join: fn(usize, usize) -> Mask| -> Result<Mask> {
            Ok(join(self.mask(a, depth + 1)?, self.mask(b, depth + 1)?))
        };
        let mask = match term.spine().1[..] {
            [] if library::set_empty.is_head_of(term) => Mask::Empty,
            [] if library::set_top.is_head_of(term) => Mask::Top,
            [a, b] if library::set_union.is_head_of(term) => both(a, b, Mask::Union)?,
            [a, b] if library::set_intersection.is_head_of(term) => both(a, b, Mask::Intersection)?,
            [a, b] if library::set_difference.is_head_of(term) => both(a, b, Mask::Difference)?,
            _ => Mask::Unknown(String::new()),
        };
        self.masks.push(term);
        self.problem.masks.push(mask);
        Ok(self.masks.len() - 1)
    }
}
