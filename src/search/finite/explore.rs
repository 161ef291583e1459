//! Lists every state of agents whose labels hold no new names.
//!
//! Steps are derived on all threads, and their targets are numbered in order.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::batch::{Batch, Snapshot};
use crate::limits::Undecided;
use crate::model::Agent;
use crate::search::pipeline::{self, Owner};
use crate::search::refine::{Arrow, Lts, Node};
use crate::semantics::psi::Gap;
use crate::semantics::psi::space::{Hashed, Space, StateList, StateSet};

const BATCH_STATES: usize = 256;
/// The targets of so many states are looked up together.
const WARMED_STATES: usize = 16;
const REPORTED_STATES: usize = 2048;

pub struct Explorer<'m> {
    pub space: Space<'m>,
    pub graph: Graph,
    pub roots: Vec<Node>,
    snapshot: Arc<Snapshot<'m>>,
    /// How many states the space itself has derived since the last snapshot.
    derived_alone: usize,
}

#[derive(Default)]
pub struct Graph {
    pub states: StateSet,
    pub lts: Lts,
    /// The state from which each was first reached; a root's is itself.
    pub parents: Vec<Node>,
    /// The most components in one state.
    pub widest: usize,
}

pub enum Exploration {
    Complete,
    Paused,
    /// Some state's steps cannot be listed once and for all.
    NotGround(Gap),
}

impl<'m> Explorer<'m> {
    pub fn new(mut space: Space<'m>, agents: &[&Agent]) -> Result<Self, Undecided> {
        let (mut graph, mut roots) = (Graph::default(), Vec::new());
        for agent in agents {
            roots.push(
                graph.number(space.pinned_state_of(agent)?[..].into(), graph.parents.len() as Node),
            );
        }
        Ok(Self { space, graph, roots, snapshot: Arc::default(), derived_alone: 0 })
    }

    /// Explores until all is listed, or `pause` holds.
    pub fn run(&mut self, pause: impl Fn(&Self) -> bool + Send) -> Result<Exploration, Undecided> {
        let (issued, snapshot) = (self.graph.lts.nodes().len(), Arc::clone(&self.snapshot));
        let stop =
            pipeline::run(&mut Run { explorer: self, pause, issued }, |clone, sources, batch| {
                batch.derive_in_clone(sources, &snapshot, clone)
            });
        stop.unwrap_or(Ok(Exploration::Complete))
    }

    /// Completes a batch in the space itself, and keeps the snapshot true to that.
    fn complete(
        &mut self,
        batch: &mut Batch,
        sources: &StateList,
    ) -> Result<Option<Gap>, Undecided> {
        let before = self.space.knowledge();
        self.derived_alone += sources.len() - batch.counts.len();
        let gap = batch.complete(sources, &mut self.space)?;
        let knowledge = self.space.knowledge();
        if knowledge > before {
            self.snapshot.set(None);
        }
        // Waiting so long keeps the time for cloning below the time for deriving.
        let is_due = 8 * self.derived_alone > knowledge && sources.len() == BATCH_STATES;
        if is_due && self.snapshot.get().is_none() {
            self.snapshot.set(Some(self.space.clone()));
            self.derived_alone = 0;
        }
        Ok(gap)
    }
}

struct Run<'a, 'm, P> {
    explorer: &'a mut Explorer<'m>,
    pause: P,
    /// How many states have been put in a job.
    issued: usize,
}

impl<'m, P: Fn(&Explorer<'m>) -> bool + Send> Owner for Run<'_, 'm, P> {
    /// A copy of some states, so that the set they came from can grow meanwhile.
    type Job = StateList;
    type Buffer = Batch;
    type Stop = Result<Exploration, Undecided>;

    fn issue(&mut self, is_finished: bool) -> Option<StateList> {
        let (states, first) = (&self.explorer.graph.states, self.issued);
        let count = (states.len() - first).min(BATCH_STATES);
        (count == BATCH_STATES || (count > 0 && is_finished)).then(|| {
            self.issued += count;
            states.copy_of(first..first + count)
        })
    }

    fn finish(&mut self, sources: StateList, batch: &mut Batch) -> ControlFlow<Self::Stop> {
        if let Some(failure) = self.explorer.complete(batch, &sources).transpose() {
            return ControlFlow::Break(failure.map(Exploration::NotGround));
        }
        let Explorer { space, graph, .. } = &mut *self.explorer;
        graph.record(batch);
        let recorded = graph.lts.nodes().len();
        if recorded % REPORTED_STATES < sources.len() {
            space.budget().report(graph.size());
        }
        if recorded < graph.states.len() && (self.pause)(self.explorer) {
            return ControlFlow::Break(Ok(Exploration::Paused));
        }
        ControlFlow::Continue(())
    }
}

impl Graph {
    pub fn size(&self) -> String {
        use crate::search::count;
        format!(
            "{} and {}",
            count(self.states.len(), "state"),
            count(self.lts.arrow_count(), "transition")
        )
    }

    fn number(&mut self, state: Hashed<'_>, parent: Node) -> Node {
        let (id, is_new) = self.states.insert_hashed(state);
        if is_new {
            self.parents.push(parent);
            self.widest = self.widest.max(state.state.len());
        }
        id.0
    }

    fn record(&mut self, batch: &Batch) {
        let (mut steps, mut arrows) = (batch.steps.iter().zip(&batch.hashes), Vec::new());
        let mut hashes = &batch.hashes[..];
        for counts in batch.counts.chunks(WARMED_STATES) {
            let (now, later) = hashes.split_at(counts.iter().sum());
            self.states.warm(now);
            hashes = later;
            for &count in counts {
                let source = self.lts.nodes().end;
                arrows.extend(steps.by_ref().take(count).map(|(step, &hash)| Arrow {
                    label: step.label.0,
                    target: self.number(Hashed { state: step.target, hash }, source),
                }));
                self.lts.push(arrows.drain(..));
            }
        }
    }
}
