//! What every tactic is made of: goals, unification, conversion, and a record of the proof so far.
//! This crate is a part of `irisrs-tactics`, and its interface may change with any release.
//!
//! A tactic does not call the kernel to make its proof. It appends [`Step`]s to a [`Store`], with
//! holes for the goals that it leaves, and `Qed` replays the steps once all unification variables
//! are known. Backtracking cuts the store back to a mark.
//!
//! No tactic is defined here. What this crate needs of one, it asks for by [`Prover::given`].

mod abbreviations;
mod connectives;
mod control;
mod convert;
mod escapes;
mod facts;
mod failure;
mod goal;
mod hints;
mod instances;
mod lemmas;
mod library;
mod matching;
mod names;
mod notes;
mod replay;
mod sequent;
mod simpl;
mod store;
mod tactic;
mod terms;
mod unify;

pub use connectives::{Connectives, boxed, connectives, emp, make, sep, wand};
pub use convert::{Transparency, right_side, symmetric, transitive, unfold_head};
pub use escapes::Escapes;
pub use facts::valid_wand;
pub use failure::{Failure, Outcome, Result};
pub use goal::{Context, Goal, Hyp};
pub use hints::{AutoHint, Class, Hint, Hints, Instance, Opacity, databases, hint_command};
pub use instances::{BuiltInClasses, SideConditions};
pub use lemmas::Applied;
pub use library::USES;
pub use matching::{rewrite_by, rule_pattern};
pub use names::{Constant, Lemma, Uses, qualified};
pub use sequent::{
    Leaf, Node, Section, Sequent, goes_right, hypothesis_names, is_assertion_goal, is_bookkeeping,
    leaves, sections,
};
pub use store::Env;
pub(crate) use store::Meta;
pub use store::{Known, Pf, Prover, Step, Store};
pub use tactic::{Among, Cursor, Entry, Inline, Mark, Parsed, Reference, Tactic, run};
pub use terms::{
    abstract_term, binder_of, conclusion_of, head_const, is_guarded, occurs, open_binder,
};
