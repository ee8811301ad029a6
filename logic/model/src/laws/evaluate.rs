//! Evaluates kernel terms.
//!
//! Arguments are evaluated before a call. The exceptions are the branches of `if` and `match`, the
//! right side of `∧`, `∨` and `→`, and the body of a quantifier, which are evaluated when needed.

use std::rc::Rc;

use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{BigInt, Const, Literal, Origin, Term, Type, View, builtin};

use super::Error;
use super::quantifiers::Quantifier;
use super::state::{Call, Evaluator, Outcome, Result};
use super::value::{Data, FALSE, TRUE, Value, truth};
use crate::arithmetic::{Arithmetic, Operation};
use crate::constants::specialise;

impl Evaluator {
    /// Whether `prop` holds. As with [`Evaluator::isolated`], the caller decides what to make of
    /// an approximate answer.
    pub fn check(&mut self, prop: Term, env: &mut Vec<Value>) -> Result<Outcome<bool>> {
        self.isolated(|this| Ok(this.eval(prop, env)? == TRUE))
    }

    /// The value of `term`. Its loose de Bruijn indices have the values in `env`, outermost first.
    pub fn eval(&mut self, term: Term, env: &mut Vec<Value>) -> Result<Value> {
        match term.view() {
            View::Bound(index) => Ok(env[env.len() - 1 - index as usize]),
            _ if term.loose() > 0 => deep(|| self.compound(term, env)),
            _ => self.remember(Call::Closed(term.id()), |this| this.compound(term, env)),
        }
    }

    fn compound(&mut self, term: Term, env: &mut Vec<Value>) -> Result<Value> {
        Ok(match term.view() {
            View::Bound(_) | View::Var(_) => return Err(Error::Undefined(term).into()),
            View::Lit(Literal::Nat(n)) => self.values.number(n.clone())?,
            View::Lit(Literal::Int(n)) => self.values.number(n.clone())?,
            View::Lit(Literal::Str(_)) => self.values.make(Data::Text(term))?,
            View::Const(_) => self.call(term, &[])?,
            View::Lam(_, _, body) => {
                let captured = &env[env.len() - term.loose() as usize..];
                self.values.make(Data::Closure(body, captured.into()))?
            }
            View::App(function, arg) => {
                if let Some(value) = self.special_form(term, env)? {
                    return Ok(value);
                }
                let function = self.eval(function, env)?;
                let arg = self.eval(arg, env)?;
                self.apply(function, arg)?
            }
        })
    }

    /// The value of `term`, if it is a connective, an equation, a quantifier, an `if` or a `match`,
    /// with exactly the arguments that it takes.
    fn special_form(&mut self, term: Term, env: &mut Vec<Value>) -> Result<Option<Value>> {
        let kernel = builtin();
        let Some(constant) = term.head().as_const() else { return Ok(None) };
        let holds = if let Some([p, q]) = term.args_of(kernel.and) {
            self.connective(Quantifier::All, [(p, TRUE), (q, TRUE)], env)?
        } else if let Some([p, q]) = term.args_of(kernel.or) {
            self.connective(Quantifier::Exists, [(p, TRUE), (q, TRUE)], env)?
        } else if let Some([p, q]) = term.args_of(kernel.implies) {
            self.connective(Quantifier::Exists, [(p, FALSE), (q, TRUE)], env)?
        } else if let Some([a, b]) = term.args_of(kernel.eq) {
            let left = self.eval(a, env)?;
            let right = self.eval(b, env)?;
            self.equal(a.ty(), left, right)?
        } else if let Some(quantifier) = Quantifier::of(constant)
            && let Some([predicate]) = term.args_of(constant)
            && let View::Lam(_, ty, body) = predicate.view()
        {
            let mut instance = |this: &mut Self, x| Ok(this.eval_under(body, &[x], env)? == TRUE);
            self.quantify(quantifier, ty, &mut instance)?
        } else if constant == kernel.ite || matches!(constant.origin(), Origin::Case(_)) {
            let (_, args) = term.spine();
            if args.len() != arity(constant) {
                return Ok(None);
            }
            return self.case(args[0], &args[1..], env).map(Some);
        } else {
            return Ok(None);
        };
        Ok(Some(truth(holds)))
    }

    /// Whether both, or one, of two propositions has the truth value that stands beside it.
    fn connective(
        &mut self,
        quantifier: Quantifier,
        sides: [(Term, Value); 2],
        env: &mut Vec<Value>,
    ) -> Result<bool> {
        self.decide(quantifier, sides, |this, (side, wanted)| Ok(this.eval(side, env)? == wanted))
    }

    /// The value of an `if` or a `match`. A branch is a function of its constructor's fields.
    fn case(&mut self, subject: Term, branches: &[Term], env: &mut Vec<Value>) -> Result<Value> {
        let subject = self.eval(subject, env)?;
        let (position, fields) = self.select(subject)?;
        // Entering the branch's own λs directly saves making a closure for each.
        let mut branch = branches[position];
        let mut entered = 0;
        while entered < fields.len()
            && let View::Lam(_, _, body) = branch.view()
        {
            branch = body;
            entered += 1;
        }
        let value = self.eval_under(branch, &fields[..entered], env)?;
        self.apply_all(value, &fields[entered..])
    }

    /// The value of `body`, which is under further binders with the values `bound`.
    fn eval_under(&mut self, body: Term, bound: &[Value], env: &mut Vec<Value>) -> Result<Value> {
        env.extend(bound);
        let result = self.eval(body, env);
        env.truncate(env.len() - bound.len());
        result
    }

    /// The branch that a `match` or an `if` takes, and the fields that it binds.
    fn select(&mut self, subject: Value) -> Result<(usize, Rc<[Value]>)> {
        Ok(match self.values.data(subject).clone() {
            Data::Built(position, fields) => (position, fields),
            Data::Truth(true) => (0, Rc::default()),
            Data::Truth(false) => (1, Rc::default()),
            _ => match &*self.number(subject)? {
                n if *n == BigInt::ZERO => (0, Rc::default()),
                n => (1, [self.values.number(n - 1)?].into()),
            },
        })
    }

    fn number(&self, value: Value) -> Result<Rc<BigInt>> {
        match self.values.data(value) {
            Data::Number(number) => Ok(number.clone()),
            _ => Err(self.inspected(value)),
        }
    }

    pub fn apply_all(&mut self, function: Value, args: &[Value]) -> Result<Value> {
        args.iter().try_fold(function, |function, &arg| self.apply(function, arg))
    }

    pub fn apply(&mut self, function: Value, arg: Value) -> Result<Value> {
        self.remember(Call::Applied(function, arg), |this| {
            match this.values.data(function).clone() {
                Data::Closure(body, env) => this.eval(body, &mut [&env[..], &[arg]].concat()),
                Data::Partial(head, args) => this.call(head, &[&args[..], &[arg]].concat()),
                Data::Table(from, entries, rest) => this.look_up(from, &entries, rest, arg),
                _ => Err(this.inspected(function)),
            }
        })
    }

    /// A constant, applied to no more arguments than it takes.
    fn call(&mut self, head: Term, args: &[Value]) -> Result<Value> {
        let Some(constant) = head.as_const() else { return Err(Error::Undefined(head).into()) };
        if args.len() < arity(constant) {
            return Ok(self.values.make(Data::Partial(head, args.into()))?);
        }
        if let Some(value) = self.logical(constant, head, args)? {
            return Ok(value);
        }
        if let Some(arithmetic) = Arithmetic::of(constant) {
            return self.arithmetic(arithmetic, args);
        }
        match constant.origin() {
            Origin::Defined(body) => self.eval(specialise(body, head)?, &mut Vec::new()),
            Origin::Recursive(function) => {
                self.eval(specialise(function.body(), head)?, &mut Vec::new())
            }
            Origin::Inductive(predicate) => self.inductive(predicate, head, args).map(truth),
            Origin::Constructor(_, position) => {
                let fields = match args {
                    &[only] => [self.tabulated(first_argument(head), only)?].into(),
                    _ => args.into(),
                };
                Ok(self.values.make(Data::Built(position, fields))?)
            }
            Origin::Case(_) => {
                let (position, fields) = self.select(args[0])?;
                self.apply_all(args[1 + position], &fields)
            }
            Origin::Abstraction(_) => self.subtype_element(head, first_argument(head), args[0]),
            Origin::Representation(_) => match self.values.data(args[0]) {
                Data::Built(_, fields) => Ok(fields[0]),
                _ => Err(self.inspected(args[0])),
            },
            Origin::Primitive => Err(Error::Undefined(head).into()),
        }
    }

    /// The value of a constant of the logic, such as `∧` or `∀`, that was passed as a function.
    /// Gives `None` for any other constant.
    fn logical(&mut self, constant: Const, head: Term, args: &[Value]) -> Result<Option<Value>> {
        let kernel = builtin();
        Ok(Some(match *args {
            [] if constant == kernel.truth => TRUE,
            [] if constant == kernel.falsity => FALSE,
            [p] if constant == kernel.not => truth(p == FALSE),
            [p, q] if constant == kernel.and => truth(p == TRUE && q == TRUE),
            [p, q] if constant == kernel.or => truth(p == TRUE || q == TRUE),
            [p, q] if constant == kernel.implies => truth(p == FALSE || q == TRUE),
            [p, a, b] if constant == kernel.ite => {
                if p == TRUE {
                    a
                } else {
                    b
                }
            }
            [a, b] if constant == kernel.eq => truth(self.equal(first_argument(head), a, b)?),
            [predicate] if [kernel.all, kernel.ex, kernel.choose].contains(&constant) => {
                let ty = first_argument(head).as_fun().map_or(kernel.prop, |(ty, _)| ty);
                let Some(quantifier) = Quantifier::of(constant) else {
                    return self.choose(head, ty, predicate).map(Some);
                };
                let mut instance = |this: &mut Self, x| Ok(this.apply(predicate, x)? == TRUE);
                truth(self.quantify(quantifier, ty, &mut instance)?)
            }
            _ => return Ok(None),
        }))
    }

    fn arithmetic(&mut self, arithmetic: Arithmetic, args: &[Value]) -> Result<Value> {
        let operand = |position: usize| self.number(args[position]).map(Rc::unwrap_or_clone);
        let (operation, a, b) = match arithmetic {
            Arithmetic::Zero => return Ok(self.values.number(0)?),
            Arithmetic::Identity => return Ok(self.values.number(operand(0)?)?),
            Arithmetic::Unary(operation, fixed) => (operation, operand(0)?, BigInt::from(fixed)),
            Arithmetic::Binary(operation) => (operation, operand(0)?, operand(1)?),
        };
        budget::spend((a.bits() / 64).saturating_mul(b.bits() / 64))?;
        let result = operation.apply(a, b);
        if operation == Operation::AtMost {
            return Ok(truth(result != BigInt::ZERO));
        }
        Ok(self.values.number(result)?)
    }
}

/// The type of the first argument of `head`.
fn first_argument(head: Term) -> Type {
    head.ty().as_fun().map_or(head.ty(), |(from, _)| from)
}

/// The number of arguments that the evaluator waits for.
fn arity(constant: Const) -> usize {
    let kernel = builtin();
    match constant.origin() {
        Origin::Defined(_)
            if ![kernel.not, kernel.and, kernel.or, kernel.ex, kernel.ite].contains(&constant) =>
        {
            0
        }
        Origin::Recursive(_) => 0,
        Origin::Case(datatype) => 1 + datatype.constructors().len(),
        Origin::Abstraction(_) | Origin::Representation(_) => 1,
        _ => constant.ty().uncurry().0.len(),
    }
}
