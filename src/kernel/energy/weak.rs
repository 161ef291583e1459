//! Steps as challenges to a partition, and the moves that an answer to one may make.

use std::collections::BTreeMap;

use dashu::integer::UBig;
use dashu::rational::RBig;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use crate::semantics::energy::{Automaton, Label, StateId, Step};

/// Where an answer stands: twice its state, plus 1 while it still owes a visible label.
pub type Position = u32;

/// A label with the probability of ending in each class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Challenge {
    pub label: Label,
    pub ends: BTreeMap<u32, RBig>,
}

/// The states of a class that have a step with exactly some challenge, and the first such step.
pub struct Holders {
    pub states: Vec<StateId>,
    pub step: u32,
}

impl Challenge {
    /// The challenge that `step` poses when it is seen as `label`.
    pub fn new(step: &Step, label: &Label, classes: &[u32]) -> Self {
        let mut ends = BTreeMap::<u32, RBig>::new();
        for (to, chance) in step.branches() {
            *ends.entry(classes[to as usize]).or_default() += chance;
        }
        Self { label: label.clone(), ends }
    }

    /// All that the steps of `members` pose. An observed send is posed as a τ too.
    pub fn all(
        automaton: &Automaton,
        classes: &[u32],
        members: &[StateId],
    ) -> IndexMap<Self, Holders, FxBuildHasher> {
        let mut all = IndexMap::<Self, Holders, FxBuildHasher>::default();
        for &state in members {
            for (index, step) in (0..).zip(automaton.steps_of(state)) {
                let also = matches!(step.label, Label::Output(_)).then_some(&Label::Silent);
                for label in std::iter::once(&step.label).chain(also) {
                    let holders = all
                        .entry(Self::new(step, label, classes))
                        .or_insert(Holders { states: Vec::new(), step: index });
                    if holders.states.last() != Some(&state) {
                        holders.states.push(state);
                    }
                }
            }
        }
        all
    }

    /// The class in which it is sure to end, if there is one.
    pub fn only_class(&self) -> Option<u32> {
        self.ends.keys().next().copied().filter(|_| self.ends.len() == 1)
    }

    /// Whether every state of `class` answers it by standing still or ignoring an input.
    pub fn is_idle(&self, class: u32) -> bool {
        !matches!(self.label, Label::Output(_)) && self.only_class() == Some(class)
    }

    /// Whether one step of `state` answers it.
    pub fn is_met_at(&self, automaton: &Automaton, state: StateId, classes: &[u32]) -> bool {
        automaton.steps_of(state).iter().any(|step| {
            step.label.includes(&self.label) && Self::new(step, &self.label, classes) == *self
        })
    }

    /// Where an answer from `state` starts.
    pub fn start(&self, state: StateId) -> Position {
        2 * state + u32::from(self.label != Label::Silent)
    }

    /// Whether stopping at `position` with probability 1 answers the challenge.
    pub fn may_stop(&self, position: Position, classes: &[u32]) -> bool {
        position.is_multiple_of(2) && self.only_class() == Some(classes[position as usize / 2])
    }

    /// For each move from `position`, the positions that it may lead to.
    pub fn moves(&self, automaton: &Automaton, position: Position) -> Vec<SmallVec<[Position; 4]>> {
        let (state, owed) = (position / 2, position % 2);
        let mut moves = Vec::new();
        for step in automaton.steps_of(state) {
            if step.label.includes(&Label::Silent) {
                moves.push(step.successors.iter().map(|to| 2 * to + owed).collect());
            }
            if owed == 1 && step.label.includes(&self.label) {
                moves.push(step.successors.iter().map(|to| 2 * to).collect());
            }
        }
        if owed == 1 && matches!(self.label, Label::Input(..)) {
            moves.push(smallvec![2 * state]);
        }
        moves
    }
}

/// Turns the greatest mean weight into a greatest probability: a state may take a τ step, or stop,
/// which reaches the target with the weight of its class. The weights are from 0 to 1.
///
/// Two states are added, a dead end and then the target, which the flags mark.
pub fn with_stops(
    automaton: &Automaton,
    classes: &[u32],
    weights: &BTreeMap<u32, RBig>,
) -> (Automaton, Vec<bool>) {
    let end = automaton.states().end;
    let stop = |weight: &RBig| {
        let branches = [(end, RBig::ONE - weight), (end + 1, weight.clone())];
        let (successors, probabilities): (_, Vec<_>) =
            branches.into_iter().filter(|(_, chance)| !chance.is_zero()).unzip();
        let probabilities = probabilities.into();
        Step { label: Label::Silent, cost: UBig::ZERO, successors, probabilities }
    };
    let steps = automaton.steps.iter().zip(classes).map(|(steps, class)| {
        let silent = steps.iter().filter(|step| step.label.includes(&Label::Silent));
        silent.cloned().chain(weights.get(class).map(stop)).collect()
    });
    let steps = steps.chain([Vec::new(), Vec::new()]).collect();
    (Automaton { steps }, (0..end + 2).map(|state| state == end + 1).collect())
}

/// The states of each class, in order. No class may exceed the number of states.
pub fn members_by_class(classes: &[u32]) -> Vec<Vec<StateId>> {
    let mut members = vec![Vec::new(); classes.iter().max().map_or(0, |&last| last as usize + 1)];
    (0..).zip(classes).for_each(|(state, &class)| members[class as usize].push(state));
    members
}
