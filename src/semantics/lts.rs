//! A labelled graph in compressed rows. `search/refine/lts.rs` derives other graphs from it.

use serde::{Deserialize, Serialize};

pub type Node = u32;

/// The label of a silent step.
pub const TAU: u32 = 0;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(from = "[u32; 2]", into = "[u32; 2]")]
pub struct Edge {
    pub label: u32,
    pub target: Node,
}

impl From<[u32; 2]> for Edge {
    fn from([label, target]: [u32; 2]) -> Self {
        Self { label, target }
    }
}

impl From<Edge> for [u32; 2] {
    fn from(edge: Edge) -> Self {
        [edge.label, edge.target]
    }
}

#[derive(Clone, Debug)]
pub struct Lts {
    /// The arrows of node `i` are `arrows[bounds[i]..bounds[i + 1]]`.
    pub(crate) bounds: Vec<u32>,
    pub(crate) arrows: Vec<Edge>,
}

impl Default for Lts {
    fn default() -> Self {
        Self { bounds: vec![0], arrows: Vec::new() }
    }
}

impl Lts {
    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.bounds.len() as Node - 1
    }

    pub fn arrow_count(&self) -> usize {
        self.arrows.len()
    }

    /// Adds the next node.
    pub fn push(&mut self, arrows: impl IntoIterator<Item = Edge>) {
        self.arrows.extend(arrows);
        self.bounds.push(
            u32::try_from(self.arrows.len()).expect("memory runs out before arrow numbers do"),
        );
    }

    pub fn from(&self, node: Node) -> &[Edge] {
        &self.arrows[self.bounds[node as usize] as usize..self.bounds[node as usize + 1] as usize]
    }
}
