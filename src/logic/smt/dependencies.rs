//! Which definitions lean on which: predicates on predicates, or evaluated symbols on each other.

use std::collections::{BTreeMap, BTreeSet};

use dashu::base::BitTest;
use dashu::integer::UBig;

use crate::model::graph::components;

/// The transitive closure of a relation "is defined in terms of".
#[derive(Clone, Debug)]
pub struct Dependencies<T> {
    /// Sorted.
    items: Vec<T>,
    /// For each item, a bit for each that it leans on.
    used: Vec<UBig>,
}

impl<T: Copy + Ord> Dependencies<T> {
    /// From what each item uses directly. Uses of anything that is not a key are left out.
    pub fn new(direct: &BTreeMap<T, BTreeSet<T>>) -> Self {
        let items: Vec<T> = direct.keys().copied().collect();
        let positions = |uses: &BTreeSet<T>| -> Vec<usize> {
            uses.iter().filter_map(|used| items.binary_search(used).ok()).collect()
        };
        let direct: Vec<Vec<usize>> = direct.values().map(positions).collect();
        let mut used = vec![UBig::ZERO; items.len()];
        let successors = |item: u32| direct[item as usize].iter().map(|&next| next as u32);
        for members in components(items.len(), successors) {
            let mut shared = UBig::ZERO;
            for &next in members.iter().flat_map(|&member| &direct[member as usize]) {
                shared |= &used[next];
                shared.set_bit(next);
            }
            members.iter().for_each(|&member| used[member as usize] = shared.clone());
        }
        Self { items, used }
    }

    fn position(&self, item: T) -> Option<usize> {
        self.items.binary_search(&item).ok()
    }

    /// Whether `item` leans on `other`, in one step or more.
    pub fn uses(&self, item: T, other: T) -> bool {
        let positions = self.position(item).zip(self.position(other));
        positions.is_some_and(|(item, other)| self.used[item].bit(other))
    }

    pub fn is_recursive(&self, item: T) -> bool {
        self.uses(item, item)
    }

    /// `item`, and all that it leans on.
    pub fn cone(&self, item: T) -> BTreeSet<T> {
        let bits = self.position(item).map(|position| &self.used[position]);
        let used = bits.into_iter().flat_map(|bits| (0..bits.bit_len()).filter(|&at| bits.bit(at)));
        used.map(|position| self.items[position]).chain([item]).collect()
    }

    /// Every item, after those that it leans on and that do not lean on it.
    pub fn in_order(&self) -> Vec<T> {
        let mut order: Vec<usize> = (0..self.items.len()).collect();
        order.sort_by_cached_key(|&at| {
            self.used[at].count_ones() + usize::from(!self.used[at].bit(at))
        });
        order.into_iter().map(|position| self.items[position]).collect()
    }

    /// For each item, all that is `owned` by it or by one that it leans on.
    pub(crate) fn gather<U: Copy + Ord>(
        &self,
        owned: &BTreeMap<T, BTreeSet<U>>,
    ) -> BTreeMap<T, BTreeSet<U>> {
        let owners: Vec<_> = owned.iter().filter(|(_, own)| !own.is_empty()).collect();
        let gathered = |&item: &T| {
            let behind =
                owners.iter().filter(|&&(&owner, _)| owner == item || self.uses(item, owner));
            (item, behind.flat_map(|(_, own)| *own).copied().collect())
        };
        self.items.iter().map(gathered).collect()
    }
}
