//! New types: `Inductive`, `Record` and `Subtype`.

use std::sync::Arc;

use irisrs_kernel::{ConstructorSpec, Datatype, DatatypeSpec, Name, Principle, Term, Theorem};
use irisrs_kernel::{Type, TypeCon, TypeVar, TypeView, Var, builtin, define, define_subtype};

use super::class::{Field, Fields};
use super::{Command, Header, induction, refusal};
use crate::elaborate::{Elaborator, LocalId, Sort, inferring, sort_of};
use crate::grammar::TOP;
use crate::{Declaration, Error, Ident, Parser, Result, TypeAlias};

/// One type or predicate of an `Inductive`, with its constructors or rules.
pub(super) struct Member {
    pub header: Header,
    pub cases: Vec<Header>,
}

impl Member {
    fn parse(parser: &mut Parser) -> Result<Member> {
        let header = Header::parse(parser)?;
        parser.expect(":=")?;
        let is_empty = !parser.eat("|") && (parser.at_end() || parser.peek("with"));
        let cases = if is_empty { Vec::new() } else { parser.separated("|", Header::parse)? };
        Ok(Member { header, cases })
    }
}

/// Lets the rest of the section write `name params` for `body`.
pub(super) fn local_type(name: Name, params: &[TypeVar], body: Type) -> Declaration {
    let alias = TypeAlias { name, params: params.to_vec(), body, printed: true };
    Declaration::TypeAlias(Arc::new(alias)).local()
}

impl Command<'_> {
    pub(super) fn inductive(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        let members = parser.separated("with", Member::parse)?;
        parser.finish()?;
        let headers = members.iter().flat_map(|m| [&m.header].into_iter().chain(&m.cases));
        self.claim(headers.map(|header| header.name))?;
        let is_type =
            |member: &Member| member.header.ty.as_ref().is_none_or(|t| sort_of(t).is_some());
        if let Some(odd) = members.iter().find(|member| is_type(member) != is_type(&members[0])) {
            return Err(refusal(odd.header.name.span, "types and predicates cannot be mutual"));
        }
        if is_type(&members[0]) {
            Ok(self.datatypes(&members)?.1)
        } else {
            self.predicates(&members)
        }
    }

    pub(super) fn record(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        let header = Header::parse(parser)?;
        parser.expect(":=")?;
        let body = Fields::parse(parser, header.name)?;
        if let Some(ty) = header.ty.as_ref().filter(|ty| sort_of(ty).is_none()) {
            if ty.as_ident().is_some_and(|ident| ident.name.as_str() == "Prop") {
                return self.conjunction(header, &body, false);
            }
            return Err(refusal(ty.span, "a record is a type, or a `Prop`"));
        }
        let name = body.constructor;
        let binders = body.fields.iter().map(Field::binder).collect();
        let fields: Vec<Ident> = body.fields.iter().map(|field| field.name).collect();
        self.claim([header.name])?;
        self.claim(fields.iter().copied().chain([name]))?;
        let cases = vec![Header { name, binders, ty: None }];
        let (datatypes, mut declarations) = self.datatypes(&[Member { header, cases }])?;
        for (position, field) in fields.into_iter().enumerate() {
            let projection = projection(self.qualified(field), datatypes[0], position);
            declarations.push(Declaration::Constant(self.kernel(projection)?));
        }
        Ok(declarations)
    }

    fn datatypes(&self, members: &[Member]) -> Result<(Vec<Datatype>, Vec<Declaration>)> {
        let (own, specs) = inferring(self.scope, |this| self.datatype_specs(this, members))?;
        let fields = specs.iter().flat_map(|spec| &spec.constructors).flat_map(|c| &c.fields);
        let section = self.section_types(&fields.map(|field| field.1).collect::<Vec<_>>());
        let datatypes = self.kernel(Datatype::define(&[&section[..], &own].concat(), specs))?;
        let mut declarations = Vec::new();
        for &datatype in &datatypes {
            declarations.extend(declare_type(datatype.con(), &own));
            let constants = datatype.constructors().iter().copied().chain([datatype.case()]);
            declarations.extend(constants.map(Declaration::Constant));
            let name = datatype.spec().name;
            declarations.extend(self.derived(
                name,
                "ind",
                induction::principle(self.scope, datatype),
            )?);
            if datatypes.len() > 1 {
                declarations.extend(self.derived(
                    name,
                    "mutind",
                    datatype.principle(Principle::Mutual),
                )?);
            }
        }
        Ok((datatypes, declarations))
    }

    fn datatype_specs(
        &self,
        this: &mut Elaborator,
        members: &[Member],
    ) -> Result<(Vec<TypeVar>, Vec<DatatypeSpec>)> {
        let names =
            |member: &Member| member.header.binders.iter().map(|b| b.name).collect::<Vec<_>>();
        if let Some(odd) = members.iter().find(|member| names(member) != names(&members[0])) {
            return Err(refusal(
                odd.header.name.span,
                "mutual types must have the same parameters",
            ));
        }
        let locals = this.parameters(&members[0].header.binders)?;
        let params = self.type_parameters(this, &locals)?;
        let mut specs = Vec::new();
        for Member { header, .. } in members {
            let placeholder = this.type_variable(header.name.name, false);
            let sort = Sort::Datatype(placeholder, params.clone());
            let id = this.local(Some(header.name.name), Type::var(placeholder), sort);
            this.enter(id);
            specs.push(DatatypeSpec {
                name: self.qualified(header.name),
                placeholder,
                constructors: Vec::new(),
            });
        }
        for (member, spec) in members.iter().zip(&mut specs) {
            for case in &member.cases {
                spec.constructors.push(self.constructor(this, case, spec.placeholder)?);
            }
        }
        Ok((params, specs))
    }

    fn constructor(
        &self,
        this: &mut Elaborator,
        case: &Header,
        own: TypeVar,
    ) -> Result<ConstructorSpec> {
        let mut fields = Vec::new();
        for binder in &case.binders {
            let ty = match &binder.ty {
                Some(ty) if this.is_proposition(ty, binder.name) => {
                    return Err(refusal(ty.span, "a field cannot be a proof")
                        .with_hint("state the property as a predicate, or use `Subtype`"));
                }
                Some(ty) => Some(this.ty(ty)?),
                None => binder.name.and_then(|name| self.scope.implicit_type(name)),
            };
            let ty = ty.ok_or_else(|| refusal(binder.span, "this field needs a type"))?;
            fields.push((binder.name, ty));
        }
        if let Some(written) = &case.ty {
            let (more, result) = this.ty(written)?.uncurry();
            if result != Type::var(own) {
                return Err(refusal(
                    written.span,
                    format!("a constructor must give a `{}`", own.name),
                ));
            }
            fields.extend(more.into_iter().map(|ty| (None, ty)));
        }
        let fields = fields
            .into_iter()
            .map(|(name, ty)| (name.unwrap_or_else(|| initial(ty)), this.metas.resolve(ty)));
        let fields: Vec<_> = fields.collect();
        if fields.iter().any(|(_, ty)| ty.has_meta()) {
            return Err(refusal(
                case.name.span,
                "the types of its fields must be written out in full",
            ));
        }
        Ok(ConstructorSpec { name: self.qualified(case.name), fields })
    }

    /// Reads `name params := {x : T | P} by lemma`.
    pub(super) fn subtype(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        let Header { name, binders, .. } = Header::parse(parser)?;
        parser.expect(":=")?;
        parser.expect("{")?;
        let element = parser.open_binders()?;
        parser.expect("|")?;
        let property = parser.expr(TOP)?;
        parser.expect("}")?;
        parser.expect("by")?;
        let lemma = parser.ident()?;
        parser.finish()?;
        self.claim([name])?;
        let (own, claim) = inferring(self.scope, |this| {
            let locals = this.parameters(&binders)?;
            let own = self.type_parameters(this, &locals)?;
            let locals = this.parameters(&element)?;
            let node = this.check(&property, builtin().prop)?;
            let body = this.generalised(&locals, &[node], self.span)?[0];
            let predicate = Term::lambda(&super::definition::variables(this, &locals), body);
            Ok((
                own,
                self.kernel(predicate.and_then(|predicate| builtin().ex.apply(&[predicate])))?,
            ))
        })?;
        let inhabited = self.proof_of(claim, lemma)?;
        let types: Vec<Type> = claim.type_vars().into_iter().map(Type::var).collect();
        let (name, params) =
            (self.qualified(name), [&self.section_types(&types)[..], &own].concat());
        let subtype = self.kernel(define_subtype(name, &params, &inhabited))?;
        let mut declarations = declare_type(subtype.con, &own);
        declarations.extend([subtype.abs, subtype.rep].map(Declaration::Constant));
        declarations.extend(self.derived(name, "abs_rep", Ok(subtype.abs_rep))?);
        declarations.extend(self.derived(name, "rep_abs", Ok(subtype.rep_abs))?);
        Ok(declarations)
    }

    /// The instance of `lemma` that states `claim`.
    fn proof_of(&self, claim: Term, lemma: Ident) -> Result<Theorem> {
        let name = lemma.name.as_str();
        let unknown = || Error::unknown("theorem", name, lemma.span, self.scope.suggest(name));
        let theorem = &self.scope.fact(name).ok_or_else(unknown)?.theorem;
        let mut types = Vec::new();
        theorem.conclusion().head().ty().matches(claim.head().ty(), &mut types);
        theorem.instantiate_types(&types).ok().filter(|t| t.conclusion() == claim).ok_or_else(
            || {
                let claim = crate::print(self.scope, &crate::NoLocals, claim, 100);
                refusal(lemma.span, format!("`{name}` must state `{claim}`"))
            },
        )
    }

    /// The type variables that `locals` bind, none of which may be a term.
    pub(super) fn type_parameters(
        &self,
        this: &mut Elaborator,
        locals: &[LocalId],
    ) -> Result<Vec<TypeVar>> {
        let parameter = |&id: &LocalId| {
            this.decide(id, true);
            let Sort::Type(var) = *this.sort(id) else {
                let message = format!("a type cannot depend on the term `{}`", this.var(id).name);
                return Err(refusal(self.span, message));
            };
            Ok(var)
        };
        locals.iter().map(parameter).collect()
    }

    /// The type variables of the section that `types` mention.
    pub(super) fn section_types(&self, types: &[Type]) -> Vec<TypeVar> {
        let is_used = |var: &TypeVar| types.iter().any(|ty| ty.vars().contains(var));
        self.scope.section_type_variables().iter().copied().filter(is_used).collect()
    }
}

/// Declares a type whose last parameters are `own`; the others belong to the section.
fn declare_type(con: TypeCon, own: &[TypeVar]) -> Vec<Declaration> {
    let local = (con.params() != own).then(|| local_type(con.name(), own, con.generic()));
    [Declaration::Type(con)].into_iter().chain(local).collect()
}

/// The name that a field of type `ty` gets when none is written.
fn initial(ty: Type) -> Name {
    let name = match ty.view() {
        TypeView::Var(var) if var.name.as_str().chars().count() > 1 => var.name.base(),
        TypeView::Var(_) => "x",
        TypeView::Fun(..) => "f",
        TypeView::App(con, _) => con.name().base(),
    };
    let letter = name.chars().find(char::is_ascii_alphabetic).unwrap_or('x');
    Name::new(&letter.to_ascii_lowercase().to_string())
}

/// `λ r, match r with Build x₁ … xₙ => xᵢ end`.
fn projection(
    name: Name,
    record: Datatype,
    position: usize,
) -> irisrs_kernel::Result<irisrs_kernel::Const> {
    let types = record.constructors()[0].ty().uncurry().0;
    let fields = record.spec().constructors[0].fields.iter().zip(types);
    let fields: Vec<Var> = fields.map(|(field, ty)| Var::named(field.0.as_str(), ty)).collect();
    let branch = Term::lambda(&fields, Term::var(fields[position]))?;
    let subject = Var::named("r", record.ty());
    define(name, Term::lambda(&[subject], record.case().apply(&[Term::var(subject), branch])?)?)
}
