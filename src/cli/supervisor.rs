//! Runs work under a time limit, a memory limit and Ctrl-C, and shows its progress.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::limits::{Budget, STACK_BYTES, Undecided};

const TICK: Duration = Duration::from_millis(100);
/// How long work may take to notice that its budget is spent, before it is left behind.
const GRACE: Duration = Duration::from_millis(700);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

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

/// Whether Ctrl-C was pressed. From the first call on, that no longer ends the process by itself,
/// so a file that is being written gets finished.
pub fn is_interrupted() -> bool {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| _ = ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed)));
    INTERRUPTED.load(Ordering::Relaxed)
}

impl Limits {
    /// Runs `work` on a thread of its own. The limits hold even if it never looks at its budget.
    pub fn supervise<T: Send + 'static>(
        self,
        title: &str,
        work: impl FnOnce(&Budget) -> Result<T, Undecided> + Send + 'static,
    ) -> Supervised<T> {
        let started = Instant::now();
        let budget = Budget::new(
            Some(self.timeout),
            Some((self.memory_limit as usize).saturating_mul(1_000_000)),
        );
        let (sender, receiver) = mpsc::channel();
        let theirs = budget.clone();
        let outcome = match std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || _ = sender.send(work(&theirs)))
        {
            Ok(_) => wait(&receiver, &budget, title),
            Err(error) => Err(Undecided::Because(format!("no thread could be started: {error}"))),
        };
        let time = started.elapsed();
        release_memory();
        Supervised { outcome, time, progress: budget.progress() }
    }

    /// The reason for `unknown`, with what to do about it.
    pub fn explain(self, reason: &Undecided) -> String {
        match reason {
            Undecided::Time => format!(
                "the time limit of {} s was reached (--timeout)",
                self.timeout.as_secs_f64()
            ),
            Undecided::Memory => {
                format!("the memory limit of {} MB was reached (--memory-limit)", self.memory_limit)
            }
            other => other.to_string(),
        }
    }
}

fn wait<T>(
    receiver: &mpsc::Receiver<Result<T, Undecided>>,
    budget: &Budget,
    title: &str,
) -> Result<T, Undecided> {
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
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Undecided::because("psicert stopped on an internal error"));
            }
            Err(RecvTimeoutError::Timeout) => {
                spinner.set_message(format!("{title}: {}", budget.progress()))
            }
        }
        if let Err(reason) = budget.check()
            && spent_at.get_or_insert_with(Instant::now).elapsed() > GRACE
        {
            return Err(reason);
        }
    }
}

/// The memory limit is on resident memory, so what one statement freed must not count for the next.
pub(super) fn release_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` takes no pointer, and may be called at any time from any thread.
    unsafe {
        libc::malloc_trim(0);
    }
}
