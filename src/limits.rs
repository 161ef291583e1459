//! What bounds a piece of work, and the reason given when it stops without a verdict.

pub(crate) mod memory;
mod threads;

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use indexmap::IndexSet;
pub use threads::{STACK_BYTES, alongside, discard, in_parallel, thread_count, with_deep_stack};
pub(crate) use threads::{deep_thread, spawn_deep};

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
    memory: Option<usize>,
    stop: AtomicU8,
    has_failed: AtomicBool,
    progress: Mutex<String>,
    answers: AtomicUsize,
    queries: Mutex<Option<IndexSet<Query>>>,
}

/// What a solver was asked, and what it answered.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Query {
    pub script: String,
    pub is_satisfiable: bool,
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
        let shared = Arc::new(Shared { deadline, memory, ..Shared::default() });
        let watched = Arc::downgrade(&shared);
        if std::thread::Builder::new().spawn(move || watch(&watched)).is_err() {
            shared.end(OUT_OF_MEMORY);
        }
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

    /// Whether `bytes` more would fit in the memory.
    pub(crate) fn has_room_for(&self, bytes: usize) -> bool {
        self.0.memory.is_none_or(|limit| memory::has_room(bytes, limit))
    }

    /// As `check`, before so much is allocated at once that the limit would be noticed too late.
    pub(crate) fn require_room(&self, bytes: usize) -> Result<(), Undecided> {
        if !self.has_room_for(bytes) {
            self.0.end(OUT_OF_MEMORY);
        }
        self.check()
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
        *locked(&self.0.progress) = progress;
    }

    pub fn progress(&self) -> String {
        locked(&self.0.progress).clone()
    }

    /// Notes that a tool of ours broke down, so that the input is not blamed for what follows.
    pub(crate) fn note_failure(&self) {
        self.0.has_failed.store(true, Ordering::Relaxed);
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.0.has_failed.load(Ordering::Relaxed)
    }

    /// From now on, keeps each query that a solver answers under this budget.
    pub(crate) fn keep_queries(&self) {
        *locked(&self.0.queries) = Some(IndexSet::new());
    }

    /// How many queries a solver has answered under this budget.
    pub(crate) fn answers(&self) -> usize {
        self.0.answers.load(Ordering::Relaxed)
    }

    pub(crate) fn log_query(&self, query: impl FnOnce() -> Query) {
        self.0.answers.fetch_add(1, Ordering::Relaxed);
        if let Some(queries) = &mut *locked(&self.0.queries) {
            queries.insert(query());
        }
    }

    /// The queries since `keep_queries`, each once. No more are kept.
    pub(crate) fn take_queries(&self) -> IndexSet<Query> {
        locked(&self.0.queries).take().unwrap_or_default()
    }
}

impl Shared {
    /// The first reason stands.
    fn end(&self, reason: u8) {
        _ = self.stop.compare_exchange(RUNNING, reason, Ordering::Relaxed, Ordering::Relaxed);
    }
}

fn watch(budget: &Weak<Shared>) {
    while let Some(shared) = budget.upgrade() {
        if shared.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return shared.end(OUT_OF_TIME);
        }
        if shared.memory.is_some_and(|limit| !memory::has_room(0, limit)) {
            return shared.end(OUT_OF_MEMORY);
        }
        drop(shared);
        std::thread::sleep(WATCH_INTERVAL);
    }
}

/// Locks a value that stays whole even if a thread panics while it holds the lock.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
