//! Constants. A constant is its name, its type and its origin, so a name that is defined again
//! denotes a new constant. Trusted.

use std::fmt;

use crate::intern::{Handle, Table};
use crate::types::lookup;
use crate::{Datatype, Error, Function, Name, Predicate, Result, Term, Type, TypeCon, TypeVar};

/// A constant, polymorphic in the variables of its type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Const(Handle<Data>);

/// Where a constant gets its meaning.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    /// Nowhere: only axioms and evaluation say anything about it.
    Primitive,
    /// It abbreviates this term.
    Defined(Term),
    /// It is defined by structural recursion.
    Recursive(Function),
    /// It is an inductive predicate.
    Inductive(Predicate),
    /// It is the constructor of this datatype at this position.
    Constructor(Datatype, usize),
    /// It takes a value of this datatype, and then one branch for each constructor.
    Case(Datatype),
    /// It leads into this subtype.
    Abstraction(TypeCon),
    /// It leads out of this subtype.
    Representation(TypeCon),
}

#[derive(PartialEq, Eq, Hash)]
struct Data {
    name: Name,
    ty: Type,
    params: Vec<TypeVar>,
    origin: Origin,
}

impl Const {
    pub(crate) fn new(name: Name, ty: Type, origin: Origin) -> Const {
        static CONSTANTS: Table<Data> = Table::new();
        Const(CONSTANTS.intern(Data { name, ty, params: ty.vars(), origin }))
    }

    /// A constant with no definition.
    pub fn primitive(name: Name, ty: Type) -> Const {
        Const::new(name, ty, Origin::Primitive)
    }

    /// The name that it was declared with.
    pub fn name(self) -> Name {
        self.0.name
    }

    /// Its most general type.
    pub fn ty(self) -> Type {
        self.0.ty
    }

    /// The variables of its type, from left to right.
    pub fn params(self) -> &'static [TypeVar] {
        &self.0.get().params
    }

    /// Where it gets its meaning.
    pub fn origin(self) -> Origin {
        self.0.origin
    }

    /// The constant at its most general type.
    pub fn generic(self) -> Term {
        Term::instance(self, self.ty())
    }

    /// The constant with `types` for its [`params`](Const::params).
    pub fn instantiate(self, types: &[Type]) -> Result<Term> {
        if types.len() != self.params().len() {
            return Err(Error::WrongArity { name: self.name(), expected: self.params().len() });
        }
        let position = |var| self.params().iter().position(|&param| param == var);
        Ok(Term::instance(self, self.ty().substitute(&|var| Some(types[position(var)?]))?))
    }

    /// The constant at `ty`, which must be an instance of its type.
    pub fn at(self, ty: Type) -> Result<Term> {
        let mut types = Vec::new();
        if !self.ty().matches(ty, &mut types) {
            return Err(Error::IllTyped { term: self.generic(), expected: ty });
        }
        match types.iter().find(|(var, ty)| var.small && !ty.is_small()) {
            Some(&(var, ty)) => Err(Error::NotSmall { var, ty }),
            None => Ok(Term::instance(self, ty)),
        }
    }

    /// The constant applied to `args`, at the type that they dictate.
    pub fn apply(self, args: &[Term]) -> Result<Term> {
        let (mut types, mut rest) = (Vec::new(), self.ty());
        for &arg in args {
            let Some((expected, result)) = rest.as_fun() else { break };
            if !expected.matches(arg.ty(), &mut types) {
                return Err(Error::IllTyped { term: arg, expected });
            }
            rest = result;
        }
        Term::instance(self, self.ty().substitute(&|var| lookup(&types, var))?).apply(args)
    }
}

impl fmt::Debug for Const {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.name())
    }
}
