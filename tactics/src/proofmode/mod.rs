//! The Iris Proof Mode, for a logic in which resources cannot be dropped.
//!
//! Every tactic is made of a few moves, each justified by a lemma of the library: take a
//! hypothesis out of its context, so that it is *held* as the premise of a wand in the conclusion;
//! change what is held; and put it back. What may be done with an assertion is asked of instances.

mod apply;
mod auto;
mod connectives;
mod context;
mod destruct;
mod environment;
mod frame;
mod induction;
mod intro;
mod invariant;
mod modalities;
mod monotone;
mod moves;
mod nonexpansive;
mod patterns;
mod program;
mod protocol;
mod rewrite;
mod specialize;
mod split;
mod steps;
mod tree;

pub(crate) use auto::AUTO_MOVES;
pub(crate) use connectives::connectives;
pub(crate) use environment::{
    Section, hypothesis_names, is_assertion_goal, is_bookkeeping, sections,
};

use crate::base::{Goal, Outcome, Prover};
use crate::script::{Entry, Parsed, run};

pub(crate) const TACTICS: &[&[Entry]] = &[
    intro::TACTICS,
    context::TACTICS,
    apply::TACTICS,
    specialize::TACTICS,
    destruct::TACTICS,
    split::TACTICS,
    frame::TACTICS,
    modalities::TACTICS,
    invariant::TACTICS,
    protocol::TACTICS,
    induction::TACTICS,
    rewrite::TACTICS,
    nonexpansive::TACTICS,
    program::focus::TACTICS,
    program::specs::TACTICS,
    program::pure::TACTICS,
    program::effects::TACTICS,
    program::source::TACTICS,
    program::source_specs::TACTICS,
    steps::TACTICS,
];

/// A tactic that first enters the proof mode, if the goal is not in it.
fn in_proof_mode(work: impl Fn(&mut Prover, Goal) -> Outcome + 'static) -> Parsed {
    run(move |p, goal| {
        let goal = p.start_proof(goal)?;
        work(p, goal)
    })
}
