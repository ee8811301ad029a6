//! Terms and theorems as bytes, for the cache of checked modules.
//!
//! **Trusted, and so are the bytes:** the [`Reader`] makes the theorems that it reads without
//! proof, so it must be given only what a [`Writer`] of the same program wrote. Definitions are
//! checked again as they are read. An item is written once, and by its number after that.

mod read;
mod write;

pub use read::Reader;
pub use write::Writer;
