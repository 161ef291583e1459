//! Equivalence classes of the numbers `0..n`.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub(crate) struct Classes(Vec<usize>);

impl Classes {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub fn same(&mut self, one: usize, other: usize) -> bool {
        self.find(one) == self.find(other)
    }

    pub fn join(&mut self, one: usize, other: usize) {
        let root = self.find(one);
        self.0[root] = self.find(other);
    }

    /// `members` by class, keeping their order.
    pub fn group(&mut self, members: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut groups = IndexMap::<usize, Vec<usize>, FxBuildHasher>::default();
        members.for_each(|member| groups.entry(self.find(member)).or_default().push(member));
        groups.into_values().collect()
    }
}
