//! A progress bar, which appears on a terminal once the work has taken a while.

use std::io::{IsTerminal, stderr};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::project::{Observer, Progress};

const PATIENCE: Duration = Duration::from_millis(300);

/// Runs `work` with an observer that draws the bar, and then removes the bar.
pub(super) fn shown<T>(work: impl FnOnce(Observer) -> T) -> T {
    let (started, watched, bar) = (Instant::now(), stderr().is_terminal(), OnceLock::new());
    let result = work(&|Progress { done, total, source }| {
        if watched && started.elapsed() > PATIENCE {
            let bar = bar.get_or_init(|| new_bar(total));
            bar.set_position(done as u64);
            if bar.message() != source.name() {
                bar.set_message(source.name().to_owned());
            }
        }
    });
    bar.get().into_iter().for_each(ProgressBar::finish_and_clear);
    result
}

fn new_bar(total: usize) -> ProgressBar {
    // On a line that is filled to its end, the echo of Ctrl-C would wrap and leave the bar behind.
    let style = ProgressStyle::with_template("Checking [{bar:30}] {percent:>3}% {msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(total as u64).with_style(style.progress_chars("=> "))
}
