//! The header of a lemma, and other terms that stand outside any proof.

use irisrs_kernel::{Name, Term, TypeVar, Var, builtin};

use super::{Bound, Elaborator, LocalId, inferring};
use crate::{Binder, ErrorKind, Expr, ExprKind, Result, Scope, Span};

/// What a lemma claims, with every type inferred.
#[derive(Clone, Debug)]
pub struct Statement {
    /// The type variables that it binds or that inference left open; not those of the section.
    pub type_vars: Vec<TypeVar>,
    /// The binders before the colon, in order.
    pub binders: Vec<StatementBinder>,
    /// The proposition after the colon.
    pub conclusion: Term,
}

/// One binder of a [`Statement`].
#[derive(Clone, Copy, Debug)]
pub enum StatementBinder {
    /// A variable.
    Var {
        /// Its index is 0, unless it hides another of its name.
        var: Var,
        /// Whether uses of the lemma leave it out.
        implicit: bool,
    },
    /// An assumption.
    Hypothesis {
        /// Its name, if it has one.
        name: Option<Name>,
        /// What it assumes.
        prop: Term,
    },
}

impl Statement {
    /// The conclusion under a `∀` for each variable and a `→` for each hypothesis.
    pub fn proposition(&self) -> irisrs_kernel::Result<Term> {
        use StatementBinder::{Hypothesis, Var};
        let runs = self.binders.chunk_by(|a, b| matches!((a, b), (Var { .. }, Var { .. })));
        runs.rev().try_fold(self.conclusion, |body, run| match run {
            [Hypothesis { prop, .. }] => Term::implies(*prop, body),
            _ => {
                let var = |binder: &_| if let Var { var, .. } = binder { Some(*var) } else { None };
                Term::forall(&run.iter().filter_map(var).collect::<Vec<_>>(), body)
            }
        })
    }
}

/// The statement `binders : conclusion`. An assertion `P` as the conclusion means `⊢ P`.
pub fn statement(scope: &Scope, binders: &[Binder], conclusion: &Expr) -> Result<Statement> {
    keeping_lets(scope, binders, conclusion, &[])
}

/// The [`statement`] as the goal of its proof. That keeps the `let`s among its binders and premises,
/// which [`substitute_lets`](crate::substitute_lets) removes.
pub fn goal(scope: &Scope, binders: &[Binder], conclusion: &Expr) -> Result<Statement> {
    let lets =
        if scope.edition().keeps_lets() { crate::lets::leading(conclusion) } else { Vec::new() };
    keeping_lets(scope, binders, conclusion, &lets)
}

fn keeping_lets(
    scope: &Scope,
    binders: &[Binder],
    conclusion: &Expr,
    lets: &[Span],
) -> Result<Statement> {
    let read = |assertion| {
        inferring(scope, |this| {
            this.kept_lets = lets.to_vec();
            this.statement(binders, Some(conclusion), assertion)
        })
    };
    match read(false) {
        Err(first) if first.kind == ErrorKind::Type => read(true).map_err(|second| {
            let further = (second.span.start, first.span.end) > (first.span.start, second.span.end);
            if further { second } else { first }
        }),
        result => result,
    }
}

/// The term that `expr` means outside any proof, with a type variable for each unknown type.
pub fn elaborate_closed(scope: &Scope, expr: &Expr) -> Result<Term> {
    inferring(scope, |this| {
        this.head = Some(expr.span);
        let (node, _) = this.infer(expr)?;
        Ok(this.generalised(&[], &[node], expr.span)?[0])
    })
}

impl Elaborator<'_> {
    /// The statement whose conclusion is an assertion or a proposition, or else `True`.
    pub fn statement(
        &mut self,
        binders: &[Binder],
        conclusion: Option<&Expr>,
        assertion: bool,
    ) -> Result<Statement> {
        let header = self.header(binders)?;
        let (mut locals, mut nodes) = (Vec::<LocalId>::new(), Vec::new());
        for (_, bound) in &header {
            match *bound {
                Bound::Local(id) => locals.push(id),
                Bound::Hypothesis(node) => nodes.push(node),
            }
        }
        if let Some(expr) = conclusion {
            self.head = Some(expr.span);
            let node =
                self.check(expr, if assertion { builtin().iprop } else { builtin().prop })?;
            nodes.push(if assertion { self.valid(node, expr.span)? } else { node });
        }
        for (binder, bound) in &header {
            if let Bound::Local(id) = *bound {
                self.decide(
                    id,
                    binder.implicit
                        && binder.name.is_some_and(|n| self.scope.implicit_type(n).is_none()),
                );
            }
        }
        let spans =
            binders.iter().map(|binder| binder.span).chain(conclusion.map(|expr| expr.span));
        let mut props = self
            .generalised(&locals, &nodes, spans.reduce(Span::to).unwrap_or_default())?
            .into_iter();
        let binders = header.iter().filter_map(|(binder, bound)| match *bound {
            Bound::Local(id) if !self.is_term(id) => None,
            Bound::Local(id) => {
                Some(StatementBinder::Var { var: self.var(id), implicit: binder.implicit })
            }
            Bound::Hypothesis(_) => {
                Some(StatementBinder::Hypothesis { name: binder.name, prop: props.next()? })
            }
        });
        let binders = binders.collect();
        let conclusion = props.next().unwrap_or(builtin().truth.generic());
        Ok(Statement { type_vars: self.type_vars.clone(), binders, conclusion })
    }

    /// Brings `binders` into scope, and before `` `{Persistent P} `` the `P` if it is unknown.
    pub fn header(&mut self, binders: &[Binder]) -> Result<Vec<(Binder, Bound)>> {
        let mut header = Vec::new();
        for binder in binders {
            let Some(binder) = &self.needed(binder) else { continue };
            let assumed = binder.ty.as_ref().filter(|_| binder.implicit && binder.name.is_none());
            for arg in assumed.map_or(&[][..], |prop| prop.spine().1) {
                if let ExprKind::Ident(name) = arg.kind
                    && self.lookup(name).is_none()
                    && !self.names_term(name)
                {
                    let extra = Binder { implicit: true, ..Binder::untyped(Some(name), arg.span) };
                    header.push((extra.clone(), self.bind_header(&extra)?));
                }
            }
            let bound = self.bind_header(binder)?;
            let name = binder.name.or_else(|| self.instance_name(binder, bound, &header));
            header.push((Binder { name, ..binder.clone() }, bound));
        }
        Ok(header)
    }

    /// Coq's name for the assumption `` `{!C x} ``: the first of `C0`, `C1`, … that is free.
    fn instance_name(
        &self,
        binder: &Binder,
        bound: Bound,
        earlier: &[(Binder, Bound)],
    ) -> Option<Name> {
        let is_named = self.scope.edition().names_instances_by_class()
            && matches!(bound, Bound::Hypothesis(_));
        let class = binder.exact_class().filter(|_| is_named)?.name.base();
        let is_free = |&name: &Name| {
            earlier.iter().all(|(other, _)| other.name != Some(name))
                && self.scope.section_hypotheses().iter().all(|fact| fact.name != name)
        };
        (0..).map(|number| Name::new(&format!("{class}{number}"))).find(is_free)
    }
}
