//! Holds the proof search and the countermodel search against known laws, and against each other.

mod laws;
mod random;

use std::sync::LazyLock;

use irisrs::project::on_large_stack;
use irisrs::{Decision, Imports, Session};
use irisrs_model::Random;
use irisrs_syntax::sentences;

static SESSION: LazyLock<Session> = LazyLock::new(random::session);

/// The entailments, one a line, that are not settled as `expected`.
fn exceptions(lines: &str, expected: fn(&Decision) -> bool) -> Vec<String> {
    let decided =
        |line: &&str| expected(&SESSION.decide(line).unwrap_or_else(|e| panic!("{line}: {e:?}")));
    let entailments = || lines.lines().map(str::trim).filter(|line| !line.is_empty());
    on_large_stack(|| entailments().filter(|line| !decided(line)).map(str::to_owned).collect())
}

#[test]
fn the_laws_are_proved() {
    assert_eq!(exceptions(laws::LAWS, |decision| matches!(decision, Decision::Proved)), [""; 0]);
}

#[test]
fn the_non_laws_are_refuted() {
    assert_eq!(
        exceptions(laws::NON_LAWS, |decision| matches!(decision, Decision::Refuted(_))),
        [""; 0]
    );
}

#[test]
fn what_only_invariants_make_true_is_not_refuted() {
    assert_eq!(
        exceptions(laws::BEYOND, |decision| !matches!(decision, Decision::Refuted(_))),
        [""; 0]
    );
}

/// The answers of a script, unless it has an error.
fn run(script: &str) -> Option<String> {
    let (mut session, mut answers) = (SESSION.clone(), String::new());
    for span in sentences(script) {
        let said = session.run(script, span.unwrap(), &Imports::default()).ok()?;
        answers.extend(said.into_iter().map(|answer| answer.message));
    }
    Some(answers)
}

#[test]
fn nothing_is_both_proved_and_refuted() {
    on_large_stack(|| {
        let (mut choices, mut proved, mut refuted) = (Random::new(7), 0, 0);
        for _ in 0..100 {
            let assumed = [
                "",
                "",
                "(H : Affine P)",
                "(H : Persistent P)",
                "(H : Timeless P)",
                "(H : E1 ⊆ E2)",
            ];
            let (assumed, size) = (*choices.pick(&assumed), 1 + choices.below(10));
            let text = random::entailment(&mut choices, size, &["E1", "E2", "E1,E2", "⊤"]);
            let lemma =
                format!("Lemma sample (P Q R : iProp) (E1 E2 : coPset) {assumed} : {text}.");
            let is_false =
                run(&format!("{lemma} Refute.")).expect(&lemma).starts_with("The goal is false");
            let is_true = run(&format!("{lemma} iDecide.")).is_some();
            assert!(!(is_true && is_false), "{lemma}");
            assert!(!is_true || run(&format!("{lemma} iDecide. Qed.")).is_some(), "{lemma}");
            proved += usize::from(is_true);
            refuted += usize::from(is_false);
        }
        assert!(proved >= 5 && refuted >= 60, "{proved} proved, {refuted} refuted");
    });
}
