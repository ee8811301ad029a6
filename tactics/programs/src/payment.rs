//! How a step of the target is paid for under `WP`: by the tactic that the user names, or by the rule
//! of `docs/refinement.md`. That rule takes no effect of the source but the one that the target takes,
//! until the target has ended and the source must.

use irisrs_kernel::{Name, Term};
use irisrs_proofmode as proofmode;
use irisrs_proofmode::{Binding, Guess, Label, Pattern};
use irisrs_prover::{
    Cursor, Failure, Goal, Outcome, Prover, Result, Tactic, connectives, head_const,
    hypothesis_names, sections,
};
use irisrs_pure as pure;
use irisrs_syntax::Ident;

use crate::demand::Demand;
use crate::pure_steps::CALLS;
use crate::run::{Reach, Run};
use crate::{demand, run, source};

/// The databases of the source's operations on its state.
const OPERATIONS: [&str; 10] = [
    "src_alloc",
    "src_load",
    "src_store",
    "src_swap",
    "src_fai",
    "src_cas",
    "src_newch",
    "src_send",
    "src_recv_hit",
    "src_step",
];

/// The tactic after `by`, if there is one.
#[derive(Default)]
pub(crate) struct Payer(Option<Tactic>);

impl Payer {
    pub(crate) fn read(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Payer> {
        pure::by_clause(parser).map(Payer)
    }
}

/// What to call the variable and the resource that a step makes: `l as "H"`.
pub struct Names {
    pub(crate) var: pure::Pattern,
    pub(crate) resource: Pattern,
}

impl Default for Names {
    fn default() -> Names {
        Names { var: pure::Pattern::Any, resource: Pattern::Any }
    }
}

impl Names {
    pub(crate) fn read(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Names> {
        let named = !parser.peek("as") && !parser.peek("by");
        let var = named
            .then(|| parser.ident().ok())
            .flatten()
            .map_or(pure::Pattern::Any, pure::Pattern::Name);
        let resource =
            if parser.peek("as") { Binding::read(parser, "as")?.pattern } else { Pattern::Any };
        Ok(Names { var, resource })
    }

    /// The names for the source's side of the same step: each with an `s` after it.
    fn mirrored(&self, p: &Prover, goal: &Goal) -> Names {
        let var = match self.var {
            pure::Pattern::Name(Ident { name, span }) => {
                let prime = if p.env.scope.is_keyword(&format!("{name}s")) { "'" } else { "" };
                let name = goal.context.fresh_name(Name::new(&format!("{name}s{prime}")));
                pure::Pattern::Name(Ident { name, span })
            }
            _ => pure::Pattern::Any,
        };
        let taken = hypothesis_names(goal.target);
        let resource = match &self.resource {
            Pattern::Name(Label { name, span }) => {
                let mut name = format!("{name}s");
                while taken.contains(&name) {
                    name.push('\'');
                }
                Pattern::Name(Label { name, span: *span })
            }
            _ => Pattern::Any,
        };
        Names { var, resource }
    }
}

/// The pure steps that the source takes unasked: all but named calls, and those too if the target
/// has ended. It stops where the postcondition wants it.
pub(crate) fn catching_up(demand: Option<Demand>) -> Reach<'static> {
    match demand {
        Some(Demand { expr, .. }) => Reach { until: expr, ..Reach::all(&["wp_pure", "wp_lam"]) },
        None => Reach::all(&["wp_pure"]),
    }
}

/// What is behind the step shift that is the conclusion.
pub(crate) fn owed(p: &Prover, goal: &Goal) -> Result<Option<Term>> {
    let shift = p.sequent(goal)?.conclusion.args_of(connectives().step_shift);
    Ok(shift.map(|[_, _, rest]| rest))
}

/// Pays for a step that a rule of the database `step` has taken, with the `names` that it was given.
pub(crate) fn pay(p: &mut Prover, goal: Goal, payer: &Payer, step: &str, names: &Names) -> Outcome {
    let Payer(Some(tactic)) = payer else {
        return Ok(vec![pay_alone(p, goal, step, names)?]);
    };
    let Some(owed) = owed(p, &goal)? else {
        return Err(Failure::new(
            "`by` says how a step is paid for, and only a step under `WP` is",
        ));
    };
    let goals = tactic.run(p, goal)?;
    p.each(goals, |p, goal| {
        if sections(goal.target).is_none() {
            return Ok(vec![goal]);
        }
        let goal = leave_run(p, goal)?;
        // A view shift before anything but what was owed is the postcondition's own, and stays.
        let shift = p.sequent(&goal)?.conclusion.args_of(connectives().view_shift);
        if shift.is_some_and(|[_, _, rest]| head_const(rest) != head_const(owed)) {
            return Ok(vec![goal]);
        }
        Ok(vec![run::after_payment(p, goal)?])
    })
}

/// Pays for the step without advice. With no source thread, its shift stays the conclusion.
pub fn pay_alone(p: &mut Prover, goal: Goal, step: &str, names: &Names) -> Result<Goal> {
    let Some(rest) = owed(p, &goal)? else { return Ok(goal) };
    if run::threads(p, &goal)?.is_empty() {
        return Ok(goal);
    }
    let demand = demand::demand(p, &goal, rest)?;
    let by_run = p.search(|p| match p.attempt(|p| run::enter_run(p, &goal))? {
        Some(started) => matching_run(p, started, step, names, demand),
        None => Ok(None),
    })?;
    let paid = match by_run {
        Some(paid) => paid,
        None => run::delay(p, &goal, demand.and_then(|demand| demand.delay))?,
    };
    let paid = run::after_payment(p, paid)?;
    p.note(&paid, Guess(goal));
    Ok(paid)
}

/// Runs the source through its pure steps, the step that is like the target's, and the pure
/// steps after that. Gives nothing if it has none of them.
fn matching_run(
    p: &mut Prover,
    started: (Goal, Run),
    step: &str,
    names: &Names,
    demand: Option<Demand>,
) -> Result<Option<Goal>> {
    let reach = catching_up(demand);
    let (mut goal, mut run) = run::run_on(p, started, reach)?;
    let before = run.steps;
    if step == "wp_fork" {
        if let Some(forked) = source::source_fork(p, &goal, run, names, None)? {
            return Ok(Some(forked));
        }
    } else if CALLS.contains(&step) {
        (goal, run) =
            run::run_on(p, (goal, run), Reach { until: reach.until, ..Reach::one(&[step]) })?;
    } else if let Some(operation) = step.strip_prefix("wp_").filter(|&name| name != "pure") {
        let operation = if operation.starts_with("cas") { "cas" } else { operation };
        let names = names.mirrored(p, &goal);
        if let Some(next) =
            source::easy_source_step(p, &goal, run, &format!("src_{operation}"), &names)?
        {
            (goal, run) = run::enter_run(p, &next)?;
        }
    }
    if run.steps > before {
        (goal, run) = run::run_on(p, (goal, run), reach)?;
    }
    if demand.is_some_and(|demand| demand.ended)
        && let Some(ended) = p.search(|p| run_to_the_end(p, (goal.clone(), run), reach))?
    {
        (goal, run) = ended;
    }
    let delay = demand.and_then(|demand| demand.delay);
    (run.steps > 0).then(|| run::end_run(p, &goal, run, delay)).transpose()
}

/// Takes all the steps that the source has left, if their resources are at hand.
fn run_to_the_end(
    p: &mut Prover,
    (mut goal, mut run): (Goal, Run),
    reach: Reach,
) -> Result<Option<(Goal, Run)>> {
    let language = run::programs_of(p, run.language)?;
    let mut seen = hashbrown::HashSet::new();
    while !run::has_ended(p, &goal, language, run.expr)? {
        if run::room(p, run)? == 0 || !seen.insert((run.expr, p.sequent(&goal)?.spatial)) {
            return Ok(None);
        }
        let step = |database| source::easy_source_step(p, &goal, run, database, &Names::default());
        let Some(next) = OPERATIONS.into_iter().map(step).find_map(Result::transpose) else {
            return Ok(None);
        };
        let started = run::enter_run(p, &next?)?;
        (goal, run) = run::run_on(p, started, reach)?;
    }
    Ok(Some((goal, run)))
}

/// Ends the run. If the target has ended, the source first catches up, and gets the delay that
/// the postcondition asks for. A delay that is `given` takes precedence.
pub(crate) fn finish_run(
    p: &mut Prover,
    goal: Goal,
    run: Run,
    given: Option<Term>,
) -> Result<Goal> {
    let demand = demand::demand(p, &goal, run.then)?;
    let (goal, run) = match demand {
        Some(_) => run::run_on(p, (goal, run), catching_up(demand))?,
        None => (goal, run),
    };
    run::end_run(p, &goal, run, given.or(demand.and_then(|demand| demand.delay)))
}

/// The goal, with its run ended if it is in one.
pub fn leave_run(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let Some(run) = run::current_run(p, &goal)? else { return Ok(goal) };
    let goal = finish_run(p, goal, run, None)?;
    run::after_payment(p, goal)
}

/// `iModIntro` in a run: ends it, and introduces the view shift that this leaves, if that keeps the mask.
pub(crate) fn intro_run(p: &mut Prover, goal: &Goal) -> Result<Option<Goal>> {
    let Some(run) = run::current_run(p, goal)? else { return Ok(None) };
    let goal = finish_run(p, goal.clone(), run, None)?;
    Ok(Some(p.attempt(|p| proofmode::mod_intro(p, &goal))?.unwrap_or(goal)))
}
