//! Hash-consed values in one array, each with the list of the locations that it mentions.
//!
//! A node lies after its fields. Most new nodes have a new field, so a node remembers the first
//! node of which it is the youngest field, and only the others need the hash table.

use std::hash::BuildHasher;
use std::rc::Rc;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::{Error, Result};

/// A number of 31 bits, or the place of a node. The truth values are the numbers 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value(u32);

/// What sort of node it is. The lowest bit marks functions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Tag(u32);

/// The words before a node's fields: its tag and size, its first parent, and its locations.
const HEADER: usize = 3;
const SMALL: u32 = 1 << 31;
const SIZE_BITS: u32 = 10;
/// Set in the first word of a node that is a function or contains one.
const FUNCTIONAL: u32 = 1 << 31;

impl Value {
    pub const FALSE: Value = Value(SMALL);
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
    unions: HashMap<(u32, u32), u32>,
    /// The words that are taken outside `words`.
    overhead: usize,
}

/// Spreads a hash of 32 bits over the 64 that the table looks at.
fn widened(hash: u32) -> u64 {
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
        let is_it = |heap: &Heap, node: Value| {
            heap.words[node.0 as usize].0 & !FUNCTIONAL == head
                && heap.fields(node).iter().zip(fields).all(|(a, b)| a == b)
        };
        // As signed numbers, the small values are negative.
        let youngest = fields.iter().fold(0, |most, field| most.max(field.0 as i32)) as usize;
        if youngest > 0 {
            let parent = self.words[youngest + 1];
            if parent.0 == 0 {
                self.words[youngest + 1] = Value(self.words.len() as u32);
                return self.push(tag, head, fields);
            } else if is_it(self, parent) {
                return parent;
            }
        }
        let hash = self.hasher.hash_one((head, fields)) as u32;
        let known = self.table.find(widened(hash), |&(h, node)| h == hash && is_it(self, node));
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
            let more = self.words[field.0 as usize + 2].0;
            if more != 0 && more != locations {
                locations = if locations == 0 { more } else { self.union(locations, more) };
            }
        }
        let node = Value(self.words.len() as u32);
        self.words.extend([Value(head), Value(0), Value(locations)]);
        self.words.extend_from_slice(fields);
        node
    }

    /// Says that this field of the nodes with `tag` is the number of a cell, before any is made.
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
        &self.lists[self.words[value.0 as usize + 2].0 as usize]
    }

    /// A number that stands for this list of locations.
    pub fn list(&mut self, locations: &[u32]) -> u32 {
        if let Some(&known) = self.list_numbers.get(locations) {
            return known;
        }
        let (list, number) = (Rc::<[u32]>::from(locations), self.lists.len() as u32);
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
        // A node's new place is kept where its first parent was.
        const MOVED: Value = Value(u32::MAX);
        let moved = |old: &Heap, value: Value| match value.as_small() {
            Some(_) => Some(value),
            None => {
                (old.words[value.0 as usize + 2] == MOVED).then(|| old.words[value.0 as usize + 1])
            }
        };
        let (mut pending, mut fields) = (Vec::new(), Vec::new());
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
                    moved(&old, field).map_or_else(|| pending.push(field), |new| fields.push(new));
                }
                if fields.len() == old.fields(node).len() {
                    old.words[node.0 as usize + 1] = self.make(old.tag(node), &fields);
                    old.words[node.0 as usize + 2] = MOVED;
                }
            }
        }
    }
}
