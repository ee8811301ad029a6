//! The tactics of the pure logic, as Coq has them.

mod apply;
mod auto;
mod cases;
mod conditions;
mod connectives;
mod context;
mod equality;
mod forward;
mod inversion;
mod patterns;
mod place;
mod reduce;
mod rewrite;

pub(crate) use cases::{Branches, Elimination};
pub(crate) use patterns::{Pattern, branches, pattern, patterns, ssreflect_intros};
pub(crate) use place::Places;

use irisrs_syntax::{Expr, Ident, Parser, Result};

use crate::script::{Entry, Tactic, simple_tactic};

pub(crate) const TACTICS: &[&[Entry]] = &[
    context::TACTICS,
    apply::TACTICS,
    forward::TACTICS,
    connectives::TACTICS,
    equality::TACTICS,
    rewrite::TACTICS,
    reduce::TACTICS,
    cases::TACTICS,
    conditions::TACTICS,
    inversion::TACTICS,
    auto::TACTICS,
];

/// One or more items with commas between them.
pub(crate) fn commas<T>(
    parser: &mut Parser,
    mut item: impl FnMut(&mut Parser) -> Result<T>,
) -> Result<Vec<T>> {
    let mut items = vec![item(parser)?];
    while parser.eat(",") {
        items.push(item(parser)?);
    }
    Ok(items)
}

/// The names that come next, if any.
pub(crate) fn names(parser: &mut Parser) -> Vec<Ident> {
    std::iter::from_fn(|| parser.ident().ok()).collect()
}

/// An application: a lemma or a function with its arguments.
pub(crate) fn application(parser: &mut Parser) -> Result<Expr> {
    parser.expr(10)
}

/// A term that a tactic takes, up to the next comma or keyword.
pub(crate) fn operand(parser: &mut Parser) -> Result<Expr> {
    parser.expr(69)
}

/// `by t`, if it comes next.
pub(crate) fn by_clause(parser: &mut Parser) -> Result<Option<Tactic>> {
    parser.eat("by").then(|| simple_tactic(parser)).transpose()
}
