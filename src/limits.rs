//! What bounds a piece of work, and the reason given when it stops without a verdict.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// The stack of every thread that walks terms or agents. It is address space, mapped on demand.
pub const STACK_BYTES: usize = 1 << 30;

const WATCH_INTERVAL: Duration = Duration::from_millis(20);

/// Why there is no verdict.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Undecided {
    #[error("the time limit was reached")]
    Time,
    #[error("the memory limit was reached")]
    Memory,
    #[error("interrupted")]
    Interrupted,
    /// The method at hand does not apply, or met one of its own limits.
    #[error("{0}")]
    Because(String),
}

impl Undecided {
    pub fn because(reason: impl Into<String>) -> Self {
        Self::Because(reason.into())
    }

    /// Whether the budget is spent, so that no other method is worth trying.
    pub fn is_final(&self) -> bool {
        !matches!(self, Self::Because(_))
    }
}

/// A handle on the time and memory that one statement may use. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Budget(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    deadline: Option<Instant>,
    stop: AtomicU8,
    progress: Mutex<String>,
}

const RUNNING: u8 = 0;
const OUT_OF_TIME: u8 = 1;
const OUT_OF_MEMORY: u8 = 2;
const INTERRUPTED: u8 = 3;

impl Budget {
    pub fn unlimited() -> Self {
        Self::default()
    }

    /// A budget that ends after `time`, or when the process holds more than `memory` bytes.
    pub fn new(time: Option<Duration>, memory: Option<usize>) -> Self {
        let deadline = time.and_then(|time| Instant::now().checked_add(time));
        let shared = Arc::new(Shared { deadline, ..Shared::default() });
        let watched = Arc::downgrade(&shared);
        std::thread::spawn(move || watch(&watched, memory));
        Self(shared)
    }

    /// Fails once the budget is spent. One atomic load, so it may stand in any loop.
    pub fn check(&self) -> Result<(), Undecided> {
        match self.0.stop.load(Ordering::Relaxed) {
            RUNNING => Ok(()),
            OUT_OF_TIME => Err(Undecided::Time),
            OUT_OF_MEMORY => Err(Undecided::Memory),
            _ => Err(Undecided::Interrupted),
        }
    }

    /// The time left, for a solver that keeps its own clock.
    pub fn remaining(&self) -> Option<Duration> {
        self.0.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn interrupt(&self) {
        self.0.stop.store(INTERRUPTED, Ordering::Relaxed);
    }

    /// Says how far the work has come, as in "12,000 states". It is shown live and with `unknown`.
    pub fn report(&self, progress: String) {
        *self.0.progress.lock().unwrap_or_else(PoisonError::into_inner) = progress;
    }

    pub fn progress(&self) -> String {
        self.0.progress.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

fn watch(budget: &Weak<Shared>, memory: Option<usize>) {
    while let Some(shared) = budget.upgrade() {
        if shared.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return shared.stop.store(OUT_OF_TIME, Ordering::Relaxed);
        }
        if memory.is_some_and(|limit| resident_bytes() > limit) {
            return shared.stop.store(OUT_OF_MEMORY, Ordering::Relaxed);
        }
        drop(shared);
        std::thread::sleep(WATCH_INTERVAL);
    }
}

fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem)
}

/// How many threads one piece of work may use: one a core unless `RAYON_NUM_THREADS` is set.
pub fn thread_count() -> usize {
    static COUNT: LazyLock<usize> = LazyLock::new(|| {
        let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
        asked.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    });
    *COUNT
}

/// Runs `work` in a pool of `thread_count` threads with deep stacks.
pub fn in_parallel<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static POOL: LazyLock<ThreadPool> = LazyLock::new(|| {
        let builder = ThreadPoolBuilder::new().num_threads(thread_count()).stack_size(STACK_BYTES);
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
        _ = std::thread::Builder::new().spawn(move || drop(value));
    }
}

/// Runs `work` on a stack deep enough for the most deeply nested model that the parser accepts.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let outcome = thread.expect("the system can start a thread").join();
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
