//! `irisrs decide`, `Refute`, and the note on a failed tactic.

use crate::sandbox::{PROGRAM, Run, Sandbox, finish};

fn decide(sandbox: &Sandbox, args: &[&str]) -> Run {
    finish(sandbox.command(PROGRAM).arg("decide").args(args), "")
}

#[test]
fn an_entailment_is_proved_refuted_or_refused() {
    let sandbox = Sandbox::new();
    let decide = |text| decide(&sandbox, &[text]);
    decide("P ** S |- S ** P").exits(0).prints("Proved");
    decide("P ∗ Q ⊢ P")
        .exits(1)
        .prints("step index 0, with linear t")
        .prints("Q holds of linear t");
    decide("▷ P ⊣⊢ P").exits(1).prints("is false from left to right");
    decide("(|={E1}=> P) ⊢ |={E2}=> P").exits(1).prints("E1 is {[0]}").prints("E2 is ∅");
    decide("(∀ x : nat, Φ x) ⊢ Φ 0").exits(3).prints("may still be true").prints("unknown names");
    decide("P ∗ ) ⊢ P").exits(2).complains("    ^");
    decide("1 + 1 = 2").exits(2).complains("no entailment");
    decide("").exits(2);
    decide(&format!("{}P ⊢ P", "▷ ".repeat(300))).exits(3).complains("too large");
}

#[test]
fn an_import_brings_its_instances() {
    let sandbox = Sandbox::new();
    let script = "Definition key := <affine> stopped.\nInstance key_affine : Affine key.\nProof. apply affinely_elim_emp. Qed.\n";
    sandbox.write("keys.irisrs", script);
    decide(&sandbox, &["--import", "keys", "key ∗ P ⊢ P"]).exits(0);
    decide(&sandbox, &["--import", "keys", "key ⊢ stopped"])
        .exits(3)
        .prints("`key` is treated as an unknown name");
    decide(&sandbox, &["--import", "nowhere", "P ⊢ P"]).exits(2).complains("nowhere");
    decide(&sandbox, &["--import", "keys. Axiom", "P ⊢ P"])
        .exits(2)
        .complains("not the name of a module");
}

#[test]
fn refute_respects_hypotheses_and_a_failure_says_that_the_goal_is_false() {
    let sandbox = Sandbox::new();
    let lemma = "Lemma drop (P Q : iProp) `{!Affine P} : P ∗ Q ⊢";
    sandbox
        .pipe("repl", &format!("{lemma} Q. Refute."))
        .prints("No countermodel")
        .prints("no proof");
    sandbox
        .pipe("repl", &format!("{lemma} P. iIntros \"[HP HQ]\". Refute."))
        .prints("The goal is false.");
    sandbox.write("a.irisrs", format!("{lemma} P.\nProof. Fail done. done. Qed.\n"));
    let run = sandbox.run("check --json a.irisrs");
    assert!(run.exits(1).objects()[0]["note"].as_str().unwrap().starts_with("the goal is false."));
    sandbox.run("check a.irisrs").complains("note: the goal is false.");
}
