//! Threads with deep stacks: as many, and as deep, as the address space allows.

use std::cell::Cell;
use std::io;
use std::num::NonZeroUsize;
use std::sync::LazyLock;
use std::thread::{Builder, JoinHandle};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::memory::address_space;

/// The stack of every thread that walks terms or agents, unless `ulimit -v` leaves too little room.
/// It is address space, mapped on demand.
pub const STACK_BYTES: usize = 1 << 30;

/// Under `ulimit -v`, threads are given up before their stacks get shallower than this.
const SUFFICIENT_STACK_BYTES: usize = 240 << 20;

thread_local! {
    static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

struct Plan {
    threads: usize,
    stack_bytes: usize,
}

/// The stacks get half of the address space. The command and the statement have one each, and
/// each working thread has two: one in the search's pipeline, and one in the pool.
static PLAN: LazyLock<Plan> = LazyLock::new(|| {
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    let wanted =
        asked.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let Some(bytes) = address_space() else {
        return Plan { threads: wanted, stack_bytes: STACK_BYTES };
    };
    let threads = wanted.min((bytes / 4 / SUFFICIENT_STACK_BYTES).saturating_sub(1)).max(1);
    Plan { threads, stack_bytes: (bytes / 4 / (threads + 1)).min(STACK_BYTES) }
});

/// How many threads one piece of work may use: one a core unless `RAYON_NUM_THREADS` is set, and
/// no more than the address space has room for.
pub fn thread_count() -> usize {
    PLAN.threads
}

pub(crate) fn deep_thread() -> Builder {
    Builder::new().stack_size(PLAN.stack_bytes)
}

/// Starts a deep thread, on which `with_deep_stack` needs no further one.
pub(crate) fn spawn_deep(work: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
    deep_thread().spawn(|| as_deep(work))
}

fn as_deep<T>(work: impl FnOnce() -> T) -> T {
    IS_DEEP.set(true);
    work()
}

/// Runs `work` in a pool of `thread_count` threads with deep stacks.
pub fn in_parallel<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static POOL: LazyLock<ThreadPool> = LazyLock::new(|| {
        let builder = ThreadPoolBuilder::new().num_threads(PLAN.threads);
        let builder = builder.stack_size(PLAN.stack_bytes).start_handler(|_| IS_DEEP.set(true));
        builder.build().expect("the system can start threads")
    });
    POOL.install(work)
}

/// Runs `work` here and `shallow` on a thread with an ordinary stack; or the one after the other,
/// if only one thread is allowed.
pub fn alongside<T, U: Send>(
    work: impl FnOnce() -> T,
    shallow: impl FnOnce() -> U + Send,
) -> (T, U) {
    if thread_count() == 1 {
        return (work(), shallow());
    }
    std::thread::scope(|scope| {
        let thread = scope.spawn(shallow);
        (work(), thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Frees something large and flat without waiting for it.
pub fn discard(value: impl Send + 'static) {
    if thread_count() > 1 {
        _ = Builder::new().spawn(move || drop(value));
    }
}

/// Runs `work` on a stack deep enough for the most deeply nested model that the parser accepts.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if IS_DEEP.get() {
        return work();
    }
    std::thread::scope(|scope| {
        let thread = deep_thread().spawn_scoped(scope, || as_deep(work));
        let outcome = thread.expect("the system can start a thread").join();
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
