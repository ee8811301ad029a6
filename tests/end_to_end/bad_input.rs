//! However a script is saved or broken, the answer is a verdict.

use crate::sandbox::{BAD, GOOD, PROGRAM, Run, Sandbox, finish};

#[test]
fn a_script_checks_the_same_however_it_is_saved() {
    let text =
        format!("Unset Prelude.\n(* Löb *)\nGoal ∀ é : nat, é = é.\nreflexivity. Qed.\n{BAD}");
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(order).collect()
    };
    let (before, after) = text.split_once('ö').unwrap();
    let variants: [Vec<u8>; 9] = [
        format!("\u{feff}{text}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\u{a0}").into(),
        text.replacen('é', "e\u{301}", 1).replace(' ', "\t").into(),
        text.trim_end().into(),
        [before.as_bytes(), b"\xf6", after.as_bytes()].concat(),
    ];
    let sandbox = Sandbox::new();
    for bytes in variants {
        let run = sandbox.write("a.irisrs", bytes).run("check --json a.irisrs");
        assert_eq!(run.exits(1).places(), ["a.irisrs:6 tactic"]);
    }
}

#[test]
fn odd_paths_and_empty_files_are_fine() {
    let sandbox = Sandbox::new();
    sandbox.bare("mes preuves/été 1.2.irisrs", GOOD).write("empty.irisrs", "");
    sandbox.run("check .").exits(0).complains("2 files: 1 theorem");
}

#[test]
fn every_truncation_of_a_script_gets_a_verdict() {
    let text = "Section s. Variable n : nat. (* \"∗\" *) Fail Check \"é\" n.\n\
        #[local] Instance i : ∀ m, m = n → True | 1. Proof. { intros. exact I. } Qed. End s.";
    let sandbox = Sandbox::new();
    for (end, _) in text.char_indices() {
        sandbox.bare(&format!("cut{end}.irisrs"), &text[..end]);
    }
    let run = sandbox.run("check .");
    assert!(!run.exits(1).err.contains("internal error"));
}

/// Checks `text` with 2 GiB of address space.
fn capped(text: &str) -> Run {
    check_capped(Sandbox::new().bare("a.irisrs", text))
}

fn check_capped(sandbox: &Sandbox) -> Run {
    if !cfg!(target_os = "linux") {
        return sandbox.run("check --json a.irisrs");
    }
    let script = "ulimit -v 2097152 && exec \"$0\" check --json a.irisrs";
    finish(sandbox.command("sh").args(["-c", script, PROGRAM]), "")
}

#[test]
fn a_million_parentheses_reach_a_limit() {
    let text = format!("Check {}0{}.", "(".repeat(1_000_000), ")".repeat(1_000_000));
    assert_eq!(capped(&text).exits(3).places(), ["a.irisrs:1 limit"]);
}

#[test]
fn a_tactic_that_repeats_for_ever_reaches_a_limit_even_under_fail() {
    let run = capped("Ltac spin := idtac; spin. Goal 1 = 2. Fail spin. Abort.");
    assert_eq!(run.exits(3).places(), ["a.irisrs:1 limit"]);
}

#[test]
fn computations_that_explode_reach_a_limit() {
    let text = "
        Inductive tree := Leaf (n : nat) | Node (l r : tree).
        Fixpoint grow (depth : nat) (path : tree) : tree :=
          match depth with
          | O => path
          | S d => Node (grow d (Node path (Leaf 0))) (grow d (Node path (Leaf 1)))
          end.
        ";
    let explosions: String = (0..6).map(|n| format!("Compute grow 60 (Leaf {n}).\n")).collect();
    assert_eq!(capped(&format!("{text}{explosions}")).exits(3).places()[0], "a.irisrs:8 limit");
}

#[test]
fn a_term_that_doubles_forty_times_is_not_printed_in_full() {
    let text = "
        Inductive tree := Leaf | Node (l r : tree).
        Fixpoint double (n : nat) (t : tree) : tree := match n with O => t | S m => double m (Node t t) end.
        Compute double 40 Leaf.";
    let run = capped(text);
    assert!(matches!(run.status, 0 | 3) && run.out.len() < 10_000_000, "{}", run.status);
}

#[test]
fn whatever_nests_a_million_deep_reaches_a_limit() {
    for (start, opening) in [
        ("Goal ", "["),
        ("Goal ", "¬"),
        ("Goal ∀ x : ", "("),
        ("Goal True. intros ", "["),
        ("Goal True. ", "try "),
        ("Goal True. ", "{"),
    ] {
        let run = capped(&format!("{start}{} a. Abort.", opening.repeat(1_000_000)));
        assert_eq!(run.exits(3).places(), ["a.irisrs:1 limit"], "{opening}");
    }
}

#[test]
fn a_sentence_over_the_size_limit_is_undecided_and_the_next_is_checked() {
    let run = capped(&format!("Goal True. intros {}. Qed.\n{BAD}", "_ ".repeat(3 << 20)));
    assert_eq!(run.exits(1).places(), ["a.irisrs:1 limit", "a.irisrs:3 tactic"]);
}

#[test]
fn a_type_that_doubles_forty_times_reaches_a_limit() {
    let lets: String = (0..40).map(|_| "let x := Pair x x in ").collect();
    let text = format!("Inductive two A B := Pair (a : A) (b : B). Check fun x : nat => {lets} x.");
    assert_eq!(capped(&text).exits(3).places(), ["a.irisrs:1 limit"]);
}

#[test]
fn a_failure_outweighs_a_limit() {
    capped(&format!("Check {}0.\n{BAD}", "(".repeat(100_000))).exits(1);
}

#[test]
fn a_file_over_the_size_limit_is_undecided() {
    let run = capped(&" ".repeat(33 << 20));
    assert_eq!(run.exits(3).places(), ["a.irisrs:1 limit"]);
}

#[test]
fn ten_thousand_statements_are_real_use() {
    let lemma = |n| format!("Lemma l{n} : {n} = {n}. Proof. reflexivity. Qed.\n");
    capped(&(0..10_000).map(lemma).collect::<String>()).exits(0);
}

/// The limit on work counts steps, so these fail if a tactic takes quadratic time.
#[test]
fn ten_thousand_conjuncts_are_real_use() {
    let each = |item: &str, between: &str| {
        (0..10_000).map(|n| format!("{item}{n}")).collect::<Vec<_>>().join(between)
    };
    let (atoms, all) = (each("P", " "), each("P", " ∗ "));
    let reversed = all.rsplit(" ∗ ").collect::<Vec<_>>().join(" ∗ ");
    let (names, copied, boxed) = (each("H", " & "), each("#H", " & "), each("<affine> □ P", " ∗ "));
    let sandbox = Sandbox::new();
    for (statement, pattern, tactic) in [
        (format!("{all} ⊢ ▷ ({reversed})"), names, "iFrame"),
        (format!("{boxed} ⊢ {reversed}"), copied, "iFrame \"#\""),
    ] {
        let proof = format!("iIntros ({atoms}) \"({pattern})\". {tactic}.");
        let text = format!("Goal ∀ {atoms} : iProp, {statement}. {proof} Qed.");
        check_capped(sandbox.write("a.irisrs", text)).exits(0);
    }
}
