//! What an editor asks of a name: what it may become, what it is, and whose it is.

use irisrs_kernel::Name;
use irisrs_syntax::Span;

use super::{Session, keywords};
use crate::module::Imports;

/// What sort of name a completion is. Of two that are spelled alike, the earlier sort counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sort {
    /// A variable or a hypothesis of the goal.
    Local,
    Tactic,
    Command,
    Lemma,
    /// A constant or a type.
    Definition,
    Module,
}

impl Session {
    /// The names that begin with `word`, in order. `before` is the line up to that word.
    pub(crate) fn completions(&self, before: &str, word: &str) -> Vec<(String, Sort)> {
        let mut names: Vec<(&str, Sort)> = Vec::new();
        let locals = self.local_names();
        if let Some(package) = required_from(before) {
            let importable = self.identity.neighbours.iter().filter(|neighbour| {
                neighbour.from.map(Name::as_str) == package && neighbour.better_path.is_none()
            });
            names.extend(importable.map(|neighbour| (neighbour.written.as_str(), Sort::Module)));
            if package.is_none() {
                names.extend(irisrs_proofs::MODULES.iter().map(|(name, _)| (*name, Sort::Module)));
            }
            names.extend([("Import", Sort::Command), ("Export", Sort::Command)]);
        } else if !word.is_empty() {
            for full in self.scope().names().map(Name::as_str) {
                let suffixes =
                    full.match_indices('.').map(|(dot, _)| &full[dot + 1..]).chain([full]);
                let fits = |s: &&str| {
                    s.starts_with(word)
                        && (word.contains('.') || !s.contains('.'))
                        && self.scope().has_name(s)
                };
                let is_fact = || self.scope().exact_fact(full).is_some();
                let sorted = |s| (s, if is_fact() { Sort::Lemma } else { Sort::Definition });
                names.extend(suffixes.filter(fits).map(sorted));
            }
            let built_in = irisrs_tactics::tactic_names().iter().map(|(name, _)| *name);
            names
                .extend(built_in.chain(self.world.hints.user_tactics()).map(|n| (n, Sort::Tactic)));
            names.extend(keywords().map(|word| (word, Sort::Command)));
        }
        names.extend(locals.iter().map(|name| (name.as_str(), Sort::Local)));
        names.retain(|(name, _)| name.starts_with(word));
        names.sort_unstable();
        names.dedup_by_key(|(name, _)| *name);
        names.into_iter().map(|(name, sort)| (name.to_owned(), sort)).collect()
    }

    /// The type or the statement of `name`, as `Check` gives it.
    pub(crate) fn describe(&self, name: &str) -> Option<String> {
        let query = format!("Check {name}.");
        let said = self.clone().run(&query, Span::new(0, query.len()), &Imports::default());
        said.ok()?.pop().map(|answer| answer.message)
    }

    /// The qualified name of the fact, constant or type that `name` means, unless the goal hides it.
    pub(crate) fn resolve(&self, name: &str) -> Option<Name> {
        let scope = self.scope();
        let global = scope.fact(name).map(|fact| fact.name);
        let global = global.or_else(|| scope.constant(name).map(|constant| constant.name()));
        global.or_else(|| scope.type_con(name).map(|con| con.name()))
    }
}

/// If `line` has come to the modules of a `Require`, what follows its `From`, if it has one.
fn required_from(line: &str) -> Option<Option<&str>> {
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["Require", ..] => Some(None),
        ["From", package, "Require", ..] => Some(Some(package)),
        _ => None,
    }
}
