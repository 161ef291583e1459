//! Shares a check among the threads.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::kernel::Rejection;
use crate::limits::{in_parallel, thread_count};

const PORTION: usize = 1024;

/// Checks `items` in portions, and gives the first rejection. A thread may work on a clone of
/// `worker`, so no id that it gives out may be kept.
pub fn check_in_portions<T: Sync, W: Clone + Send + Sync>(
    items: &[T],
    worker: &mut W,
    check: impl Fn(&mut W, &[T]) -> Result<(), Rejection> + Sync,
) -> Result<(), Rejection> {
    if items.len() <= PORTION || thread_count() == 1 {
        return check(worker, items);
    }
    let clones: Vec<Mutex<Option<W>>> = (0..thread_count()).map(|_| Mutex::default()).collect();
    let rejection_of = |portion: &[T]| {
        let own = &clones[rayon::current_thread_index().unwrap_or(0)];
        let mut own = own.lock().unwrap_or_else(PoisonError::into_inner);
        check(own.get_or_insert_with(|| worker.clone()), portion).err()
    };
    let portions = items.par_chunks(PORTION).with_max_len(1);
    in_parallel(|| portions.find_map_first(rejection_of)).map_or(Ok(()), Err)
}
