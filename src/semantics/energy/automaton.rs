//! Finitely many states with their allowed steps: a Markov decision process with labels and costs.

use std::sync::Arc;

use dashu::integer::UBig;
use dashu::rational::RBig;
use smallvec::SmallVec;

use super::Label;

/// The index of a state in an [`Automaton`].
pub type StateId = u32;

#[derive(Clone, Debug, Default)]
pub struct Automaton {
    /// The steps of each state.
    pub steps: Vec<Vec<Step>>,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub label: Label,
    pub cost: UBig,
    pub successors: SmallVec<[StateId; 4]>,
    /// One for each successor. They are positive and sum to 1.
    pub probabilities: Arc<[RBig]>,
}

impl Automaton {
    pub fn states(&self) -> std::ops::Range<StateId> {
        0..self.steps.len() as StateId
    }

    pub fn steps_of(&self, state: StateId) -> &[Step] {
        &self.steps[state as usize]
    }

    /// Adds the states of `other` after these, and returns the new index of its first.
    pub fn append(&mut self, mut other: Self) -> StateId {
        let offset = self.states().end;
        for step in other.steps.iter_mut().flatten() {
            step.successors.iter_mut().for_each(|successor| *successor += offset);
        }
        self.steps.append(&mut other.steps);
        offset
    }
}

impl Step {
    pub fn branches(&self) -> impl Iterator<Item = (StateId, &RBig)> {
        self.successors.iter().copied().zip(self.probabilities.iter())
    }

    /// The mean of `value` over the successors.
    pub fn expectation<'v>(&self, value: impl Fn(StateId) -> &'v RBig) -> RBig {
        match self.successors[..] {
            [only] => value(only).clone(),
            _ => self.branches().fold(RBig::ZERO, |sum, (to, chance)| sum + chance * value(to)),
        }
    }
}
