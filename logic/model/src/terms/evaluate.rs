//! Runs compiled terms in one model.
//!
//! `nat` is read as the numbers up to the model's depth, and a type variable as the values that
//! the caller gives it.

use std::rc::Rc;

use hashbrown::HashMap;
use irisrs_kernel::{Name, Term, Type, TypeVar, TypeView, builtin};

use super::compile::{Binder, Code, Compiler, Primitive, Quantifier, constant};
use super::{Domain, Error, Result, Value, constructors, numbers};
use crate::finite::{Algebra, Assertion, Indices, Mask, Mode, Model, UNIT};

/// The most values that a binder may range over.
const MAX_DOMAIN: usize = 4096;

/// The most answers of `is_cmra`, and of `wp`, that are remembered.
const MAX_LAWFUL: usize = 1024;
const MAX_SOLVED: usize = 16;

pub(crate) struct Evaluator<'a> {
    pub model: &'a Model,
    /// The value of each variable.
    pub registers: Vec<Value>,
    /// The two sides of the entailment, or the equation of assertions, that was evaluated last.
    pub compared: Option<(Value, Value)>,
    domains: HashMap<Type, Domain>,
    /// The records of the linear algebra, and of the algebra at each place for ghost state.
    linear: Value,
    ghosts: Vec<Value>,
    lawful: HashMap<Value, bool>,
    /// `wp` of each expression, by its other arguments.
    solved: Vec<([Value; 4], Vec<Assertion>)>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(model: &'a Model, registers: usize) -> Evaluator<'a> {
        let record = |algebra| Value::algebra(algebra, model.depth());
        Evaluator {
            model,
            registers: vec![Value::Truth(false); registers],
            compared: None,
            domains: HashMap::new(),
            linear: record(model.linear()),
            ghosts: model.shape().ghosts.iter().map(|ghost| record(&ghost.algebra)).collect(),
            lawful: HashMap::new(),
            solved: Vec::new(),
        }
    }

    /// A function that tells whether an algebra is lawful, by the kernel's own definition
    /// `is_cmra`. If `unital`, the first element must also satisfy `cmra_is_unit`.
    pub(crate) fn laws(
        model: &'a Model,
        unital: bool,
    ) -> Result<impl FnMut(&Algebra) -> Result<bool>> {
        let mut compiler = Compiler::default();
        let is_unit = constant("cmra_is_unit").generic();
        let types = is_unit.ty().uncurry().0;
        let m = Term::var(compiler.variable(Name::new("x"), types[0]));
        let unit = Term::var(compiler.variable(Name::new("x"), types[1]));
        let mut laws = constant("is_cmra").apply(&[m])?;
        if unital {
            laws = builtin().and.apply(&[is_unit.apply(&[m, unit])?, laws])?;
        }
        let code = compiler.compile(laws)?;
        let mut evaluator = Evaluator::new(model, compiler.registers());
        Ok(move |algebra: &Algebra| {
            evaluator.interpret(types[1].vars().into_iter().map(|a| (a, numbers(algebra.size()))));
            evaluator.registers[0] = Value::algebra(algebra, model.depth());
            evaluator.registers[1] = Value::Number(UNIT);
            evaluator.holds(&code)
        })
    }

    /// Gives each type variable its values.
    pub(crate) fn interpret(&mut self, types: impl IntoIterator<Item = (TypeVar, Domain)>) {
        self.domains = types.into_iter().map(|(var, values)| (Type::var(var), values)).collect();
    }

    /// All values of `ty`.
    pub(crate) fn domain(&mut self, ty: Type) -> Result<Domain> {
        self.domain_within(ty, MAX_DOMAIN).ok_or(Error::TooLarge(ty))
    }

    /// All values of `ty`, unless there are more than `limit`.
    pub(crate) fn domain_within(&mut self, ty: Type, limit: usize) -> Option<Domain> {
        if !self.domains.contains_key(&ty) {
            let values = self.enumerate(ty, limit)?;
            self.domains.insert(ty, values);
        }
        self.domains.get(&ty).filter(|values| values.len() <= limit).cloned()
    }

    fn enumerate(&mut self, ty: Type, limit: usize) -> Option<Domain> {
        let kernel = builtin();
        match ty.view() {
            _ if ty == kernel.prop => Some(Rc::new([Value::Truth(false), Value::Truth(true)])),
            _ if ty == kernel.nat => Some(numbers(self.model.depth() + 1)),
            _ if ty == kernel.iprop => {
                Some(self.model.assertions(limit)?.into_iter().map(Value::from).collect())
            }
            TypeView::Fun(from, to) => {
                let from = self.domain_within(from, limit)?;
                let to = self.domain_within(to, limit)?;
                let choices = vec![to; from.len()];
                let tables = tuples(&choices, limit)?;
                Some(tables.map(|results| Value::Function(from.clone(), results)).collect())
            }
            _ => {
                let mut values = Vec::new();
                for (position, fields) in constructors(ty)?.into_iter().enumerate() {
                    let fields = fields.into_iter().map(|field| self.domain_within(field, limit));
                    let fields: Vec<Domain> = fields.collect::<Option<_>>()?;
                    values.extend(tuples(&fields, limit)?.map(|xs| Value::Data(position, xs)));
                }
                Some(values.into())
            }
        }
    }

    /// Whether a proposition holds.
    pub(crate) fn holds(&mut self, code: &Code) -> Result<bool> {
        Ok(self.value(code)?.truth())
    }

    fn value(&mut self, code: &Code) -> Result<Value> {
        match code {
            Code::Number(number) => Ok(Value::Number(*number)),
            Code::Variable(register, args) if args.is_empty() => {
                Ok(self.registers[*register].clone())
            }
            Code::Variable(register, args) => {
                self.applied(&self.registers[*register].clone(), args)
            }
            Code::Field(record, at, args) => {
                let record = self.value(record)?;
                self.applied(&record.parts()[*at], args)
            }
            Code::Function(binder) => {
                let domain = self.domain(binder.ty)?;
                let results = domain.iter().map(|x| self.at(binder, x)).collect::<Result<_>>()?;
                Ok(Value::Function(domain, results))
            }
            Code::Quantified(quantifier, binder) => self.quantified(*quantifier, binder),
            Code::Construct(position, fields) => {
                Ok(Value::Data(*position, self.values(fields)?.into()))
            }
            Code::Case(scrutinee, branches) => {
                let Value::Data(position, fields) = self.value(scrutinee)? else {
                    unreachable!("terms are well typed")
                };
                let (registers, branch) = &branches[position];
                for (&register, field) in registers.iter().zip(fields.iter()) {
                    self.registers[register] = field.clone();
                }
                self.value(branch)
            }
            Code::Primitive(primitive, args) => self.primitive(*primitive, args),
            Code::Lawful(algebra, register, laws) => {
                let algebra = self.value(algebra)?;
                if let Some(&lawful) = self.lawful.get(&algebra) {
                    return Ok(Value::Truth(lawful));
                }
                self.registers[*register] = algebra.clone();
                let lawful = self.holds(laws)?;
                if self.lawful.len() == MAX_LAWFUL {
                    self.lawful.clear();
                }
                self.lawful.insert(algebra, lawful);
                Ok(Value::Truth(lawful))
            }
        }
    }

    fn applied(&mut self, mut function: &Value, args: &[Code]) -> Result<Value> {
        for arg in args {
            function = function.apply(&self.value(arg)?)?;
        }
        Ok(function.clone())
    }

    fn values(&mut self, codes: &[Code]) -> Result<Vec<Value>> {
        codes.iter().map(|code| self.value(code)).collect()
    }

    fn at(&mut self, binder: &Binder, argument: &Value) -> Result<Value> {
        self.registers[binder.register] = argument.clone();
        self.value(&binder.body)
    }

    fn quantified(&mut self, quantifier: Quantifier, binder: &Binder) -> Result<Value> {
        let domain = self.domain(binder.ty)?;
        let (mut all, join): (_, fn(&Assertion, &Assertion) -> Assertion) = match quantifier {
            Quantifier::BiAll => (self.model.truth(), Assertion::and),
            Quantifier::BiExists => (self.model.falsity(), Assertion::or),
            Quantifier::All | Quantifier::Exists => {
                let decisive = matches!(quantifier, Quantifier::Exists);
                for x in domain.iter() {
                    if self.at(binder, x)?.truth() == decisive {
                        return Ok(Value::Truth(decisive));
                    }
                }
                return Ok(Value::Truth(!decisive));
            }
        };
        for x in domain.iter() {
            all = join(&all, self.at(binder, x)?.assertion());
        }
        Ok(all.into())
    }

    fn primitive(&mut self, primitive: Primitive, args: &[Code]) -> Result<Value> {
        use Primitive::*;
        Ok(Value::Truth(match primitive {
            True => true,
            False => false,
            And => self.holds(&args[0])? && self.holds(&args[1])?,
            Or => self.holds(&args[0])? || self.holds(&args[1])?,
            Implies => !self.holds(&args[0])? || self.holds(&args[1])?,
            AtMost => self.value(&args[0])?.number() <= self.value(&args[1])?.number(),
            OfNat => return self.value(&args[0]),
            Equal | Entails => {
                let left = self.value(&args[0])?;
                let right = self.value(&args[1])?;
                let holds = match primitive {
                    Equal => left == right,
                    _ => left.assertion().entails(right.assertion()),
                };
                if matches!(left, Value::Assertion(_)) {
                    self.compared = Some((left, right));
                }
                holds
            }
            Wand => {
                // Most wands under a `∀` start from a false fact, and need no right side.
                let left = self.value(&args[0])?;
                let model = self.model;
                if !left.assertion().satisfiable(0) {
                    return Ok(model.truth().into());
                }
                return Ok(model.wand(left.assertion(), self.value(&args[1])?.assertion()).into());
            }
            _ => {
                let args = self.values(args)?;
                return Ok(self.connective(primitive, &args)?.into());
            }
        }))
    }

    fn connective(&mut self, primitive: Primitive, args: &[Value]) -> Result<Assertion> {
        use Primitive::*;
        let model = self.model;
        let p = |at: usize| args[at].assertion();
        Ok(match primitive {
            BiFalse => model.falsity(),
            BiTrue => model.truth(),
            Emp => model.emp(),
            Pure => model.fact(Indices::when(args[0].truth())),
            InternalEq => model.fact(args[0].dist(&args[1])),
            BiAnd => p(0).and(p(1)),
            BiOr => p(0).or(p(1)),
            BiImplies => model.implies(p(0), p(1)),
            Sep => model.sep(p(0), p(1)),
            Always => model.always(p(0)),
            Affinely => model.affinely(p(0)),
            Later => model.later(p(0)),
            Own => {
                let mut places = model.shape().ghosts.iter().zip(&self.ghosts);
                let place =
                    places.position(|(ghost, m)| ghost.name == args[1].number() && *m == args[0]);
                if let Some(place) = place {
                    model.own(place, args[2].number())
                } else {
                    model.falsity()
                }
            }
            OwnLinear if args[0] == self.linear => model.ownl(args[1].number()),
            OwnLinear => model.falsity(),
            Valid => {
                let mut indices = Indices::NEVER;
                for (n, valid) in args[0].parts()[1].parts().iter().enumerate() {
                    indices.0 |= u32::from(args[2].truth() && valid.apply(&args[1])?.truth()) << n;
                }
                model.fact(indices)
            }
            Stopped => model.stopped(),
            Invariant => model.invariant(args[0].number(), p(1)),
            ViewShift => model.view_shift(self.mask(&args[0]), self.mask(&args[1]), p(2)),
            StepShift => model.step_shift(self.mask(&args[0]), self.mask(&args[1]), p(2)),
            Wp => self.wp([0, 1, 2, 4].map(|at| args[at].clone()), args[3].number()),
            True | False | And | Or | Implies | Equal | AtMost | OfNat | Entails | Wand => {
                unreachable!("{primitive:?} has been dealt with")
            }
        })
    }

    fn mask(&self, set: &Value) -> Mask {
        self.model.mask(|name| set.parts()[0].parts().get(name).is_some_and(Value::truth))
    }

    fn wp(&mut self, key: [Value; 4], e: usize) -> Assertion {
        let same = |known: &[Value; 4]| known[0].is(&key[0]) && known[1..] == key[1..];
        if let Some((_, solved)) = self.solved.iter().find(|(known, _)| same(known)) {
            return solved[e].clone();
        }
        let [language, mode, mask, post] = &key;
        let mode = if matches!(mode, Value::Data(0, _)) { Mode::Refine } else { Mode::Safe };
        let post: Vec<Assertion> = post.parts().iter().map(|p| p.assertion().clone()).collect();
        let solved = self.model.wp(&language.as_language(), mode, self.mask(mask), &post);
        let result = solved[e].clone();
        self.solved.truncate(MAX_SOLVED - 1);
        self.solved.insert(0, (key, solved));
        result
    }
}

/// Each way to take one value from each of `domains`, unless there are more than `limit`.
pub(crate) fn tuples(
    domains: &[Domain],
    limit: usize,
) -> Option<impl Iterator<Item = Rc<[Value]>>> {
    let count = domains.iter().fold(1, |count: usize, domain| count.saturating_mul(domain.len()));
    let tuple = |mut number: usize| {
        let take = |domain: &Domain| {
            let value = domain[number % domain.len()].clone();
            number /= domain.len();
            value
        };
        domains.iter().map(take).collect()
    };
    (count <= limit).then(|| (0..count).map(tuple))
}
