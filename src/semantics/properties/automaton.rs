//! The game on the states of an automaton.

use super::{Arrival, Board, Part, PartId, Passage, Position, Spot, ValuationId};
use crate::limits::{Budget, Undecided};
use crate::model::property::Pattern;
use crate::model::{Condition, Term};
use crate::semantics::automata::Union;
use crate::semantics::network::TAU;
use crate::semantics::psi::Gap;
use crate::semantics::psi::space::{LabelId, StateId};

pub(crate) struct AutomatonBoard<'a> {
    automaton: &'a Union,
    budget: &'a Budget,
    /// For each part that has been asked, which labels its pattern matches.
    matched: rustc_hash::FxHashMap<PartId, Vec<bool>>,
}

impl<'a> AutomatonBoard<'a> {
    pub fn new(automaton: &'a Union, budget: &'a Budget) -> Self {
        Self { automaton, budget, matched: Default::default() }
    }
}

impl Union {
    /// The number of the visible label that a pattern has in quotes, if there is one.
    pub fn label_written(&self, text: &str) -> Option<u32> {
        let wanted = format!("\"{text}\"");
        (1..self.labels.len() as u32).find(|&label| self.show(label) == wanted)
    }

    fn matched_by(&self, pattern: &Pattern) -> Vec<bool> {
        let only = |wanted| (0..self.labels.len() as u32).map(|it| Some(it) == wanted).collect();
        match pattern {
            Pattern::Any => vec![true; self.labels.len()],
            Pattern::Tau => only(Some(TAU)),
            Pattern::Quoted(text) => only(self.label_written(text)),
            Pattern::Message(_) => only(None),
            Pattern::Not(inner) => self.matched_by(inner).into_iter().map(|it| !it).collect(),
            Pattern::Or(left, right) => {
                let pairs = self.matched_by(left).into_iter().zip(self.matched_by(right));
                pairs.map(|(left, right)| left || right).collect()
            }
        }
    }
}

fn lacks_terms() -> Undecided {
    Undecided::because("an automaton has no terms")
}

impl<'f> Board<'f> for AutomatonBoard<'_> {
    fn budget(&self) -> &Budget {
        self.budget
    }

    fn start(&mut self) -> Result<Spot, Undecided> {
        Ok(Spot { valuation: ValuationId::default(), state: StateId(self.automaton.starts[0]) })
    }

    fn entails(&mut self, _: &Condition, _: Spot) -> Result<bool, Undecided> {
        Err(lacks_terms())
    }

    fn cross(
        &mut self,
        Position { part, spot }: Position,
        passage: Passage<'f>,
        _: &[Term],
        arrivals: &mut Vec<Arrival>,
    ) -> Result<Option<Gap>, Undecided> {
        let (Passage::Step(pattern) | Passage::StepOrStay(pattern)) = passage else {
            return Err(lacks_terms());
        };
        let matched =
            self.matched.entry(part).or_insert_with(|| self.automaton.matched_by(pattern));
        if matches!(passage, Passage::StepOrStay(_)) && matched[TAU as usize] {
            arrivals.push(Arrival { label: None, spot });
        }
        let edges = self.automaton.graph.edges(spot.state.0).iter();
        arrivals.extend(edges.filter(|edge| matched[edge.label as usize]).map(|edge| Arrival {
            label: Some(LabelId(edge.label)),
            spot: Spot { state: StateId(edge.target), ..spot },
        }));
        Ok(None)
    }

    fn settle(&mut self, _: PartId, _: &Part<'f>, spot: Spot) -> Spot {
        spot
    }
}
