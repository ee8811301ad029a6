//! Going into a function. If it is recursive, that is by Löb induction: first on the goal as it is,
//! and then for all values of the variables that may change from call to call.

use irisrs_kernel::{Name, Term, Var, View, builtin};
use irisrs_programs as programs;
use irisrs_programs::{Focus, Program};
use irisrs_proofmode as proofmode;
use irisrs_prover::{
    Goal, Prover, Result, connectives, head_const, hypothesis_names, leaves, occurs,
};

use super::cases::operand;
use super::shape::Shape;
use super::{Steps, Task, no_move};
use crate::library;

/// How often a recursive function may call itself on a run that takes no cases.
const UNROLLINGS: u32 = 100;

/// A call of a recursive function that has been entered.
#[derive(Clone, Copy)]
pub(super) struct Recursion {
    function: Term,
    /// The evaluation context of the call, unless it is empty.
    context: Option<Term>,
    unrollings_left: u32,
    /// How many arguments come after the first, if the induction hypothesis is about the function
    /// that takes the last. A call takes its first argument before the others are evaluated.
    later_arguments: usize,
}

impl Recursion {
    pub(super) fn branch(&mut self) {
        self.unrollings_left = 0;
    }

    /// Whether the next redex is a call of the function from within this one.
    fn recurs(&self, foci: &[Focus]) -> bool {
        let inside =
            foci.iter().any(|focus| focus.context.map(|(context, _)| context) == self.context);
        inside && foci.last().is_some_and(|redex| operand(redex.inner) == self.function)
    }
}

/// A recursive call that has taken its first argument, and is for the induction hypothesis once it has all.
#[derive(Clone, Copy)]
pub(super) struct OpenCall {
    /// How many evaluation contexts there are when it is the redex.
    depth: usize,
    application: Term,
}

impl Task {
    /// Whether the next redex is the last application of the innermost open call.
    pub(super) fn completes_call(&self, foci: &[Focus]) -> bool {
        let last = self.open_calls.last().zip(foci.last());
        last.is_some_and(|(call, redex)| {
            call.depth == foci.len() && call.application == redex.inner.head()
        })
    }

    /// The task once a specification has dealt with the next redex.
    pub(super) fn after_call(&self, foci: &[Focus]) -> Task {
        let mut task = self.clone();
        task.open_calls.truncate(self.open_calls.len() - usize::from(self.completes_call(foci)));
        task
    }
}

impl Steps {
    /// Goes into the function that is called, if it is known. One that does not call itself must be `unspecified`.
    pub(super) fn enter(
        &self,
        p: &mut Prover,
        task: &Task,
        wp: Program,
        foci: &[Focus],
        unspecified: bool,
    ) -> Result<Option<Vec<Task>>> {
        let goal = &task.goal;
        let about = (wp.language, wp.expr);
        let calls = |p: &mut Prover, database| {
            p.undo_unless(|p| programs::next_pure(p, goal, database, about), |_| false)
        };
        let Some(redex) = foci.last().filter(|_| !task.completes_call(foci)) else {
            return Ok(None);
        };
        if !unspecified && calls(p, "wp_call")?.is_some() {
            return Ok(None);
        }
        if let Some(next) = programs::pure_step(p, goal, "wp_call")? {
            return Ok(Some(task.then(vec![next])));
        }
        if calls(p, "wp_lam")?.is_none() {
            return Ok(None);
        }
        let function = operand(redex.inner);
        let endless = |p: &Prover| {
            p.failure(
                "{} calls itself in a way that neither a specification nor Löb induction covers",
                &[function],
            )
            .hint("start with `iLöb as \"IH\" forall (…)`, and name what changes from call to call")
        };
        // The call of a curried function takes in all its arguments.
        let applications = foci.iter().rev().take_while(|focus| {
            head_const(focus.inner) == head_const(redex.inner)
                && occurs(function, operand(focus.inner))
        });
        let (later_arguments, call) = applications.enumerate().last().unwrap_or((0, redex));
        let mut task = task.clone();
        if let Some(recursion) = task.recursions.iter_mut().find(|recursion| recursion.recurs(foci))
        {
            if (1..=later_arguments).contains(&recursion.later_arguments) {
                let depth = foci.len() - recursion.later_arguments;
                task.open_calls.push(OpenCall { depth, application: redex.inner.head() });
            } else {
                recursion.unrollings_left =
                    recursion.unrollings_left.checked_sub(1).ok_or_else(|| endless(p))?;
            }
            return Ok(programs::pure_step(p, goal, "wp_lam")?.map(|next| task.then(vec![next])));
        }
        let context = call.context.map(|(context, _)| context);
        let plain =
            Recursion { function, context, unrollings_left: UNROLLINGS, later_arguments: 0 };
        let general = Recursion { unrollings_left: 0, later_arguments, ..plain };
        let assumed = self.is_assumed_later(p, goal, function)?;
        let whole = Task { alone: false, ..task.clone() };
        let go_through = |p: &mut Prover, entered| {
            let left = self.run(p, entered)?;
            Result::Ok((!is_stuck_at_call(p, &left, &task.open_calls, plain)?).then_some(left))
        };
        let plainly = |p: &mut Prover| {
            let entered = enter_plainly(p, &whole, plain, assumed)?;
            go_through(p, entered)
        };
        // One step goes in only where all of them would.
        match p.undo_unless(plainly, |left| matches!(left, Ok(Some(_))) && !task.alone)? {
            Some(_) if task.alone => return enter_plainly(p, &task, plain, assumed).map(Some),
            Some(left) => return Ok(Some(left)),
            None => {}
        }
        let generally = |p: &mut Prover| {
            let entered = self.enter_generally(p, &whole, general, call.inner)?;
            // Unless the user has asked for induction, what to generalise is a guess until it has worked.
            go_through(p, entered)?.filter(|left| assumed || left.is_empty()).ok_or_else(no_move)
        };
        p.attempt(generally)?.ok_or_else(|| endless(p)).map(Some)
    }

    /// Whether a hypothesis about `function` is already waiting for the next step.
    fn is_assumed_later(&self, p: &mut Prover, goal: &Goal, function: Term) -> Result<bool> {
        for leaf in leaves(p.sequent(goal)?.intuitionistic) {
            if self.form(p, leaf.prop)?.later && occurs(function, leaf.prop) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Induction for all values of what may change. It starts where `call` takes its last argument.
    fn enter_generally(
        &self,
        p: &mut Prover,
        task: &Task,
        recursion: Recursion,
        call: Term,
    ) -> Result<Vec<Task>> {
        let step = |p: &mut Prover, goal: &Goal, database| {
            programs::pure_step(p, goal, database)?.ok_or_else(no_move)
        };
        let mut goal = task.goal.clone();
        let mut database = "wp_lam";
        for _ in 0..recursion.later_arguments {
            goal = step(p, &goal, database)?;
            (goal, database) = (step(p, &goal, "wp_make_value")?, "wp_pure");
        }
        let goal = forget_delay(p, goal)?;
        let [mut task] = self.tidy(p, task.then(vec![goal]))?.try_into().map_err(|_| no_move())?;
        let changing = self.changing(p, &task.goal, recursion.function, call)?;
        if changing.is_empty() {
            return Err(no_move());
        }
        let goal = assume_later(p, &task.goal, &changing)?;
        task.recursions.push(recursion);
        Ok(task.then(vec![step(p, &goal, database)?]))
    }

    /// The variables of the call and of the resources, and a postcondition that is one. Those of the
    /// function, of invariants and of specifications stay, and so do predicates and contexts.
    fn changing(
        &self,
        p: &mut Prover,
        goal: &Goal,
        function: Term,
        call: Term,
    ) -> Result<Vec<Var>> {
        let sequent = p.sequent(goal)?;
        let wp = programs::program(p, goal)?;
        let mut fixed = vec![function];
        let mut moving = vec![call, sequent.spatial];
        for leaf in leaves(sequent.intuitionistic) {
            match self.form(p, leaf.prop)?.shape {
                Shape::Recursive(_) => moving.push(leaf.prop),
                _ => fixed.push(leaf.prop),
            }
        }
        let changes = |&var: &Var| {
            let is_data = var.ty.as_fun().is_none() && !var.ty.mentions_iprop();
            let is_in = |terms: &[Term]| terms.iter().any(|term| term.has_free(var));
            (is_data || wp.post == Term::var(var)) && is_in(&moving) && !is_in(&fixed)
        };
        Ok(goal.context.vars().filter(changes).collect())
    }
}

/// Takes the step into the function, by induction on the goal as it is, unless that is `assumed`.
fn enter_plainly(
    p: &mut Prover,
    task: &Task,
    recursion: Recursion,
    assumed: bool,
) -> Result<Vec<Task>> {
    let mut task = task.clone();
    let delay = delay_variable(p, &task.goal)?;
    let goal = if assumed { task.goal.clone() } else { assume_later(p, &task.goal, &delay)? };
    task.recursions.push(recursion);
    Ok(task.then(vec![programs::pure_step(p, &goal, "wp_lam")?.ok_or_else(no_move)?]))
}

/// Whether a task has stopped at a recursive call, or within one that was not open `before`.
fn is_stuck_at_call(
    p: &mut Prover,
    tasks: &[Task],
    before: &[OpenCall],
    recursion: Recursion,
) -> Result<bool> {
    for task in tasks.iter().filter(|task| task.stuck) {
        let Ok(wp) = programs::program(p, &task.goal) else { continue };
        if task.open_calls.len() > before.len()
            || recursion.recurs(&programs::foci(p, &task.goal, wp)?)
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The delay of a source thread, which changes from round to round, if it is a variable of its own.
fn delay_variable(p: &mut Prover, goal: &Goal) -> Result<Vec<Var>> {
    let conclusion = p.sequent(goal)?.conclusion;
    let threads = programs::threads(p, goal)?;
    let delays = threads.into_iter().filter_map(|(_, thread)| goal.context.as_local(thread.delay));
    Ok(delays.filter(|&var| !conclusion.has_free(var)).take(1).collect())
}

/// Hides the delay of the source thread under an `∃`, unless it is a variable.
fn forget_delay(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let Some(&(leaf, thread)) = programs::threads(p, &goal)?.first() else { return Ok(goal) };
    let View::App(at_delay, delay) = leaf.prop.view() else { return Ok(goal) };
    if delay != thread.delay || delay.as_var().is_some() {
        return Ok(goal);
    }
    let var = p.fresh_var(Name::new("d"), builtin().nat);
    let body = Term::lambda(&[var], at_delay.app(Term::var(var))?)?;
    let held = proofmode::take(p, &goal, (leaf, false), false)?;
    let entails = p.lemma(library::witness, &[body, delay], &[])?;
    let held = proofmode::weaken(p, held, connectives().exists.apply(&[body])?, false, entails)?;
    proofmode::put(p, held, leaf)
}

fn assume_later(p: &mut Prover, goal: &Goal, general: &[Var]) -> Result<Goal> {
    let taken = hypothesis_names(goal.target);
    let mut name = "IH".to_owned();
    while taken.contains(&name) {
        name.push('\'');
    }
    proofmode::lob(p, goal.clone(), &name, general)?.pop().ok_or_else(no_move)
}
