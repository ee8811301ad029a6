//! The code of the stack machine.
//!
//! Each call has a *frame* on the stack, which holds its variables. A *slot* is a place in it.

use std::rc::Rc;

use irisrs_kernel::Term;

use super::heap::{Pinned, Tag, Value};
use crate::arithmetic::Operation;

/// What to compute. Operands are pushed as they are evaluated, and so are the fields of a case.
pub(super) enum Code {
    /// The variable at this distance from the start of the call's frame.
    Local(usize),
    /// A number that needs no node.
    Small(Value),
    Constant(Pinned),
    /// A constructor, or a function that waits for more arguments.
    Build(Tag, Box<[Code]>),
    Call(Tag, Box<[Code]>),
    /// The first operand applied to the others.
    Apply(Box<[Code]>),
    /// The tag of the first constructor, then the subject and a branch for each constructor.
    Case(Tag, Box<[Code]>),
    /// The subject, the branch for 0, and the branch for a successor.
    CaseOfNat(Box<[Code; 3]>),
    If(Box<[Code; 3]>),
    Operate(Operation, Box<[Code; 2]>),
    Equal(Box<[Code; 2]>),
    /// Makes sure that there is stack for more nesting.
    Deep(Box<Code>),
    NotComputable(Term),
}

/// A term, whose frame starts with its loose variables and then has its parameters.
pub(super) struct Function {
    pub term: Term,
    /// The size of the frame at a call.
    pub arity: usize,
    /// Made at the first call.
    pub code: Option<Rc<Code>>,
}

impl Drop for Code {
    /// Code can be as deep as a term, so freeing it may need more stack as well.
    fn drop(&mut self) {
        if let Code::Deep(inner) = self {
            let inner = std::mem::replace(&mut **inner, Code::Local(0));
            stacker::maybe_grow(256 << 10, 4 << 20, || drop(inner));
        }
    }
}
