//! How the time to check straight-line code grows with its length: `cargo bench --bench straight_line`.
//!
//! The library is in the cache and the measured file is not. Each figure is the least of a few runs.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

const RUNS: usize = 3;

/// A load and a store, from their position and the cell.
type Round = fn(usize, &str) -> String;

const ROUNDS: [(&str, Round); 2] = [
    ("`l := !l + 1`", |_, cell| format!("${cell} := !${cell} + 1;")),
    ("`let x = !l in l := x`, with new names", |n, cell| {
        format!("let x{n} = !${cell} in ${cell} := x{n};")
    }),
];

fn main() {
    let folder = tempfile::tempdir().unwrap();
    println!("| code | under | 2 operations | 200 | 2,000 | 2,000 against 200 |");
    println!("|---|---|--:|--:|--:|--:|");
    for (code, round) in ROUNDS {
        for (under, paid) in [("`SWP`", false), ("`WP`, against itself", true)] {
            let [base, short, long] = [2, 200, 2000]
                .map(|operations| measure(folder.path(), &script(round, paid, operations)));
            let ratio = long.div_duration_f64(short);
            println!("| {code} | {under} | {base:.0?} | {short:.0?} | {long:.0?} | {ratio:.1} |");
        }
    }
}

fn script(round: Round, paid: bool, operations: usize) -> String {
    let program =
        |cell| (0..operations / 2).map(|n| round(n, cell) + "\n").collect::<String>() + "()";
    let (target, source) = (program("l"), program("k"));
    let (statement, pattern) = if paid {
        let given = format!("l ↦ ml{{ 0 }} ∗ k ↦s ml{{ 0 }} ∗ source 0 ml{{ {source} }} 0");
        (format!("{given} ⊢ WP ml{{ {target} }} {{{{ _, stopped }}}}"), "(Hl & Hk & Hs)")
    } else {
        (format!("l ↦ ml{{ 0 }} ⊢ SWP ml{{ {target} }} {{{{ _, True }}}}"), "Hl")
    };
    let steps = "wp_load. wp_store.\n".repeat(operations / 2);
    format!(
        "Require Import refinement.\nLemma long (l k : loc) : {statement}.\n\
         Proof. iIntros \"{pattern}\".\n{steps}wp_pures. done. Qed.\n"
    )
}

fn measure(folder: &Path, script: &str) -> Duration {
    let once = |run| {
        // The comment keeps the file out of the cache.
        fs::write(folder.join("long.irisrs"), format!("(* {run} *) {script}")).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_irisrs"));
        command
            .args(["check", "long.irisrs"])
            .current_dir(folder)
            .env("IRISRS_CACHE_DIR", folder.join("cache"));
        let start = Instant::now();
        let output = command.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        start.elapsed()
    };
    (0..RUNS).map(once).min().unwrap()
}
