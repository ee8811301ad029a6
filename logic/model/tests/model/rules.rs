//! The table of rules, and what the search reports.

use irisrs_model::Error;
use irisrs_model::check::{Reading, Verdict};

use crate::{SUITE, check, claim, evaluated_rules};

#[test]
fn every_rule_holds_and_is_exercised() {
    for rule in evaluated_rules() {
        let tally = SUITE.check(rule.theorem.conclusion()).unwrap();
        if let Some(instance) = &tally.counterexample {
            panic!("{} is false {instance}", rule.name);
        }
        assert!(tally.exercised >= 10, "{}: {tally:?}", rule.name);
    }
}

#[test]
fn only_four_rules_need_a_finite_reading() {
    let read = evaluated_rules().filter_map(|rule| {
        Some((rule.name.as_str(), *Reading::of(rule.theorem.conclusion()).first()?))
    });
    let expected = [
        ("fixpoint_exists", Reading::FixedPoint),
        ("own_alloc_strong", Reading::Unbounded),
        ("pvs_allocI", Reading::Unbounded),
        ("wp_bind", Reading::Context),
    ];
    assert_eq!(read.collect::<Vec<_>>(), expected);
}

#[test]
fn premises_that_never_hold_exercise_nothing() {
    let tally = check("P : (P ⊢ False) → (emp ⊢ P) → (True ⊢ P)");
    assert!(tally.tried > 0);
    assert_eq!((tally.premises_held, tally.verdict()), (0, Verdict::NotExercised));
}

#[test]
fn a_left_side_that_never_holds_exercises_nothing() {
    let tally = check("P Q : P ∗ ▷ False ⊢ ▷ Q");
    assert_eq!((tally.premises_held, tally.verdict()), (tally.tried, Verdict::NotExercised));
}

#[test]
fn a_counterexample_names_its_model_world_and_values() {
    let instance = check("P : P ⊢ emp").counterexample.unwrap();
    let expected =
        "in the model Token, two indices, at the world (0, [ε], t)\n  P = ↑{(0, [ε], t)}";
    assert_eq!(instance.to_string(), expected);
}

#[test]
fn the_same_instances_are_tried_on_every_run() {
    let run = || format!("{:?}", check("P Q R : (P ∗ Q ⊢ R) → (Q ∗ P ⊢ R)"));
    assert_eq!(run(), run());
}

#[test]
fn a_false_statement_about_unlawful_algebras_is_refuted() {
    let premise = "M a : cmra_valid M a → (emp ⊢ bi_valid M a)";
    assert_eq!(check(premise).verdict(), Verdict::Refuted);
}

#[test]
fn what_has_no_finite_meaning_is_an_error() {
    let error = |text| SUITE.check(claim(text)).unwrap_err();
    assert!(matches!(error("(n : nat) : S n = n"), Error::Uninterpreted(_)));
    assert!(matches!(error("(s : string) : s = s"), Error::TooLarge(_)));
    assert!(matches!(error("P : P ⊢ ∀ Q, Q -∗ Q ∗ P"), Error::TooLarge(_)));
}
