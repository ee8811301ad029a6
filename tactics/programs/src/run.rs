//! Source threads and their runs. A step shift is proved by a delay, or by a run: some steps of the
//! one source thread, which the conclusion `src_run` records until the run ends and pays.

use irisrs_kernel::{Literal, Term, View, budget, compute};
use irisrs_proofmode as proofmode;
use irisrs_proofmode::Held;
use irisrs_prover::{
    Constant, Failure, Goal, Leaf, Pf, Prover, Result, connectives, head_const, leaves, make,
    right_side, wand,
};
use irisrs_pure as pure;
use irisrs_solvers as solvers;

use crate::focus::keeps_view_shift;
use crate::{focus, library, pure_steps};

/// The parts of an assertion `source_thread language index expr delay`.
#[derive(Clone, Copy)]
pub struct Thread {
    /// The source language.
    pub language: Term,
    /// The number of the thread.
    pub index: Term,
    /// Its program.
    pub expr: Term,
    /// Its delay.
    pub delay: Term,
}

/// The parts of a conclusion `src_run language mask index steps expr then`.
#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub(crate) language: Term,
    pub(crate) mask: Term,
    pub(crate) index: Term,
    pub(crate) steps: u64,
    pub(crate) expr: Term,
    pub(crate) then: Term,
}

impl Run {
    pub(crate) fn parts(self) -> [Term; 6] {
        [self.language, self.mask, self.index, Term::nat(self.steps), self.expr, self.then]
    }
}

/// Steps of a source thread that need no resource: how many, where they lead, and the proof.
#[derive(Clone, Copy)]
pub(crate) struct PureSteps {
    pub(crate) count: u64,
    pub(crate) last: Term,
    pub(crate) proof: Pf,
}

/// Which pure steps to take: those of `databases`, at most `most`, and none from `until` on.
#[derive(Clone, Copy)]
pub(crate) struct Reach<'a> {
    pub(crate) databases: &'a [&'a str],
    pub(crate) most: u64,
    pub(crate) until: Option<Term>,
}

impl<'a> Reach<'a> {
    pub(crate) fn all(databases: &'a [&'a str]) -> Reach<'a> {
        Reach { databases, most: u64::MAX, until: None }
    }

    pub(crate) fn one(databases: &'a [&'a str]) -> Reach<'a> {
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

/// The thread that `prop` is.
pub(crate) fn as_thread(p: &Prover, prop: Term) -> Option<Thread> {
    let [language, index, expr, delay] = prop.args_of(p.constant(library::source_thread).ok()?)?;
    Some(Thread { language, index, expr, delay })
}

/// The assertion that says all this of a thread.
pub fn thread_term(p: &Prover, thread: Thread) -> Result<Term> {
    Ok(p.constant(library::source_thread)?.apply(&[
        thread.language,
        thread.index,
        thread.expr,
        thread.delay,
    ])?)
}

/// The spatial hypotheses that are source threads, or else those that abbreviate one.
pub fn threads(p: &mut Prover, goal: &Goal) -> Result<Vec<(Leaf, Thread)>> {
    if p.constant(library::src_run).is_err() {
        return Ok(Vec::new());
    }
    let spatial = leaves(p.sequent(goal)?.spatial);
    let mut threads: Vec<_> =
        spatial.iter().filter_map(|&leaf| Some((leaf, as_thread(p, leaf.prop)?))).collect();
    if threads.is_empty() {
        for leaf in spatial {
            let exposed = proofmode::exposed(p, leaf.prop)?;
            threads.extend(as_thread(p, exposed).map(|thread| (leaf, thread)));
        }
    }
    Ok(threads)
}

/// The language of programs in the source language `source`.
pub fn programs_of(p: &mut Prover, source: Term) -> Result<Term> {
    let language = p.constant(library::src_lang)?.apply(&[source])?;
    Ok(p.simplified(language)?.unwrap_or(language))
}

/// Whether `expr` is a value, perhaps in a context that is a variable.
pub fn has_ended(p: &mut Prover, goal: &Goal, language: Term, expr: Term) -> Result<bool> {
    let inner = match expr.view() {
        View::App(context, inner) if context.as_var().is_some() => inner,
        _ => expr,
    };
    Ok(!Prover::is_flexible(inner) && focus::as_value(p, goal, language, inner)?.is_some())
}

pub(crate) fn current_run(p: &Prover, goal: &Goal) -> Result<Option<Run>> {
    let conclusion = p.sequent(goal)?.conclusion;
    let parts = p.constant(library::src_run).ok().and_then(|run| conclusion.args_of(run));
    Ok(parts.and_then(|[language, mask, index, steps, expr, then]| {
        Some(Run { language, mask, index, steps: number(steps)?, expr, then })
    }))
}

pub(crate) fn run_term(p: &Prover, run: Run) -> Result<Term> {
    Ok(p.constant(library::src_run)?.apply(&run.parts())?)
}

/// A bound of the module that defines `source`, and its value.
fn bound(p: &Prover, name: Constant) -> Result<(Term, Term)> {
    let bound = p.constant(name)?.generic();
    Ok((bound, numeral(bound)?))
}

/// Proves `small < large`, or `small ≤ large`, by computation or by `lia`.
fn compare(
    p: &mut Prover,
    goal: &Goal,
    small: Term,
    strictly: bool,
    large: Term,
) -> Result<Option<Pf>> {
    let order = p.constant(if strictly { library::Nat_lt } else { library::Nat_le })?;
    let side = p.subgoal(&goal.context, order.apply(&[small, large])?);
    Ok(arithmetic_holds(p, &side)?.then_some(side.hole))
}

/// Proves a fact about numbers, if computation or `lia` can.
pub(crate) fn arithmetic_holds(p: &mut Prover, goal: &Goal) -> Result<bool> {
    let goal = p.refresh(goal.clone())?;
    if !goal.target.has_vars() && pure::evident(p, &goal)? {
        return Ok(true);
    }
    p.proves(&goal, solvers::lia)
}

/// The delay after a source step, which is the bound unless one is `asked` for, and the proof
/// that it is within the bound.
pub(crate) fn fresh_delay(
    p: &mut Prover,
    goal: &Goal,
    index: Term,
    asked: Option<Term>,
) -> Result<(Term, Pf)> {
    let (bound, value) = bound(p, library::delay_bound)?;
    let delay = asked.unwrap_or(value);
    let within = compare(p, goal, delay, false, bound)?.ok_or_else(|| {
        let message = "source thread {} cannot get the delay {}: that is not known to be at most {}, which is {}";
        p.failure(message, &[index, delay, bound, value])
    })?;
    Ok((delay, within))
}

/// Proves that a run of `steps` steps may end.
pub(crate) fn may_end(p: &mut Prover, goal: &Goal, run: Run, steps: u64) -> Result<[Pf; 2]> {
    let (bound, value) = bound(p, library::step_bound)?;
    let count = Term::nat(steps);
    let some = compare(p, goal, Term::nat(0_u8), true, count)?.ok_or_else(|| {
        p.failure("source thread {} has taken no step, so it cannot pay", &[run.index])
    })?;
    let few = compare(p, goal, count, false, bound)?.ok_or_else(|| {
        p.failure(
            "source thread {} takes {} steps at once, and the most is {}",
            &[run.index, count, value],
        )
    })?;
    Ok([some, few])
}

/// The step shift that is the conclusion, and the thread that is to pay for it.
fn debt(p: &mut Prover, goal: &Goal) -> Result<([Term; 3], Leaf, Thread)> {
    let conclusion = p.sequent(goal)?.conclusion;
    let exposed = proofmode::exposed(p, conclusion)?;
    let Some(shift) = exposed.args_of(connectives().step_shift) else {
        let failure = p.failure("the conclusion {} is no step shift", &[conclusion]);
        return Err(failure.hint(
            "the source moves only with a step of the target: write `wp_load by src_load`, say",
        ));
    };
    match threads(p, goal)?.first() {
        Some(&(leaf, thread)) => Ok((shift, leaf, thread)),
        None => Err(Failure::new("no spatial hypothesis is a source thread")),
    }
}

/// Goes on to `<affine> next`, by a lemma that says that this entails the conclusion.
pub(crate) fn across_shift(p: &mut Prover, goal: &Goal, next: Term, entails: Pf) -> Result<Goal> {
    let goal = proofmode::strengthen(p, goal, make(connectives().affine, &[next])?, entails)?;
    let complaint = "is not affine, and only affine assertions can be carried across a step shift";
    let affine = proofmode::all_spatial(p, &goal, library::Affine, complaint)?;
    proofmode::conclude(p, &goal, next, library::tac_affinely_intro, &[next], &[affine])
}

/// Goes on to `rest` with `prop` at `place`, by a lemma for `<affine> (prop -∗ rest)`.
pub(crate) fn resume(
    p: &mut Prover,
    goal: &Goal,
    (prop, place): (Term, Leaf),
    rest: Term,
    entails: Pf,
) -> Result<Goal> {
    let goal = across_shift(p, goal, wand(prop, rest)?, entails)?;
    proofmode::put(p, Held { goal, prop, intuitionistic: false, origin: None, rest }, place)
}

/// Pays for the step shift by lowering the delay to what is `asked`, or else by one.
pub(crate) fn delay(p: &mut Prover, goal: &Goal, asked: Option<Term>) -> Result<Goal> {
    let ([from, to, rest], leaf, thread) = debt(p, goal)?;
    let delay = asked.map_or_else(|| one_less(p, thread.delay), Ok)?;
    let Some(lower) = compare(p, goal, delay, true, thread.delay)? else {
        let Thread { index, expr, delay: now, .. } = thread;
        let start =
            "source thread {} cannot pay for this step: it takes no step at {}, and its delay {}";
        let failure = match asked {
            Some(_) => p.failure(
                format!("{start} is not known to be above {{}}"),
                &[index, expr, now, delay],
            ),
            None if now.has_vars() => {
                p.failure(format!("{start} is not known to be above 0"), &[index, expr, now])
            }
            None => p.failure(format!("{start} is used up"), &[index, expr, now]),
        };
        let has_ended = focus::as_value(p, goal, thread.language, expr)?.is_some();
        return Err(failure.hint(match source_enabled(p, goal, from)? {
            _ if has_ended => "the source has ended, so each further step costs a delay: start with a larger one, as in `ht_refine _ _ 10`",
            Some(_) => "the source takes an effect only with the same one of the target, or if asked: `wp_store by src_send`",
            None => "without `↑sourceN` in the mask, the source can only delay",
        }));
    };
    let terms = [thread.language, from, to, thread.index, thread.expr, thread.delay, rest, delay];
    let entails = p.lemma(library::tac_src_delay, &terms, &[lower])?;
    let held = proofmode::take(p, goal, (leaf, false), false)?;
    let after = thread_term(p, Thread { delay, ..thread })?;
    resume(
        p,
        &held.goal,
        (after, leaf),
        make(connectives().view_shift, &[from, to, rest])?,
        entails,
    )
}

/// `delay - 1`, written so that many of them do not pile up.
fn one_less(p: &Prover, delay: Term) -> Result<Term> {
    let minus = p.constant(library::Nat_sub)?;
    let counted =
        delay.args_of(minus).and_then(|[from, taken]| Some((from, number(taken)?.checked_add(1)?)));
    let (from, taken) = counted.unwrap_or((delay, 1));
    numeral(minus.apply(&[from, Term::nat(taken)])?)
}

/// Proves `↑sourceN ⊆ mask`, if that is easy.
fn source_enabled(p: &mut Prover, goal: &Goal, mask: Term) -> Result<Option<Pf>> {
    if mask.as_const() == Some(p.constant(library::set_top)?) {
        return p.lemma(library::source_in_top, &[], &[]).map(Some);
    }
    let names = p.constant(library::nclose)?.apply(&[p.constant(library::sourceN)?.generic()])?;
    let enabled = p.constant(library::set_subseteq)?.apply(&[names, mask])?;
    let enabled = p.subgoal(&goal.context, enabled);
    Ok(pure::side_condition(p, &enabled)?.then_some(enabled.hole))
}

/// The run that the goal is in, or a new one if its conclusion is a step shift.
pub(crate) fn enter_run(p: &mut Prover, goal: &Goal) -> Result<(Goal, Run)> {
    if let Some(run) = current_run(p, goal)? {
        return Ok((goal.clone(), run));
    }
    let ([mask, to, rest], leaf, Thread { language, index, expr, delay }) = debt(p, goal)?;
    let class = p.constant(library::SourceState)?;
    let ([], state) = p.query(&goal.context, class, &[language])?.ok_or_else(|| {
        p.failure("the source language {} has no instance of `SourceState`", &[language])
    })?;
    let enabled = source_enabled(p, goal, mask)?.ok_or_else(|| {
        p.failure(
            "source thread {} cannot step: `↑sourceN` is not known to be in the mask {}",
            &[index, mask],
        )
        .hint(
            "assume that it is, or that the namespaces of the open invariants are disjoint from it",
        )
    })?;
    let then = make(connectives().view_shift, &[mask, to, rest])?;
    let run = Run { language, mask, index, steps: 0, expr, then };
    let terms = [language, mask, to, index, expr, delay, rest];
    let entails = p.lemma(library::tac_src_start, &terms, &[state, enabled])?;
    let held = proofmode::take(p, goal, (leaf, false), false)?;
    let moving = p.constant(library::src_moving)?.apply(&[index])?;
    Ok((resume(p, &held.goal, (moving, leaf), run_term(p, run)?, entails)?, run))
}

/// How many more steps `run` may take.
pub(crate) fn room(p: &Prover, run: Run) -> Result<u64> {
    Ok(number(bound(p, library::step_bound)?.1).unwrap_or(0).saturating_sub(run.steps))
}

/// The pure steps that `run` can take next. They end where they would come round again.
pub(crate) fn pure_steps_of(
    p: &mut Prover,
    goal: &Goal,
    run: Run,
    reach: Reach,
) -> Result<PureSteps> {
    let language = programs_of(p, run.language)?;
    let room = room(p, run)?;
    let mut path = Vec::new();
    let mut seen = hashbrown::HashSet::new();
    let mut last = run.expr;
    'steps: while (path.len() as u64) < reach.most.min(room)
        && Some(last) != reach.until
        && seen.insert(last)
    {
        budget::spend(100)?;
        for database in reach.databases {
            if let Some((next, step)) = pure_steps::next_pure(p, goal, database, (language, last))?
            {
                path.push((last, next, step));
                last = next;
                continue 'steps;
            }
        }
        break;
    }
    let proof = p.lemma(library::pure_steps_none, &[language, last], &[])?;
    path.into_iter().rev().try_fold(
        PureSteps { count: 0, last, proof },
        |rest, (from, to, step)| {
            let terms = [language, Term::nat(rest.count), from, to, last];
            let proof = p.lemma(library::pure_steps_cons, &terms, &[step, rest.proof])?;
            Ok(PureSteps { count: rest.count + 1, last, proof })
        },
    )
}

/// Lets the run take pure steps.
pub(crate) fn run_on(
    p: &mut Prover,
    (goal, run): (Goal, Run),
    reach: Reach,
) -> Result<(Goal, Run)> {
    let steps = pure_steps_of(p, &goal, run, reach)?;
    advance(p, (goal, run), steps)
}

fn advance(p: &mut Prover, (goal, run): (Goal, Run), steps: PureSteps) -> Result<(Goal, Run)> {
    if steps.count == 0 {
        return Ok((goal, run));
    }
    let next = Run { steps: run.steps + steps.count, expr: steps.last, ..run };
    let terms = [&run.parts()[..], &[Term::nat(steps.count), steps.last]].concat();
    let entails = p.lemma(library::src_run_pure, &terms, &[steps.proof])?;
    Ok((proofmode::strengthen(p, &goal, run_term(p, next)?, entails)?, next))
}

/// Drops the hypothesis that has kept the place of the thread during its run, and gives that place.
pub(crate) fn vacate(p: &mut Prover, goal: &Goal) -> Result<(Goal, Leaf)> {
    let moving = Some(p.constant(library::src_moving)?);
    let keeper =
        leaves(p.sequent(goal)?.spatial).into_iter().find(|leaf| head_const(leaf.prop) == moving);
    let Some(leaf) = keeper else { return Ok((goal.clone(), proofmode::anonymous(p))) };
    let held = proofmode::take(p, goal, (leaf, false), false)?;
    Ok((proofmode::drop_held(p, held)?, leaf))
}

/// Ends the run, which pays. The thread is a hypothesis again, with the delay that is `asked`
/// for, or else the bound.
pub(crate) fn end_run(p: &mut Prover, goal: &Goal, run: Run, asked: Option<Term>) -> Result<Goal> {
    let [some, few] = may_end(p, goal, run, run.steps)?;
    let (delay, within) = fresh_delay(p, goal, run.index, asked)?;
    let terms = [&run.parts()[..], &[delay]].concat();
    let entails = p.lemma(library::src_run_stop, &terms, &[some, few, within])?;
    let thread =
        thread_term(p, Thread { language: run.language, index: run.index, expr: run.expr, delay })?;
    let (goal, place) = vacate(p, goal)?;
    resume(p, &goal, (thread, place), run.then, entails)
}

/// Deals with the view shift that a payment leaves, as a step under `SWP` does with its own.
pub(crate) fn after_payment(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let goal = match p.sequent(&goal)?.conclusion.args_of(connectives().view_shift) {
        Some([from, to, rest]) if from == to && !keeps_view_shift(rest) => {
            proofmode::mod_intro(p, &goal)?
        }
        _ => goal,
    };
    focus::finish_values(p, goal)
}
