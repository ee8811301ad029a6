//! The part of `irisrs model` that reports the `Test` commands of scripts.

use super::Status;
use super::output::{Reporter, count, say};
use crate::diagnostic::{Diagnostic, Kind};
use crate::project::Outcome;
use crate::source::Source;

/// Prints the tests that have passed, and then every error, among which are those that have not.
pub(super) fn report(outcome: &Outcome) -> Status {
    let requested = || outcome.files.iter().filter(|file| file.requested);
    let mut passed = 0;
    for file in requested() {
        for pass in file.module.diagnostics().iter().filter(|said| is_pass(&file.source, said)) {
            let (line, _) = file.source.position(pass.span.start);
            let gap = if passed == 0 { "\n" } else { "" };
            say(format!("{gap}{}:{line}: {}", file.source.name(), pass.message));
            passed += 1;
        }
    }
    let reporter = Reporter { json: false, allow_admitted: true };
    let tally = super::check::report(outcome, reporter, false);
    if tally.status != Status::WrongCall {
        let (tests, files) = (count(passed, "test"), count(requested().count(), "file"));
        say(format!("\n{tests} passed in {files}, with {}.", count(tally.errors, "error")));
    }
    tally.status
}

/// Whether `said` is the answer to a `Test`.
pub(super) fn is_pass(source: &Source, said: &Diagnostic) -> bool {
    let sentence = source.text().get(said.span.start..).unwrap_or_default();
    said.kind == Kind::Answer && sentence.starts_with("Test")
}
