//! Numbers that say what they count, for use with `TiVec` and `Interner`.

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Numbers values in the order in which they are first seen.
#[derive(Clone)]
pub(crate) struct Interner<Id, T>(IndexSet<T, FxBuildHasher>, PhantomData<Id>);

impl<Id, T> Default for Interner<Id, T> {
    fn default() -> Self {
        Self(IndexSet::default(), PhantomData)
    }
}

impl<Id: From<usize>, T: Eq + Hash> Interner<Id, T> {
    /// With `first` at number 0.
    pub fn starting_with(first: T) -> Self {
        Self(IndexSet::from_iter([first]), PhantomData)
    }

    pub fn intern(&mut self, value: T) -> Id {
        self.0.insert_full(value).0.into()
    }

    pub fn find(&self, value: &T) -> Option<Id> {
        self.0.get_index_of(value).map(Id::from)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

impl<Id: Into<usize>, T> Index<Id> for Interner<Id, T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        &self.0[id.into()]
    }
}

/// Declares types of indices, each a `u32`.
macro_rules! index_types {
    ($($(#[$doc:meta])* $seen:vis $name:ident($field:vis u32);)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $seen struct $name($field u32);

        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self(u32::try_from(index).expect("memory runs out before the numbers do"))
            }
        }

        impl From<$name> for usize {
            fn from(index: $name) -> Self {
                index.0 as Self
            }
        }
    )+};
}
pub(crate) use index_types;
