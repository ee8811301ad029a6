//! A session with the languages, the locks and the compiler, and short ways to ask it.

use std::path::Path;
use std::sync::LazyLock;

use irisrs::project::{Project, on_large_stack};
use irisrs::{Imports, Session};
use irisrs_kernel::Name;
use irisrs_model::explore::{DEFAULT_STATES, Exploration};
use irisrs_syntax::sentences;

const HEADER: &str = "Require Import refinement.observations locks.code.
Require Import sessions.running_example sessions.compiler sessions.typecheck.\n";

pub static SESSION: LazyLock<Session> = LazyLock::new(|| session(HEADER));

/// The session after `script`, which must check.
pub fn session(script: &str) -> Session {
    session_at(&Project::new(&[], None), Path::new("Top.irisrs"), script)
}

/// The same, if `script` is the file at `path` in `project`.
pub fn session_at(project: &Project, path: &Path, script: &str) -> Session {
    on_large_stack(|| {
        let (imports, _) = project.imports(path, script, &|_| {});
        let prelude = imports.prelude.clone().and_then(Result::ok).expect("the prelude checks");
        let mut session = Session::new(Name::new("Top"), Some(&prelude));
        go_on(&mut session, script, &imports);
        session
    })
}

/// Runs `script`, which must check.
pub fn go_on(session: &mut Session, script: &str, imports: &Imports) {
    for span in sentences(script) {
        session.run(script, span.unwrap(), imports).unwrap_or_else(|e| panic!("{script}\n{e:?}"));
    }
}

pub fn explore_in(session: &Session, target: &str, source: &str, limit: usize) -> Exploration {
    let read = |text| session.program(text).unwrap_or_else(|error| panic!("{text}: {error:?}"));
    session.explore(&read(target), &read(source), limit).unwrap()
}

pub fn explore(target: &str, source: &str) -> Exploration {
    explore_in(&SESSION, target, source, DEFAULT_STATES)
}
