//! Structural recursion.

use irisrs_kernel::*;

use crate::support::*;

fn f() -> Term {
    var("f", Type::fun(nat(), nat()))
}

fn recur(arg: Term) -> Term {
    app(f(), &[arg])
}

fn numbers() -> [Term; 3] {
    vars(["n", "m", "k"], nat())
}

/// `f n := body`.
fn with_body(body: Term) -> Result<Vec<Const>> {
    define_recursive(vec![function(f(), 0, lam(&[numbers()[0]], body))])
}

/// `match value with O => 0 | S field => branch`.
fn if_positive(value: Term, field: Term, branch: Term) -> Term {
    case(value, &[num(0), lam(&[field], branch)])
}

#[test]
fn a_recursive_function_gives_its_equation() {
    let [n, m, _] = numbers();
    let body = lam(&[n], if_positive(n, m, succ(succ(call(double(), &[m])))));
    assert_eq!(Theorem::definition(double()).unwrap().conclusion(), eq(double().generic(), body));
}

#[test]
fn a_call_may_pass_a_field_or_a_field_of_a_field() {
    let [n, m, k] = numbers();
    assert!(with_body(if_positive(n, m, recur(m))).is_ok());
    assert!(with_body(if_positive(n, m, if_positive(m, k, recur(k)))).is_ok());
}

#[test]
fn a_call_may_pass_nothing_else() {
    let [n, m, k] = numbers();
    for arg in [n, succ(m), num(0), recur(m), call(double(), &[m])] {
        refused!(with_body(if_positive(n, m, recur(arg))), NotDecreasing);
    }
    refused!(with_body(if_positive(succ(n), k, recur(k))), NotDecreasing);
    refused!(with_body(case(n, &[recur(n), lam(&[m], m)])), NotDecreasing);
}

#[test]
fn a_call_is_checked_wherever_it_stands() {
    let [n, m, k] = numbers();
    refused!(with_body(if_positive(recur(n), m, m)), NotDecreasing);
    refused!(with_body(call(builtin().choose, &[lam(&[k], eq(k, recur(k)))])), NotDecreasing);
}

#[test]
fn the_function_cannot_be_passed_on() {
    let [n, ..] = numbers();
    let apply = define(name("apply"), lam(&[f(), n], recur(n))).unwrap();
    refused!(with_body(call(apply, &[f(), n])), NotDecreasing);
}

#[test]
fn only_a_real_case_makes_fields() {
    let [n, m, k] = numbers();
    let g = var("g", f().ty());
    let lookalike = define(name("nat_case"), lam(&[n, k, g], app(g, &[n]))).unwrap();
    refused!(with_body(call(lookalike, &[n, num(0), lam(&[m], recur(m))])), NotDecreasing);
}

#[test]
fn a_further_argument_of_a_branch_is_no_field() {
    let [n, m, k] = numbers();
    let through = |zero, more| app(case(n, &[lam(&[k], zero), lam(&[m, k], more)]), &[n]);
    assert!(with_body(through(k, recur(m))).is_ok());
    refused!(with_body(through(k, recur(k))), NotDecreasing);
    refused!(with_body(through(recur(k), k)), NotDecreasing);
}

#[test]
fn only_the_decreasing_argument_counts() {
    let ([n, m, k], g) = (numbers(), var("g", Type::curried(&[nat(), nat()], nat())));
    let define = |position, matched, args: &[Term]| {
        let body = lam(&[n, m], if_positive(matched, k, app(g, args)));
        define_recursive(vec![function(g, position, body)])
    };
    assert!(define(1, m, &[succ(n), k]).is_ok());
    refused!(define(1, m, &[k, m]), NotDecreasing);
    refused!(define(1, n, &[n, k]), NotDecreasing);
}

#[test]
fn the_decreasing_argument_is_of_a_datatype() {
    let [n, ..] = numbers();
    for position in [1, usize::MAX] {
        refused!(
            define_recursive(vec![function(f(), position, lam(&[n], n))]),
            NoDecreasingArgument
        );
    }
    let identity = lam(&[var("z", builtin().int)], var("z", builtin().int));
    let on_integers = function(var("g", identity.ty()), 0, identity);
    refused!(define_recursive(vec![on_integers]), NoDecreasingArgument);
}

#[test]
fn the_values_of_a_function_field_are_smaller() {
    let branching = Type::fun(nat(), any("T"));
    let tree = datatype("T", &[], &[("leaf", &[]), ("node", &[branching])]).unwrap().ty();
    let (t, children) = (var("t", tree), var("children", Type::fun(nat(), tree)));
    let depth = var("depth", Type::fun(tree, nat()));
    let first = succ(app(depth, &[app(children, &[num(0)])]));
    let body = lam(&[t], case(t, &[num(0), lam(&[children], first)]));
    assert!(define_recursive(vec![function(depth, 0, body)]).is_ok());
}

#[test]
fn mutual_calls_decrease_too() {
    let ([n, m, _], g) = (numbers(), var("g", f().ty()));
    let define = |arg| {
        let first = function(f(), 0, lam(&[n], if_positive(n, m, app(g, &[m]))));
        define_recursive(vec![first, function(g, 0, lam(&[n], if_positive(n, m, recur(arg))))])
    };
    assert!(define(m).is_ok());
    refused!(define(n), NotDecreasing);
}

#[test]
fn recursion_may_go_through_a_nested_datatype() {
    let rose = datatype("rose", &[], &[("rose", &[applied(list(), &[any("rose")])])]).unwrap();
    let (t, [ts, rest]) =
        (var("t", rose.ty()), vars(["ts", "rest"], applied(list(), &[rose.ty()])));
    let (one, many) =
        (var("one", Type::fun(t.ty(), nat())), var("many", Type::fun(ts.ty(), nat())));
    let specs = vec![
        function(one, 0, lam(&[t], case(t, &[lam(&[ts], succ(app(many, &[ts])))]))),
        function(many, 0, lam(&[ts], case(ts, &[num(0), lam(&[t, rest], app(one, &[t]))]))),
    ];
    let depth = define_recursive(specs).unwrap()[0];
    let node = |children: &[Term]| call(rose.constructors()[0], &[list_of(t.ty(), children)]);
    assert_eq!(value(call(depth, &[node(&[node(&[])])])), num(2));
}

#[test]
fn a_body_is_closed_and_has_the_type_of_its_placeholder() {
    let [n, m, _] = numbers();
    refused!(with_body(m), FreeVariable);
    refused!(with_body(truth()), IllTyped);
    refused!(define_recursive(vec![function(f(), 0, loose(f().ty()))]), LooseVariable);
    refused!(define_recursive(vec![function(f(), 0, lam(&[n], n)); 2]), Duplicate);
}

#[test]
fn each_function_shows_the_type_variables_of_all() {
    let [n, ..] = numbers();
    refused!(with_body(call(builtin().ite, &[has_one_element(), n, n])), HiddenTypeVariable);
    let general = lam(&[n, var("x", any("A"))], n);
    let specs = vec![function(f(), 0, lam(&[n], n)), function(var("g", general.ty()), 0, general)];
    refused!(define_recursive(specs), HiddenTypeVariable);
}

#[test]
fn a_function_that_is_defined_again_is_a_new_constant() {
    assert_eq!(with_body(num(0)), with_body(num(0)));
    assert_ne!(with_body(num(0)), with_body(num(1)));
}
