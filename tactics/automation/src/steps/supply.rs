//! Running a search without guessing. Where several ways succeed, one is kept only if the rest of
//! the proof goes through after it. Where none does, the search's own suggestions are tried.

use irisrs_kernel::Term;
use irisrs_prover::{Failure, Goal, Outcome, Prover, Result, Transparency, connectives, wand};

use super::front::spend;
use super::rules::Origin;
use super::search::{Path, Request, Search};
use super::{Steps, Task, cases, caught, conditions, no_move};
use crate::library;

/// What is done to a goal before each search, and undone with it.
pub(super) type Prelude<'a> = &'a dyn Fn(&mut Prover, Goal) -> Result<(Goal, Path)>;

pub(super) fn as_it_is(_: &mut Prover, goal: Goal) -> Result<(Goal, Path)> {
    Ok((goal, Path::default()))
}

/// How many more suggestions of each kind may be followed, one after the other.
#[derive(Clone, Copy)]
struct Allowance {
    allocations: u32,
    splits: u32,
}

/// How many suggestions of one search are tried.
const SUGGESTIONS: usize = 3;

impl Steps {
    /// Proves the resources of the conclusion that `prelude` leaves.
    pub(super) fn supply(
        &self,
        p: &mut Prover,
        task: &Task,
        prelude: Prelude,
    ) -> Result<Vec<Task>> {
        p.atomically(|p| {
            self.supply_within(p, task, prelude, Allowance { allocations: 8, splits: 2 })
        })
    }

    /// As [`Steps::supply`], and leaves the stated conditions that it can neither prove nor refute.
    pub(super) fn supply_leniently(
        &self,
        p: &mut Prover,
        task: &Task,
        prelude: Prelude,
    ) -> Result<Option<Vec<Task>>> {
        p.attempt(|p| self.choose(p, prelude, &Search::new(self, task, true)))
    }

    fn supply_within(
        &self,
        p: &mut Prover,
        task: &Task,
        prelude: Prelude,
        allowance: Allowance,
    ) -> Result<Vec<Task>> {
        let search = Search::new(self, task, false);
        let failure = match caught(p.atomically(|p| self.choose(p, prelude, &search)))? {
            Ok(tasks) => return Ok(tasks),
            Err(failure) if !search.excluded.borrow().is_empty() => return Err(failure),
            Err(failure) => search.failure().unwrap_or(failure),
        };
        let mut requests = search.requests.take();
        requests.sort_by_key(|request| matches!(request, Request::Split(_)));
        // One allocation is enough to try: a later search asks for the next.
        requests.dedup_by(|a, b| matches!((a, b), (Request::Allocate(..), Request::Allocate(..))));
        let mut later_failure = None;
        for request in requests.iter().take(SUGGESTIONS) {
            let follow = |p: &mut Prover| {
                let (goals, allowance) = self.follow(p, &task.goal, request, allowance)?;
                let mut left = Vec::new();
                for next in self.tidy(p, task.then(goals))? {
                    left.extend(self.supply_within(p, &next, prelude, allowance)?);
                }
                Ok(left)
            };
            match caught(p.atomically(follow))? {
                Ok(tasks) => return Ok(tasks),
                Err(failure) if matches!(request, Request::Allocate(..)) => {
                    later_failure = Some(failure)
                }
                Err(_) => {}
            }
        }
        if allowance.splits < 2 && conditions::absurd(p, &task.goal)? {
            return Ok(Vec::new());
        }
        Err(later_failure.filter(|_| allowance.allocations > 1).unwrap_or(failure))
    }

    fn follow(
        &self,
        p: &mut Prover,
        goal: &Goal,
        request: &Request,
        mut allowance: Allowance,
    ) -> Result<(Vec<Goal>, Allowance)> {
        let goals = match request {
            Request::Allocate(origin, result) => {
                allowance.allocations = allowance.allocations.checked_sub(1).ok_or_else(no_move)?;
                self.allocate(p, goal, origin, *result)?
            }
            Request::Split(term) => {
                allowance.splits = allowance.splits.checked_sub(1).ok_or_else(no_move)?;
                let refutable = conditions::is_arithmetic(*term);
                let decided = cases::is_decided(p, goal, *term)?;
                if decided || (refutable && conditions::is_refuted(p, goal, *term)?) {
                    return Err(no_move());
                }
                cases::split(p, goal.clone(), *term)?
            }
        };
        Ok((goals, allowance))
    }

    /// Makes `result` a premise of the conclusion, by a rule that needs no resource.
    fn allocate(&self, p: &mut Prover, goal: &Goal, origin: &Origin, result: Term) -> Outcome {
        let rule = self.rule(p, goal, origin)?;
        let class = p.constant(library::AbsorbsPvs)?;
        let ([mask], absorbs) =
            p.query(&goal.context, class, &[rule.held.rest])?.ok_or_else(no_move)?;
        if !p.unify_with(Transparency::Instances, rule.result(), result)?
            || rule.needs.args_of::<2>(connectives().sep).is_some()
        {
            return Err(no_move());
        }
        for condition in &rule.conditions {
            if !conditions::prove(p, condition)? {
                return Err(p.failure("the condition {} could not be proved", &[condition.target]));
            }
        }
        let terms = [rule.held.resource()?, result, mask, rule.held.rest];
        let gives = rule.under(p, mask)?;
        let entails = p.lemma(library::use_allocation, &terms, &[gives, absorbs])?;
        let premised = wand(result, rule.held.rest)?;
        let goal = spend(p, &rule.held, premised, entails)?;
        Ok(vec![goal])
    }

    fn choose(&self, p: &mut Prover, prelude: Prelude, search: &Search) -> Result<Vec<Task>> {
        let task = search.task;
        let mut first = None;
        let ambiguous = || {
            Failure::new(
                "there are several ways to go on, and none of them leads to the end of the proof",
            )
        };
        loop {
            // Each way works on a copy of the goal, so that an earlier one can be kept while the next is tried.
            let copy = p.subgoal(&task.goal.context, task.goal.target);
            let way = |p: &mut Prover| {
                prelude(p, copy.clone()).and_then(|(goal, path)| search.prove(p, goal, path))
            };
            let found = match (caught(p.atomically(way))?, first.take()) {
                (Ok(found), earlier) => {
                    first = earlier;
                    found
                }
                (Err(failure), None) => return Err(failure),
                (Err(_), Some(_)) if search.excluded.borrow().len() > 1 => return Err(ambiguous()),
                (Err(_), Some((hole, left))) => {
                    p.close(&task.goal, hole);
                    return Ok(left);
                }
            };
            let path = found.path;
            let mut left = found.goals.into_iter().flat_map(|goal| task.then(vec![goal])).collect();
            let only_way =
                first.is_none() && !path.contested && !path.inferred && !path.sides.contains(&0);
            if !only_way {
                left = self.run(p, left)?;
            }
            if only_way || left.is_empty() {
                p.close(&task.goal, copy.hole);
                return Ok(left);
            }
            search.excluded.borrow_mut().push(path.sides);
            if path.inferred {
                return Err(Failure::new(
                    "the postcondition that was found for a thread does not lead to the end of the proof",
                )
                .hint("give one with `using (spec Ψ)`, and share by an invariant what both threads change"));
            }
            if path.contested {
                return Err(Failure::new("both threads may need the same resource").hint(
                    "share it by an invariant, with `iObtain`, or divide it with `iSplitL`",
                ));
            }
            first.get_or_insert((copy.hole, left));
        }
    }
}
