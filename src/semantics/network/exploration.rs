//! Numbers states and labels breadth first, in the order in which the rules give them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Edge, Graph, Label, Machine, State};
use crate::limits::Undecided;

const REPORT_INTERVAL: u32 = 4096;

pub struct Exploration {
    pub states: IndexSet<State, FxBuildHasher>,
    pub labels: IndexSet<Label, FxBuildHasher>,
    pub graph: Graph,
    /// The number of the state in which each network starts.
    pub starts: Vec<u32>,
}

impl Exploration {
    pub fn new(machine: &Machine<'_>) -> Self {
        let mut states = IndexSet::default();
        let starts = machine.starts.iter().map(|start| states.insert_full(start.clone()).0 as u32);
        let (starts, labels) = (starts.collect(), IndexSet::from_iter([Label::Tau]));
        Self { states, labels, graph: Graph::default(), starts }
    }

    pub fn is_complete(&self) -> bool {
        self.graph.explored() as usize == self.states.len()
    }

    /// Goes on until `count` states are explored, or all are.
    pub fn explore(&mut self, machine: &mut Machine<'_>, count: u32) -> Result<(), Undecided> {
        while self.graph.explored() < count && !self.is_complete() {
            machine.budget().check()?;
            let steps = machine.steps(&self.states[self.graph.explored() as usize])?;
            let edges = steps.into_iter().map(|step| Edge {
                label: self.labels.insert_full(step.label).0 as u32,
                target: self.states.insert_full(step.target).0 as u32,
            });
            self.graph.push(edges.collect());
            if self.graph.explored().is_multiple_of(REPORT_INTERVAL) {
                machine.budget().report(format!("{} states", self.graph.explored()));
            }
        }
        Ok(())
    }
}
