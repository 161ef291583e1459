//! A labelled graph of states, or of classes of states, whose last nodes may be unexplored.

use serde::{Deserialize, Serialize};

/// The number of `Label::Tau`.
pub const TAU: u32 = 0;

/// Two nodes: one of the left network, and one of the right.
pub type Pair = [u32; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "[u32; 2]", into = "[u32; 2]")]
pub struct Edge {
    pub label: u32,
    pub target: u32,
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

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// Where the edges of each explored node end.
    ends: Vec<usize>,
    edges: Vec<Edge>,
}

impl Graph {
    /// The graph of these edges, each with its source; of at least `nodes` nodes.
    pub(crate) fn of_steps(mut steps: Vec<(u32, Edge)>, nodes: u32) -> Self {
        steps.sort_unstable_by_key(|&(source, _)| source);
        let (mut graph, mut row) = (Self::default(), Vec::new());
        for steps in steps.chunk_by(|one, other| one.0 == other.0) {
            graph.fill_up_to(steps[0].0);
            row.extend(steps.iter().map(|&(_, edge)| edge));
            graph.push_from(&mut row);
        }
        graph.fill_up_to(nodes);
        graph
    }

    /// Adds nodes without edges, until there are at least so many.
    pub(crate) fn fill_up_to(&mut self, nodes: u32) {
        self.ends.resize(self.ends.len().max(nodes as usize), self.edges.len());
    }

    /// How many nodes are explored. Of a later node no edge is known: it is open.
    pub fn explored(&self) -> u32 {
        self.ends.len() as u32
    }

    pub fn is_open(&self, node: u32) -> bool {
        node >= self.explored()
    }

    /// Sorted and distinct.
    pub fn edges(&self, node: u32) -> &[Edge] {
        let Some(&end) = self.ends.get(node as usize) else { return &[] };
        &self.edges[node.checked_sub(1).map_or(0, |before| self.ends[before as usize])..end]
    }

    pub fn has_edge(&self, node: u32, edge: Edge) -> bool {
        self.edges(node).binary_search(&edge).is_ok()
    }

    /// Explores the next node.
    pub fn push(&mut self, mut edges: Vec<Edge>) {
        self.push_from(&mut edges);
    }

    /// As `push`, and leaves `edges` empty, to be filled again.
    pub(crate) fn push_from(&mut self, edges: &mut Vec<Edge>) {
        edges.sort_unstable();
        edges.dedup();
        self.edges.append(edges);
        self.ends.push(self.edges.len());
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The targets of the edges of `node` that have `label`.
    pub(crate) fn targets(&self, node: u32, label: u32) -> impl Iterator<Item = u32> {
        let edges = self.edges(node);
        let from_label = &edges[edges.partition_point(|edge| edge.label < label)..];
        from_label.iter().take_while(move |edge| edge.label == label).map(|edge| edge.target)
    }
}
