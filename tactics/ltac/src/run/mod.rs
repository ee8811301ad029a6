//! Runs a [`Tree`] in an environment.
//!
//! As in Coq, one expression may act on the goal or give a value, so both are done by one walk.
//! It passes through `let`, `match` and calls, and what is [`Wanted`] matters only at the end.

mod actions;
mod calls;
mod givers;
mod matches;
mod messages;

use std::sync::Arc;

use irisrs_kernel::Term;
use irisrs_kernel::budget::{self, deep};
use irisrs_prover::{Failure, Goal, Outcome, Prover, Result, Tactic};
use irisrs_syntax::{Error, ErrorKind, Expr, Span};

use crate::read::Reader;
use crate::table::Language;
use crate::tree::{Action, Kind, Leaf, Tree};
use crate::value::{Code, Environment, Value};

pub use messages::Messages;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    /// What is left of the goal.
    Goals,
    /// A value. A tactic is one, and waits to be run.
    Value,
    /// The value of a branch of `match`. A tactic is tried at once, as its failure counts.
    Branch,
    /// A term, which `exact` may give.
    Term,
}

enum Answer {
    Goals(Vec<Goal>),
    Value(Value),
    /// A value was wanted, and the expression is a tactic.
    Tactic,
}

/// The tactic that runs `tree` in `env`.
pub(crate) fn closure(tree: Arc<Tree>, env: Environment) -> Tactic {
    Tactic::new(move |p, goal| tactic(p, &tree, &env, goal))
}

/// Runs a value as a tactic.
pub(crate) fn value(p: &mut Prover, function: &Value, goal: Goal) -> Outcome {
    goals(calls::apply(p, function, Vec::new(), &goal, Wanted::Goals)?)
}

/// The term that a value is, or gives.
pub(crate) fn as_term(p: &mut Prover, value: &Value, goal: &Goal) -> Result<Term> {
    match value {
        Value::Term(term) => return p.resolve(*term),
        Value::Text(text) if let Some(expr) = text.expr() => {
            return p.term(&goal.context, &expr, None).map_err(Failure::unplaced);
        }
        Value::Function(_) => match calls::apply(p, value, Vec::new(), goal, Wanted::Term)? {
            Answer::Value(Value::Function(_)) | Answer::Goals(_) | Answer::Tactic => {}
            Answer::Value(given) => return as_term(p, &given, goal),
        },
        _ => {}
    }
    Err(misuse("a term is needed here, and this gives none"))
}

/// An error in the script itself, at the place of whatever is running.
fn misuse(message: impl Into<String>) -> Failure {
    Failure::fatal(Error::new(ErrorKind::Syntax, Span::default(), message)).unplaced()
}

fn goals(answer: Answer) -> Outcome {
    match answer {
        Answer::Goals(goals) => Ok(goals),
        _ => Err(misuse("this gives a value, where a tactic is needed")),
    }
}

fn tactic(p: &mut Prover, tree: &Tree, env: &Environment, goal: Goal) -> Outcome {
    goals(interpret(p, tree, env, &goal, Wanted::Goals)?).map_err(|failure| failure.at(tree.span))
}

fn evaluate(p: &mut Prover, tree: &Arc<Tree>, env: &Environment, goal: &Goal) -> Result<Value> {
    Ok(match interpret(p, tree, env, goal, Wanted::Value)? {
        Answer::Value(value) => value,
        Answer::Goals(_) | Answer::Tactic => Value::delayed(tree, env),
    })
}

/// `expr`, with the values of its variables.
fn close(p: &Prover, expr: &Expr, env: &Environment) -> Result<Expr> {
    Reader::of_text(Language::of(p)?, "", env).close(expr).map_err(Failure::fatal)
}

fn interpret(
    p: &mut Prover,
    tree: &Tree,
    env: &Environment,
    goal: &Goal,
    wanted: Wanted,
) -> Result<Answer> {
    let answer = deep(|| {
        budget::spend(1)?;
        match &tree.kind {
            Kind::Action(action) => act(p, action, env, goal, wanted),
            Kind::Giver(giver) => givers::give(p, giver, env, goal).map(Answer::Value),
            Kind::Let(bindings, body) => {
                let mut inner = env.clone();
                for (name, value) in bindings {
                    inner.bind(*name, evaluate(p, value, env, goal)?);
                }
                interpret(p, body, &inner, goal, wanted)
            }
            Kind::LetRec(functions, body) => {
                interpret(p, body, &env.with_recursive(functions), goal, wanted)
            }
            Kind::Fun(lambda) => {
                let function = Value::of_code(Code::Lambda(lambda.clone(), env.clone()));
                calls::apply(p, &function, Vec::new(), goal, wanted)
            }
            Kind::Call(callee, args) => calls::call(p, callee, args, env, goal, wanted),
            Kind::Match(matching) => matches::run(p, matching, env, goal, wanted),
            Kind::Within(own, inner) => interpret(p, inner, own, goal, wanted),
        }
    });
    answer.map_err(|failure| match (tree.label, &tree.kind) {
        (Some(label), _) => failure.at(tree.span).within(label).in_context(&goal.context),
        (None, Kind::Action(Action::Then(..) | Action::OrElse(..))) => failure,
        (None, _) => failure.at(tree.span).in_context(&goal.context),
    })
}

/// Runs an action, as far as what is wanted calls for it.
fn act(
    p: &mut Prover,
    action: &Action,
    env: &Environment,
    goal: &Goal,
    wanted: Wanted,
) -> Result<Answer> {
    match (wanted, action) {
        (Wanted::Goals, _) => actions::run(p, action, env, goal.clone()).map(Answer::Goals),
        (Wanted::Term, Action::BuiltIn(Leaf::Exact(_, term))) => {
            let term = close(p, term, env)?;
            Ok(Answer::Value(Value::Term(p.term(&goal.context, &term, None)?)))
        }
        (Wanted::Value, _) => Ok(Answer::Tactic),
        (Wanted::Branch | Wanted::Term, _) => {
            let trial = |p: &mut Prover| actions::run(p, action, env, goal.clone());
            p.undo_unless(trial, |_| false).map(|_| Answer::Tactic)
        }
    }
}
