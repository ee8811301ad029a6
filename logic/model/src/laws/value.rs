//! The values of terms. Equal data are stored once, so a [`Value`] is only a number. A value does
//! not know its type.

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
    /// Any value but those that it has been compared with, for the quantifier at this level.
    Generic(usize),
}

struct Node {
    data: Data,
    /// Whether it has only one representation. Two such values are equal only if they are the same.
    /// Functions are not like that: `λ x, x + 0` and `λ x, x` are equal, but stored apart.
    canonical: bool,
    /// The highest level of a generic value that is part of it.
    generic_level: Option<usize>,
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
        let may_be_canonical = !matches!(
            data,
            Data::Closure(..) | Data::Partial(..) | Data::Table(.., Some(_)) | Data::Generic(_)
        );
        let canonical = may_be_canonical && parts.iter().all(|&part| self.is_canonical(part));
        let generic_level = match data {
            Data::Generic(level) => Some(level),
            _ => parts.iter().filter_map(|&part| self.generic_level(part)).max(),
        };
        let value = Value(self.nodes.len() as u32);
        self.known.insert(data.clone(), value);
        self.nodes.push(Node { data, canonical, generic_level });
        value
    }

    pub fn data(&self, value: Value) -> &Data {
        &self.nodes[value.0 as usize].data
    }

    pub fn is_canonical(&self, value: Value) -> bool {
        self.nodes[value.0 as usize].canonical
    }

    pub fn generic_level(&self, value: Value) -> Option<usize> {
        self.nodes[value.0 as usize].generic_level
    }
}

/// The values that `data` is built from.
fn parts(data: &Data) -> Vec<Value> {
    match data {
        Data::Built(_, parts) | Data::Closure(_, parts) | Data::Partial(_, parts) => parts.to_vec(),
        Data::Table(_, entries, rest) => {
            entries.iter().flat_map(|&(key, value)| [key, value]).chain(*rest).collect()
        }
        Data::Truth(_) | Data::Number(_) | Data::Text(_) | Data::Generic(_) => Vec::new(),
    }
}
