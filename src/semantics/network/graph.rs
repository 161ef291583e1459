//! A labelled graph of states, or of classes of states, whose last nodes may be unexplored.

use crate::semantics::lts::Lts;
pub use crate::semantics::lts::{Edge, TAU};

/// Two nodes: one of the left network, and one of the right.
pub type Pair = [u32; 2];

/// The edges of each node are sorted and distinct.
#[derive(Clone, Debug, Default)]
pub struct Graph(Lts);

impl Graph {
    /// The explored nodes, with their edges.
    pub(crate) fn lts(&self) -> &Lts {
        &self.0
    }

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
        (self.explored()..nodes).for_each(|_| self.0.push([]));
    }

    /// How many nodes are explored. Of a later node no edge is known: it is open.
    pub fn explored(&self) -> u32 {
        self.0.nodes().end
    }

    pub fn is_open(&self, node: u32) -> bool {
        node >= self.explored()
    }

    pub fn edges(&self, node: u32) -> &[Edge] {
        if self.is_open(node) { &[] } else { self.0.from(node) }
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
        self.0.push(edges.drain(..));
    }

    /// The targets of the edges of `node` that have `label`.
    pub(crate) fn targets(&self, node: u32, label: u32) -> impl Iterator<Item = u32> {
        let edges = self.edges(node);
        let from_label = &edges[edges.partition_point(|edge| edge.label < label)..];
        from_label.iter().take_while(move |edge| edge.label == label).map(|edge| edge.target)
    }
}
