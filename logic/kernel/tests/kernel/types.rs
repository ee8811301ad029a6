//! Types, and the types at which a constant may be used.

use irisrs_kernel::*;

use crate::support::*;

#[test]
fn a_type_constructor_takes_all_its_arguments() {
    assert_eq!(applied(list(), &[nat()]).datatype(), Some(list()));
    refused!(Type::apply(list().con(), &[]), WrongArity);
    refused!(Type::apply(list().con(), &[nat(), nat()]), WrongArity);
}

#[test]
fn type_variables_are_replaced_all_at_once() {
    let swap = |var| Some(if var == TypeVar::named("A") { any("B") } else { any("A") });
    assert_eq!(Type::fun(any("A"), any("B")).substitute(&swap), Ok(Type::fun(any("B"), any("A"))));
}

#[test]
fn a_variable_matches_one_type() {
    let pattern = Type::fun(any("A"), any("A"));
    assert!(pattern.matches(Type::fun(nat(), nat()), &mut Vec::new()));
    assert!(!pattern.matches(Type::fun(nat(), prop()), &mut Vec::new()));
    assert!(!pattern.matches(any("A"), &mut Vec::new()));
}

#[test]
fn a_constant_is_used_at_instances_of_its_type() {
    let equality = builtin().eq;
    let on_numbers = equality.at(Type::curried(&[nat(), nat()], prop())).unwrap();
    assert_eq!(equality.instantiate(&[nat()]), Ok(on_numbers));
    refused!(equality.at(Type::curried(&[nat(), prop()], prop())), IllTyped);
    refused!(equality.apply(&[num(0), truth()]), IllTyped);
    refused!(equality.instantiate(&[]), WrongArity);
}

#[test]
fn different_type_constructors_do_not_match() {
    let other = datatype("other", &["A"], &[("other", &[any("A")])]).unwrap();
    refused!(list().constructors()[0].at(applied(other, &[nat()])), IllTyped);
    let on_numbers = Const::primitive(name("c"), Type::fun(any("A"), nat()));
    refused!(on_numbers.at(Type::fun(nat(), prop())), IllTyped);
}

#[test]
fn the_summary_of_a_type_is_exact() {
    let unknown = Type::var(TypeVar { meta: true, ..small("A") });
    let summaries = [
        (nat(), [false, false, false, true]),
        (builtin().iprop, [false, false, true, false]),
        (any("A"), [true, false, false, false]),
        (Type::var(small("A")), [true, false, false, true]),
        (unknown, [true, true, false, true]),
    ];
    for (part, summary) in summaries {
        for ty in [part, Type::fun(part, part), applied(list(), &[part])] {
            let found = [ty.has_var(), ty.has_meta(), ty.mentions_iprop(), ty.is_small()];
            assert_eq!(found, summary, "{ty:?}");
        }
    }
}
