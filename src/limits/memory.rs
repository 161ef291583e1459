//! How much memory psicert holds, with the programs that it has started.

use std::sync::{LazyLock, Mutex};

use super::locked;

static CHILDREN: Mutex<Vec<u32>> = Mutex::new(Vec::new());

/// While it lives, a child process counts as part of psicert.
pub(crate) struct Counted(u32);

impl Counted {
    pub fn new(process: u32) -> Self {
        locked(&CHILDREN).push(process);
        Self(process)
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        locked(&CHILDREN).retain(|&process| process != self.0);
    }
}

pub(crate) fn children() -> Vec<u32> {
    locked(&CHILDREN).clone()
}

/// Whether `bytes` more would keep the resident memory within `limit`, and fit in the address space.
pub(super) fn has_room(bytes: usize, limit: usize) -> bool {
    let Some(own) = memory_stats::memory_stats() else { return true };
    let resident = own.physical_mem + children().into_iter().filter_map(resident_in).sum::<usize>();
    // An allocation that fails ends the run, so the work stops some way short of the end.
    resident.saturating_add(bytes) <= limit
        && address_space().is_none_or(|all| own.virtual_mem.saturating_add(bytes) <= all / 8 * 7)
}

pub(crate) fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem)
}

/// `None` on a system without `/proc`.
fn resident_in(process: u32) -> Option<usize> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let field = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(field.split_whitespace().next()?.parse::<usize>().ok()? * 1024)
}

/// The bytes that `ulimit -v` and `ulimit -d` let the process map, if either is set.
pub(crate) fn address_space() -> Option<usize> {
    static BYTES: LazyLock<Option<usize>> = LazyLock::new(read_address_space);
    *BYTES
}

#[cfg(unix)]
fn read_address_space() -> Option<usize> {
    let read = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the pointer is to a value of the type that `getrlimit` fills.
        unsafe { libc::getrlimit(resource, &raw mut limit) };
        usize::try_from(limit.rlim_cur).ok().filter(|_| limit.rlim_cur != libc::RLIM_INFINITY)
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(read).min()
}

#[cfg(not(unix))]
fn read_address_space() -> Option<usize> {
    None
}

/// The limit is on resident memory, so what one statement freed must not count for the next.
pub(crate) fn release() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` takes no pointer, and may be called at any time from any thread.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// glibc reserves 64 MiB for each thread that allocates, which a limited address space cannot spare.
pub(crate) fn share_arenas() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if address_space().is_some() {
        let arenas = i32::try_from(super::thread_count() + 1).unwrap_or(i32::MAX);
        // SAFETY: `mallopt` takes no pointer.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, arenas) };
    }
}
