//! What single tactics keep in a proof's store, under types of their own.

use std::any::Any;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::{Goal, Pf, Prover, Store};

/// A value of a type that only its tactic knows. Copies of a proof share it until it changes.
pub(crate) struct Opaque(AssertUnwindSafe<Arc<dyn Any + Send + Sync>>);

impl Opaque {
    fn new(value: impl Any + Send + Sync) -> Opaque {
        Opaque(AssertUnwindSafe(Arc::new(value)))
    }

    fn get<T: Any>(&self) -> Option<&T> {
        self.0.0.downcast_ref()
    }
}

impl Clone for Opaque {
    fn clone(&self) -> Opaque {
        Opaque(AssertUnwindSafe(self.0.0.clone()))
    }
}

/// Something that a tactic has noted about the goal with this hole.
pub(crate) type Note = (Pf, Opaque);

impl Store {
    /// The one value of type `T` that this proof has. Backtracking does not undo a change to it.
    pub fn memo<T: Any + Send + Sync + Clone + Default>(&mut self) -> &mut T {
        let found = self.memos.iter().position(|memo| memo.get::<T>().is_some());
        let position = found.unwrap_or_else(|| {
            self.memos.push(Opaque::new(T::default()));
            self.memos.len() - 1
        });
        let memo = &mut self.memos[position];
        if Arc::strong_count(&memo.0.0) > 1 {
            *memo = Opaque::new(memo.get::<T>().cloned().unwrap_or_default());
        }
        let unshared = Arc::get_mut(&mut memo.0.0).and_then(|value| value.downcast_mut());
        unshared.expect("the memo has been found by its type, and is not shared")
    }
}

impl Prover<'_> {
    /// Notes something about a goal, for a later tactic. Backtracking undoes it.
    pub fn note(&mut self, goal: &Goal, note: impl Any + Send + Sync) {
        self.store.notes.push((goal.hole, Opaque::new(note)));
    }

    /// The latest note of type `T` about a goal.
    pub fn noted<T: Any>(&self, goal: &Goal) -> Option<&T> {
        let about_goal = self.store.notes.iter().rev().filter(|(hole, _)| *hole == goal.hole);
        about_goal.filter_map(|(_, note)| note.get()).next()
    }
}
