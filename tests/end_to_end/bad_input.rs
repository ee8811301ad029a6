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
fn a_decomposed_letter_or_symbol_is_the_composed_one() {
    let text = "
        Goal ∀ P : iProp, P ⊢ P. iIntros (P) \"Hé\". iLo\u{308}b as \"IH\". iExact \"He\u{301}\". Qed.
        Goal 1 =\u{338} 2 ∧ 1 ∈\u{338} {[2]}. set_solver. Qed.
        Goal \"é\" = \"e\u{301}\". reflexivity. Qed.";
    Sandbox::new().write("a.irisrs", text).run("check a.irisrs").exits(0);
}

#[test]
fn what_cannot_be_seen_or_has_been_garbled_is_named() {
    for (text, advice) in [
        ("Check 1\u{200e}.", "U+200E is an invisible character"),
        ("Check 1.\r\n\u{1a}", "U+001A is an invisible character"),
        ("Check P âˆ— Q.", "opened as Windows-1252"),
        ("Check P â\u{88}\u{97} Q.", "opened as Windows-1252"),
        ("Check P ? Q.", "saved as ANSI"),
        ("Goal 1 = 1. iIntros \"H”. Qed.", "straight quotes"),
        ("// the end", "a comment is"),
        ("```coq", "Markdown"),
        ("Require Import a.irisrs.", "leave out `.irisrs`"),
    ] {
        Sandbox::new().bare("a.irisrs", text).run("check a.irisrs").exits(1).complains(advice);
    }
}

#[test]
fn a_script_in_the_wrong_place_of_a_call_is_told_the_right_one() {
    let sandbox = Sandbox::new();
    sandbox.bare("a.irisrs", GOOD).run("a.irisrs").exits(2).complains("`irisrs check a.irisrs`");
    sandbox.run("check a").exits(2).complains("did you mean a.irisrs?");
    sandbox.run("run a.irisrs").exits(2).complains("`--import a`");
}

#[test]
fn a_name_that_is_known_in_another_way_gets_no_false_advice() {
    let text = "Require Import lang.ml. Check fun l => l ↦. Goal ∀ n : nat, n = n. intros n. n.";
    let run = Sandbox::new().write("a.irisrs", text).run("check --json a.irisrs");
    assert_eq!(run.exits(1).places(), ["a.irisrs:1 syntax", "a.irisrs:1 name"]);
    assert!(!run.out.contains("Require") && !run.out.contains("proof mode"), "{}", run.out);
}

#[test]
fn a_tactic_that_misses_its_redex_tells_of_no_countermodel() {
    let text = "Require Import lang.ml. Goal ⊢ SWP ml{ ref 1 } {{ _, emp }}. wp_load. Qed.";
    let run = Sandbox::new().write("a.irisrs", text).run("check a.irisrs");
    assert!(!run.exits(1).complains("no load").err.contains("countermodel"), "{}", run.err);
}

#[test]
fn odd_paths_and_empty_files_are_fine() {
    let sandbox = Sandbox::new();
    sandbox.bare("mes preuves/été 1.2.irisrs", GOOD).write("empty.irisrs", "");
    sandbox.run("check .").exits(0).complains("2 files: 1 theorem");
    sandbox.run("audit .").exits(0).prints("mes preuves");
    sandbox.run("doc . -o été").exits(0);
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
    run_capped(sandbox, &["check", "--json", "a.irisrs"], "")
}

fn run_capped(sandbox: &Sandbox, arguments: &[&str], input: &str) -> Run {
    if !cfg!(target_os = "linux") {
        return finish(sandbox.command(PROGRAM).args(arguments), input);
    }
    let script = "ulimit -v 2097152 && exec \"$0\" \"$@\"";
    finish(sandbox.command("sh").args(["-c", script, PROGRAM]).args(arguments), input)
}

#[test]
fn every_command_reaches_the_limit_on_nesting() {
    let nested = format!("{}0{}", "(".repeat(50_000), ")".repeat(50_000));
    let (sandbox, script) = (Sandbox::new(), format!("Check {nested}."));
    sandbox.bare("a.irisrs", &script);
    for arguments in [
        &["audit", "a.irisrs"][..],
        &["doc", "a.irisrs", "-o", "out"],
        &["repl"],
        &["decide", &nested],
        &["run", &format!("ml{{ {nested} }}")],
    ] {
        run_capped(&sandbox, arguments, &script).exits(3).complains("nested too deeply");
    }
}

#[test]
fn no_command_prints_in_full_what_doubles_forty_times() {
    let doubled = format!("let x := P in {} x", "let x := x ∗ x in ".repeat(40));
    let script = format!("Lemma a (P : iProp) : ({doubled}) ⊢ ({doubled}). done. Qed.");
    let (entailment, pairs) = (format!("({doubled}) ⊢ P"), "let x = (x, x) in ".repeat(40));
    let sandbox = Sandbox::new();
    sandbox.write("a.irisrs", &script);
    for (arguments, status) in [
        (&["audit", "a.irisrs"][..], 0),
        (&["doc", "a.irisrs", "-o", "out"], 0),
        (&["repl"], 0),
        (&["decide", &entailment], 1),
        (&["run", &format!("ml{{ let x = 1 in {pairs} x }}")], 0),
    ] {
        assert!(run_capped(&sandbox, arguments, &script).exits(status).out.len() < 1_000_000);
    }
}

#[test]
fn tactics_that_never_run_out_of_steps_reach_a_limit() {
    let sandbox = Sandbox::new();
    for proof in [
        "Goal ∀ a b : nat, a + b = 0. intros. repeat rewrite Nat.add_comm.",
        "Goal False. repeat cut False.",
        "Goal ⊢ SWP ml{ (fun x -> x x) (fun x -> x x) } {{ _, True }}. wp_pures.",
    ] {
        sandbox.write("a.irisrs", format!("Require Import lang.ml. {proof} Abort."));
        assert_eq!(check_capped(&sandbox).exits(3).places(), ["a.irisrs:1 limit"], "{proof}");
    }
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
    let script = format!("{text}{explosions}");
    assert_eq!(capped(&script).exits(3).places()[0], "a.irisrs:8 limit");
    run_capped(&Sandbox::new(), &["repl"], &script).exits(3);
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
fn ten_thousand_lemmas_are_real_use() {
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

#[test]
fn ten_thousand_pure_conjuncts_are_real_use() {
    let each = |item: &str| (0..10_000).map(|n| format!("{item}{n}")).collect::<Vec<_>>();
    let (atoms, all, names) = (each("P").join(" "), each("P").join(" ∧ "), each("H").join(" & "));
    let proof = format!("intros ({names}). repeat split; assumption.");
    let text = format!("Lemma a ({atoms} : Prop) : {all} → {all}. {proof} Qed.");
    check_capped(Sandbox::new().write("a.irisrs", text)).exits(0);
}

/// One sentence does it all, which takes more work than a small goal is allowed.
#[test]
fn ten_thousand_statements_are_real_use() {
    let program = "$l := !$l; ".repeat(10_000);
    let text = format!(
        "Require Import lang.ml.\n\
         Lemma a l v : l ↦ v ⊢ SWP ml{{ {program} () }} {{{{ _, l ↦ v }}}}. iSteps. Qed."
    );
    Sandbox::new().write("a.irisrs", text).run("check a.irisrs").exits(0);
}

/// Each wand is given its premise by a sentence of its own, and each goal lists thousands.
#[test]
fn ten_thousand_wands_are_real_use() {
    let each = |item: &dyn Fn(usize) -> String| (0..10_000).map(item).collect::<String>();
    let (atoms, wands) = (each(&|n| format!("P{n} ")), each(&|n| format!("P{n} -∗ ")));
    let names = each(&|n| format!(" H{n}"));
    let steps = each(&|n| format!("iSpecialize (\"W\" with \"H{n}\").\n"));
    let text = format!(
        "Lemma a ({atoms} Q : iProp) : ({wands} Q) -∗ {wands} Q.\n\
         iIntros \"W{names}\".\n{steps}done. Qed."
    );
    let sandbox = Sandbox::new();
    run_capped(sandbox.write("a.irisrs", text), &["doc", "a.irisrs", "-o", "out"], "").exits(0);
    let page = std::fs::read_to_string(sandbox.path("out/a.html")).unwrap();
    assert!(page.contains("P0, P1") && page.contains("too large for all its goals"));

    let run = run_capped(&sandbox, &["repl", "a.irisrs"], ":goto 10001\n:goto 3\n");
    let (late, early) = run.exits(0).out.split_once("At line 3.").unwrap();
    assert!(late.contains("\"W\" : P9999 -∗ Q") && early.contains("\"H1\" : P1"));
    assert!(!early.contains("\"H0\""));
    run_capped(&sandbox, &["repl", "--json", "a.irisrs"], "{\"state\": 10002}")
        .exits(0)
        .prints("\\\"W\\\" : Q");
}

#[test]
fn ten_thousand_statements_of_a_program_are_real_use() {
    let (program, steps) = ("!$l; $l := $v; ".repeat(5_000), "wp_load. wp_store.\n".repeat(5_000));
    let text = format!(
        "Require Import lang.ml.
         Lemma a l (v : val) : l ↦ v ⊢ SWP ml{{ {program} () }} {{{{ _, l ↦ v }}}}.
         iIntros \"H\". {steps} wp_pures. done. Qed."
    );
    check_capped(Sandbox::new().write("a.irisrs", text)).exits(0);
}
