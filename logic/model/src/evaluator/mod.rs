//! A fast evaluator for the kernel's definitions, on closed terms. It is not trusted.
//!
//! A definition is compiled when it is first called, with its types erased. Equal data are stored
//! once, so comparing two values is comparing two numbers. All values are freed with the
//! [`Evaluator`]. Where the kernel's `compute` would leave a term as it is, such as a quantifier,
//! this gives an error. [`laws`](crate::laws) has its own evaluator for such terms, and says why.

mod code;
mod compile;
mod error;
mod execute;
mod heap;
mod numbers;
mod reify;

use hashbrown::HashMap;
use irisrs_kernel::{Const, Datatype, Origin, Term, Type};

use code::Function;
pub use error::{Error, Result};
pub(crate) use heap::{Heap, Pinned, Tag, Value, widened};

/// What the nodes with some tag are.
enum Kind {
    /// One of the tags that [`Tag`] names.
    Reserved,
    /// A constructor with all its fields, and its position in its datatype.
    Constructor(Const, usize),
    /// A string.
    Text(Term),
    /// A function, with what it has captured and the arguments that it has so far.
    Closure(Function),
}

/// Compiled definitions, and the values that they have made.
pub struct Evaluator {
    pub(crate) heap: Heap,
    kinds: Vec<Kind>,
    /// The tag of the first constructor of each datatype. The others follow it.
    datatypes: HashMap<Datatype, Tag>,
    /// The tags of strings, and of functions by their number of parameters.
    tags: HashMap<(Term, usize), Tag>,
    /// The values that [`Evaluator::collect`] keeps in any case.
    pinned: Vec<Value>,
    /// The variables of the calls in progress.
    stack: Vec<Value>,
    /// How many calls are in progress.
    depth: u32,
    reified: HashMap<(Value, Type), Term>,
    /// The work that is left. A call costs 1.
    fuel: u64,
    /// How many 32-bit words the heap may have.
    pub(crate) room: usize,
}

impl Evaluator {
    /// An evaluator that may make `fuel` calls, and take `room` words of 32 bits for its values.
    pub fn new(fuel: u64, room: usize) -> Evaluator {
        Evaluator {
            heap: Heap::new(),
            kinds: (0..Tag::RESERVED).map(|_| Kind::Reserved).collect(),
            datatypes: HashMap::new(),
            tags: HashMap::new(),
            pinned: Vec::new(),
            stack: Vec::new(),
            depth: 0,
            reified: HashMap::new(),
            fuel,
            room: room.min(Heap::MAX_WORDS),
        }
    }

    /// The value of a closed term whose type is one of data: what `compute` gives for it.
    pub fn normalise(&mut self, term: Term) -> Result<Term> {
        let value = self.evaluate(term)?;
        self.reify(value, term.ty())
    }

    /// Accounts for `work`, and checks that the heap is within its room.
    #[inline]
    pub(crate) fn spend(&mut self, work: usize) -> Result<()> {
        match self.fuel.checked_sub(work as u64) {
            Some(left) if self.heap.size() <= self.room => {
                self.fuel = left;
                Ok(())
            }
            Some(_) => Err(Error::Memory.into()),
            None => Err(Error::Work.into()),
        }
    }

    /// Starts again with `fuel`, and with `room` more than the heap has taken.
    pub(crate) fn renew(&mut self, fuel: u64, room: usize) {
        self.fuel = fuel;
        self.room = (self.room.max(self.heap.size()) + room).min(Heap::MAX_WORDS);
    }

    /// Keeps `value` for as long as the evaluator lives.
    pub(crate) fn pin(&mut self, value: Value) -> Pinned {
        self.pinned.push(value);
        Pinned(self.pinned.len() as u32 - 1)
    }

    #[inline]
    pub(crate) fn get(&self, pinned: Pinned) -> Value {
        self.pinned[pinned.0 as usize]
    }

    /// Frees all values but the pinned ones and `roots`, which move.
    pub(crate) fn collect(&mut self, mut roots: Vec<&mut Value>) {
        let mut all: Vec<&mut Value> = self.pinned.iter_mut().collect();
        all.extend(roots.iter_mut().map(|root| &mut **root));
        self.heap.collect(all);
        self.reified.clear();
    }

    /// The position of the constructor of `value` in its datatype.
    #[inline]
    pub(crate) fn position(&self, value: Value) -> usize {
        match self.kinds[self.heap.tag(value).index()] {
            Kind::Constructor(_, position) => position,
            _ => unreachable!("a value of a datatype is made by a constructor"),
        }
    }

    /// The elements of a list, whose first constructor is the empty one.
    pub(crate) fn elements(&self, list: Value) -> impl Iterator<Item = Value> {
        let rests = std::iter::successors(Some(list), |&l| self.heap.fields(l).get(1).copied());
        rests.filter_map(|rest| self.heap.fields(rest).first().copied())
    }

    /// The tag of the values that `constructor` makes.
    pub(crate) fn constructor(&mut self, constructor: Const) -> Result<Tag> {
        match constructor.origin() {
            Origin::Constructor(datatype, position) => Ok(self.datatype(datatype)?.plus(position)),
            _ => Err(Error::NotComputable(constructor.generic()).into()),
        }
    }

    fn datatype(&mut self, datatype: Datatype) -> Result<Tag> {
        if let Some(&first) = self.datatypes.get(&datatype) {
            return Ok(first);
        }
        let first = Tag::new(self.kinds.len())?;
        for (position, &constructor) in datatype.constructors().iter().enumerate() {
            self.new_tag(Kind::Constructor(constructor, position))?;
        }
        self.datatypes.insert(datatype, first);
        Ok(first)
    }

    /// The tag for `key`. The first time, it is made for nodes of this `kind`.
    fn tag_for(&mut self, key: (Term, usize), kind: Kind) -> Result<Tag> {
        if let Some(&known) = self.tags.get(&key) {
            return Ok(known);
        }
        let tag = self.new_tag(kind)?;
        self.tags.insert(key, tag);
        Ok(tag)
    }

    fn new_tag(&mut self, kind: Kind) -> Result<Tag> {
        let tag = Tag::new(self.kinds.len())?;
        let tag = if matches!(kind, Kind::Closure(_)) { tag.of_function() } else { tag };
        self.kinds.push(kind);
        Ok(tag)
    }
}
