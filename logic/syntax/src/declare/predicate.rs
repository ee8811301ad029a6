//! Inductive predicates. The leading parameters that every rule passes on unchanged become the
//! kernel's parameters; any others are quantified in each rule, like indices.

use irisrs_kernel::{Name, PredicateSpec, Principle, Term, Type, Var, builtin, define_inductive};

use super::datatype::Member;
use super::definition::variables;
use super::{Command, refusal};
use crate::elaborate::{Bound, Elaborator, LocalId, Sort, inferring};
use crate::expr::Quantifier;
use crate::section::terms;
use crate::{Binder, Declaration, Expr, Result};

/// A predicate as written.
struct Inferred {
    /// Stands for the predicate with all its arguments.
    itself: Var,
    /// Its parameters, which are free in the rules.
    params: Vec<Var>,
    rules: Vec<Rule>,
}

struct Rule {
    name: Name,
    statement: Term,
    /// For each variable of its header, whether it is implicit.
    implicit: Vec<bool>,
}

impl Command<'_> {
    pub(super) fn predicates(&self, members: &[Member]) -> Result<Vec<Declaration>> {
        let inferred = inferring(self.scope, |this| self.infer_predicates(this, members))?;
        let rules: Vec<Term> =
            inferred.iter().flat_map(|p| &p.rules).map(|r| r.statement).collect();
        let section = self.scope.variables_in(&rules);
        let first = &inferred[0].params;
        let is_uniform = |count: &usize| is_uniform(&inferred, &first[..*count]).unwrap_or(false);
        let uniform = &first[..(0..=first.len()).rev().find(is_uniform).unwrap_or(0)];
        let specs = self.kernel(self.predicate_specs(&inferred, uniform))?;
        let predicates = self.kernel(define_inductive(&[&section[..], uniform].concat(), specs))?;

        let (mut declarations, arguments) = (Vec::new(), terms(&section));
        for predicate in &predicates {
            declarations
                .extend(self.kernel(self.scope.declare_constant(predicate.constant(), &section))?);
        }
        for (predicate, written) in predicates.iter().zip(&inferred) {
            for (theorem, rule) in self.kernel(predicate.rules())?.iter().zip(&written.rules) {
                let implicit =
                    written.params.iter().map(|_| false).chain(rule.implicit.clone()).collect();
                let theorem = self.kernel(theorem.forall_elim(&arguments))?;
                declarations
                    .extend(self.kernel(self.scope.generalise_fact(rule.name, theorem, implicit))?);
            }
            let principle = |kind| predicate.principle(kind)?.forall_elim(&arguments);
            let name = predicate.spec().name;
            declarations.extend(self.derived(name, "ind", principle(Principle::Induction))?);
            if predicates.len() > 1 {
                declarations.extend(self.derived(name, "mutind", principle(Principle::Mutual))?);
            }
        }
        Ok(declarations)
    }

    fn infer_predicates(&self, this: &mut Elaborator, members: &[Member]) -> Result<Vec<Inferred>> {
        let first = &members[0].header.binders;
        let is_shared = |(at, binder): &(usize, &Binder)| {
            members.iter().all(|m| m.header.binders.get(*at).is_some_and(|b| b.name == binder.name))
        };
        let count = first.iter().enumerate().take_while(is_shared).count();
        let shared = this.parameters(&first[..count])?;
        let (depth, mut headers) = (this.depth(), Vec::new());
        for Member { header, .. } in members {
            let own = this.parameters(&header.binders[count..])?;
            let result = this.annotation(header.ty.as_ref())?;
            if let Some(ty) = header.ty.as_ref().filter(|_| result.uncurry().1 != builtin().prop) {
                return Err(refusal(ty.span, "the type of a predicate must end in `Prop`")
                    .with_hint("define an assertion with `Fixpoint` or `Guarded`"));
            }
            this.leave(depth);
            shared.iter().chain(&own).for_each(|id| this.decide(*id, false));
            let params = shared.iter().chain(&own).filter(|id| this.is_term(**id));
            let types: Vec<Type> = params.map(|id| this.type_of(*id)).collect();
            let itself =
                this.local(Some(header.name.name), Type::curried(&types, result), Sort::Term);
            headers.push((itself, own));
        }
        let selves: Vec<LocalId> = headers.iter().map(|header| header.0).collect();
        selves.iter().for_each(|id| this.enter(*id));
        let (depth, mut nodes, mut flags) = (this.depth(), Vec::new(), Vec::new());
        for (member, (_, own)) in members.iter().zip(&headers) {
            for case in &member.cases {
                own.iter().for_each(|id| this.enter(*id));
                let bound = case.binders.iter().map(|binder| this.bind(binder, false));
                let bound = bound.collect::<Result<Vec<Bound>>>()?;
                let conclusion = case
                    .ty
                    .clone()
                    .unwrap_or_else(|| default_conclusion(this, member, &shared, own));
                let node = this.check(&conclusion, builtin().prop)?;
                nodes.push(this.quantify(
                    conclusion.span,
                    Quantifier::Forall,
                    &bound,
                    node,
                    builtin().prop,
                )?);
                let leading = case
                    .binders
                    .iter()
                    .zip(bound)
                    .take_while(|(_, b)| matches!(b, Bound::Local(_)));
                flags.push(leading.map(|(binder, _)| binder.implicit).collect());
                this.leave(depth);
            }
        }
        let mut rules = this.generalised(&selves, &nodes, self.span)?.into_iter().zip(flags);
        let inferred =
            members.iter().zip(&headers).map(|(member, (itself, own))| {
                let rules =
                    member.cases.iter().zip(rules.by_ref()).map(|(case, (statement, implicit))| {
                        Rule { name: self.qualified(case.name), statement, implicit }
                    });
                let params = variables(this, &[&shared[..], own].concat());
                Inferred { itself: this.var(*itself), params, rules: rules.collect() }
            });
        Ok(inferred.collect())
    }

    fn predicate_specs(
        &self,
        inferred: &[Inferred],
        uniform: &[Var],
    ) -> irisrs_kernel::Result<Vec<PredicateSpec>> {
        let forget = forgetting(inferred, uniform)?;
        let spec = |predicate: &Inferred| {
            let others = &predicate.params[uniform.len()..];
            let rule = |rule: &Rule| {
                Ok((rule.name, Term::forall(others, rule.statement.substitute(&forget)?)?))
            };
            Ok(PredicateSpec {
                name: crate::qualified(self.prefix, predicate.itself.name.as_str()),
                placeholder: placeholder(predicate, uniform),
                rules: predicate.rules.iter().map(rule).collect::<irisrs_kernel::Result<_>>()?,
            })
        };
        inferred.iter().map(spec).collect()
    }
}

/// The predicate applied to its parameters, which a rule without a colon concludes.
fn default_conclusion(
    this: &Elaborator,
    member: &Member,
    shared: &[LocalId],
    own: &[LocalId],
) -> Expr {
    let name = member.header.name;
    let args = variables(this, &[shared, own].concat()).into_iter();
    Expr::app(
        name.span,
        name.into(),
        args.map(|var| Expr::named(var.name.as_str(), name.span)).collect(),
    )
}

/// Stands for a predicate applied to the `uniform` parameters.
fn placeholder(predicate: &Inferred, uniform: &[Var]) -> Var {
    let (args, result) = predicate.itself.ty.uncurry();
    Var { ty: Type::curried(&args[uniform.len()..], result), ..predicate.itself }
}

/// The substitution that drops the `uniform` arguments from each use of a predicate.
fn forgetting(inferred: &[Inferred], uniform: &[Var]) -> irisrs_kernel::Result<Vec<(Var, Term)>> {
    let forget =
        |p: &Inferred| Ok((p.itself, Term::lambda(uniform, Term::var(placeholder(p, uniform)))?));
    inferred.iter().map(forget).collect()
}

/// Whether every use of every predicate begins with the arguments `params`.
fn is_uniform(inferred: &[Inferred], params: &[Var]) -> irisrs_kernel::Result<bool> {
    if !inferred.iter().all(|predicate| predicate.params.starts_with(params)) {
        return Ok(false);
    }
    let forget = forgetting(inferred, params)?;
    let restore = inferred
        .iter()
        .map(|p| Ok((placeholder(p, params), Term::var(p.itself).apply(&terms(params))?)));
    let restore = restore.collect::<irisrs_kernel::Result<Vec<_>>>()?;
    for rule in inferred.iter().flat_map(|predicate| &predicate.rules) {
        if rule.statement.substitute(&forget)?.substitute(&restore)? != rule.statement {
            return Ok(false);
        }
    }
    Ok(true)
}
