//! The ways to combine tactics, and to choose the goals that they run on.

use irisrs_kernel::budget::{self, deep};
use irisrs_syntax::{Error, ErrorKind, Parser, Result};

use super::{Entry, Parsed, Tactic, entry, macros, run};
use crate::base::{Failure, Goal, Outcome, Prover};

pub(super) const TACTICS: &[Entry] = &[
    Entry("idtac", "does nothing", |parser| {
        let _ = parser.string();
        run(|_, goal| Ok(vec![goal]))
    }),
    Entry("fail", "`fail \"text\" x \"text\"`: fails, with an optional message", fail),
    Entry("try", "`try t`: t, or nothing if it fails", |parser| {
        let tactic = simple_tactic(parser)?;
        run(move |p, goal| {
            Ok(p.attempt(|p| tactic.run(p, goal.clone()))?.unwrap_or_else(|| vec![goal]))
        })
    }),
    Entry("repeat", "`repeat t`: t on every goal, as long as it makes progress", |parser| {
        let tactic = simple_tactic(parser)?;
        run(move |p, goal| p.repeat(goal, |p, goal| tactic.run(p, goal)))
    }),
    Entry("do", "`do n t`: t, n times", |parser| {
        let (times, tactic) = (parser.number()?, simple_tactic(parser)?);
        run(move |p, goal| {
            (0..times).try_fold(vec![goal], |goals, _| {
                deep(|| p.each(goals, |p, goal| tactic.run(p, goal)))
            })
        })
    }),
    Entry("progress", "`progress t`: t, which must change the goal", |parser| {
        let tactic = simple_tactic(parser)?;
        run(move |p, goal| p.progress(goal, |p, goal| tactic.run(p, goal)))
    }),
    Entry("first", "`first [t | u]`: the first that succeeds", |parser| {
        let choices = alternatives(parser)?;
        run(move |p, goal| first(p, &choices, |p, tactic| tactic.run(p, goal.clone())))
    }),
    Entry("solve", "`solve [t | u]`: the first that proves the goal", |parser| {
        let choices = alternatives(parser)?;
        run(move |p, goal| {
            first(p, &choices, |p, tactic| tactic.solve(p, goal.clone()).map(|()| Vec::new()))
        })
    }),
    Entry("by", "`by t`: t, and then `done` on all that is left", then_done),
    Entry("now", "the same as `by`", then_done),
];

/// How deeply tactics may nest in one sentence.
const MAX_NESTING: usize = 500;

fn then_done(parser: &mut Parser) -> Parsed {
    let tactic = if parser.peek("[") { dispatch_only(parser)? } else { tactic(parser)? };
    run(move |p, goal| {
        let goals = tactic.run(p, goal)?;
        p.each(goals, |p, goal| p.done(goal).map(|()| Vec::new()))
    })
}

/// The `[]` of `by []`.
fn dispatch_only(parser: &mut Parser) -> Parsed {
    parser.expect("[")?;
    parser.expect("]")?;
    run(|_, goal| Ok(vec![goal]))
}

fn alternatives(parser: &mut Parser) -> Result<Vec<Tactic>> {
    parser.expect("[")?;
    let mut choices = vec![tactic(parser)?];
    while parser.eat("|") {
        choices.push(tactic(parser)?);
    }
    parser.expect("]")?;
    Ok(choices)
}

fn first(
    p: &mut Prover,
    choices: &[Tactic],
    run: impl Fn(&mut Prover, &Tactic) -> Outcome,
) -> Outcome {
    let mut result = Err(Failure::new("there is no tactic to try"));
    for tactic in choices {
        result = p.atomically(|p| run(p, tactic));
        if !matches!(&result, Err(failure) if !failure.is_fatal()) {
            break;
        }
    }
    result
}

impl Prover<'_> {
    /// Runs `work`, and fails if it leaves the goal as it was.
    pub(crate) fn progress(
        &mut self,
        goal: Goal,
        work: impl FnOnce(&mut Self, Goal) -> Outcome,
    ) -> Outcome {
        let before = self.refresh(goal)?;
        let goals = work(self, before.clone())?;
        if let [after] = &goals[..]
            && self.resolve(after.target)? == before.target
            && after.context.same_as(&before.context)
        {
            return Err(Failure::new("no progress was made"));
        }
        Ok(goals)
    }

    /// Runs `work` on the goal and on all that it leaves, until it fails or changes nothing.
    pub(crate) fn repeat(
        &mut self,
        goal: Goal,
        work: impl Fn(&mut Self, Goal) -> Outcome,
    ) -> Outcome {
        let (mut pending, mut left) = (vec![goal], Vec::new());
        while let Some(goal) = pending.pop() {
            // A step may look at every hypothesis.
            budget::spend(50 + goal.context.size() as u64 / 8)?;
            match self.attempt(|p| p.progress(goal.clone(), &work))? {
                Some(goals) => pending.extend(goals.into_iter().rev()),
                None => left.push(goal),
            }
        }
        Ok(left)
    }
}

/// The positions of the goals that a sentence starts by choosing: `2:`, `1,3-4:` or `all:`.
pub(crate) fn selector(parser: &mut Parser, goals: usize) -> Result<Vec<usize>> {
    let start = parser.pos();
    if parser.eat("all") && parser.eat(":") {
        return Ok((0..goals).collect());
    }
    parser.reset(start);
    if !parser.rest().starts_with(|c: char| c.is_ascii_digit()) {
        return Ok(vec![0]);
    }
    let mut selected = Vec::new();
    while selected.is_empty() || parser.eat(",") {
        let first = parser.number()?;
        let last = if parser.eat("-") { parser.number()? } else { first };
        if first == 0 || first > last || last > goals as u64 {
            let message = format!("there is no such goal: they are numbered from 1 to {goals}");
            return Err(Error::new(ErrorKind::Tactic, parser.span_from(start), message));
        }
        selected.extend(first as usize - 1..last as usize);
    }
    parser.expect(":")?;
    selected.sort_unstable();
    selected.dedup();
    Ok(selected)
}

/// What follows a `;`, which acts on all goals that the tactic before it left.
type Continuation = Box<dyn Fn(&mut Prover, Vec<Goal>) -> Outcome>;

/// Reads a tactic, with all its `;`.
pub(crate) fn tactic(parser: &mut Parser) -> Parsed {
    let first = simple_tactic(parser)?;
    let mut rest: Vec<Continuation> = Vec::new();
    loop {
        if parser.eat(";") {
            rest.push(continuation(parser)?);
        } else if parser.eat("=>") {
            let intros = crate::pure::ssreflect_intros(parser)?;
            rest.push(Box::new(move |p, goals| p.each(goals, |p, goal| intros.run(p, goal))));
        } else if rest.is_empty() {
            return Ok(first);
        } else {
            return run(move |p, goal| {
                let goals = first.run(p, goal)?;
                rest.iter().try_fold(goals, |goals, next| next(p, goals))
            });
        }
    }
}

fn continuation(parser: &mut Parser) -> Result<Continuation> {
    if parser.peek("[") {
        return dispatch(parser);
    }
    let start = parser.pos();
    let on_last = parser.eat("last");
    if on_last || (parser.eat("first") && !parser.peek("[")) {
        let mut ahead = parser.clone();
        if ahead.eat(if on_last { "first" } else { "last" }) && !ahead.peek("[") {
            *parser = ahead;
            return Ok(Box::new(move |_, mut goals| {
                let turn = goals.len().min(1);
                if on_last {
                    goals.rotate_right(turn)
                } else {
                    goals.rotate_left(turn)
                }
                Ok(goals)
            }));
        }
        let tactic = simple_tactic(parser)?;
        return Ok(Box::new(move |p, mut goals| {
            let position = if on_last { goals.len().saturating_sub(1) } else { 0 };
            if let Some(goal) = goals.get(position) {
                let new = tactic.run(p, goal.clone())?;
                goals.splice(position..=position, new);
            }
            Ok(goals)
        }));
    }
    parser.reset(start);
    let tactic = simple_tactic(parser)?;
    Ok(Box::new(move |p, goals| p.each(goals, |p, goal| tactic.run(p, goal))))
}

/// `[t | u .. | v]`: a tactic for each goal, where the one before `..` takes any number.
fn dispatch(parser: &mut Parser) -> Result<Continuation> {
    let start = parser.pos();
    parser.expect("[")?;
    let (mut tactics, mut repeated) = (Vec::new(), None);
    while tactics.is_empty() || parser.eat("|") {
        let empty = ["|", "]", ".."].iter().any(|token| parser.peek(token));
        tactics.push(if empty { None } else { Some(tactic(parser)?) });
        if repeated.is_none() && parser.eat("..") {
            repeated = Some(tactics.len() - 1);
        }
    }
    parser.expect("]")?;
    let span = parser.span_from(start);
    Ok(Box::new(move |p, goals| {
        let (count, given) = (goals.len(), tactics.len());
        if if repeated.is_some() { count + 1 < given } else { count != given && count > 0 } {
            return Err(
                Failure::new(format!("there are {given} tactics here for {count} goals")).at(span)
            );
        }
        let mut position = 0..;
        p.each(goals, |p, goal| {
            let at = position.next().unwrap_or_default();
            let index = repeated
                .filter(|&many| at >= many)
                .map_or(at, |many| (at + given).saturating_sub(count).max(many));
            tactics[index]
                .as_ref()
                .map_or_else(|| Ok(vec![goal.clone()]), |tactic| tactic.run(p, goal.clone()))
        })
    }))
}

/// Reads a tactic with no `;` outside of brackets.
pub(crate) fn simple_tactic(parser: &mut Parser) -> Parsed {
    thread_local!(static NESTING: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
    if NESTING.get() >= MAX_NESTING {
        let message = format!("tactics may nest {MAX_NESTING} deep");
        return Err(Error::new(ErrorKind::Limit, parser.span_from(parser.pos()), message));
    }
    NESTING.set(NESTING.get() + 1);
    let choices = std::iter::successors(Some(atom(parser)), |last| {
        (last.is_ok() && parser.eat("||")).then(|| atom(parser))
    });
    let choices: Result<Vec<Tactic>> = choices.collect();
    NESTING.set(NESTING.get() - 1);
    let mut choices = choices?;
    let Some(last) = choices.pop() else { return Err(parser.error("a tactic")) };
    if choices.is_empty() {
        return Ok(last);
    }
    run(move |p, goal| {
        for choice in &choices {
            if let Some(goals) =
                p.attempt(|p| p.progress(goal.clone(), |p, goal| choice.run(p, goal)))?
            {
                return Ok(goals);
            }
        }
        last.run(p, goal)
    })
}

fn atom(parser: &mut Parser) -> Parsed {
    if parser.eat("(") {
        let inner = tactic(parser)?;
        parser.expect(")")?;
        return Ok(inner);
    }
    let start = parser.pos();
    let name = parser.word().map_err(|_| parser.error("a tactic"))?;
    let Some(Entry(label, _, read)) = entry(name.name.as_str()) else {
        return macros::call(name, parser);
    };
    let tactic = read(parser)?;
    let span = parser.span_from(start);
    run(move |p, goal| {
        let context = goal.context.clone();
        tactic.0(p, goal).map_err(|failure| failure.at(span).within(label).in_context(&context))
    })
}

/// Reads a message: a string, and then any strings and terms.
fn fail(parser: &mut Parser) -> Parsed {
    let Ok((mut message, _)) = parser.string() else {
        return run(|_, _| Err(Failure::new("failed")));
    };
    let mut exprs = Vec::new();
    while parser.starts_atom() {
        if let Ok((text, _)) = parser.string() {
            message += if text.starts_with([',', ':']) { "" } else { " " };
            message += &text;
        } else {
            exprs.push(parser.expr(0)?);
            message += " {}";
        }
    }
    run(move |p, goal| {
        let terms = exprs.iter().map(|expr| p.term(&goal.context, expr, None));
        let terms = terms.collect::<crate::base::Result<Vec<_>>>()?;
        Err(p.failure(message.clone(), &terms).in_context(&goal.context))
    })
}
