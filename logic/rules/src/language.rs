//! Languages, as the paper's section "Language" defines them, and weakest preconditions over
//! them. Trusted as parts of the statements of the rules.
//!
//! A language also says which assertion describes each of its states. That takes the place of
//! the paper's ownership of the physical state.

use std::sync::LazyLock;

use irisrs_kernel::{Const, Datatype, Type};

use crate::connectives::{emp, psvs, pvs, stopped, truth};
use crate::data::{names, none, option, some, top};
use crate::notation::*;

pub(crate) static LANGUAGE: LazyLock<Datatype> = LazyLock::new(|| {
    let fields = [
        ("lang_of_val", arrow(&[val()], expr())),
        ("lang_to_val", arrow(&[expr()], option(val()))),
        ("lang_step", arrow(&[expr(), state(), expr(), state(), option(expr())], prop())),
        ("state_interp", arrow(&[state()], iprop())),
    ];
    datatype("language", &[expr(), val(), state()], &[("Build_language", &fields)])
});

static FIELDS: LazyLock<Vec<Const>> = LazyLock::new(|| projections(*LANGUAGE));

/// `Refine` gives the paper's weakest precondition, and `Safe` that of ordinary Iris.
pub(crate) static MODE: LazyLock<Datatype> =
    LazyLock::new(|| datatype("wp_mode", &[], &[("Refine", &[]), ("Safe", &[])]));

pub(crate) fn expr() -> Type {
    any("Expr")
}

pub(crate) fn val() -> Type {
    any("Val")
}

pub(crate) fn state() -> Type {
    any("State")
}

pub(crate) fn refine() -> T {
    call(MODE.constructors()[0], &[])
}

pub(crate) fn safe() -> T {
    call(MODE.constructors()[1], &[])
}

pub(crate) fn of_val(l: T, v: T) -> T {
    call(FIELDS[0], &[l, v])
}

pub(crate) fn to_val(l: T, e: T) -> T {
    call(FIELDS[1], &[l, e])
}

pub(crate) fn not_value(l: T, e: T) -> T {
    to_val(l, e).is(none(val()))
}

/// `e, σ → e', σ', forked`.
pub(crate) fn step(l: T, [e, s]: [T; 2], [e2, s2, forked]: [T; 3]) -> T {
    call(FIELDS[2], &[l, e, s, e2, s2, forked])
}

pub(crate) fn state_interp(l: T, s: T) -> T {
    call(FIELDS[3], &[l, s])
}

/// Variables for where a step starts.
pub(crate) fn before() -> [T; 2] {
    [var("e", expr()), var("σ", state())]
}

/// Variables for what a step gives.
pub(crate) fn after() -> [T; 3] {
    [var("e'", expr()), var("σ'", state()), var("forked", option(expr()))]
}

constants! {
    wp "wp" (l: LANGUAGE.ty(), m: MODE.ty(), mask: names(), e: expr(), post: arrow(&[val()], iprop())) -> iprop();

    /// The shift that pays for a step of the program.
    shift "wp_shift" (m: MODE.ty(), from: names(), to: names(), p: iprop()) =
        case(m, &[psvs(from, to, p), pvs(from, to, p)]);
    /// What a forked thread must end in.
    fork_post "fork_post" (m: MODE.ty()) = case(m, &[stopped(), truth()]);
    wp_forked "wp_forked" (l: LANGUAGE.ty(), m: MODE.ty(), forked: option(expr())) = {
        let (e, v) = (var("e", expr()), var("_", val()));
        case(forked, &[fun(&[e], wp(l, m, top().at(names()), e, fun(&[v], fork_post(m)))), emp()])
    };

    is_language "is_language" (l: LANGUAGE.ty()) = {
        let ([e, s], [e2, s2, forked], v) = (before(), after(), var("v", val()));
        forall(&[v], to_val(l, of_val(l, v)).is(some(v)))
            & (forall(&[e, v], to_val(l, e).is(some(v)) >> of_val(l, v).is(e))
                & forall(&[e, s, e2, s2, forked], step(l, before(), after()) >> not_value(l, e)))
    };
    reducible "reducible" (l: LANGUAGE.ty(), e: expr(), s: state()) =
        exists(&after(), step(l, [e, s], after()));
    atomic "atomic" (l: LANGUAGE.ty(), e: expr()) = {
        let ([_, s], [e2, s2, forked], v) = (before(), after(), var("v", val()));
        forall(&[s, e2, s2, forked], step(l, [e, s], after()) >> exists(&[v], to_val(l, e2).is(some(v))))
    };
    is_context "is_context" (l: LANGUAGE.ty(), fill: arrow(&[expr()], expr())) = {
        let ([e, s], [e2, s2, forked], e3) = (before(), after(), var("e''", expr()));
        let (k, all) = (|hole| fill.of(&[hole]), [e, s, e2, s2, forked]);
        let inner_step = exists(&[e3], e2.is(k(e3)) & step(l, before(), [e3, s2, forked]));
        forall(&[e], not_value(l, e) >> not_value(l, k(e)))
            & (forall(&all, step(l, before(), after()) >> step(l, [k(e), s], [k(e2), s2, forked]))
                & forall(&all, given(&[not_value(l, e), step(l, [k(e), s], after())], inner_step)))
    };
}
