//! The messages of `idtac` and `fail`.

use irisrs_kernel::Term;
use irisrs_prover::{Failure, Goal, Prover, Result};
use irisrs_syntax::{print, print_type};

use super::{as_term, calls};
use crate::tree::Argument;
use crate::value::{Environment, Value};

/// The most messages that one sentence shows.
const MAX_MESSAGES: usize = 1000;

/// The width at which a message is broken into lines.
const WIDTH: usize = 100;

/// What `idtac` has said, and nobody has taken yet. Backtracking does not take it back.
#[derive(Clone, Default)]
pub struct Messages(pub Vec<String>);

enum Part {
    Words(String),
    Term(Term),
}

fn parts(p: &mut Prover, args: &[Argument], env: &Environment, goal: &Goal) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    for arg in args {
        let value = calls::argument(p, arg, env, goal)?;
        parts.push(match &value {
            // A string that a variable stands for is shown as the term or the name that it is.
            Value::Text(text)
                if let (Argument::Written(_), Some(words)) = (arg, text.as_string()) =>
            {
                Part::Words(words)
            }
            Value::Text(text) => match p.attempt(|p| as_term(p, &value, goal)) {
                Ok(Some(term)) => Part::Term(term),
                _ => Part::Words(text.text.to_string()),
            },
            Value::Term(term) | Value::Context(term) => Part::Term(p.resolve(*term)?),
            Value::Type(ty) => Part::Words(print_type(p.env.scope, p.store.types.resolve(*ty))),
            Value::Function(_) => Part::Words("<tactic>".to_owned()),
        });
    }
    Ok(parts)
}

/// The parts with spaces between them, and with `shown` for each term.
fn joined(parts: &[Part], mut shown: impl FnMut(Term) -> String) -> String {
    let mut message = String::new();
    for part in parts {
        let piece = match part {
            Part::Words(words) => words.clone(),
            Part::Term(term) => shown(*term),
        };
        if !message.is_empty() && !piece.starts_with([',', ':']) {
            message.push(' ');
        }
        message += &piece;
    }
    message
}

pub(super) fn show(
    p: &mut Prover,
    args: &[Argument],
    env: &Environment,
    goal: &Goal,
) -> Result<()> {
    let shown = p.store.memo::<Messages>().0.len();
    if args.is_empty() || shown > MAX_MESSAGES {
        return Ok(());
    }
    let message = if shown == MAX_MESSAGES {
        format!("(only the first {MAX_MESSAGES} messages are shown)")
    } else {
        joined(&parts(p, args, env, goal)?, |term| print(p.env.scope, &goal.context, term, WIDTH))
    };
    p.store.memo::<Messages>().0.push(message);
    Ok(())
}

pub(super) fn failure(
    p: &mut Prover,
    args: &[Argument],
    env: &Environment,
    goal: &Goal,
) -> Result<Failure> {
    if args.is_empty() {
        return Ok(Failure::new("failed"));
    }
    let mut terms = Vec::new();
    let message = joined(&parts(p, args, env, goal)?, |term| {
        terms.push(term);
        "{}".to_owned()
    });
    Ok(p.failure(message, &terms))
}
