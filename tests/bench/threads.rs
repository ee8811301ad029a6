//! Times one file on one thread and on all cores: `cargo bench --bench threads`.
//!
//! The library is in the cache, and the measured file is not. Runs of the two sorts alternate, and
//! the median counts.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const RUNS: usize = 11;
const PROOFS: usize = 200;

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let many = |proof: &dyn Fn(usize) -> String| (0..PROOFS).map(proof).collect::<String>();
    let with_failures = |n| match n % 10 {
        5 => frame(n).replace("iFrame.", "iFrame. fail."),
        _ => frame(n),
    };
    let works = [
        ("one proof of one line".to_owned(), one_line(0), 0),
        (format!("{PROOFS} proofs of one line"), many(&one_line), 0),
        (format!("{PROOFS} independent proofs that frame 30 conjuncts"), many(&frame), 0),
        ("the same, each also using the lemma before it".to_owned(), many(&chained), 0),
        ("the independent ones, with every tenth broken".to_owned(), many(&with_failures), 1),
    ];
    run(folder, "", None, 0);

    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    println!("| one file of | 1 thread | {cores} cores | times faster |\n|---|--:|--:|--:|");
    for (work, (name, script, status)) in works.into_iter().enumerate() {
        let mut times = [Vec::new(), Vec::new()];
        for number in 0..2 * RUNS {
            let script = format!("{script}(* work {work}, run {number} *)\n");
            times[number % 2].push(run(folder, &script, (number % 2 == 0).then_some("1"), status));
        }
        let [one, all] = times.map(|mut times| {
            times.sort_by(f64::total_cmp);
            times[RUNS / 2]
        });
        println!("| {name} | {:.1} ms | {:.1} ms | {:.2} |", one * 1e3, all * 1e3, one / all);
    }
}

fn one_line(number: usize) -> String {
    format!("Lemma one{number} (P : iProp) : P ⊢ P.\nProof. iIntros \"H\". iExact \"H\". Qed.\n")
}

/// Each has variables of its own, so that the proofs share few terms.
fn frame(number: usize) -> String {
    let mut atoms: Vec<String> = (0..30).map(|n| format!("P{number}_{n}")).collect();
    let (binders, given, pattern) = (atoms.join(" "), atoms.join(" ∗ "), atoms.join(" & "));
    atoms.reverse();
    format!(
        "Lemma frame{number} ({binders} : iProp) : {given} ⊢ {}.\n\
         Proof. iIntros \"({})\". iFrame. Qed.\n",
        atoms.join(" ∗ "),
        pattern.replace('P', "H"),
    )
}

fn chained(number: usize) -> String {
    let Some(before) = number.checked_sub(1) else { return frame(0) };
    frame(number).replace("Proof.", &format!("Proof. generalize frame{before}. intros _."))
}

/// The seconds that it takes to check `script`, which must end with `status`.
fn run(folder: &Path, script: &str, threads: Option<&str>, status: i32) -> f64 {
    fs::write(folder.join("bench.irisrs"), script).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_irisrs"));
    command.args(["check", "bench.irisrs"]).current_dir(folder);
    command.env("IRISRS_CACHE_DIR", folder.join("cache")).env_remove("IRISRS_THREADS");
    command.envs(threads.map(|threads| ("IRISRS_THREADS", threads)));
    let started = Instant::now();
    let output = command.output().unwrap();
    let time = started.elapsed();
    assert_eq!(output.status.code(), Some(status), "{}", String::from_utf8_lossy(&output.stderr));
    time.as_secs_f64()
}
