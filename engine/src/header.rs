//! What a script imports, as far as its text tells without running it.

use irisrs_kernel::Name;
use irisrs_syntax::{Ident, Parser, Result, Scope, Span, qualified, sentences};

use crate::command::Verb;
use crate::sentence::Sentence;

const MODULE_HINT: &str = "for the file `a/b.irisrs`, write `Require Import a.b.`";

/// What a script asks for, which can be told without running it.
pub struct Header {
    /// Whether it does not begin with `Unset Prelude`.
    pub wants_prelude: bool,
    /// The modules that it requires, each once.
    pub requires: Vec<Name>,
}

/// One module of a `Require` sentence.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    /// What follows `From`.
    pub from: Option<Name>,
    pub ident: Ident,
    pub opening: Opening,
}

/// The word after `Require`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Opening {
    None,
    Import,
    Export,
}

impl Header {
    /// Looks through `source`, as far as its last `Require`.
    pub fn of(source: &str) -> Header {
        let mut requires = Vec::new();
        for name in requests(source).iter().map(Request::name) {
            if !requires.contains(&name) {
                requires.push(name);
            }
        }
        Header { wants_prelude: wants_prelude(source), requires }
    }
}

impl Request {
    /// `a.b`, both for `Require a.b` and for `From a Require b`.
    pub(crate) fn name(&self) -> Name {
        qualified(self.from.map_or("", Name::as_str), self.ident.name.as_str())
    }

    /// What its module is filed under among the imports of a script in a package. There, the two
    /// ways to write a name may mean different files.
    pub(crate) fn key_in_package(&self) -> Name {
        match self.from {
            Some(from) => Name::new(&format!("{from}:{}", self.ident.name)),
            None => self.ident.name,
        }
    }
}

/// Whether `source` does not begin with `Unset Prelude`.
pub(crate) fn wants_prelude(source: &str) -> bool {
    let scope = Scope::new();
    let Some(Ok(first)) = sentences(source).next() else { return true };
    !Sentence::read(&scope, source, first).is_ok_and(|first| unsets_prelude(&first, &scope))
}

/// Every module that `source` requires, in order.
pub(crate) fn requests(source: &str) -> Vec<Request> {
    let scope = Scope::new();
    let mut requests = Vec::new();
    let Some(last) = memchr::memmem::rfind(source.as_bytes(), b"Require") else { return requests };
    for span in sentences(source).flatten().take_while(|span| span.start <= last) {
        if let Ok(sentence) = Sentence::read(&scope, source, span)
            && sentence.verb == Verb::Require
        {
            requests.extend(required(&sentence, &scope).unwrap_or_default());
        }
    }
    requests
}

/// The modules of `Require Import a.b c` or of `From a Require Import b`.
pub(crate) fn required(sentence: &Sentence, scope: &Scope) -> Result<Vec<Request>> {
    let mut parser = sentence.parser(scope);
    let module = |parser: &mut Parser| {
        let hint = || hint_for_module(sentence, parser.pos());
        if parser.peek_word().is_none() {
            return Err(parser.error("a name").with_hint(hint()));
        }
        parser.word()
    };
    let from = if parser.eat("From") { Some(module(&mut parser)?.name) } else { None };
    parser.expect("Require")?;
    let opening = if parser.eat("Import") {
        Opening::Import
    } else if parser.eat("Export") {
        Opening::Export
    } else {
        Opening::None
    };
    let mut requests = Vec::new();
    while requests.is_empty() || !parser.at_end() {
        requests.push(Request { from, ident: module(&mut parser)?, opening });
    }
    Ok(requests)
}

/// What to say of the text around `offset`, where the name of a module should be.
fn hint_for_module(sentence: &Sentence, offset: usize) -> String {
    let Sentence { source, span, .. } = sentence;
    let before = source[span.start..offset].rsplit(char::is_whitespace).next();
    let after = source[offset..span.end].split(char::is_whitespace).next();
    let written = format!("{}{}", before.unwrap_or_default(), after.unwrap_or_default());
    let parts: Vec<&str> = written.trim_end_matches('.').split('.').collect();
    let is_file_name = |part: &&str| {
        part.contains(char::is_alphanumeric)
            && part.chars().all(|c| c.is_alphanumeric() || "_-+".contains(c))
    };
    if !parts.iter().all(is_file_name) || parts.iter().all(|part| is_word(part)) {
        return MODULE_HINT.to_owned();
    }
    let better: Vec<String> = parts.iter().map(|part| as_word(part)).collect();
    format!(
        "no module can have the name `{}`: rename the file to `{}.irisrs`, and import `{}`",
        parts.join("."),
        better.join("/"),
        better.join(".")
    )
}

/// Whether `text` can be one part of the name of a module.
pub(crate) fn is_word(text: &str) -> bool {
    let whole = Span::new(0, text.len());
    let word = Parser::new(&Scope::new(), text, whole).peek_word();
    word.is_some_and(|word| word.span == whole) && !text.contains('.')
}

/// A word that looks like `text`: `my_file` for `my-file`, and `intro_01` for `01_intro`.
pub(crate) fn as_word(text: &str) -> String {
    if is_word(text) {
        return text.to_owned();
    }
    let plain = text.replace(|c: char| !c.is_alphanumeric() || c == 'λ', "_");
    let rest = plain.trim_start_matches(|c: char| !c.is_alphabetic());
    let number = plain[..plain.len() - rest.len()].trim_matches('_');
    let stem = if rest.is_empty() { "part" } else { rest };
    if number.is_empty() { stem.to_owned() } else { format!("{stem}_{number}") }
}

/// Whether `sentence` is `Unset Prelude`.
pub(crate) fn unsets_prelude(sentence: &Sentence, scope: &Scope) -> bool {
    let mut parser = sentence.parser(scope);
    parser.eat("Unset") && parser.eat("Prelude") && parser.at_end()
}

/// Whether `name` is that of a library for Coq, which the prelude takes the place of.
pub(crate) fn is_coq_library(name: Name) -> bool {
    let root = name.as_str().split('.').next().unwrap_or_default();
    ["iris", "stdpp", "Coq", "Stdlib", "Lia", "Arith", "ZArith", "List", "Bool"].contains(&root)
}
