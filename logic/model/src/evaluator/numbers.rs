//! How numbers are stored. Natural numbers and integers have the same form: a small one is a
//! [`Value`] by itself, and a large one is a chain of nodes that hold its digits.

use irisrs_kernel::{BigInt, BigUint};

use super::{Evaluator, Heap, Result, Tag, Value};
use crate::arithmetic::Operation;

/// The bytes in a digit.
const DIGIT: usize = 3;

impl Evaluator {
    #[inline]
    pub(super) fn operate(&mut self, operation: Operation, a: Value, b: Value) -> Result<Value> {
        if let Some(a) = a.as_small()
            && let Some(b) = b.as_small()
            && let Some(result) = Value::small(operation.apply(a, b))
        {
            return Ok(result);
        }
        self.operate_on_large(operation, a, b)
    }

    #[cold]
    fn operate_on_large(&mut self, operation: Operation, a: Value, b: Value) -> Result<Value> {
        let a = self.number(a);
        let b = self.number(b);
        let a_words = 1 + a.bits() as usize / 64;
        let b_words = 1 + b.bits() as usize / 64;
        let mut work = 8 + 2 * (a_words + b_words);
        if matches!(operation, Operation::Multiply | Operation::Divide) {
            work += a_words.saturating_mul(b_words) / 16;
        }
        self.spend(work)?;
        Ok(self.of_number(&operation.apply(a, b)))
    }

    /// The value that `number` is. A chain starts with its lowest digits, and ends with its sign.
    pub(super) fn of_number(&mut self, number: &BigInt) -> Value {
        if let Some(small) = i64::try_from(number).ok().and_then(Value::small) {
            return small;
        }
        let bytes = number.magnitude().to_bytes_le();
        let digit = |bytes: &[u8]| bytes.iter().rfold(0, |n, &byte| n << 8 | usize::from(byte));
        let mut chain = Value::from(*number < BigInt::ZERO);
        for part in bytes.chunks(DIGIT * (Heap::MAX_FIELDS - 1)).rev() {
            let mut fields = vec![chain];
            fields.extend(part.chunks(DIGIT).map(|bytes| Value::count(digit(bytes))));
            chain = self.heap.make(Tag::DIGITS, &fields);
        }
        chain
    }

    pub(super) fn number(&self, mut value: Value) -> BigInt {
        if let Some(small) = value.as_small() {
            return small.into();
        }
        let mut bytes = Vec::new();
        while value.as_small().is_none() {
            let fields = self.heap.fields(value);
            for digit in &fields[1..] {
                bytes.extend(&digit.as_count().to_le_bytes()[..DIGIT]);
            }
            value = fields[0];
        }
        let magnitude = BigInt::from(BigUint::from_bytes_le(&bytes));
        if value == Value::TRUE { -magnitude } else { magnitude }
    }
}
