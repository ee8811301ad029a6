//! How many random entailments `irisrs decide` settles, and how long the slowest takes.
//!
//! `cargo bench --bench entailments -- [COUNT [SEED]]`. Those that stay open go to the standard error.

#[path = "../decide/random.rs"]
mod random;

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use irisrs::project::on_large_stack;
use irisrs::{Decision, Session};
use irisrs_model::Random;

/// Each with the least number of connectives and the masks.
const FAMILIES: [(&str, usize, &[&str]); 3] = [
    ("1 to 12 connectives, one mask", 1, &["E"]),
    ("12 connectives, one mask", 12, &["E"]),
    ("12 connectives, mixed masks", 12, &["E1", "E2", "E1,E2", "E2,E1", "⊤", "∅"]),
];

fn main() {
    let numbers: Vec<u64> = std::env::args().filter_map(|arg| arg.parse().ok()).collect();
    let (count, seed) =
        (numbers.first().map_or(2000, |&n| n.max(1)), numbers.get(1).map_or(1, |&n| n));
    on_large_stack(|| {
        let session = random::session();
        println!("| {count} entailments each | proved | refuted | open | settled | mean | worst |");
        println!("|---|---|---|---|---|---|---|");
        for (position, (title, least, masks)) in (0..).zip(FAMILIES) {
            let mut choices = Random::new(seed.wrapping_mul(3).wrapping_add(position));
            let draw = |_| {
                let connectives = least + choices.below(13 - least);
                random::entailment(&mut choices, connectives, masks)
            };
            measure(&session, title, &(0..count).map(draw).collect::<Vec<_>>());
        }
    });
}

/// The time that this thread has run, where the system tells it, or else the time that has passed.
fn clock() -> Duration {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    let nanoseconds = statistics.split(' ').next().and_then(|field| field.parse().ok());
    nanoseconds.map_or_else(|| START.elapsed(), Duration::from_nanos)
}

fn measure(session: &Session, title: &str, entailments: &[String]) {
    let (mut counts, mut times) = ([0u32; 3], Vec::<Duration>::new());
    for text in entailments {
        let start = clock();
        let decision = session.decide(text).unwrap_or_else(|error| panic!("{text}: {error:?}"));
        let time = clock() - start;
        times.push(time);
        match decision {
            Decision::Proved => counts[0] += 1,
            Decision::Refuted(_) => counts[1] += 1,
            Decision::Open(_) => {
                counts[2] += 1;
                eprintln!("open after {time:.0?}: {text}");
            }
        }
    }
    times.sort();
    let [proved, refuted, open] = counts;
    let settled = 100.0 * f64::from(proved + refuted) / entailments.len() as f64;
    let (mean, worst) =
        (times.iter().sum::<Duration>() / times.len() as u32, times[times.len() - 1]);
    println!(
        "| {title} | {proved} | {refuted} | {open} | {settled:.2}% | {mean:.1?} | {worst:.0?} |"
    );
}
