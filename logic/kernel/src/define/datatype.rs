//! Mutual and nested datatypes. Trusted.
//!
//! A definition names the types being defined by placeholder variables, so it can only use them
//! at its own parameters. The placeholders must occur strictly positively, and each type must be
//! inhabited. That constructors are distinct and injective follows from evaluating `case`.

use super::{Fresh, Principle, distinct, grant_principle, no_hidden_types, terms};
use crate::budget::{self, deep};
use crate::intern::{Derived, Handle, Table};
use crate::types::{TypeConData, TypeOrigin};
use crate::{Const, Error, Name, Origin, Result, Term, Theorem};
use crate::{Type, TypeCon, TypeVar, TypeView, Var, builtin};

/// One datatype of a definition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DatatypeSpec {
    /// The name of the type.
    pub name: Name,
    /// Stands, in all fields of the definition, for this type applied to the parameters.
    pub placeholder: TypeVar,
    /// Its constructors.
    pub constructors: Vec<ConstructorSpec>,
}

/// One constructor of a datatype.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ConstructorSpec {
    /// The name of the constructor.
    pub name: Name,
    /// The name and the type of each argument.
    pub fields: Vec<(Name, Type)>,
}

/// A checked datatype.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Datatype {
    pub(crate) group: Handle<Group>,
    pub(crate) index: usize,
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Group {
    pub(crate) params: Vec<TypeVar>,
    pub(crate) specs: Vec<DatatypeSpec>,
    /// For each parameter, whether it occurs only strictly positively.
    positive: Vec<bool>,
    members: Derived<Vec<Member>>,
}

struct Member {
    con: TypeCon,
    ty: Type,
    constructors: Vec<Const>,
    case: Const,
}

impl Datatype {
    /// Defines datatypes that may refer to each other, all with the type parameters `params`.
    pub fn define(params: &[TypeVar], specs: Vec<DatatypeSpec>) -> Result<Vec<Datatype>> {
        static GROUPS: Table<Group> = Table::new();
        let placeholders: Vec<TypeVar> = specs.iter().map(|spec| spec.placeholder).collect();
        let known = [params, &placeholders].concat();
        distinct(known.iter().copied(), |var| var.name)?;
        small_placeholders_fit(params, &specs)?;
        let mut positive = vec![true; params.len()];
        for (constructor, ty) in fields(&specs) {
            no_hidden_types(constructor, &ty.bounded()?.vars(), &known)?;
            if !is_positive(ty, &placeholders)? {
                return Err(Error::NotPositive { name: constructor });
            }
            for (positive, &param) in positive.iter_mut().zip(params) {
                *positive &= is_positive(ty, &[param])?;
            }
        }
        let group = Group { params: params.to_vec(), specs, positive, members: Derived::default() };
        if let Some(index) = group.inhabited(&[])?.iter().position(|inhabited| !inhabited) {
            return Err(Error::EmptyType { name: group.specs[index].name });
        }
        let group = GROUPS.intern(group);
        if group.members.0.get().is_none() {
            let members = budget::unmetered(|| members(group))?;
            group.members.0.get_or_init(|| members);
        }
        Ok((0..placeholders.len()).map(|index| Datatype { group, index }).collect())
    }

    fn member(self) -> &'static Member {
        let members = self.group.get().members.0.get();
        &members.expect("a datatype is handed out only once its members are made")[self.index]
    }

    /// The type constructor.
    pub fn con(self) -> TypeCon {
        self.member().con
    }

    /// The type at its own parameters.
    pub fn ty(self) -> Type {
        self.member().ty
    }

    /// How it was specified.
    pub fn spec(self) -> &'static DatatypeSpec {
        &self.group.get().specs[self.index]
    }

    /// All datatypes of its definition, itself included.
    pub fn group(self) -> Vec<Datatype> {
        (0..self.group.specs.len()).map(|index| Datatype { index, ..self }).collect()
    }

    /// The constructors, in order.
    pub fn constructors(self) -> &'static [Const] {
        &self.member().constructors
    }

    /// The constant `case : T → (fields₁ → R) → … → (fieldsₙ → R) → R`.
    pub fn case(self) -> Const {
        self.member().case
    }

    /// `⊢ ∀ P, (∀ fields, P (C₁ fields)) → … → ∀ x, P x`, with the induction hypotheses that
    /// `principle` asks for: for the fields that have such a type, or are functions into it.
    pub fn principle(self, principle: Principle) -> Result<Theorem> {
        let mut fresh = Fresh(0);
        let mut motives = Vec::new();
        for index in principle.members(self.index, self.group.specs.len()) {
            let datatype = Datatype { index, ..self };
            let ty = Type::fun(datatype.ty(), builtin().prop);
            motives.push((datatype, fresh.var(Name::new("P"), ty)?));
        }
        let inductive = if principle == Principle::Cases { &[] } else { &motives[..] };
        let (mut cases, mut conclusions) = (Vec::new(), Vec::new());
        for &(datatype, motive) in &motives {
            for (constructor, spec) in
                datatype.constructors().iter().zip(&datatype.spec().constructors)
            {
                let types = constructor.ty().uncurry().0;
                let fields =
                    spec.fields.iter().zip(types).map(|(field, ty)| fresh.var(field.0, ty));
                let fields = fields.collect::<Result<Vec<Var>>>()?;
                let mut case =
                    Term::var(motive).app(constructor.generic().apply(&terms(&fields))?)?;
                for &field in fields.iter().rev() {
                    let (domain, result) = field.ty.uncurry();
                    if let Some((_, motive)) = inductive.iter().find(|(d, _)| d.ty() == result) {
                        let args = fresh.vars("x", &domain)?;
                        let holds =
                            Term::var(*motive).app(Term::var(field).apply(&terms(&args))?)?;
                        case = Term::implies(Term::forall(&args, holds)?, case)?;
                    }
                    case = Term::forall(&[field], case)?;
                }
                cases.push(case);
            }
            let x = fresh.var(Name::new("x"), datatype.ty())?;
            conclusions.push(Term::forall(&[x], Term::var(motive).app(Term::var(x))?)?);
        }
        let motives: Vec<Var> = motives.iter().map(|&(_, motive)| motive).collect();
        grant_principle(&motives, &cases, &conclusions)
    }
}

/// The type of every field, with the name of its constructor.
fn fields(specs: &[DatatypeSpec]) -> impl Iterator<Item = (Name, Type)> {
    let constructors = specs.iter().flat_map(|spec| &spec.constructors);
    constructors.flat_map(|c| c.fields.iter().map(|&(_, ty)| (c.name, ty)))
}

/// Refuses a small placeholder for a type that will not be small.
fn small_placeholders_fit(params: &[TypeVar], specs: &[DatatypeSpec]) -> Result<()> {
    let small = specs.iter().map(|spec| spec.placeholder).find(|var| var.small);
    let large_params = params.iter().filter(|param| !param.small).map(|&param| Type::var(param));
    let large_fields = fields(specs).map(|(_, ty)| ty).filter(|ty| ty.mentions_iprop());
    match small.zip(large_params.chain(large_fields).next()) {
        Some((var, ty)) => Err(Error::NotSmall { var, ty }),
        None => Ok(()),
    }
}

/// Whether `vars` occur in `ty` only to the right of arrows and at positive parameters.
fn is_positive(ty: Type, vars: &[TypeVar]) -> Result<bool> {
    let mentions = |ty: Type| ty.vars().iter().any(|var| vars.contains(var));
    deep(|| match ty.view() {
        TypeView::Var(_) => Ok(true),
        TypeView::Fun(from, to) => Ok(!mentions(from) && is_positive(to, vars)?),
        TypeView::App(con, args) => {
            for (position, &arg) in args.iter().enumerate() {
                let positive = con.datatype().is_some_and(|d| d.group.positive[position]);
                if !(if positive { is_positive(arg, vars)? } else { !mentions(arg) }) {
                    return Ok(false);
                }
            }
            Ok(true)
        }
    })
}

impl Group {
    /// Which members have a value, if the parameters in `empty` have none: a least fixed point.
    fn inhabited(&self, empty: &[TypeVar]) -> Result<Vec<bool>> {
        let mut empty = empty.to_vec();
        empty.extend(self.specs.iter().map(|spec| spec.placeholder));
        loop {
            let before = empty.len();
            for spec in &self.specs {
                for constructor in &spec.constructors {
                    let mut fields = constructor.fields.iter();
                    if fields
                        .try_fold(true, |all, f| Ok::<_, Error>(all && has_value(f.1, &empty)?))?
                    {
                        empty.retain(|&var| var != spec.placeholder);
                    }
                }
            }
            if empty.len() == before {
                return Ok(self.specs.iter().map(|s| !empty.contains(&s.placeholder)).collect());
            }
        }
    }
}

/// Whether `ty` has a value even if the variables in `empty`, which occur positively, have none.
fn has_value(ty: Type, empty: &[TypeVar]) -> Result<bool> {
    deep(|| match ty.view() {
        TypeView::Var(var) => Ok(!empty.contains(&var)),
        TypeView::Fun(_, to) => has_value(to, empty),
        TypeView::App(con, args) => {
            let mut empty_params = Vec::new();
            for (&param, &arg) in con.params().iter().zip(args) {
                if !has_value(arg, empty)? {
                    empty_params.push(param);
                }
            }
            match con.datatype() {
                _ if empty_params.is_empty() => Ok(true),
                Some(datatype) => Ok(datatype.group.inhabited(&empty_params)?[datatype.index]),
                None => Ok(false),
            }
        }
    })
}

/// Makes the types and constants of a checked group.
fn members(group: Handle<Group>) -> Result<Vec<Member>> {
    let mentions_iprop = fields(&group.specs).any(|(_, ty)| ty.mentions_iprop());
    let con = |index: usize| {
        let (name, params) = (group.specs[index].name, group.params.clone());
        let origin = TypeOrigin::Datatype(Datatype { group, index });
        TypeCon::new(TypeConData { name, params, mentions_iprop, origin })
    };
    let actual = |var| Some(con(group.specs.iter().position(|s| s.placeholder == var)?).generic());
    let unused = (0..).map(|index| TypeVar { index, ..TypeVar::named("R") });
    let result = unused.take(group.params.len() + 1).find(|var| !group.params.contains(var));
    let result = Type::var(result.ok_or(Error::TooMuchWork)?);
    let member = |(index, spec): (usize, &DatatypeSpec)| {
        let (datatype, ty) = (Datatype { group, index }, con(index).generic());
        let (mut constructors, mut case_args) = (Vec::new(), vec![ty]);
        for (position, constructor) in spec.constructors.iter().enumerate() {
            let fields = constructor.fields.iter().map(|field| field.1.substitute(&actual));
            let fields = fields.collect::<Result<Vec<Type>>>()?;
            let origin = Origin::Constructor(datatype, position);
            constructors.push(Const::new(constructor.name, Type::curried(&fields, ty), origin));
            case_args.push(Type::curried(&fields, result));
        }
        let case_name = Name::new(&format!("{}_case", spec.name));
        let case = Const::new(case_name, Type::curried(&case_args, result), Origin::Case(datatype));
        Ok(Member { con: con(index), ty, constructors, case })
    };
    group.specs.iter().enumerate().map(member).collect()
}

impl std::fmt::Debug for Datatype {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.spec().name)
    }
}
