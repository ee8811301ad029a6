//! The orders that a worker has yet to look at, and when one of them interrupts its work.
//!
//! Work that is interrupted is not lost for good. The worker looks at the orders, and then takes up
//! again whatever is still wanted.

use std::io::{self, stdin};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use irisrs_kernel::budget;
use lsp_server::RequestId;
use lsp_types::{Position, Uri};

use crate::lsp::orders::{Order, received};

/// How long a question waits for work that it does not depend on.
const PATIENCE: Duration = Duration::from_millis(150);

/// What a worker is busy with.
pub(super) enum Task {
    Imports,
    /// Checking the sentence that begins here.
    Sentence(Position),
    /// Answering this request about this place.
    Answer(RequestId, Position),
}

#[derive(Default)]
pub(super) struct Inbox {
    state: Mutex<State>,
    arrival: Condvar,
}

#[derive(Default)]
struct State {
    orders: Vec<Order>,
    task: Option<Task>,
    /// How many times the orders have been taken.
    round: usize,
}

impl Inbox {
    /// Fills an inbox from the standard input, for the worker of the document `own`.
    pub(super) fn listen(own: Uri) -> io::Result<Arc<Inbox>> {
        let inbox = Arc::new(Inbox::default());
        let filled = Arc::clone(&inbox);
        thread::Builder::new().spawn(move || {
            received(stdin().lock()).for_each(|order| filled.put(order, &own));
            // The supervisor is gone, so nobody waits for the sentence that is running.
            std::process::exit(0);
        })?;
        Ok(inbox)
    }

    /// Takes the orders that have come, and withdraws their interrupt.
    pub(super) fn take(&self) -> Vec<Order> {
        let mut state = self.state();
        budget::interrupt(false);
        state.task = None;
        state.round += 1;
        std::mem::take(&mut state.orders)
    }

    /// Tells whether `task` may begin, which it may not while an order waits.
    pub(super) fn begin(&self, task: Task) -> bool {
        let mut state = self.state();
        state.task = Some(task);
        state.orders.is_empty()
    }

    /// Waits for an order, and tells whether one has come within the `limit`.
    pub(super) fn wait(&self, limit: Duration) -> bool {
        let waited = self.arrival.wait_timeout_while(self.state(), limit, |s| s.orders.is_empty());
        !waited.unwrap_or_else(PoisonError::into_inner).1.timed_out()
    }

    fn put(self: &Arc<Inbox>, order: Order, own: &Uri) {
        let mut state = self.state();
        match (&order, &state.task) {
            (Order::Reread, _) => budget::interrupt(true),
            (Order::Text { uri, .. }, _) if uri == own => budget::interrupt(true),
            (Order::Cancel(id), Some(Task::Answer(running, _))) if id == running => {
                budget::interrupt(true);
            }
            (Order::Ask(_, question), Some(Task::Sentence(start)))
                if question.position() <= *start =>
            {
                self.interrupt_if_slow(state.round);
            }
            (Order::Ask(_, question), Some(Task::Answer(_, place)))
                if question.position() < *place =>
            {
                self.interrupt_if_slow(state.round);
            }
            _ => {}
        }
        state.orders.push(order);
        self.arrival.notify_one();
    }

    /// Interrupts the task of this `round`, unless it ends soon.
    fn interrupt_if_slow(self: &Arc<Inbox>, round: usize) {
        let inbox = Arc::clone(self);
        let interrupt = move || {
            thread::sleep(PATIENCE);
            let state = inbox.state();
            if state.round == round {
                budget::interrupt(true);
            }
        };
        thread::Builder::new().spawn(interrupt).ok();
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
