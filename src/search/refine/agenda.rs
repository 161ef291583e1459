//! Finds the nodes whose signatures a split may have changed.

use super::{Arrow, Lts, Node, TAU};

/// So many passes over the graph cost about as much as turning it round.
const MAX_PASSES: u32 = 8;

pub struct Agenda<'a> {
    lts: &'a Lts,
    branching: bool,
    backwards: Option<Lts>,
    marked: Vec<bool>,
    passes: u32,
}

impl<'a> Agenda<'a> {
    pub fn new(lts: &'a Lts, branching: bool) -> Self {
        Self { lts, branching, backwards: None, marked: vec![false; lts.nodes().len()], passes: 0 }
    }

    /// The result is sorted, so that silent successors come first.
    pub fn after(&mut self, moved: &[Node], block_of: &[u32]) -> Vec<Node> {
        // After a large split it is cheaper to look at everything than to find out what not to.
        if moved.len() > self.marked.len() / 8 {
            return self.lts.nodes().collect();
        }
        if self.passes < MAX_PASSES {
            self.passes += 1;
            return self.by_pass(moved, block_of);
        }
        self.by_predecessors(moved, block_of)
    }

    fn by_pass(&mut self, moved: &[Node], block_of: &[u32]) -> Vec<Node> {
        let mut has_moved = vec![false; self.marked.len()];
        moved.iter().for_each(|&node| has_moved[node as usize] = true);
        let mut touched = Vec::new();
        for node in self.lts.nodes() {
            let changes = |arrow: &Arrow| {
                let target = arrow.target as usize;
                let is_inert = || arrow.label == TAU && block_of[target] == block_of[node as usize];
                has_moved[target] || (self.branching && self.marked[target] && is_inert())
            };
            if (self.branching && has_moved[node as usize])
                || self.lts.from(node).iter().any(changes)
            {
                self.marked[node as usize] = true;
                touched.push(node);
            }
        }
        self.marked.fill(false);
        touched
    }

    fn by_predecessors(&mut self, moved: &[Node], block_of: &[u32]) -> Vec<Node> {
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
