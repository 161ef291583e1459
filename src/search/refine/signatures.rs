//! Exact signature refinement, from the sieve's colours on. It looks again only at the nodes whose
//! successors changed block.
//!
//! For branching bisimilarity the signatures are inductive (Blom and van de Pol, "Distributed
//! branching bisimulation minimization by inductive signatures"): a node takes the signature of
//! a silent successor in its block if it has no move that this one lacks.

use std::cmp::Reverse;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use typed_index_collections::TiVec;

use super::agenda::Agenda;
use super::blocks::Blocks;
use super::sieve::sieve;
use super::{Arrow, Lts, Node, TAU};
use crate::limits::{Budget, Undecided};
use crate::model::index::index_types;
use crate::search::pipeline::in_portions;

index_types! {
    GroupId(u32);
}

/// Stands in `Round::group_of` for the nodes that are not looked at.
const UNTOUCHED: GroupId = GroupId(u32::MAX);
/// The label of a silent step inside a block, whose target is then a group.
const INERT: u64 = (u32::MAX as u64) << 32;

const BATCH_NODES: usize = 1024;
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
    group_of: Vec<GroupId>,
    groups: TiVec<GroupId, Group>,
    moves: Vec<u64>,
    table: HashTable<(u64, GroupId)>,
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
    let colours = sieve(lts, branching, budget, |_| true)?;
    let (mut blocks, mut sizes) = Blocks::by_colour(&colours);
    let mut round = Round {
        group_of: vec![UNTOUCHED; count],
        groups: TiVec::new(),
        moves: Vec::new(),
        table: HashTable::with_capacity(sizes.len()),
        branching,
    };
    let mut agenda = Agenda::new(lts, branching);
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
    fn sign_all(&mut self, lts: &Lts, block_of: &[u32], touched: &[Node]) {
        let branching = self.branching;
        let read =
            |range, drafts: &mut Drafts| drafts.read(lts, block_of, &touched[range], branching);
        in_portions(touched.len(), BATCH_NODES, read, |drafts| self.sign(drafts));
    }

    fn sign(&mut self, drafts: &mut Drafts) {
        let mut start = 0;
        for &(node, block, end) in &drafts.nodes {
            let mut signature = &mut drafts.moves[std::mem::replace(&mut start, end)..end];
            let inert = signature.iter().rev().take_while(|&&step| step >= INERT).count();
            if inert > 0 {
                let visible = signature.len() - inert;
                signature[visible..].iter_mut().for_each(|step| {
                    *step = INERT | u64::from(self.group_of[*step as u32 as usize].0)
                });
                let distinct = sort_distinct(&mut signature[visible..]);
                signature = &mut signature[..visible + distinct];
            }
            let group =
                self.inherited(signature).unwrap_or_else(|| self.group_with(block, signature));
            self.groups[group].size += 1;
            self.group_of[node as usize] = group;
        }
    }

    /// Only the youngest group among the silent successors can have steps to all the others.
    fn inherited(&self, signature: &[u64]) -> Option<GroupId> {
        let inert = signature.iter().rev().take_while(|&&step| step >= INERT);
        let youngest = inert.map(|&step| GroupId(step as u32)).find(|&group| group != UNTOUCHED)?;
        let theirs = signature_of(&self.groups, &self.moves, youngest);
        let is_covered = |step: &u64| {
            *step == INERT | u64::from(youngest.0) || theirs.binary_search(step).is_ok()
        };
        signature.iter().all(is_covered).then_some(youngest)
    }

    /// Signatures are told apart by 64 bits of hash, since reading the old one would miss the cache.
    /// A collision would merge two classes, and the kernel would then reject the partition.
    fn group_with(&mut self, block: u32, signature: &[u64]) -> GroupId {
        let fold = |hash: u64, step: &u64| {
            let product = u128::from(hash ^ step) * 0x9e37_79b9_7f4a_7c15;
            (product >> 64) as u64 ^ product as u64
        };
        let hash = signature.iter().chain([&0]).fold(fold(SEED, &block.into()), fold);
        match self.table.entry(hash, |&(other, _)| other == hash, |&(hash, _)| hash) {
            Entry::Occupied(found) => found.get().1,
            Entry::Vacant(slot) => {
                self.moves.extend_from_slice(if self.branching { signature } else { &[] });
                let group = Group { block, size: 0, end: self.moves.len() };
                slot.insert((hash, self.groups.push_and_get_key(group))).get().1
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
        let mut by_size: Vec<(Reverse<u32>, GroupId)> =
            self.groups.iter().map(|group| Reverse(group.size)).zip(self.groups.keys()).collect();
        by_size.sort_by_key(|&(size, _)| size);
        for (_, group) in by_size {
            let Group { block, size, .. } = &mut self.groups[group];
            if sizes[*block as usize] > 0 {
                *block = blocks.split_off(*block, number);
                sizes.push(0);
            }
            sizes[*block as usize] = *size;
        }
        let mut moved = Vec::new();
        for &node in touched {
            let block =
                self.groups[std::mem::replace(&mut self.group_of[node as usize], UNTOUCHED)].block;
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

fn signature_of<'a>(groups: &TiVec<GroupId, Group>, moves: &'a [u64], group: GroupId) -> &'a [u64] {
    let start = group.0.checked_sub(1).map_or(0, |before| groups[GroupId(before)].end);
    &moves[start..groups[group].end]
}
