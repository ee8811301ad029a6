//! Reads an expression as a type, and tells types from propositions.

use irisrs_kernel::{Name, Type, TypeVar};

use super::{Elaborator, Sort, type_error};
use crate::error::SMALL_HINT;
use crate::expr::{Form, Quantifier};
use crate::grammar::{ARROW, PRODUCT, SUM, UNIT};
use crate::splice::Given;
use crate::{Error, Expr, ExprKind, Ident, Result, Span, closest, deep};

/// Whether `expr` is `Small`, if it is that, `Type` or `Set`.
pub(crate) fn sort_of(expr: &Expr) -> Option<bool> {
    match expr.as_ident()?.name.as_str() {
        "Type" | "Set" => Some(false),
        "Small" => Some(true),
        _ => None,
    }
}

/// The part of `expr` that decides whether it is a type: what its arrows end in.
fn target(mut expr: &Expr) -> &Expr {
    loop {
        expr = match (
            expr.operands(ARROW).or(expr.operands(PRODUCT)).or(expr.operands(SUM)),
            expr.form(),
        ) {
            (Some([_, right]), _) => right,
            (_, Some(Form::Delimited(inner, _))) => inner,
            _ => return expr,
        };
    }
}

impl Elaborator<'_> {
    /// The type that `expr` means.
    pub fn ty(&mut self, expr: &Expr) -> Result<Type> {
        deep(|| {
            if let Some([from, to]) = expr.operands(ARROW) {
                let function = Type::fun(self.ty(from)?, self.ty(to)?);
                return self.at(expr.span, function.bounded());
            }
            for (key, name) in [(PRODUCT, "prod"), (SUM, "sum"), (UNIT, "unit")] {
                if let Some(operands) = expr.operands(key) {
                    return self
                        .named_type(Ident { name: Name::new(name), span: expr.span }, operands);
                }
            }
            let (head, args) = expr.spine();
            match (head.as_ident(), expr.form()) {
                (Some(name), _) => self.named_type(name, args),
                _ if let Some(given) = head.as_given() => self.given_type(given, head.span, args),
                _ if matches!(expr.kind, ExprKind::Hole) => Ok(self.fresh()),
                (_, Some(Form::Delimited(inner, _))) => self.ty(inner),
                (_, Some(Form::Bind(Quantifier::Forall, ..))) => {
                    Err(type_error(expr.span, "a type cannot have a quantifier").with_hint(
                        "bind types in the header, as `{A}`, and write `→` for functions",
                    ))
                }
                _ => Err(type_error(expr.span, "expected a type")),
            }
        })
    }

    /// The type that a tactic has put into the expression.
    fn given_type(&mut self, given: &Given, span: Span, args: &[Expr]) -> Result<Type> {
        match given {
            Given::Value(_, Some(ty)) if args.is_empty() => Ok(*ty),
            Given::Global(global) if let Some(ty) = &global.ty => {
                self.applied_type(Ident { name: global.name, span }, ty.definition(), args)
            }
            &Given::Outer(name) => self.named_type(Ident { name, span }, args),
            _ => Err(type_error(span, "expected a type")),
        }
    }

    fn named_type(&mut self, ident: Ident, args: &[Expr]) -> Result<Type> {
        let Ident { name, span } = ident;
        let is_term = || type_error(span, format!("`{name}` is a term, but a type is expected"));
        let definition = if let Some(id) = self.lookup(name) {
            crate::bound::note(name, span);
            self.decide(id, true);
            match self.sort(id).clone() {
                Sort::Type(var) => (Vec::new(), Type::var(var)),
                Sort::Datatype(var, params) => {
                    return self.recursive_type(ident, var, &params, args);
                }
                _ => return Err(is_term()),
            }
        } else if let Some(ty) = self.outer.type_var(name) {
            (Vec::new(), ty)
        } else {
            match self.scope.types.get(name.as_str()) {
                Some(ty) => ty.definition(),
                None if self.names_term(name) => return Err(is_term()),
                None => return Err(self.unknown_type(ident)),
            }
        };
        self.applied_type(ident, definition, args)
    }

    /// The type `body`, with `args` for its parameters.
    fn applied_type(
        &mut self,
        Ident { name, span }: Ident,
        (params, body): (Vec<TypeVar>, Type),
        args: &[Expr],
    ) -> Result<Type> {
        if args.len() != params.len() {
            let (wanted, given) = (params.len(), args.len());
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("the type `{name}` takes {wanted} argument{plural}, not {given}");
            let habit = |arg: &Expr| crate::advice::for_name(arg.as_ident()?.name.as_str());
            return Err(Error { hint: args.iter().find_map(habit), ..type_error(span, message) });
        }
        let mut types = Vec::new();
        for (param, arg) in params.iter().zip(args) {
            let (ty, slot) = (self.ty(arg)?, self.metas.fresh(param.small));
            if !self.unify(slot, ty)? {
                let message = format!("`{name}` needs a small type, not `{}`", self.show(ty));
                return Err(type_error(arg.span, message).with_hint(SMALL_HINT));
            }
            types.push(self.metas.resolve(slot));
        }
        self.at(span, body.substitute(&|var| Some(types[params.iter().position(|p| *p == var)?])))
    }

    /// A use of the datatype being defined, which must repeat its parameters or leave them out.
    fn recursive_type(
        &mut self,
        ident: Ident,
        placeholder: TypeVar,
        params: &[TypeVar],
        args: &[Expr],
    ) -> Result<Type> {
        let mut uniform = args.is_empty() || args.len() == params.len();
        for (&param, arg) in params.iter().zip(args) {
            let ty = self.ty(arg)?;
            uniform &= self.unify(ty, Type::var(param))?;
        }
        if !uniform {
            let message =
                format!("in its own definition, `{}` takes just its parameters", ident.name);
            return Err(Error::new(crate::ErrorKind::Definition, ident.span, message));
        }
        Ok(Type::var(placeholder))
    }

    fn unknown_type(&self, ident: Ident) -> Error {
        let name = ident.name.as_str();
        if sort_of(&ident.into()).is_some() {
            return type_error(
                ident.span,
                format!("`{name}` can only be the type of a type variable"),
            );
        }
        let error =
            Error::unknown("type", name, ident.span, closest(name, self.scope.types.spellings()));
        if name.chars().count() <= 2 && crate::advice::for_name(name).is_none() {
            error.with_hint(format!("bind a type variable in the header, as `{{{name}}}`"))
        } else {
            error
        }
    }

    pub(super) fn names_term(&self, name: Name) -> bool {
        self.outer.term(name).is_some() || self.scope.terms.get(name.as_str()).is_some()
    }

    pub(super) fn names_type(&self, name: Name) -> bool {
        self.outer.type_var(name).is_some() || self.scope.types.get(name.as_str()).is_some()
    }

    /// Whether `expr`, which follows the colon of `binder`, is a proposition rather than a type.
    pub fn is_proposition(&self, expr: &Expr, binder: Option<Name>) -> bool {
        let (head, args) = target(expr).spine();
        let Some(Ident { name, .. }) = head.as_ident() else {
            return match head.as_given() {
                Some(Given::Value(_, ty)) => ty.is_none(),
                Some(Given::Global(global)) => global.ty.is_none(),
                _ => !matches!(head.kind, ExprKind::Hole) && head.operands(UNIT).is_none(),
            };
        };
        match self.lookup(name).map(|id| self.sort(id)) {
            Some(Sort::Type(_) | Sort::Datatype(..)) => false,
            Some(Sort::Term | Sort::Defined) => true,
            Some(Sort::Either) => {
                !args.is_empty() || binder.is_none_or(|h| h.as_str().starts_with('H'))
            }
            None => self.names_term(name) && !self.names_type(name),
        }
    }

    /// Whether `expr`, the body of a definition, can only be a type.
    pub fn is_type(&self, expr: &Expr) -> bool {
        let is_type_name = |expr: &Expr| {
            expr.spine().0.as_ident().is_some_and(|Ident { name, .. }| match self.lookup(name) {
                Some(id) => matches!(self.sort(id), Sort::Type(_)),
                None => self.names_type(name) && !self.names_term(name),
            })
        };
        let operands = expr.operands(ARROW).or(expr.operands(PRODUCT)).or(expr.operands(SUM));
        is_type_name(target(expr)) || operands.is_some_and(|sides| is_type_name(target(&sides[0])))
    }
}
