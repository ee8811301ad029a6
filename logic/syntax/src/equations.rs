//! The few derived rules with which declarations prove their equations and principles.

use irisrs_kernel::{Const, Error, Name, Result, Term, Theorem, Type, Var, View, compute};

use crate::deep;

/// The least index of a fresh variable, far from those of scripts and of elaboration.
const FIRST_INDEX: u32 = 2 << 30;

/// A supply of variables that occur nowhere else.
#[derive(Default)]
pub(crate) struct Fresh {
    made: u32,
}

impl Fresh {
    pub fn var(&mut self, name: Name, ty: Type) -> Var {
        self.made += 1;
        Var { name, index: FIRST_INDEX + self.made, meta: false, ty }
    }

    /// A variable for the argument of `function`, and the function applied to it.
    pub fn open(&mut self, function: Term) -> Result<(Var, Term)> {
        let (ty, _) = function.ty().as_fun().ok_or(Error::NotAFunction { term: function })?;
        let name = if let View::Lam(name, ..) = function.view() { name } else { Name::new("x") };
        let var = self.var(name, ty);
        Ok((var, function.app(Term::var(var))?))
    }

    /// `term` with each binder named as `rename` says.
    pub fn renamed(&mut self, term: Term, rename: &dyn Fn(Name) -> Name) -> Result<Term> {
        deep(|| match term.view() {
            View::App(function, arg) => {
                self.renamed(function, rename)?.app(self.renamed(arg, rename)?)
            }
            View::Lam(name, ty, _) => {
                let var = self.var(rename(name), ty);
                let body = self.renamed(term.app(Term::var(var))?, rename)?;
                Term::lambda(&[var], body)
            }
            _ => Ok(term),
        })
    }

    fn replaced(&mut self, term: Term, part: Term, by: Term) -> Result<Term> {
        deep(|| match term.view() {
            _ if term == part => Ok(by),
            View::App(function, arg) => {
                self.replaced(function, part, by)?.app(self.replaced(arg, part, by)?)
            }
            View::Lam(..) => {
                let (var, body) = self.open(term)?;
                Term::lambda(&[var], self.replaced(body, part, by)?)
            }
            _ => Ok(term),
        })
    }

    /// From `⊢ a = b` and `rule`, which equates `part` with `c`, `⊢ a = b[c/part]`.
    pub fn rewritten(&mut self, equation: &Theorem, part: Term, rule: &Theorem) -> Result<Theorem> {
        let place = self.var(Name::new("x"), part.ty());
        let context = self.replaced(sides(equation)?.1, part, Term::var(place))?;
        transitive(equation, &Theorem::refl(Term::lambda(&[place], context)?)?.congruence(rule)?)
    }
}

/// The two sides of an equation.
pub(crate) fn sides(equation: &Theorem) -> Result<(Term, Term)> {
    let found = equation.conclusion();
    found.as_eq().ok_or(Error::WrongShape { rule: "rewrite", shape: "an equation", found })
}

/// From `⊢ a = b` and `⊢ b = c`, `⊢ a = c`.
pub(crate) fn transitive(first: &Theorem, second: &Theorem) -> Result<Theorem> {
    let equals_left = first.conclusion().head().app(sides(first)?.0)?;
    Theorem::refl(equals_left)?.congruence(second)?.transport(first)
}

/// From `⊢ a = b`, `⊢ b = a`.
pub(crate) fn symmetric(equation: &Theorem) -> Result<Theorem> {
    let same = Theorem::refl(sides(equation)?.0)?;
    let equals = Theorem::refl(equation.conclusion().head())?;
    equals.congruence(equation)?.congruence(&same)?.transport(&same)
}

/// From `⊢ a = b`, the same with each `match` on a constructor in `b` reduced.
pub(crate) fn reduced(equation: &Theorem) -> Result<Theorem> {
    transitive(equation, &compute(sides(equation)?.1, &|_, _| false)?)
}

/// From `⊢ f = g`, `⊢ f args = g args`.
pub(crate) fn applied(equation: Theorem, args: &[Term]) -> Result<Theorem> {
    args.iter().try_fold(equation, |equation, &arg| equation.congruence(&Theorem::refl(arg)?))
}

/// The definition of `constant`, at the type `ty`.
pub(crate) fn definition_at(constant: Const, ty: Type) -> Result<Theorem> {
    let mut types = Vec::new();
    constant.ty().matches(ty, &mut types);
    Theorem::definition(constant)?.instantiate_types(&types)
}

/// `theorem` with `args` for its first variables, at the types that they dictate.
pub(crate) fn instance(theorem: &Theorem, args: &[Term]) -> Result<Theorem> {
    let mut types = Vec::new();
    let mut rest = theorem.conclusion();
    for arg in args {
        let Some(View::Lam(_, ty, body)) = rest.as_forall().map(Term::view) else { break };
        ty.matches(arg.ty(), &mut types);
        rest = body;
    }
    theorem.instantiate_types(&types)?.forall_elim(args)
}
