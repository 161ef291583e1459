//! How a network answers a step.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Edge, Exploration, Graph, Label, Machine, Places};
use crate::limits::Undecided;
use crate::model::Dialect;
use crate::semantics::walk::Frontier;

/// Where the answers to one label may end.
#[derive(Debug)]
pub struct Ends {
    /// Nearest first.
    pub nodes: Vec<u32>,
    /// Whether these are all: no answer ran into an open node.
    pub is_complete: bool,
}

/// A defender's answers in a graph, which is all that a game on it needs to know of a calculus.
pub(crate) trait Answering<'a> {
    fn graph(&self) -> &'a Graph;
    fn ends(&mut self, node: u32, label: u32) -> Result<Arc<Ends>, Undecided>;
    /// How many edges have been followed.
    fn work(&self) -> usize;
}

impl<'a> Answering<'a> for Answers<'a> {
    fn graph(&self) -> &'a Graph {
        self.graph
    }

    fn ends(&mut self, node: u32, label: u32) -> Result<Arc<Ends>, Undecided> {
        Answers::ends(self, node, label)
    }

    fn work(&self) -> usize {
        self.work
    }
}

/// The answers in one graph: that of the states, or a quotient of it.
pub struct Answers<'a> {
    pub graph: &'a Graph,
    /// How many edges have been followed.
    pub work: usize,
    exploration: &'a Exploration,
    pub(super) machine: &'a Machine<'a>,
    known: FxHashMap<(u32, u32), Arc<Ends>>,
}

/// Nodes, each with what is still to be done there: for an output, the locations that have not seen
/// it; for another visible label, a set that is not empty until the label is done.
type Walk = Frontier<(u32, Places), u32>;

impl<'a> Answers<'a> {
    pub fn new(graph: &'a Graph, exploration: &'a Exploration, machine: &'a Machine<'a>) -> Self {
        Self { graph, work: 0, exploration, machine, known: FxHashMap::default() }
    }

    pub fn label(&self, number: u32) -> &'a Label {
        &self.exploration.labels[number as usize]
    }

    pub fn ends(&mut self, node: u32, label: u32) -> Result<Arc<Ends>, Undecided> {
        if let Some(known) = self.known.get(&(node, label)) {
            return Ok(known.clone());
        }
        let walk = self.walk(node, label, |_| false)?;
        let done = walk.met().filter(|(_, missing)| self.is_done(label, missing));
        let ends = Arc::new(Ends {
            nodes: done.map(|&(end, _)| end).unique().collect(),
            is_complete: walk.met().all(|&(met, _)| !self.graph.is_open(met)),
        });
        self.known.insert((node, label), ends.clone());
        Ok(ends)
    }

    /// A short answer that ends where `wanted` holds.
    pub fn path(
        &mut self,
        node: u32,
        label: u32,
        wanted: impl Fn(u32) -> bool,
    ) -> Result<Option<Vec<Edge>>, Undecided> {
        let walk = self.walk(node, label, &wanted)?;
        let end = walk.met().find(|(end, missing)| self.is_done(label, missing) && wanted(*end));
        Ok(end.and_then(|end| walk.path_to(end, |&(target, _), label| Edge { label, target })))
    }

    /// Walks breadth first, until an answer ends where `enough` holds.
    ///
    /// With less of an output missing, all that could follow still can. So a loop that adds to the
    /// answer is taken before anything else, and a node is not met again with more missing.
    fn walk(
        &mut self,
        start: u32,
        label: u32,
        enough: impl Fn(u32) -> bool,
    ) -> Result<Walk, Undecided> {
        let missing = match self.label(label) {
            Label::Tau => Places::default(),
            Label::Output(_, audience) => audience.clone(),
            _ => Places::from_iter([0]),
        };
        let is_output = matches!(self.label(label), Label::Output(..));
        let mut least = FxHashMap::<u32, Vec<Places>>::default();
        let mut walk = Walk::at((start, missing));
        while let Some((node, missing)) = walk.advance() {
            self.machine.budget().check()?;
            if self.is_done(label, &missing) && enough(node) {
                break;
            }
            self.work += 1 + self.graph.edges(node).len();
            let ways = self.graph.edges(node).iter();
            let ways =
                ways.filter_map(|edge| Some((edge, self.after(label, &missing, edge.label)?)));
            let gains = ways.clone().filter(|(edge, less)| edge.target == node && *less != missing);
            let gain = gains.take_while(|_| is_output).min_by_key(|(_, less)| less.iter().count());
            if let Some((edge, less)) = gain {
                walk.meet((node, less), edge.label);
                continue;
            }
            for (edge, missing) in ways {
                if is_output {
                    let known = least.entry(edge.target).or_default();
                    if known.iter().any(|less| less.without(&missing).is_empty()) {
                        continue;
                    }
                    known.push(missing.clone());
                }
                walk.meet((edge.target, missing), edge.label);
            }
        }
        Ok(walk)
    }

    /// In CMN and BUM an input may be answered by `⇒` alone.
    fn is_done(&self, label: u32, missing: &Places) -> bool {
        missing.is_empty() || matches!(self.label(label), Label::Input(..))
    }

    /// What is missing of the answer to `wanted` after a step `taken`, if an answer may take it.
    fn after(&self, wanted: u32, missing: &Places, taken: u32) -> Option<Places> {
        match (self.label(wanted), self.label(taken)) {
            (_, Label::Tau) => Some(missing.clone()),
            // An output that adds nothing need not be followed, as it is also a τ.
            (Label::Output(message, _), Label::Output(sent, seen)) => {
                (message == sent && !missing.inter(seen).is_empty()).then(|| missing.without(seen))
            }
            (Label::Output(message, audience), Label::Input(heard, location)) => {
                let is_bum = self.machine.scene.library.world.dialect == Dialect::Bum;
                (is_bum && message == heard && !audience.contains(*location))
                    .then(|| missing.clone())
            }
            _ => (wanted == taken && !missing.is_empty()).then(Places::default),
        }
    }
}
