//! `irisrs check`.

use std::path::PathBuf;

use clap::Args;
use irisrs_syntax::Span;

use super::output::{Reporter, complain, count, note};
use super::{Caching, Status};
use crate::diagnostic::{Diagnostic, Kind};
use crate::project::{Outcome, Reason};
use crate::source::Source;

#[derive(Args)]
pub(super) struct Options {
    /// Print each diagnostic as a JSON object on a line of its own
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    caching: Caching,
    /// Only warn of `Axiom` and `Admitted`
    #[arg(long)]
    allow_admitted: bool,
    /// Check again whenever a script changes
    #[arg(long)]
    watch: bool,
    /// Scripts, and folders of scripts; by default, the current package
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub(super) fn run(options: &Options) -> Status {
    let Some(paths) = super::paths_or_package(&options.paths) else { return Status::WrongCall };
    let reporter = Reporter { json: options.json, allow_admitted: options.allow_admitted };
    let conclude = |outcome: &Outcome| {
        let tally = report(outcome, reporter, true);
        if !options.json && tally.status != Status::WrongCall {
            summarise(outcome, &tally);
        }
        tally.status
    };
    if options.watch {
        return super::watch::run(&options.caching, &paths, conclude);
    }
    let outcome = options.caching.check(&paths);
    let status = conclude(&outcome);
    // The process is about to end, which frees all this faster.
    std::mem::forget(outcome);
    status
}

/// What has been reported.
pub(super) struct Tally {
    pub status: Status,
    pub errors: usize,
    admitted: usize,
}

impl Status {
    /// The status that a diagnostic of this kind leads to, if it is an error.
    pub(super) fn of(kind: Kind) -> Status {
        if kind == Kind::Limit { Status::Undecided } else { Status::Fails }
    }
}

/// Reports the errors of every file. With `everything`, it also reports the answers and the
/// assumptions of the files that were asked for.
pub(super) fn report(outcome: &Outcome, reporter: Reporter, everything: bool) -> Tally {
    let status = if outcome.unreadable_import { Status::WrongCall } else { Status::Holds };
    let mut tally = Tally { status, errors: 0, admitted: 0 };
    for unreadable in &outcome.unreadable {
        if unreadable.is_dangling_link() {
            note(format!("Skipped {}: {}.", unreadable.path.display(), unreadable.reason));
            continue;
        }
        let too_large = unreadable.reason == Reason::TooLarge;
        if too_large && reporter.json {
            let limit = Diagnostic::new(Kind::Limit, Span::default(), unreadable.to_string());
            reporter.report(&Source::new(unreadable.path.display().to_string(), ""), &limit);
        } else {
            complain(unreadable);
        }
        tally.errors += 1;
        tally.status =
            tally.status.max(if too_large { Status::Undecided } else { Status::WrongCall });
    }
    let alone = outcome.files.iter().filter(|file| file.requested).count() == 1;
    for file in &outcome.files {
        let shown = |kind: Kind| kind.is_error() || (everything && file.requested);
        for diagnostic in file.module.diagnostics().iter().filter(|d| shown(d.kind)) {
            if !alone && super::algebras::is_pass(&file.source, diagnostic) {
                continue;
            }
            reporter.report(&file.source, diagnostic);
            tally.errors += usize::from(diagnostic.kind.is_error());
            tally.admitted += usize::from(diagnostic.kind == Kind::Admitted);
            if reporter.is_error(diagnostic.kind) {
                tally.status = tally.status.max(Status::of(diagnostic.kind));
            }
        }
    }
    tally
}

fn summarise(outcome: &Outcome, tally: &Tally) {
    let requested = || outcome.files.iter().filter(|file| file.requested);
    let mut findings = Vec::new();
    if tally.errors > 0 {
        findings.push(count(tally.errors, "error"));
    } else {
        findings.push(count(requested().map(|f| f.module.theorem_count).sum(), "theorem"));
    }
    if tally.admitted > 0 {
        findings.push(count(tally.admitted, "assumption"));
    }
    let verdict = match tally.status {
        Status::Holds => "Checked",
        Status::Undecided => "Could not decide",
        _ => "Failed to check",
    };
    note(format!("{verdict} {}: {}.", count(requested().count(), "file"), findings.join(", ")));
    if tally.status == Status::Fails && tally.errors == 0 {
        note("For work in progress, give --allow-admitted.");
    }
}
