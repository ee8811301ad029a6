//! The scripts that the two programs are given.

use std::fs;
use std::path::Path;
use std::process::Command;

/// A script for each program. Coq has none if a part of its library is not installed.
pub struct Work {
    pub name: String,
    pub ours: String,
    pub theirs: Option<String>,
}

/// What is imported, and what the assertions are.
#[derive(Clone, Copy)]
pub enum Logic {
    /// MiniML's library, against HeapLang's with `iProp Σ`.
    Programs,
    /// The prelude, against the proof mode alone over any `bi`.
    Any,
}

impl Logic {
    /// The same text for both.
    fn work(self, name: String, text: &str) -> Work {
        let (remark, ours, theirs) = match self {
            Logic::Programs => (
                "",
                "Require Import lang.ml.",
                "From iris.heap_lang Require Import proofmode notation.\n\
                 Section bench. Context `{!heapGS Σ}. Notation iProp := (iProp Σ).",
            ),
            Logic::Any => (
                ", with no language imported",
                "",
                "From iris.proofmode Require Import proofmode.\n\
                 Section bench. Context {PROP : bi}. Notation iProp := PROP.",
            ),
        };
        Work {
            name: name + remark,
            ours: format!("{ours}\n{text}"),
            theirs: Some(format!("{theirs}\n{text}End bench.\n")),
        }
    }
}

pub fn one_line() -> Work {
    let text = "Lemma one (P : iProp) : P ⊢ P.\nProof. iIntros \"H\". iExact \"H\". Qed.\n";
    Logic::Programs.work("import the language, prove one line".to_owned(), text)
}

pub fn frame(size: usize, logic: Logic) -> Work {
    let (atom, name) = (|n| format!("P{n}"), |n| format!("H{n}"));
    let (binders, pattern) = (joined(0..size, " ", atom), joined(0..size, " & ", name));
    let (given, wanted) = (joined(0..size, " ∗ ", atom), joined((0..size).rev(), " ∗ ", atom));
    let text = format!(
        "Lemma frame ({binders} : iProp) : {given} ⊢ {wanted}.\n\
         Proof. iIntros \"({pattern})\". iFrame. Qed.\n"
    );
    logic.work(format!("destruct {size} conjuncts, frame them in reverse"), &text)
}

pub fn wands(size: usize, logic: Logic) -> Work {
    let binders = joined(0..=size, " ", |n| format!("P{n}"));
    let chain = joined(1..=size, " ∗ ", |n| format!("(P{} -∗ P{n})", n - 1));
    let pattern = joined(0..=size, " & ", |n| format!("H{n}"));
    let steps = joined(1..=size, "\n", |n| format!("iSpecialize (\"H{n}\" with \"H{}\").", n - 1));
    let text = format!(
        "Lemma wands ({binders} : iProp) : P0 ∗ {chain} ⊢ P{size}.\n\
         Proof. iIntros \"({pattern})\".\n{steps}\niExact \"H{size}\". Qed.\n"
    );
    logic.work(format!("specialise a chain of {size} wands"), &text)
}

/// `size` loads and as many stores.
pub fn increments(size: usize) -> Work {
    let steps = "wp_load. wp_store.\n".repeat(size);
    let proof = format!("Proof. iIntros \"Hl\".\n{steps}iExists _. by iFrame. Qed.\n");
    let ours = joined(0..size, "; ", |_| "$l := !$l + 1".to_owned());
    let ours = format!("l ↦ ml{{ 0 }} ⊢ SWP ml{{ {ours} }} {{{{ _, ∃ v, l ↦ v }}}}");
    let theirs = joined(0..size, ";; ", |_| "#l <- !#l + #1".to_owned());
    let theirs = format!("l ↦ #0 ⊢ WP {theirs} {{{{ _, ∃ v, l ↦ v }}}}");
    let [ours, theirs] = [ours, theirs].map(|statement| {
        let text = format!("Lemma line (l : loc) : {statement}.\n{proof}");
        Logic::Programs.work(format!("step through {size} loads and stores"), &text)
    });
    Work { theirs: theirs.theirs, ..ours }
}

/// A file of `proofs/programs`, and its namesake in Coq's Iris.
pub fn program(name: &str) -> Work {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../proofs/programs");
    let ours = fs::read_to_string(folder.join(format!("{name}.irisrs"))).unwrap();
    let theirs = Command::new("coqc").arg("-where").output().ok().and_then(|output| {
        let root = String::from_utf8(output.stdout).ok()?;
        fs::read_to_string(format!("{}/user-contrib/iris/heap_lang/lib/{name}.v", root.trim())).ok()
    });
    Work { name: format!("`{name}` (lines of proof: {})", proof_lines(&ours)), ours, theirs }
}

/// How many lines have a part of a proof on them.
fn proof_lines(script: &str) -> usize {
    let mut inside = false;
    let mut counts = |line: &str| {
        let counts = inside || line.contains("Proof.");
        inside = counts && !line.contains("Qed.");
        counts
    };
    script.lines().filter(|line| counts(line)).count()
}

fn joined(
    numbers: impl Iterator<Item = usize>,
    between: &str,
    item: impl Fn(usize) -> String,
) -> String {
    numbers.map(item).collect::<Vec<_>>().join(between)
}
