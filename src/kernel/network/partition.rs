//! Checks that classes of states are a branching bisimulation, and builds the graph of the classes.
//!
//! Every state of a class can then match each edge of the class, so all the relations and
//! properties hold of two states exactly if they hold of their classes.

use rustc_hash::FxHashSet;

use super::Partition;
use crate::kernel::{Rejection, require};
use crate::limits::Budget;
use crate::semantics::network::{Edge, Graph, TAU};

impl Partition {
    /// An open state is alone in its class, which is open too.
    pub fn class(&self, state: u32, quotient: &Graph) -> u32 {
        self.class_among(state, quotient.explored())
    }

    fn class_among(&self, state: u32, count: u32) -> u32 {
        let open = || count + (state - self.classes.len() as u32);
        self.classes.get(state as usize).copied().unwrap_or_else(open)
    }

    /// The edges of all states of each class, but for the τ steps that stay in it. Each class must
    /// be numbered below the number of explored states. The search has a faster quotient, which the
    /// kernel does not trust.
    pub fn quotient(&self, graph: &Graph) -> Graph {
        let count = self.classes.iter().max().map_or(0, |last| last + 1);
        let mut rows = vec![FxHashSet::default(); count as usize];
        for (state, &class) in (0..).zip(&self.classes) {
            let lifted = graph.edges(state).iter().map(|edge| self.lift(edge, count));
            rows[class as usize]
                .extend(lifted.filter(|edge| *edge != Edge { label: TAU, target: class }));
        }
        let mut quotient = Graph::default();
        rows.into_iter().for_each(|row| quotient.push(row.into_iter().collect()));
        quotient
    }

    fn lift(&self, edge: &Edge, count: u32) -> Edge {
        Edge { target: self.class_among(edge.target, count), ..*edge }
    }

    pub(crate) fn require_complete(&self, graph: &Graph) -> Result<(), Rejection> {
        let explored = graph.explored() as usize;
        require!(
            self.classes.len() == explored && self.ranks.len() == explored,
            "it does not give a class and a rank to each of {explored} states"
        );
        require!(
            self.classes.iter().all(|&it| (it as usize) < explored),
            "it has more classes than states"
        );
        Ok(())
    }

    pub(super) fn check(&self, graph: &Graph, budget: &Budget) -> Result<Graph, Rejection> {
        self.require_complete(graph)?;
        let quotient = self.quotient(graph);
        for (state, &rank) in (0..).zip(&self.ranks) {
            budget.check()?;
            let descends = |next: u32| self.ranks[next as usize] < rank;
            match rank {
                0 => self.check_root(state, graph, &quotient, budget)?,
                _ => require!(
                    self.inert(state, graph).any(descends),
                    "state {state} has no silent step to a lower rank in its class"
                ),
            }
        }
        Ok(quotient)
    }

    /// The ends of the τ steps of an explored state that stay in its class.
    pub fn inert<'a>(&'a self, state: u32, graph: &'a Graph) -> impl Iterator<Item = u32> + 'a {
        let ends =
            graph.edges(state).iter().filter(|edge| edge.label == TAU).map(|edge| edge.target);
        ends.filter(move |&end| {
            self.classes.get(end as usize) == Some(&self.classes[state as usize])
        })
    }

    /// A state of rank 0 must reach every edge of its class without leaving the class.
    fn check_root(
        &self,
        root: u32,
        graph: &Graph,
        quotient: &Graph,
        budget: &Budget,
    ) -> Result<(), Rejection> {
        let class = self.classes[root as usize];
        let mut missing: FxHashSet<Edge> = quotient.edges(class).iter().copied().collect();
        let (mut seen, mut pending) = (FxHashSet::from_iter([root]), vec![root]);
        while let Some(state) = pending.pop().filter(|_| !missing.is_empty()) {
            budget.check()?;
            for edge in graph.edges(state) {
                missing.remove(&self.lift(edge, quotient.explored()));
            }
            pending.extend(self.inert(state, graph).filter(|&next| seen.insert(next)));
        }
        require!(missing.is_empty(), "state {root} cannot match a step of its class {class}");
        Ok(())
    }
}
