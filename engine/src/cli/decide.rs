//! `irisrs decide`.

use clap::Args;

use super::draw::Draw;
use super::imports::{Imports, REPORTER};
use super::output::say;
use super::{Status, within_memory};
use crate::diagnostic::Kind;
use crate::drawing::countermodel;
use crate::project::on_large_stack;
use crate::session::{Decision, Session};
use crate::source::Source;

#[derive(Args)]
pub(super) struct Options {
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    draw: Draw,
    /// Such as 'P ∗ Q ⊢ P', 'P ** Q |- P' or '▷ (P ∧ Q) ⊣⊢ ▷ P ∧ ▷ Q'
    #[arg(allow_hyphen_values = true)]
    entailment: String,
}

pub(super) fn run(options: &Options) -> Status {
    on_large_stack(|| match options.imports.session(&[]) {
        Some(session) => {
            let source = Source::new("<entailment>", options.entailment.as_str());
            within_memory(|| decide(&session, &source, &options.draw))
        }
        None => Status::WrongCall,
    })
}

fn decide(session: &Session, source: &Source, draw: &Draw) -> Status {
    match session.decide(source.text()) {
        Ok(Decision::Proved) => {
            say("Proved, and checked by the kernel.");
            draw.write(Status::Holds, || None)
        }
        Ok(Decision::Refuted(refutation)) => {
            say(&refutation);
            draw.write(Status::Fails, || countermodel(&refutation))
        }
        Ok(Decision::Open(refutation)) => {
            say(format!("Undecided: no proof was found within the limits.\n{refutation}"));
            draw.write(Status::Undecided, || countermodel(&refutation))
        }
        Err(error) => {
            REPORTER.report(source, &error);
            let wrong = matches!(error.kind, Kind::Syntax | Kind::Name | Kind::Type);
            if wrong { Status::WrongCall } else { Status::Undecided }
        }
    }
}
