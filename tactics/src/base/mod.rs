//! What every tactic is made of: goals, unification, conversion, and a record of the proof so far.
//!
//! A tactic does not call the kernel to make its proof. It appends [`Step`]s to a [`Store`], with
//! holes for the goals that it leaves, and `Qed` replays the steps once all unification variables
//! are known. Backtracking cuts the store back to a mark.

mod convert;
mod failure;
mod goal;
mod instances;
mod lemmas;
mod matching;
mod replay;
mod simpl;
mod store;
mod terms;
mod unify;

pub(crate) use convert::{Transparency, right_side, symmetric, transitive, unfold_head};
pub(crate) use failure::{Failure, Outcome, Result};
pub(crate) use goal::{Context, Goal, Hyp};
pub(crate) use lemmas::Applied;
pub(crate) use matching::{rewrite_by, rule_pattern};
pub(crate) use store::{Known, Pf, Prover, Step, Store};
pub(crate) use terms::{abstract_term, binder_of, conclusion_of, head_const, occurs, open_binder};
