//! The command line.

mod algebras;
mod audit;
mod check;
mod decide;
mod doc;
mod draw;
mod explore;
mod files;
mod imports;
mod lsp;
mod manual;
mod model;
mod new;
mod output;
mod progress;
mod repl;
mod watch;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};

use crate::project::{Cache, MANIFEST, Outcome, Project, current_manifest, within_cap};

/// A proof assistant for a linear Iris: concurrent, termination-preserving refinement.
#[derive(Parser)]
#[command(name = "irisrs", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Check files and folders, and report every failed proof
    Check(check::Options),
    /// Step through proofs; with piped input, print the goals after each sentence
    Repl(repl::Options),
    /// List each theorem with its statement and what it trusts
    Audit(audit::Options),
    /// Prove an entailment or print a countermodel; free names are assertions
    Decide(decide::Options),
    /// Check the trusted rules on finite models
    Model(model::Options),
    /// Run a program under a fair scheduler, and print its value
    Run(explore::RunOptions),
    /// Decide fair, termination-preserving refinement by exploring every interleaving
    Refines(explore::RefinesOptions),
    /// Serve an editor, by the Language Server Protocol on the standard streams
    Lsp(lsp::Options),
    /// Write web pages with the goals of every sentence
    Doc(doc::Options),
    /// Make a starter project
    New(new::Options),
    /// Print the script that completes irisrs's arguments in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
    /// List or draw the states, tokens and transitions of a state-transition system
    Sts(draw::StsOptions),
}

/// The option of every command that loads scripts.
#[derive(Args)]
struct Caching {
    /// Replay everything through the kernel, the library too
    #[arg(long)]
    no_cache: bool,
}

/// How a command ends. Of several, the greatest is the one that counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Holds,
    Undecided,
    Fails,
    WrongCall,
}

/// Runs the command that the program's arguments name.
pub fn run() -> ExitCode {
    output::survive_size_cap();
    let status = match manual::parse() {
        Ok(Cli { command }) => execute(command),
        Err(status) => status,
    };
    ExitCode::from(match status {
        _ if output::has_failed() => 2,
        Status::Holds => 0,
        Status::Fails => 1,
        Status::WrongCall => 2,
        Status::Undecided => 3,
    })
}

fn execute(command: Command) -> Status {
    match command {
        Command::Check(options) => check::run(&options),
        Command::Repl(options) => repl::run(&options),
        Command::Audit(options) => audit::run(&options),
        Command::Decide(options) => decide::run(&options),
        Command::Model(options) => model::run(&options),
        Command::Run(options) => explore::run(&options),
        Command::Refines(options) => explore::refines(&options),
        Command::Lsp(options) => lsp::run(&options),
        Command::Doc(options) => doc::run(&options),
        Command::New(options) => new::run(&options),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man => manual::man_page(),
        Command::Sts(options) => draw::sts(&options),
    }
}

impl Caching {
    fn project(&self, paths: &[PathBuf]) -> Project {
        Project::new(paths, if self.no_cache { None } else { Cache::open() })
    }

    /// Checks `paths`, with a progress bar if that takes long.
    fn check(&self, paths: &[PathBuf]) -> Outcome {
        within_memory(|| progress::shown(|observer| self.project(paths).check(paths, observer)))
    }
}

/// The `paths` of a command, or the current package if there are none. A failure has been reported.
fn paths_or_package(paths: &[PathBuf]) -> Option<Vec<PathBuf>> {
    if !paths.is_empty() {
        return Some(paths.to_vec());
    }
    let manifest = current_manifest();
    if manifest.is_none() {
        output::complain(format!(
            "there is no {MANIFEST} in this folder or above it; give a PATH, such as `.`"
        ));
    }
    Some(vec![manifest?])
}

/// Runs `work`, and says so if the cap on memory has interrupted it.
fn within_memory<T>(work: impl FnOnce() -> T) -> T {
    let (result, interrupted) = within_cap(work);
    if interrupted {
        output::note("Checking was interrupted, because memory was running out.");
    }
    result
}
