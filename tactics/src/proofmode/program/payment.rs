//! How a step of the target is paid for under `WP`: by the tactic that the user names, or by the rule
//! of `docs/refinement.md`. That rule takes no effect of the source but the one that the target takes,
//! until the target has ended and the source must.

use irisrs_kernel::{Name, Term};
use irisrs_syntax::{Ident, Parser};

use super::demand::Demand;
use super::pure::CALLS;
use super::run::{Reach, Run};
use crate::base::{Failure, Goal, Outcome, Prover, Result};
use crate::proofmode::connectives::connectives;
use crate::proofmode::patterns::{Binding, Label, Pattern};
use crate::proofmode::sections;
use crate::pure;
use crate::script::Tactic;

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
pub(super) struct Payer(Option<Tactic>);

impl Payer {
    pub(super) fn read(parser: &mut Parser) -> irisrs_syntax::Result<Payer> {
        pure::by_clause(parser).map(Payer)
    }
}

/// What to call the variable and the resource that a step makes: `l as "H"`.
pub(in crate::proofmode) struct Names {
    pub(super) var: pure::Pattern,
    pub(super) resource: Pattern,
}

impl Default for Names {
    fn default() -> Names {
        Names { var: pure::Pattern::Any, resource: Pattern::Any }
    }
}

impl Names {
    pub(super) fn read(parser: &mut Parser) -> irisrs_syntax::Result<Names> {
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
        let taken = crate::proofmode::hypothesis_names(goal.target);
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
pub(super) fn catching_up(demand: Option<Demand>) -> Reach<'static> {
    match demand {
        Some(Demand { expr, .. }) => Reach { until: expr, ..Reach::all(&["wp_pure", "wp_lam"]) },
        None => Reach::all(&["wp_pure"]),
    }
}

impl Prover<'_> {
    /// What is behind the step shift that is the conclusion.
    pub(super) fn owed(&self, goal: &Goal) -> Result<Option<Term>> {
        let shift = self.sequent(goal)?.conclusion.args_of(connectives().step_shift);
        Ok(shift.map(|[_, _, rest]| rest))
    }

    /// Pays for a step that a rule of the database `step` has taken, with the `names` that it was given.
    pub(super) fn pay(&mut self, goal: Goal, payer: &Payer, step: &str, names: &Names) -> Outcome {
        let Payer(Some(tactic)) = payer else {
            return Ok(vec![self.pay_alone(goal, step, names)?]);
        };
        if self.owed(&goal)?.is_none() {
            return Err(Failure::new(
                "`by` says how a step is paid for, and only a step under `WP` is",
            ));
        }
        let goals = tactic.run(self, goal)?;
        self.each(goals, |p, goal| {
            if sections(goal.target).is_none() {
                return Ok(vec![goal]);
            }
            let goal = p.leave_run(goal)?;
            Ok(vec![p.after_payment(goal)?])
        })
    }

    /// Pays for the step without advice. With no source thread, its shift stays the conclusion.
    pub(in crate::proofmode) fn pay_alone(
        &mut self,
        goal: Goal,
        step: &str,
        names: &Names,
    ) -> Result<Goal> {
        let Some(rest) = self.owed(&goal)? else { return Ok(goal) };
        if self.threads(&goal)?.is_empty() {
            return Ok(goal);
        }
        let demand = self.demand(&goal, rest)?;
        let by_run = self.search(|p| match p.attempt(|p| p.enter_run(&goal))? {
            Some(started) => p.matching_run(started, step, names, demand),
            None => Ok(None),
        })?;
        let paid = match by_run {
            Some(paid) => paid,
            None => self.delay(&goal, demand.and_then(|demand| demand.delay))?,
        };
        let paid = self.after_payment(paid)?;
        self.note_guess(goal, &paid);
        Ok(paid)
    }

    /// Runs the source through its pure steps, the step that is like the target's, and the pure
    /// steps after that. Gives nothing if it has none of them.
    fn matching_run(
        &mut self,
        started: (Goal, Run),
        step: &str,
        names: &Names,
        demand: Option<Demand>,
    ) -> Result<Option<Goal>> {
        let reach = catching_up(demand);
        let (mut goal, mut run) = self.run_on(started, reach)?;
        let before = run.steps;
        if step == "wp_fork" {
            if let Some(forked) = self.source_fork(&goal, run, names, None)? {
                return Ok(Some(forked));
            }
        } else if CALLS.contains(&step) {
            (goal, run) =
                self.run_on((goal, run), Reach { until: reach.until, ..Reach::one(&[step]) })?;
        } else if let Some(operation) = step.strip_prefix("wp_").filter(|&name| name != "pure") {
            let operation = if operation.starts_with("cas") { "cas" } else { operation };
            let names = names.mirrored(self, &goal);
            if let Some(next) =
                self.easy_source_step(&goal, run, &format!("src_{operation}"), &names)?
            {
                (goal, run) = self.enter_run(&next)?;
            }
        }
        if run.steps > before {
            (goal, run) = self.run_on((goal, run), reach)?;
        }
        if demand.is_some_and(|demand| demand.ended)
            && let Some(ended) = self.search(|p| p.run_to_the_end((goal.clone(), run), reach))?
        {
            (goal, run) = ended;
        }
        let delay = demand.and_then(|demand| demand.delay);
        (run.steps > 0).then(|| self.end_run(&goal, run, delay)).transpose()
    }

    /// Takes all the steps that the source has left, if their resources are at hand.
    fn run_to_the_end(
        &mut self,
        (mut goal, mut run): (Goal, Run),
        reach: Reach,
    ) -> Result<Option<(Goal, Run)>> {
        let (language, mut seen) = (self.programs_of(run.language)?, hashbrown::HashSet::new());
        while !self.has_ended(&goal, language, run.expr)? {
            if self.room(run)? == 0 || !seen.insert((run.expr, self.sequent(&goal)?.spatial)) {
                return Ok(None);
            }
            let step = |database| self.easy_source_step(&goal, run, database, &Names::default());
            let Some(next) = OPERATIONS.into_iter().map(step).find_map(Result::transpose) else {
                return Ok(None);
            };
            let started = self.enter_run(&next?)?;
            (goal, run) = self.run_on(started, reach)?;
        }
        Ok(Some((goal, run)))
    }

    /// Ends the run. If the target has ended, the source first catches up, and gets the delay that
    /// the postcondition asks for. A delay that is `given` takes precedence.
    pub(super) fn finish_run(&mut self, goal: Goal, run: Run, given: Option<Term>) -> Result<Goal> {
        let demand = self.demand(&goal, run.then)?;
        let (goal, run) = match demand {
            Some(_) => self.run_on((goal, run), catching_up(demand))?,
            None => (goal, run),
        };
        self.end_run(&goal, run, given.or(demand.and_then(|demand| demand.delay)))
    }

    /// The goal, with its run ended if it is in one.
    pub(in crate::proofmode) fn leave_run(&mut self, goal: Goal) -> Result<Goal> {
        let Some(run) = self.current_run(&goal)? else { return Ok(goal) };
        let goal = self.finish_run(goal, run, None)?;
        self.after_payment(goal)
    }

    /// `iModIntro` in a run: ends it, and introduces the view shift that this leaves, if that keeps the mask.
    pub(in crate::proofmode) fn intro_run(&mut self, goal: &Goal) -> Result<Option<Goal>> {
        let Some(run) = self.current_run(goal)? else { return Ok(None) };
        let goal = self.finish_run(goal.clone(), run, None)?;
        Ok(Some(self.attempt(|p| p.mod_intro(&goal))?.unwrap_or(goal)))
    }
}
