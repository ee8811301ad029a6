//! The use of a notation: which of its meanings apply, and what their arguments are.

use std::sync::Arc;

use irisrs_kernel::{Name, Type, builtin};

use super::infer::Typed;
use super::{Elaborator, NodeId};
use crate::equations::Fresh;
use crate::expr::{Form, Quantifier};
use crate::meaning::{Meanings, Role, extended};
use crate::template::item_name;
use crate::{Error, ErrorKind, Expr, Meaning, Result, Span};

impl<'a> Elaborator<'a> {
    pub(super) fn notation_meanings(&self, key: Name, span: Span) -> Result<&'a Meanings> {
        self.scope.meanings(key).ok_or_else(|| {
            Error::new(ErrorKind::Name, span, format!("no notation gives `{key}` a meaning"))
        })
    }

    /// Checks a use of the syntax `key`, with the meanings that it had where it was `written`.
    pub(super) fn notation(
        &mut self,
        expr: &Expr,
        (key, written): (Name, Option<&Meanings>),
        operands: &[Expr],
        expected: Type,
    ) -> Result<NodeId> {
        let meanings = match written {
            Some(written) => Ok(extended(written, self.scope.meanings(key))),
            None => self.notation_meanings(key, expr.span),
        };
        let meanings = meanings.map_err(|error| {
            if expr.operands(crate::grammar::PRODUCT).is_some() {
                return error.with_hint(super::coerce::STAR_HINT);
            }
            error
        })?;
        let outer = self.pure_truth;
        self.pure_truth |= meanings[0].pure_truth;
        let node = match &meanings[0].template {
            None => self.with_meanings(expr, key, meanings, operands, expected),
            Some(template) => {
                self.with_items(expr.span, meanings, template.holes.repeated, operands).and_then(
                    |(all, operands)| self.with_meanings(expr, key, &all, &operands, expected),
                )
            }
        };
        self.pure_truth = outer;
        node
    }

    fn with_meanings(
        &mut self,
        expr: &Expr,
        key: Name,
        meanings: &Meanings,
        operands: &[Expr],
        expected: Type,
    ) -> Result<NodeId> {
        let roles = &meanings[0].holes;
        if !roles.contains(&Role::Binder) {
            if let Some(node) = self.on_integers(expr, meanings, operands, expected) {
                return Ok(node);
            }
            let head = self.choose(key, meanings, expr.span)?;
            return self.apply(expr, head, operands, expected);
        }
        let binder = |hole: &usize| {
            let operand = &operands[*hole];
            let error = || Error::new(ErrorKind::Syntax, operand.span, "expected a name to bind");
            operand.as_binder().ok_or_else(error)
        };
        let mut args = Vec::new();
        for (role, operand) in roles.iter().zip(operands) {
            if let Role::Term(binders) = role {
                let binders = binders.iter().map(binder).collect::<Result<Vec<_>>>()?;
                let function = Form::Bind(Quantifier::Lambda, binders, operand.clone());
                args.push(Expr::compound(operand.span, function));
            }
        }
        let head = self.choose(key, meanings, expr.span)?;
        self.apply(expr, head, &args, expected)
    }

    /// The meanings and the operands of a recursive notation, as those of an ordinary one that has
    /// a hole for each item. The items are in the operand at the position `repeated`.
    fn with_items(
        &self,
        span: Span,
        meanings: &Meanings,
        repeated: usize,
        operands: &[Expr],
    ) -> Result<(Meanings, Vec<Expr>)> {
        let binds = meanings[0].holes[repeated] == Role::Binder;
        let items = match operands[repeated].form() {
            Some(Form::List(items)) if !binds => items.clone(),
            _ => operands[repeated].binder_items(),
        };
        let written: Vec<(Name, Option<Name>)> = (0..items.len())
            .map(|at| (item_name(at), items[at].as_binder().and_then(|binder| binder.name)))
            .collect();
        let as_written = |name: Name| match written.iter().find(|(hole, _)| *hole == name) {
            Some((_, written)) => written.unwrap_or_else(|| Name::new("_")),
            None => name,
        };
        let mut longer = Vec::new();
        for single in meanings.iter() {
            let Some(template) = &single.template else { continue };
            let mut meaning = template.meaning(self.scope, single, items.len(), span)?;
            if binds {
                meaning.term =
                    self.at(span, Fresh::default().renamed(meaning.term, &as_written))?;
            }
            longer.push(Arc::new(meaning));
        }
        let mut operands = operands.to_vec();
        operands.splice(repeated..=repeated, items);
        Ok((longer.into(), operands))
    }

    /// A use of a global name. Inside a notation that says `pure True`, `True` is `⌜True⌝`.
    pub(super) fn global(&mut self, name: Name, meanings: &Meanings, span: Span) -> Result<Typed> {
        let is_truth = self.pure_truth && name.as_str() == "True";
        let Some(pure) = is_truth.then(|| self.scope.exact_constant("bi_pure")).flatten() else {
            return self.choose(name, meanings, span);
        };
        let truth = self.at(span, pure.apply(&[builtin().truth.generic()]))?;
        let replaced = meanings.iter().map(|meaning| match meaning.term.as_const() {
            Some(constant) if constant.name().as_str() == "bi_true" => {
                Arc::new(Meaning::plain(meaning.name, truth, Vec::new()))
            }
            _ => meaning.clone(),
        });
        self.choose(name, &replaced.collect(), span)
    }
}
