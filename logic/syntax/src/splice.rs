//! Putting values in the place of an expression's free names, so that no binder captures them.
//!
//! This is how the variables of a tactic get into the terms that its body mentions.

use std::any::Any;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use irisrs_kernel::{Name, Term, Type};

use crate::excerpt::{Excerpt, Global};
use crate::expr::{Arm, Form};
use crate::meaning::{Meanings, Role};
use crate::{Binder, Expr, ExprKind, Scope, Span, deep};

/// A part of an expression that was not written there.
#[derive(Clone, Debug)]
pub(crate) enum Given {
    /// A term or a type. A variable of a pattern offers both, until its use decides.
    Value(Option<Term>, Option<Type>),
    /// A name, with what it meant where it was written.
    Global(Arc<Global>),
    /// A name that the binders around it do not hide.
    Outer(Name),
    /// Something that only the caller of the elaborator understands.
    Foreign(Arc<AssertUnwindSafe<Box<dyn Any + Send + Sync>>>),
}

/// What [`Expr::splice`] puts into an expression.
pub trait Values {
    /// What takes the place of `part`: a free name, an `ltac:(…)` or something foreign.
    fn value(&mut self, part: &Expr) -> Option<Expr>;

    /// The name that a binder is to have, if the one that it has stands for another.
    fn binder(&self, _: Name) -> Option<Name> {
        None
    }
}

impl<F: FnMut(&Expr) -> Option<Expr>> Values for F {
    fn value(&mut self, part: &Expr) -> Option<Expr> {
        self(part)
    }
}

impl Expr {
    fn given(span: Span, given: Given) -> Expr {
        Expr::compound(span, Form::Given(given))
    }

    pub(crate) fn as_given(&self) -> Option<&Given> {
        match self.form()? {
            Form::Given(given) => Some(given),
            _ => None,
        }
    }

    /// An expression that stands for `term` where a term is expected, and for `ty` where a type is.
    pub fn value(span: Span, term: Option<Term>, ty: Option<Type>) -> Expr {
        Expr::given(span, Given::Value(term, ty))
    }

    /// An expression that carries `contents` through a term. It cannot be elaborated.
    pub fn foreign(span: Span, contents: impl Any + Send + Sync) -> Expr {
        Expr::given(span, Given::Foreign(Arc::new(AssertUnwindSafe(Box::new(contents)))))
    }

    /// What [`Expr::foreign`] was given, if that is a `T`.
    pub fn as_foreign<T: Any>(&self) -> Option<&T> {
        match self.as_given()? {
            Given::Foreign(contents) => contents.0.downcast_ref(),
            _ => None,
        }
    }

    /// The term that [`Expr::value`] was given.
    pub fn as_term(&self) -> Option<Term> {
        match self.as_given()? {
            Given::Value(term, _) => *term,
            _ => None,
        }
    }

    /// What this name meant in its excerpt, if it was found there.
    pub fn as_global(&self) -> Option<&Global> {
        match self.as_given()? {
            Given::Global(global) => Some(global),
            _ => None,
        }
    }

    /// Replaces free names by their `values`. Other names, and notations, get the meanings that
    /// they have in `written_in`. Without one there, they are looked up when they are elaborated.
    pub fn splice(
        &self,
        scope: &Scope,
        written_in: Option<&Excerpt>,
        values: &mut dyn Values,
    ) -> Expr {
        Splicer { scope, written_in, values, bound: Vec::new(), hidden: &[] }.expr(self)
    }
}

/// A binder around the part that is being visited.
struct Bound {
    written: Name,
    /// Its new name, if it has one. That is the caller's own name, so it may bind in a value.
    renamed: Option<Name>,
}

struct Splicer<'a> {
    scope: &'a Scope,
    written_in: Option<&'a Excerpt>,
    values: &'a mut dyn Values,
    bound: Vec<Bound>,
    /// The names that binders outside the expression would capture.
    hidden: &'a [Name],
}

impl Splicer<'_> {
    fn expr(&mut self, expr: &Expr) -> Expr {
        let depth = self.bound.len();
        let spliced = deep(|| match (&expr.kind, expr.form()) {
            (ExprKind::Ident(name), _) => self.name(expr, *name),
            (ExprKind::Tactic(_), _) | (_, Some(Form::Given(Given::Foreign(_)))) => {
                self.values.value(expr).unwrap_or_else(|| expr.clone())
            }
            (_, Some(form)) => Expr::compound(expr.span, self.form(form)),
            _ => expr.map(&mut |part| self.expr(part)),
        });
        self.bound.truncate(depth);
        spliced
    }

    fn name(&mut self, expr: &Expr, name: Name) -> Expr {
        if let Some(binder) = self.bound.iter().rfind(|binder| binder.written == name) {
            return Expr { span: expr.span, kind: ExprKind::Ident(binder.renamed.unwrap_or(name)) };
        }
        if let Some(value) = self.values.value(expr) {
            return self.shielded(Expr { span: expr.span, ..value });
        }
        match self.written_in.and_then(|excerpt| excerpt.global(name)) {
            Some(global) => Expr::given(expr.span, Given::Global(global.clone())),
            None if self.hidden.contains(&name) => Expr::given(expr.span, Given::Outer(name)),
            None => expr.clone(),
        }
    }

    /// `value`, kept from the binders that it is put under.
    fn shielded(&self, value: Expr) -> Expr {
        let own = self.bound.iter().filter(|binder| binder.renamed.is_none());
        let hidden: Vec<Name> = own.map(|binder| binder.written).collect();
        if hidden.is_empty() {
            return value;
        }
        let values = &mut |_: &Expr| None;
        Splicer { scope: self.scope, written_in: None, values, bound: Vec::new(), hidden: &hidden }
            .expr(&value)
    }

    fn form(&mut self, form: &Form) -> Form {
        match form {
            Form::Bind(quantifier, binders, body) => {
                let binders = binders.iter().map(|binder| self.binder(binder)).collect();
                Form::Bind(*quantifier, binders, self.expr(body))
            }
            Form::Let(binder, value, body) => {
                let value = self.expr(value);
                Form::Let(self.binder(binder), value, self.expr(body))
            }
            Form::Match(subjects, arms) => {
                let subjects = subjects.iter().map(|subject| self.expr(subject)).collect();
                Form::Match(subjects, arms.iter().map(|arm| self.arm(arm)).collect())
            }
            Form::Notation(key, operands, meanings) => {
                let kept = self.written_in.and_then(|excerpt| excerpt.meanings(*key));
                let kept = meanings.as_ref().or(kept);
                let operands = self.operands(kept.or(self.scope.meanings(*key)), operands);
                Form::Notation(*key, operands, kept.cloned())
            }
            _ => form.map(&mut |part| self.expr(part)),
        }
    }

    /// Enters the scope of a name, and gives its new spelling.
    fn bind(&mut self, written: Name) -> Name {
        let renamed = self.values.binder(written);
        self.bound.push(Bound { written, renamed });
        renamed.unwrap_or(written)
    }

    fn binder(&mut self, binder: &Binder) -> Binder {
        let ty = binder.ty.as_ref().map(|ty| self.expr(ty));
        Binder { name: binder.name.map(|name| self.bind(name)), ty, ..*binder }
    }

    /// The operands of a notation, of which some may be names that it binds in others.
    fn operands(&mut self, meanings: Option<&Meanings>, operands: &[Expr]) -> Vec<Expr> {
        let roles = meanings.map_or(&[][..], |meanings| &meanings[0].holes);
        let mut spliced = Vec::new();
        for (position, operand) in operands.iter().enumerate() {
            let depth = self.bound.len();
            let binders = match roles.get(position) {
                Some(Role::Binder) => &[position][..],
                Some(Role::Term(binders)) => binders,
                None => &[],
            };
            let items = binders.iter().filter_map(|&hole| operands.get(hole));
            for name in items.flat_map(Expr::binder_items).filter_map(|it| it.as_binder()?.name) {
                self.bind(name);
            }
            spliced.push(self.expr(operand));
            self.bound.truncate(depth);
        }
        spliced
    }

    fn arm(&mut self, arm: &Arm) -> Arm {
        let depth = self.bound.len();
        arm.rows.iter().flatten().for_each(|pattern| self.bind_pattern(pattern));
        let mut row = |row: &Vec<Expr>| row.iter().map(|pattern| self.expr(pattern)).collect();
        let rows = arm.rows.iter().map(&mut row).collect();
        let body = self.expr(&arm.body);
        self.bound.truncate(depth);
        Arm { rows, body }
    }

    /// Enters the scope of the variables of a pattern: its names that are no constructors.
    fn bind_pattern(&mut self, pattern: &Expr) {
        match (&pattern.kind, pattern.form()) {
            (ExprKind::Ident(name), _) if !self.is_constructor(*name) => drop(self.bind(*name)),
            (ExprKind::App(_, args), _) => args.iter().for_each(|arg| self.bind_pattern(arg)),
            (_, Some(Form::Ascription(inner, _))) => deep(|| self.bind_pattern(inner)),
            _ => drop(pattern.map(&mut |part| {
                self.bind_pattern(part);
                Expr::hole(part.span)
            })),
        }
    }

    fn is_constructor(&self, name: Name) -> bool {
        let meanings = match self.written_in {
            Some(excerpt) => excerpt.global(name).and_then(|global| global.terms.as_ref()),
            None => self.scope.terms.get(name.as_str()),
        };
        meanings.is_some_and(|all| all.iter().any(|meaning| meaning.is_constructor()))
    }
}
