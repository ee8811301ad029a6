//! Which import brings in a name or a symbol of the library, as far as its text tells.

use std::sync::LazyLock;

use hashbrown::HashSet;

use crate::command::{Command, Subject};
use crate::header::Header;

/// The modules that gather others, and so are the ones to recommend.
const ENTRANCES: [&str; 2] = ["lang.ml", "refinement"];

/// Where something of the library is.
pub(crate) struct Home {
    /// The module that declares it.
    pub module: &'static str,
    /// The module to import for it.
    pub import: &'static str,
}

/// The home of the lemma, definition, type, tactic or quotation `name`.
pub(crate) fn of_name(name: &str) -> Option<Home> {
    first(name, |before, after| {
        let subject = Command::of(before.trim()).and_then(|command| command.subject);
        subject.is_some_and(Subject::reaches_importers)
            && before.ends_with(' ')
            && after.starts_with([' ', '.', '\n'])
    })
}

/// The home of a notation that has `symbol` as one of its tokens.
pub(crate) fn of_symbol(symbol: &str) -> Option<Home> {
    first(symbol, |before, after| {
        let syntax = ["Notation \"", "Infix \""].iter().find_map(|s| before.strip_prefix(s));
        syntax.is_some_and(|syntax| !syntax.contains('"'))
            && before.ends_with([' ', '"'])
            && after.starts_with([' ', '"'])
    })
}

/// The first module in which `declares` holds of the line before an occurrence of `word`, and the
/// text after it.
fn first(word: &str, declares: impl Fn(&str, &str) -> bool) -> Option<Home> {
    let found = modules().iter().find(|(_, text, _)| {
        memchr::memmem::find_iter(text.as_bytes(), word).any(|at| {
            declares(text[..at].rsplit('\n').next().unwrap_or_default(), &text[at + word.len()..])
        })
    });
    found.map(|&(module, _, import)| Home { module, import })
}

/// The name, the text and the import of each module, with those behind an entrance first.
fn modules() -> &'static [(&'static str, &'static str, &'static str)] {
    static MODULES: LazyLock<Vec<(&str, &str, &str)>> = LazyLock::new(|| {
        let (mut modules, mut seen) = (Vec::new(), HashSet::new());
        let others = irisrs_proofs::MODULES.iter().map(|(name, _)| *name);
        for import in ENTRANCES.into_iter().chain(others) {
            let mut pending = vec![import];
            while let Some(name) = pending.pop() {
                let Some(text) = irisrs_proofs::module(name).filter(|_| seen.insert(name)) else {
                    continue;
                };
                modules.push((name, text, import));
                if ENTRANCES.contains(&import) {
                    pending.extend(Header::of(text).requires.iter().map(|name| name.as_str()));
                }
            }
        }
        modules
    });
    &MODULES
}
