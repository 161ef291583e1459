//! A cache of bounded size, for functions whose results do not depend on it.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::limits::Undecided;

/// The most results kept. A full cache starts again.
const CAPACITY: usize = 1 << 17;

#[derive(Clone)]
pub(super) struct Memo<K, V>(FxHashMap<K, Result<V, Undecided>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub fn get(&self, key: &K) -> Option<Result<V, Undecided>> {
        self.0.get(key).cloned()
    }

    /// Keeps `result`, unless it only says that the budget is spent, and returns it.
    pub fn keep(&mut self, key: K, result: Result<V, Undecided>) -> Result<V, Undecided> {
        if !result.as_ref().is_err_and(Undecided::is_final) {
            if self.0.len() >= CAPACITY {
                self.0.clear();
            }
            self.0.insert(key, result.clone());
        }
        result
    }
}
