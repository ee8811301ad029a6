//! The hints of errors, as quick fixes.

use serde_json::json;

use crate::{edited, start};

const FILE: &str = "a.irisrs";

/// A script with one error, and what the first fix makes of it.
const CASES: &[(&str, &str)] = &[
    ("Check lenght.", "Check length."),
    ("Goal 1 = 1. reflexivty. Qed.", "Goal 1 = 1. reflexivity. Qed."),
    ("Goal 1 = 1. omega. Qed.", "Goal 1 = 1. lia. Qed."),
    ("Goal 1 = 1. lia. qed.", "Goal 1 = 1. lia. Qed."),
    ("Lemmma a : True. done. Qed.", "Lemma a : True. done. Qed."),
    ("Definition a (n : ℕ) := n.", "Definition a (n : nat) := n."),
    (
        r#"Goal ∀ P : iProp, P ⊢ P. iIntros (P) "Hyp". iExact "Hpy". Qed."#,
        r#"Goal ∀ P : iProp, P ⊢ P. iIntros (P) "Hyp". iExact "Hyp". Qed."#,
    ),
    ("Require Import lang.mll.", "Require Import lang.ml."),
    ("Require Import lang.ml.irisrs.", "Require Import lang.ml."),
    ("Check ml{ 1 }.", "Require Import lang.ml.\nCheck ml{ 1 }."),
    (
        "Require Import lang.ml.\r\nCheck ht_refine.",
        "Require Import lang.ml.\r\nRequire Import refinement.\r\nCheck ht_refine.",
    ),
    ("Import algebra.auth.", "Require Import algebra.auth."),
    ("Import ListNotations.\nCheck 1.", "Check 1."),
    ("Goal 1 = 1. time lia. Qed.", "Goal 1 = 1. lia. Qed."),
    ("Check 1 \u{200e}+ 1.", "Check 1 + 1."),
    ("Check 1", "Check 1."),
    ("Goal 1 = 1. lia\nQed.", "Goal 1 = 1. lia.\nQed."),
    ("Goal 1 = 1. symmetry.lia. Qed.", "Goal 1 = 1. symmetry. lia. Qed."),
    ("Section s.", "Section s.\nEnd s.\n"),
    ("Section s. End t.", "Section s. End s."),
    (
        "Definition a (n : Z) : nat := Z.abs n.",
        "Definition a (n : Z) : nat := (Z.to_nat (Z.abs n)).",
    ),
    ("Definition a (φ : Prop) : iProp := φ.", "Definition a (φ : Prop) : iProp := ⌜φ⌝."),
    ("Check emp ⋆ emp.", "Check emp ∗ emp."),
    ("Check 2 − 1.", "Check 2 - 1."),
    ("Check \\later emp.", "Check ▷ emp."),
    (
        "Require Import lang.ml. Goal ∀ l v, l ↦ v ⊢ SWP ml{ !$l } {{ _, l ↦ v }}. iIntros. wp_store. done. Qed.",
        "Require Import lang.ml. Goal ∀ l v, l ↦ v ⊢ SWP ml{ !$l } {{ _, l ↦ v }}. iIntros. wp_load. done. Qed.",
    ),
];

#[test]
fn a_hint_that_says_what_to_write_is_a_fix_that_mends_the_script() {
    let (_folder, mut client) = start(&[]);
    let mut wrong = Vec::new();
    for (broken, mended) in CASES {
        client.change(FILE, json!({ "text": broken }));
        let errors = client.diagnostics(FILE);
        let Some(error) = errors.iter().find(|said| said["severity"] == 1) else {
            wrong.push(format!("{broken}\n  has no error"));
            continue;
        };
        let params = json!({
            "textDocument": { "uri": client.uri(FILE) },
            "range": error["range"], "context": { "diagnostics": [error] },
        });
        let actions = client.request("textDocument/codeAction", params)["result"].take();
        let action = &actions[0];
        let text = edited(broken, &action["edit"]["changes"][client.uri(FILE)]);
        client.change(FILE, json!({ "text": text }));
        let left = client.diagnostics(FILE);
        if text != *mended
            || action["kind"] != "quickfix"
            || left.iter().any(|it| it["severity"] == 1)
        {
            wrong.push(format!("{broken}\n  has {error}\n  and becomes {text}\n  with {left:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn mere_advice_is_no_fix_and_no_other_kind_of_action_is_offered() {
    let (_folder, mut client) = start(&[]);
    let mut offered = |text: &str, kind: &str| {
        client.change(FILE, json!({ "text": text }));
        let range = client.diagnostics(FILE)[0]["range"].clone();
        let context = json!({ "diagnostics": [], "only": [kind] });
        let params = json!({ "textDocument": { "uri": client.uri(FILE) }, "range": range, "context": context });
        client.request("textDocument/codeAction", params)["result"].as_array().unwrap().len()
    };
    assert_eq!(offered("Check lenght.", "quickfix"), 1);
    assert_eq!(offered("Check lenght.", "refactor"), 0);
    assert_eq!(offered("Require Import \"b\".", "quickfix"), 0);
    assert_eq!(offered("Check Σ.", "quickfix"), 0);
}
