//! The Iris Proof Mode, for a logic in which resources cannot be dropped.
//!
//! Every tactic is made of a few moves, each justified by a lemma of the library: take a
//! hypothesis out of its context, so that it is *held* as the premise of a wand in the conclusion;
//! change what is held; and put it back. What may be done with an assertion is asked of instances.
//!
//! This crate is a part of `irisrs-tactics`, and its interface may change with any release.

mod apply;
mod auto;
mod classes;
mod context;
mod destruct;
mod eliminate;
mod frame;
mod induction;
mod intro;
mod invariant;
mod library;
mod modalities;
mod monotone;
mod moves;
mod nonexpansive;
mod patterns;
mod programs;
mod rewrite;
mod specialize;
mod split;
mod tree;

use irisrs_prover::{Entry, Goal, Outcome, Parsed, Prover, run};

pub use apply::{apply_held, i_assumption};
pub use auto::ENTAILMENTS;
pub use classes::CLASSES;
pub use context::clear;
pub use destruct::{bind, destruct_held, purify};
pub use eliminate::eliminate_modality;
pub use frame::frame_selection;
pub use frame::frame_spatial;
pub use induction::lob;
pub use intro::{intro_assertion, intro_held, intro_items, introductions, start_proof};
pub use invariant::{around, may_open, open_invariant};
pub use library::USES;
pub use modalities::next;
pub use modalities::{exposed, later_intro, mod_intro};
pub use moves::{
    Held, all_spatial, anonymous, ask, beside, conclude, drop_held, lookup, property, put, spatial,
    strengthen, take, take_named, target_of, weaken, weaken_within,
};
pub use nonexpansive::solve_nonexpansive;
pub use patterns::{
    Binding, Intro, Label, Pattern, Premise, PremiseKind, Selector, Supply, intros, label,
    pure_patterns, supplies,
};
pub use programs::{Guess, Programs};
pub use specialize::{Source, as_wand, hold, hold_fact, supply};
pub use split::{i_exists, pure_intro, split_and, split_sep, trivially};

/// The tactics of this crate, by file.
pub const TACTICS: &[&[Entry]] = &[
    intro::TACTICS,
    context::TACTICS,
    apply::TACTICS,
    specialize::TACTICS,
    destruct::TACTICS,
    split::TACTICS,
    frame::TACTICS,
    modalities::TACTICS,
    eliminate::TACTICS,
    invariant::TACTICS,
    induction::TACTICS,
    rewrite::TACTICS,
    nonexpansive::TACTICS,
];

/// A tactic that first enters the proof mode, if the goal is not in it.
pub fn in_proof_mode(
    work: impl Fn(&mut Prover, Goal) -> Outcome + Send + Sync + 'static,
) -> Parsed {
    run(move |p, goal| {
        let goal = intro::start_proof(p, goal)?;
        work(p, goal)
    })
}
