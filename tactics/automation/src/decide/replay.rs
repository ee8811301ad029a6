//! Turns what the search has found into steps for the kernel.

use std::sync::Arc;

use hashbrown::HashMap;
use irisrs_kernel::Term;
use irisrs_kernel::budget::deep;
use irisrs_model::counter::{Binary, Entailment, Formula, Node, Unary};
use irisrs_prover::{Failure, Lemma, Pf, Result, Step, connectives};

use super::normal::{Form, Reason, unit};
use super::read::{connective, constants, is_mask};
use super::rules::{Binding, Premise, Rule};
use super::search::{Layer, Search};
use crate::library;

pub(super) struct Replay<'s, 'p> {
    search: Search<'s, 'p>,
    terms: HashMap<Formula, Term>,
    equations: HashMap<(Formula, Form), Pf>,
    proofs: HashMap<Entailment, Pf>,
}

fn lost() -> Failure {
    Failure::new("the proof that was found cannot be replayed")
}

/// That a connective is monotone in its last argument.
fn monotonicity(connective: Binary) -> Lemma {
    match connective {
        Binary::And => library::dec_under_and,
        Binary::Or => library::dec_under_or,
        Binary::Implies => library::dec_under_impl,
        Binary::Sep => library::dec_under_sep,
        Binary::Wand => library::dec_under_wand,
    }
}

/// That a connective is a commutative monoid.
fn monoid_laws(connective: Binary) -> Result<Lemma> {
    match connective {
        Binary::And => Ok(library::dec_and_monoid),
        Binary::Or => Ok(library::dec_or_monoid),
        Binary::Sep => Ok(library::dec_sep_monoid),
        Binary::Implies | Binary::Wand => Err(lost()),
    }
}

/// That joining an assertion with itself changes nothing.
fn idempotence(connective: Binary) -> Result<Lemma> {
    match connective {
        Binary::And => Ok(library::dec_and_same),
        Binary::Or => Ok(library::dec_or_same),
        Binary::Sep | Binary::Implies | Binary::Wand => Err(lost()),
    }
}

impl<'s, 'p> Replay<'s, 'p> {
    pub(super) fn new(mut search: Search<'s, 'p>) -> Replay<'s, 'p> {
        search.normaliser.fuel = u64::MAX;
        Replay { search, terms: HashMap::new(), equations: HashMap::new(), proofs: HashMap::new() }
    }

    /// Proves an entailment whose normal form the search has proved.
    pub(super) fn entailment(&mut self, (left, right): Entailment) -> Result<Pf> {
        let goal = (self.normalised(left, Form::Normal)?, self.normalised(right, Form::Normal)?);
        let proof = self.goal(goal)?;
        let equation = self.both_sides((left, Form::Normal), (right, Form::Normal))?;
        let back = self.step(Step::Symmetry(equation));
        Ok(self.step(Step::Transport(back, proof)))
    }

    fn goal(&mut self, goal: Entailment) -> Result<Pf> {
        if let Some(&known) = self.proofs.get(&goal) {
            return Ok(known);
        }
        if let Some(&((left, right), proof)) = self.search.memory.given.get(&goal) {
            let equation = self.both_sides((left, Form::Normal), (right, Form::Normal))?;
            return Ok(self.step(Step::Transport(equation, proof)));
        }
        let last = self.search.memory.proved.get(&goal).ok_or_else(lost)?.clone();
        let mut proof = deep(|| self.rule(last.rule, &last.binding))?;
        let (mut left, mut right) = self.instance(last.rule, last.rule.conclusion, &last.binding);
        for &layer in last.place.iter().flatten() {
            proof = self.under(layer, (left, right), proof)?;
            [left, right] =
                [left, right].map(|side| layer.around(&mut self.search.normaliser.formulas, side));
        }
        let form = if last.place.is_some() { Form::Normal } else { Form::Sorted };
        let equation = self.both_sides((left, Form::Sorted), (right, form))?;
        proof = self.step(Step::Transport(equation, proof));
        if let Some((_, &rest)) = last.place.as_ref().zip(last.goals.last()) {
            let premises = [proof, deep(|| self.goal(rest))?];
            proof = self.law(library::dec_trans, &[], &[goal.0, rest.0, goal.1], &premises)?;
        }
        self.proofs.insert(goal, proof);
        Ok(proof)
    }

    fn instance(
        &mut self,
        rule: &Rule,
        (left, right): Entailment,
        binding: &Binding,
    ) -> Entailment {
        let formulas = &mut self.search.normaliser.formulas;
        (rule.instance(formulas, left, binding), rule.instance(formulas, right, binding))
    }

    /// Proves the conclusion of a rule.
    fn rule(&mut self, rule: &Rule, binding: &Binding) -> Result<Pf> {
        let mut terms = Vec::new();
        let mut premises = Vec::new();
        for &(var, at) in &rule.variables {
            terms.push(match is_mask(var.ty) {
                true => self.search.masks[binding.masks[at].ok_or_else(lost)?],
                false => self.term(binding.assertions[at].ok_or_else(lost)?)?,
            });
        }
        for &premise in &rule.premises {
            premises.push(match premise {
                Premise::Side(prop) => self.search.side(rule, prop, binding)?.ok_or_else(lost)?,
                Premise::Entailment(sides) => {
                    let sides = self.instance(rule, sides, binding);
                    self.entailment(sides)?
                }
            });
        }
        Ok(self.step(Step::Lemma(Arc::clone(&rule.fact), terms, premises)))
    }

    /// Carries an entailment through a layer.
    fn under(&mut self, layer: Layer, (p, q): Entailment, proof: Pf) -> Result<Pf> {
        let masks = self.search.masks;
        let (name, masks, formulas) = match layer {
            Layer::Binary(connective, other) => {
                (monotonicity(connective), vec![], vec![other, p, q])
            }
            Layer::Unary(Unary::Later) => (library::dec_under_later, vec![], vec![p, q]),
            Layer::Unary(Unary::Always) => (library::dec_under_always, vec![], vec![p, q]),
            Layer::Unary(Unary::Affine) => (library::dec_under_affinely, vec![], vec![p, q]),
            Layer::Unary(Unary::View(from, to)) => {
                (library::dec_under_pvs, vec![masks[from], masks[to]], vec![p, q])
            }
            Layer::Unary(Unary::Step(from, to)) => {
                (library::dec_under_psvs, vec![masks[from], masks[to]], vec![p, q])
            }
        };
        self.law(name, &masks, &formulas, &[proof])
    }

    /// That an entailment equals the one between its normalised sides.
    fn both_sides(&mut self, left: (Formula, Form), right: (Formula, Form)) -> Result<Pf> {
        let mut proof = self.step(Step::Refl(connectives().entails.generic()));
        for (side, form) in [left, right] {
            let equation = self.equation(side, form)?;
            proof = self.step(Step::Congruence(proof, equation));
        }
        Ok(proof)
    }

    /// That a formula equals what it is normalised to.
    fn equation(&mut self, formula: Formula, form: Form) -> Result<Pf> {
        if let Some(&known) = self.equations.get(&(formula, form)) {
            return Ok(known);
        }
        let proof = if self.normalised(formula, form)? == formula {
            self.refl(formula)?
        } else {
            deep(|| self.change(formula, form))?
        };
        self.equations.insert((formula, form), proof);
        Ok(proof)
    }

    /// Follows the normaliser: the parts, then the list, then the top.
    fn change(&mut self, formula: Formula, form: Form) -> Result<Pf> {
        let node = self.node(formula);
        let mut proof = self.step(Step::Refl(self.head(node)?));
        for part in node.parts() {
            let equation = self.equation(part, form)?;
            proof = self.step(Step::Congruence(proof, equation));
        }
        let node = self.search.normaliser.with_parts(formula, form)?;
        if let Node::Binary(connective, p, q) = node
            && unit(connective).is_some()
        {
            let merge = self.merge(connective, p, q)?;
            proof = self.step(Step::Transitivity(proof, merge));
        }
        let sorted = self.search.normaliser.merged(node)?;
        let rewrite = self.search.normaliser.rewrites.get(&sorted).copied().flatten();
        let Some((next, reason)) = rewrite.filter(|_| form == Form::Normal) else {
            return Ok(proof);
        };
        let top = match reason {
            Reason::Known(equation) => equation,
            Reason::Rule(rule, binding) => {
                let (left, _) = self.instance(rule, rule.conclusion, &binding);
                let sorting = self.equation(left, Form::Sorted)?;
                let equation = self.rule(rule, &binding)?;
                let back = self.step(Step::Symmetry(sorting));
                self.step(Step::Transitivity(back, equation))
            }
        };
        let rest = self.equation(next, form)?;
        Ok([top, rest]
            .into_iter()
            .fold(proof, |so_far, next| self.step(Step::Transitivity(so_far, next))))
    }

    /// That two sorted lists, joined, equal the sorted list of all their items.
    fn merge(&mut self, op: Binary, p: Formula, q: Formula) -> Result<Pf> {
        let split = |list| match self.node(list) {
            Node::Binary(found, first, rest) if found == op => (first, Some(rest)),
            _ => (list, None),
        };
        let (x, xs) = split(p);
        let (y, ys) = split(q);
        let (name, formulas, mut premises) = match (xs, ys) {
            _ if Some(self.node(p)) == unit(op) => (library::dec_unit_l, vec![q], vec![]),
            _ if Some(self.node(q)) == unit(op) => (library::dec_unit_r, vec![p], vec![]),
            (Some(xs), _) => {
                let tail = self.search.normaliser.merged(Node::Binary(op, xs, q))?;
                let all = self.search.normaliser.merged(Node::Binary(op, x, tail))?;
                let premises =
                    vec![deep(|| self.merge(op, xs, q))?, deep(|| self.merge(op, x, tail))?];
                (library::dec_merge, vec![x, xs, q, tail, all], premises)
            }
            _ if x < y || (x == y && op == Binary::Sep) => {
                let joined = self.search.normaliser.formulas.binary(op, p, q);
                return self.refl(joined);
            }
            (_, None) if x == y => return self.law(idempotence(op)?, &[], &[x], &[]),
            (_, Some(ys)) if x == y => {
                (library::dec_same, vec![x, ys], vec![self.law(idempotence(op)?, &[], &[x], &[])?])
            }
            (_, None) => (library::dec_comm, vec![x, y], vec![]),
            (_, Some(ys)) => {
                let tail = self.search.normaliser.merged(Node::Binary(op, x, ys))?;
                (library::dec_insert, vec![x, y, ys, tail], vec![deep(|| self.merge(op, x, ys))?])
            }
        };
        premises.insert(0, self.law(monoid_laws(op)?, &[], &[], &[])?);
        let monoid = [connective(op).generic(), self.head(unit(op).ok_or_else(lost)?)?];
        self.law(name, &monoid, &formulas, &premises)
    }

    /// A lemma at `terms`, and then at `formulas`.
    fn law(
        &mut self,
        name: Lemma,
        terms: &[Term],
        formulas: &[Formula],
        premises: &[Pf],
    ) -> Result<Pf> {
        let mut terms = terms.to_vec();
        for &formula in formulas {
            terms.push(self.term(formula)?);
        }
        self.search.p.lemma(name, &terms, premises)
    }

    fn term(&mut self, formula: Formula) -> Result<Term> {
        if let Some(&known) = self.terms.get(&formula) {
            return Ok(known);
        }
        let mut term = self.head(self.node(formula))?;
        for part in self.node(formula).parts() {
            term = term.app(deep(|| self.term(part))?)?;
        }
        self.terms.insert(formula, term);
        Ok(term)
    }

    /// The term of a node, before it is applied to its parts.
    fn head(&self, node: Node) -> Result<Term> {
        let c = connectives();
        let masks = self.search.masks;
        Ok(match node {
            Node::Name(number) => self.search.names[number],
            Node::Binary(binary, ..) => connective(binary).generic(),
            Node::Unary(Unary::Later, _) => c.later.generic(),
            Node::Unary(Unary::Always, _) => c.always.generic(),
            Node::Unary(Unary::Affine, _) => c.affine.generic(),
            Node::Unary(Unary::View(from, to), _) => {
                c.view_shift.apply(&[masks[from], masks[to]])?
            }
            Node::Unary(Unary::Step(from, to), _) => {
                c.step_shift.apply(&[masks[from], masks[to]])?
            }
            _ => constants()
                .into_iter()
                .find(|&(_, known)| known == node)
                .ok_or_else(lost)?
                .0
                .generic(),
        })
    }

    fn refl(&mut self, formula: Formula) -> Result<Pf> {
        let term = self.term(formula)?;
        Ok(self.step(Step::Refl(term)))
    }

    fn node(&self, formula: Formula) -> Node {
        self.search.normaliser.formulas.node(formula)
    }

    fn normalised(&mut self, formula: Formula, form: Form) -> Result<Formula> {
        self.search.normaliser.normalise(formula, form)
    }

    fn step(&mut self, step: Step) -> Pf {
        self.search.p.step(step)
    }
}
