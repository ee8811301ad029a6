//! Terms and theorems as bytes, for the cache of checked modules.
//!
//! **Trusted, and so are the bytes:** the [`Reader`] makes the theorems that it reads without
//! proof, so it must be given only what a [`Writer`] of the same program wrote. Definitions are
//! checked again as they are read. An item is written once, and by its place after that, so a
//! part that is set aside can be read later, or never.

mod read;
mod write;

use crate::{Axiom, Const, Origin, TypeCon};

pub use read::Reader;
pub use write::Writer;

/// What writer and reader both have, so that an archive only refers to it.
#[derive(Clone, Default)]
pub struct Known {
    /// Constants. A datatype is known if its first constructor is.
    pub constants: Vec<Const>,
    /// Axioms.
    pub axioms: Vec<Axiom>,
}

impl Known {
    fn cons(&self) -> Vec<TypeCon> {
        let constructed = |constant: &Const| match constant.origin() {
            Origin::Constructor(datatype, 0) => Some(datatype.con()),
            _ => None,
        };
        self.constants.iter().filter_map(constructed).collect()
    }
}
