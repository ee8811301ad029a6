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
pub(crate) struct Names<T>(HashTrieMapSync<&'static str, Vec<Entry<T>>, DefaultHashBuilder>);

#[derive(Clone)]
struct Entry<T> {
    name: Name,
    /// How many parts must be written before the last one.
    qualifiers: usize,
    /// Whether it stands behind every entry that does not yield, however late it has come.
    yields: bool,
    value: T,
}

impl<T> Entry<T> {
    fn spellings(&self) -> impl Iterator<Item = &'static str> + use<T> {
        suffixes(self.name).skip(self.qualifiers)
    }
}

impl<T: Clone> Names<T> {
    pub fn new() -> Self {
        Names(HashTrieMapSync::default())
    }

    pub fn insert(&mut self, name: Name, value: T) {
        self.insert_qualified(name, 0, value);
    }

    /// Adds an entry that is found only with at least this many `qualifiers`: with one, `a.b.c` is
    /// found as `b.c` but not as `c`.
    pub fn insert_qualified(&mut self, name: Name, qualifiers: usize, value: T) {
        let entry = Entry { name, qualifiers, yields: false, value };
        match self.0.get_mut(name.base()) {
            Some(entries) => {
                entries.retain(|other| other.name != name || other.qualifiers < qualifiers);
                entries.push(entry);
            }
            None => self.0.insert_mut(name.base(), vec![entry]),
        }
    }

    /// Has the latest entry, if it is called `name`, shadow only those that yield too.
    pub fn demote(&mut self, name: Name) {
        if let Some(entries) = self.0.get_mut(name.base())
            && let Some(entry) = entries.pop_if(|entry| entry.name == name)
        {
            let place = entries.iter().take_while(|other| other.yields).count();
            entries.insert(place, Entry { yields: true, ..entry });
        }
    }

    pub fn is_demoted(&self, name: Name) -> bool {
        let mut entries = self.0.get(name.base()).into_iter().flatten();
        entries.any(|entry| entry.name == name && entry.yields)
    }

    /// Adds each entry whose name is `wanted` anew, in place of the old one.
    pub fn requalify(&mut self, wanted: impl Fn(Name) -> bool, qualifiers: usize) {
        let entries = self.0.values().flatten().filter(|entry| wanted(entry.name));
        for Entry { name, value, .. } in entries.cloned().collect::<Vec<_>>() {
            if let Some(entries) = self.0.get_mut(name.base()) {
                entries.retain(|other| other.name != name);
                entries.push(Entry { name, qualifiers, yields: false, value });
            }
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
            Some(entries) => entries.insert(0, Entry { name, qualifiers: 0, yields: false, value }),
            None => self.insert(name, value),
        }
    }

    /// The entries that `written` may mean, latest first.
    pub fn all<'a>(&'a self, written: &str) -> impl Iterator<Item = (Name, &'a T)> {
        let base =
            &written[written.bytes().rposition(|byte| byte == b'.').map_or(0, |dot| dot + 1)..];
        let fitting = self.0.get(base).into_iter().flatten().rev().filter(move |entry| {
            let module = entry.name.as_str().strip_suffix(written);
            module.is_some_and(|module| module.is_empty() || module.ends_with('.'))
                && (entry.qualifiers == 0 || written.matches('.').count() >= entry.qualifiers)
        });
        fitting.map(|entry| (entry.name, &entry.value))
    }

    pub fn get(&self, written: &str) -> Option<&T> {
        self.all(written).next().map(|(_, value)| value)
    }

    /// The latest entry of each name, ordered by name.
    pub fn sorted(&self) -> Vec<(Name, &T)> {
        let latest_first = self.0.values().flat_map(|entries| entries.iter().rev());
        let mut entries: Vec<_> = latest_first.map(|entry| (entry.name, &entry.value)).collect();
        entries.sort_by_key(|(name, _)| *name);
        entries.dedup_by_key(|(name, _)| *name);
        entries
    }

    /// Every way to write every entry, in no particular order.
    pub fn spellings(&self) -> impl Iterator<Item = &'static str> {
        self.0.values().flatten().flat_map(Entry::spellings)
    }

    /// The shortest `usable` spelling that ends in `base` and means something `wanted`.
    pub fn shortest(
        &self,
        base: &str,
        wanted: impl Fn(&T) -> bool,
        usable: impl Fn(&str) -> bool,
    ) -> Option<&'static str> {
        let spellings = self.0.get(base).into_iter().flatten().rev().flat_map(Entry::spellings);
        spellings.filter(|s| self.get(s).is_some_and(&wanted) && usable(s)).min_by_key(|s| s.len())
    }
}
