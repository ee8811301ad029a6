//! The kernel's arithmetic. Naturals and integers have one form: small, or a chain of digits.

use irisrs_kernel::{BigInt, BigUint, Const, builtin};
use num_integer::Integer;

use super::{Error, Evaluator, Heap, Result, Tag, Value};

/// The bytes in a digit.
const DIGIT: usize = 3;

/// An operation on two values.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Add,
    Multiply,
    Divide,
    AtMost,
    Maximum,
    Equal,
}

impl Operation {
    /// The operation that a constant with two arguments is.
    pub fn of(constant: Const) -> Option<Operation> {
        let k = builtin();
        let table = [
            (k.int_add, Operation::Add),
            (k.int_mul, Operation::Multiply),
            (k.int_div, Operation::Divide),
            (k.int_le, Operation::AtMost),
            (k.eq, Operation::Equal),
        ];
        table.into_iter().find(|entry| entry.0 == constant).map(|entry| entry.1)
    }

    fn on<N: Integer + From<bool>>(self, a: N, b: N) -> N {
        match self {
            Operation::Add => a + b,
            Operation::Multiply => a * b,
            Operation::Divide if b.is_zero() => b,
            Operation::Divide => a.div_floor(&b),
            Operation::AtMost => (a <= b).into(),
            Operation::Maximum => a.max(b),
            Operation::Equal => (a == b).into(),
        }
    }
}

impl Evaluator {
    #[inline]
    pub(super) fn operate(&mut self, operation: Operation, a: Value, b: Value) -> Result<Value> {
        if operation == Operation::Equal {
            if a != b && self.heap.has_function(a) && self.heap.has_function(b) {
                return Err(Error::Function.into());
            }
            return Ok((a == b).into());
        }
        let small = a.as_small().zip(b.as_small());
        match small.and_then(|(a, b)| Value::small(operation.on(a, b))) {
            Some(result) => Ok(result),
            None => self.operate_on_large(operation, a, b),
        }
    }

    #[cold]
    fn operate_on_large(&mut self, operation: Operation, a: Value, b: Value) -> Result<Value> {
        let (a, b) = (self.number(a), self.number(b));
        let [m, n] = [&a, &b].map(|number| 1 + number.bits() as usize / 64);
        let long = matches!(operation, Operation::Multiply | Operation::Divide);
        self.spend(8 + 2 * (m + n) + if long { m.saturating_mul(n) / 16 } else { 0 })?;
        Ok(self.of_number(&operation.on(a, b)))
    }

    /// The value that `number` is. A chain starts with its lowest digits, and ends with its sign.
    pub(super) fn of_number(&mut self, number: &BigInt) -> Value {
        if let Some(small) = i64::try_from(number).ok().and_then(Value::small) {
            return small;
        }
        let bytes = number.magnitude().to_bytes_le();
        let digit = |bytes: &[u8]| bytes.iter().rfold(0, |n, &byte| n << 8 | usize::from(byte));
        let parts = bytes.chunks(DIGIT * (Heap::MAX_FIELDS - 1));
        parts.rfold((*number < BigInt::ZERO).into(), |higher, part| {
            let digits = part.chunks(DIGIT).map(|bytes| Value::count(digit(bytes)));
            self.heap.make(Tag::DIGITS, &std::iter::once(higher).chain(digits).collect::<Vec<_>>())
        })
    }

    pub(super) fn number(&self, mut value: Value) -> BigInt {
        if let Some(small) = value.as_small() {
            return small.into();
        }
        let mut bytes = Vec::new();
        while value.as_small().is_none() {
            let fields = self.heap.fields(value);
            fields[1..].iter().for_each(|d| bytes.extend(&d.as_count().to_le_bytes()[..DIGIT]));
            value = fields[0];
        }
        let magnitude = BigInt::from(BigUint::from_bytes_le(&bytes));
        if value == Value::TRUE { -magnitude } else { magnitude }
    }
}
