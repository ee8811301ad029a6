//! What sort of sentence a piece of text is: its prefixes and its first word.

use irisrs_syntax::{Error, ErrorKind, Parser, Result, Scope, Span};

use crate::command::{Command, Subject, Verb};

/// One sentence, split into its prefixes and its body.
#[derive(Clone, Copy)]
pub(crate) struct Sentence<'a> {
    pub source: &'a str,
    /// From the first word after the prefixes to the final dot.
    pub span: Span,
    /// The first word, or nothing.
    pub keyword: &'static str,
    pub verb: Verb,
    pub subject: Option<Subject>,
    /// How many times `Fail` stands before it.
    pub fails: usize,
    pub locality: Locality,
}

/// How far a sentence is marked to reach.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Locality {
    Unmarked,
    Local,
    Export,
    Global,
}

impl<'a> Sentence<'a> {
    /// Reads the prefixes and the first word of the part `span` of `source`.
    pub(crate) fn read(scope: &Scope, source: &'a str, span: Span) -> Result<Sentence<'a>> {
        let mut parser = Parser::new(scope, source, span);
        let mut fails = 0;
        let mut locality = Locality::Unmarked;
        loop {
            let marked = if parser.eat("Fail") {
                fails += 1;
                continue;
            } else if parser.eat("Local") {
                Locality::Local
            } else if parser.eat("Global") {
                Locality::Global
            } else if parser.eat("#[") {
                attribute(&mut parser)?
            } else {
                break;
            };
            if locality != Locality::Local {
                locality = marked;
            }
        }
        if parser.at_end() {
            return Err(parser.error("a command or a tactic"));
        }
        let keyword = parser.peek_word().map_or("", |word| word.name.as_str());
        let span = Span::new(parser.pos(), span.end);
        let command = Command::of(keyword);
        let verb = command.map_or(Verb::Other, |command| command.verb);
        let subject = command.and_then(|command| command.subject);
        Ok(Sentence { source, span, keyword, verb, subject, fails, locality })
    }

    pub(crate) fn is_local(&self) -> bool {
        self.locality == Locality::Local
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

/// Reads the rest of `#[local]`, `#[global]` or `#[export]`.
fn attribute(parser: &mut Parser) -> Result<Locality> {
    let word = parser.word()?;
    let locality = match word.name.as_str() {
        "local" => Locality::Local,
        "global" => Locality::Global,
        "export" => Locality::Export,
        other => {
            let message = format!("unknown attribute `{other}`");
            let hint = "the attributes are `local`, `global` and `export`";
            return Err(Error::new(ErrorKind::Syntax, word.span, message).with_hint(hint));
        }
    };
    parser.expect("]")?;
    Ok(locality)
}
