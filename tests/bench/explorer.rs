//! The time and the memory that `irisrs refines` and `irisrs run` take, as whole processes.
//!
//! `cargo bench --bench explorer`. It needs GNU `time`.

use std::process::Command;

fn polling(lock: &str) -> String {
    format!(
        "ml{{ let lk = $(lock_new {lock}) () in let flag = ref false in
              fork {{ $(sync {lock}) lk (fun _ -> flag := true) }};
              (rec poll _ -> if $(sync {lock}) lk (fun _ -> !flag) then 1 else poll ()) () }}"
    )
}

/// `threads` threads run `increment` `rounds` times each, and the main one waits for them.
fn counting(threads: usize, rounds: usize, increment: &str) -> String {
    format!(
        "ml{{ let lk = $clh_new () in let c = ref 0 in let done = ref 0 in
              let work = rec work n -> if n = 0 then fai(done) else ({increment}; work (n - 1)) in
              {} (rec wait _ -> if !done = {threads} then 0 < !c else wait ()) () }}",
        format!("fork {{ work {rounds} }}; ").repeat(threads)
    )
}

fn main() {
    let (racy, locked) = ("c := !c + 1", "$(sync clh) lk (fun _ -> c := !c + 1)");
    let miscompiled = "ml{ let (x, y) = $heapNewch in let (_, v) = $heapRecv y in v }";
    let waiting =
        "ml{ let x = ref 0 in fork { x := 1 }; (rec f _ -> if !x = 0 then f () else 1) () }";
    let counter = "ml{ let c = ref 0 in (rec f _ -> c := !c + 1; f ()) () }";
    let lost = counting(2, 1, racy).replace("0 < !c", "!c");
    let large = ["refines", "--max-states", "2000000"];
    let works: [(&str, &[&str], &[&str]); 11] = [
        ("start up", &["run"], &["ml{ 1 }"]),
        ("the running example", &["refines"], &["running_example_target", "running_example"]),
        ("the same without its sender", &["refines"], &[miscompiled, "running_example"]),
        ("waiting for a write", &["refines"], &[waiting, "ml{ 1 }"]),
        ("a lost update", &["refines"], &[&lost, "ml{ 2 }"]),
        ("polling under a spin lock", &["refines"], &[&polling("spin"), "ml{ 1 }"]),
        ("polling under a CLH lock", &["refines"], &[&polling("clh"), "ml{ 1 }"]),
        ("a counter that grows for ever", &["refines"], &[counter, "ml{ 1 }"]),
        ("4 threads count to 4 in a race", &large, &[&counting(4, 4, racy), "ml{ true }"]),
        ("5 threads count to 3 under a CLH lock", &large, &[&counting(5, 3, locked), "ml{ true }"]),
        ("a run of 10,000,000 steps", &["run"], &[counter]),
    ];
    // The first call fills the cache.
    measure(works[0].1, works[0].2);
    println!(
        "| work | exit status | states of the target | seconds | on the processor | memory |\n|---|--:|--:|--:|--:|--:|"
    );
    for (title, command, programs) in works {
        println!("| {title} | {} |", measure(command, programs));
    }
}

fn measure(command: &[&str], programs: &[&str]) -> String {
    let output = Command::new("time")
        .args(["-f", "%x %e %U %S %M", env!("CARGO_BIN_EXE_irisrs")])
        .args(command)
        .args(["--import", "locks.code", "--import", "sessions.running_example"])
        .args(programs)
        .output()
        .expect("GNU time is installed");
    let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let figures: Vec<&str> = err.lines().last().unwrap_or_default().split(' ').collect();
    let [status @ ("0" | "1" | "3"), seconds, user, system, kibibytes] = figures[..] else {
        panic!("{err}")
    };
    let explored = out.lines().find(|line| line.starts_with("Explored")).unwrap_or_default();
    let states = explored.split(|c: char| !c.is_ascii_digit()).find(|part| !part.is_empty());
    let mebibytes = kibibytes.parse::<u64>().expect("time prints a number") / 1024;
    let busy: f64 = [user, system].iter().flat_map(|part| part.parse::<f64>()).sum();
    format!("{status} | {} | {seconds} | {busy:.2} | {mebibytes} MiB", states.unwrap_or_default())
}
