//! What a script imports, as far as its text tells without running it.

use irisrs_kernel::Name;
use irisrs_syntax::{Ident, Result, Scope, qualified, sentences};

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

impl Header {
    /// Looks through `source`, as far as its last `Require`.
    pub fn of(source: &str) -> Header {
        let scope = Scope::new();
        let last = memchr::memmem::find_iter(source.as_bytes(), "Require").last().unwrap_or(0);
        let mut header = Header { wants_prelude: true, requires: Vec::new() };
        for (index, span) in sentences(source).flatten().enumerate() {
            if let Ok(sentence) = Sentence::read(&scope, source, span) {
                header.wants_prelude &= index > 0 || !unsets_prelude(&sentence, &scope);
                if sentence.verb == Verb::Require {
                    header.require(&sentence, &scope);
                }
            }
            if span.end > last {
                break;
            }
        }
        header
    }

    fn require(&mut self, sentence: &Sentence, scope: &Scope) {
        for module in required(sentence, scope).unwrap_or_default() {
            if !self.requires.contains(&module.name) {
                self.requires.push(module.name);
            }
        }
    }
}

/// The modules of `Require Import a.b c` or of `From a Require Import b`, by their full names.
pub(crate) fn required(sentence: &Sentence, scope: &Scope) -> Result<Vec<Ident>> {
    let mut parser = sentence.parser(scope);
    let from = if parser.eat("From") { parser.word()?.name.as_str() } else { "" };
    parser.expect("Require")?;
    _ = parser.eat("Import") || parser.eat("Export");
    let mut modules = Vec::new();
    while modules.is_empty() || !parser.at_end() {
        let word = parser.word().map_err(|error| error.with_hint(MODULE_HINT))?;
        modules.push(Ident { name: qualified(from, word.name.as_str()), ..word });
    }
    Ok(modules)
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
