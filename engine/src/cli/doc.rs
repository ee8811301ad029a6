//! `irisrs doc`.

use std::path::PathBuf;

use clap::Args;

use super::output::{Reporter, complain, count, note};
use super::{Caching, Status, check};
use crate::pages;
use crate::project::{on_large_stack, within_cap};

#[derive(Args)]
pub(super) struct Options {
    /// The folder for the pages. Only files that `irisrs doc` wrote are replaced there
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    caching: Caching,
    /// Scripts, and folders of scripts; by default, the current package
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub(super) fn run(options: &Options) -> Status {
    let Some(paths) = super::paths_or_package(&options.paths) else { return Status::WrongCall };
    let outcome = options.caching.check(&paths);
    let status =
        check::report(&outcome, Reporter { json: false, allow_admitted: true }, false).status;
    if status != Status::Holds {
        note("No page is written.");
        return status;
    }
    let (site, interrupted) = within_cap(|| on_large_stack(|| pages::site(&outcome)));
    if interrupted {
        note("No page is written, because memory was running out.");
        return Status::Undecided;
    }
    if let Err(error) = pages::write(&site, &options.output) {
        complain(error);
        return Status::WrongCall;
    }
    let files = count(outcome.files.iter().filter(|file| file.requested).count(), "script");
    note(format!(
        "Wrote the pages of {files}. Open {}.",
        options.output.join("index.html").display()
    ));
    Status::Holds
}
