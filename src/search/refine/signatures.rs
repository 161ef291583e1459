//! Signature refinement that looks again only at the nodes whose successors changed block.
//!
//! For branching bisimilarity the signatures are inductive (Blom and van de Pol, "Distributed
//! branching bisimulation minimization by inductive signatures"): a node takes the signature of
//! a silent successor in its block if it has no move that this one lacks.

use std::cmp::Reverse;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::{Arrow, Lts, Node, TAU};
use crate::limits::{Budget, Undecided};

/// A partition with its history: a block is numbered after the one that it split from.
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

    /// The round that parted two nodes, if any did.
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

/// Stands in `Round::group_of` for the nodes that are not looked at.
const UNTOUCHED: u32 = u32::MAX;
/// The label of a silent step inside a block, whose target is then a group.
const INERT: u64 = (u32::MAX as u64) << 32;

const BATCH_NODES: usize = 8192;
const SEED: u64 = 0x243f_6a88_85a3_08d3;
const SHORT_SIGNATURE: usize = 12;

/// The nodes of one block that have one signature in this round.
struct Group {
    block: u32,
    size: u32,
    /// Where its signature ends in `Round::moves`.
    end: usize,
}

struct Round {
    group_of: Vec<u32>,
    groups: Vec<Group>,
    moves: Vec<u64>,
    table: HashTable<(u64, u32)>,
    /// Only then are the signatures kept, for other nodes to inherit.
    branching: bool,
}

/// Signatures in which an inert step still names its target, whose group may not be known yet.
#[derive(Default)]
struct Drafts {
    /// Each with its block, and where its moves end.
    nodes: Vec<(Node, u32, usize)>,
    moves: Vec<u64>,
}

impl Drafts {
    fn read(&mut self, lts: &Lts, block_of: &[u32], nodes: &[Node], branching: bool) {
        self.nodes.clear();
        self.moves.clear();
        for &node in nodes {
            let (block, start) = (block_of[node as usize], self.moves.len());
            self.moves.extend(lts.from(node).iter().map(|&Arrow { label, target }| match block_of
                [target as usize]
            {
                same if branching && label == TAU && same == block => INERT | u64::from(target),
                other => u64::from(label) << 32 | u64::from(other),
            }));
            let distinct = sort_distinct(&mut self.moves[start..]);
            self.moves.truncate(start + distinct);
            self.nodes.push((node, block, self.moves.len()));
        }
    }
}

/// Sorts, moves the distinct values to the front, and counts them.
fn sort_distinct(values: &mut [u64]) -> usize {
    if values.len() <= SHORT_SIGNATURE {
        // An insertion sort without branches, which on random values would be mispredicted.
        for end in 1..values.len() {
            let mut carried = values[end];
            for value in &mut values[..end] {
                (*value, carried) = (carried.min(*value), carried.max(*value));
            }
            values[end] = carried;
        }
    } else {
        values.sort_unstable();
    }
    let mut distinct = values.len().min(1);
    for index in 1..values.len() {
        values[distinct] = values[index];
        distinct += usize::from(values[distinct] != values[distinct - 1]);
    }
    distinct
}

/// The coarsest strong bisimulation; or the coarsest branching one, of a graph in which every
/// silent step leads to a lower node.
pub fn refine(lts: &Lts, branching: bool, budget: &Budget) -> Result<Blocks, Undecided> {
    let count = lts.nodes().len();
    let mut blocks = Blocks { of: vec![0; count], parent: vec![0], born: vec![0] };
    let mut sizes = vec![count as u32];
    let mut round = Round {
        group_of: vec![UNTOUCHED; count],
        groups: Vec::new(),
        moves: Vec::new(),
        table: HashTable::new(),
        branching,
    };
    let mut agenda = Agenda { lts, branching, backwards: None, marked: vec![false; count] };
    let mut touched: Vec<Node> = lts.nodes().collect();
    for number in 1.. {
        budget.check()?;
        round.sign_all(lts, &blocks.of, &touched);
        let moved = round.split(&touched, &mut blocks, &mut sizes, number);
        if moved.is_empty() {
            break;
        }
        touched = agenda.after(&moved, &blocks.of);
        touched.retain(|&node| sizes[blocks.of[node as usize] as usize] > 1);
    }
    Ok(blocks)
}

impl Round {
    /// One thread reads the steps of a batch of nodes while another groups the batch before.
    fn sign_all(&mut self, lts: &Lts, block_of: &[u32], touched: &[Node]) {
        let branching = self.branching;
        let (mut ready, mut next) = (Drafts::default(), Drafts::default());
        for nodes in touched.chunks(BATCH_NODES) {
            let mut read = || next.read(lts, block_of, nodes, branching);
            if ready.nodes.is_empty() {
                read();
            } else {
                rayon::join(read, || self.sign(&mut ready));
            }
            std::mem::swap(&mut ready, &mut next);
        }
        self.sign(&mut ready);
    }

    fn sign(&mut self, drafts: &mut Drafts) {
        let mut start = 0;
        for &(node, block, end) in &drafts.nodes {
            let mut signature = &mut drafts.moves[std::mem::replace(&mut start, end)..end];
            let inert = signature.iter().rev().take_while(|&&step| step >= INERT).count();
            if inert > 0 {
                let visible = signature.len() - inert;
                signature[visible..].iter_mut().for_each(|step| {
                    *step = INERT | u64::from(self.group_of[*step as u32 as usize])
                });
                let distinct = sort_distinct(&mut signature[visible..]);
                signature = &mut signature[..visible + distinct];
            }
            let group =
                self.inherited(signature).unwrap_or_else(|| self.group_with(block, signature));
            self.groups[group as usize].size += 1;
            self.group_of[node as usize] = group;
        }
    }

    /// Only the youngest group among the silent successors can have steps to all the others.
    fn inherited(&self, signature: &[u64]) -> Option<u32> {
        let inert = signature.iter().rev().take_while(|&&step| step >= INERT);
        let youngest = inert.map(|&step| step as u32).find(|&group| group != UNTOUCHED)?;
        let theirs = signature_of(&self.groups, &self.moves, youngest);
        let is_covered =
            |step: &u64| *step == INERT | u64::from(youngest) || theirs.binary_search(step).is_ok();
        signature.iter().all(is_covered).then_some(youngest)
    }

    /// Signatures are told apart by 64 bits of hash, since reading the old one would miss the cache.
    /// A collision would merge two classes, and the kernel would then reject the partition.
    fn group_with(&mut self, block: u32, signature: &[u64]) -> u32 {
        let fold = |hash: u64, step: &u64| {
            let product = u128::from(hash ^ step) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as u64 ^ product as u64
        };
        let hash = signature.iter().chain([&0]).fold(fold(SEED, &block.into()), fold);
        match self.table.entry(hash, |&(other, _)| other == hash, |&(hash, _)| hash) {
            Entry::Occupied(found) => found.get().1,
            Entry::Vacant(slot) => {
                self.moves.extend_from_slice(if self.branching { signature } else { &[] });
                self.groups.push(Group { block, size: 0, end: self.moves.len() });
                slot.insert((hash, self.groups.len() as u32 - 1)).get().1
            }
        }
    }

    /// Makes a block of each group, and gives the nodes that moved. A block's number stays with
    /// its untouched nodes, or else with its largest group.
    fn split(
        &mut self,
        touched: &[Node],
        blocks: &mut Blocks,
        sizes: &mut Vec<u32>,
        number: u32,
    ) -> Vec<Node> {
        self.groups.iter().for_each(|group| sizes[group.block as usize] -= group.size);
        let mut by_size: Vec<(Reverse<u32>, usize)> =
            self.groups.iter().map(|group| Reverse(group.size)).zip(0..).collect();
        by_size.sort_by_key(|&(size, _)| size);
        for (_, group) in by_size {
            let Group { block, size, .. } = &mut self.groups[group];
            if sizes[*block as usize] > 0 {
                blocks.parent.push(std::mem::replace(block, sizes.len() as u32));
                blocks.born.push(number);
                sizes.push(0);
            }
            sizes[*block as usize] = *size;
        }
        let mut moved = Vec::new();
        for &node in touched {
            let block = self.groups
                [std::mem::replace(&mut self.group_of[node as usize], UNTOUCHED) as usize]
                .block;
            if std::mem::replace(&mut blocks.of[node as usize], block) != block {
                moved.push(node);
            }
        }
        // A table that stayed large would take its full size to clear in each small round.
        self.table = HashTable::with_capacity(self.groups.len());
        self.groups.clear();
        self.moves.clear();
        moved
    }
}

fn signature_of<'a>(groups: &[Group], moves: &'a [u64], group: u32) -> &'a [u64] {
    let start = group.checked_sub(1).map_or(0, |before| groups[before as usize].end);
    &moves[start..groups[group as usize].end]
}

/// Finds the nodes whose signatures a split may have changed.
struct Agenda<'a> {
    lts: &'a Lts,
    branching: bool,
    backwards: Option<Lts>,
    marked: Vec<bool>,
}

impl Agenda<'_> {
    /// The result is sorted, so that silent successors come first.
    fn after(&mut self, moved: &[Node], block_of: &[u32]) -> Vec<Node> {
        // After a large split it is cheaper to look at everything than to find out what not to.
        if moved.len() > self.marked.len() / 8 {
            return self.lts.nodes().collect();
        }
        let backwards = self.backwards.get_or_insert_with(|| self.lts.reversed(|_, _| true));
        let mut touched = Vec::new();
        let mut touch = |node: Node, touched: &mut Vec<Node>| {
            if !std::mem::replace(&mut self.marked[node as usize], true) {
                touched.push(node);
            }
        };
        for &node in moved {
            backwards.from(node).iter().for_each(|arrow| touch(arrow.target, &mut touched));
            if self.branching {
                touch(node, &mut touched);
            }
        }
        let mut next = 0;
        while let Some(&node) = touched.get(next).filter(|_| self.branching) {
            let is_inert = |source: &Node| block_of[*source as usize] == block_of[node as usize];
            backwards
                .silently_from(node)
                .filter(is_inert)
                .for_each(|source| touch(source, &mut touched));
            next += 1;
        }
        touched.iter().for_each(|&node| self.marked[node as usize] = false);
        touched.sort_unstable();
        touched
    }
}
