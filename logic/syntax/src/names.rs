//! Tables of qualified names, in which `a.b.c` is also found as `b.c` and as `c`.

use hashbrown::DefaultHashBuilder;
use irisrs_kernel::Name;
use rpds::HashTrieMapSync;

use crate::lexer;

/// The name `name` in the module `prefix`, which may be empty.
pub fn qualified(prefix: &str, name: &str) -> Name {
    if prefix.is_empty() { Name::new(name) } else { Name::new(&format!("{prefix}.{name}")) }
}

/// The candidate that `name` is most likely a misspelling of. Ties go to the first in the alphabet.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = name.chars().count();
    let tolerance = (length / 3).min(3);
    let near = candidates.into_iter().filter(|other| {
        *other != name && length <= 100 && other.chars().count().abs_diff(length) <= tolerance
    });
    let distance = |other: &str| {
        if other.eq_ignore_ascii_case(name) { 0 } else { strsim::osa_distance(name, other) }
    };
    let best = near.map(|other| (distance(other), other)).min()?;
    (best.0 <= tolerance).then_some(best.1)
}

/// The ways to write `name`, shortest first.
pub(crate) fn suffixes(name: Name) -> impl Iterator<Item = &'static str> {
    let name = name.as_str();
    name.rmatch_indices('.').map(move |(dot, _)| &name[dot + 1..]).chain([name])
}

/// `name` with each part of its module made a word. A file may be called anything.
fn in_words(name: Name) -> Name {
    let Some((module, base)) = name.as_str().rsplit_once('.') else { return name };
    let word = |part: &str| {
        let part = part.replace(|c| !lexer::continues_word(c), "_");
        if lexer::is_word(&part) { part } else { format!("_{part}") }
    };
    qualified(&module.split('.').map(word).collect::<Vec<_>>().join("."), base)
}

/// A persistent table, filed by the last part of each name. Later entries shadow earlier ones.
#[derive(Clone)]
pub(crate) struct Names<T>(HashTrieMapSync<&'static str, Vec<(Name, T)>, DefaultHashBuilder>);

impl<T: Clone> Names<T> {
    pub fn new() -> Self {
        Names(HashTrieMapSync::default())
    }

    pub fn insert(&mut self, name: Name, value: T) {
        match self.0.get_mut(name.base()) {
            Some(entries) => {
                entries.retain(|(other, _)| *other != name);
                entries.push((name, value));
            }
            None => self.0.insert_mut(name.base(), vec![(name, value)]),
        }
    }

    /// Adds an entry that shadows none, and that has a spelling of its own. If all of `name` means
    /// another entry, that spelling has `script.` in front.
    pub fn insert_behind(&mut self, name: Name, value: T) {
        let mut name = in_words(name);
        while self.get(name.as_str()).is_some() {
            name = qualified("script", name.as_str());
        }
        match self.0.get_mut(name.base()) {
            Some(entries) => entries.insert(0, (name, value)),
            None => self.insert(name, value),
        }
    }

    /// The entries that `written` may mean, latest first.
    pub fn all<'a>(&'a self, written: &str) -> impl Iterator<Item = &'a (Name, T)> {
        let base =
            &written[written.bytes().rposition(|byte| byte == b'.').map_or(0, |dot| dot + 1)..];
        self.0.get(base).into_iter().flatten().rev().filter(move |(name, _)| {
            let module = name.as_str().strip_suffix(written);
            module.is_some_and(|module| module.is_empty() || module.ends_with('.'))
        })
    }

    pub fn get(&self, written: &str) -> Option<&T> {
        self.all(written).next().map(|(_, value)| value)
    }

    /// Every entry, ordered by name.
    pub fn sorted(&self) -> Vec<&(Name, T)> {
        let mut entries: Vec<_> = self.0.values().flatten().collect();
        entries.sort_by_key(|(name, _)| *name);
        entries
    }

    /// Every way to write every entry, in no particular order.
    pub fn spellings(&self) -> impl Iterator<Item = &'static str> {
        self.0.values().flatten().flat_map(|(name, _)| suffixes(*name))
    }

    /// The shortest `usable` spelling that ends in `base` and means something `wanted`.
    pub fn shortest(
        &self,
        base: &str,
        wanted: impl Fn(&T) -> bool,
        usable: impl Fn(&str) -> bool,
    ) -> Option<&'static str> {
        let spellings = self.all(base).flat_map(|(name, _)| suffixes(*name));
        spellings.filter(|s| self.get(s).is_some_and(&wanted) && usable(s)).min_by_key(|s| s.len())
    }
}
