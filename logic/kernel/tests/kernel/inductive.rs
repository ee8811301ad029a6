//! Inductive predicates.

use irisrs_kernel::*;

use crate::support::*;

fn on_numbers(name: &str) -> Term {
    var(name, Type::fun(nat(), prop()))
}

fn holds(n: Term) -> Term {
    app(on_numbers("I"), &[n])
}

fn with_rules(rules: &[Term]) -> Result<Predicate> {
    Ok(define_inductive(&[], vec![predicate(on_numbers("I"), rules)])?[0])
}

fn with_premise(premise: Term) -> Result<Predicate> {
    with_rules(&[given(&[premise], holds(num(0)))])
}

#[test]
fn a_predicate_has_its_rules_and_principles() {
    let (n, p) = (var("n", nat()), on_numbers("P"));
    let even = with_rules(&[holds(num(0)), all(&[n], given(&[holds(n)], holds(succ(succ(n)))))]);
    let even = even.unwrap();
    let (is_even, motive) = (|n| call(even.constant(), &[n]), |n| app(p, &[n]));
    let rules: Vec<Term> = even.rules().unwrap().iter().map(Theorem::conclusion).collect();
    assert_eq!(rules, [is_even(num(0)), all(&[n], given(&[is_even(n)], is_even(succ(succ(n)))))]);

    let expected = |premises: &[Term]| {
        let cases = [motive(num(0)), all(&[n], given(premises, motive(succ(succ(n)))))];
        all(&[p], given(&cases, all(&[n], given(&[is_even(n)], motive(n)))))
    };
    let stated = |principle| even.principle(principle).unwrap().conclusion();
    assert_eq!(stated(Principle::Cases), expected(&[is_even(n)]));
    assert_eq!(stated(Principle::Induction), expected(&[is_even(n), motive(n)]));
}

#[test]
fn a_premise_may_use_the_predicate_monotonically() {
    let (k, n) = (builtin(), var("n", nat()));
    let premises = [
        all(&[n], given(&[eq(n, n)], holds(n))),
        ex(n, call(k.and, &[holds(n), truth()])),
        call(k.or, &[falsity(), holds(num(1))]),
        call(k.ex, &[on_numbers("I")]),
    ];
    for premise in premises {
        assert!(with_premise(premise).is_ok(), "{premise:?}");
    }
}

#[test]
fn a_premise_may_use_the_predicate_in_no_other_way() {
    let (k, n, itself) = (builtin(), var("n", nat()), holds(num(0)));
    let (negated, wrapper) = (given(&[itself], falsity()), var("w", Type::fun(prop(), prop())));
    let premises = [
        negated,
        given(&[negated], falsity()),
        call(k.not, &[itself]),
        eq(itself, falsity()),
        call(k.and, &[truth(), negated]),
        call(k.or, &[negated, truth()]),
        ex(n, negated),
        all(&[wrapper], app(wrapper, &[itself])),
        call(k.all, &[call(k.implies, &[itself])]),
        holds(call(k.choose, &[on_numbers("I")])),
    ];
    for premise in premises {
        refused!(with_premise(premise), NotPositive);
    }
}

#[test]
fn the_arguments_of_a_conclusion_do_not_use_the_predicate() {
    refused!(with_rules(&[holds(call(builtin().choose, &[on_numbers("I")]))]), NotPositive);
}

#[test]
fn a_rule_concludes_its_own_predicate() {
    let n = var("n", nat());
    refused!(with_rules(&[falsity()]), WrongConclusion);
    refused!(with_rules(&[ex(n, holds(n))]), WrongConclusion);
    refused!(with_rules(&[on_numbers("I")]), IllTyped);
    let specs = vec![predicate(on_numbers("I"), &[]), predicate(on_numbers("J"), &[holds(num(0))])];
    refused!(define_inductive(&[], specs), WrongConclusion);
}

#[test]
fn mutual_predicates_are_positive_in_each_other() {
    let other = app(on_numbers("J"), &[num(0)]);
    let define = |premise| {
        let first = predicate(on_numbers("I"), &[given(&[premise], holds(num(0)))]);
        let second = predicate(on_numbers("J"), &[given(&[holds(num(0))], other)]);
        define_inductive(&[], vec![first, second])
    };
    assert_eq!(define(other).unwrap().len(), 2);
    refused!(define(call(builtin().not, &[other])), NotPositive);
}

#[test]
fn a_predicate_ends_in_prop() {
    let assertion = predicate(var("I", Type::fun(nat(), builtin().iprop)), &[]);
    refused!(define_inductive(&[], vec![assertion]), NotAPredicate);
}

#[test]
fn the_free_variables_of_a_rule_are_distinct_parameters() {
    let n = var("n", nat());
    let define = |params| define_inductive(params, vec![predicate(on_numbers("I"), &[holds(n)])]);
    let twice = as_vars(&[n, n]);
    let same = define(&twice[..1]).unwrap()[0];
    assert_eq!(same.rules().unwrap()[0].conclusion(), all(&[n], call(same.constant(), &[n, n])));
    refused!(define(&[]), FreeVariable);
    refused!(define(&twice), Duplicate);
    refused!(with_rules(&[holds(loose(nat()))]), LooseVariable);
}

#[test]
fn a_motive_does_not_capture_a_parameter() {
    let (n, p) = (var("n", nat()), on_numbers("Q"));
    let param = Term::var(Var { index: 1, ..as_var(on_numbers("P")) });
    let rule = all(&[n], given(&[app(param, &[n])], holds(n)));
    let copy = define_inductive(&[as_var(param)], vec![predicate(on_numbers("I"), &[rule])]);
    let copy = copy.unwrap()[0];
    let implies_motive = |premise| all(&[n], given(&[premise], app(p, &[n])));
    let conclusion = implies_motive(call(copy.constant(), &[param, n]));
    let expected = all(&[param, p], given(&[implies_motive(app(param, &[n]))], conclusion));
    assert_eq!(copy.principle(Principle::Induction).unwrap().conclusion(), expected);
}

#[test]
fn a_predicate_shows_its_type_variables_in_its_type() {
    refused!(with_premise(has_one_element()), HiddenTypeVariable);
    let spec = predicate(on_numbers("I"), &[given(&[has_one_element()], holds(num(0)))]);
    assert!(define_inductive(&[Var::named("x", any("A"))], vec![spec]).is_ok());
}

#[test]
fn a_predicate_that_is_defined_again_is_a_new_constant() {
    let constant = |premise| with_premise(premise).unwrap().constant();
    assert_eq!(constant(truth()), constant(truth()));
    assert_ne!(constant(truth()), constant(falsity()));
}

#[test]
fn each_mutual_predicate_has_its_own_rules_and_principles() {
    let (n, [i, j, p, q]) = (var("n", nat()), ["I", "J", "P", "Q"].map(on_numbers));
    let from = |premises: &[Term], conclusion, arg| {
        let premises: Vec<Term> = premises.iter().map(|&premise| app(premise, &[n])).collect();
        all(&[n], given(&premises, app(conclusion, &[arg])))
    };
    let specs = vec![predicate(i, &[from(&[j], i, n)]), predicate(j, &[from(&[i], j, succ(n))])];
    let group = define_inductive(&[], specs).unwrap();
    let [i, j] = [0, 1].map(|member| group[member].constant().generic());
    assert_eq!(group[1].group(), group);
    assert_eq!(group[1].rules().unwrap()[0].conclusion(), from(&[i], j, succ(n)));

    let stated = |principle| group[1].principle(principle).unwrap().conclusion();
    let alone = all(&[q], given(&[from(&[i], q, succ(n))], from(&[j], q, n)));
    assert_eq!([Principle::Cases, Principle::Induction].map(stated), [alone; 2]);
    let both = call(builtin().and, &[from(&[i], p, n), from(&[j], q, n)]);
    let cases = [from(&[j, q], p, n), from(&[i, p], q, succ(n))];
    assert_eq!(stated(Principle::Mutual), all(&[p, q], given(&cases, both)));
}
