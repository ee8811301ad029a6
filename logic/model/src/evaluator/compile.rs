//! From terms to code for a stack machine.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{BigInt, Const, Literal, Origin, Term, View, builtin};

use super::code::{Code, Function};
use super::{Error, Evaluator, Heap, Kind, Result, Tag, Value};
use crate::arithmetic::Arithmetic;

/// Code nests at most this far without a [`Code::Deep`].
const NESTING: u32 = 16;

/// An argument: a term, or a variable that is in the frame already.
#[derive(Clone, Copy)]
enum Operand {
    Term(Term),
    Slot(usize),
}

struct Compiler<'a> {
    evaluator: &'a mut Evaluator,
    /// The slot of each bound variable, outermost first.
    slots: Vec<usize>,
    nesting: u32,
}

impl Evaluator {
    /// The code of `term`, for a frame of `arity` values.
    pub(super) fn compile(&mut self, term: Term, arity: usize) -> Result<Code> {
        let captured = term.loose() as usize;
        let mut compiler = Compiler { evaluator: self, slots: (0..captured).collect(), nesting: 0 };
        compiler.term(term, &(captured..arity).collect::<Vec<_>>(), arity)
    }

    fn function(&mut self, term: Term, parameters: usize) -> Result<Tag> {
        let arity = term.loose() as usize + parameters;
        if arity > Heap::MAX_FIELDS {
            return Err(Error::Memory.into());
        }
        self.tag_for((term, arity), Kind::Closure(Function { term, arity, code: None }))
    }
}

/// How many λs `term` starts with.
fn lambdas(mut term: Term) -> usize {
    let mut count = 0;
    while let View::Lam(_, _, body) = term.view() {
        term = body;
        count += 1;
    }
    count
}

/// The body of a constant that the kernel evaluates by unfolding it.
fn body(constant: Const) -> Option<Term> {
    match constant.origin() {
        Origin::Defined(body) if !builtin().constants().contains(&constant) => Some(body),
        Origin::Recursive(function) => Some(function.body()),
        _ => None,
    }
}

fn small(number: i64) -> Code {
    Code::Small(Value::small(number).expect("the compiler's own numbers are small"))
}

impl Compiler<'_> {
    /// `term` applied to the variables `extra`, when the frame has `height` values.
    fn term(&mut self, term: Term, extra: &[usize], height: usize) -> Result<Code> {
        self.evaluator.spend(8)?;
        self.nesting += 1;
        let code = deep(|| self.form(term, extra, height))?;
        self.nesting -= 1;
        let is_leaf = matches!(code, Code::Local(_) | Code::Small(_) | Code::Constant(_));
        let checks_stack = self.nesting % NESTING == NESTING - 1 && !is_leaf;
        Ok(if checks_stack { Code::Deep(Box::new(code)) } else { code })
    }

    fn form(&mut self, term: Term, extra: &[usize], height: usize) -> Result<Code> {
        let (head, args) = term.spine();
        let args = args.into_iter().map(Operand::Term);
        let args: Vec<Operand> = args.chain(extra.iter().map(|&at| Operand::Slot(at))).collect();
        match (head.view(), extra) {
            (View::Lam(_, _, body), [first, rest @ ..]) => {
                self.slots.push(*first);
                let code = self.term(body, rest, height);
                self.slots.pop();
                code
            }
            (View::Lam(..), []) => {
                let tag = self.evaluator.function(term, lambdas(term))?;
                let captured = &self.slots[self.slots.len() - term.loose() as usize..];
                Ok(self.build(tag, captured.iter().map(|&at| Code::Local(at)).collect()))
            }
            (View::Bound(index), _) => {
                let variable = Code::Local(self.slots[self.slots.len() - 1 - index as usize]);
                self.applied(variable, &args, height)
            }
            (View::Lit(literal), _) => {
                let value = match literal {
                    Literal::Nat(n) => self.evaluator.of_number(&BigInt::from(n.clone())),
                    Literal::Int(n) => self.evaluator.of_number(n),
                    Literal::Str(_) => {
                        let tag = self.evaluator.tag_for((head, 0), Kind::Text(head))?;
                        self.evaluator.heap.make(tag, &[])
                    }
                };
                Ok(Code::Constant(self.evaluator.pin(value)))
            }
            (View::Const(constant), _) => self.constant(head, constant, &args, height),
            (View::Var(_) | View::App(..), _) => Ok(Code::NotComputable(head)),
        }
    }

    fn constant(
        &mut self,
        head: Term,
        constant: Const,
        args: &[Operand],
        height: usize,
    ) -> Result<Code> {
        let body = body(constant);
        let arity = body.map_or_else(|| constant.ty().uncurry().0.len(), lambdas);
        if args.len() < arity {
            let tag = self.evaluator.function(body.unwrap_or(head), arity)?;
            let operands = self.operands(args, height)?;
            return Ok(self.build(tag, operands));
        }
        let (args, surplus) = args.split_at(arity);
        let code = match (body, constant.origin()) {
            (Some(body), _) => Code::Call(
                self.evaluator.function(body, arity)?,
                self.operands(args, height)?.into(),
            ),
            (_, Origin::Constructor(..)) if arity > Heap::MAX_FIELDS => Code::NotComputable(head),
            (_, Origin::Constructor(of, _)) if of.ty() != builtin().nat => {
                let tag = self.evaluator.constructor(constant)?;
                let fields = self.operands(args, height)?;
                self.build(tag, fields)
            }
            (_, Origin::Case(datatype)) => {
                let mut parts = vec![self.operand(args[0], &[], height)?];
                for (&branch, constructor) in args[1..].iter().zip(&datatype.spec().constructors) {
                    let end = height + constructor.fields.len();
                    parts.push(self.operand(branch, &(height..end).collect::<Vec<_>>(), end)?);
                }
                if datatype.ty() == builtin().nat {
                    let parts = parts.into_boxed_slice().try_into().ok();
                    Code::CaseOfNat(parts.expect("nat has two constructors"))
                } else {
                    Code::Case(self.evaluator.datatype(datatype)?, parts.into())
                }
            }
            _ => self.primitive(head, constant, args, height)?,
        };
        self.applied(code, surplus, height)
    }

    /// A connective or an arithmetic operation. None of them pushes its operands.
    fn primitive(
        &mut self,
        head: Term,
        constant: Const,
        args: &[Operand],
        height: usize,
    ) -> Result<Code> {
        let kernel = builtin();
        let mut arg = |position: usize| self.operand(args[position], &[], height);
        let choose = |test, yes, no| Code::If(Box::new([test, yes, no]));
        let truth = |holds: bool| Code::Small(holds.into());
        let operate = |operation, a, b| Code::Operate(operation, Box::new([a, b]));
        Ok(match Arithmetic::of(constant) {
            Some(Arithmetic::Zero) => small(0),
            Some(Arithmetic::Identity) => arg(0)?,
            Some(Arithmetic::Unary(operation, fixed)) => operate(operation, arg(0)?, small(fixed)),
            Some(Arithmetic::Binary(operation)) => operate(operation, arg(0)?, arg(1)?),
            None if constant == kernel.eq => Code::Equal(Box::new([arg(0)?, arg(1)?])),
            None if constant == kernel.truth => truth(true),
            None if constant == kernel.falsity => truth(false),
            None if constant == kernel.ite => choose(arg(0)?, arg(1)?, arg(2)?),
            None if constant == kernel.not => choose(arg(0)?, truth(false), truth(true)),
            None if constant == kernel.and => choose(arg(0)?, arg(1)?, truth(false)),
            None if constant == kernel.or => choose(arg(0)?, truth(true), arg(1)?),
            None if constant == kernel.implies => choose(arg(0)?, arg(1)?, truth(true)),
            None => Code::NotComputable(head),
        })
    }

    /// A node, which is made now if its fields are known.
    fn build(&mut self, tag: Tag, fields: Vec<Code>) -> Code {
        let known = |field: &Code| match *field {
            Code::Small(value) => Some(value),
            Code::Constant(pinned) => Some(self.evaluator.get(pinned)),
            _ => None,
        };
        let Some(values) = fields.iter().map(known).collect::<Option<Vec<Value>>>() else {
            return Code::Build(tag, fields.into());
        };
        let node = self.evaluator.heap.make(tag, &values);
        Code::Constant(self.evaluator.pin(node))
    }

    fn applied(&mut self, function: Code, args: &[Operand], height: usize) -> Result<Code> {
        if args.is_empty() {
            return Ok(function);
        }
        Ok(Code::Apply(std::iter::once(function).chain(self.operands(args, height)?).collect()))
    }

    /// Operands that are pushed one after the other.
    fn operands(&mut self, args: &[Operand], height: usize) -> Result<Vec<Code>> {
        args.iter().zip(height..).map(|(&arg, height)| self.operand(arg, &[], height)).collect()
    }

    fn operand(&mut self, operand: Operand, extra: &[usize], height: usize) -> Result<Code> {
        match operand {
            Operand::Term(term) => self.term(term, extra, height),
            Operand::Slot(at) => {
                let args: Vec<Operand> = extra.iter().map(|&at| Operand::Slot(at)).collect();
                self.applied(Code::Local(at), &args, height)
            }
        }
    }
}
