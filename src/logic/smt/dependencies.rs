//! Which definitions lean on which: predicates on predicates, or evaluated symbols on each other.

use std::collections::{BTreeMap, BTreeSet};

/// The transitive closure of a relation "is defined in terms of".
#[derive(Clone, Debug)]
pub struct Dependencies<T>(BTreeMap<T, BTreeSet<T>>);

impl<T: Copy + Ord> Dependencies<T> {
    /// From what each item uses directly. Uses of anything that is not a key are left out.
    pub fn new(direct: &BTreeMap<T, BTreeSet<T>>) -> Self {
        let reachable = |start: &T| {
            let (mut seen, mut waiting) = (BTreeSet::new(), vec![start]);
            while let Some(item) = waiting.pop() {
                let uses = direct[item].iter().filter(|used| direct.contains_key(used));
                waiting.extend(uses.filter(|&&used| seen.insert(used)));
            }
            seen
        };
        Self(direct.keys().map(|item| (*item, reachable(item))).collect())
    }

    /// Whether `item` leans on `other`, in one step or more.
    pub fn uses(&self, item: T, other: T) -> bool {
        self.0.get(&item).is_some_and(|used| used.contains(&other))
    }

    pub fn is_recursive(&self, item: T) -> bool {
        self.uses(item, item)
    }

    /// `item`, and all that it leans on.
    pub fn cone(&self, item: T) -> BTreeSet<T> {
        self.0.get(&item).into_iter().flatten().copied().chain([item]).collect()
    }

    /// Every item, after those that it leans on and that do not lean on it.
    pub fn in_order(&self) -> Vec<T> {
        let mut items: Vec<T> = self.0.keys().copied().collect();
        items.sort_by_key(|&item| self.0[&item].len() + usize::from(!self.is_recursive(item)));
        items
    }
}
