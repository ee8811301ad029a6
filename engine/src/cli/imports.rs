//! The scope in which `decide`, `run` and `refines` read their operands.

use std::path::Path;

use clap::Args;
use irisrs_syntax::sentences;

use super::output::{Reporter, complain};
use super::{Caching, Status, check, progress};
use crate::session::Session;
use crate::source::Source;

pub(super) const REPORTER: Reporter = Reporter { json: false, allow_admitted: false };

#[derive(Args)]
pub(super) struct Imports {
    #[command(flatten)]
    caching: Caching,
    /// Bring a module's definitions and instances into scope (repeatable)
    #[arg(long, value_name = "MODULE")]
    import: Vec<String>,
}

impl Imports {
    /// The prelude, the modules `always` and the imports, as a script in the current folder has them.
    /// A failure has been reported.
    pub fn session(&self, always: &[&str]) -> Option<Session> {
        let is_part = |part: &str| {
            !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || "_'".contains(c))
        };
        if let Some(bad) = self.import.iter().find(|name| !name.split('.').all(is_part)) {
            complain(format!("`{bad}` is not the name of a module, such as `lang.ml`"));
            return None;
        }
        let project = self.caching.project(&[]);
        let path = Path::new("Top.irisrs");
        let sentence = |name: &str| match name.split_once('.') {
            Some((package, module)) if project.depends_on(path, package) => {
                format!("From {package} Require Import {module}.\n")
            }
            _ => format!("Require Import {name}.\n"),
        };
        let mut text: String =
            always.iter().map(|name| format!("Require Import {name}.\n")).collect();
        text.extend(self.import.iter().map(|name| sentence(name)));
        let (imports, outcome) = progress::shown(|observer| project.imports(path, &text, observer));
        if check::report(&outcome, REPORTER, false).status == Status::WrongCall {
            return None;
        }
        let prelude = imports.prelude.as_ref()?.as_ref().ok()?;
        let mut session = Session::start(&project.identity(path), Some(prelude));
        for span in sentences(&text).flatten() {
            if let Err(error) = session.run(&text, span, &imports) {
                REPORTER.report(&Source::new("<imports>", text.as_str()), &error);
                return None;
            }
        }
        Some(session)
    }
}
