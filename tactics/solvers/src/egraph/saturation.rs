//! The rounds in which a graph grows: by instances of rules, by computation, and under binders.

use std::rc::Rc;
use std::sync::Arc;

use egg::Id;
use hashbrown::{HashMap, HashSet};
use irisrs_kernel::{Term, Var, View, budget, builtin};
use irisrs_prover::{Context, Known, Pf, Prover, Result, conclusion_of, head_const, right_side};
use irisrs_syntax::Fact;

use super::graph::{Graph, NODES, Reason, is_value};
use super::matching;
use super::matching::{Index, Match, Matcher};
use super::rules::{Instance, Rule, Source, as_equation, sides};
use crate::library;

/// How many instances one trigger may add in a round.
const INSTANCES: usize = 200;

/// How many nodes one trigger may be compared with in a round.
const COMPARISONS: usize = 20_000;

/// How many premises one search may give to `lia`.
const ARITHMETIC: usize = 32;

/// How large a term may be for `simpl` to be tried on it.
const COMPUTED: u16 = 200;

/// How much a search does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strength {
    /// Only equations without premises are rules.
    Congruence,
    /// Any fact is a rule. Terms are computed, and compared under binders.
    Egg,
}

/// Why a search ended.
#[derive(Clone, Copy)]
pub(super) enum End {
    /// These terms are equal, although they cannot be.
    Clash(Term, Term),
    Saturated,
    /// It came to this many of these things.
    Limit(usize, &'static str),
}

pub(super) struct Saturation {
    pub(super) graph: Graph,
    strength: Strength,
    rules: Vec<Rc<Rule>>,
    /// Registered laws about constants that the graph does not have yet.
    dormant: Vec<Arc<Fact>>,
    /// The premises that have been tried outside the graph.
    apart: HashMap<Term, Option<Pf>>,
    /// How many of those went to `lia`.
    arithmetic: usize,
    computed: HashSet<Term>,
    /// The variables that stand for bound ones. No hypothesis mentions them.
    bound: Vec<Var>,
    /// Whether some trigger has run out of comparisons.
    cut_short: bool,
}

impl Saturation {
    pub(super) fn new(strength: Strength) -> Saturation {
        Saturation {
            graph: Graph::new(),
            strength,
            rules: Vec::new(),
            dormant: Vec::new(),
            apart: HashMap::new(),
            arithmetic: 0,
            computed: HashSet::new(),
            bound: Vec::new(),
            cut_short: false,
        }
    }

    pub(super) fn add_rule(&mut self, rule: Rule) {
        if self.strength == Strength::Egg || rule.is_plain_equation() {
            self.rules.push(Rc::new(rule));
        }
    }

    pub(super) fn register(&mut self, laws: &[Arc<Fact>]) {
        self.dormant.extend_from_slice(laws);
    }

    /// The limits on rounds, and on the terms that rules may add.
    fn limits(&self) -> (usize, usize) {
        if self.strength == Strength::Egg { (16, 10_000) } else { (6, NODES) }
    }

    pub(super) fn run(
        &mut self,
        p: &mut Prover,
        context: &Context,
        facts: Vec<Known>,
    ) -> Result<End> {
        self.assume(p, context, facts)?;
        let (rounds, nodes) = self.limits();
        let full = self.graph.terms.len() + nodes;
        for round in 0..=rounds {
            if let Some((left, right)) = self.graph.close()? {
                return Ok(End::Clash(left, right));
            } else if self.graph.terms.len() >= full {
                return Ok(End::Limit(nodes, "nodes"));
            } else if round == rounds {
                break;
            }
            let before = (self.graph.reasons.len(), self.graph.terms.len());
            let index = matching::index(&self.graph);
            self.wake(p, context, &index)?;
            for (rule, matches) in self.search(&index)? {
                let mut added = 0;
                for found in matches {
                    if added == INSTANCES || self.graph.terms.len() >= full {
                        break;
                    }
                    added += usize::from(self.apply(p, context, &rule, &found)?);
                }
            }
            if self.strength == Strength::Egg {
                self.compute(p, before.1)?;
                self.compare_functions(p)?;
            }
            if before == (self.graph.reasons.len(), self.graph.terms.len()) {
                let limit = End::Limit(COMPARISONS, "comparisons for a rule in one round");
                return Ok(if self.cut_short { limit } else { End::Saturated });
            }
        }
        Ok(End::Limit(rounds, "rounds"))
    }

    fn assume(&mut self, p: &mut Prover, context: &Context, mut facts: Vec<Known>) -> Result<()> {
        while let Some(known) = facts.pop() {
            budget::spend(1)?;
            if let Some(halves) = known.prop.args_of::<2>(builtin().and) {
                for (prop, name) in halves.into_iter().zip([library::proj1, library::proj2]) {
                    facts.push(Known { prop, proof: p.lemma(name, &halves, &[known.proof])? });
                }
            } else if known.prop.as_forall().is_some() || known.prop.as_implies().is_some() {
                let rule = Rule::new(p, context, Source::Hypothesis(known))?;
                rule.into_iter().for_each(|rule| self.add_rule(rule));
            }
            let (left, right) = sides(known.prop);
            self.graph.unite(left, right, Reason::Given(as_equation(p, known)?))?;
        }
        Ok(())
    }

    /// Makes rules of the registered laws that may now match.
    fn wake(&mut self, p: &mut Prover, context: &Context, index: &Index) -> Result<()> {
        let may_match = |law: &mut Arc<Fact>| {
            let (left, right) = sides(conclusion_of(law.theorem.conclusion()));
            index.contains_key(&head_const(left))
                || (left.size() <= right.size() && index.contains_key(&head_const(right)))
        };
        for law in self.dormant.extract_if(.., may_match).collect::<Vec<_>>() {
            let rule = Rule::new(p, context, Source::Registered(law))?;
            rule.into_iter().for_each(|rule| self.add_rule(rule));
        }
        Ok(())
    }

    fn search(&mut self, index: &Index) -> Result<Vec<(Rc<Rule>, Vec<Match>)>> {
        let mut found = Vec::new();
        for rule in &self.rules {
            let by_premises = rule.triggers.is_empty().then_some(None);
            for trigger in rule.triggers.iter().copied().map(Some).chain(by_premises) {
                let mut matcher = Matcher { graph: &self.graph, index, rule, fuel: COMPARISONS };
                found.push((rule.clone(), matcher.all(trigger)?));
                self.cut_short |= matcher.fuel == 0;
            }
        }
        Ok(found)
    }

    /// Adds an instance, if it is new and its premises hold. A premise that does not hold yet
    /// stays in the graph, where other rules may come to prove it.
    fn apply(
        &mut self,
        p: &mut Prover,
        context: &Context,
        rule: &Rc<Rule>,
        found: &Match,
    ) -> Result<bool> {
        let conclusion = found.instance(&self.graph, rule, rule.conclusion)?;
        let (left, right) = sides(conclusion);
        if self.graph.lookup(left).is_some_and(|class| self.graph.lookup(right) == Some(class)) {
            return Ok(false);
        }
        let mut premises = Vec::new();
        for &premise in &rule.premises {
            let premise = found.instance(&self.graph, rule, premise)?;
            let (a, b) = sides(premise);
            if !p.is_class(premise) && self.graph.equal(a, b)? {
                premises.push((premise, None));
                continue;
            }
            let proof = self.prove_apart(p, context, premise)?;
            if proof.is_none() && !self.graph.equal(a, b)? {
                return Ok(false);
            }
            premises.push((premise, proof));
        }
        let instance = Instance {
            rule: rule.clone(),
            values: found.values(&self.graph),
            conclusion,
            premises,
        };
        self.graph.unite(left, right, Reason::Instance(Rc::new(instance)))?;
        Ok(true)
    }

    /// Proves a premise outside the graph: a class by instances, and a comparison of numbers by `lia`.
    fn prove_apart(
        &mut self,
        p: &mut Prover,
        context: &Context,
        premise: Term,
    ) -> Result<Option<Pf>> {
        if let Some(&known) = self.apart.get(&premise) {
            return Ok(known);
        }
        let is_number = |term: &Term| [builtin().nat, builtin().int].contains(&term.ty());
        let (left, right) = sides(premise);
        let operands = if is_number(&left) { vec![left, right] } else { left.spine().1 };
        let compares = operands.len() == 2 && operands.iter().all(is_number);
        let proof = if premise.has_meta() {
            None
        } else if p.is_class(premise) {
            p.instance(context, premise)?
        } else if compares && self.arithmetic < ARITHMETIC {
            self.arithmetic += 1;
            p.attempt(|p| {
                let goal = p.subgoal(context, premise);
                crate::lia(p, goal.clone()).map(|_| goal.hole)
            })?
        } else {
            None
        };
        self.apart.insert(premise, proof);
        Ok(proof)
    }

    /// Equates each of the first `count` terms with what `simpl` makes of it, once its arguments
    /// are the constructors and literals that they equal.
    fn compute(&mut self, p: &mut Prover, count: usize) -> Result<()> {
        let terms = self.graph.terms[..count].to_vec();
        let mut values: HashMap<Id, Term> = HashMap::new();
        for &value in terms.iter().filter(|&&term| is_value(term)) {
            let known = values.entry(self.graph.class(value)?).or_insert(value);
            *known = if value.size() < known.size() { value } else { *known };
        }
        for term in terms {
            let (head, mut args) = term.spine();
            let computes = head.as_const().is_some() && term.as_eq().is_none() && !is_value(term);
            if !computes || term.ty().as_fun().is_some() || term.size() > COMPUTED {
                continue;
            }
            for arg in &mut args {
                *arg = values.get(&self.graph.class(*arg)?).copied().unwrap_or(*arg);
            }
            let redex = head.apply(&args)?;
            if args.into_iter().any(is_value)
                && self.computed.insert(redex)
                && let Some(equation) = p.simpl(redex)?
            {
                self.graph.unite(
                    redex,
                    right_side(&equation),
                    Reason::Given(p.theorem(equation).proof),
                )?;
            }
        }
        Ok(())
    }

    /// Adds the body of each `λ`, and equates those whose bodies are equal.
    fn compare_functions(&mut self, p: &mut Prover) -> Result<()> {
        let mut bodies: HashMap<(Var, Id), Term> = HashMap::new();
        for position in 0..self.graph.terms.len() {
            let function = self.graph.terms[position];
            let View::Lam(name, ty, _) = function.view() else { continue };
            let free =
                self.bound.iter().copied().find(|&var| var.ty == ty && !function.has_free(var));
            let var = free.unwrap_or_else(|| p.fresh_var(name, ty));
            self.bound.extend(free.is_none().then_some(var));
            let class = self.graph.class(function.app(Term::var(var))?)?;
            let first = *bodies.entry((var, class)).or_insert(function);
            self.graph.unite(first, function, Reason::Bodies(var))?;
        }
        Ok(())
    }
}
