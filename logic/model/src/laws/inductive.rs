//! Decides inductive predicates, as least fixed points.
//!
//! Asked whether `even 4`, the evaluator unfolds the rules once. That raises the question whether
//! `even 2`, which is answered "no" for now and put on a list. The questions on the list are
//! reconsidered until no answer changes.

use irisrs_kernel::{Predicate, Term};

use super::fixpoint::{Answer, Family, Fixpoint, Question};
use super::state::{Assumption, Evaluator, Outcome, Result};
use super::unfolding::unfolding;
use super::value::Value;

impl Evaluator {
    /// Whether `head`, an instance of `predicate`, holds of `args`.
    pub fn inductive(&mut self, predicate: Predicate, head: Term, args: &[Value]) -> Result<bool> {
        if let Some(&generic) = args.iter().find(|&&arg| self.values.generic_level(arg).is_some()) {
            return Err(self.inspected(generic));
        }
        let parameters = args[..predicate.params().len()].to_vec();
        let family = Family { first: predicate.group()[0], parameters };
        let question = Question { head, args: args.to_vec() };
        let answer = if let Some((level, fixpoint)) = self.fixpoint_in_progress(&family) {
            let answer = fixpoint.ask(question);
            self.rely_on(level);
            answer
        } else {
            let mut fixpoint = Fixpoint::new(family);
            fixpoint.ask(question);
            self.assumptions.push(Assumption::Fixpoint(fixpoint));
            let answer = self.saturate();
            self.assumptions.pop();
            answer?
        };
        self.approximate |= matches!(answer, Answer::Unlikely | Answer::Likely);
        Ok(answer >= Answer::Likely)
    }

    /// The fixed point that is being computed for `family`, with its level.
    fn fixpoint_in_progress(&mut self, family: &Family) -> Option<(usize, &mut Fixpoint)> {
        for (level, assumption) in self.assumptions.iter_mut().enumerate() {
            if let Assumption::Fixpoint(fixpoint) = assumption
                && fixpoint.family == *family
            {
                return Some((level, fixpoint));
            }
        }
        None
    }

    /// The questions and answers of the innermost fixed point.
    fn answers(&mut self) -> &mut [(Question, Answer)] {
        match self.assumptions.last_mut() {
            Some(Assumption::Fixpoint(fixpoint)) => &mut fixpoint.answers,
            _ => &mut [],
        }
    }

    /// Applies the rules until nothing changes, and gives the answer to the first question.
    /// A question raises later ones, and their answers settle it. So each round goes through the
    /// list forwards, to find new questions, and then backwards, to pass the answers on.
    fn saturate(&mut self) -> Result<Answer> {
        loop {
            let mut changed = false;
            let mut count = 0;
            while count < self.answers().len() {
                changed |= self.reconsider(count)?;
                count += 1;
            }
            if !changed {
                return Ok(self.answers()[0].1);
            }
            for position in (0..count).rev() {
                self.reconsider(position)?;
            }
            if self.answers()[0].1 == Answer::Yes {
                return Ok(Answer::Yes);
            }
        }
    }

    /// Applies the rules to the question at `position`, and tells whether its answer has changed.
    fn reconsider(&mut self, position: usize) -> Result<bool> {
        let (Question { head, mut args }, old) = self.answers()[position].clone();
        if old == Answer::Yes {
            return Ok(false);
        }
        if !self.unfoldings.contains_key(&head) {
            self.unfoldings.insert(head, unfolding(head)?);
        }
        let new = match self.check(self.unfoldings[&head], &mut args)? {
            Outcome { value: false, approximate: false } => Answer::No,
            Outcome { value: false, approximate: true } => Answer::Unlikely,
            Outcome { value: true, approximate: true } => Answer::Likely,
            Outcome { value: true, approximate: false } => Answer::Yes,
        };
        self.answers()[position].1 = old.max(new);
        Ok(new > old)
    }
}
