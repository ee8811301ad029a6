//! `irisrs decide`.

use std::path::Path;

use clap::Args;
use irisrs_kernel::Name;
use irisrs_syntax::sentences;

use super::output::{Reporter, complain, say};
use super::{Caching, Status, check, progress};
use crate::diagnostic::Kind;
use crate::project::on_large_stack;
use crate::session::{Decision, Session};
use crate::source::Source;

const REPORTER: Reporter = Reporter { json: false, allow_admitted: false };

#[derive(Args)]
pub(super) struct Options {
    #[command(flatten)]
    caching: Caching,
    /// Bring a module's definitions and instances into scope (repeatable)
    #[arg(long, value_name = "MODULE")]
    import: Vec<String>,
    /// Such as 'P ∗ Q ⊢ P', 'P ** Q |- P' or '▷ (P ∧ Q) ⊣⊢ ▷ P ∧ ▷ Q'
    #[arg(allow_hyphen_values = true)]
    entailment: String,
}

pub(super) fn run(options: &Options) -> Status {
    on_large_stack(|| match session(options) {
        Some(session) => {
            decide(&session, &Source::new("<entailment>", options.entailment.as_str()))
        }
        None => Status::WrongCall,
    })
}

fn decide(session: &Session, source: &Source) -> Status {
    match session.decide(source.text()) {
        Ok(Decision::Proved) => {
            say("Proved, and checked by the kernel.");
            Status::Holds
        }
        Ok(Decision::Refuted(refutation)) => {
            say(refutation);
            Status::Fails
        }
        Ok(Decision::Open(refutation)) => {
            say(format!("Undecided: no proof was found within the limits.\n{refutation}"));
            Status::Undecided
        }
        Err(error) => {
            REPORTER.report(source, &error);
            let wrong = matches!(error.kind, Kind::Syntax | Kind::Name | Kind::Type);
            if wrong { Status::WrongCall } else { Status::Undecided }
        }
    }
}

/// The prelude and the imports, as a script in the current folder has them. A failure has been reported.
fn session(options: &Options) -> Option<Session> {
    let is_part = |part: &str| {
        !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || "_'".contains(c))
    };
    if let Some(bad) = options.import.iter().find(|name| !name.split('.').all(is_part)) {
        complain(format!("`{bad}` is not the name of a module, such as `lang.ml`"));
        return None;
    }
    let text: String =
        options.import.iter().map(|name| format!("Require Import {name}.\n")).collect();
    let project = options.caching.project(&[]);
    let (imports, outcome) =
        progress::shown(|observer| project.imports(Path::new("Top.irisrs"), &text, observer));
    check::report(&outcome, REPORTER, false);
    let mut session =
        Session::new(Name::new("Top"), Some(imports.prelude.as_ref()?.as_ref().ok()?));
    for span in sentences(&text).flatten() {
        if let Err(error) = session.run(&text, span, &imports) {
            REPORTER.report(&Source::new("<imports>", text.as_str()), &error);
            return None;
        }
    }
    Some(session)
}
