//! Evaluation and the axioms describe the same integers.

use irisrs_kernel::*;
use proptest::prelude::*;

use crate::support::*;

/// Asserts that each axiom about `Z` evaluates to `True` when its variables have these values.
fn axioms_hold_of(values: &[BigInt]) {
    for (name, axiom) in axioms().iter().filter(|(name, _)| name.as_str().starts_with("Z.")) {
        let (mut statement, mut values) = (axiom.conclusion(), values.iter());
        while let Some(predicate) = statement.as_forall() {
            let n = values.next().unwrap().clone();
            let natural = predicate.ty() == Type::fun(nat(), prop());
            let arg = if natural { Term::nat(n.into_parts().1) } else { Term::int(n) };
            statement = app(predicate, &[arg]);
        }
        assert_eq!(value(statement), truth(), "{name}: {statement:?}");
    }
}

fn integers() -> impl Strategy<Value = BigInt> {
    let bytes = prop::collection::vec(prop::num::u8::ANY, 0..24);
    bytes.prop_map(|bytes| BigInt::from_signed_bytes_le(&bytes))
}

#[test]
fn the_axioms_hold_around_zero() {
    for a in -3..=3 {
        for b in -3..=3 {
            for c in -1..=1 {
                axioms_hold_of(&[a, b, c].map(BigInt::from));
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_axioms_hold_of_large_integers(values in [integers(), integers(), integers()]) {
        axioms_hold_of(&values);
    }
}

#[test]
fn literals_mean_what_they_say() {
    let k = builtin();
    let on = |op, a: i32, b: i32| value(call(op, &[Term::int(a), Term::int(b)]));
    assert_eq!(on(k.int_add, 2, -5), Term::int(-3));
    assert_eq!(on(k.int_mul, 2, -5), Term::int(-10));
    assert_eq!([on(k.int_div, -7, 2), on(k.int_div, 7, -2)], [Term::int(-4); 2]);
    assert_eq!([on(k.int_le, 1, 1), on(k.int_le, 1, 0)], [truth(), falsity()]);
    assert_eq!(value(call(k.of_nat, &[num(0)])), Term::int(0));
}

#[test]
fn an_operation_on_a_variable_stays() {
    let (k, a) = (builtin(), var("a", builtin().int));
    for op in [k.int_add, k.int_mul, k.int_div, k.int_le] {
        for term in [call(op, &[Term::int(1), a]), call(op, &[Term::int(1)])] {
            assert_eq!(value(term), term);
        }
    }
}

#[test]
fn another_constant_of_the_same_type_is_no_operation() {
    let k = builtin();
    for op in [k.succ, k.of_nat, k.to_nat, k.int_opp, k.int_add, k.int_le] {
        let literal = |ty| if ty == nat() { num(6) } else { Term::int(6) };
        let args: Vec<Term> = op.ty().uncurry().0.into_iter().map(literal).collect();
        let term = call(Const::primitive(name("unknown"), op.ty()), &args);
        assert_eq!(value(term), term);
    }
}
