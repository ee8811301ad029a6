//! Abbreviations and subtypes.

use irisrs_kernel::*;

use crate::support::*;

#[test]
fn a_definition_gives_its_equation() {
    let one = define(name("one"), num(1)).unwrap();
    assert_eq!(Theorem::definition(one).unwrap().conclusion(), eq(one.generic(), num(1)));
    refused!(Theorem::definition(builtin().choose), NotDefined);
    refused!(Theorem::definition(builtin().succ), NotDefined);
}

#[test]
fn a_definition_is_closed() {
    refused!(define(name("c"), var("x", nat())), FreeVariable);
    refused!(define(name("c"), loose(nat())), LooseVariable);
}

#[test]
fn a_definition_shows_its_type_variables_in_its_type() {
    assert!(define(name("c"), lam(&[var("x", any("A"))], has_one_element())).is_ok());
    refused!(define(name("c"), has_one_element()), HiddenTypeVariable);
}

#[test]
fn a_name_that_is_defined_again_is_a_new_constant() {
    let [old, new, again] = [truth(), falsity(), truth()].map(|p| define(name("c"), p).unwrap());
    assert_eq!(old, again);
    assert_ne!(old, Const::primitive(name("c"), prop()));
    refused!(Theorem::definition(new).unwrap().transport(&assume(old.generic())), Mismatch);
}

#[test]
fn what_uses_a_redefined_constant_is_new_too() {
    let user = |p| define(name("user"), define(name("c"), p).unwrap().generic()).unwrap();
    assert_ne!(user(truth()), user(falsity()));
}

#[test]
fn a_subtype_is_in_bijection_with_its_predicate() {
    let n = var("n", nat());
    let Subtype { con, abs, rep, abs_rep, rep_abs } =
        subtype(&[], lam(&[n], eq(n, num(1)))).unwrap();
    let x = var("x", con.generic());
    assert_eq!(abs_rep.conclusion(), all(&[x], eq(call(abs, &[call(rep, &[x])]), x)));
    let round_trip = eq(call(rep, &[call(abs, &[n])]), n);
    assert_eq!(rep_abs.conclusion(), all(&[n], eq(eq(n, num(1)), round_trip)));
}

#[test]
fn a_subtype_inherits_the_axioms_that_show_it_inhabited() {
    let empty = subtype(&[], lam(&[var("n", nat())], falsity())).unwrap();
    assert_eq!((empty.abs_rep.axioms().len(), empty.rep_abs.axioms().len()), (1, 1));
    assert_ne!(empty.con, copy_of(nat()).con);
}

#[test]
fn a_subtype_is_shown_inhabited_from_no_hypotheses() {
    let n = var("n", nat());
    refused!(define_subtype(name("sub"), &[], &assume(ex(n, falsity()))), WrongShape);
    refused!(define_subtype(name("sub"), &[], &Theorem::refl(n).unwrap()), WrongShape);
}

#[test]
fn the_predicate_of_a_subtype_is_closed() {
    let [n, m] = vars(["n", "m"], nat());
    let inhabited = axiom("each", all(&[m], ex(n, eq(n, m)))).forall_elim(&[m]).unwrap();
    refused!(define_subtype(name("sub"), &[], &inhabited), FreeVariable);
}

#[test]
fn a_subtype_has_each_type_variable_as_a_parameter_once() {
    let (a, predicate) = (TypeVar::named("A"), lam(&[var("n", nat())], has_one_element()));
    assert!(subtype(&[a], predicate).is_ok());
    refused!(subtype(&[], predicate), HiddenTypeVariable);
    refused!(subtype(&[a, a], predicate), Duplicate);
}
