//! Inductive predicates: the least predicates that are closed under some rules. Trusted.
//!
//! A rule is a chain of `∀` and `→` that ends in the predicate that it belongs to. In its premises
//! the predicates being defined occur only under `∀`, `∃`, `∧`, `∨` and to the right of `→`, so
//! the rules are monotone and have a least fixed point.

use super::{
    Fresh, Principle, distinct, grant_principle, no_free_variables, no_hidden_types, terms,
};
use crate::budget::deep;
use crate::intern::{Handle, Table};
use crate::types::vars_of;
use crate::{Const, Error, Name, Origin, Result, Term, Theorem, Type, Var, View, builtin};

/// One predicate of an inductive definition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PredicateSpec {
    /// The name of the constant.
    pub name: Name,
    /// Stands, in all rules of the definition, for this predicate applied to the parameters.
    pub placeholder: Var,
    /// The name and the statement of each rule.
    pub rules: Vec<(Name, Term)>,
}

/// A checked inductive predicate.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Predicate {
    pub(crate) group: Handle<Group>,
    pub(crate) index: usize,
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Group {
    pub(crate) params: Vec<Var>,
    pub(crate) specs: Vec<PredicateSpec>,
}

/// Defines predicates that may refer to each other, all with the leading arguments `params`.
pub fn define_inductive(params: &[Var], specs: Vec<PredicateSpec>) -> Result<Vec<Predicate>> {
    static GROUPS: Table<Group> = Table::new();
    let group = Group { params: params.to_vec(), specs };
    let known = group.variables();
    distinct(known.iter().copied(), |var| var.name)?;
    let placeholders = &known[params.len()..];
    let mut types = vars_of(known.iter().map(|var| var.ty).collect());
    for spec in &group.specs {
        if spec.placeholder.ty.uncurry().1 != builtin().prop {
            return Err(Error::NotAPredicate { name: spec.name });
        }
        for &(name, rule) in &spec.rules {
            no_free_variables(name, rule, &known)?;
            check_rule(name, rule, spec.placeholder, placeholders)?;
            types.extend(rule.type_vars());
        }
    }
    for spec in &group.specs {
        no_hidden_types(spec.name, &types, &group.type_of(spec).bounded()?.vars())?;
    }
    let group = GROUPS.intern(group);
    Ok((0..placeholders.len()).map(|index| Predicate { group, index }).collect())
}

impl Group {
    /// The parameters, and then the placeholders.
    fn variables(&self) -> Vec<Var> {
        self.params.iter().copied().chain(self.specs.iter().map(|spec| spec.placeholder)).collect()
    }

    fn type_of(&self, spec: &PredicateSpec) -> Type {
        let params: Vec<Type> = self.params.iter().map(|param| param.ty).collect();
        Type::curried(&params, spec.placeholder.ty)
    }
}

impl Predicate {
    /// The constant.
    pub fn constant(self) -> Const {
        let spec = self.spec();
        Const::new(spec.name, self.group.type_of(spec), Origin::Inductive(self))
    }

    /// How it was specified.
    pub fn spec(self) -> &'static PredicateSpec {
        &self.group.get().specs[self.index]
    }

    /// The parameters of its definition.
    pub fn params(self) -> &'static [Var] {
        &self.group.get().params
    }

    /// All predicates of its definition, itself included.
    pub fn group(self) -> Vec<Predicate> {
        (0..self.group.specs.len()).map(|index| Predicate { index, ..self }).collect()
    }

    /// `⊢ ∀ parameters, rule`, for each of its rules.
    pub fn rules(self) -> Result<Vec<Theorem>> {
        let actual = self.actual()?;
        let grant = |rule: Term| Theorem::granted(Term::forall(self.params(), rule)?);
        self.spec().rules.iter().map(|(_, rule)| grant(rule.substitute(&actual)?)).collect()
    }

    /// `⊢ ∀ parameters P, rule₁[P] → … → ∀ xs, predicate parameters xs → P xs`. Each rule keeps
    /// its premises, and gains the induction hypotheses that `principle` asks for.
    pub fn principle(self, principle: Principle) -> Result<Theorem> {
        let mut fresh = Fresh::avoiding(self.group.variables());
        let members = principle.members(self.index, self.group.specs.len());
        let specs = &self.group.specs[members];
        let motives = specs.iter().map(|spec| fresh.var(Name::new("P"), spec.placeholder.ty));
        let motives = motives.collect::<Result<Vec<Var>>>()?;
        let with_motives: Vec<(Var, Term)> =
            specs.iter().map(|spec| spec.placeholder).zip(terms(&motives)).collect();
        let actual = self.actual()?;
        let (mut cases, mut conclusions) = (Vec::new(), Vec::new());
        for (spec, &(placeholder, motive)) in specs.iter().zip(&with_motives) {
            for &(_, rule) in &spec.rules {
                let case = case(rule, &with_motives, principle, &mut fresh)?;
                cases.push(case.substitute(&actual)?);
            }
            let xs = fresh.vars("x", &placeholder.ty.uncurry().0)?;
            let holds = Term::var(placeholder).apply(&terms(&xs))?.substitute(&actual)?;
            conclusions.push(Term::forall(&xs, Term::implies(holds, motive.apply(&terms(&xs))?)?)?);
        }
        grant_principle(&[self.params(), &motives].concat(), &cases, &conclusions)
    }

    /// What each placeholder stands for.
    fn actual(self) -> Result<Vec<(Var, Term)>> {
        let params = terms(self.params());
        let applied =
            |p: Predicate| Ok((p.spec().placeholder, p.constant().generic().apply(&params)?));
        self.group().into_iter().map(applied).collect()
    }
}

/// The case of a principle for one rule.
fn case(
    rule: Term,
    motives: &[(Var, Term)],
    principle: Principle,
    fresh: &mut Fresh,
) -> Result<Term> {
    deep(|| {
        if let Some(predicate) = rule.as_forall() {
            let (ty, _) = predicate.ty().as_fun().ok_or(Error::NotAFunction { term: predicate })?;
            let name =
                if let View::Lam(name, ..) = predicate.view() { name } else { Name::new("x") };
            let x = fresh.var(name, ty)?;
            Term::forall(&[x], case(predicate.app(Term::var(x))?, motives, principle, fresh)?)
        } else if let Some((premise, rest)) = rule.as_implies() {
            let mut rest = case(rest, motives, principle, fresh)?;
            let hypothesis = premise.substitute(motives)?;
            if principle != Principle::Cases && hypothesis != premise {
                rest = Term::implies(hypothesis, rest)?;
            }
            Term::implies(premise, rest)
        } else {
            rule.substitute(motives)
        }
    })
}

fn check_rule(name: Name, mut rule: Term, own: Var, placeholders: &[Var]) -> Result<()> {
    if rule.ty() != builtin().prop {
        return Err(Error::IllTyped { term: rule, expected: builtin().prop });
    }
    loop {
        if let Some(predicate) = rule.as_forall() {
            rule = body_of(predicate);
        } else if let Some((premise, rest)) = rule.as_implies() {
            if !is_positive(premise, placeholders)? {
                return Err(Error::NotPositive { name });
            }
            rule = rest;
        } else if rule.head().as_var() != Some(own) {
            return Err(Error::WrongConclusion { name });
        } else if is_positive(rule, placeholders)? {
            return Ok(());
        } else {
            return Err(Error::NotPositive { name });
        }
    }
}

/// The body of a λ. Any other function stands for its application to the bound variable.
fn body_of(function: Term) -> Term {
    if let View::Lam(_, _, body) = function.view() { body } else { function }
}

fn is_positive(premise: Term, placeholders: &[Var]) -> Result<bool> {
    let k = builtin();
    let absent = |term: &Term| !placeholders.iter().any(|&var| term.has_free(var));
    let positive = |term| is_positive(term, placeholders);
    deep(|| {
        if absent(&premise) {
            Ok(true)
        } else if let Some([predicate]) = premise.args_of(k.all).or(premise.args_of(k.ex)) {
            positive(body_of(predicate))
        } else if let Some([left, right]) = premise.args_of(k.and).or(premise.args_of(k.or)) {
            Ok(positive(left)? && positive(right)?)
        } else if let Some((left, right)) = premise.as_implies() {
            Ok(absent(&left) && positive(right)?)
        } else {
            Ok(premise.spine().1.iter().all(absent))
        }
    })
}

impl std::fmt::Debug for Predicate {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.spec().name)
    }
}
