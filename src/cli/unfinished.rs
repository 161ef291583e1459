//! The temporary files and folders that must not outlive psicert, however it is stopped.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use crate::limits::locked;

static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A temporary file or folder that a signal removes.
pub(super) struct Unfinished(PathBuf);

impl Unfinished {
    pub fn create<T: AsRef<Path>>(make: impl FnOnce() -> io::Result<T>) -> io::Result<(T, Self)> {
        let mut paths = locked(&PATHS);
        let made = make()?;
        let path = made.as_ref().to_owned();
        paths.push(path.clone());
        Ok((made, Self(path)))
    }

    /// Runs `change` to its end before a signal may remove anything.
    pub fn undisturbed<T>(&self, change: impl FnOnce() -> T) -> T {
        let _paths = locked(&PATHS);
        change()
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        let mut paths = locked(&PATHS);
        remove(&self.0);
        paths.retain(|path| *path != self.0);
    }
}

fn remove(path: &Path) {
    _ = std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path));
}

/// Removes them all and lets no more be made, for a process that is about to end.
pub(super) fn remove_all() {
    // A thread that has broken down may hold the lock for ever.
    for _ in 0..150 {
        if let Ok(paths) = PATHS.try_lock() {
            paths.iter().for_each(|path| remove(path));
            return std::mem::forget(paths);
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}
