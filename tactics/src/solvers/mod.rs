//! Decision procedures. Each searches without proofs, and then proves what it has found.

mod egraph;
mod intuition;
mod lia;
mod sets;
mod tableau;

pub(crate) use tableau::Logic;

use crate::script::Entry;

pub(crate) const TACTICS: &[&[Entry]] =
    &[egraph::TACTICS, intuition::TACTICS, lia::TACTICS, sets::TACTICS];
