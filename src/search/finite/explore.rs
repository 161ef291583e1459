//! Lists every state of agents whose labels hold no new names.
//!
//! One thread derives the steps of a batch of states while another numbers the targets of the
//! batch before. The order of both is fixed, so the numbering does not depend on the threads.

use crate::limits::{Undecided, in_parallel};
use crate::model::Agent;
use crate::search::refine::{Arrow, Lts, Node};
use crate::semantics::psi::Gap;
use crate::semantics::psi::space::{ComponentId, Hashed, Space, StateId, StateSet, Steps};

const BATCH_STATES: usize = 2048;
/// A batch with fewer states is not worth waking a thread for.
const PARALLEL_STATES: usize = 128;
/// The targets of so many states are looked up together.
const WARMED_STATES: usize = 16;

pub struct Explorer<'m> {
    pub space: Space<'m>,
    pub graph: Graph,
    pub roots: Vec<Node>,
    /// How many states have had their steps derived.
    derived: usize,
    /// Steps whose targets are not numbered yet.
    pending: Batch,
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

#[derive(Default)]
struct Batch {
    steps: Steps,
    /// How many steps each state has.
    counts: Vec<usize>,
}

impl<'m> Explorer<'m> {
    pub fn new(mut space: Space<'m>, agents: &[&Agent]) -> Result<Self, Undecided> {
        let (mut graph, mut roots) = (Graph::default(), Vec::new());
        for agent in agents {
            roots.push(
                graph.number(space.pinned_state_of(agent)?[..].into(), graph.parents.len() as Node),
            );
        }
        Ok(Self { space, graph, roots, derived: 0, pending: Batch::default() })
    }

    /// Explores until all is listed, or `pause` holds.
    pub fn run(&mut self, pause: impl Fn(&Self) -> bool + Send) -> Result<Exploration, Undecided> {
        in_parallel(move || {
            let (mut sources, mut batch) = (Sources::default(), Batch::default());
            while self.graph.lts.nodes().len() < self.graph.states.len() {
                if pause(self) {
                    return Ok(Exploration::Paused);
                }
                let count = (self.graph.states.len() - self.derived).min(BATCH_STATES);
                sources.load(&self.graph.states, self.derived..self.derived + count);
                self.derived += count;
                let mut derive = || batch.derive(&mut self.space, &sources);
                let mut record = || self.graph.record(&self.pending);
                let (gap, ()) = if count >= PARALLEL_STATES {
                    rayon::join(derive, record)
                } else {
                    (derive(), record())
                };
                if let Some(gap) = gap? {
                    return Ok(Exploration::NotGround(gap));
                }
                std::mem::swap(&mut self.pending, &mut batch);
                if self.derived / BATCH_STATES > (self.derived - count) / BATCH_STATES {
                    self.space.budget().report(self.graph.size());
                }
            }
            Ok(Exploration::Complete)
        })
    }
}

/// A copy of some states, so that the set they came from can grow meanwhile.
#[derive(Default)]
struct Sources {
    components: Vec<ComponentId>,
    lengths: Vec<usize>,
}

impl Sources {
    fn load(&mut self, states: &StateSet, range: std::ops::Range<usize>) {
        self.components.clear();
        self.lengths.clear();
        for state in range.map(|index| states.get(StateId(index as u32))) {
            self.components.extend_from_slice(state);
            self.lengths.push(state.len());
        }
    }
}

impl Batch {
    fn derive(
        &mut self,
        space: &mut Space<'_>,
        sources: &Sources,
    ) -> Result<Option<Gap>, Undecided> {
        self.steps.clear();
        self.counts.clear();
        let mut rest = &sources.components[..];
        for &length in &sources.lengths {
            let before = self.steps.len();
            space.ground_steps(&rest[..length], &mut self.steps)?;
            if self.steps.gap.is_some() {
                break;
            }
            self.counts.push(self.steps.len() - before);
            rest = &rest[length..];
        }
        Ok(self.steps.gap)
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
            self.widest = self.widest.max(self.states.get(id).len());
        }
        id.0
    }

    fn record(&mut self, batch: &Batch) {
        let (mut steps, mut arrows) = (batch.steps.iter(), Vec::new());
        let mut targets = Vec::<Hashed<'_>>::new();
        let mut ahead = batch.steps.iter().map(|step| Hashed::from(step.target));
        for counts in batch.counts.chunks(WARMED_STATES) {
            targets.extend(ahead.by_ref().take(counts.iter().sum()));
            self.states.warm(&targets);
            let mut targets = targets.drain(..);
            for &count in counts {
                let source = self.lts.nodes().end;
                let own = steps.by_ref().take(count).zip(targets.by_ref());
                arrows.extend(own.map(|(step, target)| Arrow {
                    label: step.label.0,
                    target: self.number(target, source),
                }));
                self.lts.push(arrows.drain(..));
            }
        }
    }
}
