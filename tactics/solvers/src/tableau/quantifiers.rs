//! Instances of universal facts. At first a variable takes only the terms that make a part of the
//! fact equal to a term on the branch; with more effort it takes any term of its type.

use std::rc::Rc;

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, Type, Var, View, builtin};
use irisrs_prover::{Result, Step, open_binder};
use irisrs_syntax::matching::{Matcher, fill};

use super::branch::{Branch, Fact};
use super::formulas::{Form, form, is_membership, is_set};
use super::{Logic, Tableau};

/// For each level of effort, the greatest age of a term that is used because it matches, and of
/// one that is used because it has the right type.
const EFFORTS: [(u32, Option<u32>); 5] =
    [(0, None), (1, None), (1, Some(0)), (2, Some(0)), (3, Some(1))];

/// How many instances one branch may have, in a search that starts with `facts` facts.
pub(super) fn allowance(logic: Logic, facts: usize) -> usize {
    8 * facts + if logic == Logic::Sets { 200 } else { 1000 }
}

#[derive(Clone)]
pub(super) struct Universal {
    pub(super) fact: Fact,
    predicate: Term,
    triggers: Rc<Triggers>,
    /// How many terms of the branch have been tried at the present effort.
    tried: Option<usize>,
}

/// What suggests values for the variable of a `∀`.
pub(super) struct Triggers {
    var: Var,
    /// The variables of the quantifiers inside, which match anything.
    inner: Vec<Var>,
    /// Applications that have the variable as an argument.
    patterns: Vec<Term>,
    /// Terms that the variable is equated with.
    values: Vec<Term>,
    about_sets: bool,
    /// Whether the fact holds anyway of a value that nothing suggests.
    guarded: bool,
}

/// The search for the value that a pattern gives to the variable of its triggers.
struct Instance<'t> {
    triggers: &'t Triggers,
    value: Option<Term>,
}

/// A larger pattern is only compared as a whole.
const MAX_PATTERN: u16 = 200;

impl Matcher for Instance<'_> {
    fn match_special(&mut self, pattern: Term, term: Term) -> Option<bool> {
        match pattern.view() {
            _ if pattern.ty() != term.ty() => Some(false),
            View::Var(var) if var == self.triggers.var => Some(fill(&mut self.value, term)),
            View::Var(var) if self.triggers.inner.contains(&var) => Some(true),
            View::App(..) if pattern != term && pattern.size() < MAX_PATTERN => None,
            _ => Some(pattern == term),
        }
    }

    fn match_types(&mut self, wanted: Type, found: Type) -> bool {
        wanted == found
    }
}

impl Triggers {
    fn note(&mut self, atom: Term) {
        let var = Term::var(self.var);
        let is_ground = |term: Term| {
            !term.has_free(self.var) && self.inner.iter().all(|&inner| !term.has_free(inner))
        };
        if let Some((a, b)) = atom.as_eq() {
            let other = [(a, b), (b, a)].into_iter().find(|&(x, t)| x == var && is_ground(t));
            self.values.extend(other.map(|(_, value)| value));
        }
        self.about_sets |= is_membership(atom);
        let applies = |part: &Term| part.as_eq().is_none() && part.spine().1.contains(&var);
        self.patterns.extend(complete_terms(atom).filter(applies));
    }
}

/// The subterms that mention no bound variable and lack no argument.
fn complete_terms(term: Term) -> impl Iterator<Item = Term> {
    let parts = term.subterms(|part| part.ty() != builtin().iprop);
    parts.filter(|part| part.loose() == 0 && part.ty().as_fun().is_none())
}

impl Tableau<'_, '_> {
    pub(super) fn add_terms(&mut self, branch: &mut Branch, prop: Term, age: u32) -> Result<()> {
        if self.logic != Logic::Propositional {
            let before = branch.terms.len();
            let new = complete_terms(prop).filter(|&term| branch.seen.insert(term));
            branch.terms.extend(new.map(|term| (term, age)));
            self.spend(branch.terms.len() - before)?;
        }
        Ok(())
    }

    pub(super) fn add_universal(
        &mut self,
        branch: &mut Branch,
        fact: Fact,
        predicate: Term,
    ) -> Result<()> {
        let triggers = match self.triggers.get(&predicate) {
            Some(known) => known.clone(),
            None => {
                let (var, body) = open_binder(self.p, predicate)?;
                let inner = Vec::new();
                let patterns = Vec::new();
                let values = Vec::new();
                let mut triggers =
                    Triggers { var, inner, patterns, values, about_sets: false, guarded: false };
                triggers.guarded = self.collect(body, &mut triggers)? == Some(true);
                self.triggers.entry(predicate).or_insert(Rc::new(triggers)).clone()
            }
        };
        self.add_terms(branch, predicate, fact.age)?;
        branch.universals.push(Universal { fact, predicate, triggers, tried: None });
        Ok(())
    }

    /// Notes the atoms of `prop`. Gives its truth for a value that is a member of nothing and
    /// equals nothing, if that decides it.
    fn collect(&mut self, prop: Term, triggers: &mut Triggers) -> Result<Option<bool>> {
        self.spend(1)?;
        let not = |value: Option<bool>| value.map(|value| !value);
        let or = |a: Option<bool>, b: Option<bool>| match (a, b) {
            (Some(true), _) | (_, Some(true)) => Some(true),
            _ => a.and(b),
        };
        deep(|| {
            Ok(match form(prop) {
                Form::Constant(value) => Some(value),
                Form::Not(a) => not(self.collect(a, triggers)?),
                shape @ (Form::And(a, b)
                | Form::Or(a, b)
                | Form::Implies(a, b)
                | Form::Iff(a, b)) => {
                    let a = self.collect(a, triggers)?;
                    let b = self.collect(b, triggers)?;
                    match shape {
                        Form::And(..) => not(or(not(a), not(b))),
                        Form::Or(..) => or(a, b),
                        Form::Implies(..) => or(not(a), b),
                        _ => a.zip(b).map(|(a, b)| a == b),
                    }
                }
                Form::All(predicate) | Form::Exists(predicate) => {
                    let (var, body) = open_binder(self.p, predicate)?;
                    triggers.inner.push(var);
                    self.collect(body, triggers)?
                }
                Form::Atom if !prop.has_free(triggers.var) => {
                    triggers.about_sets |= is_membership(prop);
                    None
                }
                Form::Atom => {
                    let values = triggers.values.len();
                    triggers.note(prop);
                    let is_plain = triggers.values.len() > values || is_membership(prop);
                    match self.meant(prop)? {
                        Some(meant) => self.collect(meant, triggers)?,
                        None => is_plain.then_some(false),
                    }
                }
            })
        })
    }

    /// Allows more instances on the branch, if there is more to allow.
    pub(super) fn try_harder(branch: &mut Branch) -> bool {
        branch.effort += 1;
        branch.universals.iter_mut().for_each(|universal| universal.tried = None);
        !branch.universals.is_empty() && (branch.effort as usize) < EFFORTS.len()
    }

    /// Adds the instances that the new terms suggest. Tells whether there were any.
    pub(super) fn instantiate(&mut self, branch: &mut Branch) -> Result<bool> {
        // At first, a fact about sets is used only for the members that are given, which are few.
        let is_free = self.logic == Logic::Sets && branch.effort == 0;
        for position in (0..branch.universals.len()).rev() {
            if (branch.instances_left == 0 && !is_free)
                || branch.universals[position].tried == Some(branch.terms.len())
            {
                continue;
            }
            let universal = branch.universals[position].clone();
            branch.universals[position].tried = Some(branch.terms.len());
            for (value, age) in self.candidates(branch, &universal)? {
                self.spend(10)?;
                let prop = universal.predicate.app(value)?;
                let is_allowed = is_free || branch.instances_left > 0;
                if is_allowed && !branch.known.get(&prop).is_some_and(|fact| fact.holds) {
                    branch.instances_left = branch.instances_left.saturating_sub(1);
                    let proof = self.p.step(Step::ForallElim(universal.fact.proof, vec![value]));
                    let age = universal.fact.age.max(age + 1);
                    branch.pending.push(Fact { age, ..universal.fact.gives(prop, proof) });
                }
            }
        }
        Ok(!branch.pending.is_empty())
    }

    /// Values for the variable, each once, with their ages.
    fn candidates(&mut self, branch: &mut Branch, of: &Universal) -> Result<Vec<(Term, u32)>> {
        let triggers = &*of.triggers;
        let (matched, mut typed) = EFFORTS[branch.effort as usize];
        let ty = triggers.var.ty;
        if self.logic == Logic::Sets && (!triggers.about_sets || is_set(ty)) {
            if branch.effort == 0 && !triggers.about_sets && !of.fact.of_goal {
                return Ok(Vec::new());
            }
            typed = typed.filter(|_| of.fact.of_goal);
        }
        typed = typed.filter(|_| self.logic != Logic::Sets || !triggers.guarded);
        let fresh = &branch.terms[of.tried.unwrap_or(0)..];
        self.spend(fresh.len() * triggers.patterns.len().max(1) / 8)?;
        let mut values: Vec<Term> = Vec::new();
        if of.tried.is_none() {
            values.extend(&triggers.values);
        }
        for &(term, age) in fresh.iter().filter(|&&(_, age)| age != u32::MAX) {
            for &pattern in &triggers.patterns {
                let mut instance = Instance { triggers, value: None };
                if instance.matches(pattern, term) {
                    values.extend(instance.value);
                }
            }
            if typed.is_some_and(|limit| age <= limit) {
                // Among sets, only members are worth a guess.
                let parts = match self.logic {
                    Logic::Sets if of.fact.of_goal => vec![term],
                    Logic::Sets if is_membership(term) || term.as_eq().is_some() => term.spine().1,
                    Logic::Sets => Vec::new(),
                    _ => vec![term],
                };
                values.extend(parts.into_iter().filter(|part| part.ty() == ty));
            }
        }
        if typed.is_some() && branch.terms.iter().all(|(term, _)| term.ty() != ty) {
            // No type is empty.
            let any = Term::var(self.witness(branch, triggers.var.name, ty));
            branch.seen.insert(any);
            branch.terms.push((any, 0));
            values.push(any);
        }
        let mut distinct = hashbrown::HashSet::new();
        values.retain(|&value| distinct.insert(value));
        self.spend(values.len() * branch.terms.len() / 16)?;
        let age = |value| branch.terms.iter().find(|(term, _)| *term == value).map(|&(_, age)| age);
        let aged = values.into_iter().map(|value| (value, age(value).unwrap_or(of.fact.age)));
        Ok(aged.filter(|&(_, age)| age <= matched).collect())
    }

    /// A new variable, with a name that is free on the branch.
    pub(super) fn witness(
        &mut self,
        branch: &mut Branch,
        name: irisrs_kernel::Name,
        ty: irisrs_kernel::Type,
    ) -> Var {
        let var = self.p.fresh_var(branch.context.fresh_name(name), ty);
        branch.context.add_var(var);
        var
    }
}
