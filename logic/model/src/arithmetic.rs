//! The kernel's arithmetic, for the evaluators of [`laws`](crate::laws) and
//! [`evaluator`](crate::evaluator). Both treat a natural number as an integer.

use irisrs_kernel::{Const, Origin, builtin};
use num_integer::Integer;

/// What one of the kernel's constants on numbers computes.
#[derive(Clone, Copy)]
pub(crate) enum Arithmetic {
    /// The natural number 0.
    Zero,
    /// Its only argument, unchanged.
    Identity,
    /// An operation on its only argument and this number.
    Unary(Operation, i64),
    /// An operation on its two arguments.
    Binary(Operation),
}

impl Arithmetic {
    /// What `constant` computes, if it is a constructor of `nat` or a primitive on integers.
    pub fn of(constant: Const) -> Option<Arithmetic> {
        let kernel = builtin();
        let table = [
            (kernel.succ, Arithmetic::Unary(Operation::Add, 1)),
            (kernel.int_opp, Arithmetic::Unary(Operation::Multiply, -1)),
            (kernel.to_nat, Arithmetic::Unary(Operation::Maximum, 0)),
            (kernel.of_nat, Arithmetic::Identity),
            (kernel.int_add, Arithmetic::Binary(Operation::Add)),
            (kernel.int_mul, Arithmetic::Binary(Operation::Multiply)),
            (kernel.int_div, Arithmetic::Binary(Operation::Divide)),
            (kernel.int_le, Arithmetic::Binary(Operation::AtMost)),
        ];
        if let Some(&(_, arithmetic)) = table.iter().find(|(known, _)| *known == constant) {
            return Some(arithmetic);
        }
        match constant.origin() {
            Origin::Constructor(datatype, _) if datatype.ty() == kernel.nat => {
                Some(Arithmetic::Zero)
            }
            _ => None,
        }
    }
}

/// An operation on two integers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operation {
    Add,
    Multiply,
    /// Rounds down, and gives 0 for a division by 0.
    Divide,
    /// Gives 1 for true and 0 for false.
    AtMost,
    Maximum,
}

impl Operation {
    /// The result for `a` and `b`, which may be machine integers or large ones.
    #[inline]
    pub fn apply<N: Integer + From<bool>>(self, a: N, b: N) -> N {
        match self {
            Operation::Add => a + b,
            Operation::Multiply => a * b,
            Operation::Divide if b.is_zero() => N::zero(),
            Operation::Divide => a.div_floor(&b),
            Operation::AtMost => (a <= b).into(),
            Operation::Maximum => a.max(b),
        }
    }
}
