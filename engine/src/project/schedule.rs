//! Runs jobs that depend on each other on all cores, on threads with large stacks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread::{self, Builder};

const STACK_SIZE: usize = 64 << 20;

const HEAP_RESERVE: usize = 12 << 20;

/// The address space that one worker may need: its stack, its allocator's arena and its terms.
const SPACE_PER_WORKER: usize = 1 << 30;

/// Runs `work` on a thread with a large stack, or on this one if no thread can be had.
pub fn on_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    thread::scope(|scope| match Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, &work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => work(),
    })
}

/// Calls `job` on each index of `needs`, once the jobs listed there are done. Those have smaller
/// indices. The calling thread is one of the workers.
pub(super) fn run(needs: &[Vec<usize>], job: impl Fn(usize) + Sync) {
    let queue = Queue::new(needs);
    let work = || {
        reserve_heap();
        while let Some(taken) = queue.take() {
            job(taken.index);
        }
    };
    thread::scope(|scope| {
        for _ in 1..workers().min(needs.len()) {
            // A worker that cannot be started leaves its share to the others.
            Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work).ok();
        }
        work();
    });
}

/// Has this thread's heap grow once. glibc would grow it a page at a time, by a system call that
/// also stops the other threads. Freeing the first block raises the size that glibc keeps in a
/// heap, so the second is taken there and stays. Neither is touched, so no memory is used.
fn reserve_heap() {
    for _ in 0..2 {
        let mut block = Vec::<u8>::new();
        block.try_reserve_exact(HEAP_RESERVE).ok();
        std::hint::black_box(block);
    }
}

fn workers() -> usize {
    let chosen = std::env::var("IRISRS_THREADS").ok().and_then(|count| count.parse().ok());
    chosen.unwrap_or_else(|| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        super::memory::cap().map_or(cores, |bytes| cores.min(bytes / SPACE_PER_WORKER))
    })
}

struct Queue {
    /// For each job, those that need it.
    dependents: Vec<Vec<usize>>,
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    ready: BinaryHeap<Reverse<usize>>,
    /// For each job, how many of its needs are not done.
    waiting: Vec<usize>,
    untaken: usize,
}

/// A job in progress. It counts as done when this is dropped, so that a panic blocks no worker.
struct Taken<'a> {
    queue: &'a Queue,
    index: usize,
}

impl Queue {
    fn new(needs: &[Vec<usize>]) -> Queue {
        let mut dependents = vec![Vec::new(); needs.len()];
        for (index, needed) in needs.iter().enumerate() {
            needed.iter().for_each(|&need| dependents[need].push(index));
        }
        let ready = (0..needs.len()).filter(|&job| needs[job].is_empty()).map(Reverse).collect();
        let waiting = needs.iter().map(Vec::len).collect();
        let state = Mutex::new(State { ready, waiting, untaken: needs.len() });
        Queue { dependents, state, changed: Condvar::new() }
    }

    /// Waits for a job that is ready, unless all have been taken.
    fn take(&self) -> Option<Taken<'_>> {
        let state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let state = self.changed.wait_while(state, |s| s.ready.is_empty() && s.untaken > 0);
        let mut state = state.unwrap_or_else(PoisonError::into_inner);
        let Reverse(index) = state.ready.pop()?;
        state.untaken -= 1;
        if !state.ready.is_empty() || state.untaken == 0 {
            self.changed.notify_all();
        }
        Some(Taken { queue: self, index })
    }
}

impl Drop for Taken<'_> {
    fn drop(&mut self) {
        let mut state = self.queue.state.lock().unwrap_or_else(PoisonError::into_inner);
        for &dependent in &self.queue.dependents[self.index] {
            state.waiting[dependent] -= 1;
            if state.waiting[dependent] == 0 {
                state.ready.push(Reverse(dependent));
            }
        }
        // Otherwise this worker takes the next job itself, and wakes the others if there are more.
        if thread::panicking() {
            self.queue.changed.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_job_runs_once_and_after_its_needs() {
        let divisors = |n: usize| (1..n).filter(|d| n.is_multiple_of(*d)).collect();
        let needs: Vec<Vec<usize>> = (0..200).map(divisors).collect();
        let done = Mutex::new(Vec::new());
        run(&needs, |job| {
            let mut done = done.lock().unwrap();
            assert!(!done.contains(&job) && needs[job].iter().all(|need| done.contains(need)));
            done.push(job);
        });
        assert_eq!(done.into_inner().unwrap().len(), needs.len());
    }
}
