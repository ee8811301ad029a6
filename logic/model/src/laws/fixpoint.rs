//! What has been derived so far about an inductive predicate.

use hashbrown::HashMap;
use irisrs_kernel::{Predicate, Term};

use super::value::Value;

/// The most questions that one fixed point takes up. Further ones are answered `Unlikely`.
const MAX_QUESTIONS: usize = 512;

/// Whether a predicate holds of some arguments. The two answers in the middle are approximate. As
/// more is derived, an answer only ever moves towards `Yes`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Answer {
    No,
    Unlikely,
    Likely,
    Yes,
}

/// A predicate with all its arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub head: Term,
    pub args: Vec<Value>,
}

/// Predicates that are defined together, at one choice of their parameters.
#[derive(PartialEq)]
pub(super) struct Family {
    /// The first of the predicates.
    pub first: Predicate,
    pub parameters: Vec<Value>,
}

/// The questions that have come up about one family, in order, each with its answer so far.
pub(super) struct Fixpoint {
    pub family: Family,
    pub answers: Vec<(Question, Answer)>,
    positions: HashMap<Question, usize>,
}

impl Fixpoint {
    pub fn new(family: Family) -> Fixpoint {
        Fixpoint { family, answers: Vec::new(), positions: HashMap::new() }
    }

    /// The answer so far. A new question is added to the list, and starts with `No`.
    pub fn ask(&mut self, question: Question) -> Answer {
        if let Some(&position) = self.positions.get(&question) {
            return self.answers[position].1;
        }
        if self.answers.len() >= MAX_QUESTIONS {
            return Answer::Unlikely;
        }
        self.positions.insert(question.clone(), self.answers.len());
        self.answers.push((question, Answer::No));
        Answer::No
    }
}
