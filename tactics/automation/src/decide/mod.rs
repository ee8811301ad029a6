//! Deciding quantifier-free entailments: proof search, and the way to countermodel search.
//!
//! Both work on the light formulas of [`irisrs_model::counter`]. The proof search knows no law of
//! the logic except that `∗`, `∧` and `∨` are commutative monoids. Its rules are lemmas of
//! `base/decide_rules.irisrs`, and what it finds is replayed as steps for the kernel.

mod normal;
mod prove;
mod question;
mod read;
pub(crate) mod refute;
mod replay;
mod rules;
mod search;

use irisrs_prover::{Cursor, Entry, Parsed, run};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("iDecide", "proves an entailment by the laws of the connectives and modalities", decide),
    Entry("solve_entails", "the same as `iDecide`", decide),
];

fn decide(_: &mut dyn Cursor) -> Parsed {
    run(|p, goal| prove::decide_entailment(p, goal).map(|()| Vec::new()))
}
