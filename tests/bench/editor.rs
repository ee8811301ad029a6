//! How soon the language server has the goals after an edit, and how its memory fares.
//!
//! It edits the largest file of `proofs/` a thousand times. Each edit puts a new `assert` after a
//! sentence of a proof, asks for the goals there, and waits for the diagnostics.

#[cfg(target_os = "linux")]
#[path = "../lsp/client.rs"]
mod client;

#[cfg(not(target_os = "linux"))]
fn main() {
    println!("This benchmark reads /proc.");
}

#[cfg(target_os = "linux")]
fn main() {
    use std::fs;
    use std::path::Path;
    use std::time::Instant;

    use client::{Client, position};
    use serde_json::json;

    const EDITS: usize = 1000;
    let (name, text) = irisrs_proofs::MODULES.iter().max_by_key(|(_, text)| text.len()).unwrap();
    let file = format!("{}.irisrs", name.replace('.', "/"));
    let mut client = Client::start(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../proofs"), &[]);
    client.open(&file, text);
    assert!(client.diagnostics(&file).iter().all(|diagnostic| diagnostic["severity"] == 3));

    let mut inside = false;
    let mut places = Vec::new();
    for span in irisrs_syntax::sentences(text).flatten() {
        let sentence = &text[span.start..span.end];
        inside = sentence == "Proof." || (inside && sentence != "Qed.");
        places.extend((inside && sentence.ends_with('.')).then_some(span.end));
    }
    let megabytes = |process: &str| {
        let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
        let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap_or("0 kB");
        line.trim().trim_end_matches(" kB").parse::<f64>().unwrap() / 1000.0
    };
    let (mut goals, mut checked, mut memory) = (Vec::new(), Vec::new(), Vec::new());
    for edit in 0..EDITS {
        // A prime stride visits the proofs out of order, so that the server has seldom just been there.
        let (before, after) = text.split_at(places[edit * 7919 % places.len()]);
        let marker = format!("(* edit {edit} *)");
        let edited =
            format!("{before} try assert (H{edit} : {edit} ≤ {edit}) by lia. {marker}{after}");
        client.change(&file, json!({ "text": text }));
        client.diagnostics(&file);
        let start = Instant::now();
        client.change(&file, json!({ "text": edited }));
        assert!(client.ask("irisrs/goals", &file, position(&edited, &marker))["goals"].is_string());
        goals.push(start.elapsed());
        client.diagnostics(&file);
        checked.push(start.elapsed());
        memory.push(megabytes(&client.server.id().to_string()) + megabytes(&client.worker()));
    }
    println!("{file}, {} lines, {EDITS} edits", text.lines().count());
    for (what, mut times) in [("goals", goals), ("diagnostics", checked)] {
        times.sort();
        let [median, most, worst] = [EDITS / 2, EDITS * 95 / 100, EDITS - 1].map(|at| times[at]);
        println!("{what}: median {median:.1?}, 95th percentile {most:.1?}, worst {worst:.1?}");
    }
    let peak = |part: &[f64]| format!("{:.0}", part.iter().copied().fold(0.0, f64::max));
    let peaks: Vec<String> = memory.chunks(EDITS / 10).map(peak).collect();
    println!("most megabytes in each tenth of the edits: {}", peaks.join(", "));
}
