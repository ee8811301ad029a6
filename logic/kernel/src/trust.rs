//! The record of which axioms a theorem depends on. Trusted.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use crate::intern::Table;
use crate::{Name, Term};

/// A statement that was accepted without proof: a primitive rule, an axiom or an admitted lemma.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Axiom {
    /// The name that it was given.
    pub name: Name,
    /// What it says.
    pub statement: Term,
}

/// A set of axioms, as a bit for each in the order of the [`Registry`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Trust(&'static [u64]);

#[derive(Default)]
struct Registry {
    axioms: Vec<Axiom>,
    positions: HashMap<Axiom, usize>,
}

fn registry() -> MutexGuard<'static, Registry> {
    static REGISTRY: LazyLock<Mutex<Registry>> = LazyLock::new(Mutex::default);
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Trust {
    fn new(words: Vec<u64>) -> Trust {
        static SETS: Table<Vec<u64>> = Table::new();
        Trust(SETS.intern(words).get())
    }

    pub(crate) fn of(axioms: &[Axiom]) -> Trust {
        let mut registry = registry();
        let Registry { axioms: known, positions } = &mut *registry;
        let mut words = Vec::new();
        for &axiom in axioms {
            let position = *positions.entry(axiom).or_insert_with(|| {
                known.push(axiom);
                known.len() - 1
            });
            words.resize(words.len().max(position / 64 + 1), 0);
            words[position / 64] |= 1 << (position % 64);
        }
        Trust::new(words)
    }

    fn word(self, index: usize) -> u64 {
        self.0.get(index).copied().unwrap_or(0)
    }

    fn includes(self, other: Trust) -> bool {
        other.0.iter().enumerate().all(|(index, word)| word & !self.word(index) == 0)
    }

    pub(crate) fn union(self, other: Trust) -> Trust {
        if self.includes(other) {
            return self;
        }
        if other.includes(self) {
            return other;
        }
        let length = self.0.len().max(other.0.len());
        Trust::new((0..length).map(|index| self.word(index) | other.word(index)).collect())
    }

    /// The axioms, ordered by name.
    pub(crate) fn axioms(self) -> Vec<Axiom> {
        let registry = registry();
        let positions = (0..self.0.len() * 64).filter(|at| self.0[at / 64] >> (at % 64) & 1 == 1);
        let mut axioms: Vec<Axiom> = positions.map(|at| registry.axioms[at]).collect();
        axioms.sort_by_key(|axiom| axiom.name);
        axioms
    }
}
