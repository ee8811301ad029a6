//! `irisrs run` and `irisrs refines`.

use clap::Args;
use irisrs_model::explore::{DEFAULT_STATES, DEFAULT_STEPS, Ending, Limit, Verdict};

use super::Status;
use super::draw::Draw;
use super::imports::{Imports, REPORTER};
use super::output::say;
use crate::diagnostic::{Diagnostic, Kind};
use crate::project::{on_large_stack, within_cap};
use crate::session::{Program, Session};
use crate::source::Source;

/// The module with the library's languages, their machines and their comparisons.
const LANGUAGES: &str = "refinement.observations";

#[derive(Args)]
pub(super) struct RunOptions {
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    draw: Draw,
    /// Give up after this many steps
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEPS)]
    max_steps: usize,
    /// Such as 'ml{ let x = ref 1 in !x + 1 }' or 'chan{ (1, ()) }'
    program: String,
}

#[derive(Args)]
pub(super) struct RefinesOptions {
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    draw: Draw,
    /// Give up after this many states of either program
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STATES)]
    max_states: usize,
    /// The program that is to refine the other, such as 'ml{ 1 + 1 }'
    target: String,
    /// The program whose behaviours are allowed, such as 'chan{ 2 }' or 'ml{ 2 }'
    source: String,
}

pub(super) fn run(options: &RunOptions) -> Status {
    in_session(&options.imports, |session| {
        let text = Source::new("<program>", options.program.as_str());
        let program = read(session, &text)?;
        let run = session.run_program(&program, options.max_steps);
        let run = run.map_err(|error| report(&text, &error))?;
        say(session.describe_run(&run));
        let status = match run.ending {
            Ending::Value(_) => Status::Holds,
            Ending::Stuck { .. } => Status::Fails,
            Ending::Unfinished { limit: Limit::Memory, .. } => Status::Undecided,
            Ending::Unfinished { .. } => undecided("--max-steps", options.max_steps),
        };
        Ok(options.draw.write(status, || session.draw_run(&program, &run)))
    })
}

pub(super) fn refines(options: &RefinesOptions) -> Status {
    in_session(&options.imports, |session| {
        let text = Source::new("<target>", options.target.as_str());
        let target = read(session, &text);
        let source = read(session, &Source::new("<source>", options.source.as_str()));
        let exploration = session.explore(&target?, &source?, options.max_states);
        let exploration = exploration.map_err(|error| report(&text, &error))?;
        say(session.describe_exploration(&exploration));
        let status = match exploration.verdict {
            Verdict::Holds { .. } => Status::Holds,
            Verdict::Fails(_) => Status::Fails,
            Verdict::Undecided(..) => undecided("--max-states", options.max_states),
        };
        Ok(options.draw.write(status, || session.draw_exploration(&exploration)))
    })
}

fn in_session(
    imports: &Imports,
    work: impl Fn(&Session) -> Result<Status, Status> + Sync,
) -> Status {
    on_large_stack(|| match imports.session(&[LANGUAGES]) {
        Some(session) => within_cap(|| work(&session)).0.unwrap_or_else(|status| status),
        None => Status::WrongCall,
    })
}

fn read(session: &Session, text: &Source) -> Result<Program, Status> {
    session.program(text.text()).map_err(|error| report(text, &error))
}

fn report(text: &Source, error: &Diagnostic) -> Status {
    REPORTER.report(text, error);
    if error.kind == Kind::Limit { Status::Undecided } else { Status::WrongCall }
}

fn undecided(flag: &str, limit: usize) -> Status {
    say(format!("The limits follow `{flag}`, which is {limit}."));
    Status::Undecided
}
