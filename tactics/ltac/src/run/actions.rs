//! The tactics that act on the goal: built-in ones, and the ways to combine them.

use irisrs_kernel::budget;
use irisrs_prover::{Among, Failure, Goal, Outcome, Prover, Result};
use irisrs_syntax::Span;

use super::{calls, messages, misuse, tactic};
use crate::read::Reader;
use crate::table::Language;
use crate::tree::{Action, Continuation, Leaf, Tree};
use crate::value::{Environment, Value};

pub(super) fn run(p: &mut Prover, action: &Action, env: &Environment, goal: Goal) -> Outcome {
    match action {
        Action::BuiltIn(leaf) => built_in(p, leaf, env, goal),
        Action::Then(first, rest) => {
            let goals = tactic(p, first, env, goal)?;
            rest.iter().try_fold(goals, |goals, next| go_on(p, next, env, goals))
        }
        Action::Try(inner) => p.try_on(goal, |p, goal| tactic(p, inner, env, goal)),
        Action::TryIf(parts) => {
            let [test, yes, no] = &**parts;
            match p.attempt(|p| tactic(p, test, env, goal.clone()))? {
                Some(goals) => p.each(goals, |p, goal| tactic(p, yes, env, goal)),
                None => tactic(p, no, env, goal),
            }
        }
        Action::Repeat(inner) => p.repeat(goal, |p, goal| tactic(p, inner, env, goal)),
        Action::Do(count, inner) => {
            let count = number(&calls::argument(p, count, env, &goal)?)?;
            (0..count).try_fold(vec![goal], |goals, _| {
                budget::spend(1)?;
                p.each(goals, |p, goal| tactic(p, inner, env, goal))
            })
        }
        Action::Progress(inner) => p.progress(goal, |p, goal| tactic(p, inner, env, goal)),
        Action::First(choices) => {
            first(p, choices, |p, choice| tactic(p, choice, env, goal.clone()))
        }
        Action::Solve(choices) => first(p, choices, |p, choice| {
            let left = tactic(p, choice, env, goal.clone())?;
            p.none_left(&left).map(|()| left)
        }),
        Action::OrElse(earlier, last) => {
            for choice in earlier {
                let run = |p: &mut Prover, goal| tactic(p, choice, env, goal);
                if let Some(goals) = p.attempt(|p| p.progress(goal.clone(), run))? {
                    return Ok(goals);
                }
            }
            tactic(p, last, env, goal)
        }
        Action::Assert(must_succeed, inner) => {
            match p.undo_unless(|p| tactic(p, inner, env, goal.clone()), |_| false) {
                Ok(_) if !must_succeed => Err(Failure::new("the tactic has succeeded")),
                Ok(_) => Ok(vec![goal]),
                Err(failure) if *must_succeed => Err(failure),
                Err(failure) => failure.catch().map(|_| vec![goal]),
            }
        }
        Action::Idtac(parts) => messages::show(p, parts, env, &goal).map(|()| vec![goal]),
        Action::Fail(level, parts) => {
            Err(messages::failure(p, parts, env, &goal)?.at_level(*level))
        }
    }
}

fn built_in(p: &mut Prover, leaf: &Leaf, env: &Environment, goal: Goal) -> Outcome {
    match leaf {
        Leaf::Ready(tactic) => tactic.run(p, goal),
        Leaf::Exact(inner, _) => built_in(p, inner, env, goal),
        Leaf::Waiting(text) => {
            budget::spend(20 + text.len() as u64)?;
            let tactic =
                Reader::of_text(Language::of(p)?, text, env).whole(Reader::tactic_of_table);
            let outcome = tactic.map_err(Failure::fatal).and_then(|tactic| tactic.run(p, goal));
            outcome.map_err(Failure::unplaced)
        }
    }
}

fn number(value: &Value) -> Result<u64> {
    let digits = if let Value::Text(text) = value { text.text.parse().ok() } else { None };
    digits.ok_or_else(|| misuse("`do` takes a number"))
}

/// What `run` gives for the first of `choices` that it succeeds on, or else the last failure.
fn first(p: &mut Prover, choices: &[Tree], run: impl Fn(&mut Prover, &Tree) -> Outcome) -> Outcome {
    let mut last = Failure::new("there is no tactic to try");
    for choice in choices {
        match p.atomically(|p| run(p, choice)) {
            Ok(goals) => return Ok(goals),
            Err(failure) => last = failure.catch()?,
        }
    }
    Err(last)
}

fn go_on(p: &mut Prover, next: &Continuation, env: &Environment, mut goals: Vec<Goal>) -> Outcome {
    let Some(last) = goals.len().checked_sub(1) else {
        return match next {
            Continuation::Dispatch { tactics, repeated: Some(_), span } if tactics.len() > 1 => {
                Err(miscount(tactics.len(), 0, *span))
            }
            _ => Ok(goals),
        };
    };
    match next {
        Continuation::Each(tree) => return p.each(goals, |p, goal| tactic(p, tree, env, goal)),
        Continuation::OnFirst(tree) | Continuation::OnLast(tree) => {
            let position = if matches!(next, Continuation::OnLast(_)) { last } else { 0 };
            let goal = p.refresh(goals[position].clone())?;
            goals.splice(position..=position, tactic(p, tree, env, goal)?);
        }
        Continuation::Arrow(tree) => {
            let mut among = Among { position: 0, count: goals.len() };
            return p.each(goals, |p, goal| {
                p.note(&goal, among);
                among.position += 1;
                tactic(p, tree, env, goal)
            });
        }
        Continuation::FirstToLast(count) => goals.rotate_left(count % (last + 1)),
        Continuation::LastToFirst(count) => goals.rotate_right(count % (last + 1)),
        Continuation::Reverse => goals.reverse(),
        Continuation::Dispatch { tactics, repeated, span } => {
            let chosen = spread(tactics, *repeated, goals.len());
            let chosen = chosen.ok_or_else(|| miscount(tactics.len(), goals.len(), *span))?;
            let mut chosen = chosen.into_iter();
            return p.each(goals, |p, goal| match chosen.next().and_then(Option::as_ref) {
                Some(tree) => tactic(p, tree, env, goal),
                None => Ok(vec![goal]),
            });
        }
    }
    Ok(goals)
}

/// One of `tactics` for each of `count` goals, where the one at `repeated` takes any number.
fn spread<T>(tactics: &[T], repeated: Option<usize>, count: usize) -> Option<Vec<&T>> {
    let Some(position) = repeated else {
        return (tactics.len() == count).then(|| tactics.iter().collect());
    };
    let times = (count + 1).checked_sub(tactics.len())?;
    let middle = std::iter::repeat_n(&tactics[position], times);
    Some(tactics[..position].iter().chain(middle).chain(&tactics[position + 1..]).collect())
}

fn miscount(tactics: usize, goals: usize, span: Span) -> Failure {
    Failure::new(format!("there are {tactics} tactics here for {goals} goals")).at(span)
}
