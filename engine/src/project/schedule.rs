//! Runs jobs that depend on each other on all cores, on threads with large stacks.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Builder, Scope};

use crate::script::{Helpers, Work};

const STACK_SIZE: usize = 64 << 20;

const HEAP_RESERVE: usize = 12 << 20;

/// The address space that one worker may need: its stack, its allocator's arena and its terms.
const SPACE_PER_WORKER: usize = 1 << 30;

/// Runs `work` on a thread with a large stack, or on this one if no thread can be had.
pub fn on_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    let work = || {
        reserve_heap();
        work()
    };
    thread::scope(|scope| match Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => work(),
    })
}

/// Starts `work`, which would otherwise be done when it is needed, if there is a core for it.
pub(super) fn in_advance(work: fn()) {
    if workers() > 1 {
        let work = move || {
            reserve_heap();
            work();
        };
        Builder::new().spawn(work).ok();
    }
}

/// Calls `job` on each index of `needs`, once the jobs listed there are done. Those have smaller
/// indices. The calling thread is one of the workers. If there may be others, a job can offer work
/// to those that have no job to take.
pub(super) fn run(needs: &[Vec<usize>], job: impl Fn(usize, Option<&dyn Helpers>) + Sync) {
    run_on(workers(), needs, &job);
}

type Job<'a> = &'a (dyn Fn(usize, Option<&dyn Helpers>) + Sync);

fn run_on(threads: usize, needs: &[Vec<usize>], job: Job) {
    let queue = Queue::new(needs, threads);
    thread::scope(|scope| {
        let pool = Pool { scope, queue: &queue, job };
        (1..threads.min(needs.len())).for_each(|_| pool.hire());
        pool.work(true);
    });
}

#[derive(Clone, Copy)]
struct Pool<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    queue: &'env Queue,
    job: Job<'env>,
}

impl Pool<'_, '_> {
    /// Starts one more worker, unless there are enough.
    fn hire(self) {
        let mut state = self.queue.state();
        if state.threads < self.queue.max_threads {
            state.threads += 1;
            drop(state);
            // A worker that cannot be started leaves its share to the others.
            let builder = Builder::new().stack_size(STACK_SIZE);
            builder.spawn_scoped(self.scope, move || self.work(false)).ok();
        }
    }

    fn work(self, is_caller: bool) {
        reserve_heap();
        let helpers = (self.queue.max_threads > 1).then_some(&self as &dyn Helpers);
        while let Some(task) = self.queue.take(is_caller) {
            match task {
                Task::Job(taken) => (self.job)(taken.index, helpers),
                Task::Offered(work) => work(&self),
            }
        }
    }
}

impl Helpers for Pool<'_, '_> {
    fn offer(&self, work: Work) {
        let mut state = self.queue.state();
        state.offers.push_back(work);
        state.has_had_offer = true;
        let is_staffed = state.idle >= state.offers.len();
        drop(state);
        if is_staffed { self.queue.changed.notify_one() } else { self.hire() }
    }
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
    max_threads: usize,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    ready: BinaryHeap<Reverse<usize>>,
    /// For each job, how many of its needs are not done.
    waiting: Vec<usize>,
    untaken: usize,
    undone: usize,
    offers: VecDeque<Work>,
    /// Whether more offers are likely, so that it pays for a worker to stay to the end.
    has_had_offer: bool,
    threads: usize,
    /// How many of the threads wait for a task.
    idle: usize,
}

enum Task<'a> {
    Job(Taken<'a>),
    Offered(Work),
}

/// A job in progress. It counts as done when this is dropped, so that a panic blocks no worker.
struct Taken<'a> {
    queue: &'a Queue,
    index: usize,
}

impl Queue {
    fn new(needs: &[Vec<usize>], max_threads: usize) -> Queue {
        let mut dependents = vec![Vec::new(); needs.len()];
        for (index, needed) in needs.iter().enumerate() {
            needed.iter().for_each(|&need| dependents[need].push(index));
        }
        let ready = (0..needs.len()).filter(|&job| needs[job].is_empty()).map(Reverse).collect();
        let waiting = needs.iter().map(Vec::len).collect();
        let (untaken, undone) = (needs.len(), needs.len());
        let state = State { ready, waiting, untaken, undone, threads: 1, ..State::default() };
        Queue { dependents, max_threads, state: Mutex::new(state), changed: Condvar::new() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for a job that is ready, or else an offer, unless none is to be expected.
    fn take(&self, is_caller: bool) -> Option<Task<'_>> {
        let mut state = self.state();
        while state.undone > 0 {
            if let Some(Reverse(index)) = state.ready.pop() {
                state.untaken -= 1;
                if !state.ready.is_empty() || state.untaken == 0 {
                    self.changed.notify_all();
                }
                return Some(Task::Job(Taken { queue: self, index }));
            } else if let Some(work) = state.offers.pop_front() {
                return Some(Task::Offered(work));
            } else if state.untaken == 0 && !state.has_had_offer && !is_caller {
                break;
            }
            state.idle += 1;
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.idle -= 1;
        }
        state.threads -= 1;
        None
    }
}

impl Drop for Taken<'_> {
    fn drop(&mut self) {
        let mut state = self.queue.state();
        state.undone -= 1;
        for &dependent in &self.queue.dependents[self.index] {
            state.waiting[dependent] -= 1;
            if state.waiting[dependent] == 0 {
                state.ready.push(Reverse(dependent));
            }
        }
        // Otherwise this worker takes the next job itself, and wakes the others if there are more.
        if thread::panicking() || state.undone == 0 {
            self.queue.changed.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::{Arc, Barrier};

    use super::*;

    #[test]
    fn each_job_runs_once_and_after_its_needs() {
        let divisors = |n: usize| (1..n).filter(|d| n.is_multiple_of(*d)).collect();
        let needs: Vec<Vec<usize>> = (0..200).map(divisors).collect();
        let done = Mutex::new(Vec::new());
        run(&needs, |job, _| {
            let mut done = done.lock().unwrap();
            assert!(!done.contains(&job) && needs[job].iter().all(|need| done.contains(need)));
            done.push(job);
        });
        assert_eq!(done.into_inner().unwrap().len(), needs.len());
    }

    #[test]
    fn offers_go_to_as_many_threads_as_are_allowed() {
        const THREADS: usize = 4;
        let (together, seen) = (Arc::new(Barrier::new(THREADS)), Arc::new(Mutex::new(Vec::new())));
        let meet = move || {
            seen.lock().unwrap().push(thread::current().id());
            together.wait();
            seen.lock().unwrap().iter().collect::<HashSet<_>>().len()
        };
        run_on(THREADS, &[Vec::new()], &|_, helpers| {
            for _ in 0..10 {
                for meet in vec![meet.clone(); THREADS - 1] {
                    helpers.unwrap().offer(Box::new(move |_| _ = meet()));
                }
                assert_eq!(meet(), THREADS);
            }
        });
        run_on(1, &[Vec::new()], &|_, helpers| assert!(helpers.is_none()));
    }
}
