//! The rounds of plain signature refinement for branching bisimilarity (Blom and Orzan,
//! "Distributed branching bisimulation reduction of state spaces").
//!
//! `refine` is faster, but its inductive signatures part states in rounds that no attack follows.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::limits::{Budget, Undecided};
use crate::semantics::lts::{Edge, Lts, Node, TAU};
use crate::semantics::network::Pair;

/// For each node, the rounds in which it changed block, each with the new block.
pub(super) struct Rounds(Vec<Vec<(u32, u32)>>);

impl Rounds {
    /// Refines until the two nodes are parted. The graph must have no silent cycle.
    pub fn until_parted(lts: &Lts, [one, other]: Pair, budget: &Budget) -> Result<Self, Undecided> {
        let count = lts.nodes().len();
        let (depths, sources) = (lts.tau_cycles().0, lts.reversed(|_, _| true));
        let (mut rounds, mut blocks) = (Self(vec![vec![(0, 0)]; count]), vec![0_u32; count]);
        let mut known = IndexSet::<Vec<Edge>, FxBuildHasher>::from_iter([Vec::new()]);
        let (mut signatures, mut sizes) = (vec![0; count], vec![count]);
        // A node comes after its silent successors, whose signatures it takes in.
        let in_order = |node: Node| (depths[node as usize], node);
        let mut due: BTreeSet<(u32, Node)> = lts.nodes().map(in_order).collect();
        for round in 1.. {
            let mut changed = IndexMap::<(u32, usize), Vec<Node>, FxBuildHasher>::default();
            while let Some((_, node)) = due.pop_first() {
                budget.check()?;
                let (block, mut moves) = (blocks[node as usize], Vec::new());
                let is_inert =
                    |edge: &&Edge| edge.label == TAU && blocks[edge.target as usize] == block;
                for edge in lts.from(node) {
                    match is_inert(&edge) {
                        true => moves.extend(&known[signatures[edge.target as usize]]),
                        false => moves.push(Edge { target: blocks[edge.target as usize], ..*edge }),
                    }
                }
                let signature = known.insert_full(moves.into_iter().sorted().dedup().collect()).0;
                if std::mem::replace(&mut signatures[node as usize], signature) != signature {
                    changed.entry((block, signature)).or_default().push(node);
                    due.extend(
                        sources.from(node).iter().filter(is_inert).map(|it| in_order(it.target)),
                    );
                }
            }
            // The largest group goes last, and keeps its block if nothing else is left there.
            changed.sort_by(|_, one, _, other| one.len().cmp(&other.len()));
            for ((block, _), nodes) in changed {
                if sizes[block as usize] == nodes.len() {
                    continue;
                }
                sizes[block as usize] -= nodes.len();
                for &node in &nodes {
                    blocks[node as usize] = sizes.len() as u32;
                    rounds.0[node as usize].push((round, sizes.len() as u32));
                    due.insert(in_order(node));
                    due.extend(sources.from(node).iter().map(|edge| in_order(edge.target)));
                }
                sizes.push(nodes.len());
            }
            if blocks[one as usize] != blocks[other as usize] || due.is_empty() {
                break;
            }
        }
        Ok(rounds)
    }

    /// The block of a node after a round.
    pub fn block(&self, node: Node, round: u32) -> u32 {
        let changes = &self.0[node as usize];
        changes[changes.partition_point(|&(when, _)| when <= round) - 1].1
    }

    /// The round that parted two nodes, if any did.
    pub fn parting(&self, [one, other]: Pair) -> Option<u32> {
        let rounds = [one, other].into_iter().flat_map(|node| &self.0[node as usize]);
        let rounds = rounds.map(|&(round, _)| round);
        rounds.filter(|&round| self.block(one, round) != self.block(other, round)).min()
    }
}
