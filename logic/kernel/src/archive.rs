//! Terms and theorems as bytes, for the cache of checked modules.
//!
//! **Trusted, and so are the bytes:** the [`Reader`] makes the theorems that it reads without
//! proof, so it must be given only what a [`Writer`] of the same program wrote. Definitions are
//! checked again as they are read. An item is written once, and by its number after that.

mod read;
mod write;

use hashbrown::HashSet;

use crate::{Const, Origin, TypeCon};

pub use read::Reader;
pub use write::Writer;

/// Constants that writer and reader both have, and the datatypes that they construct: each once,
/// in the order in which the two number them.
fn shared_items(known: &[Const]) -> (Vec<Const>, Vec<TypeCon>) {
    let mut seen = HashSet::with_capacity(known.len());
    let constants: Vec<Const> = known.iter().copied().filter(|&c| seen.insert(c)).collect();
    let constructed = |constant: &Const| match constant.origin() {
        Origin::Constructor(datatype, 0) => Some(datatype.con()),
        _ => None,
    };
    let cons = constants.iter().filter_map(constructed).collect();
    (constants, cons)
}
