//! `irisrs check`: its verdicts, its messages and its streams.

use std::process::Stdio;

use crate::sandbox::{BAD, GOOD, PROGRAM, Sandbox, finish};

#[test]
fn a_proof_in_the_proof_mode_checks_against_the_embedded_library() {
    let script =
        "Lemma swap (P Q : iProp) : P ∗ Q ⊢ Q ∗ P.\nProof. iIntros \"[HP HQ]\". iFrame. Qed.";
    let run = Sandbox::new().write("a.irisrs", script).run("check a.irisrs");
    assert_eq!(run.exits(0).err, "Checked 1 file: 1 theorem.\n");
}

#[test]
fn an_error_shows_the_line_a_caret_and_the_goal() {
    let run = Sandbox::new().bare("a.irisrs", BAD).run("check a.irisrs");
    run.exits(1).complains("error[tactic]").complains("--> a.irisrs:2:8");
    run.complains("2 | Proof. reflexivity. Qed.\n  |        ^^^^^^^^^^^").complains("m = n");
    assert!(!run.err.contains('\x1b') && run.out.is_empty());
}

#[test]
fn a_misspelt_constructor_is_warned_of_also_from_the_cache() {
    let script = "Inductive colour := Red | Green | Blue.
        Definition code c := match c with Red => 0 | Gren => 1 end.
        Definition meant c := match c with Red => 0 | _other => 1 end.";
    let sandbox = Sandbox::new();
    let run = sandbox.bare("a.irisrs", script).run("check a.irisrs");
    run.exits(0).complains("warning[name]: `Gren`").complains("did you mean `Green`?");
    let run = sandbox.run("check --json a.irisrs");
    let [object] = &run.exits(0).objects()[..] else { panic!("{run:?}") };
    assert_eq!((&object["severity"], &object["line"]), (&"warning".into(), &2.into()));
}

#[test]
fn a_texan_triple_is_shown_as_it_was_written() {
    let triple = "{{{ True }}} e {{{ w k, RET w; ⌜k = 1⌝ }}}";
    let script = format!("Require Import lang.ml. Check ∀ e : expr, {triple}.");
    Sandbox::new().write("a.irisrs", script).run("check a.irisrs").exits(0).prints(triple);
}

#[test]
fn json_has_the_documented_fields() {
    let run =
        Sandbox::new().bare("a.irisrs", "\n(* ∗▷ *) Check Z.add_com.").run("check --json a.irisrs");
    let [object] = &run.exits(1).objects()[..] else { panic!("{run:?}") };
    assert_eq!(
        (&object["file"], &object["line"], &object["column"]),
        (&"a.irisrs".into(), &2.into(), &16.into())
    );
    assert_eq!((&object["severity"], &object["kind"]), (&"error".into(), &"name".into()));
    assert!(object["message"].as_str().unwrap().contains("Z.add_com"));
    assert_eq!(run.err, "");
}

#[test]
fn assumptions_fail_unless_they_are_allowed() {
    let sandbox = Sandbox::new();
    sandbox.bare("a.irisrs", "Axiom cheat : False.\nLemma later : 1 = 2. Admitted.");
    let run = sandbox.run("check --json a.irisrs");
    assert_eq!(run.exits(1).places(), ["a.irisrs:1 admitted", "a.irisrs:2 admitted"]);
    sandbox.run("check --allow-admitted a.irisrs").exits(0).complains("warning[admitted]");
}

#[test]
fn a_failed_proof_is_not_excused_as_an_assumption() {
    Sandbox::new().bare("a.irisrs", BAD).run("check --allow-admitted a.irisrs").exits(1);
}

#[test]
fn wrong_calls_and_unreadable_files_exit_with_2() {
    let sandbox = Sandbox::new();
    sandbox.bare("bad.irisrs", BAD).write("empty/notes.txt", "").write("x.irisrs", b"\x7fELF\0");
    sandbox.run("").exits(2).complains("Usage");
    sandbox.run("check").exits(2);
    sandbox.run("check --fast bad.irisrs").exits(2);
    sandbox.run("check empty").exits(2).complains("no .irisrs file");
    sandbox.run("check x.irisrs").exits(2).complains("not a text file");
    let run = sandbox.run("check absent.irisrs bad.irisrs");
    run.exits(2).complains("cannot read absent.irisrs").complains("bad.irisrs:2:8");
}

#[test]
fn the_output_is_the_same_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    for number in 0..12 {
        let padding: String =
            (0..(12 - number) * 20).map(|n| format!("Definition d{n} := {n}. ")).collect();
        sandbox.bare(&format!("f{number:02}.irisrs"), &format!("{padding}{BAD}"));
    }
    let run = |threads| {
        finish(
            sandbox.command(PROGRAM).args(["check", "--json", "."]).env("IRISRS_THREADS", threads),
            "",
        )
    };
    let expected: Vec<String> = (0..12).map(|n| format!("./f{n:02}.irisrs:2 tactic")).collect();
    assert_eq!(run("8").places(), expected);
    assert_eq!(run("8"), run("1"));
}

#[test]
fn a_closed_pipe_does_not_change_the_verdict() {
    let sandbox = Sandbox::new();
    sandbox.bare("a.irisrs", &format!("{GOOD}{}", "Check good.\n".repeat(10_000)));
    let mut command = sandbox.command(PROGRAM);
    command.args(["check", "a.irisrs"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop((child.stdout.take(), child.stderr.take()));
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn queries_answer_on_the_standard_output() {
    let script = "
        Inductive tree (A : Type) := Leaf | Node (l : tree A) (x : A).
        Fixpoint depth {A} (t : tree A) : nat := match t with Leaf => 0 | Node l _ => S (depth l) end.
        Lemma depth_leaf {A} : depth (Leaf : tree A) = 0. Proof. reflexivity. Qed.
        Compute depth (Node (Node Leaf 7) 8).
        Check depth. Check tree. Print tree. About depth_leaf. Print Assumptions depth_leaf.
        Search (depth _ = 0). Search depth \"nowhere\".
        Search (Z.add ?a ?b = Z.add ?b ?a).
        Lemma local (k : nat) (H : k = 3) : True. Proof. Check H. Check S k. Abort.";
    let run = Sandbox::new().bare("a.irisrs", script).run("check a.irisrs");
    let expected = "\
= 2
: nat
depth : tree A → nat
tree : Type → Type
Inductive tree (A : Type) :=
  | Leaf
  | Node (l : tree A) (x : A)
depth_leaf : depth Leaf = 0
It is the theorem `a.depth_leaf`.
Closed under the global context
depth_leaf : depth Leaf = 0
Nothing is found.
Z.add_comm : ∀ a b : Z, Z.add a b = Z.add b a
H : k = 3
S k : nat
";
    assert_eq!(run.exits(0).out, expected);
}
