//! How an automaton answers a step.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::limits::{Budget, Undecided};
use crate::semantics::network::{Answering, Edge, Ends, Graph, TAU};

pub(crate) type Nodes = IndexSet<u32, FxBuildHasher>;

/// Answers by one step with the label; or if `weak`, by `⇒` to `tau` and `⇒ α ⇒` to any other α.
pub(crate) struct Answers<'a> {
    graph: &'a Graph,
    weak: bool,
    budget: &'a Budget,
    work: usize,
    known: FxHashMap<(u32, u32), Arc<Ends>>,
}

impl<'a> Answers<'a> {
    pub fn new(graph: &'a Graph, weak: bool, budget: &'a Budget) -> Self {
        Self { graph, weak, budget, work: 0, known: FxHashMap::default() }
    }

    pub fn is_weak(&self) -> bool {
        self.weak
    }

    /// Where the answers end, nearest first. No path is wanted, so it takes sets and no `Frontier`.
    pub fn find(&mut self, node: u32, label: u32) -> Result<Nodes, Undecided> {
        let before = self.after_silence(Nodes::from_iter([node]))?;
        if self.weak && label == TAU { Ok(before) } else { self.after(&before, label) }
    }

    pub fn edges(&self, node: u32) -> &'a [Edge] {
        self.graph.edges(node)
    }

    /// Where the answers of some nodes end. If it is weak, silent steps must not leave `before`.
    pub fn after(&mut self, before: &Nodes, label: u32) -> Result<Nodes, Undecided> {
        let graph = self.graph;
        self.budget.check()?;
        if self.weak && label == TAU {
            return Ok(before.clone());
        }
        self.after_silence(before.iter().flat_map(|&node| graph.targets(node, label)).collect())
    }

    pub fn after_silence(&mut self, mut nodes: Nodes) -> Result<Nodes, Undecided> {
        let mut next = 0;
        while let Some(&node) = nodes.get_index(next).filter(|_| self.weak) {
            self.budget.check()?;
            nodes.extend(self.graph.targets(node, TAU).inspect(|_| self.work += 1));
            next += 1;
        }
        self.work += nodes.len();
        Ok(nodes)
    }
}

impl<'a> Answering<'a> for Answers<'a> {
    fn graph(&self) -> &'a Graph {
        self.graph
    }

    fn ends(&mut self, node: u32, label: u32) -> Result<Arc<Ends>, Undecided> {
        if let Some(known) = self.known.get(&(node, label)) {
            return Ok(known.clone());
        }
        let nodes = self.find(node, label)?.into_iter().collect();
        let ends = Arc::new(Ends { nodes, is_complete: true });
        self.known.insert((node, label), ends.clone());
        Ok(ends)
    }

    fn work(&self) -> usize {
        self.work
    }
}
