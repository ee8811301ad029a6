//! CMRAs with a step relation, as the paper's section "CMRA" defines them. Trusted as parts of
//! the statements of the rules.
//!
//! Two laws are left out because the model does not need them: that chains have limits, and
//! cmra-core-distrib, which follows from the other laws of the core. One is added: that the step
//! relation respects the step-indexed equivalence.

use std::sync::LazyLock;

use irisrs_kernel::{Const, Datatype, Type};

use crate::data::{option, some};
use crate::notation::*;

pub(crate) static CMRA: LazyLock<Datatype> = LazyLock::new(|| {
    let relation = arrow(&[nat(), carrier(), carrier()], prop());
    let fields = [
        ("cmra_dist", relation),
        ("cmra_validN", arrow(&[nat(), carrier()], prop())),
        ("cmra_pcore", arrow(&[carrier()], option(carrier()))),
        ("cmra_op", arrow(&[carrier(), carrier()], carrier())),
        ("cmra_stepN", relation),
    ];
    datatype("cmra", &[carrier()], &[("Build_cmra", &fields)])
});

static FIELDS: LazyLock<Vec<Const>> = LazyLock::new(|| projections(*CMRA));

fn carrier() -> Type {
    any("A")
}

/// The algebras on a carrier, lawful or not.
pub(crate) fn cmra(carrier: Type) -> Type {
    instance(*CMRA, &[carrier])
}

/// `a ≡ₙ b`.
pub(crate) fn dist(m: T, n: T, a: T, b: T) -> T {
    call(FIELDS[0], &[m, n, a, b])
}

/// `a ∈ Vₙ`.
pub(crate) fn valid_at(m: T, n: T, a: T) -> T {
    call(FIELDS[1], &[m, n, a])
}

/// `|a|`, which is an option.
pub(crate) fn core(m: T, a: T) -> T {
    call(FIELDS[2], &[m, a])
}

/// `a · b`.
pub(crate) fn op(m: T, a: T, b: T) -> T {
    call(FIELDS[3], &[m, a, b])
}

/// `a ⤳ₙ b`.
pub(crate) fn steps(m: T, n: T, a: T, b: T) -> T {
    call(FIELDS[4], &[m, n, a, b])
}

/// Defines the law `name` of the algebra `m`: that `statement` holds for all its other variables.
fn law(m: T, name: &str, statement: T) -> T {
    let others = statement.0.free_vars().into_iter().map(|var| T(irisrs_kernel::Term::var(var)));
    let others: Vec<T> = others.filter(|var| var.0 != m.0).collect();
    call(defined(name, &[m], forall(&others, statement)), &[m])
}

#[rustfmt::skip]
fn laws(m: T) -> T {
    let [n, k] = vars(["n", "k"], nat());
    let [a, b, c, d, e] = vars(["a", "b", "c", "d", "e"], carrier());
    let (near, valid) = (|x, y| dist(m, n, x, y), |x| valid_at(m, n, x));
    let (dot, has_core) = (|x, y| op(m, x, y), |x, y| core(m, x).is(some(y)));
    let laws = [
        ("CofeRefl", near(a, a)),
        ("CofeSym", near(a, b) >> near(b, a)),
        ("CofeTrans", given(&[near(a, b), near(b, c)], near(a, c))),
        ("CofeMono", given(&[at_most(k, n), near(a, b)], dist(m, k, a, b))),
        ("CofeLimit", forall(&[n], near(a, b)) >> a.is(b)),
        ("CmraOpNe", near(a, b) >> near(dot(c, a), dot(c, b))),
        ("CmraCoreNe", given(&[near(a, b), has_core(a, c)], exists(&[d], has_core(b, d) & near(c, d)))),
        ("CmraValidNe", given(&[near(a, b), valid(a)], valid(b))),
        ("CmraValidMono", given(&[at_most(k, n), valid(a)], valid_at(m, k, a))),
        ("CmraStepNe", given(&[near(a, c), near(b, d), steps(m, n, a, b)], steps(m, n, c, d))),
        ("CmraStepMono", given(&[at_most(k, n), steps(m, n, a, b)], steps(m, k, a, b))),
        ("CmraAssoc", dot(dot(a, b), c).is(dot(a, dot(b, c)))),
        ("CmraComm", dot(a, b).is(dot(b, a))),
        ("CmraCoreId", has_core(a, b) >> dot(b, a).is(a)),
        ("CmraCoreIdem", has_core(a, b) >> has_core(b, b)),
        ("CmraCoreMono", has_core(a, c) >> exists(&[d], has_core(dot(a, b), dot(c, d)))),
        ("CmraValidOp", valid(dot(a, b)) >> valid(a)),
        ("CmraExtend", given(&[valid(a), near(a, dot(b, c))],
            exists(&[d, e], a.is(dot(d, e)) & (near(d, b) & near(e, c))))),
    ];
    let laws = laws.into_iter().rev().map(|(name, statement)| law(m, name, statement));
    laws.reduce(|rest, first| first & rest).expect("there are laws")
}

fn n() -> T {
    var("n", nat())
}

fn element(name: &str) -> T {
    var(name, carrier())
}

constants! {
    lawful "is_cmra" (m: cmra(carrier())) = laws(m);
    /// `a ∈ V`.
    always_valid "cmra_valid" (m: cmra(carrier()), a: carrier()) = forall(&[n()], valid_at(m, n(), a));
    discrete "cmra_discrete_elem" (m: cmra(carrier()), a: carrier()) = {
        let b = element("b");
        forall(&[b], dist(m, zero(), a, b) >> a.is(b))
    };
    is_unit "cmra_is_unit" (m: cmra(carrier()), e: carrier()) = {
        let a = element("a");
        always_valid(m, e) & (forall(&[a], op(m, e, a).is(a)) & (discrete(m, e) & core(m, e).is(some(e))))
    };
    /// `a · frame`, where the frame may be absent.
    framed "cmra_op_opt" (m: cmra(carrier()), a: carrier(), frame: option(carrier())) = {
        let f = element("f");
        case(frame, &[fun(&[f], op(m, a, f)), a])
    };
    /// The frame-preserving update from `a` to some element of `goal`.
    updates "cmra_updateP" (m: cmra(carrier()), a: carrier(), goal: arrow(&[carrier()], prop())) = {
        let (b, frame) = (element("b"), var("frame", option(carrier())));
        let valid = |x| valid_at(m, n(), framed(m, x, frame));
        forall(&[n(), frame], valid(a) >> exists(&[b], goal.of(&[b]) & valid(b)))
    };
    /// The frame-preserving step update from `a, b` to some pair in `goal`. The linear algebra
    /// has a unit, so there always is a frame.
    step_updates "cmra_step_updateP" (
        m: cmra(carrier()), a: carrier(), b: carrier(), goal: arrow(&[carrier(), carrier()], prop())
    ) = {
        let [a2, b2, frame] = ["a'", "b'", "frame"].map(element);
        let valid = |x, y| valid_at(m, n(), op(m, op(m, x, y), frame));
        let reached = goal.of(&[a2, b2]) & (valid(a2, b2) & steps(m, n(), b, b2));
        forall(&[n(), frame], valid(a, b) >> exists(&[a2, b2], reached))
    };
}
