//! What stops a command from outside: Ctrl-C, a job scheduler, or the end of the memory.
//!
//! The command is asked to stop, so that it can report what it has finished. If it does not, the
//! process is ended for it. Either way no temporary file and no child process is left.

#[cfg(unix)]
mod unix;

use std::process::ExitCode;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};

use super::Status;

/// The first signal that came, or 0.
static RECEIVED: AtomicI32 = AtomicI32::new(0);
static ENDS_AT_ONCE: AtomicBool = AtomicBool::new(false);
static HANDLER: Once = Once::new();

/// Takes over the signals. No other thread may have been started yet.
pub(super) fn watch() {
    #[cfg(unix)]
    HANDLER.call_once(unix::watch);
}

/// For a command that has nothing to report when it is stopped.
pub(super) fn end_at_once() {
    ENDS_AT_ONCE.store(true, Ordering::Relaxed);
}

pub(super) fn must_stop() -> bool {
    // A program that uses the commands as a library has not called `watch`.
    HANDLER.call_once(|| _ = ctrlc::set_handler(|| receive(libc::SIGINT)));
    RECEIVED.load(Ordering::Relaxed) != 0
}

/// Whether a thread has aborted, as one does that gets no more memory or stack.
pub(super) fn has_broken_down() -> bool {
    RECEIVED.load(Ordering::Relaxed) == libc::SIGABRT
}

fn receive(signal: i32) {
    _ = RECEIVED.compare_exchange(0, signal, Ordering::Relaxed, Ordering::Relaxed);
}

/// The exit status of a command that has returned, unless a signal overrules it.
pub(super) fn conclude(status: Status) -> ExitCode {
    #[cfg(unix)]
    if must_stop() || super::supervisor::has_stragglers() {
        unix::end(status);
    }
    ExitCode::from(if must_stop() { Status::Interrupted } else { status }.code())
}
