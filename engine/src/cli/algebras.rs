//! The part of `irisrs model` that reports the `Test` commands of scripts.

use super::Status;
use super::output::{Reporter, count, say};
use crate::diagnostic::Kind;
use crate::project::Outcome;

/// Prints the tests that have passed, and then every error, among which are those that have not.
pub(super) fn report(outcome: &Outcome) -> Status {
    let mut passed = 0;
    for file in outcome.files.iter().filter(|file| file.requested) {
        for answer in file.module.diagnostics().iter().filter(|said| said.kind == Kind::Answer) {
            if file.source.text().get(answer.span.start..).is_some_and(|s| s.starts_with("Test")) {
                let (gap, line) = (
                    if passed == 0 { "\n" } else { "" },
                    file.source.position(answer.span.start).0,
                );
                say(format!("{gap}{}:{line}: {}", file.source.name(), answer.message));
                passed += 1;
            }
        }
    }
    let reporter = Reporter { json: false, allow_admitted: true };
    let tally = super::check::report(outcome, reporter, false);
    if tally.status != Status::WrongCall {
        let files = count(outcome.files.iter().filter(|file| file.requested).count(), "file");
        say(format!(
            "\n{} passed in {files}, with {}.",
            count(passed, "test"),
            count(tally.errors, "error")
        ));
    }
    tally.status
}
