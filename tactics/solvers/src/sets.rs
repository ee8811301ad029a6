//! Goals about sets, which are reduced to who is a member of what.

use irisrs_kernel::{Term, Theorem};
use irisrs_prover::{Cursor, Entry, Parsed, Prover, Result, right_side, run, transitive};
use irisrs_pure as pure;
use irisrs_pure::{Places, by_clause};

use crate::tableau;
use crate::tableau::Logic;
use crate::tableau::formulas::{has_set_rule, set_rule};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("set_solver", "`set_solver by t`: proves facts about ∈, ⊆, ## and equal sets", solve),
    Entry("solve_ndisj", "proves ⊆ and ## of masks, from the tree of namespaces", |_| {
        run(|p, goal| {
            if !pure::side_condition(p, &goal)? {
                tableau::by_tableau(p, &goal, Logic::Sets, None)?;
            }
            Ok(Vec::new())
        })
    }),
    Entry("set_unfold", "says what ⊆, ## and the operations on sets mean for members", |parser| {
        let places = if parser.peek("in") { Places::read(parser)? } else { Places::EVERYWHERE };
        run(move |p, goal| Ok(vec![pure::convert_at(p, goal, &places, unfold)?]))
    }),
];

fn solve(parser: &mut dyn Cursor) -> Parsed {
    let leaf = by_clause(parser)?;
    run(move |p, goal| {
        tableau::by_tableau(p, &goal, Logic::Sets, leaf.as_ref()).map(|()| Vec::new())
    })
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
