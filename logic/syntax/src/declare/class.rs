//! `Class`, and records of propositions.

use std::sync::Arc;

use irisrs_kernel::{Const, Name, Origin, Principle, Term, Theorem, Var, View, builtin};

use super::datatype::Member;
use super::{Command, Header, refusal};
use crate::equations::sides;
use crate::expr::{Form, Quantifier};
use crate::grammar::TOP;
use crate::section::terms;
use crate::{Binder, Declaration, Error, Expr, Fact, Ident, Parser, Result};

/// What a `Class` declares.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Class {
    /// Its name as written.
    pub ident: Ident,
    /// The predicate.
    pub constant: Const,
    /// The predicate again, with its constructor and its projections.
    pub declarations: Vec<Declaration>,
    /// The qualified names of the projections that are to be instances.
    pub instances: Vec<Name>,
}

/// `name binders : type`, in a record or a class.
pub(super) struct Field {
    pub name: Ident,
    /// The type, under a `∀` for the binders.
    pub ty: Expr,
    /// Whether it has `::` or `:>` for its colon.
    is_instance: bool,
}

impl Field {
    fn parse(parser: &mut Parser) -> Result<Field> {
        let (name, binders, is_instance) = Field::parse_head(parser)?;
        let mut ty = parser.expr(TOP)?;
        if let Some(first) = binders.first() {
            let span = first.span.to(ty.span);
            ty = Expr::compound(span, Form::Bind(Quantifier::Forall, binders, ty));
        }
        Ok(Field { name, ty, is_instance })
    }

    fn parse_head(parser: &mut Parser) -> Result<(Ident, Vec<Binder>, bool)> {
        if parser.eat("#[") {
            parser.up_to("]")?;
        }
        let (name, binders) = (parser.new_name()?, parser.binders()?);
        let is_instance = parser.eat(":>") || parser.eat("::");
        if !is_instance {
            parser.expect(":")?;
        }
        Ok((name, binders, is_instance))
    }

    /// Whether a field comes next, and not a term such as `x :: l = k`.
    fn comes_next(parser: &Parser) -> bool {
        let mut ahead = parser.clone();
        ahead.new_name().is_ok() && ahead.binders().is_ok() && ahead.peek(":")
    }

    pub fn binder(&self) -> Binder {
        Binder {
            ty: Some(self.ty.clone()),
            ..Binder::untyped(Some(self.name.name), self.name.span)
        }
    }
}

/// `constructor { field; … }`, which ends the declaration of a record or a class.
pub(super) struct Fields {
    pub constructor: Ident,
    pub fields: Vec<Field>,
}

impl Fields {
    pub fn parse(parser: &mut Parser, owner: Ident) -> Result<Fields> {
        let constructor = match parser.peek_ident() {
            Some(_) => parser.new_name()?,
            None => Ident { name: Name::new(&format!("Build_{}", owner.name)), ..owner },
        };
        parser.expect("{")?;
        let mut fields = Vec::new();
        while !parser.eat("}") {
            fields.push(Field::parse(parser)?);
            if !parser.peek("}") {
                parser.expect(";")?;
            }
        }
        parser.finish()?;
        Ok(Fields { constructor, fields })
    }

    fn come_next(parser: &Parser) -> bool {
        let mut ahead = parser.clone();
        _ = ahead.new_name();
        ahead.eat("{") && (ahead.peek("}") || Field::parse_head(&mut ahead).is_ok())
    }
}

/// Reads `C binders := …`, which follows the word `Class`, to the end of the sentence. The body is
/// a proposition, one field, or fields in braces.
pub fn class(parser: &mut Parser, prefix: &str) -> Result<Class> {
    let command = Command::new(parser, prefix);
    let header = Header::parse(parser)?;
    let ident = header.name;
    parser.expect(":=")?;
    let (fields, declarations) = if Fields::come_next(parser) {
        let is_named = parser.peek_ident().is_some();
        let body = Fields::parse(parser, ident)?;
        let declarations = match &body.fields[..] {
            [only] if !is_named => command.single(&header, Some(only.name), &only.ty)?,
            _ => command.conjunction(header, &body, true)?,
        };
        (body.fields, declarations)
    } else if Field::comes_next(parser) {
        let field = Field::parse(parser)?;
        parser.finish()?;
        let declarations = command.single(&header, Some(field.name), &field.ty)?;
        (vec![field], declarations)
    } else {
        let body = parser.expr(TOP)?;
        parser.finish()?;
        (Vec::new(), command.single(&header, None, &body)?)
    };
    let constant = predicate_of(&declarations).ok_or_else(|| no_proposition(ident))?;
    let instances = fields.iter().filter(|field| field.is_instance);
    let instances = instances.map(|field| command.qualified(field.name)).collect();
    Ok(Class { ident, constant, declarations, instances })
}

fn predicate_of(declarations: &[Declaration]) -> Option<Const> {
    match declarations.first()? {
        Declaration::Constant(c) if c.ty().uncurry().1 == builtin().prop => Some(*c),
        _ => None,
    }
}

fn no_proposition(ident: Ident) -> Error {
    refusal(ident.span, "a class must be a proposition, or several in braces")
        .with_hint("for data, use a `Record` with `Canonical`")
}

impl Command<'_> {
    /// A class that is defined as `body`. An assertion `P` means `⊢ P`.
    fn single(
        &self,
        header: &Header,
        method: Option<Ident>,
        body: &Expr,
    ) -> Result<Vec<Declaration>> {
        let plain = self.define(header, body);
        let mut declarations = match plain {
            Ok(declarations) if predicate_of(&declarations).is_some() => declarations,
            _ => {
                let prop = Header { ty: Some(Expr::prop(body.span)), ..header.clone() };
                let valid = Form::Notation(Name::new("⊢ _"), vec![body.clone()], None);
                self.define(&prop, body)
                    .or_else(|_| self.define(&prop, &Expr::compound(body.span, valid)))
                    .or(plain)?
            }
        };
        if let (Some(method), Some(class)) = (method, predicate_of(&declarations)) {
            self.claim([header.name, method])?;
            let theorem = self.kernel(unfolding(class))?;
            let generic = theorem.conclusion().type_vars();
            let name = self.qualified(method);
            let fact = Fact { name, theorem: theorem.into(), generic, implicit: Vec::new() };
            declarations.push(Declaration::Fact(Arc::new(fact)));
        }
        Ok(declarations)
    }

    /// A predicate with one rule, whose premises are the fields, and a projection for each. Those
    /// leave out the parameters if they are `implicit`.
    pub(super) fn conjunction(
        &self,
        header: Header,
        Fields { constructor, fields }: &Fields,
        implicit: bool,
    ) -> Result<Vec<Declaration>> {
        let owner = header.name;
        self.claim([owner, *constructor].into_iter().chain(fields.iter().map(|field| field.name)))?;
        let binders = fields.iter().map(Field::binder).collect();
        let cases = vec![Header { name: *constructor, binders, ty: None }];
        let header = Header { ty: Some(Expr::prop(owner.span)), ..header };
        let mut declarations = self.predicates(&[Member { header, cases }])?;
        let Some(Origin::Inductive(predicate)) = predicate_of(&declarations).map(Const::origin)
        else {
            return Err(no_proposition(owner));
        };

        let (mut rule, mut props) = (predicate.spec().rules[0].1, Vec::new());
        for field in fields {
            let (prop, rest) = rule.as_implies().ok_or_else(|| {
                refusal(field.name.span, "each field of a proposition must be a proposition")
                    .with_hint("make data a parameter, or use a `Record` with `Canonical`")
            })?;
            props.push(prop);
            rule = rest;
        }
        let mut own = predicate.params().to_vec();
        own.retain(|var| self.scope.section_variables().all(|outer| outer != *var));
        for (field, &prop) in fields.iter().zip(&props) {
            let projection = || {
                let cases = predicate.principle(Principle::Cases)?;
                let cases = cases.forall_elim(&terms(predicate.params()))?.forall_elim(&[prop])?;
                let assumed = Theorem::assume(prop)?;
                let case = props.iter().try_rfold(assumed, |case, &p| case.implies_intro(p))?;
                let theorem = cases.implies_elim(&case)?.forall_intro(&own)?;
                let flags = vec![implicit; own.len()];
                self.scope.generalise_fact(self.qualified(field.name), theorem, flags)
            };
            declarations.extend(self.kernel(projection())?);
        }
        Ok(declarations)
    }
}

/// `⊢ ∀ args, class args → body`.
fn unfolding(class: Const) -> irisrs_kernel::Result<Theorem> {
    let (mut equation, mut vars) = (Theorem::definition(class)?, Vec::new());
    while let View::Lam(name, ty, _) = sides(&equation)?.1.view() {
        let var = Var { name, index: vars.len() as u32, meta: false, ty };
        equation = equation.congruence(&Theorem::refl(Term::var(var))?)?;
        vars.push(var);
    }
    let instance = sides(&equation)?.0;
    equation.transport(&Theorem::assume(instance)?)?.implies_intro(instance)?.forall_intro(&vars)
}
