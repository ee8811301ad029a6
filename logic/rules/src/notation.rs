//! A way to write terms in Rust that can be read beside the paper. Trusted.
//!
//! `p * q`, `p & q` and `p | q` are `∗`, `∧` and `∨`; `p >> q` is `→`. The last three, like
//! [`forall`] and [`exists`], serve both propositions and assertions. Rust binds `>>` more tightly
//! than `&` and `|`, so the table uses parentheses wherever they meet.

use std::ops::{BitAnd, BitOr, Mul, Not, Shr};

use irisrs_kernel::{Const, ConstructorSpec, Datatype, DatatypeSpec, Name, Result, Term};
use irisrs_kernel::{Type, TypeVar, Var, builtin, define};

use crate::connectives as bi;

/// A term under construction.
#[derive(Clone, Copy)]
pub(crate) struct T(pub(crate) Term);

/// Everything here is fixed text, which any test run builds in full.
#[track_caller]
pub(crate) fn checked<V>(result: Result<V>) -> V {
    result.expect("the table of rules is well formed")
}

/// Declares constants, each as a function that applies it to its arguments. `-> type` gives a
/// primitive constant and `= body` a defined one.
macro_rules! constants {
    ($($(#[$doc:meta])* $f:ident $name:literal ($($arg:ident: $ty:expr),*) $kind:tt $rest:expr;)*) => {$(
        $(#[$doc])*
        pub(crate) fn $f($($arg: T),*) -> T {
            static CONSTANT: std::sync::LazyLock<irisrs_kernel::Const> = std::sync::LazyLock::new(|| {
                $(let $arg = var(stringify!($arg), $ty);)*
                constants!(@make $name [$($arg),*] $kind $rest)
            });
            call(*CONSTANT, &[$($arg),*])
        }
    )*};
    (@make $name:literal $args:tt -> $result:expr) => { primitive($name, &$args, $result) };
    (@make $name:literal $args:tt = $body:expr) => { defined($name, &$args, $body) };
}

pub(crate) fn primitive(name: &str, args: &[T], result: Type) -> Const {
    let args: Vec<Type> = args.iter().map(|arg| arg.0.ty()).collect();
    Const::primitive(Name::new(name), Type::curried(&args, result))
}

pub(crate) fn defined(name: &str, args: &[T], body: T) -> Const {
    checked(define(Name::new(name), fun(args, body).0))
}

/// A datatype that is not recursive.
pub(crate) fn datatype(
    name: &str,
    params: &[Type],
    constructors: &[(&str, &[(&str, Type)])],
) -> Datatype {
    let constructor = |&(name, fields): &(&str, &[(&str, Type)])| ConstructorSpec {
        name: Name::new(name),
        fields: fields.iter().map(|&(name, ty)| (Name::new(name), ty)).collect(),
    };
    let constructors = constructors.iter().map(constructor).collect();
    let spec =
        DatatypeSpec { name: Name::new(name), placeholder: TypeVar::named(name), constructors };
    let params: Vec<TypeVar> = params.iter().flat_map(|param| param.vars()).collect();
    checked(Datatype::define(&params, vec![spec]))[0]
}

/// The functions that take a record to each of its fields.
pub(crate) fn projections(record: Datatype) -> Vec<Const> {
    let fields = &record.spec().constructors[0].fields;
    let vars: Vec<T> = fields.iter().map(|&(name, ty)| var(name.as_str(), ty)).collect();
    let r = var("r", record.ty());
    let project = |(&(name, _), &field): (&(Name, Type), &T)| {
        defined(name.as_str(), &[r], case(r, &[fun(&vars, field)]))
    };
    fields.iter().zip(&vars).map(project).collect()
}

pub(crate) fn prop() -> Type {
    builtin().prop
}

pub(crate) fn iprop() -> Type {
    builtin().iprop
}

pub(crate) fn nat() -> Type {
    builtin().nat
}

/// A variable for any type.
pub(crate) fn any(name: &str) -> Type {
    Type::var(TypeVar::named(name))
}

/// A variable for the types that do not mention `iProp`.
pub(crate) fn small(name: &str) -> Type {
    Type::var(TypeVar { small: true, ..TypeVar::named(name) })
}

pub(crate) fn arrow(args: &[Type], result: Type) -> Type {
    Type::curried(args, result)
}

pub(crate) fn instance(datatype: Datatype, args: &[Type]) -> Type {
    checked(Type::apply(datatype.con(), args))
}

pub(crate) fn var(name: &str, ty: Type) -> T {
    T(Term::var(Var::named(name, ty)))
}

pub(crate) fn vars<const N: usize>(names: [&str; N], ty: Type) -> [T; N] {
    names.map(|name| var(name, ty))
}

pub(crate) fn zero() -> T {
    T(Term::nat(0_u8))
}

fn terms(args: &[T]) -> Vec<Term> {
    args.iter().map(|arg| arg.0).collect()
}

#[track_caller]
pub(crate) fn call(constant: Const, args: &[T]) -> T {
    T(checked(constant.apply(&terms(args))))
}

/// `λ vars, body`.
pub(crate) fn fun(vars: &[T], body: T) -> T {
    let variable = |var: &T| var.0.as_var().expect("only a variable can be bound");
    T(checked(Term::lambda(&vars.iter().map(variable).collect::<Vec<Var>>(), body.0)))
}

/// `match value with …`, given a branch for each constructor.
pub(crate) fn case(value: T, branches: &[T]) -> T {
    let datatype = value.0.ty().datatype().expect("only a datatype can be matched");
    call(datatype.case(), &[&[value], branches].concat())
}

pub(crate) fn forall(vars: &[T], body: T) -> T {
    quantify(vars, body, builtin().all, bi::all)
}

pub(crate) fn exists(vars: &[T], body: T) -> T {
    quantify(vars, body, builtin().ex, bi::ex)
}

fn quantify(vars: &[T], body: T, pure: Const, assertion: fn(T) -> T) -> T {
    vars.iter().rev().fold(body, |body, &var| {
        let predicate = fun(&[var], body);
        if body.0.ty() == prop() { call(pure, &[predicate]) } else { assertion(predicate) }
    })
}

/// `premises₁ → … → premisesₙ → conclusion`.
pub(crate) fn given(premises: &[T], conclusion: T) -> T {
    premises.iter().rev().fold(conclusion, |rest, &premise| premise >> rest)
}

/// `m ≤ n`, on natural numbers.
pub(crate) fn at_most(m: T, n: T) -> T {
    let k = builtin();
    call(k.int_le, &[call(k.of_nat, &[m]), call(k.of_nat, &[n])])
}

impl T {
    /// Application.
    #[track_caller]
    pub(crate) fn of(self, args: &[T]) -> T {
        T(checked(self.0.apply(&terms(args))))
    }

    /// `self = other`, which for assertions is `self ⊣⊢ other`.
    #[track_caller]
    pub(crate) fn is(self, other: T) -> T {
        T(checked(Term::equals(self.0, other.0)))
    }

    /// `self ⊢ other`.
    pub(crate) fn entails(self, other: T) -> T {
        bi::entails(self, other)
    }

    /// This constant at another type.
    pub(crate) fn at(self, ty: Type) -> T {
        T(checked(self.0.as_const().expect("only a constant is polymorphic").at(ty)))
    }

    fn connect(self, other: T, pure: Const, assertion: fn(T, T) -> T) -> T {
        if self.0.ty() == prop() { call(pure, &[self, other]) } else { assertion(self, other) }
    }
}

impl Mul for T {
    type Output = T;
    fn mul(self, other: T) -> T {
        bi::sep(self, other)
    }
}

impl BitAnd for T {
    type Output = T;
    fn bitand(self, other: T) -> T {
        self.connect(other, builtin().and, bi::and)
    }
}

impl BitOr for T {
    type Output = T;
    fn bitor(self, other: T) -> T {
        self.connect(other, builtin().or, bi::or)
    }
}

impl Shr for T {
    type Output = T;
    fn shr(self, other: T) -> T {
        self.connect(other, builtin().implies, bi::implies)
    }
}

impl Not for T {
    type Output = T;
    fn not(self) -> T {
        call(builtin().not, &[self])
    }
}
