//! How much of a sentence [`Parser::expr`](crate::Parser::expr) reads.

use crate::{Level, grammar};

/// A name, a literal, or something in brackets.
pub const ATOM: Level = 0;
/// A function or a lemma with its arguments.
pub const APPLICATION: Level = grammar::APPLICATION;
/// Anything that binds more tightly than `=`.
pub const OPERAND: Level = 69;
/// Any term.
pub const TERM: Level = grammar::TOP;
