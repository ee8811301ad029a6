//! The table is built at run time, so these tests also show that every rule is well typed.

use std::collections::HashSet;

use irisrs_kernel::{Axiom, Error, Type, builtin};
use irisrs_rules::{constants, is_rule, rules};

#[test]
fn every_rule_has_its_own_name_and_depends_on_itself_alone() {
    let mut names = HashSet::new();
    for rule in rules() {
        assert!(names.insert(rule.name), "{} is stated twice", rule.name);
        let itself = Axiom { name: rule.name, statement: rule.theorem.conclusion() };
        assert_eq!(rule.theorem.axioms(), [itself]);
        assert!(is_rule(itself));
    }
}

#[test]
fn an_axiom_does_not_become_a_rule_by_taking_its_name() {
    assert!(!is_rule(Axiom { name: rules()[0].name, statement: builtin().falsity.generic() }));
}

#[test]
fn ghost_state_is_confined_to_small_types() {
    let assertions = Type::fun(builtin().nat, builtin().iprop);
    for name in ["own", "ownl", "bi_valid"] {
        let constant = constants().into_iter().find(|c| c.name().as_str() == name).unwrap();
        assert!(constant.instantiate(&[builtin().nat]).is_ok());
        assert!(matches!(constant.instantiate(&[assertions]), Err(Error::NotSmall { .. })));
    }
}
