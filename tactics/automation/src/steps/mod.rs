//! `iSteps`: goal-directed automation for proofs about programs, as `docs/automation.md` describes it.
//!
//! A step first tidies the [`hypotheses`]. It then either [`execute`]s the program, or works on the
//! [`conclusion`], whose resources are supplied by one [`search`] that succeeds as a whole or is
//! undone. Like every tactic it only proposes inferences: the kernel checks them at `Qed`.

mod atoms;
mod calls;
mod cases;
pub(crate) mod commands;
mod conclusion;
mod conditions;
mod division;
mod execute;
mod facts;
mod front;
mod hypotheses;
mod outcome;
mod recursion;
mod rules;
mod search;
mod shape;
mod source;
mod supply;

use std::cell::{Cell, RefCell};

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::{Term, budget};
use irisrs_programs as programs;
use irisrs_programs::Program;
use irisrs_prover::{Failure, Goal, Known, Prover, Result, Sequent};
use irisrs_syntax::{Error, ErrorKind, Span};
use rpds::HashTrieSet;

use self::recursion::{OpenCall, Recursion};

/// How many moves all the searches of one tactic may make.
const MOVES: u32 = 50_000;

/// What lasts for one run of a tactic.
#[derive(Default)]
struct Steps {
    /// The specifications and hints that the user has named after `using`.
    given: Vec<Known>,
    moves: Cell<u32>,
    /// Assertions with the definitions at their head unfolded.
    exposed: RefCell<HashMap<Term, Term>>,
    /// Spatial hypotheses that are known not to come apart.
    indivisible: RefCell<HashSet<Term>>,
    /// Set while a proof is only tried out, and may leave any hypothesis unused.
    rehearsing: Cell<bool>,
}

/// A goal, and what is remembered of the way to it.
#[derive(Clone)]
struct Task {
    goal: Goal,
    /// The hypotheses that have been tidied, by their label and what they say.
    settled: HashTrieSet<(Term, Term)>,
    /// The recursive calls that have been entered.
    recursions: Vec<Recursion>,
    open_calls: Vec<OpenCall>,
    /// Whether cases have been taken on the program's next test, since its last step.
    has_split: bool,
    /// Whether one step is all that is asked for.
    alone: bool,
    stuck: bool,
}

impl Task {
    fn new(goal: Goal) -> Task {
        Task {
            goal,
            settled: HashTrieSet::new(),
            recursions: Vec::new(),
            open_calls: Vec::new(),
            has_split: false,
            alone: false,
            stuck: false,
        }
    }

    /// The tasks for the goals that this one's has led to.
    fn then(&self, goals: Vec<Goal>) -> Vec<Task> {
        let mut next = self.clone();
        if goals.len() > 1 {
            next.recursions.iter_mut().for_each(Recursion::branch);
        }
        goals.into_iter().map(|goal| Task { goal, ..next.clone() }).collect()
    }
}

/// The failure of a move that is not meant for this goal.
fn no_move() -> Failure {
    Failure::new("no step leads on from here without a guess")
}

/// The result, or its failure if that is one to go on from.
fn caught<T>(result: Result<T>) -> Result<Result<T>> {
    match result {
        Err(failure) if failure.is_fatal() => Err(failure),
        result => Ok(result),
    }
}

impl Steps {
    fn count_move(&self) -> Result<()> {
        self.moves.set(self.moves.get() + 1);
        if self.moves.get() <= MOVES {
            return Ok(budget::spend(10)?);
        }
        let message = format!("the search has made {MOVES} moves, which is its limit");
        let error = Error::new(ErrorKind::Limit, Span::new(0, 0), message);
        Err(Failure::fatal(error.with_hint("`iStep` shows how it goes on")).unplaced())
    }

    /// Takes steps as long as there are any. Gives the tasks that are stuck.
    fn run(&self, p: &mut Prover, mut pending: Vec<Task>) -> Result<Vec<Task>> {
        pending.reverse();
        let mut stuck = Vec::new();
        while let Some(task) = pending.pop() {
            budget::spend(50)?;
            if task.stuck || task.alone {
                stuck.push(task);
                continue;
            }
            match p.attempt(|p| self.step(p, task.clone()))? {
                Some(next) => pending.extend(next.into_iter().rev()),
                None => stuck.push(Task { stuck: true, ..task }),
            }
        }
        Ok(stuck)
    }

    fn step(&self, p: &mut Prover, task: Task) -> Result<Vec<Task>> {
        let before = p.resolve(task.goal.target)?;
        if Sequent::of(before).is_none() {
            let proved = conditions::prove(p, &task.goal)?;
            return if proved { Ok(Vec::new()) } else { Err(p.unsolved(&task.goal)) };
        }
        let task = match <[Task; 1]>::try_from(self.tidy(p, vec![task])?) {
            Ok([task]) if p.resolve(task.goal.target)? == before => task,
            Ok(tasks) => return Ok(tasks.into()),
            Err(tasks) => return Ok(tasks),
        };
        let goal = programs::leave_run(p, task.goal.clone())?;
        if goal.hole != task.goal.hole {
            return Ok(task.then(vec![goal]));
        }
        let outcome = p.atomically(|p| match Program::of(p.sequent(&goal)?.conclusion) {
            Some(wp) => self.execute(p, &task, wp),
            None => self.conclude(p, &task),
        });
        match caught(outcome)? {
            Err(_) if conditions::absurd(p, &goal)? => Ok(Vec::new()),
            outcome => outcome.map_err(|failure| failure.in_context(&goal.context)),
        }
    }
}
