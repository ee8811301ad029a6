//! `irisrs audit`.

use serde_json::json;

use crate::sandbox::{BAD, GOOD, Sandbox};

#[test]
fn rules_and_assumptions_are_listed_transitively() {
    let rule = "sep_comm";
    let sandbox = Sandbox::new();
    sandbox.write("b.irisrs", format!("Axiom cheat : 1 = 2. Lemma step : 1 = 2. exact cheat. Qed. Lemma turn (P Q : iProp) : P ∗ Q ⊢ Q ∗ P. apply {rule}. Qed."));
    let far =
        "Lemma far (P Q : iProp) : 1 = 2 ∧ (P ∗ Q ⊢ Q ∗ P). split. exact step. apply turn. Qed.";
    sandbox.write("a.irisrs", format!("Require b. {GOOD} {far}"));

    let objects = sandbox.run("audit --json a.irisrs").exits(0).objects();
    let good = json!({
        "name": "good", "module": "a", "file": "a.irisrs",
        "statement": "∀ n : nat, n = n", "rules": [], "assumptions": [],
    });
    assert_eq!((objects.len(), &objects[0]), (2, &good));
    assert_eq!(objects[1]["assumptions"], json!(["cheat"]));
    assert!(objects[1]["rules"].as_array().unwrap().contains(&rule.into()));
    sandbox
        .run("audit a.irisrs")
        .prints("assumptions: b.cheat")
        .prints("2 theorems, 1 with assumptions");
}

#[test]
fn an_axiom_cannot_pass_for_a_rule_by_its_name() {
    let sandbox = Sandbox::new();
    sandbox.bare("a.irisrs", "Axiom sep_comm : False. Lemma oops : False. exact sep_comm. Qed.");
    let objects = sandbox.run("audit --json a.irisrs").objects();
    assert_eq!(
        (&objects[1]["rules"], &objects[1]["assumptions"]),
        (&json!([]), &json!(["sep_comm"]))
    );
}

#[test]
fn a_failed_proof_fails_the_audit_and_counts_as_an_assumption() {
    let run = Sandbox::new().bare("a.irisrs", BAD).run("audit a.irisrs");
    run.exits(1).prints("assumptions: a.bad").complains("a.irisrs:2:8");
}

#[test]
fn every_trusted_rule_is_printed() {
    let objects = Sandbox::new().run("audit --rules --json").exits(0).objects();
    let printed: Vec<&str> = objects.iter().map(|rule| rule["name"].as_str().unwrap()).collect();
    let trusted: Vec<&str> = irisrs_rules::rules().iter().map(|rule| rule.name.as_str()).collect();
    assert_eq!(printed, trusted);
    assert!(objects.iter().any(|rule| rule["statement"].as_str().unwrap().contains('∗')));
}

/// Asserts how the audit words the last theorem of `script`.
#[track_caller]
fn assert_worded(script: &str, statement: &str) {
    let sandbox = Sandbox::new();
    let objects = sandbox.write("a.irisrs", script).run("audit --json a.irisrs").exits(0).objects();
    assert_eq!(objects.last().unwrap()["statement"], statement);
}

#[test]
fn a_name_that_hides_one_of_the_library_is_qualified() {
    assert_worded("Definition False := True. Goal False. unfold False. done. Qed.", "a.False");
    assert_worded(
        "Inductive nat := only. Lemma same (m n : nat) : m = n. by destruct m, n. Qed.",
        "∀ m n : a.nat, m = n",
    );
}

#[test]
fn the_name_of_a_file_does_not_disguise_a_statement() {
    let falsity = "Definition False := 0 = 0. Goal False. unfold False. reflexivity. Qed.";
    let of_nat = "Definition of_nat (n : nat) := 0. Goal of_nat 1 = 0. reflexivity. Qed.";
    for (file, script, statement) in
        [("Z", of_nat, "script.Z.of_nat 1 = 0"), ("1 = 2 ∧ a", falsity, "_1___2___a.False")]
    {
        let sandbox = Sandbox::new();
        let run = sandbox.bare(&format!("{file}.irisrs"), script).run("audit --json .");
        assert_eq!(run.exits(0).objects()[0]["statement"], statement);
    }
}

#[test]
fn two_definitions_with_one_qualified_name_are_told_apart() {
    let sandbox = Sandbox::new();
    sandbox.bare("m.irisrs", "Module n. Definition goal := False. End n.");
    sandbox.bare("m/n.irisrs", "Definition goal := 0 = 0.");
    sandbox.bare("a.irisrs", "Require m.n. Goal goal. unfold goal. reflexivity. Qed. Require m.");
    let objects = sandbox.run("audit --json a.irisrs").exits(0).objects();
    assert_eq!(objects[0]["statement"], "script.m.n.goal");
}

#[test]
fn a_string_cannot_steer_the_terminal() {
    let string = "\"\u{1b}[8m\u{9b}\u{202e}\"";
    let sandbox = Sandbox::new();
    sandbox.bare("a.irisrs", &format!("Goal {string} = {string}. reflexivity. Qed."));
    let escaped = r#""\u001b[8m\u009b\u202e""#;
    sandbox.run("audit a.irisrs").exits(0).prints(&format!("{escaped} = {escaped}"));
    let objects = sandbox.run("audit --json a.irisrs").objects();
    assert_eq!(objects[0]["statement"], format!("{string} = {string}"));
}

#[test]
fn a_lemma_that_uses_a_hypothesis_of_its_section_is_not_called_closed() {
    let script = "Section s. Hypothesis wrong : 0 = 1. Hypothesis unused : 1 = 2.
        Lemma same : 0 = 1. exact wrong. Qed. Print Assumptions same. End s. Print Assumptions same.";
    let run = Sandbox::new().bare("a.irisrs", script).run("check a.irisrs");
    let expected = "Section hypotheses:\nwrong : 0 = 1\nClosed under the global context\n";
    assert_eq!(run.exits(0).out, expected);
}

#[test]
fn the_notations_of_a_script_are_not_used() {
    assert_worded("Notation False := (0 = 0). Goal False. done. Qed.", "0 = 0");
    assert_worded(
        r#"Definition any (P Q : iProp) : Prop := True. Notation "P ⊢ Q" := (any P Q).
           Lemma weaken (P Q : iProp) : P ∗ Q ⊢ P. unfold any. done. Qed."#,
        "∀ P Q : iProp, any (P ∗ Q) P",
    );
}

#[test]
fn a_string_does_not_pass_for_a_statement_that_is_cut_short() {
    assert_worded(r#"Goal "…" = "…" → 1 - 2 ≠ (0 : Z). lia. Qed."#, r#""…" = "…" → 1%Z - 2 ≠ 0"#);
}

#[test]
fn a_small_type_variable_is_marked() {
    assert_worded(
        "Lemma plain {A : Small} (x y : A) : x ≡ y ⊢ ⌜x = y⌝. apply internal_eq_discrete. Qed.",
        "∀ x y : A, x ≡ y ⊢ ⌜x = y⌝ (* A : Small *)",
    );
}
