//! A partition that remembers how it was split.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use dashu::rational::RBig;
use indexmap::IndexMap;

use super::answers::{Outcome, Trial};
use super::values::greatest;
use crate::kernel::energy::Vector;
use crate::kernel::energy::weak::{Challenge, members_by_class, with_stops};
use crate::limits::{Budget, Undecided};
use crate::semantics::energy::{Automaton, StateId};

/// A challenge to a class, and the step of a member that poses it.
pub struct Posed {
    pub class: u32,
    pub challenge: Challenge,
    pub by: (StateId, u32),
}

pub enum Splitter {
    Sure(Posed),
    /// A weight for some classes, each with one of its states.
    Weighed(Vec<(u32, StateId, RBig)>),
}

/// A split empties a class and makes new ones, so a number always means the same states.
pub struct Blocks<'a> {
    pub automaton: &'a Automaton,
    pub budget: &'a Budget,
    pub classes: Vec<u32>,
    pub members: Vec<Vec<StateId>>,
    /// For each class but the first, its parent and the splitter that made it.
    origins: Vec<Option<(u32, usize)>>,
    splitters: Vec<Splitter>,
}

impl<'a> Blocks<'a> {
    pub fn new(automaton: &'a Automaton, budget: &'a Budget) -> Self {
        Self::of(automaton, vec![0; automaton.steps.len()], budget)
    }

    pub fn of(automaton: &'a Automaton, classes: Vec<u32>, budget: &'a Budget) -> Self {
        let members = members_by_class(&classes);
        let origins = vec![None; members.len()];
        Self { automaton, budget, classes, members, origins, splitters: Vec::new() }
    }

    pub fn class_of(&self, state: StateId) -> u32 {
        self.classes[state as usize]
    }

    pub fn parent(&self, class: u32) -> Option<u32> {
        self.origins[class as usize].map(|(parent, _)| parent)
    }

    /// The challenges to `class` whose answers are not plain.
    pub fn open_challenges(&self, class: u32) -> Vec<Posed> {
        let members = &self.members[class as usize];
        Challenge::all(self.automaton, &self.classes, members)
            .into_iter()
            .filter(|(c, holders)| !c.is_idle(class) && holders.states.len() < members.len())
            .map(|(challenge, by)| Posed { class, challenge, by: (by.states[0], by.step) })
            .collect()
    }

    pub fn trial(&self, posed: &Posed) -> Result<Outcome, Undecided> {
        let trial = Trial {
            automaton: self.automaton,
            classes: &self.classes,
            members: &self.members[posed.class as usize],
            challenge: &posed.challenge,
            posed_by: posed.by,
            budget: self.budget,
        };
        trial.run()
    }

    /// Splits the challenged class into two new ones.
    pub fn split_by_answer(&mut self, posed: Posed, able: &[bool]) {
        self.split(posed.class, |index, _| able[index]);
        self.splitters.push(Splitter::Sure(posed));
    }

    /// Splits every class by the greatest mean weight, and gives that of each state.
    pub fn split_by_weight(&mut self, weights: BTreeMap<u32, RBig>) -> Result<Vector, Undecided> {
        let (stopping, reached) = with_stops(self.automaton, &self.classes, &weights);
        let best = greatest(&stopping, &reached, self.budget)?;
        let named = weights.into_iter().map(|(c, weight)| (c, self.members[c as usize][0], weight));
        let splitter = Splitter::Weighed(named.collect());
        for class in 0..self.members.len() as u32 {
            self.split(class, |_, state| best.values[state as usize]);
        }
        self.splitters.push(splitter);
        Ok(best)
    }

    /// `key` is given the place of a member in the class, and the member.
    fn split<K: Hash + Eq>(&mut self, class: u32, key: impl Fn(usize, StateId) -> K) {
        let mut parts = IndexMap::<K, Vec<StateId>>::new();
        for (index, &state) in self.members[class as usize].iter().enumerate() {
            parts.entry(key(index, state)).or_default().push(state);
        }
        if parts.len() < 2 {
            return;
        }
        self.members[class as usize] = Vec::new();
        for part in parts.into_values() {
            part.iter().for_each(|&state| self.classes[state as usize] = self.members.len() as u32);
            self.members.push(part);
            self.origins.push(Some((class, self.splitters.len())));
        }
    }

    /// The splitters, in order, that suffice to make `class`.
    pub fn history(&self, class: u32) -> impl Iterator<Item = &Splitter> {
        let (mut needed, mut wanted) = (BTreeSet::new(), BTreeSet::from([class]));
        while let Some(class) = wanted.pop_last() {
            let Some((parent, splitter)) = self.origins[class as usize] else { continue };
            needed.insert(splitter);
            wanted.insert(parent);
            match &self.splitters[splitter] {
                Splitter::Sure(posed) => wanted.extend(posed.challenge.ends.keys()),
                Splitter::Weighed(weights) => wanted.extend(weights.iter().map(|it| it.0)),
            }
        }
        needed.into_iter().map(|splitter| &self.splitters[splitter])
    }
}
