//! Introducing a `let` of the statement.

use irisrs_kernel::Name;
use irisrs_prover::{Goal, Prover, Result, unfold_head};
use irisrs_syntax::as_let;

use crate::context;
use crate::patterns::{Pattern, unused};

/// If the goal is a `let`, gives its body with the value in place of the name. A pattern that is a
/// name also gets that value, as from `pose`.
pub(crate) fn intro_let(p: &mut Prover, goal: &Goal, pattern: &Pattern) -> Result<Option<Goal>> {
    let Some([value, _]) = as_let(goal.target) else { return Ok(None) };
    let Some(equation) = unfold_head(goal.target)? else { return Ok(None) };
    let goal = p.rewrite_target(goal, equation)?;
    let Pattern::Name(ident) = pattern else { return Ok(Some(goal)) };
    let (mut goal, known) = context::name_term(p, &goal, unused(&goal, *ident)?, value)?;
    let name = goal.context.fresh_name(Name::new(&format!("Heq{}", ident.name)));
    goal.context.set_hyp(name, known);
    Ok(Some(goal))
}
