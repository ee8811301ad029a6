//! Sections: a declaration is generalised at once over the variables that it uses, and a local
//! declaration lets the rest of the section write it without them.

use std::sync::Arc;

use irisrs_kernel::{Const, Name, Result, Term, Theorem, TypeVar, Var, define};

use crate::{Declaration, Fact, Meaning, Scope, TypeAlias};

impl Scope {
    /// The variables of the open sections, in the order of their declaration.
    pub fn section_variables(&self) -> impl DoubleEndedIterator<Item = Var> {
        self.variables.iter().map(|(var, _)| *var)
    }

    /// The type variables of the open sections.
    pub fn section_type_variables(&self) -> &[TypeVar] {
        &self.type_variables
    }

    /// The hypotheses of the open sections, each a fact that assumes its own statement.
    pub fn section_hypotheses(&self) -> &[Arc<Fact>] {
        &self.hypotheses
    }

    /// Declares `theorem` as `name`: for good with the section's variables and hypotheses that
    /// it uses in front, and as it stands until the section ends. The lasting fact comes first.
    pub fn generalise_fact(
        &self,
        name: Name,
        theorem: Theorem,
        implicit: Vec<bool>,
    ) -> Result<Vec<Declaration>> {
        self.generalise_fact_over(name, theorem, implicit, &[])
    }

    /// As [`Scope::generalise_fact`], but the fact also takes the section variables `extra`.
    pub fn generalise_fact_over(
        &self,
        name: Name,
        theorem: Theorem,
        implicit: Vec<bool>,
        extra: &[Var],
    ) -> Result<Vec<Declaration>> {
        let (general, flags) = self.discharge(&theorem, &implicit, extra, 0, 0)?;
        let generic = general.conclusion().type_vars();
        let is_general = general.conclusion() == theorem.conclusion();
        let local = (!is_general).then(|| {
            let generic = self.without_section(&generic);
            Declaration::Fact(Arc::new(Fact { name, theorem: theorem.into(), generic, implicit }))
                .local()
        });
        let lasting = Fact { name, theorem: general.into(), generic, implicit: flags };
        Ok([Declaration::Fact(Arc::new(lasting))].into_iter().chain(local).collect())
    }

    /// `theorem` with what it uses of the section's variables and hypotheses in front, from the
    /// given positions on, and the new flags for its implicit arguments.
    fn discharge(
        &self,
        theorem: &Theorem,
        implicit: &[bool],
        extra: &[Var],
        first_variable: usize,
        first_hypothesis: usize,
    ) -> Result<(Theorem, Vec<bool>)> {
        let mut general = theorem.clone();
        for fact in self.hypotheses.iter().skip(first_hypothesis).rev() {
            if general.hypotheses().contains(&fact.theorem.conclusion()) {
                general = general.implies_intro(fact.theorem.conclusion())?;
            }
        }
        let variables = self.variables.iter().skip(first_variable);
        let used =
            variables.filter(|(var, _)| general.conclusion().has_free(*var) || extra.contains(var));
        let (vars, mut flags): (Vec<Var>, Vec<bool>) = used.copied().unzip();
        if general.conclusion() == theorem.conclusion() {
            flags.extend(implicit);
        }
        Ok((general.forall_intro(&vars)?, flags))
    }

    /// What becomes of `view`, the local form of a lasting declaration, when this scope's innermost
    /// section ends inside the sections of `outer`: it takes only the variables that end here.
    pub fn widen(&self, view: &Declaration, outer: &Scope) -> Result<Option<Declaration>> {
        self.widen_over(view, outer, &[])
    }

    /// As [`Scope::widen`], for a fact that also takes the section variables `extra`.
    pub fn widen_over(
        &self,
        view: &Declaration,
        outer: &Scope,
        extra: &[Var],
    ) -> Result<Option<Declaration>> {
        let Declaration::Local(view) = view else { return Ok(None) };
        let widened = match &**view {
            Declaration::Fact(fact) => {
                let (variables, hypotheses) = (outer.variables.len(), outer.hypotheses.len());
                let (theorem, implicit) =
                    self.discharge(&fact.theorem, &fact.implicit, extra, variables, hypotheses)?;
                let generic = outer.without_section(&theorem.conclusion().type_vars());
                Declaration::Fact(Arc::new(Fact {
                    name: fact.name,
                    theorem: theorem.into(),
                    generic,
                    implicit,
                }))
            }
            Declaration::Alias(meaning) => {
                let Some(constant) = meaning.term.head().as_const() else { return Ok(None) };
                let vars = outer.variables_in(&[meaning.term]);
                return Ok(outer.declare_constant(constant, &vars)?.into_iter().nth(1));
            }
            Declaration::TypeAlias(alias) => {
                let ending = outer.without_section(&self.type_variables);
                let used = ending.into_iter().filter(|var| alias.body.vars().contains(var));
                let params = used.chain(alias.params.iter().copied()).collect();
                Declaration::TypeAlias(Arc::new(TypeAlias { params, ..**alias }))
            }
            _ => return Ok(None),
        };
        Ok(Some(widened.local()))
    }

    /// Defines `name` as `body` over the section variables in it. Gives the declarations of the
    /// constant, and the equation `⊢ name variables = body`.
    pub fn define(&self, name: Name, body: Term) -> Result<(Vec<Declaration>, Theorem)> {
        let vars = self.variables_in(&[body]);
        let constant = define(name, Term::lambda(&vars, body)?)?;
        let equation = applied_equation(Theorem::definition(constant)?, &vars)?;
        Ok((self.declare_constant(constant, &vars)?, equation))
    }

    /// The section variables that are free in `terms`.
    pub fn variables_in(&self, terms: &[Term]) -> Vec<Var> {
        self.section_variables().filter(|var| terms.iter().any(|t| t.has_free(*var))).collect()
    }

    /// Declares a constant whose first arguments are the section variables `vars`.
    pub fn declare_constant(&self, constant: Const, vars: &[Var]) -> Result<Vec<Declaration>> {
        let mut declarations = vec![Declaration::Constant(constant)];
        if !vars.is_empty() {
            let term = constant.generic().apply(&terms(vars))?;
            let meaning =
                Meaning::plain(constant.name(), term, self.without_section(constant.params()));
            let meaning = Meaning { printed: true, ..meaning };
            declarations.push(Declaration::Alias(Arc::new(meaning)).local());
        }
        Ok(declarations)
    }

    /// Those of `vars` that do not belong to the section.
    pub(crate) fn without_section(&self, vars: &[TypeVar]) -> Vec<TypeVar> {
        vars.iter().copied().filter(|var| !self.type_variables.contains(var)).collect()
    }
}

pub(crate) fn terms(vars: &[Var]) -> Vec<Term> {
    vars.iter().map(|&var| Term::var(var)).collect()
}

/// From `⊢ f = g`, `⊢ f vars = g vars`.
pub(crate) fn applied_equation(equation: Theorem, vars: &[Var]) -> Result<Theorem> {
    vars.iter().try_fold(equation, |eq, &var| eq.congruence(&Theorem::refl(Term::var(var))?))
}
