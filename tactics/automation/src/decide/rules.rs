//! The rules of the proof search, read from hint databases, and how they are matched.
//!
//! `∗`, `∧` and `∨` are matched as lists in any order. Of the variables in such a list, one whose
//! name starts with `F` takes any part, also none. Any other takes one item or, if it is the last,
//! all that are left.

use std::sync::Arc;

use irisrs_kernel::{Name, Term, Var, builtin};
use irisrs_model::counter::{Binary, Entailment, Formula, Formulas, Node, Unary};
use irisrs_prover::{AutoHint, Prover, Result, binder_of, connectives};
use irisrs_syntax::Fact;

use super::normal::{items, join, unit};
use super::read::{Reader, is_mask};

/// The most assertions, and the most masks, that a rule may have as variables.
const VARIABLES: usize = 6;

/// The longest lists of which a frame that is not the last variable takes any part, and two items.
const FREELY_SPLIT: usize = 7;
const SPLIT_BY_PAIRS: usize = 20;

/// The databases, which `base/decide_rules.irisrs` describes.
pub(super) struct Rules {
    pub equations: Vec<Rule>,
    pub safe: Vec<Rule>,
    pub first: Vec<Rule>,
    pub other: Vec<Rule>,
    pub left: Vec<Rule>,
}

pub(super) struct Rule {
    pub fact: Arc<Fact>,
    /// In the order of the lemma, each with its number among the assertions or among the masks.
    pub variables: Vec<(Var, usize)>,
    pub premises: Vec<Premise>,
    pub conclusion: Entailment,
    formulas: Formulas,
    patterns: [Pattern; 2],
}

#[derive(Clone, Copy)]
pub(super) enum Premise {
    Entailment(Entailment),
    /// A proposition about the masks.
    Side(Term),
}

/// Values for the variables of a rule.
#[derive(Clone, Copy, Default)]
pub(super) struct Binding {
    pub assertions: [Option<Formula>; VARIABLES],
    pub masks: [Option<usize>; VARIABLES],
}

enum Pattern {
    Variable {
        number: usize,
        frame: bool,
    },
    Constant(Node),
    Unary(Unary, Box<Pattern>),
    Arrow(Binary, Box<[Pattern; 2]>),
    /// With the variables last.
    List(Binary, Vec<Pattern>),
}

impl Rules {
    pub(super) fn read(p: &Prover) -> Result<Rules> {
        let database = |name: &str, head| -> Result<Vec<Rule>> {
            let mut rules = Vec::new();
            for hint in p.env.hints.auto(Name::new(name), Some(head)) {
                if let AutoHint::Resolve(fact) = hint {
                    rules.extend(Rule::read(fact)?);
                }
            }
            rules.reverse();
            Ok(rules)
        };
        let entails = connectives().entails;
        let mut safe = database("decide_safe", entails)?;
        safe.sort_by_key(|rule| rule.premises.len());
        Ok(Rules {
            equations: database("decide_simpl", builtin().eq)?,
            safe,
            first: database("decide_first", entails)?,
            other: database("decide", entails)?,
            left: database("decide_left", entails)?,
        })
    }
}

impl Rule {
    /// Gives nothing for a lemma that is about anything but assertions and masks.
    fn read(fact: &Arc<Fact>) -> Result<Option<Rule>> {
        let mut reader = Reader::default();
        let mut variables = Vec::new();
        let mut prop = fact.theorem.conclusion();
        while let Some(predicate) = prop.as_forall() {
            let (name, ty) = binder_of(predicate)?;
            let var = Var { name, index: u32::MAX - variables.len() as u32, meta: false, ty };
            prop = predicate.app(Term::var(var))?;
            if is_mask(ty) {
                variables.push((var, reader.mask(Term::var(var), 0)?));
            } else {
                variables.push((var, reader.names.len()));
                reader.assertion(Term::var(var), 0)?;
            }
        }
        let mut premises = Vec::new();
        while let Some((premise, rest)) = prop.as_implies() {
            premises.push(
                reader.entailment(premise)?.map_or(Premise::Side(premise), Premise::Entailment),
            );
            prop = rest;
        }
        let conclusion = match prop.as_eq().filter(|_| premises.is_empty()) {
            Some((left, right)) => Some((reader.assertion(left, 0)?, reader.assertion(right, 0)?)),
            None => reader.entailment(prop)?,
        };
        let Reader { problem, names, masks, .. } = reader;
        let plain = names.len() + masks.len() == variables.len()
            && names.len().max(masks.len()) <= VARIABLES
            && names.iter().all(|name| name.ty() == builtin().iprop);
        Ok(conclusion.filter(|_| plain).map(|conclusion| {
            let patterns = [conclusion.0, conclusion.1]
                .map(|side| Pattern::of(&problem.formulas, &names, side));
            Rule {
                fact: Arc::clone(fact),
                variables,
                premises,
                conclusion,
                formulas: problem.formulas,
                patterns,
            }
        }))
    }

    /// The ways in which the left side of the conclusion, or both, are `sides`. Each gives all the
    /// variables values.
    pub(super) fn matches(&self, formulas: &mut Formulas, sides: &[Formula]) -> Vec<Binding> {
        if !self
            .patterns
            .iter()
            .zip(sides)
            .all(|(pattern, &side)| pattern.may_match(formulas, side))
        {
            return Vec::new();
        }
        let mut bindings = vec![Binding::default()];
        for (pattern, &side) in self.patterns.iter().zip(sides) {
            for binding in std::mem::take(&mut bindings) {
                pattern.matches(formulas, side, binding, &mut bindings);
            }
        }
        let count = |binding: &Binding| {
            binding.assertions.iter().flatten().count() + binding.masks.iter().flatten().count()
        };
        bindings.retain(|binding| count(binding) == self.variables.len());
        bindings
    }

    /// A formula of the rule with `binding`, as the lemma's instance has it.
    pub(super) fn instance(
        &self,
        formulas: &mut Formulas,
        formula: Formula,
        binding: &Binding,
    ) -> Formula {
        let mask = |number: usize| binding.masks[number].unwrap_or(number);
        let node = match self.formulas.node(formula) {
            Node::Name(number) => return binding.assertions[number].unwrap_or(formula),
            Node::Unary(modality, p) => {
                let modality = match modality {
                    Unary::View(from, to) => Unary::View(mask(from), mask(to)),
                    Unary::Step(from, to) => Unary::Step(mask(from), mask(to)),
                    plain => plain,
                };
                Node::Unary(modality, self.instance(formulas, p, binding))
            }
            Node::Binary(connective, p, q) => Node::Binary(
                connective,
                self.instance(formulas, p, binding),
                self.instance(formulas, q, binding),
            ),
            constant => constant,
        };
        formulas.add(node)
    }
}

impl Pattern {
    fn of(formulas: &Formulas, names: &[Term], formula: Formula) -> Pattern {
        let of = |part| Pattern::of(formulas, names, part);
        match formulas.node(formula) {
            Node::Name(number) => {
                let frame =
                    names[number].as_var().is_some_and(|var| var.name.as_str().starts_with('F'));
                Pattern::Variable { number, frame }
            }
            Node::Unary(modality, p) => Pattern::Unary(modality, Box::new(of(p))),
            Node::Binary(arrow, p, q) if unit(arrow).is_none() => {
                Pattern::Arrow(arrow, Box::new([of(p), of(q)]))
            }
            Node::Binary(connective, ..) => {
                let mut list: Vec<Pattern> =
                    items(formulas, connective, formula).into_iter().map(of).collect();
                list.sort_by_key(|item| matches!(item, Pattern::Variable { .. }));
                Pattern::List(connective, list)
            }
            constant => Pattern::Constant(constant),
        }
    }

    /// A test that allocates nothing, and is true of all that match.
    fn may_match(&self, formulas: &Formulas, formula: Formula) -> bool {
        match (self, formulas.node(formula)) {
            (Pattern::Variable { .. }, _) => true,
            (Pattern::Constant(constant), node) => *constant == node,
            (Pattern::Unary(wanted, p), Node::Unary(modality, part)) => {
                std::mem::discriminant(wanted) == std::mem::discriminant(&modality)
                    && p.may_match(formulas, part)
            }
            (Pattern::Arrow(wanted, sides), Node::Binary(arrow, p, q)) => {
                *wanted == arrow
                    && sides[0].may_match(formulas, p)
                    && sides[1].may_match(formulas, q)
            }
            (Pattern::List(connective, list), _) => list.iter().all(|pattern| {
                let mut rest = formula;
                while let Node::Binary(found, item, tail) = formulas.node(rest)
                    && found == *connective
                {
                    if pattern.may_match(formulas, item) {
                        return true;
                    }
                    rest = tail;
                }
                pattern.may_match(formulas, rest)
            }),
            _ => false,
        }
    }

    fn matches(
        &self,
        formulas: &mut Formulas,
        formula: Formula,
        mut binding: Binding,
        found: &mut Vec<Binding>,
    ) {
        match (self, formulas.node(formula)) {
            (Pattern::Variable { number, .. }, _) => {
                let value = *binding.assertions[*number].get_or_insert(formula);
                found.extend((value == formula).then_some(binding));
            }
            (Pattern::Constant(constant), node) if *constant == node => found.push(binding),
            (Pattern::Unary(wanted, p), Node::Unary(modality, part)) => {
                let mut bind =
                    |variable: usize, mask| *binding.masks[variable].get_or_insert(mask) == mask;
                let same = match (*wanted, modality) {
                    (Unary::View(x, y), Unary::View(from, to))
                    | (Unary::Step(x, y), Unary::Step(from, to)) => bind(x, from) && bind(y, to),
                    _ => *wanted == modality,
                };
                if same {
                    p.matches(formulas, part, binding, found);
                }
            }
            (Pattern::Arrow(wanted, sides), Node::Binary(arrow, p, q)) if *wanted == arrow => {
                let mut halfway = Vec::new();
                sides[0].matches(formulas, p, binding, &mut halfway);
                halfway
                    .into_iter()
                    .for_each(|binding| sides[1].matches(formulas, q, binding, found));
            }
            (Pattern::List(connective, list), _) => {
                let items = items(formulas, *connective, formula);
                share(formulas, (*connective, list), &items, binding, found);
            }
            _ => {}
        }
    }
}

/// Shares out `left` among the patterns of a list.
fn share(
    formulas: &mut Formulas,
    (connective, list): (Binary, &[Pattern]),
    left: &[Formula],
    binding: Binding,
    found: &mut Vec<Binding>,
) {
    let Some((pattern, later)) = list.split_first() else {
        return found.extend(left.is_empty().then_some(binding));
    };
    let singles =
        || (0..left.len()).filter(|&at| at == 0 || left[at - 1] != left[at]).map(|at| vec![at]);
    let choices: Vec<Vec<usize>> = match *pattern {
        Pattern::Variable { frame: false, .. } if left.is_empty() => return,
        Pattern::Variable { .. } if later.is_empty() => vec![(0..left.len()).collect()],
        Pattern::Variable { number, .. } if let Some(value) = binding.assertions[number] => {
            let mut taken = Vec::new();
            for item in items(formulas, connective, value) {
                taken.extend((0..left.len()).find(|at| left[*at] == item && !taken.contains(at)));
            }
            vec![taken]
        }
        Pattern::Variable { frame: true, .. } => subsets(left.len()),
        _ => singles().filter(|at| pattern.may_match(formulas, left[at[0]])).collect(),
    };
    for taken in choices {
        let part = join(formulas, connective, taken.iter().map(|&at| left[at]).collect());
        let rest: Vec<Formula> =
            (0..left.len()).filter(|at| !taken.contains(at)).map(|at| left[at]).collect();
        let mut halfway = Vec::new();
        pattern.matches(formulas, part, binding, &mut halfway);
        halfway
            .into_iter()
            .for_each(|binding| share(formulas, (connective, later), &rest, binding, found));
    }
}

fn subsets(size: usize) -> Vec<Vec<usize>> {
    let most = if size <= FREELY_SPLIT { size } else { 1 + usize::from(size <= SPLIT_BY_PAIRS) };
    let mut all = vec![Vec::new()];
    for item in 0..size {
        let small = all.iter().filter(|subset| subset.len() < most);
        all.extend(small.map(|subset| [&subset[..], &[item]].concat()).collect::<Vec<_>>());
    }
    all
}
