//! Runs compiled code, by value except for the branches of a case.

use std::rc::Rc;

use irisrs_kernel::Term;
use irisrs_kernel::budget::deep;

use super::code::Code;
use super::{Error, Evaluator, Kind, Result, Tag, Value};
use crate::arithmetic::Operation;

/// How deeply calls may nest.
const MAX_CALLS: u32 = 500_000;

/// After this many nested calls, the evaluator makes sure that the native stack has room.
const CALLS_PER_CHECK: u32 = 16;

impl Evaluator {
    /// The value of a closed term.
    pub(crate) fn evaluate(&mut self, term: Term) -> Result<Value> {
        let code = self.compile(term, 0)?;
        self.stack.clear();
        self.depth = 0;
        self.execute(&code, 0)
    }

    /// The value of `function` at `args`.
    pub(crate) fn apply(&mut self, function: Value, args: &[Value]) -> Result<Value> {
        self.stack.clear();
        self.depth = 0;
        self.stack.extend_from_slice(args);
        self.apply_from(function, 0)
    }

    /// Applies `function` to the values on the stack from `start` on, and pops them.
    fn apply_from(&mut self, mut function: Value, start: usize) -> Result<Value> {
        while self.stack.len() > start {
            let tag = self.heap.tag(function);
            let Kind::Closure(closure) = &self.kinds[tag.index()] else {
                unreachable!("only a function is applied")
            };
            let held = self.heap.fields(function);
            let end = self.stack.len();
            let missing = closure.arity - held.len();
            let given = end - start;
            self.stack.extend_from_slice(held);
            self.stack.extend_from_within(start..start + missing.min(given));
            function = if given < missing { self.build(tag, end) } else { self.call(tag, end)? };
            self.stack.drain(start..start + missing.min(given));
        }
        Ok(function)
    }

    /// Makes a node of the values on the stack from `start` on, and pops them.
    #[inline]
    fn build(&mut self, tag: Tag, start: usize) -> Value {
        let node = self.heap.make(tag, &self.stack[start..]);
        self.stack.truncate(start);
        node
    }

    /// Runs a function on the frame that starts at `base`, and pops that.
    fn call(&mut self, tag: Tag, base: usize) -> Result<Value> {
        self.spend(1)?;
        let code = match &self.kinds[tag.index()] {
            Kind::Closure(function) => function.code.clone(),
            _ => None,
        };
        let code = if let Some(code) = code { code } else { self.compile_function(tag)? };
        self.depth += 1;
        let result = match self.depth {
            depth if !depth.is_multiple_of(CALLS_PER_CHECK) => self.execute(&code, base),
            depth if depth < MAX_CALLS => self.execute_deep(&code, base),
            _ => Err(irisrs_kernel::Error::TooDeep.into()),
        };
        self.depth -= 1;
        self.stack.truncate(base);
        result
    }

    #[cold]
    fn compile_function(&mut self, tag: Tag) -> Result<Rc<Code>> {
        let Kind::Closure(function) = &self.kinds[tag.index()] else {
            unreachable!("only a function is called")
        };
        let code = Rc::new(self.compile(function.term, function.arity)?);
        if let Kind::Closure(function) = &mut self.kinds[tag.index()] {
            function.code = Some(Rc::clone(&code));
        }
        Ok(code)
    }

    #[inline(never)]
    fn execute_deep(&mut self, code: &Code, base: usize) -> Result<Value> {
        deep(|| self.execute(code, base))
    }

    /// The value of `code`, with the stack as it was.
    #[inline(always)]
    fn operand(&mut self, code: &Code, base: usize) -> Result<Value> {
        match *code {
            Code::Local(slot) => Ok(self.stack[base + slot]),
            Code::Constant(pinned) => Ok(self.get(pinned)),
            _ => {
                let height = self.stack.len();
                let value = self.execute(code, base)?;
                self.stack.truncate(height);
                Ok(value)
            }
        }
    }

    /// Pushes the values of `operands`, and gives the place of the first.
    #[inline(always)]
    fn push_all(&mut self, operands: &[Code], base: usize) -> Result<usize> {
        let start = self.stack.len();
        for operand in operands {
            let value = self.operand(operand, base)?;
            self.stack.push(value);
        }
        Ok(start)
    }

    /// The value of `code`. The fields of the cases that it has entered stay on the stack.
    fn execute(&mut self, mut code: &Code, base: usize) -> Result<Value> {
        loop {
            code = match code {
                Code::Local(slot) => return Ok(self.stack[base + slot]),
                Code::Small(value) => return Ok(*value),
                Code::Constant(pinned) => return Ok(self.get(*pinned)),
                Code::Build(tag, fields) => {
                    let start = self.push_all(fields, base)?;
                    return Ok(self.build(*tag, start));
                }
                Code::Call(tag, args) => {
                    let start = self.push_all(args, base)?;
                    return self.call(*tag, start);
                }
                Code::Apply(parts) => {
                    let function = self.operand(&parts[0], base)?;
                    let start = self.push_all(&parts[1..], base)?;
                    return self.apply_from(function, start);
                }
                Code::Operate(operation, operands) => {
                    let a = self.operand(&operands[0], base)?;
                    let b = self.operand(&operands[1], base)?;
                    return self.operate(*operation, a, b);
                }
                Code::Equal(operands) => {
                    let a = self.operand(&operands[0], base)?;
                    let b = self.operand(&operands[1], base)?;
                    // Two functions may be equal although they are stored apart.
                    if a != b && self.heap.has_function(a) && self.heap.has_function(b) {
                        return Err(Error::Function.into());
                    }
                    return Ok((a == b).into());
                }
                Code::Deep(inner) => return self.execute_deep(inner, base),
                Code::NotComputable(term) => return Err(Error::NotComputable(*term).into()),
                Code::Case(first, parts) => {
                    let subject = self.operand(&parts[0], base)?;
                    for &field in self.heap.fields(subject) {
                        self.stack.push(field);
                    }
                    &parts[1 + self.heap.tag(subject).index() - first.index()]
                }
                Code::CaseOfNat(parts) => match self.operand(&parts[0], base)? {
                    Value::ZERO => &parts[1],
                    number => {
                        let minus_one = Value::small(-1).expect("-1 is small");
                        let predecessor = self.operate(Operation::Add, number, minus_one)?;
                        self.stack.push(predecessor);
                        &parts[2]
                    }
                },
                Code::If(parts) => {
                    let [condition, yes, no] = &**parts;
                    if self.operand(condition, base)? == Value::TRUE { yes } else { no }
                }
            };
        }
    }
}
