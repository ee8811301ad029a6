//! Checks scripts with a helper that does all that it can, and compares that with checking alone.

use std::path::Path;
use std::sync::LazyLock;

use irisrs_syntax::Scope;

use super::*;
use crate::project::Project;

/// Does each piece of work before the script's own thread goes on.
struct Eager;

impl Helpers for Eager {
    fn offer(&self, work: Work) {
        work(self);
    }
}

/// The numbers of the lines on which the script's own thread has run a `Qed`.
#[track_caller]
fn run_alone(source: &str) -> Vec<usize> {
    static PRELUDE: LazyLock<Imports> =
        LazyLock::new(|| Project::new(&[], None).imports(Path::new("a.irisrs"), "", &|_| {}).0);
    let mut lines = Vec::new();
    let helped =
        check_with(Some(&Eager), &Identity::alone(Name::new("a")), source, &PRELUDE, &mut |at| {
            lines.extend(source[at..].starts_with("Qed").then(|| source[..at].lines().count()));
        });
    let alone = check(Name::new("a"), source, &PRELUDE, &mut |_| {});
    let said = |module: &Module| format!("{:?}", module.diagnostics());
    let facts = |module: &Module| -> Vec<_> {
        module.theorems().map(|fact| (format!("{fact:?}"), fact.theorem.axioms())).collect()
    };
    assert_eq!(said(&helped), said(&alone));
    assert_eq!(facts(&helped), facts(&alone));
    assert!(helped.to_bytes() == alone.to_bytes());
    lines
}

#[test]
fn a_proof_uses_promised_lemmas_hints_and_instances_at_several_types() {
    let source = r#"Lemma same {A} (x : A) : x = x. Proof. reflexivity. Qed.
        Lemma twice : 1 = 1 ∧ true = true. Proof. split; apply same. Qed.
        Definition both (P : iProp) := P ∗ P.
        Instance both_affine P `{!Affine P} : Affine (both P). Proof. unfold both. apply _. Qed.
        Goal both emp ⊢ emp. Proof. iIntros "_". done. Qed.
        Lemma by_term : 2 = 2 := same 2.
        Definition copy {A} (x : A) := x.
        Lemma copy_is {A} (x : A) : copy x = x. Proof. reflexivity. Qed.
        Opaque copy. Hint Rewrite copy_is : copies.
        Goal copy 2 = 2 ∧ copy true = true. Proof. autorewrite with copies. auto using by_term. Qed.
        Print Assumptions both_affine."#;
    assert_eq!(run_alone(source), [1]);
}

#[test]
fn assumptions_are_reported_through_promises() {
    let source = "Goal True. Proof. done. Qed.
        Axiom wrong : 0 = 1.
        Lemma open : 1 = 2. Proof. Admitted.
        Lemma dropped : False. Proof. Abort.
        Lemma both : 0 = 2. Proof. rewrite <- open. exact wrong. Qed.
        Lemma again : 0 = 2. Proof. exact both. Undo. apply both. Qed.
        Print Assumptions again.";
    assert_eq!(run_alone(source), [1]);
}

#[test]
fn a_lemma_cannot_use_itself_or_a_later_one() {
    let source = "Goal True. Proof. done. Qed.
        Lemma circle : False. Proof. exact circle. Qed.
        Goal True. Proof. done. Qed.
        Lemma early : False. Proof. exact late. Qed.
        Lemma late : False. Proof. exact early. Qed.
        Lemma last : False. Proof. exact late. Qed.
        Print Assumptions last.";
    assert_eq!(run_alone(source), [1, 2, 3, 4, 5]);
}

#[test]
fn a_lemma_takes_the_hypotheses_that_its_promised_lemmas_use() {
    let source = "Section outer. Context {A : Type} (f : A → A) (n : nat).
        Lemma plain x : f x = f x. Proof. reflexivity. Qed.
        Section inner. Hypothesis fixed : ∀ x, f x = x. Hypothesis small : n ≤ 1.
        Lemma once x : f x = x. Proof. apply fixed. Qed.
        Lemma twice x : f (f x) = x. Proof. rewrite !once. reflexivity. Qed.
        Lemma neither x : f x = f x. Proof. apply plain. Qed.
        Lemma repeats x : (∀ x, f x = x) → f x = x. Proof. intros _. apply once. Qed.
        Lemma general (x : A) : x = x. Proof. reflexivity. Qed.
        Lemma elsewhere : n = n. Proof. apply general. Qed.
        End inner.
        Lemma after x : (∀ x, f x = x) → f (f x) = x. Proof. intros H. by apply twice. Qed.
        End outer.
        Lemma outside : S 0 = S 0. Proof. apply plain. Qed.";
    assert_eq!(run_alone(source), [2, 7, 8, 9, 11]);
}

#[test]
fn what_cannot_be_foreseen_is_left_to_the_script_itself() {
    let source = "Goal True. Proof. done. Qed.
        Goal True. Proof. Show. done. Qed.
        Lemma some : ∃ n : nat, n ≤ 1. Proof. exists 0. lia. Qed.
        Subtype bit := {n : nat | n ≤ 1} by some.
        Definition one := 1.
        Goal True. Proof. done. Qed.
        Goal True. Proof. Opaque one. done. Qed.
        Goal True. Proof. done. Qed.
        Goal one = 1. Proof. Abort.
        Goal True. Proof. Fail fail. done. Qed.";
    assert_eq!(run_alone(source), [1, 2, 6, 7, 8]);
}

#[test]
fn a_session_refuses_a_promise_that_it_cannot_keep() {
    let (source, imports) = ("Lemma a : False. Lemma b : False. exact a. Qed.", Imports::default());
    let mut session = Session::new(Name::new("a"), None);
    let scope = Scope::new();
    let read = |span| Sentence::read(&scope, source, span).unwrap();
    let [a, b, tactic, qed] = sentences(source).flatten().map(read).collect::<Vec<_>>()[..] else {
        panic!("there are four sentences");
    };
    let mut scout = session.clone();
    scout.run_sentence(&a, &imports).unwrap();
    scout.promise(true).unwrap();
    scout.run_sentence(&b, &imports).unwrap();
    scout.run_sentence(&tactic, &imports).unwrap();
    let theorem = scout.on_credit(&qed).unwrap();

    session.run_sentence(&a, &imports).unwrap();
    assert!(session.adopt(&theorem).is_none() && session.in_proof());
    session.give_up(true);
    session.run_sentence(&b, &imports).unwrap();
    assert!(session.adopt(&theorem).is_some());
    let axioms = session.scope().fact("b").unwrap().theorem.axioms();
    assert_eq!(axioms.iter().map(|axiom| axiom.name.as_str()).collect::<Vec<_>>(), ["a.a"]);
}
