//! The time and memory of one process.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// User and system seconds.
    pub cpu: f64,
    pub wall: f64,
    pub megabytes: i64,
    /// What it printed on standard output.
    pub printed: String,
}

impl Usage {
    /// Of this process and then `next`.
    pub fn then(self, next: Self) -> Self {
        Self {
            cpu: self.cpu + next.cpu,
            wall: self.wall + next.wall,
            megabytes: self.megabytes.max(next.megabytes),
            ..next
        }
    }
}

/// The run whose wall time is the median of `count`.
pub fn median(count: usize, run: impl Fn() -> Usage) -> Usage {
    let mut runs: Vec<Usage> = (0..count).map(|_| run()).collect();
    runs.sort_by(|one, other| one.wall.total_cmp(&other.wall));
    runs.swap_remove(count / 2)
}

/// The ticks that the host has withheld from this virtual machine, and all its ticks; on Linux.
pub fn stolen_ticks() -> Option<(f64, f64)> {
    let statistics = std::fs::read_to_string("/proc/stat").ok()?;
    let fields = statistics.split_whitespace().skip(1).take(8);
    let ticks: Vec<f64> = fields.map(|field| field.parse().ok()).collect::<Option<_>>()?;
    Some((*ticks.get(7)?, ticks.iter().sum()))
}

/// Runs a program in `folder`. It must exit with 0.
#[expect(clippy::zombie_processes, reason = "wait4 reaps it, and alone gives its usage")]
pub fn measure(folder: &Path, program: &str, arguments: &[&str]) -> Usage {
    let started = Instant::now();
    let mut child = Command::new(program)
        .args(arguments)
        .current_dir(folder)
        .stdout(Stdio::piped())
        .spawn()
        .expect("it starts");
    let mut printed = String::new();
    child.stdout.take().expect("it is piped").read_to_string(&mut printed).expect("it prints text");
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`, and both pointers outlive the call.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        assert!(libc::wait4(child.id() as libc::pid_t, &raw mut status, 0, &raw mut usage) > 0);
        usage
    };
    assert_eq!(status, 0, "{program} {arguments:?} failed:\n{printed}");
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Usage {
        cpu: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        wall: started.elapsed().as_secs_f64(),
        megabytes: usage.ru_maxrss * 1024 / 1_000_000,
        printed,
    }
}
