//! The evaluator of kernel terms. It is call-by-value, but for branches and connectives, and
//! remembers what each function gave for each argument.

use std::mem::replace;
use std::rc::Rc;

use hashbrown::HashMap;
use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{BigInt, Const, Literal, Origin, Term, Type, TypeVar, View, builtin};
use irisrs_syntax::Scope;

use super::Error;
use super::domains::Domains;
use super::inductive::Fixpoint;
use super::value::{Data, FALSE, TRUE, Value, Values, truth};

/// The number of remembered results at which all are forgotten.
const MAX_REMEMBERED: usize = 2_000_000;

/// Why an evaluation has no result.
pub(super) enum Stop {
    Failed(Error),
    /// It depends on which value the generic one of this frame is.
    Inspected(usize),
}

pub(super) type Result<T> = std::result::Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Failed(error)
    }
}

impl From<irisrs_kernel::Error> for Stop {
    fn from(error: irisrs_kernel::Error) -> Stop {
        Stop::Failed(error.into())
    }
}

/// An assumption under which evaluation goes on.
pub(super) enum Frame {
    /// That a generic value differs from these.
    Generic(Vec<Value>),
    /// That an inductive predicate holds only as far as is known yet.
    Fixpoint(Fixpoint),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Call {
    Closed(usize),
    Applied(Value, Value),
}

pub(super) struct Evaluator {
    /// Where the functions and the predicate of a subtype are found.
    pub scope: Scope,
    pub values: Values,
    pub domains: Domains,
    pub frames: Vec<Frame>,
    /// The one-step unfolding of each inductive predicate that has been met.
    pub unfoldings: HashMap<Term, Term>,
    /// Whether what has been computed rests on samples of a type that has other values too.
    pub doubt: bool,
    /// Whether doubtful results are worked out anew, and not remembered.
    pub rethinks: bool,
    /// The earliest frame that the present call has relied on.
    relied: usize,
    /// The values of closed terms, which are few and often asked for, and those of applications.
    remembered: [HashMap<Call, (Value, bool)>; 2],
}

/// What the type variables of a constant stand for in `head`.
pub(super) fn types_at(constant: Const, head: Term) -> Vec<(TypeVar, Type)> {
    let mut types = Vec::new();
    constant.ty().matches(head.ty(), &mut types);
    types
}

impl Evaluator {
    pub fn new(scope: &Scope) -> Evaluator {
        Evaluator {
            scope: scope.clone(),
            values: Values::new(),
            domains: Domains::default(),
            frames: Vec::new(),
            unfoldings: HashMap::new(),
            doubt: false,
            rethinks: false,
            relied: usize::MAX,
            remembered: Default::default(),
        }
    }

    pub fn rely_on(&mut self, frame: usize) {
        self.relied = self.relied.min(frame);
    }

    /// The result of `work` and whether it is doubtful, which is not held against the caller.
    pub fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, bool)> {
        let outer = replace(&mut self.doubt, false);
        let result = work(self);
        let doubt = replace(&mut self.doubt, outer);
        Ok((result?, doubt))
    }

    fn remember(
        &mut self,
        call: Call,
        work: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        let table = usize::from(matches!(call, Call::Applied(..)));
        if let Some(&(value, doubt)) = self.remembered[table].get(&call)
            && !(doubt && self.rethinks)
        {
            self.doubt |= doubt;
            return Ok(value);
        }
        let outer = replace(&mut self.relied, usize::MAX);
        let result = self.apart(|this| deep(|| work(this)));
        let is_absolute = self.relied >= self.frames.len();
        self.rely_on(outer);
        let (value, doubt) = result?;
        if is_absolute && !(doubt && self.rethinks) {
            if self.remembered[table].len() >= MAX_REMEMBERED {
                self.remembered[table].clear();
            }
            self.remembered[table].insert(call, (value, doubt));
        }
        self.doubt |= doubt;
        Ok(value)
    }

    /// The value of `term`, whose loose indices have the values in `env`, outermost first.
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
            View::App(function, arg) => match self.lazy(term, env)? {
                Some(value) => value,
                None => {
                    let function = self.eval(function, env)?;
                    let arg = self.eval(arg, env)?;
                    self.apply(function, arg)?
                }
            },
        })
    }

    /// The value of `term`, if it is a form that does not evaluate all its arguments.
    fn lazy(&mut self, term: Term, env: &mut Vec<Value>) -> Result<Option<Value>> {
        let (k, head) = (builtin(), term.head());
        let Some(constant) = head.as_const() else { return Ok(None) };
        if let Some(([a, b], first, decisive)) = (term.args_of(k.and).map(|ab| (ab, false, false)))
            .or_else(|| term.args_of(k.or).map(|ab| (ab, true, true)))
            .or_else(|| term.args_of(k.implies).map(|ab| (ab, false, true)))
        {
            let holds =
                self.decide(decisive, [(a, first), (b, decisive)], |this, (part, when)| {
                    Ok((this.eval(part, env)? == truth(when)) == decisive)
                })?;
            return Ok(Some(truth(holds)));
        }
        if let Some([a, b]) = term.args_of(k.eq) {
            let (x, y) = (self.eval(a, env)?, self.eval(b, env)?);
            return Ok(Some(truth(self.equal(a.ty(), x, y)?)));
        }
        if let Some([predicate]) = term.args_of(k.all).or_else(|| term.args_of(k.ex))
            && let View::Lam(_, ty, body) = predicate.view()
        {
            let mut instance = |this: &mut Self, x| Ok(this.under(body, &[x], env)? == TRUE);
            return Ok(Some(truth(self.quantify(constant == k.ex, ty, &mut instance)?)));
        }
        if constant != k.ite && !matches!(constant.origin(), Origin::Case(_)) {
            return Ok(None);
        }
        let args = term.spine().1;
        if args.len() != arity(constant) {
            return Ok(None);
        }
        let subject = self.eval(args[0], env)?;
        let (position, fields) = self.select(subject)?;
        let (mut branch, mut bound) = (args[1 + position], 0);
        while let (View::Lam(_, _, body), true) = (branch.view(), bound < fields.len()) {
            (branch, bound) = (body, bound + 1);
        }
        let value = self.under(branch, &fields[..bound], env)?;
        self.apply_all(value, &fields[bound..]).map(Some)
    }

    fn under(&mut self, body: Term, bound: &[Value], env: &mut Vec<Value>) -> Result<Value> {
        env.extend(bound);
        let result = self.eval(body, env);
        env.truncate(env.len() - bound.len());
        result
    }

    /// The branch that a `match` or an `if` takes, and the fields that it binds.
    fn select(&mut self, subject: Value) -> Result<(usize, Rc<[Value]>)> {
        Ok(match self.values.data(subject).clone() {
            Data::Built(position, fields) => (position, fields),
            Data::Truth(holds) => (usize::from(!holds), Rc::default()),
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

    /// The stop for a value whose shape is needed. In a typed term, only a generic one has none.
    pub fn inspected(&self, value: Value) -> Stop {
        Stop::Inspected(self.values.generic(value).unwrap_or(usize::MAX))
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
        let defined = |this: &mut Self, body: Term| {
            this.eval(body.instantiate_types(&types_at(constant, head))?, &mut Vec::new())
        };
        match constant.origin() {
            Origin::Defined(body) => defined(self, body),
            Origin::Recursive(function) => defined(self, function.body()),
            Origin::Inductive(predicate) => self.inductive(predicate, head, args).map(truth),
            Origin::Constructor(datatype, _) if datatype.ty() == builtin().nat => match args {
                [n] => Ok(self.values.number(&*self.number(*n)? + 1)?),
                _ => Ok(self.values.number(0)?),
            },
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
            Origin::Abstraction(_) => self.abstracted(head, args[0]),
            Origin::Representation(_) => match self.values.data(args[0]) {
                Data::Built(_, fields) => Ok(fields[0]),
                _ => Err(self.inspected(args[0])),
            },
            Origin::Primitive => self.arithmetic(constant, head, args),
        }
    }

    fn logical(&mut self, constant: Const, head: Term, args: &[Value]) -> Result<Option<Value>> {
        let k = builtin();
        Ok(Some(match *args {
            [] if constant == k.truth => TRUE,
            [] if constant == k.falsity => FALSE,
            [p] if constant == k.not => truth(p == FALSE),
            [p, q] if constant == k.and => truth(p == TRUE && q == TRUE),
            [p, q] if constant == k.or => truth(p == TRUE || q == TRUE),
            [p, q] if constant == k.implies => truth(p == FALSE || q == TRUE),
            [p, a, b] if constant == k.ite => [b, a][usize::from(p == TRUE)],
            [a, b] if constant == k.eq => truth(self.equal(first_argument(head), a, b)?),
            [predicate] if [k.all, k.ex, k.choose].contains(&constant) => {
                let ty = first_argument(head).as_fun().map_or(k.prop, |(ty, _)| ty);
                if constant == k.choose {
                    return self.choose(head, ty, predicate).map(Some);
                }
                let mut instance = |this: &mut Self, x| Ok(this.apply(predicate, x)? == TRUE);
                truth(self.quantify(constant == k.ex, ty, &mut instance)?)
            }
            _ => return Ok(None),
        }))
    }

    fn arithmetic(&mut self, op: Const, head: Term, args: &[Value]) -> Result<Value> {
        let (k, zero) = (builtin(), BigInt::ZERO);
        if !k.constants().contains(&op) {
            return Err(Error::Undefined(head).into());
        }
        let (a, b) = (self.number(args[0])?, self.number(args[args.len() - 1])?);
        let (a, b) = (&*a, &*b);
        budget::spend((a.bits() / 64).saturating_mul(b.bits() / 64))?;
        Ok(self.values.number(match op {
            _ if op == k.int_le => return Ok(truth(a <= b)),
            _ if op == k.int_add => a + b,
            _ if op == k.int_mul => a * b,
            _ if op == k.int_opp => -a,
            _ if op == k.int_div && *b == zero => zero,
            _ if op == k.int_div => (a - (a % b + b) % b) / b,
            _ if op == k.to_nat => a.clone().max(zero),
            _ => a.clone(),
        })?)
    }
}

pub(super) fn first_argument(head: Term) -> Type {
    head.ty().as_fun().map_or(head.ty(), |(from, _)| from)
}

/// The number of arguments that the evaluator waits for.
fn arity(constant: Const) -> usize {
    let k = builtin();
    match constant.origin() {
        Origin::Defined(_) if ![k.not, k.and, k.or, k.ex, k.ite].contains(&constant) => 0,
        Origin::Recursive(_) => 0,
        Origin::Case(datatype) => 1 + datatype.constructors().len(),
        Origin::Abstraction(_) | Origin::Representation(_) => 1,
        _ => constant.ty().uncurry().0.len(),
    }
}
