//! The tactics that a name may mean.

use hashbrown::HashMap;
use irisrs_prover::{Cursor, Entry, Parsed, Prover, Result};
use irisrs_syntax::Scope;

use crate::definition::Definitions;
use crate::questions;

/// The words that begin a form of the language itself, each with one line of help.
const FORMS: &[(&str, &str)] = &[
    ("idtac", "`idtac \"text\" x`: does nothing, and shows the message if there is one"),
    ("fail", "`fail n \"text\" x`: fails, through n of the tacticals around it"),
    ("try", "`try t`: t, or nothing if it fails"),
    ("tryif", "`tryif t then u else v`: t and then u, or v if t fails"),
    ("repeat", "`repeat t`: t on every goal, as long as it makes progress"),
    ("do", "`do n t`: t, n times"),
    ("progress", "`progress t`: t, which must change the goal"),
    ("first", "`first [t | u]`: the first that succeeds"),
    ("solve", "`solve [t | u]`: the first that proves the goal"),
    ("assert_succeeds", "`assert_succeeds t`: fails if t does, and changes nothing"),
    ("assert_fails", "`assert_fails t`: fails unless t does"),
    (
        "match",
        "`match goal with | H : ?x = _ |- _ => t end`: the first branch that fits and succeeds",
    ),
    ("lazymatch", "as `match`, but only the first fit is tried"),
    ("multimatch", "the same as `match`"),
    ("let", "`let x := fresh \"H\" in t`: names a term, a name or a tactic"),
    ("fresh", "`fresh \"H\"`: gives a name that the goal does not use"),
    ("iFresh", "gives a name that no hypothesis of the proof mode has"),
    ("eval", "`eval simpl in t`: gives what a tactic that computes makes of a term"),
];

/// The built-in tactics.
pub struct Table {
    entries: HashMap<&'static str, &'static Entry>,
    names: Vec<(&'static str, &'static str)>,
    /// Reads what follows the `=>` of `tactic => patterns`.
    pub(crate) after_arrow: fn(&mut dyn Cursor) -> Parsed,
}

impl Table {
    /// A table of `entries`, and of the few tactics that the language has of its own.
    pub fn new(
        entries: impl Iterator<Item = &'static Entry>,
        after_arrow: fn(&mut dyn Cursor) -> Parsed,
    ) -> Table {
        let entries: Vec<&Entry> = questions::TACTICS.iter().chain(entries).collect();
        let described = entries.iter().map(|&&Entry(name, help, _)| (name, help));
        Table {
            names: FORMS.iter().copied().chain(described).collect(),
            entries: entries.into_iter().map(|entry| (entry.0, entry)).collect(),
            after_arrow,
        }
    }

    /// The name of each tactic, with one line of help.
    pub fn names(&self) -> &[(&'static str, &'static str)] {
        &self.names
    }

    pub(crate) fn entry(&self, name: &str) -> Option<&'static Entry> {
        self.entries.get(name).copied()
    }

    /// The form of the language that begins with `word`.
    pub(crate) fn form(word: &str) -> Option<&'static str> {
        FORMS.iter().map(|&(name, _)| name).find(|&name| name == word)
    }

    pub(crate) fn contains(&self, name: &str) -> bool {
        self.entry(name).is_some() || Table::form(name).is_some()
    }
}

/// All that decides how a tactic is read.
#[derive(Clone, Copy)]
pub struct Language<'a> {
    /// Names and notations.
    pub scope: &'a Scope,
    /// The built-in tactics.
    pub table: &'a Table,
    /// The user's tactics.
    pub definitions: &'a Definitions,
}

impl<'a> Language<'a> {
    /// The language that has been passed in to a prover.
    pub(crate) fn of(p: &Prover<'a>) -> Result<Language<'a>> {
        Ok(Language { scope: p.env.scope, table: p.given()?, definitions: p.given()? })
    }
}
