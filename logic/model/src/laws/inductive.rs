//! Inductive predicates, as least fixed points over the arguments that a question leads to.

use hashbrown::HashMap;
use irisrs_kernel::{Name, Predicate, Term, Var, builtin};

use super::cases::open;
use super::evaluate::{Evaluator, Frame, Result, types_at};
use super::value::{TRUE, Value};

/// The most questions that one fixed point takes up. Further ones are answered `Unlikely`.
const MAX_QUESTIONS: usize = 512;

/// An answer only ever moves down this list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Answer {
    No,
    Unlikely,
    Likely,
    Yes,
}

/// A predicate with all its arguments.
type Question = (Term, Vec<Value>);

/// What is known yet of the predicates of one definition, at one choice of its parameters.
pub(super) struct Fixpoint {
    subject: (Predicate, Vec<Value>),
    answers: Vec<(Question, Answer)>,
    positions: HashMap<Question, usize>,
}

impl Fixpoint {
    fn ask(&mut self, question: Question) -> Answer {
        match self.positions.get(&question) {
            Some(&position) => self.answers[position].1,
            None if self.answers.len() >= MAX_QUESTIONS => Answer::Unlikely,
            None => {
                self.positions.insert(question.clone(), self.answers.len());
                self.answers.push((question, Answer::No));
                Answer::No
            }
        }
    }
}

impl Evaluator {
    pub fn inductive(&mut self, predicate: Predicate, head: Term, args: &[Value]) -> Result<bool> {
        if let Some(&generic) = args.iter().find(|&&arg| self.values.generic(arg).is_some()) {
            return Err(self.inspected(generic));
        }
        let subject = (predicate.group()[0], args[..predicate.params().len()].to_vec());
        let question = (head, args.to_vec());
        let running = self.frames.iter_mut().enumerate().find_map(|(at, frame)| match frame {
            Frame::Fixpoint(fixpoint) if fixpoint.subject == subject => Some((at, fixpoint)),
            _ => None,
        });
        let answer = if let Some((frame, fixpoint)) = running {
            let answer = fixpoint.ask(question);
            self.rely_on(frame);
            answer
        } else {
            let mut fixpoint = Fixpoint { subject, answers: Vec::new(), positions: HashMap::new() };
            fixpoint.ask(question);
            self.frames.push(Frame::Fixpoint(fixpoint));
            let answer = self.saturate();
            self.frames.pop();
            answer?
        };
        self.doubt |= matches!(answer, Answer::Unlikely | Answer::Likely);
        Ok(answer >= Answer::Likely)
    }

    fn answers(&mut self) -> &mut [(Question, Answer)] {
        match self.frames.last_mut() {
            Some(Frame::Fixpoint(fixpoint)) => &mut fixpoint.answers,
            _ => &mut [],
        }
    }

    /// Applies the rules until nothing changes, and gives the answer to the first question.
    /// Questions arise forwards and answers travel backwards, so each round goes both ways.
    fn saturate(&mut self) -> Result<Answer> {
        loop {
            let (mut changed, mut count) = (false, 0);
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

    /// Tells whether the answer to one question has changed.
    fn reconsider(&mut self, position: usize) -> Result<bool> {
        let ((head, mut args), old) = self.answers()[position].clone();
        if old == Answer::Yes {
            return Ok(false);
        }
        let body = match self.unfoldings.get(&head) {
            Some(&known) => known,
            None => *self.unfoldings.entry(head).or_insert(unfolding(head)?),
        };
        let new = match self.apart(|this| Ok(this.eval(body, &mut args)? == TRUE))? {
            (false, false) => Answer::No,
            (false, true) => Answer::Unlikely,
            (true, true) => Answer::Likely,
            (true, false) => Answer::Yes,
        };
        self.answers()[position].1 = old.max(new);
        Ok(new > old)
    }
}

/// That some rule of a predicate gives it for the arguments, which are loose indices.
fn unfolding(head: Term) -> irisrs_kernel::Result<Term> {
    let k = builtin();
    let mut body = k.falsity.generic();
    let Some(constant) = head.as_const() else { return Ok(body) };
    let irisrs_kernel::Origin::Inductive(predicate) = constant.origin() else { return Ok(body) };
    let arguments = head.ty().uncurry().0.into_iter().zip(1..);
    let args: Vec<Var> = arguments
        .map(|(ty, index)| Var { name: Name::new("arg"), index, meta: false, ty })
        .collect();
    for rule in predicate.rules()? {
        let rule = rule.conclusion().instantiate_types(&types_at(constant, head))?;
        body = k.or.apply(&[applies(rule, &args)?, body])?;
    }
    super::cases::with_indices(&args, body)
}

/// That `rule` concludes with `args`, and that its premises hold.
fn applies(mut rule: Term, args: &[Var]) -> irisrs_kernel::Result<Term> {
    let (k, mut vars, mut premises) = (builtin(), Vec::new(), Vec::new());
    loop {
        if let Some((var, body)) = open(rule, args.len() + vars.len())? {
            vars.push(var);
            rule = body;
        } else if let Some((premise, body)) = rule.as_implies() {
            premises.push(premise);
            rule = body;
        } else {
            break;
        }
    }
    let (mut same, mut conditions) = (Vec::new(), Vec::new());
    for (pattern, &arg) in rule.spine().1.into_iter().zip(args) {
        match vars.iter().position(|&var| pattern.as_var() == Some(var)) {
            Some(position) => same.push((vars.remove(position), Term::var(arg))),
            None => conditions.push(Term::equals(pattern, Term::var(arg))?),
        }
    }
    conditions.extend(premises);
    // Each variable is bound just before the first condition that mentions it.
    let mut body = k.truth.generic();
    for (position, &condition) in conditions.iter().enumerate().rev() {
        body = k.and.apply(&[condition, body])?;
        let is_new = |var: Var| !conditions[..position].iter().any(|earlier| earlier.has_free(var));
        for &var in vars.iter().rev().filter(|&&var| condition.has_free(var) && is_new(var)) {
            body = k.ex.apply(&[Term::lambda(&[var], body)?])?;
        }
    }
    body.substitute(&same)
}
