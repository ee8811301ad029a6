//! The table is built at run time, so these tests also show that every rule is well typed.

use std::collections::HashSet;

use irisrs_kernel::{Axiom, Const, Error, Origin, Term, Theorem, Type, builtin};
use irisrs_rules::{constants, datatypes, is_rule, rules};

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

#[test]
fn every_constant_that_a_rule_depends_on_is_listed_once() {
    let listed = constants();
    let known: HashSet<Const> = listed.iter().copied().chain(builtin().constants()).collect();
    assert_eq!(known.len(), listed.len() + builtin().constants().len());
    let names: HashSet<_> = known.iter().map(|constant| constant.name()).collect();
    assert_eq!(names.len(), known.len(), "two constants have one name");

    let bodies = listed.iter().filter_map(|&constant| Theorem::definition(constant).ok());
    for theorem in rules().iter().map(|rule| rule.theorem.clone()).chain(bodies) {
        for constant in theorem.conclusion().subterms(|_| true).filter_map(Term::as_const) {
            let is_known = match constant.origin() {
                Origin::Constructor(datatype, _) | Origin::Case(datatype) => {
                    datatypes().contains(&datatype) || datatype.ty() == builtin().nat
                }
                _ => known.contains(&constant),
            };
            assert!(is_known, "{constant:?}");
        }
    }
}

#[test]
fn no_rule_takes_assertions_for_the_elements_of_an_algebra() {
    let names = ["own", "ownl", "bi_valid", "starts_with"];
    let ghostly = |term: Term| term.as_const().is_some_and(|c| names.contains(&c.name().as_str()));
    let mut refused = HashSet::new();
    for rule in rules() {
        let uses = rule.theorem.conclusion().subterms(|_| true).filter(|&term| ghostly(term));
        for var in uses.flat_map(Term::type_vars) {
            let attempt = rule.theorem.instantiate_types(&[(var, builtin().iprop)]);
            assert!(matches!(attempt, Err(Error::NotSmall { .. })), "{}", rule.name);
            refused.insert(rule.name.as_str());
        }
    }
    assert!(refused.contains("wp_safety") && refused.contains("wp_simulation"));
}
