//! Times irisrs and Coq with Iris on the same proofs: `cargo bench --bench versus_coq`.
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
    let works = [
        ("start up, prove one line".to_owned(), one_line(), true),
        ("destruct 100 conjuncts, frame them in reverse".to_owned(), frame(100), true),
        ("specialise a chain of 100 wands".to_owned(), wands(100), true),
        ("frame 200".to_owned(), frame(200), false),
        ("frame 2,000".to_owned(), frame(2000), false),
        ("200 wands".to_owned(), wands(200), false),
        ("2,000 wands".to_owned(), wands(2000), false),
    ];
    // This run checks the library, so that the measured ones find it in the cache.
    fs::write(folder.join("warm.irisrs"), one_line()).unwrap();
    run(folder, Command::new(IRISRS).args(["check", "warm.irisrs"]));

    println!("| work | irisrs | memory | coqc | memory | times faster | times less memory |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (name, proof, compared) in works {
        let ours = measure(folder, &[IRISRS, "check"], "bench.irisrs", &proof);
        let script = format!("{COQ_HEADER}{proof}End bench.\n");
        let theirs =
            (compared && with_coq).then(|| measure(folder, &["coqc", "-q"], "bench.v", &script));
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
