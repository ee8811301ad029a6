//! The language that combines tactics and defines new ones: Coq's Ltac.
//! This crate is a part of `irisrs-tactics`, and its interface may change with any release.
//!
//! A tactic is [`read`] to a [`tree`], which is [`run`] in an environment of [`value`]s. The leaves
//! of a tree are built-in tactics. They come from a [`Table`] that is passed in, and this crate
//! knows none of them.

mod advice;
mod codec;
mod commands;
mod definition;
mod questions;
mod read;
mod run;
mod table;
mod tree;
mod value;

pub use commands::command;
pub use definition::{Declared, Definitions};
pub use read::{selector, sentence};
pub use run::Messages;
pub use table::{Language, Table};
