//! Source threads and their runs. A step shift is proved by a delay, or by a run: some steps of the
//! one source thread, which the conclusion `src_run` records until the run ends and pays.

use irisrs_kernel::{Literal, Term, View, budget, compute};

use super::focus::keeps_view_shift;
use crate::base::{Failure, Goal, Pf, Prover, Result, head_const, right_side};
use crate::proofmode::connectives::{connectives, make, wand};
use crate::proofmode::environment::{Leaf, leaves};
use crate::proofmode::moves::Held;

pub(super) const THREAD: &str = "refinement.source.source_thread";
pub(super) const NAMESPACE: &str = "refinement.source.sourceN";
const RUN: &str = "refinement.runs.src_run";
const MOVING: &str = "refinement.tactics.src_moving";
const MINUS: &str = "prelude.numbers.operations.Nat.sub";

/// The parts of an assertion `source_thread language index expr delay`.
#[derive(Clone, Copy)]
pub(in crate::proofmode) struct Thread {
    pub(in crate::proofmode) language: Term,
    pub(in crate::proofmode) index: Term,
    pub(in crate::proofmode) expr: Term,
    pub(in crate::proofmode) delay: Term,
}

/// The parts of a conclusion `src_run language mask index steps expr then`.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub(super) language: Term,
    pub(super) mask: Term,
    pub(super) index: Term,
    pub(super) steps: u64,
    pub(super) expr: Term,
    pub(super) then: Term,
}

impl Run {
    pub(in crate::proofmode) fn parts(self) -> [Term; 6] {
        [self.language, self.mask, self.index, Term::nat(self.steps), self.expr, self.then]
    }
}

/// Steps of a source thread that need no resource: how many, where they lead, and the proof.
#[derive(Clone, Copy)]
pub(super) struct PureSteps {
    pub(super) count: u64,
    pub(super) last: Term,
    pub(super) proof: Pf,
}

/// Which pure steps to take: those of `databases`, at most `most`, and none from `until` on.
#[derive(Clone, Copy)]
pub(super) struct Reach<'a> {
    pub(super) databases: &'a [&'a str],
    pub(super) most: u64,
    pub(super) until: Option<Term>,
}

impl<'a> Reach<'a> {
    pub(super) fn all(databases: &'a [&'a str]) -> Reach<'a> {
        Reach { databases, most: u64::MAX, until: None }
    }

    pub(super) fn one(databases: &'a [&'a str]) -> Reach<'a> {
        Reach { databases, most: 1, until: None }
    }
}

fn number(term: Term) -> Option<u64> {
    if let Literal::Nat(value) = term.as_literal()? { value.try_into().ok() } else { None }
}

/// A number with no variables, as a numeral.
fn numeral(term: Term) -> Result<Term> {
    Ok(if term.has_vars() { term } else { right_side(&compute(term, &|_, _| true)?) })
}

impl Prover<'_> {
    /// The thread that `prop` is.
    pub(super) fn as_thread(&self, prop: Term) -> Option<Thread> {
        let [language, index, expr, delay] = prop.args_of(self.constant(THREAD).ok()?)?;
        Some(Thread { language, index, expr, delay })
    }

    pub(in crate::proofmode) fn thread_term(&self, thread: Thread) -> Result<Term> {
        Ok(self.constant(THREAD)?.apply(&[
            thread.language,
            thread.index,
            thread.expr,
            thread.delay,
        ])?)
    }

    /// The spatial hypotheses that are source threads, or else those that abbreviate one.
    pub(in crate::proofmode) fn threads(&mut self, goal: &Goal) -> Result<Vec<(Leaf, Thread)>> {
        if self.constant(RUN).is_err() {
            return Ok(Vec::new());
        }
        let spatial = leaves(self.sequent(goal)?.spatial);
        let mut threads: Vec<_> =
            spatial.iter().filter_map(|&leaf| Some((leaf, self.as_thread(leaf.prop)?))).collect();
        if threads.is_empty() {
            for leaf in spatial {
                let exposed = self.exposed(leaf.prop)?;
                threads.extend(self.as_thread(exposed).map(|thread| (leaf, thread)));
            }
        }
        Ok(threads)
    }

    /// The language of programs in the source language `source`.
    pub(in crate::proofmode) fn programs_of(&mut self, source: Term) -> Result<Term> {
        let language = self.constant("refinement.source.src_lang")?.apply(&[source])?;
        Ok(self.simplified(language)?.unwrap_or(language))
    }

    /// Whether `expr` is a value, perhaps in a context that is a variable.
    pub(in crate::proofmode) fn has_ended(
        &mut self,
        goal: &Goal,
        language: Term,
        expr: Term,
    ) -> Result<bool> {
        let inner = match expr.view() {
            View::App(context, inner) if context.as_var().is_some() => inner,
            _ => expr,
        };
        Ok(!Self::is_flexible(inner) && self.as_value(goal, language, inner)?.is_some())
    }

    pub(super) fn current_run(&self, goal: &Goal) -> Result<Option<Run>> {
        let conclusion = self.sequent(goal)?.conclusion;
        let parts = self.constant(RUN).ok().and_then(|run| conclusion.args_of(run));
        Ok(parts.and_then(|[language, mask, index, steps, expr, then]| {
            Some(Run { language, mask, index, steps: number(steps)?, expr, then })
        }))
    }

    pub(super) fn run_term(&self, run: Run) -> Result<Term> {
        Ok(self.constant(RUN)?.apply(&run.parts())?)
    }

    /// The constant `name` of the module that defines `source`, and its value.
    fn bound(&self, name: &str) -> Result<(Term, Term)> {
        let bound = self.constant(&["refinement.source.", name].concat())?.generic();
        Ok((bound, numeral(bound)?))
    }

    /// Proves `small < large`, or `small ≤ large`, by computation or by `lia`.
    fn compare(
        &mut self,
        goal: &Goal,
        small: Term,
        strictly: bool,
        large: Term,
    ) -> Result<Option<Pf>> {
        let name = if strictly { "lt" } else { "le" };
        let order = self.constant(&["prelude.numbers.operations.Nat.", name].concat())?;
        let side = self.subgoal(&goal.context, order.apply(&[small, large])?);
        Ok(self.arithmetic_holds(&side)?.then_some(side.hole))
    }

    /// Proves a fact about numbers, if computation or `lia` can.
    pub(super) fn arithmetic_holds(&mut self, goal: &Goal) -> Result<bool> {
        let goal = self.refresh(goal.clone())?;
        if !goal.target.has_vars() && self.evident(&goal)? {
            return Ok(true);
        }
        Ok(self.attempt(|p| p.run_text("lia", goal.clone()))?.is_some())
    }

    /// The delay after a source step, which is the bound unless one is `asked` for, and the proof
    /// that it is within the bound.
    pub(super) fn fresh_delay(
        &mut self,
        goal: &Goal,
        index: Term,
        asked: Option<Term>,
    ) -> Result<(Term, Pf)> {
        let (bound, value) = self.bound("delay_bound")?;
        let delay = asked.unwrap_or(value);
        let within = self.compare(goal, delay, false, bound)?.ok_or_else(|| {
            let message = "source thread {} cannot get the delay {}: that is not known to be at most {}, which is {}";
            self.failure(message, &[index, delay, bound, value])
        })?;
        Ok((delay, within))
    }

    /// Proves that a run of `steps` steps may end.
    pub(super) fn may_end(&mut self, goal: &Goal, run: Run, steps: u64) -> Result<[Pf; 2]> {
        let ((bound, value), count) = (self.bound("step_bound")?, Term::nat(steps));
        let some = self.compare(goal, Term::nat(0_u8), true, count)?.ok_or_else(|| {
            self.failure("source thread {} has taken no step, so it cannot pay", &[run.index])
        })?;
        let few = self.compare(goal, count, false, bound)?.ok_or_else(|| {
            self.failure(
                "source thread {} takes {} steps at once, and the most is {}",
                &[run.index, count, value],
            )
        })?;
        Ok([some, few])
    }

    /// The step shift that is the conclusion, and the thread that is to pay for it.
    fn debt(&mut self, goal: &Goal) -> Result<([Term; 3], Leaf, Thread)> {
        let conclusion = self.sequent(goal)?.conclusion;
        let exposed = self.exposed(conclusion)?;
        let Some(shift) = exposed.args_of(connectives().step_shift) else {
            let failure = self.failure("the conclusion {} is no step shift", &[conclusion]);
            return Err(failure.hint(
                "the source moves only with a step of the target: write `wp_load by src_load`, say",
            ));
        };
        match self.threads(goal)?.first() {
            Some(&(leaf, thread)) => Ok((shift, leaf, thread)),
            None => Err(Failure::new("no spatial hypothesis is a source thread")),
        }
    }

    /// Goes on to `<affine> next`, by a lemma that says that this entails the conclusion.
    pub(super) fn across_shift(&mut self, goal: &Goal, next: Term, entails: Pf) -> Result<Goal> {
        let goal = self.strengthen(goal, make(connectives().affine, &[next])?, entails)?;
        let complaint =
            "is not affine, and only affine assertions can be carried across a step shift";
        let affine = self.all_spatial(&goal, "Affine", complaint)?;
        self.conclude(&goal, next, "tac_affinely_intro", &[next], &[affine])
    }

    /// Goes on to `rest` with `prop` at `place`, by a lemma for `<affine> (prop -∗ rest)`.
    pub(super) fn resume(
        &mut self,
        goal: &Goal,
        (prop, place): (Term, Leaf),
        rest: Term,
        entails: Pf,
    ) -> Result<Goal> {
        let goal = self.across_shift(goal, wand(prop, rest)?, entails)?;
        self.put(Held { goal, prop, intuitionistic: false, origin: None, rest }, place)
    }

    /// Pays for the step shift by lowering the delay to what is `asked`, or else by one.
    pub(super) fn delay(&mut self, goal: &Goal, asked: Option<Term>) -> Result<Goal> {
        let ([from, to, rest], leaf, thread) = self.debt(goal)?;
        let delay = asked.map_or_else(|| self.one_less(thread.delay), Ok)?;
        let Some(lower) = self.compare(goal, delay, true, thread.delay)? else {
            let Thread { index, expr, delay: now, .. } = thread;
            let start = "source thread {} cannot pay for this step: it takes no step at {}, and its delay {}";
            let failure = match asked {
                Some(_) => self.failure(
                    format!("{start} is not known to be above {{}}"),
                    &[index, expr, now, delay],
                ),
                None if now.has_vars() => {
                    self.failure(format!("{start} is not known to be above 0"), &[index, expr, now])
                }
                None => self.failure(format!("{start} is used up"), &[index, expr, now]),
            };
            let has_ended = self.as_value(goal, thread.language, expr)?.is_some();
            return Err(failure.hint(match self.source_enabled(goal, from)? {
                _ if has_ended => "the source has ended, so each further step costs a delay: start with a larger one, as in `ht_refine _ _ 10`",
                Some(_) => "the source takes an effect only with the same one of the target, or if asked: `wp_store by src_send`",
                None => "without `↑sourceN` in the mask, the source can only delay",
            }));
        };
        let terms =
            [thread.language, from, to, thread.index, thread.expr, thread.delay, rest, delay];
        let entails = self.lemma("refinement.tactics.tac_src_delay", &terms, &[lower])?;
        let (held, after) =
            (self.take(goal, (leaf, false), false)?, self.thread_term(Thread { delay, ..thread })?);
        self.resume(
            &held.goal,
            (after, leaf),
            make(connectives().view_shift, &[from, to, rest])?,
            entails,
        )
    }

    /// `delay - 1`, written so that many of them do not pile up.
    fn one_less(&self, delay: Term) -> Result<Term> {
        let minus = self.constant(MINUS)?;
        let counted = delay
            .args_of(minus)
            .and_then(|[from, taken]| Some((from, number(taken)?.checked_add(1)?)));
        let (from, taken) = counted.unwrap_or((delay, 1));
        numeral(minus.apply(&[from, Term::nat(taken)])?)
    }

    /// Proves `↑sourceN ⊆ mask`, if that is easy.
    fn source_enabled(&mut self, goal: &Goal, mask: Term) -> Result<Option<Pf>> {
        if mask.as_const() == Some(self.constant("set_top")?) {
            return self.lemma("refinement.tactics.source_in_top", &[], &[]).map(Some);
        }
        let names = self
            .constant("program_logic.namespaces.nclose")?
            .apply(&[self.constant(NAMESPACE)?.generic()])?;
        let enabled = self.constant("set_subseteq")?.apply(&[names, mask])?;
        let enabled = self.subgoal(&goal.context, enabled);
        Ok(self.side_condition(&enabled)?.then_some(enabled.hole))
    }

    /// The run that the goal is in, or a new one if its conclusion is a step shift.
    pub(super) fn enter_run(&mut self, goal: &Goal) -> Result<(Goal, Run)> {
        if let Some(run) = self.current_run(goal)? {
            return Ok((goal.clone(), run));
        }
        let ([mask, to, rest], leaf, Thread { language, index, expr, delay }) = self.debt(goal)?;
        let class = self.constant("refinement.runs.SourceState")?;
        let ([], state) = self.query(&goal.context, class, &[language])?.ok_or_else(|| {
            self.failure("the source language {} has no instance of `SourceState`", &[language])
        })?;
        let enabled = self.source_enabled(goal, mask)?.ok_or_else(|| {
            self.failure("source thread {} cannot step: `↑sourceN` is not known to be in the mask {}", &[index, mask])
                .hint("assume that it is, or that the namespaces of the open invariants are disjoint from it")
        })?;
        let then = make(connectives().view_shift, &[mask, to, rest])?;
        let run = Run { language, mask, index, steps: 0, expr, then };
        let terms = [language, mask, to, index, expr, delay, rest];
        let entails = self.lemma("refinement.tactics.tac_src_start", &terms, &[state, enabled])?;
        let (held, moving) =
            (self.take(goal, (leaf, false), false)?, self.constant(MOVING)?.apply(&[index])?);
        Ok((self.resume(&held.goal, (moving, leaf), self.run_term(run)?, entails)?, run))
    }

    /// How many more steps `run` may take.
    pub(super) fn room(&self, run: Run) -> Result<u64> {
        Ok(number(self.bound("step_bound")?.1).unwrap_or(0).saturating_sub(run.steps))
    }

    /// The pure steps that `run` can take next. They end where they would come round again.
    pub(super) fn pure_steps_of(
        &mut self,
        goal: &Goal,
        run: Run,
        reach: Reach,
    ) -> Result<PureSteps> {
        let language = self.programs_of(run.language)?;
        let room = self.room(run)?;
        let (mut path, mut seen, mut last) = (Vec::new(), hashbrown::HashSet::new(), run.expr);
        'steps: while (path.len() as u64) < reach.most.min(room)
            && Some(last) != reach.until
            && seen.insert(last)
        {
            budget::spend(100)?;
            for database in reach.databases {
                if let Some((next, step)) = self.next_pure(goal, database, (language, last))? {
                    path.push((last, next, step));
                    last = next;
                    continue 'steps;
                }
            }
            break;
        }
        let proof = self.lemma("refinement.runs.pure_steps_none", &[language, last], &[])?;
        path.into_iter().rev().try_fold(
            PureSteps { count: 0, last, proof },
            |rest, (from, to, step)| {
                let terms = [language, Term::nat(rest.count), from, to, last];
                let proof =
                    self.lemma("refinement.runs.pure_steps_cons", &terms, &[step, rest.proof])?;
                Ok(PureSteps { count: rest.count + 1, last, proof })
            },
        )
    }

    /// Lets the run take pure steps.
    pub(super) fn run_on(&mut self, (goal, run): (Goal, Run), reach: Reach) -> Result<(Goal, Run)> {
        let steps = self.pure_steps_of(&goal, run, reach)?;
        self.advance((goal, run), steps)
    }

    fn advance(&mut self, (goal, run): (Goal, Run), steps: PureSteps) -> Result<(Goal, Run)> {
        if steps.count == 0 {
            return Ok((goal, run));
        }
        let next = Run { steps: run.steps + steps.count, expr: steps.last, ..run };
        let terms = [&run.parts()[..], &[Term::nat(steps.count), steps.last]].concat();
        let entails = self.lemma("refinement.runs.src_run_pure", &terms, &[steps.proof])?;
        Ok((self.strengthen(&goal, self.run_term(next)?, entails)?, next))
    }

    /// Drops the hypothesis that has kept the place of the thread during its run, and gives that place.
    pub(super) fn vacate(&mut self, goal: &Goal) -> Result<(Goal, Leaf)> {
        let moving = Some(self.constant(MOVING)?);
        let keeper = leaves(self.sequent(goal)?.spatial)
            .into_iter()
            .find(|leaf| head_const(leaf.prop) == moving);
        let Some(leaf) = keeper else { return Ok((goal.clone(), self.anonymous())) };
        let held = self.take(goal, (leaf, false), false)?;
        Ok((self.drop_held(held)?, leaf))
    }

    /// Ends the run, which pays. The thread is a hypothesis again, with the delay that is `asked`
    /// for, or else the bound.
    pub(super) fn end_run(&mut self, goal: &Goal, run: Run, asked: Option<Term>) -> Result<Goal> {
        let [some, few] = self.may_end(goal, run, run.steps)?;
        let (delay, within) = self.fresh_delay(goal, run.index, asked)?;
        let terms = [&run.parts()[..], &[delay]].concat();
        let entails = self.lemma("refinement.runs.src_run_stop", &terms, &[some, few, within])?;
        let thread = self.thread_term(Thread {
            language: run.language,
            index: run.index,
            expr: run.expr,
            delay,
        })?;
        let (goal, place) = self.vacate(goal)?;
        self.resume(&goal, (thread, place), run.then, entails)
    }

    /// Deals with the view shift that a payment leaves, as a step under `SWP` does with its own.
    pub(super) fn after_payment(&mut self, goal: Goal) -> Result<Goal> {
        let goal = match self.sequent(&goal)?.conclusion.args_of(connectives().view_shift) {
            Some([from, to, rest]) if from == to && !keeps_view_shift(rest) => {
                self.mod_intro(&goal)?
            }
            _ => goal,
        };
        self.finish_values(goal)
    }
}
