//! Backward proof search on entailments between normal formulas.
//!
//! The rules are liberal, and most of their instances lead to false goals. A [`Sieve`] turns those
//! away, so the search stays among goals that are probably true. It takes the smallest first. A
//! step that makes the goal larger, or that is not among the first few, is paid from an allowance,
//! which grows round by round.

use std::rc::Rc;

use hashbrown::HashMap;
use irisrs_kernel::Term;
use irisrs_kernel::budget::deep;
use irisrs_model::counter::{Binary, Entailment, Formula, Formulas, Node, Sieve, Unary};
use irisrs_prover::{Context, Pf, Prover, Result};
use irisrs_pure as pure;

use super::normal::{Form, Normaliser, items, join, unit};
use super::read::is_mask;
use super::rules::{Binding, Premise, Rule, Rules};

/// The greatest allowance.
const ROUNDS: u32 = 40;

/// One layer around a place in a formula. The place is in the last operand.
#[derive(Clone, Copy)]
pub(super) enum Layer {
    Unary(Unary),
    Binary(Binary, Formula),
}

impl Layer {
    pub(super) fn around(self, formulas: &mut Formulas, inner: Formula) -> Formula {
        match self {
            Layer::Unary(modality) => formulas.unary(modality, inner),
            Layer::Binary(connective, other) => formulas.binary(connective, other, inner),
        }
    }
}

/// One use of a rule.
#[derive(Clone)]
pub(super) struct Move<'r> {
    pub rule: &'r Rule,
    pub binding: Binding,
    /// For a rule of `decide_left`, what surrounds its place, innermost first.
    pub place: Option<Vec<Layer>>,
    /// The rule's entailments and then, if it has a place, the goal that is left.
    pub goals: Vec<Entailment>,
}

pub(super) struct Search<'s, 'p> {
    pub p: &'s mut Prover<'p>,
    pub context: &'s Context,
    /// The terms that names and masks stand for.
    pub names: &'s [Term],
    pub masks: &'s [Term],
    pub rules: &'s Rules,
    pub normaliser: Normaliser<'s>,
    pub memory: Memory<'s>,
}

/// What a search has found out.
pub(super) struct Memory<'r> {
    /// The hypotheses, by their normal forms.
    pub given: HashMap<Entailment, (Entailment, Pf)>,
    /// The goals of a move were proved before it.
    pub proved: HashMap<Entailment, Move<'r>>,
    /// The greatest allowance with which each goal has been tried.
    tried: HashMap<Entailment, u32>,
    plausible: HashMap<Entailment, bool>,
    moves: HashMap<Entailment, Rc<[Move<'r>]>>,
    sides: HashMap<Term, Option<Pf>>,
    sieve: Sieve,
}

impl Memory<'_> {
    pub(super) fn new(given: HashMap<Entailment, (Entailment, Pf)>, sieve: Sieve) -> Self {
        let plausible = given.keys().map(|&goal| (goal, true)).collect();
        let (proved, tried, moves, sides) = Default::default();
        Memory { given, proved, tried, plausible, moves, sides, sieve }
    }
}

impl<'s> Search<'s, '_> {
    /// Whether a proof of a normal goal is found.
    pub(super) fn run(&mut self, goal: Entailment) -> Result<bool> {
        for allowance in 0..=ROUNDS {
            if self.prove(goal, allowance)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn prove(&mut self, goal: Entailment, allowance: u32) -> Result<bool> {
        if self.memory.proved.contains_key(&goal) || self.memory.given.contains_key(&goal) {
            return Ok(true);
        }
        if self.memory.tried.get(&goal).is_some_and(|&tried| tried >= allowance) {
            return Ok(false);
        }
        self.memory.tried.insert(goal, allowance);
        if let Some(safe) = self.first_move(&self.rules.safe, goal, false)? {
            return self.follow(goal, &safe, allowance);
        }
        if !self.is_plausible(goal)? {
            return Ok(false);
        }
        if let Some(first) = self.first_move(&self.rules.first, goal, true)?
            && self.follow(goal, &first, allowance)?
        {
            return Ok(true);
        }
        let mut rank = 0;
        let size = self.size(&[goal]);
        for next in self.moves(goal)?.iter() {
            let grows = next.goals.iter().any(|&new| self.size(&[new]) > size);
            let cost = 2 * u32::from(grows) + u32::from(rank >= 2) + u32::from(rank >= 6);
            self.normaliser.spend(1)?;
            if cost <= allowance && self.is_promising(next)? {
                if self.follow(goal, next, allowance - cost)? {
                    return Ok(true);
                }
                rank += 1;
            }
        }
        Ok(false)
    }

    fn follow(&mut self, goal: Entailment, next: &Move<'s>, allowance: u32) -> Result<bool> {
        for &new in &next.goals {
            if !deep(|| self.prove(new, allowance))? {
                return Ok(false);
            }
        }
        self.memory.proved.entry(goal).or_insert_with(|| next.clone());
        Ok(true)
    }

    fn size(&self, goals: &[Entailment]) -> u64 {
        let size = |formula| u64::from(self.normaliser.formulas.size(formula));
        goals.iter().map(|&(left, right)| size(left) + size(right)).sum()
    }

    fn is_plausible(&mut self, goal: Entailment) -> Result<bool> {
        if let Some(&known) = self.memory.plausible.get(&goal) {
            return Ok(known);
        }
        let (passes, work) = self.memory.sieve.passes(&self.normaliser.formulas, goal);
        self.normaliser.spend(2 + work)?;
        self.memory.plausible.insert(goal, passes);
        Ok(passes)
    }

    /// Whether the goals of a move are plausible, and its side conditions hold.
    fn is_promising(&mut self, next: &Move) -> Result<bool> {
        for &goal in &next.goals {
            if !self.is_plausible(goal)? {
                return Ok(false);
            }
        }
        self.is_allowed(next)
    }

    fn is_allowed(&mut self, next: &Move) -> Result<bool> {
        for premise in &next.rule.premises {
            if let Premise::Side(prop) = *premise
                && self.side(next.rule, prop, &next.binding)?.is_none()
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A proof of a rule's premise about masks.
    pub(super) fn side(
        &mut self,
        rule: &Rule,
        prop: Term,
        binding: &Binding,
    ) -> Result<Option<Pf>> {
        let masks = rule.variables.iter().filter(|(var, _)| is_mask(var.ty));
        let (variables, values): (Vec<_>, Vec<_>) =
            masks.filter_map(|&(var, at)| Some((var, self.masks[binding.masks[at]?]))).unzip();
        let prop = Term::lambda(&variables, prop)?.apply(&values)?;
        if !self.memory.sides.contains_key(&prop) {
            self.normaliser.spend(500)?;
            let proof = self.p.search(|p| {
                let goal = p.subgoal(self.context, prop);
                Ok(pure::side_condition(p, &goal)?.then_some(goal.hole))
            })?;
            self.memory.sides.insert(prop, proof);
        }
        Ok(self.memory.sides[&prop])
    }

    fn first_move(
        &mut self,
        rules: &'s [Rule],
        goal: Entailment,
        sieved: bool,
    ) -> Result<Option<Move<'s>>> {
        self.normaliser.spend(4)?;
        for rule in rules {
            for binding in rule.matches(&mut self.normaliser.formulas, &[goal.0, goal.1]) {
                if let Some(next) = self.move_by(rule, binding, None, goal)?
                    && if sieved { self.is_promising(&next)? } else { self.is_allowed(&next)? }
                {
                    return Ok(Some(next));
                }
            }
        }
        Ok(None)
    }

    /// All moves that lead to different goals, smallest first.
    fn moves(&mut self, goal: Entailment) -> Result<Rc<[Move<'s>]>> {
        if let Some(known) = self.memory.moves.get(&goal) {
            return Ok(Rc::clone(known));
        }
        let mut moves = Vec::new();
        for rule in &self.rules.other {
            for binding in rule.matches(&mut self.normaliser.formulas, &[goal.0, goal.1]) {
                moves.extend(self.move_by(rule, binding, None, goal)?);
            }
        }
        self.weaken(goal.0, &[], goal, &mut moves)?;
        moves.sort_by_cached_key(|next| (self.size(&next.goals), next.goals.clone()));
        let unconditional =
            |next: &Move| next.rule.premises.iter().all(|p| matches!(p, Premise::Entailment(_)));
        moves.dedup_by(|later, earlier| later.goals == earlier.goals && unconditional(earlier));
        Ok(Rc::clone(self.memory.moves.entry(goal).or_insert(moves.into())))
    }

    /// Adds the moves that weaken `part` of the left side, or something in it.
    fn weaken(
        &mut self,
        part: Formula,
        place: &[Layer],
        goal: Entailment,
        moves: &mut Vec<Move<'s>>,
    ) -> Result<()> {
        self.normaliser.spend(4)?;
        for rule in &self.rules.left {
            for binding in rule.matches(&mut self.normaliser.formulas, &[part]) {
                moves.extend(self.move_by(rule, binding, Some(place.to_vec()), goal)?);
            }
        }
        let formulas = &mut self.normaliser.formulas;
        let inside: Vec<(Layer, Formula)> = match formulas.node(part) {
            Node::Unary(modality, p) => vec![(Layer::Unary(modality), p)],
            Node::Binary(arrow, p, q) if unit(arrow).is_none() => {
                vec![(Layer::Binary(arrow, p), q)]
            }
            Node::Binary(connective, ..) => {
                let all = items(formulas, connective, part);
                let mut without =
                    |at| join(formulas, connective, [&all[..at], &all[at + 1..]].concat());
                (0..all.len()).map(|at| (Layer::Binary(connective, without(at)), all[at])).collect()
            }
            _ => Vec::new(),
        };
        for (layer, inner) in inside {
            deep(|| self.weaken(inner, &[&[layer], place].concat(), goal, moves))?;
        }
        Ok(())
    }

    /// The move, unless it leads back to `goal`.
    fn move_by(
        &mut self,
        rule: &'s Rule,
        binding: Binding,
        place: Option<Vec<Layer>>,
        goal: Entailment,
    ) -> Result<Option<Move<'s>>> {
        let normaliser = &mut self.normaliser;
        normaliser.spend(4)?;
        let mut normal = |formula, place: &[Layer]| {
            let formulas = &mut normaliser.formulas;
            let inner = rule.instance(formulas, formula, &binding);
            let whole = place.iter().fold(inner, |inner, layer| layer.around(formulas, inner));
            normaliser.normalise(whole, Form::Normal)
        };
        let mut goals = Vec::new();
        for premise in &rule.premises {
            if let Premise::Entailment((left, right)) = *premise {
                goals.push((normal(left, &[])?, normal(right, &[])?));
            }
        }
        if let Some(place) = &place {
            goals.push((normal(rule.conclusion.1, place)?, goal.1));
        }
        Ok((!goals.contains(&goal)).then_some(Move { rule, binding, place, goals }))
    }
}
