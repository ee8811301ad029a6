//! The axioms of the pure logic: it is classical, extensional and has choice, and `Z` is the
//! ordered ring whose non-negative part is `nat`. Trusted.

use std::sync::LazyLock;

use crate::builtin::chain;
use crate::{Const, Name, Term, Theorem, Type, TypeVar, Var, budget, builtin};

/// The axioms of the pure logic, with their names.
pub fn axioms() -> &'static [(Name, Theorem)] {
    static AXIOMS: LazyLock<Vec<(Name, Theorem)>> = LazyLock::new(|| budget::unmetered(table));
    &AXIOMS
}

const WELL_TYPED: &str = "the axioms are well typed";

fn call(constant: Const, args: &[Term]) -> Term {
    constant.apply(args).expect(WELL_TYPED)
}

fn given(premises: &[Term], conclusion: Term) -> Term {
    chain(premises, conclusion).expect(WELL_TYPED)
}

fn table() -> Vec<(Name, Theorem)> {
    let k = builtin();
    let any = Type::var(TypeVar::named("A"));
    let var = |name, ty| Term::var(Var::named(name, ty));
    let [p, q] = ["p", "q"].map(|name| var(name, k.prop));
    let [a, b, c] = ["a", "b", "c"].map(|name| var(name, k.int));
    let (n, x, phi) = (var("n", k.nat), var("x", any), var("φ", Type::fun(any, k.prop)));
    let (zero, one) = (Term::int(0), Term::int(1));

    let holds = |x| phi.app(x).expect(WELL_TYPED);
    let [eq, or, add, mul, div, le] = [k.eq, k.or, k.int_add, k.int_mul, k.int_div, k.int_le]
        .map(|constant| move |x, y| call(constant, &[x, y]));
    let [not, choose, succ, opp, of_nat, to_nat] =
        [k.not, k.choose, k.succ, k.int_opp, k.of_nat, k.to_nat]
            .map(|constant| move |x| call(constant, &[x]));

    let statements = [
        ("classic", vec![p], or(p, not(p))),
        ("prop_ext", vec![p, q], given(&[given(&[p], q), given(&[q], p)], eq(p, q))),
        ("choose_spec", vec![phi, x], given(&[holds(x)], holds(choose(phi)))),
        ("Z.add_assoc", vec![a, b, c], eq(add(a, add(b, c)), add(add(a, b), c))),
        ("Z.add_comm", vec![a, b], eq(add(a, b), add(b, a))),
        ("Z.add_0_l", vec![a], eq(add(zero, a), a)),
        ("Z.add_opp_diag_r", vec![a], eq(add(a, opp(a)), zero)),
        ("Z.mul_assoc", vec![a, b, c], eq(mul(a, mul(b, c)), mul(mul(a, b), c))),
        ("Z.mul_comm", vec![a, b], eq(mul(a, b), mul(b, a))),
        ("Z.mul_1_l", vec![a], eq(mul(one, a), a)),
        ("Z.mul_add_distr_l", vec![a, b, c], eq(mul(a, add(b, c)), add(mul(a, b), mul(a, c)))),
        ("Z.le_total", vec![a, b], or(le(a, b), le(b, a))),
        ("Z.le_antisymm", vec![a, b], given(&[le(a, b), le(b, a)], eq(a, b))),
        ("Z.le_trans", vec![a, b, c], given(&[le(a, b), le(b, c)], le(a, c))),
        ("Z.add_le_mono_r", vec![a, b, c], given(&[le(a, b)], le(add(a, c), add(b, c)))),
        ("Z.mul_nonneg", vec![a, b], given(&[le(zero, a), le(zero, b)], le(zero, mul(a, b)))),
        ("Z.of_nat_succ", vec![n], eq(of_nat(succ(n)), add(of_nat(n), one))),
        ("Z.to_of_nat", vec![n], eq(to_nat(of_nat(n)), n)),
        ("Z.of_to_nat", vec![a], given(&[le(zero, a)], eq(of_nat(to_nat(a)), a))),
        ("Z.to_nat_nonpos", vec![a], given(&[le(a, zero)], eq(to_nat(a), Term::nat(0_u8)))),
        ("Z.div_lower", vec![a, b], given(&[le(one, b)], le(mul(b, div(a, b)), a))),
        (
            "Z.div_upper",
            vec![a, b],
            given(&[le(one, b)], le(add(a, one), add(mul(b, div(a, b)), b))),
        ),
        ("Z.div_opp_opp", vec![a, b], eq(div(opp(a), opp(b)), div(a, b))),
        ("Z.div_0_r", vec![a], eq(div(a, zero), zero)),
    ];
    let grant = |(name, vars, body): (&str, Vec<Term>, Term)| {
        let vars: Vec<Var> = vars.into_iter().filter_map(Term::as_var).collect();
        (Name::new(name), Term::forall(&vars, body).and_then(Theorem::granted).expect(WELL_TYPED))
    };
    statements.into_iter().map(grant).collect()
}
