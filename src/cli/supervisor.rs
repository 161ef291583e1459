//! Runs work under a time limit, a memory limit and Ctrl-C, and shows its progress.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::{BadInput, Status, output, signals};
use crate::limits::{Budget, Undecided, locked, memory, spawn_deep};

const TICK: Duration = Duration::from_millis(100);
/// How long work may take to notice that its budget is spent, before it is left behind.
const GRACE: Duration = Duration::from_millis(700);
/// How long the next work waits for such work to give back its memory.
const PATIENCE: Duration = Duration::from_secs(20);

/// The threads that were left behind.
static STRAGGLERS: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());
static IS_NEWLY_LEFT: AtomicBool = AtomicBool::new(false);

#[derive(clap::Args, Clone, Copy, Debug)]
pub struct Limits {
    /// The time for each statement, after which its verdict is `unknown`
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds)]
    pub timeout: Duration,
    /// The memory for the whole process, beyond which a verdict is `unknown`
    #[arg(long, value_name = "MEGABYTES", default_value_t = 4000, value_parser = clap::value_parser!(u32).range(1..))]
    pub memory_limit: u32,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let positive = text.parse().ok().filter(|seconds: &f64| *seconds > 0.0);
    positive
        .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        .ok_or_else(|| "give a positive number of seconds".to_owned())
}

/// What came of some work.
pub struct Supervised<T> {
    pub outcome: Result<T, Undecided>,
    pub time: Duration,
    /// How far it had come.
    pub progress: String,
}

/// Whether Ctrl-C was pressed, or the like. From the first call on, that no longer ends the process
/// by itself, so a file that is being written gets finished.
pub fn is_interrupted() -> bool {
    signals::must_stop()
}

/// The status of a command that has stopped because `is_interrupted`.
pub(super) fn interruption() -> Status {
    if signals::has_broken_down() { Status::Unknown } else { Status::Interrupted }
}

pub(super) fn has_stragglers() -> bool {
    locked(&STRAGGLERS).iter().any(|thread| !thread.is_finished())
}

impl Limits {
    pub(super) fn budget(self) -> Budget {
        Budget::new(Some(self.timeout), Some(self.bytes()))
    }

    fn bytes(self) -> usize {
        (self.memory_limit as usize).saturating_mul(1_000_000)
    }

    /// Runs `work` on a thread of its own. The limits hold even if it never looks at its budget.
    pub fn supervise<T: Send + 'static>(
        self,
        title: &str,
        work: impl FnOnce(&Budget) -> Result<T, Undecided> + Send + 'static,
    ) -> Supervised<T> {
        self.await_stragglers();
        let (started, budget) = (Instant::now(), self.budget());
        let (sender, receiver) = mpsc::channel();
        let theirs = budget.clone();
        let outcome = match spawn_deep(move || _ = sender.send(work(&theirs))) {
            Ok(thread) => match wait(&receiver, &budget, title) {
                // Until the thread has ended, its stack takes address space from the next one.
                Ok(outcome) => {
                    _ = thread.join();
                    outcome
                }
                Err(reason) => {
                    locked(&STRAGGLERS).push(thread);
                    IS_NEWLY_LEFT.store(true, Ordering::Relaxed);
                    Err(reason)
                }
            },
            Err(error) => Err(Undecided::Because(format!("no thread could be started: {error}"))),
        };
        let time = started.elapsed();
        memory::release();
        Supervised { outcome, time, progress: budget.progress() }
    }

    /// Supervises work that the command cannot go on without, such as reading a file.
    pub(crate) fn attempt<T: Send + 'static>(
        self,
        title: &str,
        work: impl FnOnce(&Budget) -> Result<T, BadInput> + Send + 'static,
    ) -> Result<T, BadInput> {
        let supervised = self.supervise(title, |budget| match work(budget) {
            Err(error) => budget.check().map(|()| Err(error)),
            done => Ok(done),
        });
        supervised.outcome.unwrap_or_else(|reason| {
            Err(BadInput::unfinished(format_args!("{title}: {}", self.explain(&reason))))
        })
    }

    /// Much memory takes a while to free, and would count against the next work until then.
    fn await_stragglers(self) {
        if !IS_NEWLY_LEFT.swap(false, Ordering::Relaxed) {
            return;
        }
        let (since, ceiling) = (Instant::now(), memory::resident_bytes() + self.bytes() / 10);
        let may_help = || (self.bytes() / 2..=ceiling).contains(&memory::resident_bytes());
        while has_stragglers() && may_help() && since.elapsed() < PATIENCE && !is_interrupted() {
            std::thread::sleep(TICK);
            memory::release();
        }
        memory::release();
    }

    /// The reason for `unknown`, with what to do about it.
    pub fn explain(self, reason: &Undecided) -> String {
        match reason {
            Undecided::Time => format!(
                "the time limit of {} s was reached (--timeout)",
                self.timeout.as_secs_f64()
            ),
            Undecided::Memory => format!(
                "the memory limit of {} MB was reached (--memory-limit){}",
                self.memory_limit,
                if memory::address_space().is_some() { ", or that of `ulimit`" } else { "" }
            ),
            Undecided::Interrupted if signals::has_broken_down() => {
                "psicert broke down, probably for lack of memory or stack".to_owned()
            }
            other => other.to_string(),
        }
    }
}

/// Fails if the work has not ended in time.
fn wait<T>(
    receiver: &mpsc::Receiver<Result<T, Undecided>>,
    budget: &Budget,
    title: &str,
) -> Result<Result<T, Undecided>, Undecided> {
    let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
        .unwrap_or_else(|_| ProgressStyle::default_spinner());
    // It draws on standard error, and only if that is a terminal.
    let spinner = ProgressBar::new_spinner()
        .with_style(style)
        .with_finish(indicatif::ProgressFinish::AndClear);
    let mut spent_at = None;
    loop {
        if is_interrupted() {
            budget.interrupt();
        }
        match receiver.recv_timeout(TICK) {
            Ok(outcome) => return Ok(outcome),
            Err(RecvTimeoutError::Disconnected) => {
                return Ok(Err(Undecided::because("psicert stopped on an internal error")));
            }
            Err(RecvTimeoutError::Timeout) => {
                let message = format!("{title}: {}", budget.progress());
                spinner.set_message(output::visible(&message).into_owned());
            }
        }
        if let Err(reason) = budget.check()
            && spent_at.get_or_insert_with(Instant::now).elapsed() > GRACE
        {
            return Err(reason);
        }
    }
}
