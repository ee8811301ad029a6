//! Specifications that quantify over the source's context: `source j (K e) d -∗ …`. Unification
//! cannot find `K`, so it is read off the thread that is at hand.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, View};

use super::focus::EVALUATES_IN;
use super::run::{NAMESPACE, Thread};
use crate::base::{Goal, Prover, Result, binder_of, head_const, occurs, open_binder};
use crate::proofmode::connectives::connectives;
use crate::proofmode::moves::Held;
use crate::proofmode::patterns::{Premise, PremiseKind, Supply};
use crate::script::{Entry, run};

pub(crate) const TACTICS: &[Entry] = &[Entry(
    "solve_evaluates_in",
    "proves `evaluates_in Λ K`, where K is made of frames and of contexts that hypotheses speak of",
    |_| run(|p, goal| p.solve_evaluates_in(&goal).map(|()| Vec::new())),
)];

/// Whether a supply hands over the hypothesis `name`.
fn mentions(supply: &Supply, name: &str) -> bool {
    match supply {
        Supply::Hypothesis(label, _) => label.name == name,
        Supply::Goal(how) => how.names.iter().any(|(_, label)| label.name == name) != how.negated,
    }
}

/// Whether a supply is one that a pure premise would get: `[]`, `[%]` or `[//]`.
fn is_for_pure(supply: &Supply) -> bool {
    matches!(supply, Supply::Goal(how) if how.names.is_empty() && !how.negated && !how.framed)
}

impl Prover<'_> {
    fn solve_evaluates_in(&mut self, goal: &Goal) -> Result<()> {
        let target = self.resolve(goal.target)?;
        let Some([language, context]) = target.args_of(self.constant(EVALUATES_IN)?) else {
            return Err(
                self.failure("the goal {} is not of the form `evaluates_in Λ K`", &[target])
            );
        };
        let language = self.simplified(language)?.unwrap_or(language);
        let (hole, filled) = open_binder(self, context)?;
        let focus = self.redex(goal, language, filled)?;
        let (found, proof) = self.context_of(goal, language, focus)?;
        if Self::is_flexible(context) || focus.inner != Term::var(hole) || found.has_free(hole) {
            return Err(self.failure("{} is not known to be an evaluation context", &[context]));
        }
        self.close(goal, proof);
        Ok(())
    }

    /// If what is held asks for a source thread under an unknown context, makes that the context
    /// of a thread at hand. Then proves what it can of the conditions on that context, on the
    /// thread's delay and on `sourceN`: among `premises`, and at the front of what is held, unless
    /// the first of `supplies` is meant for that.
    pub(in crate::proofmode) fn aim_at_source(
        &mut self,
        held: Held,
        supplies: &[&Supply],
        premises: &mut Vec<Goal>,
    ) -> Result<Held> {
        let mut threads = self.threads(&held.goal)?;
        threads.sort_by_key(|(leaf, _)| !supplies.iter().any(|supply| mentions(supply, leaf.name)));
        for (_, thread) in threads {
            let Some((mut held, delay)) =
                self.search(|p| p.fit_thread(held.clone(), thread, premises))?
            else {
                continue;
            };
            let mut left = Vec::new();
            for (premise, about_delay) in std::mem::take(premises).into_iter().zip(delay) {
                if !self.routine(&premise, about_delay)? {
                    left.push(premise);
                }
            }
            *premises = left;
            while !supplies.first().is_some_and(|supply| is_for_pure(supply)) {
                match self.search(|p| p.pass_routine(held.clone(), thread.delay))? {
                    Some(next) => held = next,
                    None => break,
                }
            }
            return Ok(held);
        }
        Ok(held)
    }

    /// Instantiates what is held so that it asks for `thread`. Tells which premises are about its delay.
    fn fit_thread(
        &mut self,
        mut held: Held,
        thread: Thread,
        premises: &[Goal],
    ) -> Result<Option<(Held, Vec<bool>)>> {
        while let Some(([body], all)) = self.ask(&held.goal, "IntoForall", &[held.prop])? {
            let (name, ty) = binder_of(body)?;
            let value = self.meta(name, ty);
            let entails = self.tac("forall_at", &[held.prop, body, value], &[all])?;
            held = self.weaken_within(held, body.app(value)?, entails)?;
        }
        let Some(asked) = self.asked_thread(self.resolve(held.prop)?, false)? else {
            return Ok(None);
        };
        let View::App(context, hole) = asked.expr.view() else { return Ok(None) };
        if !context.as_var().is_some_and(|var| var.meta) || Self::is_flexible(hole) {
            return Ok(None);
        }
        let about_delay = |premise: &Goal| Ok(occurs(asked.delay, self.resolve(premise.target)?));
        let about_delay = premises.iter().map(about_delay).collect::<Result<Vec<bool>>>()?;
        if !(self.unify(asked.language, thread.language)?
            && self.unify(asked.index, thread.index)?)
        {
            return Ok(None);
        }
        let language = self.programs_of(thread.language)?;
        for focus in self.foci_in(&held.goal, language, thread.expr)? {
            if self.unify(hole, focus.inner)? {
                let (found, _) = self.context_of(&held.goal, language, focus)?;
                let fits = self.unify(context, found)? && self.unify(asked.delay, thread.delay)?;
                held.prop = self.resolve(held.prop)?;
                return Ok(fits.then_some((held, about_delay)));
            }
        }
        Ok(None)
    }

    /// The first source thread among the premises of `prop`, or in `prop` if that is a `premise`.
    fn asked_thread(&mut self, prop: Term, premise: bool) -> Result<Option<Thread>> {
        let (prop, c) = (self.exposed(prop)?, connectives());
        let parts = match (prop.args_of(c.wand), prop.args_of(c.sep)) {
            (Some([first, rest]), _) if !premise => vec![(first, true), (rest, false)],
            (_, Some([left, right])) if premise => vec![(left, true), (right, true)],
            _ => match [c.affine, c.always, c.later]
                .into_iter()
                .find_map(|modality| prop.args_of(modality))
            {
                Some([inner]) => vec![(inner, premise)],
                None => return Ok(self.as_thread(prop).filter(|_| premise)),
            },
        };
        for (part, premise) in parts {
            if let Some(thread) = deep(|| self.asked_thread(part, premise))? {
                return Ok(Some(thread));
            }
        }
        Ok(None)
    }

    /// Proves a condition on the source's context, on its namespace, or `about_delay`, if it is easy.
    fn routine(&mut self, goal: &Goal, about_delay: bool) -> Result<bool> {
        let goal = self.refresh(goal.clone())?;
        if goal.target.has_meta() {
            return Ok(false);
        }
        if head_const(goal.target) == Some(self.constant(EVALUATES_IN)?)
            || occurs(self.constant(NAMESPACE)?.generic(), goal.target)
        {
            return self.side_condition(&goal);
        }
        Ok(about_delay && self.arithmetic_holds(&goal)?)
    }

    /// Supplies the first premise of what is held, if it is pure and routine.
    fn pass_routine(&mut self, held: Held, delay: Term) -> Result<Option<Held>> {
        let first = self
            .as_wand(&held, None)?
            .and_then(|([first, _], _)| first.args_of(connectives().pure));
        let Some([fact]) = first else { return Ok(None) };
        let mut goals = Vec::new();
        let held =
            self.supply(held, &Supply::Goal(Premise::bare(PremiseKind::Pure)), &mut goals)?;
        let [goal] = &goals[..] else { return Ok(None) };
        Ok(self.routine(goal, occurs(delay, fact))?.then_some(held))
    }
}
