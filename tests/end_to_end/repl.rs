//! `irisrs repl`, with piped input.

use std::fs;

use crate::sandbox::{BAD, GOOD, PROGRAM, Run, Sandbox, finish};

fn converse(sandbox: &Sandbox, input: &str) -> Run {
    sandbox.pipe("repl", input)
}

#[test]
fn the_goals_follow_each_sentence() {
    let input = "Lemma swap (P Q : iProp) :\n  P ∗ Q ⊢ Q ∗ P.\niIntros \"[HP HQ]\". iFrame.\nQed.";
    let run = converse(&Sandbox::new(), input);
    run.exits(0).prints("P ∗ Q ⊢ Q ∗ P").prints("\"HP\" : P").prints("No more goals");
    run.prints("swap is proved.");
}

#[test]
fn a_failed_sentence_leaves_the_proof_as_it_was() {
    let input =
        "Goal 1 = 1 ∧ 2 = 2.\nsplit; fail.\nnonsense (.\nsplit. reflexivity. reflexivity. Qed.";
    let run = converse(&Sandbox::new(), input);
    run.exits(1).complains("<input>:2:").complains("<input>:3:").prints("is proved.");
}

#[test]
fn undo_takes_back_tactics_and_definitions() {
    let input = "
        Definition c := 0. Lemma c_zero : c = 0. reflexivity. Qed.
        Undo 4. Fail Check c_zero.
        Definition c := 1. Goal c = 1 ∧ True. split. Undo. Show. Compute c.";
    let run = converse(&Sandbox::new(), input);
    assert!(run.exits(0).out.trim_end().ends_with("c = 1 ∧ True\n= 1\n: nat"), "{run:?}");
    converse(&Sandbox::new(), "Undo.").exits(1).complains("can be undone");
}

#[test]
fn modules_can_be_required() {
    let sandbox = Sandbox::new();
    sandbox.bare("b.irisrs", GOOD).bare("c.irisrs", BAD);
    converse(&sandbox, "Require Import b.\nCheck good.").exits(0).prints("good : ");
    converse(&sandbox, "Require Import c.\nFail Check bad.").exits(1).complains("c.irisrs:2:8");
}

#[test]
fn the_script_is_saved_but_replaces_no_file_unasked() {
    let sandbox = Sandbox::new();
    sandbox.write("kept.irisrs", "mine");
    let proof = "Lemma t : 1 = 1. Proof. Check t0. symmetry. Undo. Show. reflexivity. Qed.\n";
    let run = converse(&sandbox, &format!("{proof}:save new.irisrs\n:save kept.irisrs\n"));
    run.complains("kept.irisrs exists");
    let contents = |name| fs::read_to_string(sandbox.path(name)).unwrap();
    assert_eq!(contents("new.irisrs"), "Lemma t : 1 = 1.\nProof.\n  reflexivity.\nQed.\n");
    assert_eq!(contents("kept.irisrs"), "mine");
    converse(&sandbox, &format!("{proof}:save! kept.irisrs\n"));
    assert_eq!(contents("kept.irisrs"), contents("new.irisrs"));
}

#[test]
fn a_file_is_stepped_through_forward_and_back() {
    let sandbox = Sandbox::new();
    sandbox.bare("a.irisrs", &format!("(* why *)\n{GOOD}{BAD}"));
    let run = sandbox.pipe("repl a.irisrs", ":next 2\n:goto 3\nCheck good.\n:goto 2\n:script\n");
    run.exits(0).prints("   2 | Lemma good").prints("At line 3.").prints("At line 2.");
    assert!(
        run.out.ends_with("Unset Prelude. (* why *)\nLemma good (n : nat) : n = n.\n"),
        "{run:?}"
    );
    let run = sandbox.pipe("repl a.irisrs", ":run\n:skip\n:skip\nAbort.\n:next\n");
    run.exits(1).complains("a.irisrs:5:8").prints("End of the file.");
    sandbox.pipe("repl absent.irisrs", "").exits(2);
}

#[test]
fn input_that_ends_inside_a_sentence_is_an_error() {
    let sandbox = Sandbox::new();
    converse(&sandbox, "Unset Prelude.\nCheck 1").exits(1).complains("<input>:2:1");
    converse(&sandbox, "help\n:help reflexivity\n:quit\nCheck").exits(0).prints(":save FILE");
}

#[test]
fn going_back_is_not_disturbed_by_a_hint_that_the_proof_has_declared() {
    let input = "
        Definition c := 1. Goal c = 1 ∧ True.
        split. unfold c. Ltac finish := reflexivity. finish. Ltac finish := fail. idtac.
        Undo. exact I. Qed.";
    converse(&Sandbox::new(), input).exits(0).prints("is proved.");
}

#[test]
fn the_manifest_is_that_of_the_file_or_else_of_the_current_directory() {
    let manifest =
        |name: &str, rest: &str| format!("[package]\nname = \"{name}\"\nedition = 2\n{rest}");
    let sandbox = Sandbox::new();
    sandbox.write(
        "app/irisrs.toml",
        manifest("app", "[dependencies]\nutil = { path = \"../tools\" }"),
    );
    sandbox.write("tools/irisrs.toml", manifest("util", "")).bare("tools/b.irisrs", GOOD);
    sandbox.bare("app/deep/a.irisrs", "");
    let input = "From util Require Import b.\nCheck good.\n";
    for json in ["", "--json"] {
        sandbox.pipe(&format!("repl {json} app/deep/a.irisrs"), input).exits(0).prints("good : ");
        sandbox.pipe(&format!("repl {json}"), input).exits(1);
        let mut inside = sandbox.command(PROGRAM);
        inside.current_dir(sandbox.path("app/deep")).arg("repl").args(json.split_whitespace());
        finish(&mut inside, input).exits(0).prints("good : ");
    }
    sandbox.write("tools/irisrs.toml", manifest("util", "colour = 1"));
    sandbox.pipe("repl app/deep/a.irisrs", "").exits(2).complains("tools/irisrs.toml:4");
    sandbox.pipe("repl --json app/deep/a.irisrs", "").exits(2).prints("tools/irisrs.toml");
}

#[test]
fn a_byte_that_is_not_utf8_is_read_as_in_a_script() {
    let sandbox = Sandbox::new();
    sandbox.bare("a.irisrs", "").write("input", b"Definition caf\xe9 := 1.\nPrint caf\xe9.\n");
    for line in ["repl a.irisrs", "repl --json a.irisrs"] {
        let mut command = sandbox.command(PROGRAM);
        command.args(line.split(' ')).stdin(fs::File::open(sandbox.path("input")).unwrap());
        let ended = command.output().unwrap();
        assert!(ended.status.success(), "{line}");
        assert!(String::from_utf8(ended.stdout).unwrap().contains("café"), "{line}");
    }
}
