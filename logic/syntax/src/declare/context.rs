//! What inference may draw on: section variables, `Implicit Types`, `Open Scope`, `Canonical` and
//! `Coercion`.

use std::sync::Arc;

use irisrs_kernel::{Name, Theorem, Type, TypeView, builtin};

use super::{Command, refusal};
use crate::elaborate::{NUMERALS, inferring};
use crate::grammar::{APPLICATION, TOP};
use crate::{
    Declaration, Error, Expr, Fact, Meaning, Parser, Result, StatementBinder, elaborate_closed,
};

impl Command<'_> {
    /// Reads the binders of `Variable`, `Hypothesis` or `Context`.
    pub(super) fn context(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        let binders = parser.open_binders()?;
        parser.finish()?;
        let statement = inferring(self.scope, |this| this.statement(&binders, None, false))?;
        let mut declarations: Vec<_> =
            statement.type_vars.into_iter().map(Declaration::TypeVariable).collect();
        let mut number = self.scope.section_hypotheses().len();
        for binder in statement.binders {
            declarations.push(match binder {
                StatementBinder::Var { var, implicit } => Declaration::Variable(var, implicit),
                StatementBinder::Hypothesis { name, prop } => {
                    let name = name.unwrap_or_else(|| Name::new(&format!("Hsection{number}")));
                    number += 1;
                    let theorem = self.kernel(Theorem::assume(prop))?;
                    let fact = Fact {
                        name,
                        theorem: theorem.into(),
                        generic: Vec::new(),
                        implicit: Vec::new(),
                    };
                    Declaration::Hypothesis(Arc::new(fact))
                }
            });
        }
        Ok(declarations)
    }

    pub(super) fn implicit_types(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        if !parser.eat("Type") {
            parser.expect("Types")?;
        }
        let binders = parser.open_binders()?;
        let declare = |binder: &crate::Binder| {
            let ty = inferring(self.scope, |this| {
                this.annotation(binder.ty.as_ref()).map(|ty| this.metas.resolve(ty))
            })?;
            match binder.name {
                Some(name) if !ty.has_meta() => Ok(Declaration::ImplicitType(name, ty)),
                _ => Err(refusal(binder.span, "this needs a name and a type that is written out")),
            }
        };
        binders.iter().map(declare).collect()
    }

    /// Reads `Scope name`. Only a scope of numbers has an effect: that of `%Z` on all that follows.
    pub(super) fn notation_scope(
        &self,
        parser: &mut Parser,
        opens: bool,
    ) -> Result<Vec<Declaration>> {
        parser.expect("Scope")?;
        let numbers = match parser.ident()?.name.as_str() {
            "Z_scope" => Some(builtin().int),
            "Qp_scope" => self.scope.type_con("Qp").map(|fractions| fractions.generic()),
            "nat_scope" => Some(builtin().nat),
            _ => None,
        };
        let numbers = numbers.map(|ty| if opens { ty } else { builtin().nat });
        Ok(numbers.map(|ty| Declaration::ImplicitType(*NUMERALS, ty)).into_iter().collect())
    }

    /// Reads `name …`. A term has no implicit arguments but its types, so nothing is left to declare.
    pub(super) fn arguments(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        let ident = parser.ident()?;
        let name = ident.name.as_str();
        if !self.scope.has_name(name) {
            return Err(Error::unknown("name", name, ident.span, self.scope.suggest(name)));
        } else if !self.scope.names_term(name) && self.scope.fact(name).is_some() {
            return Err(refusal(ident.span, "the arguments of a lemma are as it was stated")
                .with_hint("state an implicit one in braces, as `{x}`"));
        }
        parser.reset(self.span.end);
        Ok(Vec::new())
    }

    pub(super) fn canonical(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        parser.eat("Structure");
        let meaning = self.term_meaning(&parser.expr(APPLICATION)?)?;
        let (needed, result) = meaning.ty().uncurry();
        let TypeView::App(_, args) = result.view() else {
            return Err(refusal(self.span, "a canonical term must have a type with a name"));
        };
        // So that the search for arguments ends.
        let is_inner = |ty: &Type| {
            matches!(ty.view(), TypeView::Var(var) if result.vars().contains(&var))
                && !args.contains(ty)
        };
        let is_smaller = |ty: &Type| match ty.view() {
            TypeView::App(_, parts) => !args.is_empty() && parts.iter().all(is_inner),
            _ => false,
        };
        if !needed.iter().all(is_smaller) {
            let message = "the arguments of a canonical term must be about parts of its type";
            return Err(refusal(self.span, message));
        }
        let meaning = Meaning { canonicals: needed.len(), ..meaning };
        Ok(vec![self.scoped(Declaration::Canonical, meaning)])
    }

    /// Reads `f`, or `f : A >-> B` as in Coq.
    pub(super) fn coercion(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        let meaning = self.term_meaning(&parser.expr(APPLICATION)?)?;
        if parser.eat(":") {
            parser.expr(APPLICATION)?;
            parser.expect(">->")?;
            parser.expr(TOP)?;
        }
        let is_named =
            |ty: Type| !matches!(ty.view(), TypeView::Var(var) if meaning.generic.contains(&var));
        if !meaning
            .ty()
            .as_fun()
            .is_some_and(|(from, to)| from != to && is_named(from) && is_named(to))
        {
            return Err(refusal(
                self.span,
                "a coercion is a function from one known type to another",
            ));
        }
        Ok(vec![self.scoped(Declaration::Coercion, meaning)])
    }

    fn term_meaning(&self, expr: &Expr) -> Result<Meaning> {
        let term = elaborate_closed(self.scope, expr)?;
        let name = expr.spine().0.as_ident().map_or_else(|| Name::new("_"), |ident| ident.name);
        Ok(Meaning::plain(name, term, self.scope.without_section(&term.type_vars())))
    }

    /// Declares `meaning`, for the section alone if it mentions the section's variables.
    pub(super) fn scoped(
        &self,
        declare: fn(Arc<Meaning>) -> Declaration,
        meaning: Meaning,
    ) -> Declaration {
        let is_local =
            meaning.term.has_vars() || meaning.term.type_vars().len() > meaning.generic.len();
        let declaration = declare(Arc::new(meaning));
        if is_local { declaration.local() } else { declaration }
    }
}
