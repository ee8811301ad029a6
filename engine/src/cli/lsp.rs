//! `irisrs lsp`.

use std::io::ErrorKind;

use clap::Args;

use super::output::complain;
use super::{Caching, Status};
use crate::lsp::{supervisor, worker};
use crate::project::Cache;

#[derive(Args)]
pub(super) struct Options {
    #[command(flatten)]
    caching: Caching,
    /// Use the standard streams, as it does anyway; some editors pass this
    #[arg(long)]
    stdio: bool,
    /// End when the process with this number does
    #[arg(long = "clientProcessId", value_name = "PID")]
    client_process_id: Option<u32>,
    /// Be the process that checks, for the one that talks to the editor
    #[arg(long, hide = true)]
    worker: bool,
}

pub(super) fn run(options: &Options) -> Status {
    let no_cache = options.caching.no_cache;
    let orderly = if options.worker {
        worker::run(if no_cache { None } else { Cache::open() }).map(|()| true)
    } else {
        let arguments = ["lsp", "--worker"].into_iter().chain(no_cache.then_some("--no-cache"));
        supervisor::run(arguments.collect(), options.client_process_id)
    };
    match orderly {
        Ok(true) => Status::Holds,
        Ok(false) => Status::Fails,
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Status::Fails,
        Err(error) => {
            complain(format!("the language server cannot go on: {error}"));
            Status::WrongCall
        }
    }
}
