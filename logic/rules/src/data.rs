//! Options and sets, as far as the rules mention them. Trusted as parts of their statements.

use std::sync::LazyLock;

use irisrs_kernel::{Datatype, Type, builtin};

use crate::notation::*;

pub(crate) static OPTION: LazyLock<Datatype> =
    LazyLock::new(|| datatype("option", &[a()], &[("Some", &[("a", a())]), ("None", &[])]));

pub(crate) static SET: LazyLock<Datatype> =
    LazyLock::new(|| datatype("set", &[a()], &[("set_of", &[("member", arrow(&[a()], prop()))])]));

fn a() -> Type {
    any("A")
}

fn x() -> T {
    var("x", a())
}

pub(crate) fn option(ty: Type) -> Type {
    instance(*OPTION, &[ty])
}

pub(crate) fn some(value: T) -> T {
    call(OPTION.constructors()[0], &[value])
}

pub(crate) fn none(ty: Type) -> T {
    call(OPTION.constructors()[1], &[]).at(option(ty))
}

fn set(ty: Type) -> Type {
    instance(*SET, &[ty])
}

/// Sets of invariant names, or of ghost names.
pub(crate) fn names() -> Type {
    set(nat())
}

/// `{[ x | member ]}`.
fn those(member: T) -> T {
    call(SET.constructors()[0], &[fun(&[x()], member)])
}

constants! {
    elem "set_elem" (x: a(), s: set(a())) = {
        let member = var("member", arrow(&[a()], prop()));
        case(s, &[fun(&[member], member.of(&[x]))])
    };
    empty "set_empty" () = those(call(builtin().falsity, &[]));
    top "set_top" () = those(call(builtin().truth, &[]));
    singleton "set_singleton" (y: a()) = those(x().is(y));
    union "set_union" (s: set(a()), t: set(a())) = those(elem(x(), s) | elem(x(), t));
    subset "set_subseteq" (s: set(a()), t: set(a())) = forall(&[x()], elem(x(), s) >> elem(x(), t));
    disjoint "set_disjoint" (s: set(a()), t: set(a())) = forall(&[x()], elem(x(), s) >> !elem(x(), t));
    /// A set of numbers is infinite if it has no bound.
    infinite "set_unbounded" (s: names()) = {
        let [m, n] = vars(["m", "n"], nat());
        forall(&[m], exists(&[n], at_most(m, n) & elem(n, s)))
    };
}
