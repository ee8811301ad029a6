//! What the source thread needs before it can take the steps that pay for the target's.

use irisrs_kernel::Origin;

use super::cases;
use crate::base::{Goal, Prover, Result, Transparency, head_const, occurs, right_side};
use crate::proofmode::program::run::Thread;

/// Unfolds a definition that stands for the source's next expression, or takes the cases of its next test.
pub(super) fn prepare(p: &mut Prover, goal: &Goal) -> Result<Option<Vec<Goal>>> {
    let Some(&(leaf, thread)) = p.threads(goal)?.first() else { return Ok(None) };
    let language = p.programs_of(thread.language)?;
    let redex = p.redex(goal, language, thread.expr)?;
    if head_const(redex.inner).is_some_and(|head| matches!(head.origin(), Origin::Defined(_)))
        && let Some(equation) = p.head_step(Transparency::Instances, redex.inner)?
    {
        let inner = right_side(&equation);
        let expr = redex.context.map_or(Ok(inner), |(context, _)| context.app(inner))?;
        let unfolded = p.thread_term(Thread { expr, ..thread })?;
        let (held, same) = (p.take(goal, (leaf, false), false)?, p.tac("same", &[unfolded], &[])?);
        let held = p.weaken(held, unfolded, false, same)?;
        return Ok(Some(vec![p.put(held, leaf)?]));
    }
    let ended = p.has_ended(goal, language, thread.expr)?;
    let Some(test) = cases::awaited(p, redex.inner)?.filter(|_| !ended) else { return Ok(None) };
    let goals = p.attempt(|p| cases::split(p, goal.clone(), test))?;
    // A case in which the test is still there would be split for ever.
    Ok(goals.filter(|goals| goals.iter().all(|case| !occurs(test, case.target))))
}
