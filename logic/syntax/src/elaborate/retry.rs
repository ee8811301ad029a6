//! Second readings. Inference passes the expected type down to the arguments and reads them from
//! left to right, so an overloaded or polymorphic function may get its type before a coercion
//! could help. Where that fails, the application is read again at the types that coercions join.

use irisrs_kernel::{Type, TypeView, builtin};

use super::coerce::MAX_CHAIN;
use super::{Elaborator, NodeId};
use crate::meaning::Meanings;
use crate::{ErrorKind, Expr, Result};

/// The most nodes that second readings may make in one term. They can nest exponentially.
const MAX_REREAD: usize = 200_000;

/// A function whose arguments have yet to be checked.
pub(super) struct Call<'c> {
    pub expr: &'c Expr,
    pub head: NodeId,
    pub args: &'c [Expr],
    pub params: Vec<Type>,
    pub result: Type,
}

impl Elaborator<'_> {
    /// Patterns and the bodies of notations gather variables, which a failed reading would spoil.
    fn may_read_again(&self) -> bool {
        self.pattern.is_none() && self.holes.is_none() && self.reread < MAX_REREAD
    }

    /// Runs `reading`, and leaves no trace of it if it fails.
    fn tentatively(&mut self, reading: impl FnOnce(&mut Self) -> Result<NodeId>) -> Result<NodeId> {
        let (checkpoint, depth, head) = (self.checkpoint(), self.depth(), self.head);
        reading(self).inspect_err(|_| {
            self.go_back(checkpoint);
            self.leave(depth);
            (self.head, self.pattern) = (head, None);
        })
    }

    /// What `reading` gives, if it is allowed and succeeds.
    pub(super) fn attempt(
        &mut self,
        reading: impl FnOnce(&mut Self) -> Result<NodeId>,
    ) -> Option<NodeId> {
        if !self.may_read_again() {
            return None;
        }
        let (nodes, obstacle) = (self.nodes.len(), self.metas.obstacle);
        let node = self.tentatively(reading).ok();
        if node.is_none() {
            self.reread += 1 + self.nodes.len() - nodes;
            self.metas.obstacle = obstacle;
        }
        node
    }

    fn is_unknown(&self, ty: Type) -> bool {
        matches!(self.metas.shallow(ty).view(), TypeView::Var(var) if var.meta)
    }

    /// Checks `call`. An error is that of the first reading.
    pub(super) fn call(&mut self, call: &Call, expected: Type) -> Result<NodeId> {
        let Some(&first) = call.params.first() else { return self.arguments(call, expected) };
        let is_open = self.is_unknown(first) || self.is_unknown(call.result);
        if !is_open || self.scope.coercions.is_empty() || !self.may_read_again() {
            return self.arguments(call, expected);
        }
        let nodes = self.nodes.len();
        let error = match self.tentatively(|this| this.arguments(call, expected)) {
            Err(error) if error.kind == ErrorKind::Type => error,
            result => return result,
        };
        let wasted = self.nodes.len() - nodes;
        let obstacle = self.metas.obstacle;
        let node = self.at_integers(call, expected).or_else(|| self.coerced(call, expected));
        if node.is_some() {
            self.reread += wasted;
        }
        self.metas.obstacle = obstacle;
        node.ok_or(error)
    }

    /// `n + z` or `n < z`, where the natural number on the left is to become an integer.
    fn at_integers(&mut self, call: &Call, expected: Type) -> Option<NodeId> {
        let (first, int) = (call.params[0], builtin().int);
        if !self.is_unknown(first) || !self.is_coercible(builtin().nat, int) {
            return None;
        }
        self.attempt(|this| {
            this.unify(first, int)?;
            this.arguments(call, expected)
        })
    }

    /// `call` at the nearest type from which coercions lead to `expected`.
    fn coerced(&mut self, call: &Call, expected: Type) -> Option<NodeId> {
        if !self.is_unknown(call.result) || self.is_unknown(expected) {
            return None;
        }
        let coercions = self.scope.coercions.iter().rev();
        let sources = coercions.filter_map(|coercion| Some(coercion.ty().as_fun()?.0));
        let mut sources: Vec<Type> = sources.filter(|source| !source.has_var()).collect();
        for length in 1..=MAX_CHAIN {
            while let Some(&source) =
                sources.iter().find(|&&source| self.chain(source, expected, length).is_some())
            {
                sources.retain(|&other| other != source);
                let node = self.attempt(|this| {
                    let node = this.arguments(call, source)?;
                    this.fit(call.expr, (node, source), expected)
                });
                if node.is_some() {
                    return node;
                }
            }
        }
        None
    }

    /// Under `%Z`, an overloaded operator is that of the integers wherever it can be.
    pub(super) fn on_integers(
        &mut self,
        expr: &Expr,
        meanings: &Meanings,
        operands: &[Expr],
        expected: Type,
    ) -> Option<NodeId> {
        let int = builtin().int;
        if self.preferred != Some(int) || meanings.len() < 2 || !self.scope.edition().keys_decide()
        {
            return None;
        }
        let meaning =
            meanings.iter().find(|meaning| meaning.ty().uncurry().0.first() == Some(&int))?;
        if !self.is_unknown(expected) && self.metas.shallow(expected) != meaning.ty().uncurry().1 {
            return None;
        }
        self.attempt(|this| {
            let head = this.instantiate(meaning, expr.span, this.innermost)?;
            this.apply(expr, head, operands, expected)
        })
    }
}
