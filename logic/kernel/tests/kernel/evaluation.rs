//! Evaluation: what it reduces, what it decides, and what it must leave alone.

use irisrs_kernel::*;

use crate::support::*;

#[test]
fn a_recursive_function_unfolds_at_constructors_only() {
    let n = var("n", nat());
    assert_eq!(value(call(double(), &[num(21)])), num(42));
    assert_eq!(value(call(double(), &[succ(n)])), succ(succ(call(double(), &[n]))));
}

#[test]
fn the_caller_chooses_what_unfolds() {
    let term = eq(call(double(), &[num(1)]), num(2));
    assert_eq!(compute(term, &|_, _| false).unwrap().conclusion(), eq(term, term));
    assert_eq!(right_side(&compute(term, &|c, _| c == double()).unwrap()), eq(num(2), num(2)));
}

#[test]
fn a_polymorphic_constant_unfolds_at_each_of_its_types() {
    let x = var("x", any("A"));
    let id = define(name("id"), lam(&[x], x)).unwrap();
    assert_eq!(value(call(id, &[eq(call(id, &[num(1)]), num(1))])), truth());
}

#[test]
fn a_branch_gets_its_fields_and_then_the_further_arguments() {
    let [m, k] = vars(["m", "k"], nat());
    let pair = |a, b| list_of(nat(), &[a, b]);
    let function = case(num(5), &[lam(&[k], pair(k, k)), lam(&[m, k], pair(m, k))]);
    assert_eq!(value(app(function, &[num(7)])), pair(num(4), num(7)));
    let named = define(name("named"), function).unwrap();
    assert_eq!(value(call(named, &[num(7)])), pair(num(4), num(7)));
}

#[test]
fn evaluation_under_a_binder_does_not_capture() {
    let [x, y] = vars(["x", "y"], nat());
    let first = define(name("first"), lam(&[x, y], x)).unwrap();
    for index in 0..3 {
        let free = Term::var(Var { index, ..as_var(y) });
        assert_eq!(value(call(first, &[free])), lam(&[x], free));
    }
    assert_eq!(value(lam(&[y], call(first, &[y]))), lam(&[x, y], x));
}

#[test]
fn constructors_are_distinct_and_injective() {
    let [x, y] = vars(["x", "y"], nat());
    let of = |items: &[Term]| list_of(nat(), items);
    assert_eq!(value(eq(of(&[x]), of(&[]))), falsity());
    assert_eq!(value(eq(of(&[x, num(1)]), of(&[y, num(2)]))), falsity());
    assert_eq!(value(eq(of(&[x, num(1)]), of(&[x, succ(num(0))]))), truth());
    assert_eq!(value(eq(succ(x), num(0))), falsity());
    assert_eq!(value(eq(Term::string("a"), Term::string("b"))), falsity());
}

#[test]
fn terms_that_only_look_different_are_not_unequal() {
    let ([x, y], copy) = (vars(["x", "y"], nat()), copy_of(nat()));
    let cons = |n| call(list().constructors()[1], &[n]);
    let opaque = |label| Const::primitive(name(label), nat()).generic();
    let undecided = [
        eq(x, y),
        eq(succ(x), num(1)),
        eq(opaque("a"), opaque("b")),
        eq(list_of(nat(), &[x]), list_of(nat(), &[y])),
        eq(lam(&[x], x), lam(&[x], y)),
        eq(cons(x), cons(y)),
        eq(call(copy.abs, &[num(0)]), call(copy.abs, &[num(1)])),
    ];
    for equation in undecided {
        assert_eq!(value(equation), equation);
    }
}

#[test]
fn a_connective_is_decided_only_if_every_case_agrees() {
    let (k, p) = (builtin(), var("p", prop()));
    type Table = fn(bool, bool) -> bool;
    let tables: [(Const, Table); 4] = [
        (k.and, |a, b| a && b),
        (k.or, |a, b| a || b),
        (k.implies, |a, b| !a || b),
        (k.eq, |a, b| a == b),
    ];
    let literal = |holds| if holds { truth() } else { falsity() };
    for (connective, table) in tables {
        for a in [false, true] {
            for b in [false, true] {
                assert_eq!(
                    value(call(connective, &[literal(a), literal(b)])),
                    literal(table(a, b))
                );
            }
            let open = [
                ([literal(a), p], [table(a, false), table(a, true)]),
                ([p, literal(a)], [table(false, a), table(true, a)]),
            ];
            for (args, [one, other]) in open {
                let term = call(connective, &args);
                assert_eq!(value(term), if one == other { literal(one) } else { term });
            }
        }
    }
    assert_eq!(value(call(k.not, &[truth()])), falsity());
    assert_eq!(value(call(k.not, &[p])), call(k.not, &[p]));
}

#[test]
fn a_conditional_waits_for_its_condition() {
    let choice = |p| call(builtin().ite, &[p, num(1), num(2)]);
    assert_eq!(value(choice(truth())), num(1));
    assert_eq!(value(choice(falsity())), num(2));
    assert_eq!(value(choice(var("p", prop()))), choice(var("p", prop())));
}

#[test]
fn a_constant_does_not_become_built_in_by_taking_a_name() {
    let [a, b] = vars(["a", "b"], builtin().int);
    let add = define(name("Z.add"), lam(&[a, b], a)).unwrap();
    assert_eq!(value(call(add, &[Term::int(1), Term::int(2)])), Term::int(1));
    let fake = define(name("True"), falsity()).unwrap();
    assert_eq!(value(eq(fake.generic(), truth())), falsity());
}

#[test]
fn a_case_that_is_passed_as_a_value_takes_the_same_branch() {
    let (f, [m, k]) = (var("f", Type::fun(nat(), nat())), vars(["m", "k"], nat()));
    let three = datatype("three", &[], &[("a", &[]), ("b", &[nat()]), ("c", &[])]).unwrap();
    let matcher = three.case().instantiate(&[f.ty()]).unwrap();
    let (g, x) = (var("g", matcher.ty()), var("x", three.ty()));
    let pair = var("pair", Type::curried(&[nat(), nat()], nat()));
    let branches = [f, lam(&[m, k], app(pair, &[m, k])), builtin().succ.generic()];
    let body = lam(&[g, x], app(app(app(g, &[x]), &branches), &[num(7)]));
    let through = define(name("through"), lam(&[f, pair], body)).unwrap();
    let &[a, b, c] = three.constructors() else { panic!("there are three") };
    let results = [
        (a.generic(), app(f, &[num(7)])),
        (call(b, &[num(1)]), app(pair, &[num(1), num(7)])),
        (c.generic(), num(8)),
    ];
    for (subject, result) in results {
        assert_eq!(value(call(through, &[f, pair, matcher, subject])), result);
        assert_eq!(value(app(case(subject, &branches), &[num(7)])), result);
    }
}

#[test]
fn a_case_that_lacks_a_branch_stays() {
    for subject in [num(0), num(1)] {
        let partial = case(subject, &[num(5)]);
        assert_eq!(value(partial), partial);
    }
}

#[test]
fn a_function_unfolds_at_its_decreasing_argument() {
    let ([n, m, k], g) = (vars(["n", "m", "k"], nat()), Type::curried(&[nat(), nat()], nat()));
    let g = var("add", g);
    let body = lam(&[n, m], case(m, &[n, lam(&[k], succ(app(g, &[n, k])))]));
    let add = define_recursive(vec![function(g, 1, body)]).unwrap()[0];
    assert_eq!(value(call(add, &[n, num(1)])), succ(n));
    assert_eq!(value(call(add, &[num(1), n])), call(add, &[num(1), n]));
}

#[test]
fn a_body_is_evaluated_anew_for_each_argument() {
    let x = var("x", nat());
    let plus_two = define(name("plus_two"), lam(&[x], succ(succ(x)))).unwrap();
    let calls = [1, 5].map(|n| call(plus_two, &[num(n)]));
    assert_eq!(value(list_of(nat(), &calls)), list_of(nat(), &[num(3), num(7)]));
}
