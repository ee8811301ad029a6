//! Decision procedures. Each searches without proofs, and then proves what it has found.

use crate::script::Entry;

pub(crate) const TACTICS: &[&[Entry]] = &[];
