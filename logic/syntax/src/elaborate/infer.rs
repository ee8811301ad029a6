//! Checks each form of expression against the type expected of it.

use std::sync::Arc;

use irisrs_kernel::{Name, Term, Type, TypeVar, TypeView, Var, builtin};

use super::retry::Call;
use super::{Elaborator, Node, NodeId, Sort, type_error};
use crate::expr::{Form, Quantifier};
use crate::lexer::SYMBOL_WORDS;
use crate::meaning::{Meanings, extended};
use crate::section::terms;
use crate::splice::Given;
use crate::{Binder, Error, ErrorKind, Expr, ExprKind, Ident, Meaning, Result, Span};
use crate::{closest, deep};

/// An inferred term and its type.
pub(super) type Typed = (NodeId, Type);

impl<'a> Elaborator<'a> {
    /// Infers `expr`, which must have the type `expected` or be coercible to it.
    pub fn check(&mut self, expr: &Expr, expected: Type) -> Result<NodeId> {
        deep(|| match &expr.kind {
            ExprKind::Ident(_) | ExprKind::App(..) => {
                let (head, args) = expr.spine();
                let head = match (head.as_ident(), head.as_given()) {
                    (Some(ident), _) => self.name(ident, !args.is_empty())?,
                    (_, Some(given)) => self.given(given, head.span)?,
                    _ => self.infer(head)?,
                };
                self.apply(expr, head, args, expected)
            }
            ExprKind::Hole if self.pattern.is_some() => Ok(self.wildcard(expected)),
            ExprKind::Hole => Ok(self.node(Node::Hole(expected, self.innermost, expr.span))),
            ExprKind::Named(..) => {
                Err(type_error(expr.span, "only a lemma or hypothesis takes named arguments"))
            }
            ExprKind::Tactic(_) => Err(misplaced_tactic(expr.span)),
            ExprKind::Number(value) => self.numeral(value, expr.span, expected),
            ExprKind::String(text) => {
                let wanted = self.metas.shallow(expected);
                if let Some(label) = crate::label::spelled(self.scope, text, wanted) {
                    return Ok(self.node(Node::Known(label)));
                }
                let node = self.node(Node::Known(Term::string(text)));
                self.fit(expr, (node, builtin().string), expected)
            }
            ExprKind::Compound(compound) => self.check_form(expr, compound.form(), expected),
        })
    }

    pub(super) fn infer(&mut self, expr: &Expr) -> Result<Typed> {
        let ty = self.fresh();
        Ok((self.check(expr, ty)?, ty))
    }

    fn check_form(&mut self, expr: &Expr, form: &Form, expected: Type) -> Result<NodeId> {
        let span = expr.span;
        match form {
            Form::Notation(key, operands, written) => {
                self.notation(expr, (*key, written.as_ref()), operands, expected)
            }
            Form::Given(given) => {
                let head = self.given(given, span)?;
                self.fit(expr, head, expected)
            }
            Form::Bind(Quantifier::Lambda, binders, body) => {
                self.lambda(span, binders, body, expected)
            }
            Form::Bind(kind, binders, body) => {
                self.quantified(span, *kind, binders, body, expected)
            }
            Form::Let(binder, value, body) => self.binding(span, binder, value, body, expected),
            Form::Match(scrutinees, arms) => self.check_match(span, scrutinees, arms, expected),
            Form::If(condition, yes, no) => {
                let meanings = self.at(span, self.conditionals())?;
                let head = self.choose(Name::new("if"), &meanings, condition.span)?;
                self.apply(expr, head, &[condition.clone(), yes.clone(), no.clone()], expected)
            }
            Form::Ascription(inner, ty) => {
                let ty = self.ty(ty)?;
                self.ascribed(expr, inner, ty, expected)
            }
            Form::Delimited(inner, key) => self.delimited(expr, inner, *key, expected),
            Form::Tuple(items) => {
                let pair = |left: Expr, right: &Expr| {
                    Expr::compound(span, Form::Tuple(vec![left, right.clone()]))
                };
                match items.as_slice() {
                    [first, rest @ ..] if rest.len() > 1 => {
                        self.check(&rest.iter().fold(first.clone(), pair), expected)
                    }
                    _ => {
                        let head = self.library("pair", span)?;
                        self.apply(expr, head, items, expected)
                    }
                }
            }
            Form::List(items) => self.list(expr, items, expected),
            Form::Record(fields) => self.record(expr, fields, expected),
            Form::Alternatives(_) => {
                Err(Error::new(ErrorKind::Syntax, span, "`|` can only stand between patterns"))
            }
            Form::Ellipsis(_) => Err(Error::new(ErrorKind::Syntax, span, "`..` cannot stand here")
                .with_hint("it needs a notation whose string has `x .. y` or `x ; .. ; y`")),
        }
    }

    /// Checks `let binder := value in body`.
    fn binding(
        &mut self,
        span: Span,
        binder: &Binder,
        value: &Expr,
        body: &Expr,
        expected: Type,
    ) -> Result<NodeId> {
        crate::bound::note(binder.name, binder.span);
        let is_kept =
            self.kept_lets.contains(&span) && self.metas.shallow(expected) == builtin().prop;
        let let_in = is_kept.then(|| self.scope.exact_constant(crate::lets::LET_IN)).flatten();
        let ty = self.annotation(binder.ty.as_ref())?;
        let value = self.check(value, ty)?;
        let (depth, local) = (self.depth(), self.local(binder.name, ty, Sort::Defined));
        self.enter(local);
        let body = self.check(body, expected)?;
        self.leave(depth);
        let Some(let_in) = let_in else { return Ok(self.node(Node::Let(local, value, body))) };
        let types = let_in.params().iter().map(|&var| (var, ty)).collect();
        let head = self.node(Node::Instance(let_in.generic(), types));
        let function = self.node(Node::Lambda(vec![local], body));
        Ok(self.node(Node::App(head, vec![value, function])))
    }

    /// The type that `ty` means, or an unknown one if there is no annotation.
    pub fn annotation(&mut self, ty: Option<&Expr>) -> Result<Type> {
        match ty {
            Some(ty) => self.ty(ty),
            None => Ok(self.fresh()),
        }
    }

    fn ascribed(&mut self, expr: &Expr, inner: &Expr, ty: Type, expected: Type) -> Result<NodeId> {
        self.unify(ty, expected)?;
        let node = self.check(inner, ty)?;
        self.fit(expr, (node, ty), expected)
    }

    /// Checks `inner%key`. Keys that Coq needs and we do not, such as `%E`, change nothing.
    fn delimited(
        &mut self,
        expr: &Expr,
        inner: &Expr,
        key: Ident,
        expected: Type,
    ) -> Result<NodeId> {
        let ty = match key.name.as_str() {
            "I" => return self.assertion(expr, inner, key, expected),
            "Z" => builtin().int,
            "nat" => builtin().nat,
            "Qp" if let Some(fractions) = self.scope.type_con("Qp") => fractions.generic(),
            _ => return self.check(inner, expected),
        };
        if matches!(inner.kind, ExprKind::Number(_)) {
            return self.ascribed(expr, inner, ty, expected);
        }
        let outer = self.preferred.replace(ty);
        let is_coerced = self.scope.edition().keys_decide()
            && ty == builtin().nat
            && matches!(self.metas.shallow(expected).view(), TypeView::App(..))
            && self.is_coercible(ty, expected);
        let whole =
            is_coerced.then(|| self.attempt(|this| this.ascribed(expr, inner, ty, expected)));
        let node = whole.flatten().map_or_else(|| self.check(inner, expected), Ok);
        self.preferred = outer;
        node
    }

    /// Checks `inner%I`. On a function, the key is about its body.
    fn assertion(
        &mut self,
        expr: &Expr,
        inner: &Expr,
        key: Ident,
        expected: Type,
    ) -> Result<NodeId> {
        let form = if let ExprKind::Compound(c) = &inner.kind { Some(c.form()) } else { None };
        match form {
            Some(Form::Bind(Quantifier::Lambda, binders, body)) => {
                let body = Expr::compound(body.span, Form::Delimited(body.clone(), key));
                self.lambda(inner.span, binders, &body, expected)
            }
            Some(Form::List(_) | Form::Tuple(_)) => self.check(inner, expected),
            _ => {
                // `True%I` is `True` itself, also in a notation that says `pure True`.
                let outer = self.pure_truth;
                self.pure_truth &= form.is_some();
                let node = self.ascribed(expr, inner, builtin().iprop, expected);
                self.pure_truth = outer;
                node
            }
        }
    }

    /// What a name means. In a pattern it is a new variable, unless it is a constructor.
    fn name(&mut self, ident: Ident, applied: bool) -> Result<Typed> {
        let Ident { name, span } = ident;
        if self.pattern.is_some() {
            if let Some(variable) = self.pattern_variable(ident, applied)? {
                return Ok(variable);
            }
        } else if let Some(id) = self.lookup(name) {
            crate::bound::note(name, span);
            self.decide(id, false);
            if matches!(self.sort(id), Sort::Type(_) | Sort::Datatype(..)) {
                return Err(type_as_term(ident));
            }
            return Ok((self.node(Node::Local(id)), self.type_of(id)));
        } else if let Some(hole) = self.hole_of_notation(ident)? {
            crate::bound::note(name, span);
            return Ok(hole);
        } else if let Some(term) = self.outer.term(name) {
            return Ok((self.node(Node::Known(term)), term.ty()));
        }
        let symbol = SYMBOL_WORDS.iter().find(|(word, _)| *word == name.as_str());
        let symbol = || self.scope.meanings(Name::new(symbol?.1));
        match self.scope.terms.get(name.as_str()).or_else(symbol) {
            Some(meanings) => self.global(name, meanings, span),
            None if name.as_str() == "canonical" => {
                let ty = self.fresh();
                Ok((self.canonical(ty, span, self.innermost)?, ty))
            }
            None => Err(self.unknown_name(ident)),
        }
    }

    /// What a part means that a tactic has put into the expression.
    fn given(&mut self, given: &Given, span: Span) -> Result<Typed> {
        match given {
            Given::Value(Some(term), _) => Ok((self.node(Node::Known(*term)), term.ty())),
            Given::Value(None, _) => {
                Err(type_error(span, "this is a type, but a term is expected"))
            }
            Given::Global(global) => {
                let ident = Ident { name: global.name, span };
                let written = global.terms.as_ref().ok_or_else(|| self.unknown_name(ident))?;
                let now = self.scope.terms.get(global.name.as_str());
                self.global(global.name, extended(written, now), span)
            }
            &Given::Outer(name) => {
                match (self.outer.term(name), self.scope.terms.get(name.as_str())) {
                    (Some(term), _) => Ok((self.node(Node::Known(term)), term.ty())),
                    (None, Some(meanings)) => self.choose(name, meanings, span),
                    (None, None) => self.name(Ident { name, span }, false),
                }
            }
            Given::Foreign(_) => Err(misplaced_tactic(span)),
        }
    }

    pub(super) fn unknown_name(&self, ident: Ident) -> Error {
        let name = ident.name.as_str();
        if self.names_type(ident.name) {
            return type_as_term(ident);
        } else if self.scope.fact(name).is_some() {
            return type_error(
                ident.span,
                format!("`{name}` is a theorem, but a term is expected"),
            );
        }
        let bound = self.enclosing(self.innermost).map(|id| self.locals[id.0].name);
        let locals = bound.chain(self.outer.variables().into_iter().map(|var| var.name));
        let candidates = locals.map(Name::as_str).chain(self.scope.terms.spellings());
        Error::unknown("name", name, ident.span, closest(name, candidates))
    }

    /// A constant of the library that a built-in form stands for, whatever locals hide its name.
    pub(super) fn library(&mut self, name: &str, span: Span) -> Result<Typed> {
        let Some(constant) = self.scope.constant(name) else {
            let message = format!("this needs the constant `{name}`, which is not declared");
            return Err(Error::new(ErrorKind::Name, span, message));
        };
        self.instantiate(&Meaning::constant(constant), span, self.innermost)
    }

    /// Checks `expr`, which applies `head` to `args`.
    pub(super) fn apply(
        &mut self,
        expr: &Expr,
        head: Typed,
        args: &[Expr],
        expected: Type,
    ) -> Result<NodeId> {
        let (params, result) = self.signature(expr, head.1, args)?;
        self.call(&Call { expr, head: head.0, args, params, result }, expected)
    }

    /// Checks the arguments of `call`, with what `expected` tells of their types.
    pub(super) fn arguments(&mut self, call: &Call, expected: Type) -> Result<NodeId> {
        self.unify(call.result, expected)?;
        let args = call.args.iter().zip(&call.params).map(|(arg, &param)| self.check(arg, param));
        let args = args.collect::<Result<Vec<_>>>()?;
        let node = if args.is_empty() { call.head } else { self.node(Node::App(call.head, args)) };
        self.fit(call.expr, (node, call.result), expected)
    }

    /// The types that a function of type `ty` expects of `args`, and the type it then has.
    fn signature(&mut self, expr: &Expr, mut ty: Type, args: &[Expr]) -> Result<(Vec<Type>, Type)> {
        let (whole, mut params) = (ty, Vec::new());
        for arg in args {
            let known = self.metas.shallow(ty).as_fun();
            let (from, to) = known.unwrap_or_else(|| (self.fresh(), self.fresh()));
            if known.is_none() && !self.unify(ty, Type::fun(from, to))? {
                let is_type = |arg: &Ident| self.names_type(arg.name) && !self.names_term(arg.name);
                if let Some(ty) = args.iter().filter_map(Expr::as_ident).find(is_type) {
                    return Err(type_as_term(ty));
                }
                let head = expr.spine().0.as_ident();
                let what = head.map_or("the function".into(), |head| format!("`{}`", head.name));
                let message =
                    format!("one argument too many: {what} has type `{}`", self.show(whole));
                return Err(type_error(arg.span, message));
            }
            params.push(from);
            ty = to;
        }
        Ok((params, ty))
    }

    /// The meanings of `if`: on a boolean if there are booleans, and on a proposition.
    fn conditionals(&self) -> irisrs_kernel::Result<Meanings> {
        let mut meanings = vec![Arc::new(Meaning::constant(builtin().ite))];
        if let Some((datatype, true_first)) = self.scope.booleans() {
            let generic = TypeVar::named("A");
            let any = Type::var(generic);
            let vars = [Var::named("c", datatype.ty()), Var::named("a", any), Var::named("b", any)];
            let mut args = terms(&vars);
            if !true_first {
                args.swap(1, 2);
            }
            let term = Term::lambda(&vars, datatype.case().apply(&args)?)?;
            meanings.insert(0, Arc::new(Meaning::plain(Name::new("if"), term, vec![generic])));
        }
        Ok(meanings.into())
    }

    fn list(&mut self, expr: &Expr, items: &[Expr], expected: Type) -> Result<NodeId> {
        let (nil, ty) = self.library("nil", expr.span)?;
        self.unify(ty, expected)?;
        let mut node = nil;
        if !items.is_empty() {
            let ((cons, found), element) = (self.library("cons", expr.span)?, self.fresh());
            let wanted = Type::curried(&[element, ty], ty);
            if !self.unify(found, wanted)? {
                return Err(self.mismatch("`cons`", expr.span, found, wanted));
            }
            let items = items.iter().map(|item| self.check(item, element));
            for item in items.collect::<Result<Vec<_>>>()?.into_iter().rev() {
                node = self.node(Node::App(cons, vec![item, node]));
            }
        }
        self.fit(expr, (node, ty), expected)
    }

    fn record(&mut self, expr: &Expr, given: &[(Ident, Expr)], expected: Type) -> Result<NodeId> {
        let first = given[0].0;
        let projection = self.scope.constant(first.name.as_str());
        let record = projection.and_then(|projection| projection.ty().as_fun()?.0.datatype());
        let Some(record) = record.filter(|record| record.constructors().len() == 1) else {
            let suggestion = self.scope.suggest(first.name.as_str());
            return Err(Error::unknown("field", first.name.as_str(), first.span, suggestion));
        };
        let fields = &record.spec().constructors[0].fields;
        let mut args = vec![None; fields.len()];
        for (Ident { name, span }, value) in given {
            let Some(at) = fields.iter().position(|field| field.0.as_str() == name.base()) else {
                let suggestion = closest(name.base(), fields.iter().map(|field| field.0.as_str()));
                return Err(Error::unknown("field", name.as_str(), *span, suggestion));
            };
            if args[at].replace(value.clone()).is_some() {
                return Err(type_error(*span, format!("the field `{name}` is given twice")));
            }
        }
        let args = args.into_iter().zip(fields).map(|(arg, (name, _))| {
            let wildcard = self.pattern.is_some().then(|| Expr::hole(expr.span));
            arg.or(wildcard)
                .ok_or_else(|| type_error(expr.span, format!("the field `{name}` is missing")))
        });
        let args = args.collect::<Result<Vec<_>>>()?;
        let constructor = Meaning::constant(record.constructors()[0]);
        let head = self.instantiate(&constructor, expr.span, self.innermost)?;
        self.apply(expr, head, &args, expected)
    }
}

fn misplaced_tactic(span: Span) -> Error {
    type_error(span, "`ltac:(…)` can only prove a premise of a lemma, or give a term to a tactic")
}

fn type_as_term(ident: Ident) -> Error {
    type_error(ident.span, format!("`{}` is a type, but a term is expected", ident.name))
        .with_hint("type arguments are always implicit: leave it out, or write `(term : type)`")
}
