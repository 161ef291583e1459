//! Lists the states that a network reaches, breadth first.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use super::{Automaton, Label, Local, Machine, State, StateId, Step, Transition};
use crate::limits::Undecided;
use crate::model::energy::Target;

/// Two automata of this size can be joined, and their states doubled, within a [`StateId`].
pub const MAX_STATES: usize = 1 << 29;
const REPORT_EVERY: usize = 4096;

/// What an exploration is for.
#[derive(Clone, Copy)]
pub enum View<'a> {
    /// A probability or a cost: no labels, no inputs from outside, and no steps from the target.
    Until(&'a Target),
    /// Bisimilarity.
    Observed,
}

/// State 0 is the initial one.
pub struct Explored {
    pub states: IndexSet<State, FxBuildHasher>,
    pub automaton: Automaton,
    /// For each state, whether it is in the target.
    pub reached: Vec<bool>,
}

/// States as a certificate spells them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Listing {
    /// A location, and the prefixes on offer there.
    pub locals: Vec<(String, String)>,
    /// For each node an index into `locals`; then, if a send is pending, its node and prefix.
    pub states: Vec<Vec<u32>>,
}

impl Machine<'_> {
    /// `None` if there are more than `most` states.
    pub fn explore(&mut self, view: View<'_>, most: usize) -> Result<Option<Explored>, Undecided> {
        let mut states = IndexSet::from_iter([self.initial()?]);
        let (mut automaton, mut reached) = (Automaton::default(), Vec::new());
        while let Some(state) = states.get_index(reached.len()).cloned() {
            self.processes.budget.check()?;
            if states.len() > most.min(MAX_STATES) {
                return Ok(None);
            }
            if reached.len().is_multiple_of(REPORT_EVERY) {
                self.processes.budget.report(format!("{} states", states.len()));
            }
            let steps = self.steps(&state, view)?;
            reached.push(steps.is_none());
            let number = |(label, transition): (Label, Transition)| {
                let Transition { cost, outcomes, probabilities, .. } = transition;
                let successors = outcomes.into_iter().map(|s| states.insert_full(s).0 as StateId);
                Step { label, cost, successors: successors.collect(), probabilities }
            };
            automaton.steps.push(steps.unwrap_or_default().into_iter().map(number).collect());
        }
        self.processes.budget.report(format!("all {} states", states.len()));
        Ok(Some(Explored { states, automaton, reached }))
    }

    /// `None` in the target.
    fn steps(
        &mut self,
        state: &State,
        view: View<'_>,
    ) -> Result<Option<Vec<(Label, Transition)>>, Undecided> {
        let actions = self.actions(state);
        if matches!(view, View::Until(target) if self.satisfies(state, &actions, target)) {
            return Ok(None);
        }
        let observed = matches!(view, View::Observed);
        let mut steps = Vec::new();
        for action in actions {
            let label = if observed { self.label(state, action) } else { Label::Silent };
            steps.extend(self.transitions(state, action)?.into_iter().map(|t| (label.clone(), t)));
        }
        if observed {
            steps.extend(self.inputs(state)?);
        }
        Ok(Some(steps))
    }

    pub fn listing(&self, explored: &Explored) -> Listing {
        let mut locals = IndexSet::<Local, FxBuildHasher>::default();
        let row = |state: &State| {
            let nodes = state.nodes.iter().map(|&local| locals.insert_full(local).0);
            let pending = state.pending.into_iter().flat_map(|choice| [choice.node, choice.prefix]);
            nodes.chain(pending).map(|number| number as u32).collect()
        };
        let states = explored.states.iter().map(row).collect();
        let spell = |local: Local| {
            let location = self.setting.location_name(local.location);
            (location.to_string(), self.processes.spell(local.process))
        };
        Listing { locals: locals.into_iter().map(spell).collect(), states }
    }
}
