//! Simple types. Trusted.
//!
//! A type is *small* if it cannot mention `iProp`: not directly, not inside a datatype or a
//! subtype, and not through a type variable. Ghost state is confined to small types, because the
//! model of `iProp` is built from all of them. Substitution keeps small variables small.

use std::fmt;

use hashbrown::HashSet;

use crate::budget::deep;
use crate::intern::{Handle, Table};
use crate::{Datatype, Error, Name, Result, Term};

/// The most nodes that a type may have, counted as a tree.
const MAX_SIZE: u32 = 50_000;

/// A type. Every type is inhabited.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type(Handle<Node>);

/// The outermost form of a [`Type`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum TypeView {
    /// A type variable.
    Var(TypeVar),
    /// The functions from the first type to the second.
    Fun(Type, Type),
    /// A type constructor with all its arguments.
    App(TypeCon, &'static [Type]),
}

/// A type variable. Two variables are the same if all their fields are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeVar {
    /// What it is called.
    pub name: Name,
    /// Tells apart variables of one name.
    pub index: u32,
    /// Marks a unification variable. The logic treats it like any other.
    pub meta: bool,
    /// Whether it stands for small types only.
    pub small: bool,
}

/// A type constructor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypeCon(pub(crate) Handle<TypeConData>);

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct TypeConData {
    pub(crate) name: Name,
    pub(crate) params: Vec<TypeVar>,
    pub(crate) mentions_iprop: bool,
    pub(crate) origin: TypeOrigin,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum TypeOrigin {
    Primitive,
    Datatype(Datatype),
    /// The elements that satisfy this predicate.
    Subtype(Term),
}

struct Node {
    view: TypeView,
    size: u32,
    flags: u8,
}

const HAS_VAR: u8 = 1;
const HAS_META: u8 = 2;
const HAS_LARGE_VAR: u8 = 4;
const HAS_IPROP: u8 = 8;

impl TypeVar {
    /// An ordinary variable, which may stand for any type.
    pub fn named(name: &str) -> TypeVar {
        TypeVar { name: Name::new(name), index: 0, meta: false, small: false }
    }
}

impl TypeCon {
    pub(crate) fn new(data: TypeConData) -> TypeCon {
        static CONSTRUCTORS: Table<TypeConData> = Table::new();
        TypeCon(CONSTRUCTORS.intern(data))
    }

    /// The name that it was declared with.
    pub fn name(self) -> Name {
        self.0.name
    }

    /// One variable for each argument.
    pub fn params(self) -> &'static [TypeVar] {
        &self.0.get().params
    }

    /// The datatype that it constructs, if it is one.
    pub fn datatype(self) -> Option<Datatype> {
        match self.0.origin {
            TypeOrigin::Datatype(datatype) => Some(datatype),
            TypeOrigin::Primitive | TypeOrigin::Subtype(_) => None,
        }
    }

    /// The constructor applied to its own parameters.
    pub fn generic(self) -> Type {
        let args: Vec<Type> = self.params().iter().map(|&param| Type::var(param)).collect();
        Type::applied(self, &args)
    }
}

impl Type {
    fn new(view: TypeView, own_flags: u8, parts: &[Type]) -> Type {
        static TYPES: Table<Node> = Table::new();
        let make = || Node {
            view,
            size: parts.iter().fold(1, |size: u32, part| size.saturating_add(part.0.size)),
            flags: parts.iter().fold(own_flags, |flags, part| flags | part.0.flags),
        };
        Type(TYPES.intern_with(view, |node| node.view == view, make))
    }

    /// A type variable as a type.
    pub fn var(var: TypeVar) -> Type {
        let meta = if var.meta { HAS_META } else { 0 };
        let large = if var.small { 0 } else { HAS_LARGE_VAR };
        Type::new(TypeView::Var(var), HAS_VAR | meta | large, &[])
    }

    /// `from → to`.
    pub fn fun(from: Type, to: Type) -> Type {
        Type::new(TypeView::Fun(from, to), 0, &[from, to])
    }

    /// `a₁ → … → aₙ → result`.
    pub fn curried(args: &[Type], result: Type) -> Type {
        args.iter().rev().fold(result, |result, &arg| Type::fun(arg, result))
    }

    /// A type constructor applied to its arguments.
    pub fn apply(con: TypeCon, args: &[Type]) -> Result<Type> {
        if args.len() != con.params().len() {
            return Err(Error::WrongArity { name: con.name(), expected: con.params().len() });
        }
        Type::applied(con, args).bounded()
    }

    fn applied(con: TypeCon, args: &[Type]) -> Type {
        static LISTS: Table<Vec<Type>> = Table::new();
        let args = LISTS.intern_with(args, |list| list == args, || args.to_vec()).get();
        let flags = if con.0.mentions_iprop { HAS_IPROP } else { 0 };
        Type::new(TypeView::App(con, args), flags, args)
    }

    /// Refuses a type that is too large to walk as a tree.
    pub fn bounded(self) -> Result<Type> {
        if self.0.size > MAX_SIZE { Err(Error::TypeTooLarge) } else { Ok(self) }
    }

    /// The outermost form.
    pub fn view(self) -> TypeView {
        self.0.view
    }

    /// The two sides of a function type.
    pub fn as_fun(self) -> Option<(Type, Type)> {
        if let TypeView::Fun(from, to) = self.view() { Some((from, to)) } else { None }
    }

    /// The argument types and the result type of a curried function.
    pub fn uncurry(mut self) -> (Vec<Type>, Type) {
        let mut args = Vec::new();
        while let Some((from, to)) = self.as_fun() {
            args.push(from);
            self = to;
        }
        (args, self)
    }

    /// The datatype that this type is an instance of.
    pub fn datatype(self) -> Option<Datatype> {
        if let TypeView::App(con, _) = self.view() { con.datatype() } else { None }
    }

    /// Whether no instance of this type mentions `iProp`.
    pub fn is_small(self) -> bool {
        self.0.flags & (HAS_LARGE_VAR | HAS_IPROP) == 0
    }

    /// Whether every instance of this type mentions `iProp`.
    pub fn mentions_iprop(self) -> bool {
        self.0.flags & HAS_IPROP != 0
    }

    /// Whether it has a type variable.
    pub fn has_var(self) -> bool {
        self.0.flags & HAS_VAR != 0
    }

    /// Whether it has a unification variable.
    pub fn has_meta(self) -> bool {
        self.0.flags & HAS_META != 0
    }

    /// Its variables, from left to right, each once.
    pub fn vars(self) -> Vec<TypeVar> {
        vars_of(vec![self])
    }

    /// Replaces the variables that `replacement` has a type for, all at once.
    pub fn substitute(self, replacement: &impl Fn(TypeVar) -> Option<Type>) -> Result<Type> {
        if !self.has_var() {
            return Ok(self);
        }
        deep(|| match self.bounded()?.view() {
            TypeView::Var(var) => match replacement(var) {
                Some(ty) if var.small && !ty.is_small() => Err(Error::NotSmall { var, ty }),
                Some(ty) => Ok(ty),
                None => Ok(self),
            },
            TypeView::Fun(from, to) => {
                Type::fun(from.substitute(replacement)?, to.substitute(replacement)?).bounded()
            }
            TypeView::App(con, args) => {
                let args = args.iter().map(|arg| arg.substitute(replacement));
                Type::apply(con, &args.collect::<Result<Vec<_>>>()?)
            }
        })
    }

    /// Extends `found` so that substituting it into this type gives `instance`, if that can be.
    pub fn matches(self, instance: Type, found: &mut Vec<(TypeVar, Type)>) -> bool {
        if !self.has_var() {
            return self == instance;
        }
        let mut pending = vec![(self, instance)];
        while let Some((pattern, instance)) = pending.pop() {
            match (pattern.view(), instance.view()) {
                _ if pattern.bounded().is_err() => return false,
                (TypeView::Var(var), _) => match lookup(found, var) {
                    Some(earlier) if earlier != instance => return false,
                    Some(_) => {}
                    None => found.push((var, instance)),
                },
                (TypeView::Fun(a, b), TypeView::Fun(c, d)) => pending.extend([(b, d), (a, c)]),
                (TypeView::App(c, xs), TypeView::App(d, ys)) if c == d => {
                    pending.extend(xs.iter().copied().zip(ys.iter().copied()));
                }
                _ => return false,
            }
        }
        true
    }
}

/// What a list of pairs gives for `var`.
pub(crate) fn lookup(types: &[(TypeVar, Type)], var: TypeVar) -> Option<Type> {
    types.iter().find(|(known, _)| *known == var).map(|&(_, ty)| ty)
}

/// The variables of several types, in order, each once.
pub(crate) fn vars_of(mut pending: Vec<Type>) -> Vec<TypeVar> {
    pending.retain(|ty| ty.has_var());
    let (mut vars, mut seen) = (Vec::new(), HashSet::with_capacity(pending.len().min(2) * 14));
    pending.reverse();
    while let Some(ty) = pending.pop() {
        if ty.has_var() && seen.insert(ty) {
            match ty.view() {
                TypeView::Var(var) => vars.push(var),
                TypeView::Fun(from, to) => pending.extend([to, from]),
                TypeView::App(_, args) => pending.extend(args.iter().rev()),
            }
        }
    }
    vars
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.view() {
            _ if self.0.size > 200 => f.write_str("…"),
            TypeView::Var(var) if var.meta => write!(f, "?{}{}", var.name, var.index),
            TypeView::Var(var) => write!(f, "{}", var.name),
            TypeView::Fun(from, to) => write!(f, "({from:?} → {to:?})"),
            TypeView::App(con, []) => f.write_str(con.name().base()),
            TypeView::App(con, args) => write!(f, "{}{args:?}", con.name().base()),
        }
    }
}

impl fmt::Debug for TypeCon {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.name())
    }
}
