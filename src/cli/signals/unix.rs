//! Signals are blocked in every thread, and one thread waits for them. A handler would not do,
//! because Z3 puts its own for Ctrl-C in that one's place during each query.

use std::sync::atomic::Ordering;
use std::time::Duration;

use nix::sys::signal::{self, SaFlags, SigAction, SigHandler, SigSet, Signal};
use nix::unistd::Pid;

use super::{ENDS_AT_ONCE, RECEIVED, receive};
use crate::cli::{Status, unfinished};
use crate::limits::memory;

/// How long a command may take to stop by itself.
const PATIENCE: Duration = Duration::from_millis(2500);

pub(super) fn watch() {
    let mut awaited = Signal::SIGINT | Signal::SIGTERM;
    // `nohup` and its like ask for a signal to be ignored.
    awaited.extend([Signal::SIGHUP, Signal::SIGXCPU].into_iter().filter(|&it| !is_ignored(it)));
    // With SIGXFSZ blocked, a write beyond `ulimit -f` is an ordinary error.
    _ = (awaited | Signal::SIGXFSZ).thread_block();
    if std::thread::Builder::new().spawn(move || wait(&awaited)).is_err() {
        _ = awaited.thread_unblock();
        return;
    }
    let action = SigAction::new(SigHandler::Handler(on_abort), SaFlags::empty(), SigSet::empty());
    // SAFETY: the handler uses only an atomic, `alarm`, `kill` and `pause`, which a handler may.
    _ = unsafe { signal::sigaction(Signal::SIGABRT, &action) };
}

fn is_ignored(signal: Signal) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal as i32, std::ptr::null(), &raw mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

/// Halts the thread that aborted, and has the others stop.
extern "C" fn on_abort(signal: i32) {
    receive(signal);
    // In case it was the thread that would end the process.
    nix::unistd::alarm::set(10);
    _ = signal::kill(Pid::this(), Signal::SIGTERM);
    loop {
        nix::unistd::pause();
    }
}

fn wait(awaited: &SigSet) {
    let Ok(signal) = awaited.wait() else { return };
    receive(signal as i32);
    if !ENDS_AT_ONCE.load(Ordering::Relaxed) {
        std::thread::sleep(PATIENCE);
    }
    end(Status::Unknown);
}

/// Ends the process as the signal asks, or else with `status`. Other threads may still be at work,
/// so no library gets to tidy up what they use.
pub(super) fn end(status: Status) -> ! {
    for child in memory::children() {
        _ = signal::kill(Pid::from_raw(child.cast_signed()), Signal::SIGTERM);
    }
    unfinished::remove_all();
    let code = match Signal::try_from(RECEIVED.load(Ordering::Relaxed)) {
        Err(_) => status.code().into(),
        Ok(Signal::SIGABRT) => status.max(Status::Unknown).code().into(),
        Ok(Signal::SIGINT) => Status::Interrupted.code().into(),
        Ok(signal) => {
            _ = SigSet::from(signal).thread_unblock();
            _ = signal::raise(signal);
            128 + signal as i32
        }
    };
    // SAFETY: `_exit` has no precondition.
    unsafe { libc::_exit(code) }
}
