//! Text to terms and back. Nothing here is trusted: the kernel checks every term and definition.
//!
//! - [`sentences`] splits a script, and a [`Parser`] reads the parts of one sentence as [`Expr`]s.
//! - A [`Scope`] says what names and notations mean. It grows by [`Declaration`]s, which
//!   [`declaration`] makes from `Definition`, `Inductive`, `Notation` and their like.
//! - [`elaborate`] and [`statement`] infer types, resolve overloading and build kernel terms.
//! - [`print()`] shows a term so that it parses back.
//!
//! `docs/notations.md` describes the language.

mod advice;
mod bound;
mod declaration;
mod declare;
mod edition;
mod elaborate;
mod equations;
mod error;
mod excerpt;
mod expr;
mod grammar;
mod initial;
mod label;
mod lazy;
mod lets;
pub mod level;
mod lexer;
pub mod matching;
mod meaning;
mod metas;
mod names;
mod parser;
mod print;
mod refusal;
mod scope;
mod section;
mod sentences;
mod splice;
mod template;
mod warnings;

pub use bound::bound_names;
pub use declaration::{Declaration, Fact};
#[doc(hidden)]
pub use declare::matched_argument;
pub use declare::{Class, DECLARATION_KEYWORDS, Guarded, class, declaration, guarded};
pub use edition::Edition;
pub use elaborate::{Locals, NoLocals, Statement, StatementBinder};
pub use elaborate::{elaborate, elaborate_closed, elaborate_type, goal, statement};
pub use error::{Error, ErrorKind, Result, Span};
pub use excerpt::{Excerpt, Global};
pub use expr::{Binder, Compound, Expr, ExprKind, Ident};
pub use grammar::{Level, Syntax};
pub use lazy::LazyTheorem;
pub use lets::{as_let, substitute_lets};
pub use lexer::composed;
pub use meaning::{Meaning, TypeAlias};
pub use metas::{Mark, TypeMetas};
pub use names::{closest, qualified};
pub use parser::Parser;
pub use print::{print, print_at, print_faithful, print_type};
pub use scope::Scope;
pub use sentences::sentences;
pub use splice::Values;
pub use warnings::with_warnings;

/// Runs one step of a recursion, on more stack if little is left.
fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
