//! The values of terms. They are interned, and do not know their types.

use std::rc::Rc;

use hashbrown::HashMap;
use irisrs_kernel::{BigInt, Term, Type, budget};

/// The steps that a new value costs, so that the limit on work is also one on memory.
const COST: u64 = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Value(u32);

pub(super) const FALSE: Value = Value(0);
pub(super) const TRUE: Value = Value(1);

pub(super) fn truth(holds: bool) -> Value {
    if holds { TRUE } else { FALSE }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Data {
    Truth(bool),
    /// A natural number or an integer.
    Number(Rc<BigInt>),
    /// A string literal.
    Text(Term),
    /// The constructor at this position, with its fields. A subtype counts as having one.
    Built(usize, Rc<[Value]>),
    /// The body of a λ, with the values of its other loose indices.
    Closure(Term, Rc<[Value]>),
    /// A constant with too few arguments.
    Partial(Term, Rc<[Value]>),
    /// A function from this type by its entries, with its value elsewhere. Without that, the keys
    /// are all the values of the type, in the order of their enumeration.
    Table(Type, Rc<[(Value, Value)]>, Option<Value>),
    /// Any value but those that it has been compared with, for the quantifier in this frame.
    Generic(usize),
}

struct Node {
    data: Data,
    /// Whether no other plain value of its type is equal to it.
    plain: bool,
    /// The latest frame whose generic value is part of it.
    generic: Option<usize>,
}

pub(super) struct Values {
    nodes: Vec<Node>,
    known: HashMap<Data, Value>,
}

impl Values {
    pub fn new() -> Values {
        let mut values = Values { nodes: Vec::new(), known: HashMap::new() };
        values.add(Data::Truth(false));
        values.add(Data::Truth(true));
        values
    }

    pub fn make(&mut self, data: Data) -> irisrs_kernel::Result<Value> {
        if let Some(&known) = self.known.get(&data) {
            return Ok(known);
        }
        budget::spend(COST + parts(&data).len() as u64)?;
        Ok(self.add(data))
    }

    pub fn number(&mut self, number: impl Into<BigInt>) -> irisrs_kernel::Result<Value> {
        let number: BigInt = number.into();
        budget::spend(number.bits())?;
        self.make(Data::Number(Rc::new(number)))
    }

    fn add(&mut self, data: Data) -> Value {
        let parts = parts(&data);
        let may_be_plain = !matches!(
            data,
            Data::Closure(..) | Data::Partial(..) | Data::Table(.., Some(_)) | Data::Generic(_)
        );
        let plain = may_be_plain && parts.iter().all(|&part| self.is_plain(part));
        let generic = match data {
            Data::Generic(frame) => Some(frame),
            _ => parts.iter().filter_map(|&part| self.generic(part)).max(),
        };
        let value = Value(self.nodes.len() as u32);
        self.known.insert(data.clone(), value);
        self.nodes.push(Node { data, plain, generic });
        value
    }

    pub fn data(&self, value: Value) -> &Data {
        &self.nodes[value.0 as usize].data
    }

    pub fn is_plain(&self, value: Value) -> bool {
        self.nodes[value.0 as usize].plain
    }

    pub fn generic(&self, value: Value) -> Option<usize> {
        self.nodes[value.0 as usize].generic
    }
}

fn parts(data: &Data) -> Vec<Value> {
    match data {
        Data::Built(_, parts) | Data::Closure(_, parts) | Data::Partial(_, parts) => parts.to_vec(),
        Data::Table(_, entries, rest) => {
            entries.iter().flat_map(|&(key, value)| [key, value]).chain(*rest).collect()
        }
        Data::Truth(_) | Data::Number(_) | Data::Text(_) | Data::Generic(_) => Vec::new(),
    }
}
