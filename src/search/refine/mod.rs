//! Bisimilarity on a finite labelled graph, by partition refinement.

mod agenda;
mod anchors;
mod blocks;
mod challenges;
mod lts;
mod ranks;
mod sieve;
mod signatures;

pub use anchors::Anchors;
use blocks::Blocks;
pub use challenges::Challenge;
pub use lts::{Arrow, Lts, Node, TAU};
pub use ranks::ranks;
use signatures::refine;

use crate::limits::{Budget, Undecided};

/// Classes of bisimilar nodes, with the round in which any two others were told apart.
pub struct Classes {
    /// The graph that was refined last, if it is not the given one, and each node's place in it.
    reduced: Option<(Lts, Vec<Node>)>,
    blocks: Blocks,
    weak: bool,
}

impl Classes {
    pub fn strong(lts: &Lts, budget: &Budget) -> Result<Self, Undecided> {
        Ok(Self { reduced: None, blocks: refine(lts, false, budget)?, weak: false })
    }

    /// Classes of weakly bisimilar nodes. They are the largest such unless `enough` accepts the
    /// classes of branching bisimilarity, which are finer and much cheaper.
    pub fn weak(
        lts: &Lts,
        enough: impl Fn(&[u32]) -> bool,
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let (cycle_of, cycles) = lts.tau_cycles();
        let acyclic = lts.quotient(&cycle_of, cycles);
        let branching = refine(&acyclic, true, budget)?;
        let class_of: Vec<u32> =
            cycle_of.iter().map(|&cycle| branching.of[cycle as usize]).collect();
        if enough(&class_of) {
            return Ok(Self { reduced: None, blocks: Blocks::flat(class_of), weak: true });
        }
        let saturated = acyclic.quotient(&branching.of, branching.count()).saturate(budget)?;
        let blocks = refine(&saturated, false, budget)?;
        Ok(Self { reduced: Some((saturated, class_of)), blocks, weak: true })
    }

    pub fn class(&self, node: Node) -> u32 {
        self.blocks.of[self.place(node) as usize]
    }

    fn refined<'a>(&'a self, given: &'a Lts) -> &'a Lts {
        self.reduced.as_ref().map_or(given, |(reduced, _)| reduced)
    }

    fn place(&self, node: Node) -> Node {
        self.reduced.as_ref().map_or(node, |(_, places)| places[node as usize])
    }
}
