//! The breadth-first walk by which weak answers are found, nearest first.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// The nodes met so far, each with the node that it was met from and the `Step` that led to it.
#[derive(Clone, Debug)]
pub(crate) struct Frontier<N, Step = ()> {
    met: IndexMap<N, (usize, Step), FxBuildHasher>,
    /// How many nodes `advance` has given.
    visited: usize,
}

impl<N, Step> Default for Frontier<N, Step> {
    fn default() -> Self {
        Self { met: IndexMap::default(), visited: 0 }
    }
}

impl<N: Clone + Eq + Hash, Step: Copy + Default> Frontier<N, Step> {
    pub fn at(start: N) -> Self {
        Self { met: IndexMap::from_iter([(start, (0, Step::default()))]), visited: 0 }
    }

    /// The next node whose successors are to be met.
    pub fn advance(&mut self) -> Option<N> {
        let (node, _) = self.met.get_index(self.visited)?;
        self.visited += 1;
        Some(node.clone())
    }

    /// Notes a successor of the node that `advance` gave last.
    pub fn meet(&mut self, node: N, step: Step) {
        self.met.entry(node).or_insert((self.visited - 1, step));
    }

    pub fn met(&self) -> impl ExactSizeIterator<Item = &N> {
        self.met.keys()
    }

    /// A shortest path to `end`, without the start.
    pub fn path_to<T>(&self, end: &N, show: impl Fn(&N, Step) -> T) -> Option<Vec<T>> {
        let (mut index, mut path) = (self.met.get_index_of(end)?, Vec::new());
        while let Some((node, &(parent, step))) = self.met.get_index(index).filter(|_| index > 0) {
            path.push(show(node, step));
            index = parent;
        }
        path.reverse();
        Some(path)
    }
}
