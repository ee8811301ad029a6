//! Goals about sets, which are reduced to who is a member of what.

use irisrs_kernel::{Term, Theorem};
use irisrs_syntax::Parser;

use super::tableau::{Logic, has_set_rule, set_rule};
use crate::base::{Prover, Result, right_side, transitive};
use crate::pure::{Places, by_clause};
use crate::script::{Entry, Parsed, run};

pub(super) const TACTICS: &[Entry] = &[
    Entry("set_solver", "`set_solver by t`: proves facts about ∈, ⊆, ## and equal sets", solve),
    Entry("solve_ndisj", "proves ⊆ and ## of masks, from the tree of namespaces", |_| {
        run(|p, goal| {
            if !p.side_condition(&goal)? {
                p.by_tableau(&goal, Logic::Sets, None)?;
            }
            Ok(Vec::new())
        })
    }),
    Entry("set_unfold", "says what ⊆, ## and the operations on sets mean for members", |parser| {
        let places = if parser.peek("in") { Places::read(parser)? } else { Places::EVERYWHERE };
        run(move |p, goal| Ok(vec![p.convert_at(goal, &places, unfold)?]))
    }),
];

fn solve(parser: &mut Parser) -> Parsed {
    let leaf = by_clause(parser)?;
    run(move |p, goal| p.by_tableau(&goal, Logic::Sets, leaf.as_ref()).map(|()| Vec::new()))
}

/// Rewrites with the equations of `set_unfold` until none applies.
fn unfold(p: &mut Prover, term: Term) -> Result<Option<Theorem>> {
    let mut equation = Theorem::refl(term)?;
    while let Some(step) =
        p.bottom_up(right_side(&equation), &has_set_rule, &mut |p, part| set_rule(p, part))?
    {
        equation = transitive(&equation, &step)?;
    }
    Ok((right_side(&equation) != term).then_some(equation))
}
