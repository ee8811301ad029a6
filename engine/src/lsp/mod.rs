//! The language server. `docs/editors.md` says what it offers.
//!
//! The server is several processes. The [`supervisor`] talks to the editor and keeps the texts. It
//! leaves the checking of each document to a [`worker`], for two reasons. An interrupt stops all
//! work in a process, and an edit of one document must not stop the check of another. And the
//! kernel never frees a term, so a worker that has grown too much must be replaced.

mod abilities;
mod address;
mod buffer;
mod completion;
mod diagnostics;
mod document;
mod fixes;
mod library;
mod navigation;
mod occurrences;
mod orders;
mod origin;
mod protocol;
mod references;
mod rename;
pub(crate) mod supervisor;
mod symbols;
mod text;
mod words;
pub(crate) mod worker;
