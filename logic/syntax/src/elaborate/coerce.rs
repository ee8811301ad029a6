//! What happens when two types clash: a coercion, or an error that says what to write.

use irisrs_kernel::{Type, TypeView, builtin};

use super::infer::Typed;
use super::{Elaborator, Node, NodeId, type_error};
use crate::error::SMALL_HINT;
use crate::expr::Form;
use crate::grammar::PRODUCT;
use crate::metas::Obstacle;
use crate::{Error, ErrorKind, Expr, Meaning, Result, Span, advice};

pub(super) const STAR_HINT: &str = "the separating conjunction is `∗`, or `**`";

/// The most coercions that are composed.
pub(super) const MAX_CHAIN: usize = 3;

impl<'a> Elaborator<'a> {
    /// The inferred `expr` at the type `expected`.
    pub(super) fn fit(
        &mut self,
        expr: &Expr,
        (node, found): Typed,
        expected: Type,
    ) -> Result<NodeId> {
        if self.unify(found, expected)? {
            return Ok(node);
        }
        let types = (self.metas.shallow(found), self.metas.shallow(expected));
        if types == (builtin().iprop, builtin().prop) && is_specification(expr) {
            return self.valid(node, expr.span);
        } else if let Some(node) = self.coerce((node, found), expected, expr.span)? {
            self.propagate()?;
            return Ok(node);
        }
        let what = expr.as_ident().map_or("this".into(), |ident| format!("`{}`", ident.name));
        let error = self.mismatch(&what, expr.span, found, expected);
        let is_star = expr.operands(PRODUCT).is_some() && types.1 == builtin().iprop;
        Err(if is_star { error.with_hint(STAR_HINT) } else { error })
    }

    /// The proposition `⊢ assertion`.
    pub(super) fn valid(&mut self, assertion: NodeId, span: Span) -> Result<NodeId> {
        let (entails, _) = self.library("entails", span)?;
        let (emp, _) = self.library("emp", span)?;
        Ok(self.node(Node::App(entails, vec![emp, assertion])))
    }

    /// `node` under the fewest coercions that give it the type `expected`.
    pub(super) fn coerce(
        &mut self,
        typed: Typed,
        expected: Type,
        span: Span,
    ) -> Result<Option<NodeId>> {
        let (mut node, mut ty) = typed;
        let shortest = (1..=MAX_CHAIN).find_map(|length| self.chain(ty, expected, length));
        let Some(chain) = shortest else { return Ok(None) };
        for coercion in chain.into_iter().rev() {
            let (function, found) = self.instantiate(coercion, span, self.innermost)?;
            let result = self.fresh();
            self.metas.unify(found, Type::fun(ty, result));
            (node, ty) = (self.node(Node::App(function, vec![node])), result);
        }
        Ok(self.metas.unify(ty, expected).then_some(node))
    }

    pub(super) fn is_coercible(&mut self, from: Type, to: Type) -> bool {
        (1..=MAX_CHAIN).any(|length| self.chain(from, to, length).is_some())
    }

    /// `length` coercions that lead from one type to the other, last first.
    pub(super) fn chain(
        &mut self,
        from: Type,
        to: Type,
        length: usize,
    ) -> Option<Vec<&'a Meaning>> {
        if matches!(self.metas.shallow(from).view(), TypeView::Var(var) if var.meta) {
            return None;
        }
        self.scope.coercions.iter().rev().find_map(|coercion| {
            let mark = self.metas.mark();
            let next = if length == 1 { to } else { self.fresh() };
            let applies = self.assume_meaning(coercion, Type::fun(from, next));
            let rest = match length {
                _ if !applies => None,
                1 => Some(Vec::new()),
                _ => self.chain(next, to, length - 1),
            };
            self.metas.rollback(mark);
            Some([rest?, vec![&**coercion]].concat())
        })
    }

    /// The error that `what` has the type `found`.
    pub(super) fn mismatch(&self, what: &str, span: Span, found: Type, expected: Type) -> Error {
        let (has, wanted) = (self.show(found), self.show(expected));
        let error =
            type_error(span, format!("{what} has type `{has}`, but `{wanted}` is expected"));
        let types = (self.metas.shallow(found), self.metas.shallow(expected));
        let kernel = builtin();
        match self.metas.obstacle {
            Some(Obstacle::TooLarge) => {
                Error::new(ErrorKind::Limit, span, "the type of this term is too large")
            }
            _ if types == (kernel.prop, kernel.iprop) => {
                error.with_hint("a proposition `φ` is the assertion `⌜φ⌝`, or `[! φ !]`")
            }
            _ if types == (kernel.iprop, kernel.prop) => {
                error.with_hint("an assertion `P` holds outright if `⊢ P`")
            }
            _ if types == (kernel.nat, kernel.int) => error.with_hint("convert it with `Z.of_nat`"),
            _ if types == (kernel.int, kernel.nat) => error.with_hint("convert it with `Z.to_nat`"),
            Some(Obstacle::NotSmall(ty)) => {
                let message = format!("{what} needs `{}` to be a small type", self.show(ty));
                type_error(span, message).with_hint(SMALL_HINT)
            }
            None => Error { hint: advice::for_binder(&wanted).map(str::to_owned), ..error },
        }
    }
}

/// Whether `expr` is written as a wand or a Hoare triple, and so may stand for a proposition.
fn is_specification(expr: &Expr) -> bool {
    let Some(Form::Notation(key, ..)) = expr.form() else { return false };
    let is_wand = |token: &str| token != "∗" && token.ends_with('∗');
    key.as_str().starts_with("{{")
        || key.as_str().starts_with('_') && key.as_str().split(' ').any(is_wand)
}
