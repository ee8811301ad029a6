//! Datatypes: positivity, inhabitation and the principles.

use irisrs_kernel::*;

use crate::support::*;

/// `T := leaf | node field`.
fn with_field(field: Type) -> Result<Datatype> {
    datatype("T", &[], &[("leaf", &[]), ("node", &[field])])
}

/// `T := node field`.
fn with_only(field: Type) -> Result<Datatype> {
    datatype("T", &[], &[("node", &[field])])
}

fn trees_and_forests() -> Vec<Datatype> {
    let tree = spec("tree", &[("node", &[any("forest")])]);
    let forest = spec("forest", &[("none", &[]), ("more", &[any("tree"), any("forest")])]);
    Datatype::define(&[], vec![tree, forest]).unwrap()
}

#[test]
fn a_datatype_occurs_only_to_the_right_of_arrows() {
    let sets = Type::fun(any("T"), prop());
    assert!(with_field(Type::fun(nat(), any("T"))).is_ok());
    refused!(with_field(sets), NotPositive);
    refused!(with_field(Type::fun(sets, prop())), NotPositive);
    refused!(with_field(applied(list(), &[sets])), NotPositive);
}

#[test]
fn a_datatype_nests_only_at_positive_parameters() {
    let map = datatype("map", &["K", "V"], &[("map", &[Type::fun(any("K"), any("V"))])]).unwrap();
    assert!(with_field(applied(map, &[nat(), any("T")])).is_ok());
    refused!(with_field(applied(map, &[any("T"), prop()])), NotPositive);
    let set = datatype("set", &["A"], &[("set", &[applied(map, &[any("A"), prop()])])]).unwrap();
    refused!(with_field(applied(set, &[any("T")])), NotPositive);
}

#[test]
fn a_parameter_is_negative_if_another_member_makes_it_so() {
    let outer = spec("outer", &[("wrap", &[any("inner")])]);
    let inner = spec("inner", &[("set", &[Type::fun(any("A"), prop())])]);
    let group = Datatype::define(&[TypeVar::named("A")], vec![outer, inner]).unwrap();
    refused!(with_field(applied(group[0], &[any("T")])), NotPositive);
}

#[test]
fn a_datatype_does_not_nest_in_a_subtype() {
    let sets = copy_of(Type::fun(any("A"), prop())).con;
    assert!(with_field(Type::apply(sets, &[nat()]).unwrap()).is_ok());
    refused!(with_field(Type::apply(sets, &[any("T")]).unwrap()), NotPositive);
}

#[test]
fn mutual_datatypes_are_positive_in_each_other() {
    let first = spec("T", &[("sets", &[Type::fun(any("U"), prop())])]);
    refused!(Datatype::define(&[], vec![first, spec("U", &[("wrap", &[any("T")])])]), NotPositive);
}

#[test]
fn a_datatype_has_a_value() {
    refused!(datatype("T", &[], &[]), EmptyType);
    refused!(with_only(any("T")), EmptyType);
    refused!(with_only(Type::fun(nat(), any("T"))), EmptyType);
    let cycle = vec![spec("T", &[("t", &[any("U")])]), spec("U", &[("u", &[any("T")])])];
    refused!(Datatype::define(&[], cycle), EmptyType);
    assert_eq!(trees_and_forests().len(), 2);
}

#[test]
fn a_nested_datatype_has_a_value_if_its_container_can_be_empty() {
    let pair = datatype("pair", &["A", "B"], &[("pair", &[any("A"), any("B")])]).unwrap();
    assert!(with_only(applied(list(), &[any("T")])).is_ok());
    refused!(with_only(applied(pair, &[nat(), any("T")])), EmptyType);
}

#[test]
fn a_datatype_has_each_type_variable_as_a_parameter_once() {
    refused!(with_field(any("A")), HiddenTypeVariable);
    refused!(datatype("T", &["A", "A"], &[("leaf", &[])]), Duplicate);
    refused!(datatype("T", &["T"], &[("leaf", &[])]), Duplicate);
}

#[test]
fn a_datatype_that_is_defined_again_is_a_new_type() {
    assert_eq!(with_field(nat()), with_field(nat()));
    assert_ne!(with_field(nat()).unwrap().ty(), with_field(prop()).unwrap().ty());
}

#[test]
fn the_result_of_case_is_independent_of_the_parameters() {
    let boxed = datatype("box", &["R"], &[("box", &[any("R")])]).unwrap();
    assert_eq!(boxed.case().params().len(), 2);
}

#[test]
fn numbers_have_the_usual_principles() {
    let (p, n) = (var("P", Type::fun(nat(), prop())), var("n", nat()));
    let holds = |n| app(p, &[n]);
    let expected = |step| all(&[p], given(&[holds(num(0)), all(&[n], step)], all(&[n], holds(n))));
    let stated = |principle| nat().datatype().unwrap().principle(principle).unwrap().conclusion();
    assert_eq!(stated(Principle::Cases), expected(holds(succ(n))));
    assert_eq!(stated(Principle::Induction), expected(given(&[holds(n)], holds(succ(n)))));
}

#[test]
fn a_function_field_has_a_hypothesis_for_each_argument() {
    let tree = with_field(Type::fun(nat(), any("T"))).unwrap();
    let (p, t) = (var("P", Type::fun(tree.ty(), prop())), var("t", tree.ty()));
    let (f, n) = (var("f", Type::fun(nat(), tree.ty())), var("n", nat()));
    let holds = |t| app(p, &[t]);
    let node = holds(call(tree.constructors()[1], &[f]));
    let step = all(&[f], given(&[all(&[n], holds(app(f, &[n])))], node));
    let cases = [holds(tree.constructors()[0].generic()), step];
    let stated = tree.principle(Principle::Induction).unwrap().conclusion();
    assert_eq!(stated, all(&[p], given(&cases, all(&[t], holds(t)))));
}

#[test]
fn mutual_induction_has_a_motive_for_each_member() {
    let [tree, forest] = trees_and_forests()[..] else { panic!("there are two") };
    let (t, f) = (var("t", tree.ty()), var("f", forest.ty()));
    let (p, q) = (var("P", Type::fun(t.ty(), prop())), var("Q", Type::fun(f.ty(), prop())));
    let (of_tree, of_forest) = (|t| app(p, &[t]), |f| app(q, &[f]));
    let more = of_forest(call(forest.constructors()[1], &[t, f]));
    let cases = [
        all(&[f], given(&[of_forest(f)], of_tree(call(tree.constructors()[0], &[f])))),
        of_forest(forest.constructors()[0].generic()),
        all(&[t], given(&[of_tree(t)], all(&[f], given(&[of_forest(f)], more)))),
    ];
    let both = call(builtin().and, &[all(&[t], of_tree(t)), all(&[f], of_forest(f))]);
    let stated = tree.principle(Principle::Mutual).unwrap().conclusion();
    assert_eq!(stated, all(&[p, q], given(&cases, both)));
}

#[test]
fn a_later_member_has_its_own_principle() {
    let group = trees_and_forests();
    assert_eq!(group[1].group(), group);
    let (t, f) = (var("t", group[0].ty()), var("f", group[1].ty()));
    let q = var("Q", Type::fun(f.ty(), prop()));
    let (holds, constructors) = (|f| app(q, &[f]), group[1].constructors());
    let more = all(&[t, f], given(&[holds(f)], holds(call(constructors[1], &[t, f]))));
    let cases = [holds(constructors[0].generic()), more];
    let stated = group[1].principle(Principle::Induction).unwrap().conclusion();
    assert_eq!(stated, all(&[q], given(&cases, all(&[f], holds(f)))));
}
