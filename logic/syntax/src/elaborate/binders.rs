//! The names that binders bring into scope: variables, type variables and hypotheses.

use irisrs_kernel::{Name, Type, TypeVar, Var, builtin};

use super::{Elaborator, LocalId, Node, NodeId, sort_of, type_error};
use crate::expr::Quantifier;
use crate::grammar::{ARROW, EXISTS, FORALL};
use crate::parser::MISSING;
use crate::{Binder, Error, ErrorKind, Expr, Ident, Result, Span};

/// The least index of a variable that elaboration binds itself, far from any that a caller has.
pub(super) const FIRST_INDEX: u32 = 1 << 30;

/// Coq's classes of types that every type here belongs to, or that nothing here needs.
const CLASSES_OF_TYPES: &[&str] = &["Countable", "EqDecision", "Inhabited"];

pub(super) struct Local {
    pub name: Name,
    pub index: u32,
    pub ty: Type,
    pub sort: Sort,
    /// The binder around this one.
    pub parent: Option<LocalId>,
}

/// What a bound name stands for.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Sort {
    Term,
    /// The value of a `let`.
    Defined,
    Type(TypeVar),
    /// A datatype that is being defined: its placeholder and its parameters.
    Datatype(TypeVar, Vec<TypeVar>),
    /// A term or a type, whichever its first use says.
    Either,
}

/// What one binder of a header or quantifier turned out to be.
#[derive(Clone, Copy)]
pub(crate) enum Bound {
    Local(LocalId),
    Hypothesis(NodeId),
}

impl Elaborator<'_> {
    /// A new local, not yet in scope.
    pub fn local(&mut self, name: Option<Name>, ty: Type, sort: Sort) -> LocalId {
        let name = name.unwrap_or_else(|| Name::new("_"));
        let index = FIRST_INDEX + self.locals.len() as u32;
        self.locals.push(Local { name, index, ty, sort, parent: None });
        LocalId(self.locals.len() - 1)
    }

    /// Brings a local into scope.
    pub fn enter(&mut self, id: LocalId) {
        let local = &mut self.locals[id.0];
        local.parent = self.innermost.replace(id);
        self.visible.entry(local.name).or_default().push(id);
        if let Some(holes) = &mut self.holes {
            holes.note_binder(local.name);
        }
    }

    /// The innermost binder, to which [`Self::leave`] can go back.
    pub fn depth(&self) -> Option<LocalId> {
        self.innermost
    }

    /// Takes out of scope all that was entered since `depth`.
    pub fn leave(&mut self, depth: Option<LocalId>) {
        while let Some(id) = self.innermost.filter(|_| self.innermost != depth) {
            let local = &self.locals[id.0];
            self.visible.get_mut(&local.name).map(Vec::pop);
            self.innermost = local.parent;
        }
    }

    pub(super) fn lookup(&self, name: Name) -> Option<LocalId> {
        self.visible.get(&name)?.last().copied()
    }

    /// The variables bound at and around `innermost`, from the inside out.
    pub(super) fn enclosing(&self, innermost: Option<LocalId>) -> impl Iterator<Item = LocalId> {
        let chain = std::iter::successors(innermost, |id| self.locals[id.0].parent);
        chain.filter(|id| self.is_term(*id))
    }

    pub fn sort(&self, id: LocalId) -> &Sort {
        &self.locals[id.0].sort
    }

    pub fn is_term(&self, id: LocalId) -> bool {
        matches!(self.sort(id), Sort::Term | Sort::Either)
    }

    pub fn type_of(&self, id: LocalId) -> Type {
        self.locals[id.0].ty
    }

    /// The kernel's variable for a local, at the type known so far.
    pub fn var(&self, id: LocalId) -> Var {
        let Local { name, index, ty, .. } = self.locals[id.0];
        let name = name.as_str().strip_prefix(MISSING).map_or(name, Name::new);
        Var { name, index, meta: false, ty: self.metas.resolve(ty) }
    }

    /// The type variable that the declaration binds under `name`.
    pub fn type_variable(&mut self, name: Name, small: bool) -> TypeVar {
        let index = self.scope.type_variables.iter().filter(|var| var.name == name).count() as u32;
        let var = TypeVar { name, index, meta: false, small: small || self.small.contains(&name) };
        if !self.type_vars.contains(&var) {
            self.type_vars.push(var);
        }
        var
    }

    /// Decides what an untyped binder that has not been used is.
    pub fn decide(&mut self, id: LocalId, is_type: bool) {
        if *self.sort(id) == Sort::Either {
            let name = self.locals[id.0].name;
            self.locals[id.0].sort =
                if is_type { Sort::Type(self.type_variable(name, false)) } else { Sort::Term };
        }
    }

    /// Brings the variable of `binder` into scope.
    pub(super) fn variable(&mut self, binder: &Binder) -> Result<LocalId> {
        crate::bound::note(binder.name, binder.span);
        let implicit = binder.name.and_then(|name| self.scope.implicit_type(name));
        let ty = match &binder.ty {
            Some(ty) => self.ty(ty)?,
            None => implicit.unwrap_or_else(|| self.fresh()),
        };
        let id = self.local(binder.name, ty, Sort::Term);
        self.enter(id);
        Ok(id)
    }

    /// Brings `binder` into scope, whatever it binds. It may bind a type only if `at_head`.
    pub fn bind(&mut self, binder: &Binder, at_head: bool) -> Result<Bound> {
        crate::bound::note(binder.name, binder.span);
        match (&binder.ty, binder.ty.as_ref().and_then(sort_of)) {
            (_, Some(small)) if at_head => {
                let var = self.type_variable(binder.name.unwrap_or_else(|| Name::new("_")), small);
                let id = self.local(binder.name, Type::var(var), Sort::Type(var));
                self.enter(id);
                Ok(Bound::Local(id))
            }
            (_, Some(_)) => Err(type_error(binder.span, "a type cannot be bound inside a term")
                .with_hint("bind it at the head of the declaration, as `{A : Type}`")),
            (Some(ty), _) if self.is_proposition(ty, binder.name) => {
                Ok(Bound::Hypothesis(self.check(ty, builtin().prop)?))
            }
            _ => {
                let id = self.variable(binder)?;
                if at_head && binder.ty.is_none() {
                    self.locals[id.0].sort = Sort::Either;
                }
                Ok(Bound::Local(id))
            }
        }
    }

    /// Brings a binder of a declaration's header into scope. Its variable gets the least index
    /// that keeps it apart from the others.
    pub fn bind_header(&mut self, binder: &Binder) -> Result<Bound> {
        let bound = self.bind(binder, true)?;
        if let Bound::Local(id) = bound {
            let name = self.locals[id.0].name;
            let in_section = self.scope.section_variables().filter(|var| var.name == name).count();
            let in_header = self.visible.get(&name).map_or(0, |same| same.len() - 1);
            self.locals[id.0].index = (in_section + in_header) as u32;
        }
        Ok(bound)
    }

    /// `binder`, unless it is one like `` `{Countable K} ``. That binds `K` if it is unknown, and
    /// otherwise nothing.
    pub(super) fn needed(&mut self, binder: &Binder) -> Option<Binder> {
        let is_trivial = |class: Name| {
            CLASSES_OF_TYPES.contains(&class.as_str())
                && self.lookup(class).is_none()
                && !self.names_term(class)
                && !self.names_type(class)
        };
        let argument = match binder.ty.as_ref().map(Expr::spine) {
            Some((class, [ty])) if class.as_ident().is_some_and(|it| is_trivial(it.name)) => ty,
            _ => return Some(binder.clone()),
        };
        let Ident { name, span } = argument.as_ident()?;
        if let Some(id) = self.lookup(name) {
            self.decide(id, true);
            return None;
        }
        let ty = Some(Expr::named("Type", span));
        (!self.names_type(name)).then_some(Binder { name: Some(name), span, ty, implicit: true })
    }

    /// Brings the parameters of a definition into scope: types and variables, but no hypotheses.
    pub fn parameters(&mut self, binders: &[Binder]) -> Result<Vec<LocalId>> {
        let mut locals = Vec::new();
        for binder in binders {
            let Some(binder) = &self.needed(binder) else { continue };
            let refuse = |message| Error::new(ErrorKind::Definition, binder.span, message);
            let Bound::Local(id) = self.bind_header(binder)? else {
                return Err(refuse("a definition cannot depend on a proof")
                    .with_hint("assume it in the lemmas that need it"));
            };
            if binder.implicit {
                self.decide(id, true);
            }
            if binder.implicit && self.is_term(id) {
                return Err(refuse("only the type arguments of a definition can be implicit")
                    .with_hint("write this one in parentheses"));
            }
            locals.push(id);
        }
        Ok(locals)
    }

    /// Checks `λ binders, body`.
    pub(super) fn lambda(
        &mut self,
        span: Span,
        binders: &[Binder],
        body: &Expr,
        mut expected: Type,
    ) -> Result<NodeId> {
        let (depth, at_head) = (self.depth(), self.head == Some(span));
        let mut locals = Vec::new();
        for binder in binders {
            if binder.ty.as_ref().and_then(sort_of).is_some() {
                self.bind(binder, at_head)?;
                continue;
            }
            let (id, result) = (self.variable(binder)?, self.fresh());
            let found = Type::fun(self.type_of(id), result);
            if !self.unify(found, expected)? {
                return Err(self.mismatch("this function", span, found, expected));
            }
            locals.push(id);
            expected = result;
        }
        if at_head {
            self.head = Some(body.span);
        }
        let body = self.check(body, expected)?;
        self.leave(depth);
        Ok(self.node(Node::Lambda(locals, body)))
    }

    /// Checks `∀ binders, body` or `∃ binders, body`.
    pub(super) fn quantified(
        &mut self,
        span: Span,
        quantifier: Quantifier,
        binders: &[Binder],
        body: &Expr,
        expected: Type,
    ) -> Result<NodeId> {
        let depth = self.depth();
        let at_head = quantifier == Quantifier::Forall && self.head == Some(span);
        let bound = binders.iter().map(|binder| self.bind(binder, at_head));
        let bound = bound.collect::<Result<Vec<_>>>()?;
        if at_head {
            self.head = Some(body.span);
        }
        let body = self.check(body, expected)?;
        self.leave(depth);
        self.quantify(span, quantifier, &bound, body, expected)
    }

    /// `body`, of type `ty`, under the quantifier for each of `bound`.
    pub fn quantify(
        &mut self,
        span: Span,
        quantifier: Quantifier,
        bound: &[Bound],
        body: NodeId,
        ty: Type,
    ) -> Result<NodeId> {
        let is_forall = quantifier == Quantifier::Forall;
        let (binding, assuming) = if is_forall { (FORALL, ARROW) } else { (EXISTS, "_ ∧ _") };
        bound.iter().try_rfold(body, |body, bound| {
            let (key, types, args) = match *bound {
                Bound::Local(id) if !self.is_term(id) => return Ok(body),
                Bound::Local(id) if is_forall && self.metas.shallow(ty) == builtin().prop => {
                    return Ok(self.node(Node::Forall(id, body)));
                }
                Bound::Local(id) => {
                    let predicate = self.node(Node::Lambda(vec![id], body));
                    (binding, vec![Type::fun(self.type_of(id), ty)], vec![predicate])
                }
                Bound::Hypothesis(prop) => (assuming, vec![builtin().prop, ty], vec![prop, body]),
            };
            let meanings = self.notation_meanings(Name::new(key), span)?;
            let head = self.choose_at(Name::new(key), meanings, span, Type::curried(&types, ty))?;
            Ok(self.node(Node::App(head, args)))
        })
    }
}
