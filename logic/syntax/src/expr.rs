//! The syntax tree of terms and types, before names are resolved.

use std::sync::Arc;

use irisrs_kernel::Name;
use num_bigint::BigInt;

use crate::meaning::Meanings;
use crate::splice::Given;
use crate::{Span, deep};

/// A name as written, with its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ident {
    /// The name, dots included.
    pub name: Name,
    /// Where it stands.
    pub span: Span,
}

/// A term or a type as written. Parentheses leave no trace but the span.
#[derive(Debug)]
pub struct Expr {
    /// Where it stands.
    pub span: Span,
    /// What it is.
    pub kind: ExprKind,
}

/// The forms of an [`Expr`].
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A name.
    Ident(Name),
    /// `_`.
    Hole,
    /// A head, which is no application itself, and at least one argument.
    App(Box<Expr>, Vec<Expr>),
    /// The named argument `(x := e)`.
    Named(Ident, Box<Expr>),
    /// A numeral.
    Number(BigInt),
    /// A string.
    String(String),
    /// `ltac:(t)`, which proves a premise of a lemma, with the text of `(t)`.
    Tactic(String),
    /// A binder, notation or other form, which only elaboration looks into.
    Compound(Compound),
}

/// The opaque contents of [`ExprKind::Compound`].
#[derive(Clone, Debug)]
pub struct Compound(Arc<Shared>);

/// One name bound by a quantifier, a function or the header of a declaration.
#[derive(Clone, Debug)]
pub struct Binder {
    /// The name, or `None` for `_` and for an unnamed hypothesis.
    pub name: Option<Name>,
    /// Where it stands.
    pub span: Span,
    /// Its type, or the proposition it assumes.
    pub ty: Option<Expr>,
    /// Whether it was written in braces.
    pub implicit: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantifier {
    Lambda,
    Forall,
    Exists,
}

/// One case of a `match`: rows of patterns that share a body.
#[derive(Clone, Debug)]
pub(crate) struct Arm {
    pub rows: Vec<Vec<Expr>>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// A use of the syntax with this key, what fills its holes, and its meanings if they are fixed.
    Notation(Name, Vec<Expr>, Option<Meanings>),
    Bind(Quantifier, Vec<Binder>, Expr),
    /// The name, its value and the body.
    Let(Binder, Expr, Expr),
    Match(Vec<Expr>, Vec<Arm>),
    /// The condition and the two branches.
    If(Expr, Expr, Expr),
    /// A term and its type.
    Ascription(Expr, Expr),
    /// `e%Z`: a term and the type of the numerals in it.
    Delimited(Expr, Ident),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Record(Vec<(Ident, Expr)>),
    /// The pattern `(p | q)`.
    Alternatives(Vec<Expr>),
    Given(Given),
    /// `.. e ..`, in the body of a recursive notation.
    Ellipsis(Expr),
}

/// A form that is dropped on a stack that grows, since chains of operators nest deeply.
#[derive(Debug)]
struct Shared(Form);

impl Drop for Shared {
    fn drop(&mut self) {
        let form = std::mem::replace(&mut self.0, Form::List(Vec::new()));
        deep(|| drop(form));
    }
}

impl Compound {
    pub(crate) fn form(&self) -> &Form {
        &self.0.0
    }
}

impl Clone for Expr {
    fn clone(&self) -> Self {
        deep(|| Expr { span: self.span, kind: self.kind.clone() })
    }
}

impl From<Ident> for Expr {
    fn from(ident: Ident) -> Self {
        Expr { span: ident.span, kind: ExprKind::Ident(ident.name) }
    }
}

impl Expr {
    /// Replaces the free names for which `replacement` has an expression.
    pub fn substitute(&self, replacement: &dyn Fn(Name) -> Option<Expr>) -> Expr {
        self.substitute_under(&mut Vec::new(), replacement)
    }

    fn substitute_under(&self, bound: &mut Vec<Name>, with: &dyn Fn(Name) -> Option<Expr>) -> Expr {
        let depth = bound.len();
        let result = match (&self.kind, self.form()) {
            (ExprKind::Ident(name), _) => {
                with(*name).filter(|_| !bound.contains(name)).unwrap_or_else(|| self.clone())
            }
            (_, Some(Form::Bind(quantifier, binders, body))) => {
                let binders = binders.iter().map(|b| b.substitute_under(bound, with)).collect();
                let body = deep(|| body.substitute_under(bound, with));
                Expr::compound(self.span, Form::Bind(*quantifier, binders, body))
            }
            (_, Some(Form::Let(binder, value, body))) => deep(|| {
                let value = value.substitute_under(bound, with);
                let binder = binder.substitute_under(bound, with);
                let body = body.substitute_under(bound, with);
                Expr::compound(self.span, Form::Let(binder, value, body))
            }),
            _ => self.map(&mut |child| child.substitute_under(bound, with)),
        };
        bound.truncate(depth);
        result
    }

    /// The same form, with `f` applied to each of its parts.
    pub(crate) fn map(&self, f: &mut dyn FnMut(&Expr) -> Expr) -> Expr {
        deep(|| match &self.kind {
            ExprKind::App(head, args) => {
                Expr::app(self.span, f(head), args.iter().map(f).collect())
            }
            ExprKind::Named(name, value) => {
                Expr { span: self.span, kind: ExprKind::Named(*name, Box::new(f(value))) }
            }
            ExprKind::Compound(compound) => Expr::compound(self.span, compound.form().map(f)),
            _ => self.clone(),
        })
    }

    pub(crate) fn hole(span: Span) -> Expr {
        Expr { span, kind: ExprKind::Hole }
    }

    pub(crate) fn named(name: &str, span: Span) -> Expr {
        Expr { span, kind: ExprKind::Ident(Name::new(name)) }
    }

    /// The type `Prop`, whatever hides its name.
    pub(crate) fn prop(span: Span) -> Expr {
        Expr::value(span, None, Some(irisrs_kernel::builtin().prop))
    }

    pub(crate) fn compound(span: Span, form: Form) -> Expr {
        Expr { span, kind: ExprKind::Compound(Compound(Arc::new(Shared(form)))) }
    }

    pub(crate) fn app(span: Span, head: Expr, mut args: Vec<Expr>) -> Expr {
        let kind = match head.kind {
            kind if args.is_empty() => kind,
            ExprKind::App(head, mut first) => {
                first.append(&mut args);
                ExprKind::App(head, first)
            }
            _ => ExprKind::App(Box::new(head), args),
        };
        Expr { span, kind }
    }

    pub(crate) fn form(&self) -> Option<&Form> {
        match &self.kind {
            ExprKind::Compound(compound) => Some(compound.form()),
            _ => None,
        }
    }

    /// The name that this expression is, if it is one.
    pub fn as_ident(&self) -> Option<Ident> {
        match self.kind {
            ExprKind::Ident(name) => Some(Ident { name, span: self.span }),
            _ => None,
        }
    }

    /// The binders and the body, if this is a `λ`.
    pub fn as_lambda(&self) -> Option<(&[Binder], &Expr)> {
        match self.form()? {
            Form::Bind(Quantifier::Lambda, binders, body) => Some((binders, body)),
            _ => None,
        }
    }

    /// The head and the arguments, of which there may be none.
    pub fn spine(&self) -> (&Expr, &[Expr]) {
        match &self.kind {
            ExprKind::App(head, args) => (head, args),
            _ => (self, &[]),
        }
    }

    /// The operands, if this is a use of the notation with the given key.
    pub(crate) fn operands(&self, key: &str) -> Option<&[Expr]> {
        match self.form() {
            Some(Form::Notation(used, operands, _)) if used.as_str() == key => Some(operands),
            _ => None,
        }
    }

    /// The binder that `x`, `_` or `(x : T)` stands for in the hole of a notation.
    pub(crate) fn as_binder(&self) -> Option<Binder> {
        let (name, ty) = match self.form() {
            Some(Form::Ascription(name, ty)) => (name, Some(ty.clone())),
            _ => (self, None),
        };
        let name = match name.kind {
            ExprKind::Ident(name) => Some(name),
            ExprKind::Hole => None,
            _ => return None,
        };
        Some(Binder { name, span: self.span, ty, implicit: false })
    }

    /// The binders in a hole, each by itself: `(x y : T)` is `(x : T) (y : T)`.
    pub(crate) fn binder_items(&self) -> Vec<Expr> {
        let Some(Form::List(groups)) = self.form() else { return vec![self.clone()] };
        let mut items = Vec::new();
        for group in groups {
            let Some(Form::Ascription(names, ty)) = group.form() else {
                items.push(group.clone());
                continue;
            };
            let (first, rest) = names.spine();
            let typed =
                |name: &Expr| Expr::compound(name.span, Form::Ascription(name.clone(), ty.clone()));
            items.extend([first].into_iter().chain(rest).map(typed));
        }
        items
    }
}

impl Binder {
    /// The class that this assumes, if it is written `` `{!C x} ``: it starts before its type.
    pub(crate) fn exact_class(&self) -> Option<Ident> {
        let ty =
            self.ty.as_ref().filter(|ty| self.name.is_none() && self.span.end == ty.span.end)?;
        ty.spine().0.as_ident().filter(|_| self.implicit && self.span.start < ty.span.start)
    }

    pub(crate) fn untyped(name: Option<Name>, span: Span) -> Binder {
        Binder { name, span, ty: None, implicit: false }
    }

    fn substitute_under(&self, bound: &mut Vec<Name>, with: &dyn Fn(Name) -> Option<Expr>) -> Self {
        let binder = self.map(&mut |ty| ty.substitute_under(bound, with));
        bound.extend(self.name);
        binder
    }

    fn map(&self, f: &mut dyn FnMut(&Expr) -> Expr) -> Binder {
        Binder { ty: self.ty.as_ref().map(f), ..*self }
    }
}

impl Form {
    pub(crate) fn map(&self, f: &mut dyn FnMut(&Expr) -> Expr) -> Form {
        match self {
            Form::Notation(key, operands, meanings) => {
                Form::Notation(*key, operands.iter().map(f).collect(), meanings.clone())
            }
            Form::Bind(quantifier, binders, body) => {
                Form::Bind(*quantifier, binders.iter().map(|b| b.map(f)).collect(), f(body))
            }
            Form::Let(binder, value, body) => Form::Let(binder.map(f), f(value), f(body)),
            Form::Match(scrutinees, arms) => {
                let scrutinees = scrutinees.iter().map(&mut *f).collect();
                let arms = arms.iter().map(|arm| Arm {
                    rows: arm.rows.iter().map(|row| row.iter().map(&mut *f).collect()).collect(),
                    body: f(&arm.body),
                });
                Form::Match(scrutinees, arms.collect())
            }
            Form::If(condition, yes, no) => Form::If(f(condition), f(yes), f(no)),
            Form::Ascription(term, ty) => Form::Ascription(f(term), f(ty)),
            Form::Delimited(term, key) => Form::Delimited(f(term), *key),
            Form::Tuple(items) => Form::Tuple(items.iter().map(f).collect()),
            Form::List(items) => Form::List(items.iter().map(f).collect()),
            Form::Record(fields) => Form::Record(fields.iter().map(|(n, e)| (*n, f(e))).collect()),
            Form::Alternatives(items) => Form::Alternatives(items.iter().map(f).collect()),
            Form::Given(given) => Form::Given(given.clone()),
            Form::Ellipsis(inner) => Form::Ellipsis(f(inner)),
        }
    }
}
