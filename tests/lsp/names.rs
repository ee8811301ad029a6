//! References and rename. In each script, `‹…›` marks the words that mean the same as the first.

use std::fs;

use serde_json::{Value, json};

use crate::client::{Client, position};
use crate::{edited, start};

const FILE: &str = "a.irisrs";

fn plain(marked: &str) -> String {
    marked.replace(['‹', '›'], "")
}

/// The position of each marked word.
fn marks(marked: &str) -> Vec<Value> {
    let place = |(at, _)| position(&(plain(&marked[..at]) + "‹"), "‹");
    marked.match_indices('‹').map(place).collect()
}

/// `marked` with `new` for each marked word.
fn renamed(marked: &str, new: &str) -> String {
    let pieces: Vec<&str> = marked.split(['‹', '›']).step_by(2).collect();
    pieces.join(new)
}

/// The file and the start of each reference.
fn references(client: &mut Client, at: &Value, with_declaration: bool) -> Vec<(Value, Value)> {
    let params = json!({
        "textDocument": { "uri": client.uri(FILE) }, "position": at,
        "context": { "includeDeclaration": with_declaration },
    });
    let reply = client.request("textDocument/references", params);
    let place = |it: &Value| (it["uri"].clone(), it["range"]["start"].clone());
    reply["result"].as_array().unwrap().iter().map(place).collect()
}

fn rename(client: &mut Client, at: &Value, new: &str) -> Value {
    let params =
        json!({ "textDocument": { "uri": client.uri(FILE) }, "position": at, "newName": new });
    client.request("textDocument/rename", params)
}

const SCRIPTS: &[&str] = &[
    // Comments, strings, longer names, binders and hypotheses are something else.
    r#"Definition ‹two› := 2. (* two *) Definition two' := "two". Check (λ two : nat, two) ‹two›.
       Lemma l (two : nat) : two = two. Proof. destruct two. done. done. Qed.
       Lemma m : ∀ n : nat, n = n. Proof. intros two. exact (eq_refl two). Qed.
       Lemma n : a.‹two› = 2. Proof. unfold ‹two›. reflexivity. Qed.
       Check match Some 1 with Some two => two | None => ‹two› end."#,
    "Module M. Definition ‹n› := 1. End M. Module N. Definition n := 2. End N. Check M.‹n› + N.n.",
    "Fixpoint ‹sum› (n : nat) : nat := match n with O => 0 | S m => n + ‹sum› m end. Check ‹sum› 2.",
    "Inductive side := ‹left› | other. Definition f s := match s with ‹left› => 1 | other => 2 end.
     Goal f ‹left› = 1 ∨ False. left. reflexivity. Qed.",
    "Record point := { ‹px› : nat }. Definition o := {| ‹px› := 0 |}. Check o.(‹px›). Check ‹px› o.",
    "Require Import lang.ml. Definition ‹c› : Z := 1. Check ml{ let c = $‹c› in c + $(‹c› + 1) }.",
    "Ltac ‹finish› := reflexivity. Goal 1 = 1 ∧ 2 = 2. split; ‹finish›. Qed.",
    "Lemma a (‹n› : nat) : ‹n› = ‹n› := eq_refl ‹n›. Class C (n : nat) := n = n.",
    "Notation ‹three› := (1 + 2). Check ‹three›.",
    "Section s. Variable k : nat. Definition ‹f› := k. Check ‹f›. End s. Check ‹f› 1.",
    "Section s. Variable ‹k› : nat. Goal ‹k› = ‹k›. destruct ‹k›; done. Qed. End s.
     Section t. Variable k : nat. Check k. End t.",
    r#"Lemma ‹same› (P : iProp) : P ⊢ P. Proof. done. Qed. Hint Resolve ‹same›.
       Goal ∀ P : iProp, P ⊢ P. iIntros (P) "same". iApply ‹same›. iExact "same". Qed."#,
    r#"Lemma a (P Q : iProp) : P ∗ Q ⊢ Q ∗ P. iIntros "[‹HP› HQ]". iSplitR "‹HP›"; iFrame. Qed.
       Lemma b (P : iProp) : P ⊢ P. iIntros "HP". iExact "HP". Qed."#,
    "Lemma a (‹n› : nat) : ‹n› = ‹n›. Proof. destruct ‹n›; done. Qed. Lemma b (n : nat) : n = n. done. Qed.",
];

#[test]
fn from_each_use_all_uses_are_found_and_renamed() {
    let (_folder, mut client) = start(&[]);
    let uri = json!(client.uri(FILE));
    for marked in SCRIPTS {
        let text = plain(marked);
        client.change(FILE, json!({ "text": text }));
        let said = client.diagnostics(FILE);
        assert!(said.iter().all(|it| it["severity"] == 3), "{marked}\n{said:?}");
        let all: Vec<_> = marks(marked).into_iter().map(|at| (uri.clone(), at)).collect();
        for (_, at) in &all {
            assert_eq!(references(&mut client, at, true), all, "from {at} in {marked}");
            assert_eq!(references(&mut client, at, false), all[1..], "from {at} in {marked}");
            let reply = rename(&mut client, at, "𝓷ew");
            let edits = &reply["result"]["changes"][client.uri(FILE)];
            assert_eq!(edited(&text, edits), renamed(marked, "𝓷ew"), "{reply}");
        }
    }
}

#[test]
fn files_that_are_closed_count_and_so_do_names_that_are_derived() {
    let (folder, mut client) = start(&[]);
    let scripts = [
        (
            "lib/base.irisrs",
            "Inductive ‹tree› := Leaf | Node (l : ‹tree›). Definition tree_size := 1.",
        ),
        (FILE, "Require Import lib.base. Check (Leaf : ‹tree›). Check tree_size."),
        ("more/user.irisrs", "Require Import lib.base.\r\nCheck ‹tree›_ind. Print base.‹tree›."),
        ("stranger.irisrs", "Inductive tree := Stump. Check tree_ind."),
    ];
    for (file, marked) in scripts {
        fs::create_dir_all(folder.path().join(file).parent().unwrap()).unwrap();
        fs::write(folder.path().join(file), plain(marked)).unwrap();
    }
    client.open(FILE, &plain(scripts[1].1));
    let at = &marks(scripts[1].1)[0];
    let found = references(&mut client, at, true);
    let files: Vec<Value> = found.into_iter().map(|(uri, _)| uri).collect();
    assert_eq!(files, [0, 1, 0, 2].map(|script| client.uri(scripts[script].0)));

    let changes = rename(&mut client, at, "bush")["result"]["changes"].take();
    for (file, marked) in scripts {
        assert_eq!(edited(&plain(marked), &changes[client.uri(file)]), renamed(marked, "bush"));
    }
    assert_eq!(client.diagnostics(FILE).len(), 2, "the trial has left no trace");
}

#[test]
fn a_rename_that_would_break_or_change_a_script_is_refused() {
    let (_folder, mut client) = start(&[]);
    let script = "Definition ‹one› := 1. Definition two := 2. Definition f (m : nat) := m + one.
                  Check length [one].";
    for (marked, new, why) in [
        (script, "two", "already declared"),
        (script, "m", "in use for something else"),
        (script, "length", "a.irisrs:2"),
        (script, "a b", "cannot be a name"),
        (script, "match", "cannot be a name"),
        (script, "M.x", "cannot be a name"),
        ("Check ‹app_nil_r›.", "x", "belongs to the library"),
        ("Check ‹sep_comm›.", "x", "is built in"),
        ("Inductive t := A. Check ‹t_ind›.", "x", "is named after `t`"),
        ("Definition one := 1. (* ‹one› *)", "x", "no name here"),
    ] {
        client.change(FILE, json!({ "text": plain(marked) }));
        let reply = rename(&mut client, &marks(marked)[0], new);
        assert_eq!(reply["error"]["code"], -32803, "{new} in {marked}: {reply}");
        assert!(reply["error"]["message"].as_str().unwrap().contains(why), "{reply}");
    }
}

#[test]
fn only_the_last_part_of_a_qualified_name_is_offered_for_renaming() {
    let (_folder, mut client) = start(&[]);
    let text = "Module M. Definition one := 1. End M. Check M.one (* one *).";
    client.open(FILE, text);
    let range = client.ask("textDocument/prepareRename", FILE, position(text, "ne (*"));
    assert_eq!(range, json!({ "start": position(text, "one (*"), "end": position(text, " (*") }));
    assert!(client.ask("textDocument/prepareRename", FILE, position(text, "one *)")).is_null());
}
