//! The `let`s that a lemma begins with. Its goal keeps each as `let_in value (λ name, body)`, so
//! that the proof can introduce the name. Its theorem has the values in their places.

use irisrs_kernel::{Result, Term, Theorem};

use crate::equations::{Fresh, definition_at};
use crate::expr::{Form, Quantifier};
use crate::grammar::ARROW;
use crate::{Expr, Span};

/// The constant of the library that stands for such a `let`.
pub(crate) const LET_IN: &str = "prelude.logic.let_in";

fn is_let_in(term: Term) -> bool {
    term.as_const().is_some_and(|constant| constant.name().as_str() == LET_IN)
}

/// The value and the function `λ name, body`, if `goal` is a `let`.
pub fn as_let(goal: Term) -> Option<[Term; 2]> {
    goal.args_of(Some(goal.head()).filter(|&head| is_let_in(head))?.as_const()?)
}

/// `⊢ goal = the goal with its lets substituted`.
pub fn substitute_lets(goal: Term) -> Result<Theorem> {
    let mut fresh = Fresh::default();
    let mut equation = Theorem::refl(goal)?;
    for part in goal.subterms(|_| true).filter(|&part| is_let_in(part)) {
        if let Some(constant) = part.as_const() {
            equation = fresh.rewritten(&equation, part, &definition_at(constant, part.ty())?)?;
        }
    }
    Ok(equation)
}

/// The places of the `let`s that stand among the binders and premises of `statement`.
pub(crate) fn leading(mut statement: &Expr) -> Vec<Span> {
    let mut spans = Vec::new();
    loop {
        statement = match (statement.form(), statement.operands(ARROW)) {
            (Some(Form::Let(_, _, body)), _) => {
                spans.push(statement.span);
                body
            }
            (Some(Form::Bind(Quantifier::Forall, _, body)), _) | (_, Some([_, body])) => body,
            _ => return spans,
        };
    }
}
