//! The inference rules, and the record of axioms.

use std::collections::BTreeSet;

use irisrs_kernel::*;

use crate::support::*;

fn assumes(theorem: &Theorem, hypotheses: &[Term]) -> bool {
    theorem.hypotheses().len() == hypotheses.len()
        && hypotheses.iter().all(|p| theorem.hypotheses().contains(p))
}

#[test]
fn only_propositions_are_assumed() {
    assert!(assumes(&assume(falsity()), &[falsity()]));
    refused!(Theorem::assume(num(0)), IllTyped);
    refused!(Theorem::assume(var("P", builtin().iprop)), IllTyped);
}

#[test]
fn no_theorem_holds_a_loose_index() {
    let (p, index) = (var("p", prop()), loose(prop()));
    refused!(Theorem::assume(index), LooseVariable);
    refused!(Theorem::refl(index), LooseVariable);
    refused!(Theorem::axiom(name("loose"), index), LooseVariable);
    refused!(assume(p).implies_intro(index), LooseVariable);
    refused!(assume(all(&[p], p)).forall_elim(&[index]), LooseVariable);
    refused!(compute(index, &|_, _| true), LooseVariable);
}

#[test]
fn implies_intro_discharges_its_own_hypothesis_only() {
    let [p, q] = vars(["p", "q"], prop());
    let discharged = assume(p).implies_intro(p).unwrap();
    assert_eq!(discharged.conclusion(), given(&[p], p));
    assert!(assumes(&discharged, &[]));
    assert!(assumes(&assume(p).implies_intro(q).unwrap(), &[p]));
    refused!(assume(p).implies_intro(num(0)), IllTyped);
}

#[test]
fn a_hypothesis_is_discharged_under_any_spelling() {
    let (phi, x) = (var("φ", Type::fun(nat(), prop())), var("x", nat()));
    let theorem = assume(all(&[x], app(phi, &[x]))).implies_intro(call(builtin().all, &[phi]));
    assert!(assumes(&theorem.unwrap(), &[]));
}

#[test]
fn implies_elim_needs_the_premise_and_keeps_all_hypotheses() {
    let [p, q] = vars(["p", "q"], prop());
    let rule = assume(given(&[p], q));
    let theorem = rule.implies_elim(&assume(p)).unwrap();
    assert_eq!(theorem.conclusion(), q);
    assert!(assumes(&theorem, &[p, given(&[p], q)]));
    refused!(rule.implies_elim(&assume(q)), Mismatch);
    refused!(assume(p).implies_elim(&assume(p)), WrongShape);
}

#[test]
fn a_variable_of_a_hypothesis_cannot_be_generalised() {
    let [x, y] = vars(["x", "y"], nat());
    let theorem = assume(eq(x, num(0)));
    assert_eq!(theorem.forall_intro(&[as_var(y)]).unwrap().conclusion(), all(&[y], eq(x, num(0))));
    refused!(theorem.forall_intro(&as_vars(&[y, x])), NotFresh);
    let functions = eq(lam(&[y], x), lam(&[y], num(0)));
    assert_eq!(theorem.abstraction(as_var(y)).unwrap().conclusion(), functions);
    refused!(theorem.abstraction(as_var(x)), NotFresh);
}

#[test]
fn a_unification_variable_is_no_way_around_freshness() {
    let hole = Var { meta: true, ..Var::named("w", nat()) };
    let x = var("x", nat());
    refused!(assume(eq(Term::var(hole), x)).forall_intro(&[hole]), NotFresh);
    let goal = all(&[x], eq(Term::var(hole), x));
    let filled = goal.instantiate_metas(&[], &mut |_| Ok(Some(x))).unwrap();
    assert_eq!(filled.specialize(&[num(0)]), Ok(eq(x, num(0))));
}

#[test]
fn forall_elim_needs_a_quantifier_for_each_term() {
    let [x, y] = vars(["x", "y"], nat());
    let theorem = assume(all(&[x, y], eq(x, y)));
    assert_eq!(theorem.forall_elim(&[y, x]).unwrap().conclusion(), eq(y, x));
    refused!(theorem.forall_elim(&[x, truth()]), IllTyped);
    refused!(theorem.forall_elim(&[x, x, x]), WrongShape);
    refused!(assume(ex(x, eq(x, y))).forall_elim(&[x]), WrongShape);
}

#[test]
fn forall_elim_finds_a_quantifier_that_an_earlier_term_brings() {
    let (p, x) = (var("p", prop()), var("x", nat()));
    let theorem = assume(all(&[p], p)).forall_elim(&[all(&[x], eq(x, x)), num(1)]);
    assert_eq!(theorem.unwrap().conclusion(), eq(num(1), num(1)));
}

#[test]
fn types_are_instantiated_in_the_hypotheses_too() {
    let theorem = assume(has_one_element()).instantiate_types(&[(TypeVar::named("A"), nat())]);
    let theorem = theorem.unwrap();
    assert!(!theorem.conclusion().has_type_var());
    assert!(assumes(&theorem, &[theorem.conclusion()]));
}

#[test]
fn congruence_needs_two_equations_that_fit() {
    let ([f, g], [a, b]) = (vars(["f", "g"], Type::fun(nat(), nat())), vars(["a", "b"], nat()));
    let (functions, args) = (assume(eq(f, g)), assume(eq(a, b)));
    let theorem = functions.congruence(&args).unwrap();
    assert_eq!(theorem.conclusion(), eq(app(f, &[a]), app(g, &[b])));
    assert!(assumes(&theorem, &[eq(f, g), eq(a, b)]));
    refused!(functions.congruence(&functions), IllTyped);
    refused!(args.congruence(&args), NotAFunction);
    refused!(functions.congruence(&assume(truth())), WrongShape);
    refused!(assume(truth()).congruence(&args), WrongShape);
    refused!(assume(truth()).abstraction(as_var(a)), WrongShape);
}

#[test]
fn transport_goes_from_left_to_right() {
    let [p, q] = vars(["p", "q"], prop());
    let theorem = assume(eq(p, q)).transport(&assume(p)).unwrap();
    assert_eq!(theorem.conclusion(), q);
    assert!(assumes(&theorem, &[p, eq(p, q)]));
    refused!(assume(eq(p, q)).transport(&assume(q)), Mismatch);
    refused!(assume(given(&[p], q)).transport(&assume(p)), WrongShape);
}

#[test]
fn a_lookalike_of_equality_is_not_equality() {
    let relation = lam(&vars(["p", "q"], prop()), truth());
    let lookalike = call(define(name("eq"), relation).unwrap(), &[truth(), falsity()]);
    refused!(assume(lookalike).transport(&assume(truth())), WrongShape);
}

#[test]
fn an_axiom_is_a_closed_proposition() {
    refused!(Theorem::axiom(name("open"), var("p", prop())), FreeVariable);
    refused!(Theorem::axiom(name("number"), num(0)), IllTyped);
}

#[test]
fn every_rule_passes_on_the_axioms_of_its_premises() {
    let x = Var::named("x", nat());
    let (first, second) = (axiom("first", eq(truth(), falsity())), axiom("second", truth()));
    let proved = first.transport(&second).unwrap();
    let weakened = proved.implies_intro(truth()).unwrap();
    let results = [
        weakened.implies_elim(&assume(truth())),
        assume(weakened.conclusion()).implies_elim(&second).and_then(|t| {
            t.implies_intro(weakened.conclusion()).and_then(|t| t.implies_elim(&weakened))
        }),
        proved.forall_intro(&[x]).and_then(|t| t.forall_elim(&[num(0)])),
        proved.instantiate_types(&[(TypeVar::named("A"), nat())]),
        first
            .abstraction(x)
            .and_then(|t| t.congruence(&Theorem::refl(num(0))?)?.transport(&second)),
    ];
    for theorem in results {
        let names: Vec<Name> = theorem.unwrap().axioms().iter().map(|axiom| axiom.name).collect();
        assert_eq!(names, [name("first"), name("second")]);
    }
}

#[test]
fn many_axioms_of_one_name_are_all_reported() {
    let theorem = (0..200).fold(assume(truth()), |theorem, n| {
        let next = axiom("same", eq(num(n), num(n)));
        theorem.implies_intro(next.conclusion()).unwrap().implies_elim(&next).unwrap()
    });
    assert_eq!(theorem.axioms().len(), 200);
}

#[test]
fn the_axioms_of_the_pure_logic_are_closed_and_not_reported() {
    for (name, theorem) in axioms() {
        assert!(assumes(theorem, &[]) && theorem.axioms().is_empty(), "{name}");
        assert!(!theorem.conclusion().has_vars(), "{name}");
    }
}

#[test]
fn overlapping_sets_of_axioms_are_joined_exactly() {
    let each: Vec<Theorem> =
        (0..150).map(|n| axiom(&format!("joined{n:03}"), eq(num(n), num(n)))).collect();
    let join = |a: &Theorem, b: &Theorem| a.implies_intro(b.conclusion())?.implies_elim(b);
    let using = |positions: &[usize]| {
        positions.iter().fold(assume(truth()), |all, &at| join(&all, &each[at]).unwrap())
    };
    let sets: [&[usize]; 6] = [&[], &[0], &[0, 1], &[0, 2, 64], &[1, 65, 149], &[0, 64, 128]];
    for (these, those) in sets.iter().flat_map(|these| sets.map(|those| (*these, those))) {
        let positions: BTreeSet<usize> = these.iter().chain(those).copied().collect();
        let expected: Vec<Name> =
            positions.iter().map(|at| name(&format!("joined{at:03}"))).collect();
        let found = join(&using(these), &using(those)).unwrap().axioms();
        assert_eq!(found.iter().map(|axiom| axiom.name).collect::<Vec<Name>>(), expected);
    }
}

#[test]
fn the_logical_axioms_say_what_their_names_do() {
    let (k, [p, q]) = (builtin(), vars(["p", "q"], prop()));
    let (phi, x) = (var("φ", Type::fun(any("A"), prop())), var("x", any("A")));
    let expected = [
        ("classic", all(&[p], call(k.or, &[p, call(k.not, &[p])]))),
        ("prop_ext", all(&[p, q], given(&[given(&[p], q), given(&[q], p)], eq(p, q)))),
        (
            "choose_spec",
            all(&[phi, x], given(&[app(phi, &[x])], app(phi, &[call(k.choose, &[phi])]))),
        ),
    ];
    let logical = axioms().iter().filter(|(name, _)| !name.as_str().starts_with("Z."));
    let found: Vec<_> = logical.map(|(name, axiom)| (name.as_str(), axiom.conclusion())).collect();
    assert_eq!(found, expected);
}

#[test]
fn a_hypothesis_is_held_once() {
    let [p, q, r] = vars(["p", "q", "r"], prop());
    let rule = given(&[p, q, p], r);
    let theorem = [p, q, p].iter().try_fold(assume(rule), |t, &used| t.implies_elim(&assume(used)));
    assert!(assumes(&theorem.unwrap(), &[rule, p, q]));
}
