//! The table of commands. The session, the outline, the hints, completion and the web pages all
//! read it, and a test holds the editors' lists of keywords to it.

/// A command, which is known by its first word.
pub(crate) struct Command {
    pub keyword: &'static str,
    pub verb: Verb,
    /// What the name after the keyword stands for, if the command introduces that name.
    pub subject: Option<Subject>,
}

/// What a sentence does, as far as its first word tells. It decides who runs the sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verb {
    Lemma,
    Goal,
    Instance,
    Axiom,
    Class,
    Guarded,
    /// One of those that the syntax crate reads.
    Declaration,
    /// One of those that the tactics crate reads.
    Hint,
    Query,
    Proof,
    Qed,
    Admitted,
    Abort,
    Undo,
    Restart,
    Section,
    Module,
    End,
    Import,
    Require,
    Setting,
    /// No command: a tactic, if a proof is open.
    Other,
}

/// The sort of thing that a command gives a name to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// A lemma, an instance or an axiom.
    Fact,
    Definition,
    /// One or more recursive functions.
    Recursion,
    Datatype,
    Record,
    Class,
    Notation,
    Tactic,
    /// A variable or a hypothesis, which only a section can have.
    Variable,
    Section,
    Module,
}

/// The words that may stand before a command.
const PREFIXES: &[&str] = &["Fail", "Local", "Global"];

const COMMANDS: &[Command] = &[
    naming("Lemma", Verb::Lemma, Subject::Fact),
    naming("Theorem", Verb::Lemma, Subject::Fact),
    naming("Corollary", Verb::Lemma, Subject::Fact),
    naming("Fact", Verb::Lemma, Subject::Fact),
    naming("Remark", Verb::Lemma, Subject::Fact),
    naming("Example", Verb::Lemma, Subject::Fact),
    naming("Proposition", Verb::Lemma, Subject::Fact),
    naming("Instance", Verb::Instance, Subject::Fact),
    plain("Goal", Verb::Goal),
    naming("Axiom", Verb::Axiom, Subject::Fact),
    naming("Parameter", Verb::Axiom, Subject::Fact),
    naming("Conjecture", Verb::Axiom, Subject::Fact),
    // Proofs.
    plain("Proof", Verb::Proof),
    plain("Qed", Verb::Qed),
    plain("Defined", Verb::Qed),
    plain("Admitted", Verb::Admitted),
    plain("Abort", Verb::Abort),
    plain("Undo", Verb::Undo),
    plain("Restart", Verb::Restart),
    // Definitions and notations.
    naming("Class", Verb::Class, Subject::Class),
    naming("Guarded", Verb::Guarded, Subject::Definition),
    naming("Definition", Verb::Declaration, Subject::Definition),
    naming("Let", Verb::Declaration, Subject::Definition),
    naming("Fixpoint", Verb::Declaration, Subject::Recursion),
    naming("Inductive", Verb::Declaration, Subject::Datatype),
    naming("Variant", Verb::Declaration, Subject::Datatype),
    naming("Record", Verb::Declaration, Subject::Record),
    naming("Structure", Verb::Declaration, Subject::Record),
    naming("Subtype", Verb::Declaration, Subject::Definition),
    naming("Notation", Verb::Declaration, Subject::Notation),
    naming("Quotation", Verb::Declaration, Subject::Notation),
    plain("Infix", Verb::Declaration),
    plain("Reserved", Verb::Declaration),
    plain("Canonical", Verb::Declaration),
    plain("Coercion", Verb::Declaration),
    plain("Implicit", Verb::Declaration),
    plain("Arguments", Verb::Declaration),
    plain("Open", Verb::Declaration),
    plain("Close", Verb::Declaration),
    naming("Context", Verb::Declaration, Subject::Variable),
    naming("Variable", Verb::Declaration, Subject::Variable),
    naming("Variables", Verb::Declaration, Subject::Variable),
    naming("Hypothesis", Verb::Declaration, Subject::Variable),
    naming("Hypotheses", Verb::Declaration, Subject::Variable),
    // Hints and tactics.
    plain("Hint", Verb::Hint),
    plain("Create", Verb::Hint),
    plain("Existing", Verb::Hint),
    plain("Opaque", Verb::Hint),
    plain("Transparent", Verb::Hint),
    plain("Typeclasses", Verb::Hint),
    naming("Ltac", Verb::Hint, Subject::Tactic),
    plain("Tactic", Verb::Hint),
    // Queries.
    plain("Check", Verb::Query),
    plain("Print", Verb::Query),
    plain("About", Verb::Query),
    plain("Search", Verb::Query),
    plain("Compute", Verb::Query),
    plain("Eval", Verb::Query),
    plain("Refute", Verb::Query),
    plain("Show", Verb::Query),
    plain("Test", Verb::Query),
    // Blocks, imports and settings.
    naming("Section", Verb::Section, Subject::Section),
    naming("Module", Verb::Module, Subject::Module),
    plain("End", Verb::End),
    plain("Import", Verb::Import),
    plain("Export", Verb::Import),
    plain("Require", Verb::Require),
    plain("From", Verb::Require),
    plain("Set", Verb::Setting),
    plain("Unset", Verb::Setting),
];

const fn plain(keyword: &'static str, verb: Verb) -> Command {
    Command { keyword, verb, subject: None }
}

const fn naming(keyword: &'static str, verb: Verb, subject: Subject) -> Command {
    Command { keyword, verb, subject: Some(subject) }
}

/// Every word that a command can begin with.
pub(crate) fn keywords() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().map(|command| command.keyword).chain(PREFIXES.iter().copied())
}

impl Command {
    /// The command that begins with `word`.
    pub(crate) fn of(word: &str) -> Option<&'static Command> {
        COMMANDS.iter().find(|command| command.keyword == word)
    }
}

impl Verb {
    /// Whether a sentence of this sort may stand between a statement and its `Qed`.
    pub(crate) fn belongs_in_proof(self) -> bool {
        use Verb::{Hint, Other, Proof, Query, Restart, Undo};
        self.ends_proof() || matches!(self, Hint | Query | Proof | Undo | Restart | Other)
    }

    pub(crate) fn ends_proof(self) -> bool {
        matches!(self, Verb::Qed | Verb::Admitted | Verb::Abort)
    }
}

impl Subject {
    pub(crate) fn is_block(self) -> bool {
        matches!(self, Subject::Section | Subject::Module)
    }

    /// Whether its sentence may also declare constructors, fields or further functions.
    pub(crate) fn has_parts(self) -> bool {
        matches!(self, Subject::Recursion | Subject::Datatype | Subject::Record | Subject::Class)
    }

    /// Whether an importer can use its name in a term or a proof.
    pub(crate) fn reaches_importers(self) -> bool {
        !self.is_block() && self != Subject::Variable
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::path::Path;

    use super::*;

    #[test]
    fn the_declarations_are_those_that_the_syntax_crate_reads() {
        let declarations = COMMANDS.iter().filter(|command| command.verb == Verb::Declaration);
        let ours: BTreeSet<&str> = declarations.map(|command| command.keyword).collect();
        assert_eq!(ours, irisrs_syntax::DECLARATION_KEYWORDS.iter().copied().collect());
    }

    /// An editor's list is on the lines that have at least two keywords.
    #[test]
    fn the_editors_highlight_exactly_the_commands() {
        let editors = Path::new(env!("CARGO_MANIFEST_DIR")).join("editors");
        let ours: BTreeSet<&str> = keywords().collect();
        let files =
            ["vscode/syntaxes/irisrs.json", "neovim/syntax/irisrs.vim", "emacs/irisrs-mode.el"];
        for file in files {
            let text = std::fs::read_to_string(editors.join(file)).unwrap();
            let mut theirs = BTreeSet::new();
            for line in text.lines() {
                let words = line.split(|c: char| !c.is_alphanumeric());
                let words: BTreeSet<&str> =
                    words.filter(|word| word.starts_with(char::is_uppercase)).collect();
                if words.intersection(&ours).count() >= 2 {
                    theirs.extend(words);
                }
            }
            let differing: Vec<_> = ours.symmetric_difference(&theirs).collect();
            assert!(differing.is_empty(), "editors/{file} and the table differ in {differing:?}");
        }
    }
}
