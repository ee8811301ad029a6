//! From text to a [`Tree`](crate::tree::Tree).

mod calls;
mod cursor;
mod forms;
mod matches;
mod reader;
mod tacticals;

use std::sync::Arc;

use irisrs_prover::Parsed;
use irisrs_syntax::{Error, ErrorKind, Parser, Result};

use crate::table::Language;
use crate::value::Environment;

pub(crate) use matches::wildcards;
pub(crate) use reader::Reader;

/// Reads the rest of a sentence as a tactic.
pub fn sentence(language: Language, parser: Parser) -> Parsed {
    let env = Environment::default();
    let start = parser.clone();
    let tree = Reader::new(language, parser, &env).whole(Reader::tactic_tree);
    let tree =
        tree.map_err(|error| crate::advice::unknown_first(language, &start).unwrap_or(error))?;
    Ok(crate::run::closure(Arc::new(tree), env))
}

/// The positions of the goals that a sentence starts by choosing: `2:`, `1,3-4:` or `all:`.
pub fn selector(parser: &mut Parser, goals: usize) -> Result<Vec<usize>> {
    let start = parser.pos();
    if parser.eat("all") && parser.eat(":") {
        return Ok((0..goals).collect());
    }
    parser.reset(start);
    if !parser.rest().starts_with(|c: char| c.is_ascii_digit()) {
        return Ok(vec![0]);
    }
    let mut selected = Vec::new();
    while selected.is_empty() || parser.eat(",") {
        let first = parser.number()?;
        let last = if parser.eat("-") { parser.number()? } else { first };
        if first == 0 || first > last || last > goals as u64 {
            let message = format!("there is no such goal: they are numbered from 1 to {goals}");
            return Err(Error::new(ErrorKind::Tactic, parser.span_from(start), message));
        }
        selected.extend(first as usize - 1..last as usize);
    }
    parser.expect(":")?;
    selected.sort_unstable();
    selected.dedup();
    Ok(selected)
}
