//! What sort of sentence a piece of text is: its prefixes and its first word.

use irisrs_syntax::{DECLARATION_KEYWORDS, Error, ErrorKind, Parser, Result, Scope, Span};

const LEMMAS: &[&str] =
    &["Lemma", "Theorem", "Corollary", "Fact", "Remark", "Example", "Proposition"];
const AXIOMS: &[&str] = &["Axiom", "Parameter", "Conjecture"];
const HINTS: &[&str] =
    &["Hint", "Create", "Existing", "Ltac", "Opaque", "Transparent", "Typeclasses"];
const QUERIES: &[&str] =
    &["Check", "Print", "About", "Search", "Compute", "Eval", "Refute", "Show", "Test"];

const OTHERS: &[(&str, Verb)] = &[
    ("Goal", Verb::Goal),
    ("Instance", Verb::Instance),
    ("Class", Verb::Class),
    ("Guarded", Verb::Guarded),
    ("Proof", Verb::Proof),
    ("Qed", Verb::Qed),
    ("Defined", Verb::Qed),
    ("Admitted", Verb::Admitted),
    ("Abort", Verb::Abort),
    ("Undo", Verb::Undo),
    ("Restart", Verb::Restart),
    ("Section", Verb::Section),
    ("Module", Verb::Module),
    ("End", Verb::End),
    ("Import", Verb::Import),
    ("Export", Verb::Import),
    ("Require", Verb::Require),
    ("From", Verb::Require),
    ("Set", Verb::Setting),
    ("Unset", Verb::Setting),
];

/// What a sentence does, as far as its first word tells.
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

/// One sentence, split into its prefixes and its body.
#[derive(Clone, Copy)]
pub(crate) struct Sentence<'a> {
    pub source: &'a str,
    /// From the first word after the prefixes to the final dot.
    pub span: Span,
    /// The first word, or nothing.
    pub keyword: &'static str,
    pub verb: Verb,
    /// How many times `Fail` stands before it.
    pub fails: usize,
    /// Whether it is marked `Local`.
    pub local: bool,
}

/// Every word that a command can begin with.
pub(crate) fn keywords() -> impl Iterator<Item = &'static str> {
    let groups =
        [LEMMAS, AXIOMS, HINTS, QUERIES, DECLARATION_KEYWORDS, &["Fail", "Local", "Global"]];
    groups.into_iter().flatten().copied().chain(OTHERS.iter().map(|(word, _)| *word))
}

impl Verb {
    fn of(word: &str) -> Verb {
        let groups = [
            (LEMMAS, Verb::Lemma),
            (AXIOMS, Verb::Axiom),
            (HINTS, Verb::Hint),
            (QUERIES, Verb::Query),
            (DECLARATION_KEYWORDS, Verb::Declaration),
        ];
        let other = OTHERS.iter().find(|(known, _)| *known == word).map(|(_, verb)| *verb);
        let grouped =
            || groups.iter().find(|(words, _)| words.contains(&word)).map(|group| group.1);
        other.or_else(grouped).unwrap_or(Verb::Other)
    }

    /// Whether a sentence of this sort may stand between a statement and its `Qed`.
    pub(crate) fn belongs_in_proof(self) -> bool {
        use Verb::{Hint, Other, Proof, Query, Restart, Undo};
        self.ends_proof() || matches!(self, Hint | Query | Proof | Undo | Restart | Other)
    }

    pub(crate) fn ends_proof(self) -> bool {
        matches!(self, Verb::Qed | Verb::Admitted | Verb::Abort)
    }
}

impl<'a> Sentence<'a> {
    /// Reads the prefixes and the first word of the part `span` of `source`.
    pub(crate) fn read(scope: &Scope, source: &'a str, span: Span) -> Result<Sentence<'a>> {
        let mut parser = Parser::new(scope, source, span);
        let (mut fails, mut local) = (0, false);
        loop {
            if parser.eat("Fail") {
                fails += 1;
            } else if parser.eat("Local") {
                local = true;
            } else if parser.eat("#[") {
                local |= attribute(&mut parser)?;
            } else if !parser.eat("Global") {
                break;
            }
        }
        if parser.at_end() {
            return Err(parser.error("a command or a tactic"));
        }
        let keyword = parser.peek_word().map_or("", |word| word.name.as_str());
        let span = Span::new(parser.pos(), span.end);
        Ok(Sentence { source, span, keyword, verb: Verb::of(keyword), fails, local })
    }

    /// A parser that stands before the first word.
    pub(crate) fn parser<'p>(&self, scope: &'p Scope) -> Parser<'p>
    where
        'a: 'p,
    {
        Parser::new(scope, self.source, self.span)
    }

    /// A parser that stands after the first word.
    pub(crate) fn arguments<'p>(&self, scope: &'p Scope) -> Parser<'p>
    where
        'a: 'p,
    {
        let mut parser = self.parser(scope);
        parser.eat(self.keyword);
        parser
    }

    /// Where the first word stands, or else the whole body.
    pub(crate) fn keyword_span(&self) -> Span {
        match self.keyword.len() {
            0 => self.span,
            length => Span::new(self.span.start, self.span.start + length),
        }
    }
}

/// Reads the rest of `#[local]`, `#[global]` or `#[export]`, and tells whether it is the first.
fn attribute(parser: &mut Parser) -> Result<bool> {
    let word = parser.word()?;
    if !["local", "global", "export"].contains(&word.name.as_str()) {
        let message = format!("unknown attribute `{}`", word.name);
        let hint = "the attributes are `local`, `global` and `export`";
        return Err(Error::new(ErrorKind::Syntax, word.span, message).with_hint(hint));
    }
    parser.expect("]")?;
    Ok(word.name.as_str() == "local")
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_editors_highlight_every_command() {
        let editors = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("editors");
        for file in
            ["vscode/syntaxes/irisrs.json", "neovim/syntax/irisrs.vim", "emacs/irisrs-mode.el"]
        {
            let text = std::fs::read_to_string(editors.join(file)).unwrap();
            let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric()).collect();
            let missing: Vec<&str> = super::keywords().filter(|k| !words.contains(k)).collect();
            assert!(missing.is_empty(), "editors/{file} lacks {missing:?}");
        }
    }
}
