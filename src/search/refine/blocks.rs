//! A partition with its history.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Node;

/// A block is numbered after the one that it split from.
pub struct Blocks {
    pub of: Vec<u32>,
    parent: Vec<u32>,
    /// The round in which each block split off.
    born: Vec<u32>,
}

impl Blocks {
    /// A partition without a history.
    pub fn flat(of: Vec<u32>) -> Self {
        Self { of, parent: Vec::new(), born: Vec::new() }
    }

    /// A block for each colour, born in round 0; and the size of each.
    pub fn by_colour(colours: &[u32]) -> (Self, Vec<u32>) {
        let mut numbers = FxHashMap::with_capacity_and_hasher(colours.len() / 2, FxBuildHasher);
        let mut sizes = Vec::new();
        let number = |&colour: &u32| {
            let block = *numbers.entry(colour).or_insert(sizes.len() as u32);
            sizes.resize(numbers.len(), 0);
            sizes[block as usize] += 1;
            block
        };
        let of = colours.iter().map(number).collect();
        (Self { of, parent: vec![0; sizes.len()], born: vec![0; sizes.len()] }, sizes)
    }

    /// The number of a new block, which has no node yet.
    pub fn split_off(&mut self, parent: u32, round: u32) -> u32 {
        self.parent.push(parent);
        self.born.push(round);
        self.parent.len() as u32 - 1
    }

    pub fn count(&self) -> usize {
        self.parent.len()
    }

    /// The block of `node` after `round`.
    pub fn at(&self, node: Node, round: u32) -> u32 {
        let mut block = self.of[node as usize];
        while self.born[block as usize] > round {
            block = self.parent[block as usize];
        }
        block
    }

    /// The round that parted two nodes of one colour, if any did.
    pub fn parted(&self, one: Node, other: Node) -> Option<u32> {
        let (mut one, mut other, mut round) =
            (self.of[one as usize], self.of[other as usize], None);
        while one != other {
            let younger = if one > other { &mut one } else { &mut other };
            round = Some(self.born[*younger as usize]);
            *younger = self.parent[*younger as usize];
        }
        round
    }
}
