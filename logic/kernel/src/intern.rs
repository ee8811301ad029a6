//! Hash-consing. Interned values are never freed, so a handle is a plain `Copy` pointer, and two
//! handles are the same pointer exactly when their values are equal. Trusted.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::mem::MaybeUninit;
use std::ops::Deref;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use hashbrown::{DefaultHashBuilder, HashTable};

/// An interned string. Names are ordered by their spelling.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(Handle<String>);

impl Name {
    /// The name that is spelled `text`.
    pub fn new(text: &str) -> Name {
        static NAMES: Table<String> = Table::new();
        Name(NAMES.intern_with(text, |name| name == text, || text.to_owned()))
    }

    /// The spelling.
    pub fn as_str(self) -> &'static str {
        self.0.get()
    }

    /// What follows the last dot of a qualified name.
    pub fn base(self) -> &'static str {
        let text = self.as_str();
        &text[text.bytes().rposition(|byte| byte == b'.').map_or(0, |dot| dot + 1)..]
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// A pointer to an interned value, compared by address.
pub(crate) struct Handle<T: 'static>(&'static T);

impl<T> Handle<T> {
    /// A handle outside any table. The caller sees to it that no equal value gets another.
    pub(crate) fn unshared(value: T) -> Handle<T> {
        Handle(Box::leak(Box::new(value)))
    }

    pub(crate) fn get(self) -> &'static T {
        self.0
    }

    pub(crate) fn address(self) -> usize {
        std::ptr::from_ref(self.0).addr()
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Handle<T> {}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<T> Eq for Handle<T> {}

impl<T> Hash for Handle<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.address());
    }
}

impl<T> Deref for Handle<T> {
    type Target = T;
    fn deref(&self) -> &T {
        self.0
    }
}

/// Data that is a function of the interned value that holds it, so no part of its identity.
pub(crate) struct Derived<T>(pub(crate) OnceLock<T>);

impl<T> Default for Derived<T> {
    fn default() -> Self {
        Derived(OnceLock::new())
    }
}

impl<T> PartialEq for Derived<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Derived<T> {}

impl<T> Hash for Derived<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

const SHARDS: usize = 16;

static HASHER: LazyLock<DefaultHashBuilder> = LazyLock::new(DefaultHashBuilder::default);

/// The interned values of one type, in shards so that threads seldom wait for each other.
pub(crate) struct Table<T: 'static>([Shard<T>; SHARDS]);

#[repr(align(64))]
struct Shard<T: 'static>(Mutex<Values<T>>);

struct Values<T: 'static> {
    /// Entries carry their hash, so that growing the table does not visit the values.
    known: HashTable<(u64, &'static T)>,
    /// Room for further values, which is allocated for many at a time.
    room: &'static mut [MaybeUninit<T>],
}

impl<T> Table<T> {
    pub(crate) const fn new() -> Self {
        Table(
            [const { Shard(Mutex::new(Values { known: HashTable::new(), room: &mut [] })) };
                SHARDS],
        )
    }

    /// The value that `matches`, made if there is none. Values that match must have equal keys.
    pub(crate) fn intern_with(
        &self,
        key: impl Hash,
        matches: impl Fn(&T) -> bool,
        make: impl FnOnce() -> T,
    ) -> Handle<T> {
        let hash = HASHER.hash_one(key);
        let shard = &self.0[(hash >> 40) as usize % SHARDS];
        let mut shard = shard.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&(_, value)) = shard.known.find(hash, |&(h, value)| h == hash && matches(value))
        {
            return Handle(value);
        }
        let slot = loop {
            match shard.room.split_off_first_mut() {
                Some(slot) => break slot,
                None => {
                    shard.room = Box::leak(Box::new_uninit_slice(shard.known.len().clamp(4, 1024)))
                }
            }
        };
        let value = &*slot.write(make());
        shard.known.insert_unique(hash, (hash, value), |&(h, _)| h);
        Handle(value)
    }

    pub(crate) fn intern(&self, value: T) -> Handle<T>
    where
        T: Hash + Eq,
    {
        let key = HASHER.hash_one(&value);
        let value = std::cell::RefCell::new(Some(value));
        self.intern_with(
            key,
            |known| value.borrow().as_ref() == Some(known),
            || value.take().expect("a value is made at most once"),
        )
    }
}
