//! Times irisrs and Coq with Iris on the same proofs and programs: `cargo bench --bench versus_coq`.
//!
//! Each program has its library compiled, and the measured file is in no cache. It needs GNU time.
//! Coq is left out if there is no `coqc`, or with `-- --no-coq`.

mod measure;
mod works;

use std::path::Path;
use std::process::Command;

use measure::{Bench, Cost};
use works::{Logic, Work};

fn main() {
    let with_coq = std::env::args().all(|argument| argument != "--no-coq")
        && Command::new("coqc").arg("--version").output().is_ok();
    let bench = Bench::new();
    compare(&bench, with_coq);
    scale(&bench);
    library(&bench);
}

fn compare(bench: &Bench, with_coq: bool) {
    let mut all = vec![
        works::one_line(),
        works::frame(100, Logic::Programs),
        works::wands(100, Logic::Programs),
        works::increments(100),
        works::frame(100, Logic::Any),
        works::wands(100, Logic::Any),
    ];
    all.extend(["spawn", "par", "counter", "spin_lock", "ticket_lock"].map(works::program));

    println!("| work | irisrs | memory | coqc | memory | times faster | times less memory |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for Work { name, ours, theirs } in all {
        let ours = bench.irisrs(&ours);
        let compared = match theirs.filter(|_| with_coq).map(|script| bench.coq(&script)) {
            Some(theirs) => {
                let faster = theirs.seconds / ours.seconds;
                format!("{theirs} | {faster:.0} | {:.0}", theirs.megabytes / ours.megabytes)
            }
            None => "| | |".to_owned(),
        };
        println!("| {name} | {ours} | {compared} |");
    }
}

fn scale(bench: &Bench) {
    let sized: [fn(usize) -> Work; 3] = [
        |size| works::frame(size, Logic::Programs),
        |size| works::wands(size, Logic::Programs),
        works::increments,
    ];
    println!("\n| work | irisrs | memory | at size 2,000 | memory | times the time |");
    println!("|---|--:|--:|--:|--:|--:|");
    for work in sized {
        let [small, large] = [200, 2000].map(|size| bench.irisrs(&work(size).ours));
        let ratio = large.seconds / small.seconds;
        println!("| {} | {small} | {large} | {ratio:.1} |", work(200).name);
    }
}

fn library(bench: &Bench) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../proofs");
    println!("\n| `irisrs check` | time | memory |\n|---|--:|--:|");
    let row = |name: &str, cost: Cost| println!("| {name} | {cost} |");
    row("`--no-cache proofs`", bench.folder(&root, &["--no-cache"]));
    for study in ["sessions", "locks"] {
        let cost = bench.folder(&root.join(study), &["--no-cache"]);
        row(&format!("`--no-cache proofs/{study}`, with all that it imports"), cost);
    }
    row("`proofs`, with nothing changed", bench.folder(&root, &[]));
}
