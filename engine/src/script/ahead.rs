//! Has idle threads check the proofs that a script has not reached yet.
//!
//! The script's own thread still runs every command in order, and only it gives diagnostics. At
//! each proof it takes the theorem that another thread has made, or else runs the proof itself. So
//! what a script gives does not depend on who helped.

use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

use irisrs_kernel::Theorem;
use irisrs_syntax::Span;

use super::scout::{Attempt, Scout, Text};
use crate::session::{Session, metered};

/// Threads that may have nothing else to do.
pub(crate) trait Helpers {
    /// Has one of them do `work`, if any becomes idle.
    fn offer(&self, work: Work);
}

/// Something that is worth doing, and that nobody waits for before it has begun.
pub(crate) type Work = Box<dyn FnOnce(&dyn Helpers) + Send>;

/// The script's own end of the arrangement. Once it is dropped, the helpers give up.
pub(super) struct Ahead<'a> {
    shared: Arc<Shared>,
    helpers: &'a dyn Helpers,
    /// The sentence from which on at most one proof is left.
    last_proof: usize,
}

/// A proof that has been checked apart.
#[derive(Clone)]
pub(super) struct Proved {
    pub theorem: Theorem,
    /// The number of its `Qed`.
    pub end: usize,
}

struct Shared {
    text: Text,
    /// The sentence from which on no proof is left.
    end: usize,
    board: Mutex<Board>,
    changed: Condvar,
}

/// Where an attempt leaves its result. It is wanted for as long as the board holds it too.
type Slot = Arc<OnceLock<Option<Proved>>>;

#[derive(Default)]
struct Board {
    /// The scout, unless a thread is advancing it, or it has come as far as it can.
    scout: Option<Scout>,
    /// The number of the first sentence that it has not passed.
    reached: usize,
    /// How many scouts have been dismissed.
    round: usize,
    /// The attempts, by the first sentence of their proofs.
    attempts: BTreeMap<usize, Slot>,
    /// Whether an offer is waiting for a helper.
    offered: bool,
}

impl<'a> Ahead<'a> {
    /// For the sentences `spans` of `source`, if they have several proofs.
    pub(super) fn new(source: &str, spans: &[Span], helpers: &'a dyn Helpers) -> Option<Ahead<'a>> {
        let is_end =
            |at: &usize| ["Qed.", "Defined."].contains(&&source[spans[*at].start..spans[*at].end]);
        let mut ends = (0..spans.len()).rev().filter(is_end);
        let (end, last_proof) = (ends.next()? + 1, ends.next()? + 1);
        let text = Text { source: source.into(), spans: spans.to_vec() };
        let shared = Shared { text, end, board: Mutex::default(), changed: Condvar::new() };
        Some(Ahead { shared: Arc::new(shared), helpers, last_proof })
    }

    /// The proof that `session` has just opened, and that starts at `position`, if another thread
    /// has taken it on and has succeeded. Checks later proofs while it waits.
    pub(super) fn proved(&self, session: &Session, position: usize) -> Option<Proved> {
        let mut board = self.shared.board();
        while let Some(slot) = board.attempts.get(&position) {
            if slot.get().is_some() {
                return board.attempts.remove(&position)?.get()?.clone();
            } else if board.scout.is_some() {
                drop(board);
                self.shared.help(self.helpers);
                board = self.shared.board();
            } else {
                board = self.shared.changed.wait(board).unwrap_or_else(PoisonError::into_inner);
            }
        }
        if board.reached <= position {
            board.dismiss(position);
            if position < self.last_proof {
                board.scout = Some(Scout::new(session.clone(), position));
                self.shared.offer(board, self.helpers);
            }
        }
        None
    }

    /// Drops all that has been done ahead. After an error, the script is not what it seemed.
    pub(super) fn forget(&self) {
        self.shared.board().dismiss(0);
    }
}

impl Drop for Ahead<'_> {
    fn drop(&mut self) {
        self.forget();
    }
}

impl Shared {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn offer(self: &Arc<Self>, mut board: MutexGuard<Board>, helpers: &dyn Helpers) {
        if !std::mem::replace(&mut board.offered, true) {
            drop(board);
            let shared = Arc::clone(self);
            helpers.offer(Box::new(move |helpers| {
                shared.board().offered = false;
                shared.help(helpers);
            }));
        }
    }

    /// Checks the next proof that the scout finds, if the scout is free.
    fn help(self: &Arc<Self>, helpers: &dyn Helpers) {
        let Some((attempt, slot)) = self.find(helpers) else { return };
        let (body, wanted) = (attempt.body.clone(), || Arc::strong_count(&slot) > 1);
        // Each sentence has its own budget. Not even a panic may leave the slot empty.
        let theorem = metered(u64::MAX, || attempt.run(&self.text, wanted)).flatten();
        let mut board = self.board();
        if theorem.is_none() && wanted() {
            board.dismiss(body.end);
        }
        slot.get_or_init(|| Some(Proved { theorem: theorem?, end: body.end }));
        drop(board);
        self.changed.notify_one();
    }

    fn find(self: &Arc<Self>, helpers: &dyn Helpers) -> Option<(Attempt, Slot)> {
        let mut board = self.board();
        loop {
            let (mut scout, round) = (board.scout.take()?, board.round);
            drop(board);
            let passed = scout.advance(&self.text);
            board = self.board();
            if board.round != round {
                continue;
            }
            let found = passed?;
            board.reached = scout.position;
            board.scout = (scout.position < self.end).then_some(scout);
            if let Some(attempt) = found {
                let slot = Slot::default();
                board.attempts.insert(attempt.body.start, Arc::clone(&slot));
                if board.scout.is_some() {
                    self.offer(board, helpers);
                    self.changed.notify_one();
                }
                return Some((attempt, slot));
            }
        }
    }
}

impl Board {
    /// Dismisses the scout, with what it has found after the sentence `position`.
    fn dismiss(&mut self, position: usize) {
        self.attempts.split_off(&(position + 1));
        (self.scout, self.reached, self.round) = (None, position, self.round + 1);
    }
}
