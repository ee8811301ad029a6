//! Quantifier-free formulas, shared in an arena, and their plain evaluation.

use hashbrown::HashMap;

use crate::finite::{Assertion, Model};

/// A formula of some [`Formulas`]. It is greater than its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Formula(u32);

/// The two sides of `⊢`.
pub type Entailment = (Formula, Formula);

/// The outermost connective of a formula, with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// `False`.
    False,
    /// `True`.
    True,
    /// `emp`.
    Emp,
    /// `stopped`.
    Stopped,
    /// The unknown with this number.
    Name(usize),
    /// A modality and its operand.
    Unary(Unary, Formula),
    /// A connective and its operands.
    Binary(Binary, Formula, Formula),
}

/// The modalities. A shift has the numbers of its two masks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// `▷`.
    Later,
    /// `□`.
    Always,
    /// `<affine>`.
    Affine,
    /// `|={E1,E2}=>`.
    View(usize, usize),
    /// `|={E1,E2}=>>`.
    Step(usize, usize),
}

/// The connectives with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// `∧`.
    And,
    /// `∨`.
    Or,
    /// `→`.
    Implies,
    /// `∗`.
    Sep,
    /// `-∗`.
    Wand,
}

/// Formulas, each stored once.
#[derive(Clone, Debug, Default)]
pub struct Formulas {
    /// Each with its size as a tree.
    nodes: Vec<(Node, u32)>,
    index: HashMap<Node, Formula>,
}

impl Node {
    /// Its operands.
    pub fn parts(self) -> impl Iterator<Item = Formula> {
        let parts = match self {
            Node::Unary(_, p) => [Some(p), None],
            Node::Binary(_, p, q) => [Some(p), Some(q)],
            _ => [None, None],
        };
        parts.into_iter().flatten()
    }
}

impl Formulas {
    /// The formula that `node` is.
    pub fn add(&mut self, node: Node) -> Formula {
        *self.index.entry(node).or_insert_with(|| {
            let sizes = node.parts().map(|part| self.nodes[part.0 as usize].1);
            self.nodes.push((node, sizes.fold(1, u32::saturating_add)));
            Formula(self.nodes.len() as u32 - 1)
        })
    }

    /// `modality p`.
    pub fn unary(&mut self, modality: Unary, p: Formula) -> Formula {
        self.add(Node::Unary(modality, p))
    }

    /// `p connective q`.
    pub fn binary(&mut self, connective: Binary, p: Formula, q: Formula) -> Formula {
        self.add(Node::Binary(connective, p, q))
    }

    /// The outermost node of `formula`.
    pub fn node(&self, formula: Formula) -> Node {
        self.nodes[formula.0 as usize].0
    }

    /// The number of connectives and leaves in `formula`, written out.
    pub fn size(&self, formula: Formula) -> u32 {
        self.nodes[formula.0 as usize].1
    }

    /// All that `roots` are made of, parts first.
    pub fn closure(&self, roots: impl IntoIterator<Item = Formula>) -> Vec<Formula> {
        let mut pending = Vec::from_iter(roots);
        let mut seen = vec![false; self.nodes.len()];
        while let Some(formula) = pending.pop() {
            if !std::mem::replace(&mut seen[formula.0 as usize], true) {
                pending.extend(self.node(formula).parts());
            }
        }
        (0..self.nodes.len() as u32).map(Formula).filter(|f| seen[f.0 as usize]).collect()
    }

    /// How deeply `▷` nests in `roots`.
    pub(super) fn later_depth(&self, roots: impl IntoIterator<Item = Formula>) -> usize {
        let mut depths: HashMap<Formula, usize> = HashMap::new();
        for formula in self.closure(roots) {
            let node = self.node(formula);
            let below = node.parts().map(|part| depths[&part]).max().unwrap_or(0);
            let is_later = matches!(node, Node::Unary(Unary::Later, _));
            depths.insert(formula, below + usize::from(is_later));
        }
        depths.into_values().max().unwrap_or(0)
    }
}

/// The values of formulas in a model without invariants, where masks make no difference.
#[derive(Default)]
pub(super) struct Values(HashMap<Formula, Assertion>);

impl Values {
    /// Evaluates `formula` by the model's own connectives. Gives the number of new values.
    pub(super) fn extend(
        &mut self,
        model: &Model,
        formulas: &Formulas,
        formula: Formula,
        name: &mut dyn FnMut(usize) -> Assertion,
    ) -> usize {
        let mut pending = vec![formula];
        let before = self.0.len();
        while let Some(&next) = pending.last() {
            let node = formulas.node(next);
            if self.0.contains_key(&next) {
                pending.pop();
            } else if let Some(part) = node.parts().find(|part| !self.0.contains_key(part)) {
                pending.push(part);
            } else {
                self.0.insert(next, self.apply(model, node, name));
            }
        }
        self.0.len() - before
    }

    /// The value of a formula that has been evaluated.
    pub(super) fn of(&self, formula: Formula) -> &Assertion {
        &self.0[&formula]
    }

    fn apply(
        &self,
        model: &Model,
        node: Node,
        name: &mut dyn FnMut(usize) -> Assertion,
    ) -> Assertion {
        match node {
            Node::False => model.falsity(),
            Node::True => model.truth(),
            Node::Emp => model.emp(),
            Node::Stopped => model.stopped(),
            Node::Name(number) => name(number),
            Node::Unary(modality, p) => match modality {
                Unary::Later => model.later(self.of(p)),
                Unary::Always => model.always(self.of(p)),
                Unary::Affine => model.affinely(self.of(p)),
                Unary::View(..) => model.view_shift(model.top(), model.top(), self.of(p)),
                Unary::Step(..) => model.step_shift(model.top(), model.top(), self.of(p)),
            },
            Node::Binary(connective, p, q) => match connective {
                Binary::And => self.of(p).and(self.of(q)),
                Binary::Or => self.of(p).or(self.of(q)),
                Binary::Implies => model.implies(self.of(p), self.of(q)),
                Binary::Sep => model.sep(self.of(p), self.of(q)),
                Binary::Wand => model.wand(self.of(p), self.of(q)),
            },
        }
    }
}
