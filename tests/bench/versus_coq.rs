//! Times irisrs and Coq with Iris on the same proofs and programs: `cargo bench --bench versus_coq`.
//!
//! Each program has its library compiled, and the measured file is in no cache. Peak memory needs
//! GNU time. Coq is left out if there is no `coqc`, or with `-- --no-coq`.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

const IRISRS: &str = env!("CARGO_BIN_EXE_irisrs");

/// What Coq needs in order to read the same text.
const COQ_HEADER: &str = "From iris.proofmode Require Import proofmode.\n\
    Section bench. Context {PROP : bi}. Notation iProp := PROP.\n";

/// Runs are repeated until they have taken this long, and the median counts.
const PATIENCE: Duration = Duration::from_secs(3);
const MAX_RUNS: usize = 51;

/// A script for each program. Coq has none where it is not compared.
struct Work {
    name: String,
    ours: String,
    theirs: Option<String>,
}

/// The median time in seconds, and the peak memory in megabytes.
struct Cost {
    seconds: f64,
    megabytes: Option<f64>,
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let with_coq = std::env::args().all(|argument| argument != "--no-coq")
        && Command::new("coqc").arg("--version").output().is_ok();
    let on_any_logic = |name: &str, proof: String| Work {
        name: name.to_owned(),
        theirs: Some(format!("{COQ_HEADER}{proof}End bench.\n")),
        ours: proof,
    };
    let alone = |name: &str, ours: String| Work { name: name.to_owned(), ours, theirs: None };
    let mut works = vec![
        on_any_logic("start up, prove one line", one_line()),
        on_any_logic("destruct 100 conjuncts, frame them in reverse", frame(100)),
        on_any_logic("specialise a chain of 100 wands", wands(100)),
        alone("frame 200", frame(200)),
        alone("frame 2,000", frame(2000)),
        alone("200 wands", wands(200)),
        alone("2,000 wands", wands(2000)),
    ];
    works.extend(["spawn", "par", "counter", "spin_lock", "ticket_lock"].map(program));
    works.extend([
        Work {
            theirs: Some(coq_increments(100)),
            ..alone("100 loads and stores", increments(100))
        },
        alone("1,000 loads and stores", increments(1000)),
    ]);

    println!("| work | irisrs | memory | coqc | memory | times faster | times less memory |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for Work { name, ours, theirs } in works {
        // This run checks what the script imports, so that the measured ones find that in the cache.
        fs::write(folder.join("warm.irisrs"), &ours).unwrap();
        run(folder, Command::new(IRISRS).args(["check", "warm.irisrs"]));
        let ours = measure(folder, &[IRISRS, "check"], "bench.irisrs", &ours);
        let theirs = theirs
            .filter(|_| with_coq)
            .map(|script| measure(folder, &["coqc", "-q"], "bench.v", &script));
        let memory = theirs.as_ref().and_then(|theirs| theirs.megabytes);
        let cells = [
            Some(format!("{:.1} ms", ours.seconds * 1e3)),
            ours.megabytes.map(|size| format!("{size:.1} MB")),
            theirs.as_ref().map(|theirs| format!("{:.2} s", theirs.seconds)),
            memory.map(|size| format!("{size:.0} MB")),
            theirs.as_ref().map(|theirs| format!("{:.0}", theirs.seconds / ours.seconds)),
            memory.zip(ours.megabytes).map(|(theirs, ours)| format!("{:.0}", theirs / ours)),
        ];
        println!("| {name} | {} |", cells.map(Option::unwrap_or_default).join(" | "));
    }
}

fn one_line() -> String {
    "Lemma one (P : iProp) : P ⊢ P.\nProof. iIntros \"H\". iExact \"H\". Qed.\n".to_owned()
}

fn joined(
    numbers: impl Iterator<Item = usize>,
    between: &str,
    item: impl Fn(usize) -> String,
) -> String {
    numbers.map(item).collect::<Vec<_>>().join(between)
}

fn frame(size: usize) -> String {
    let (atom, name) = (|n| format!("P{n}"), |n| format!("H{n}"));
    let (binders, pattern) = (joined(0..size, " ", atom), joined(0..size, " & ", name));
    let (given, wanted) = (joined(0..size, " ∗ ", atom), joined((0..size).rev(), " ∗ ", atom));
    format!(
        "Lemma frame ({binders} : iProp) : {given} ⊢ {wanted}.\n\
         Proof. iIntros \"({pattern})\". iFrame. Qed.\n"
    )
}

fn wands(size: usize) -> String {
    let binders = joined(0..=size, " ", |n| format!("P{n}"));
    let chain = joined(1..=size, " ∗ ", |n| format!("(P{} -∗ P{n})", n - 1));
    let pattern = joined(0..=size, " & ", |n| format!("H{n}"));
    let steps = joined(1..=size, "\n", |n| format!("iSpecialize (\"H{n}\" with \"H{}\").", n - 1));
    format!(
        "Lemma wands ({binders} : iProp) : P0 ∗ {chain} ⊢ P{size}.\n\
         Proof. iIntros \"({pattern})\".\n{steps}\niExact \"H{size}\". Qed.\n"
    )
}

/// A file of `proofs/programs`, and its namesake in Coq's Iris if that is installed.
fn program(name: &str) -> Work {
    let ours =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../proofs/programs/{name}.irisrs"));
    let ours = fs::read_to_string(ours).unwrap();
    let theirs = Command::new("coqc").arg("-where").output().ok().and_then(|output| {
        let root = String::from_utf8(output.stdout).ok()?;
        fs::read_to_string(format!("{}/user-contrib/iris/heap_lang/lib/{name}.v", root.trim())).ok()
    });
    Work { name: format!("{name} (lines of proof: {})", proof_lines(&ours)), ours, theirs }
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

fn increments(size: usize) -> String {
    let program = joined(0..size, "; ", |_| "$l := !$l + 1".to_owned());
    format!(
        "Require Import lang.ml.\n\
         Lemma line l : l ↦ ml{{ 0 }} ⊢ SWP ml{{ {program} }} {{{{ _, ∃ n : Z, l ↦ ml{{ $n }} }}}}.\n\
         Proof. iSteps. Qed.\n"
    )
}

fn coq_increments(size: usize) -> String {
    let program = joined(0..size, ";; ", |_| "#l <- !#l + #1".to_owned());
    format!(
        "From iris.heap_lang Require Import proofmode notation.\n\
         Lemma line `{{!heapGS Σ}} (l : loc) : l ↦ #0 ⊢ WP {program} {{{{ _, ∃ n : Z, l ↦ #n }}}}.\n\
         Proof. iIntros \"Hl\". do {size} (wp_load; wp_store). by iExists _. Qed.\n"
    )
}

/// What it costs `program` to check `script` as `file`. The time includes that of GNU time.
fn measure(folder: &Path, program: &[&str], file: &str, script: &str) -> Cost {
    let has_time =
        Command::new("time").args(["-f", "", "true"]).output().is_ok_and(|o| o.status.success());
    let wrapper: &[&str] = if has_time { &["time", "-f", "%M", "-o", "peak"] } else { &[] };
    let words = [wrapper, program, &[file]].concat();
    let mut times = Vec::new();
    while times.len() < MAX_RUNS && times.iter().sum::<Duration>() < PATIENCE {
        fs::write(folder.join(file), format!("{script}(* run {} *)\n", times.len())).unwrap();
        times.push(run(folder, Command::new(words[0]).args(&words[1..])));
    }
    times.sort();
    let kibibytes =
        fs::read_to_string(folder.join("peak")).ok().and_then(|text| text.trim().parse().ok());
    let megabytes = kibibytes.map(|size: f64| size * 1024.0 / 1e6);
    Cost { seconds: times[times.len() / 2].as_secs_f64(), megabytes }
}

fn run(folder: &Path, command: &mut Command) -> Duration {
    command.current_dir(folder).env("IRISRS_CACHE_DIR", folder.join("cache"));
    let started = Instant::now();
    let output = command.output().unwrap();
    let time = started.elapsed();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    time
}
