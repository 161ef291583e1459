//! Remembers a result for the components of a state that have private names.
//!
//! How those names are ordered, and which of them are twins, depends on no other component. Such
//! parts recur far more often than whole states do.

use super::{ComponentId, StateSet};

/// Beyond so many components, all is forgotten.
const MAX_VOLUME: usize = 1 << 21;

pub struct Memo<T> {
    parts: StateSet,
    /// A value for each component of each part.
    values: Vec<T>,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self { parts: StateSet::default(), values: Vec::new() }
    }
}

/// A clone starts empty, which keeps cloning a space cheap.
impl<T> Clone for Memo<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<T: Copy> Memo<T> {
    pub fn get(&self, part: &[ComponentId]) -> Option<&[T]> {
        self.parts.find(part).map(|id| &self.values[self.parts.span(id)])
    }

    /// The part must be new, and have as many components as there are values.
    pub fn insert(&mut self, part: &[ComponentId], values: &[T]) {
        if self.values.len() > MAX_VOLUME {
            *self = Self::default();
        }
        assert!(self.parts.insert(part).1 && part.len() == values.len());
        self.values.extend_from_slice(values);
    }
}
