//! Short ways to write well-formed input. Each panics on a refusal.

use irisrs_kernel::*;
use proptest::test_runner::{Config, RngSeed};

/// Asserts that a result is an error of the given variant.
macro_rules! refused {
    ($result:expr, $variant:ident) => {
        match $result {
            Err(irisrs_kernel::Error::$variant { .. }) => {}
            other => panic!("expected {}, found {other:?}", stringify!($variant)),
        }
    };
}

/// The same cases in every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn name(text: &str) -> Name {
    Name::new(text)
}

pub fn prop() -> Type {
    builtin().prop
}

pub fn nat() -> Type {
    builtin().nat
}

pub fn any(name: &str) -> Type {
    Type::var(TypeVar::named(name))
}

pub fn small(name: &str) -> TypeVar {
    TypeVar { small: true, ..TypeVar::named(name) }
}

pub fn applied(datatype: Datatype, args: &[Type]) -> Type {
    Type::apply(datatype.con(), args).unwrap()
}

pub fn var(name: &str, ty: Type) -> Term {
    Term::var(Var::named(name, ty))
}

pub fn vars<const N: usize>(names: [&str; N], ty: Type) -> [Term; N] {
    names.map(|name| var(name, ty))
}

pub fn as_var(term: Term) -> Var {
    term.as_var().unwrap()
}

pub fn as_vars(terms: &[Term]) -> Vec<Var> {
    terms.iter().copied().map(as_var).collect()
}

pub fn num(n: u32) -> Term {
    Term::nat(n)
}

pub fn truth() -> Term {
    builtin().truth.generic()
}

pub fn falsity() -> Term {
    builtin().falsity.generic()
}

pub fn app(function: Term, args: &[Term]) -> Term {
    function.apply(args).unwrap()
}

pub fn call(constant: Const, args: &[Term]) -> Term {
    constant.apply(args).unwrap()
}

pub fn lam(vars: &[Term], body: Term) -> Term {
    Term::lambda(&as_vars(vars), body).unwrap()
}

pub fn all(vars: &[Term], body: Term) -> Term {
    Term::forall(&as_vars(vars), body).unwrap()
}

pub fn ex(var: Term, body: Term) -> Term {
    call(builtin().ex, &[lam(&[var], body)])
}

pub fn eq(left: Term, right: Term) -> Term {
    Term::equals(left, right).unwrap()
}

pub fn given(premises: &[Term], conclusion: Term) -> Term {
    premises.iter().rev().fold(conclusion, |rest, &first| Term::implies(first, rest).unwrap())
}

pub fn succ(n: Term) -> Term {
    call(builtin().succ, &[n])
}

/// `match value with …`, given a branch for each constructor.
pub fn case(value: Term, branches: &[Term]) -> Term {
    call(value.ty().datatype().unwrap().case(), &[&[value], branches].concat())
}

/// The body of a λ, in which its variable is loose.
pub fn body(function: Term) -> Term {
    let View::Lam(_, _, body) = function.view() else { panic!("{function:?} is no λ") };
    body
}

/// The loose index 0.
pub fn loose(ty: Type) -> Term {
    body(lam(&[var("x", ty)], var("x", ty)))
}

/// `∀ x y : A, x = y`, a proposition whose truth depends on `A`.
pub fn has_one_element() -> Term {
    let [x, y] = vars(["x", "y"], any("A"));
    all(&[x, y], eq(x, y))
}

pub fn assume(p: Term) -> Theorem {
    Theorem::assume(p).unwrap()
}

pub fn axiom(label: &str, statement: Term) -> Theorem {
    Theorem::axiom(name(label), statement).unwrap()
}

pub fn right_side(equation: &Theorem) -> Term {
    equation.conclusion().as_eq().unwrap().1
}

/// The normal form, with every constant unfolded.
pub fn value(term: Term) -> Term {
    right_side(&compute(term, &|_, _| true).unwrap())
}

/// A datatype whose placeholder is `any(label)`.
pub fn spec(label: &str, constructors: &[(&str, &[Type])]) -> DatatypeSpec {
    let constructor = |&(label, fields): &(&str, &[Type])| ConstructorSpec {
        name: name(label),
        fields: fields.iter().map(|&ty| (name("field"), ty)).collect(),
    };
    let constructors = constructors.iter().map(constructor).collect();
    DatatypeSpec { name: name(label), placeholder: TypeVar::named(label), constructors }
}

pub fn datatype(
    label: &str,
    params: &[&str],
    constructors: &[(&str, &[Type])],
) -> Result<Datatype> {
    let params: Vec<TypeVar> = params.iter().map(|param| TypeVar::named(param)).collect();
    Ok(Datatype::define(&params, vec![spec(label, constructors)])?[0])
}

pub fn list() -> Datatype {
    datatype("list", &["A"], &[("nil", &[]), ("cons", &[any("A"), any("list")])]).unwrap()
}

pub fn list_of(ty: Type, items: &[Term]) -> Term {
    let &[nil, cons] = list().constructors() else { panic!("a list has two constructors") };
    let nil = nil.instantiate(&[ty]).unwrap();
    items.iter().rev().fold(nil, |tail, &head| call(cons, &[head, tail]))
}

/// A recursive function that is named after its placeholder.
pub fn function(placeholder: Term, decreasing: usize, body: Term) -> FunctionSpec {
    let placeholder = as_var(placeholder);
    FunctionSpec { name: placeholder.name, placeholder, body, decreasing }
}

/// `double n := match n with O => 0 | S m => S (S (double m))`.
pub fn double() -> Const {
    let (f, [n, m]) = (var("double", Type::fun(nat(), nat())), vars(["n", "m"], nat()));
    let body = lam(&[n], case(n, &[num(0), lam(&[m], succ(succ(app(f, &[m]))))]));
    define_recursive(vec![function(f, 0, body)]).unwrap()[0]
}

/// An inductive predicate that is named after its placeholder.
pub fn predicate(placeholder: Term, rules: &[Term]) -> PredicateSpec {
    let placeholder = as_var(placeholder);
    let rules = rules.iter().map(|&rule| (name("rule"), rule)).collect();
    PredicateSpec { name: placeholder.name, placeholder, rules }
}

/// The subtype of the elements that satisfy `predicate`, of which an axiom says there is one.
pub fn subtype(params: &[TypeVar], predicate: Term) -> Result<Subtype> {
    define_subtype(name("sub"), params, &axiom("inhabited", call(builtin().ex, &[predicate])))
}

/// The subtype of all elements of `ty`.
pub fn copy_of(ty: Type) -> Subtype {
    subtype(&ty.vars(), lam(&[var("x", ty)], truth())).unwrap()
}
