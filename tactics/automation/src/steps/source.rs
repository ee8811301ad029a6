//! What the source thread needs before it can take the steps that pay for the target's.

use irisrs_kernel::Origin;
use irisrs_programs as programs;
use irisrs_programs::Thread;
use irisrs_proofmode as proofmode;
use irisrs_prover::{Goal, Prover, Result, Transparency, head_const, occurs, right_side};

use super::cases;
use crate::library;

/// Unfolds a definition that stands for the source's next expression, or takes the cases of its next test.
pub(super) fn prepare(p: &mut Prover, goal: &Goal) -> Result<Option<Vec<Goal>>> {
    let Some(&(leaf, thread)) = programs::threads(p, goal)?.first() else { return Ok(None) };
    let language = programs::programs_of(p, thread.language)?;
    let redex = programs::redex(p, goal, language, thread.expr)?;
    if head_const(redex.inner).is_some_and(|head| matches!(head.origin(), Origin::Defined(_)))
        && let Some(equation) = p.head_step(Transparency::Instances, redex.inner)?
    {
        let inner = right_side(&equation);
        let expr = redex.context.map_or(Ok(inner), |(context, _)| context.app(inner))?;
        let unfolded = programs::thread_term(p, Thread { expr, ..thread })?;
        let held = proofmode::take(p, goal, (leaf, false), false)?;
        let same = p.lemma(library::same, &[unfolded], &[])?;
        let held = proofmode::weaken(p, held, unfolded, false, same)?;
        return Ok(Some(vec![proofmode::put(p, held, leaf)?]));
    }
    let ended = programs::has_ended(p, goal, language, thread.expr)?;
    let Some(test) = cases::awaited(p, redex.inner)?.filter(|_| !ended) else { return Ok(None) };
    let goals = p.attempt(|p| cases::split(p, goal.clone(), test))?;
    // A case in which the test is still there would be split for ever.
    Ok(goals.filter(|goals| goals.iter().all(|case| !occurs(test, case.target))))
}
