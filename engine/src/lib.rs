//! Runs the scripts of irisrs.
//!
//! The core does no I/O, and everything else is a thin layer over it:
//!
//! - a [`Session`] runs one sentence at a time, and a copy of it is a state to go back to;
//! - [`script::check`] runs a whole script, goes on after errors, and gives a [`Module`];
//! - a [`project::Project`] finds imports, keeps the cache and checks files on all cores;
//! - [`cli`] is the command line, with the REPL, the language server and the web pages.
//!
//! Tactics and elaboration are not trusted. A lemma is recorded only if the kernel's theorem is
//! closed, assumes nothing, and concludes exactly the statement.

pub mod audit;
pub mod cli;
pub mod project;
pub mod script;

mod catalogue;
mod command;
mod diagnostic;
mod drawing;
mod header;
mod identity;
mod item;
mod lsp;
mod module;
mod opening;
mod outline;
mod pages;
mod released;
mod sentence;
mod session;
mod source;
mod symbols;
mod trust;
mod world;

pub use diagnostic::{Diagnostic, Kind};
pub use module::{ImportError, Imports, Module};
pub use session::{Decision, Program, Session};
pub use source::{DecodeError, Source, decode};
