//! Stores values in one array of words, so that equal values are stored only once.
//!
//! A node is a constructor or a closure with its fields. To build one, the heap first checks
//! whether it exists already. Each node has one word that points to its *first parent*: the first
//! node that was built with it as the newest field. A new node usually has a field that is itself
//! new, so the check is usually a single read. Only on a miss does it consult the hash table.
//!
//! Each node also knows the locations that it mentions, which the explorer needs to rename them.

use std::hash::BuildHasher;
use std::rc::Rc;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::error::{Error, Result};

/// A number of 31 bits, or the place of a node. The truth values are the numbers 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value(u32);

/// A handle on a value that stays valid when the heap is collected and values move.
#[derive(Clone, Copy)]
pub(crate) struct Pinned(pub(super) u32);

/// What sort of node it is. The lowest bit marks functions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Tag(u32);

/// The words before a node's fields: its tag and size, its first parent, and its locations.
const HEADER: usize = 3;
const FIRST_PARENT: usize = 1;
const LOCATIONS: usize = 2;

/// Set in a value that is a number, and not the place of a node.
const SMALL: u32 = 1 << 31;
/// The bits of a node's first word that count its fields.
const SIZE_BITS: u32 = 10;
/// Set in the first word of a node that is a function or contains one.
const FUNCTIONAL: u32 = 1 << 31;

impl Value {
    pub const ZERO: Value = Value(SMALL);
    pub const TRUE: Value = Value(SMALL | 1);

    /// `number`, if it needs no node.
    #[inline]
    pub fn small(number: i64) -> Option<Value> {
        (-(1 << 30)..1 << 30).contains(&number).then_some(Value(number as u32 | SMALL))
    }

    /// A count of things in memory, which is always small.
    #[inline]
    pub fn count(number: usize) -> Value {
        Value(number as u32 | SMALL)
    }

    #[inline]
    pub fn as_small(self) -> Option<i64> {
        (self.0 & SMALL != 0).then_some(i64::from((self.0 << 1) as i32 >> 1))
    }

    /// A natural number as an index, or `usize::MAX` if it is large.
    #[inline]
    pub fn as_count(self) -> usize {
        self.as_small().map_or(usize::MAX, |number| number as usize)
    }

    #[inline]
    pub fn bits(self) -> u32 {
        self.0
    }
}

impl From<bool> for Value {
    fn from(holds: bool) -> Value {
        Value(SMALL | u32::from(holds))
    }
}

impl Tag {
    /// A part of a large number.
    pub const DIGITS: Tag = Tag(0);
    /// A tuple that no definition sees.
    pub const TUPLE: Tag = Tag(2);
    pub const RESERVED: usize = 2;

    pub(super) fn new(index: usize) -> Result<Tag> {
        if index < 1 << 20 { Ok(Tag(2 * index as u32)) } else { Err(Error::Memory.into()) }
    }

    pub(super) fn of_function(self) -> Tag {
        Tag(self.0 | 1)
    }

    pub(super) fn plus(self, offset: usize) -> Tag {
        Tag(self.0 + 2 * offset as u32)
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize / 2
    }
}

pub(crate) struct Heap {
    words: Vec<Value>,
    /// Each node that is not the first parent of a field, with its hash.
    table: HashTable<(u32, Value)>,
    hasher: DefaultHashBuilder,
    /// The constructors that hold the number of a cell, and in which field.
    holders: Vec<(Tag, usize)>,
    /// Lists of distinct locations. The first is empty.
    lists: Vec<Rc<[u32]>>,
    list_numbers: HashMap<Rc<[u32]>, u32>,
    /// The union of two lists, all three by their numbers.
    unions: HashMap<(u32, u32), u32>,
    /// The words that are taken outside `words`.
    overhead: usize,
}

/// Spreads a hash of 32 bits over the 64 that the table looks at.
#[inline]
pub(crate) fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Heap {
    pub const MAX_WORDS: usize = 1 << 30;
    pub const MAX_FIELDS: usize = (1 << SIZE_BITS) - 1;

    pub fn new() -> Heap {
        Heap {
            // No node is at 0, which stands for no parent.
            words: vec![Value(0)],
            table: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            holders: Vec::new(),
            lists: vec![Rc::from([])],
            list_numbers: HashMap::new(),
            unions: HashMap::new(),
            overhead: 0,
        }
    }

    /// About how many words it takes.
    #[inline]
    pub fn size(&self) -> usize {
        self.words.len() + self.overhead
    }

    #[inline]
    pub fn tag(&self, node: Value) -> Tag {
        Tag((self.words[node.0 as usize].0 & !FUNCTIONAL) >> SIZE_BITS)
    }

    #[inline]
    pub fn fields(&self, node: Value) -> &[Value] {
        let size = self.words[node.0 as usize].0 as usize & Heap::MAX_FIELDS;
        &self.words[node.0 as usize + HEADER..][..size]
    }

    /// The two fields of a pair.
    #[inline]
    pub fn pair(&self, node: Value) -> (Value, Value) {
        let fields = self.fields(node);
        (fields[0], fields[1])
    }

    pub fn has_function(&self, value: Value) -> bool {
        value.0 & SMALL == 0 && self.words[value.0 as usize].0 & FUNCTIONAL != 0
    }

    /// The one node with this tag and these fields.
    pub fn make(&mut self, tag: Tag, fields: &[Value]) -> Value {
        let head = tag.0 << SIZE_BITS | fields.len() as u32;
        let is_wanted = |heap: &Heap, node: Value| {
            heap.words[node.0 as usize].0 & !FUNCTIONAL == head
                && heap.fields(node).iter().zip(fields).all(|(a, b)| a == b)
        };
        // The newest field has the greatest place. Read as signed, small numbers are below all
        // places.
        let newest = fields.iter().fold(0, |most, field| most.max(field.0 as i32)) as usize;
        if newest > 0 {
            let parent = self.words[newest + FIRST_PARENT];
            if parent.0 == 0 {
                self.words[newest + FIRST_PARENT] = Value(self.words.len() as u32);
                return self.push(tag, head, fields);
            } else if is_wanted(self, parent) {
                return parent;
            }
        }
        let hash = self.hasher.hash_one((head, fields)) as u32;
        let known = self.table.find(widened(hash), |&(h, node)| h == hash && is_wanted(self, node));
        if let Some(&(_, node)) = known {
            return node;
        }
        let node = self.push(tag, head, fields);
        self.table.insert_unique(widened(hash), (hash, node), |&(hash, _)| widened(hash));
        self.overhead += 4;
        node
    }

    fn push(&mut self, tag: Tag, mut head: u32, fields: &[Value]) -> Value {
        head |= tag.0 << 31;
        let mut locations = match self.holder(tag) {
            Some(field) => self.list(&[fields[field].as_count() as u32]),
            None => 0,
        };
        for field in fields.iter().filter(|field| field.0 & SMALL == 0) {
            head |= self.words[field.0 as usize].0 & FUNCTIONAL;
            let more = self.words[field.0 as usize + LOCATIONS].0;
            if more != 0 && more != locations {
                locations = if locations == 0 { more } else { self.union(locations, more) };
            }
        }
        let node = Value(self.words.len() as u32);
        self.words.extend([Value(head), Value(0), Value(locations)]);
        self.words.extend_from_slice(fields);
        node
    }

    /// Declares that this field of the nodes with `tag` is the number of a cell. It must be called
    /// before any such node is made.
    pub fn add_holder(&mut self, tag: Tag, field: usize) {
        self.holders.push((tag, field));
    }

    /// Which field of the nodes with `tag` is the number of a cell.
    #[inline]
    pub fn holder(&self, tag: Tag) -> Option<usize> {
        self.holders.iter().find(|holder| holder.0 == tag).map(|holder| holder.1)
    }

    /// The locations in `value`, from left to right, each once.
    #[inline]
    pub fn locations(&self, value: Value) -> &[u32] {
        if value.0 & SMALL != 0 {
            return &[];
        }
        &self.lists[self.words[value.0 as usize + LOCATIONS].0 as usize]
    }

    /// A number that stands for this list of locations.
    pub fn list(&mut self, locations: &[u32]) -> u32 {
        if let Some(&known) = self.list_numbers.get(locations) {
            return known;
        }
        let list = Rc::<[u32]>::from(locations);
        let number = self.lists.len() as u32;
        self.overhead += 24 + list.len();
        self.lists.push(Rc::clone(&list));
        self.list_numbers.insert(list, number);
        number
    }

    fn union(&mut self, left: u32, right: u32) -> u32 {
        if let Some(&known) = self.unions.get(&(left, right)) {
            return known;
        }
        let mut seen = hashbrown::HashSet::new();
        let both = self.lists[left as usize].iter().chain(self.lists[right as usize].iter());
        let both: Vec<u32> = both.copied().filter(|&location| seen.insert(location)).collect();
        let union = self.list(&both);
        self.overhead += 8 + both.len();
        self.unions.insert((left, right), union);
        union
    }

    /// Keeps only what `roots` reach, and moves them.
    pub(super) fn collect(&mut self, roots: Vec<&mut Value>) {
        let fresh = Heap { holders: self.holders.clone(), ..Heap::new() };
        let mut old = std::mem::replace(self, fresh);
        // A node that has moved has this mark for its locations, and its new place for its parent.
        const MOVED: Value = Value(u32::MAX);
        let moved = |old: &Heap, value: Value| {
            if value.as_small().is_some() {
                return Some(value);
            }
            let place = value.0 as usize;
            (old.words[place + LOCATIONS] == MOVED).then(|| old.words[place + FIRST_PARENT])
        };
        let mut pending = Vec::new();
        let mut fields = Vec::new();
        for root in roots {
            pending.push(*root);
            while let Some(&node) = pending.last() {
                if let Some(new) = moved(&old, node) {
                    *root = new;
                    pending.pop();
                    continue;
                }
                fields.clear();
                for &field in old.fields(node) {
                    if let Some(new) = moved(&old, field) {
                        fields.push(new);
                    } else {
                        pending.push(field);
                    }
                }
                if fields.len() == old.fields(node).len() {
                    old.words[node.0 as usize + FIRST_PARENT] = self.make(old.tag(node), &fields);
                    old.words[node.0 as usize + LOCATIONS] = MOVED;
                }
            }
        }
    }
}
