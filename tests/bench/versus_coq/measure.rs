//! The time and the memory of whole processes.

use std::fmt::{self, Display};
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use tempfile::TempDir;

const IRISRS: &str = env!("CARGO_BIN_EXE_irisrs");

/// Runs are repeated until they have taken this long, and the median counts.
const PATIENCE: Duration = Duration::from_secs(3);
const MAX_RUNS: usize = 51;

/// The median time, and the peak memory of the last run.
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

impl Display for Cost {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.seconds {
            ..1.0 => write!(out, "{:.1} ms", self.seconds * 1e3),
            _ => write!(out, "{:.2} s", self.seconds),
        }?;
        write!(out, " | {:.0} MB", self.megabytes)
    }
}

/// A folder for the measured files, with a cache of its own.
pub struct Bench(TempDir);

impl Bench {
    pub fn new() -> Bench {
        Bench(TempDir::new().unwrap())
    }

    pub fn irisrs(&self, script: &str) -> Cost {
        // This run checks what the script imports, so that the measured ones find that in the cache.
        fs::write(self.0.path().join("warm.irisrs"), script).unwrap();
        self.run(&[IRISRS, "check", "warm.irisrs"]);
        self.script(&[IRISRS, "check"], "bench.irisrs", script)
    }

    pub fn coq(&self, script: &str) -> Cost {
        self.script(&["coqc", "-q"], "bench.v", script)
    }

    /// What it costs to check `folder` once more.
    pub fn folder(&self, folder: &Path, flags: &[&str]) -> Cost {
        let words = [&[IRISRS, "check"], flags, &[folder.to_str().unwrap()]].concat();
        self.run(&words);
        self.repeat(|_| self.run(&words))
    }

    /// A new comment keeps each run's file out of the cache.
    fn script(&self, program: &[&str], file: &str, script: &str) -> Cost {
        self.repeat(|number| {
            fs::write(self.0.path().join(file), format!("{script}(* run {number} *)\n")).unwrap();
            self.run(&[program, &[file]].concat())
        })
    }

    fn repeat(&self, once: impl Fn(usize) -> Duration) -> Cost {
        let mut times = Vec::new();
        while times.len() < MAX_RUNS && times.iter().sum::<Duration>() < PATIENCE {
            times.push(once(times.len()));
        }
        times.sort();
        let peak = fs::read_to_string(self.0.path().join("peak")).unwrap();
        let megabytes = peak.trim().parse::<f64>().unwrap() * 1024.0 / 1e6;
        Cost { seconds: times[times.len() / 2].as_secs_f64(), megabytes }
    }

    /// The time includes that of GNU time.
    fn run(&self, words: &[&str]) -> Duration {
        let mut command = Command::new("time");
        command.args(["-f", "%M", "-o", "peak"]).args(words).current_dir(self.0.path());
        command.env("IRISRS_CACHE_DIR", self.0.path().join("cache"));
        let started = Instant::now();
        let output = command.output().expect("GNU time is installed");
        let time = started.elapsed();
        assert!(output.status.success(), "{words:?}: {}", String::from_utf8_lossy(&output.stderr));
        time
    }
}
