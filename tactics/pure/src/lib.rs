//! The tactics of the pure logic, as Coq has them.
//!
//! This crate is a part of `irisrs-tactics`, and its interface may change with any release.

mod apply;
mod auto;
mod cases;
mod computation;
mod conditions;
mod congruence;
mod connectives;
mod context;
mod entailments;
mod equality;
mod forward;
mod inversion;
mod lets;
mod library;
mod naming;
mod patterns;
mod place;
mod reduce;
mod rewrite;
mod rules;
mod selection;
mod ssreflect;

use irisrs_prover::{Cursor, Entry, Tactic};
use irisrs_syntax::{Expr, Ident, Result, level};

pub use apply::{apply, assumption};
pub use auto::{AUTO_DEPTH, auto};
pub use auto::{done, evident, intro_through_negation, side_condition, try_done};
pub use cases::{Branches, Elimination, case_on_fact, case_on_term, induction};
pub use conditions::case_match;
pub use connectives::{constructor, side};
pub use connectives::{exfalso, explode};
pub use context::{expose_product, intro_all, intro_premise, intro_var, unmentioned};
pub use entailments::{Entailments, Move, Rewriting};
pub use equality::{by_reflexivity, subst_all};
pub use equality::{clash, close_by_clash, inject, inject_by_instance, reflexivity, simplify_eq};
pub use inversion::invert;
pub use library::USES;
pub use naming::sparing;
pub use patterns::{Pattern, branches, intro_names, intro_pattern, pattern, patterns, use_pattern};
pub use place::{Places, convert_at, replace_all};
pub use reduce::simpl;
pub use rewrite::{abstract_occurrences, first_match};
pub use rules::Evaluation;
pub use ssreflect::ssreflect_intros;

/// The tactics of this crate, by file.
pub const TACTICS: &[&[Entry]] = &[
    context::TACTICS,
    apply::TACTICS,
    forward::TACTICS,
    connectives::TACTICS,
    equality::TACTICS,
    congruence::TACTICS,
    rules::TACTICS,
    rewrite::TACTICS,
    ssreflect::TACTICS,
    reduce::TACTICS,
    cases::TACTICS,
    conditions::TACTICS,
    inversion::TACTICS,
    auto::TACTICS,
];

/// One or more items with commas between them.
pub fn commas<T>(
    parser: &mut dyn Cursor,
    mut item: impl FnMut(&mut dyn Cursor) -> Result<T>,
) -> Result<Vec<T>> {
    let mut items = vec![item(parser)?];
    while parser.eat(",") {
        items.push(item(parser)?);
    }
    Ok(items)
}

/// The names that come next, if any.
pub fn names(parser: &mut dyn Cursor) -> Vec<Ident> {
    std::iter::from_fn(|| parser.ident().ok()).collect()
}

/// An application: a lemma or a function with its arguments.
pub fn application(parser: &mut dyn Cursor) -> Result<Expr> {
    parser.expr(level::APPLICATION)
}

/// A term that a tactic takes, up to the next comma or keyword.
pub fn operand(parser: &mut dyn Cursor) -> Result<Expr> {
    parser.expr(level::OPERAND)
}

/// `by t`, if it comes next.
pub fn by_clause(parser: &mut dyn Cursor) -> Result<Option<Tactic>> {
    parser.eat("by").then(|| parser.simple_tactic()).transpose()
}
