//! The language server. `docs/editors.md` says what it offers.
//!
//! The kernel never frees a term, so the server is two processes. The [`supervisor`] talks to the
//! editor and keeps the texts. It leaves all checking to a [`worker`], and starts a new one when
//! that has grown too much or has died.

mod completion;
mod document;
mod navigation;
mod protocol;
pub(crate) mod supervisor;
mod text;
pub(crate) mod worker;
mod workspace;
