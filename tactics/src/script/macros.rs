//! Tactics that scripts define. A use is expanded as text, so that an argument may be a term, a
//! name, a pattern or a tactic, and the expansion is read under the notations of that place.

use irisrs_kernel::{Name, budget};
use irisrs_syntax::{Error, ErrorKind, Ident, Parser, Result, Span};

use super::advice::unknown;
use super::{Parsed, run, tactic};
use crate::base::{Failure, Goal, Outcome, Prover};

/// Reads the arguments of a tactic that is not built in.
pub(super) fn call(name: Ident, parser: &mut Parser) -> Parsed {
    let mut args = Vec::new();
    while let Some(arg) = argument(parser)? {
        args.push(arg);
    }
    let span = parser.span_from(name.span.start);
    run(move |p, goal| {
        let definition = p
            .env
            .hints
            .user_tactic(name.name)
            .ok_or_else(|| Failure::fatal(unknown(p.env, name)))?;
        if definition.params.len() != args.len() {
            let message = format!("`{}` takes {} arguments", name.name, definition.params.len());
            return Err(Failure::fatal(Error::new(ErrorKind::Syntax, span, message)));
        }
        p.run_text(&expand(&definition.body, &definition.params, &args), goal)
            .map_err(|f| f.at(span))
    })
}

impl Prover<'_> {
    /// Reads a tactic and runs it. A failure has no place, as `text` is not in the script.
    pub(crate) fn run_text(&mut self, text: &str, goal: Goal) -> Outcome {
        budget::spend(200 + text.len() as u64)?;
        let mut parser = Parser::new(self.env.scope, text, Span::new(0, text.len()));
        let parsed = tactic(&mut parser).and_then(|tactic| parser.finish().map(|()| tactic));
        parsed
            .map_err(Failure::fatal)
            .and_then(|tactic| tactic.run(self, goal))
            .map_err(Failure::unplaced)
    }
}

/// The text of the next argument: a name, a number, a string, or anything in brackets.
fn argument(parser: &mut Parser) -> Result<Option<String>> {
    if parser.eat("ltac") {
        parser.expect(":")?;
    }
    let (start, text) = (parser.pos(), parser.rest());
    if parser.peek("(") || parser.peek("[") {
        parser.skip_bracket()?;
    } else if !(parser.ident().is_ok()
        || parser.number().is_ok()
        || parser.string().is_ok()
        || parser.eat("_"))
    {
        return Ok(None);
    }
    Ok(Some(text[..parser.span_from(start).end - start].to_owned()))
}

/// `body` with each word that is a parameter replaced by its argument, except in strings.
pub(super) fn expand(body: &str, params: &[Name], args: &[String]) -> String {
    let in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
    let mut expansion = String::new();
    for (number, piece) in body.split_inclusive('"').enumerate() {
        for chunk in piece.split_inclusive(|c| !in_word(c)) {
            let word = chunk.trim_end_matches(|c| !in_word(c));
            let position =
                params.iter().position(|param| number % 2 == 0 && param.as_str() == word);
            expansion += position.map_or(word, |position| &args[position]);
            expansion += &chunk[word.len()..];
        }
    }
    expansion
}
