//! What to say about a tactic that does not exist.

use irisrs_syntax::{Error, ErrorKind, Ident, Parser, closest};

use crate::table::Language;

/// Habits from Coq that have another spelling here.
const HABITS: &[(&[&str], &str)] = &[
    (&["omega"], "use `lia`"),
    (&["lra", "nra", "field", "psatz"], "there are no reals: `lia` and `nia` do `nat` and `Z`"),
    (&["admit", "give_up"], "end the proof with `Admitted`"),
    (&["dependent"], "use `inversion H`, or `remember` the indices and then use `induction`"),
    (&["decide"], "the logic is classical: use `destruct (decide P)`"),
    (&["timeout", "time"], "leave this word out"),
    (&["Unshelve", "shelve"], "leave it out: an undetermined variable may have any value"),
    (&["wlog", "gen"], "state the general fact with `assert`"),
    (&["cycle", "swap"], "write `t; first n last`, or choose a goal by `2: { … }`"),
    (&["evar", "instantiate"], "give the value as an argument, or let unification find it"),
    (&["pattern"], "use `generalize t at 1`, or a pattern of `rewrite`"),
    (&["zify", "ring_simplify"], "leave it out: `lia` and `ring` do this themselves"),
    (&["Focus"], "write `2: { … }`"),
    (&["wp_smart_apply"], "use `wp_pures`, and then `wp_apply`"),
    (&["wp_cmpxchg", "wp_cmpxchg_suc", "wp_cmpxchg_fail"], "use `wp_cas`"),
    (&["iAlways"], "use `iModIntro`"),
    (&["iSolveTC", "tc_solve"], "use `apply _`"),
    (&["iUnfold"], "use `iEval (unfold f) in \"H\"`"),
];

/// The error that no tactic has this name.
pub(crate) fn unknown(language: Language, name: Ident) -> Error {
    let error =
        Error::new(ErrorKind::Name, name.span, format!("no tactic is called `{}`", name.name));
    let habit = HABITS.iter().find(|(names, _)| names.contains(&name.name.as_str()));
    let guess = || {
        let known = language
            .table
            .names()
            .iter()
            .map(|&(name, _)| name)
            .chain(language.definitions.names());
        closest(name.name.as_str(), known).map(|other| format!("did you mean `{other}`?"))
    };
    let is_term = language.scope.constant(name.name.as_str()).is_some();
    let as_term = || is_term.then(|| "a term with arguments is written `constr:(…)`".to_owned());
    Error {
        hint: habit.map(|(_, advice)| (*advice).to_owned()).or_else(guess).or_else(as_term),
        ..error
    }
}

/// The error that the word at `parser` is no tactic, if so. That explains arguments that do not parse.
pub(crate) fn unknown_first(language: Language, parser: &Parser) -> Option<Error> {
    let word = parser.peek_word()?;
    let exists = language.table.contains(word.name.as_str())
        || !language.definitions.named(word.name).is_empty();
    (!exists).then(|| unknown(language, word))
}
