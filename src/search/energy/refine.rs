//! Decides probabilistic weak bisimilarity by splitting classes until every step is answered.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::answers::Trial;
use crate::kernel::energy::weak::Challenge;
use crate::kernel::energy::{Partition, Split};
use crate::limits::{Budget, Undecided};
use crate::model::fingerprint::fingerprint;
use crate::semantics::energy::{Automaton, Label, StateId};

pub enum Comparison {
    Bisimilar(Partition),
    /// With a sentence for each split.
    Apart(Vec<Split>, Vec<String>),
}

/// Compares two states, stopping as soon as they are parted.
pub fn compare(
    automaton: &Automaton,
    pair: [StateId; 2],
    budget: &Budget,
) -> Result<Comparison, Undecided> {
    let mut refiner = Refiner::new(automaton, pair, budget);
    let predecessors = predecessors(automaton);
    let mut queue = BTreeSet::from([refiner.task(Stage::Sure, 0)]);
    while let Some((stage, _, class)) = queue.pop_first() {
        let Some(halves) = refiner.split_once(class, stage)? else {
            queue.extend((stage == Stage::Sure).then(|| refiner.task(Stage::Combined, class)));
            continue;
        };
        if refiner.class_of(pair[0]) != refiner.class_of(pair[1]) {
            return refiner.refutation();
        }
        budget.report(format!(
            "{} states in {} classes",
            automaton.steps.len(),
            refiner.history.len() + 1
        ));
        let moved = halves.iter().flat_map(|&half| &refiner.blocks[half as usize].members);
        let affected = moved.flat_map(|&state| &predecessors[state as usize]);
        let affected = affected.map(|&state| refiner.class_of(state)).chain(halves).dedup();
        queue.extend(affected.map(|class| refiner.task(Stage::Sure, class)));
    }
    refiner.partition().map(Comparison::Bisimilar)
}

/// Linear programmes wait until no step into one class splits anything.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Sure,
    Combined,
}

/// A class. A split empties it and makes two new ones, so its number always means the same states.
#[derive(Default)]
struct Block {
    members: Vec<StateId>,
    /// What all its members are known to answer.
    answered: Rc<FxHashSet<Challenge>>,
}

/// A split. The `i`th makes the classes `2i + 1`, which can answer, and `2i + 2`.
struct Event {
    class: u32,
    challenge: Challenge,
    posed_by: (StateId, u32),
}

struct Refiner<'a> {
    automaton: &'a Automaton,
    pair: [StateId; 2],
    classes: Vec<u32>,
    blocks: Vec<Block>,
    history: Vec<Event>,
    budget: &'a Budget,
}

impl<'a> Refiner<'a> {
    fn new(automaton: &'a Automaton, pair: [StateId; 2], budget: &'a Budget) -> Self {
        let everything = Block { members: automaton.states().collect(), ..Block::default() };
        let classes = vec![0; automaton.steps.len()];
        Self { automaton, pair, classes, blocks: vec![everything], history: Vec::new(), budget }
    }

    fn class_of(&self, state: StateId) -> u32 {
        self.classes[state as usize]
    }

    /// The class of the pair goes first, as a split of it may end the search.
    fn task(&self, stage: Stage, class: u32) -> (Stage, bool, u32) {
        (stage, class != self.class_of(self.pair[0]), class)
    }

    /// The challenges to `class` whose answers are not plain.
    fn open_challenges(&self, class: u32) -> Vec<Event> {
        let members = &self.blocks[class as usize].members;
        Challenge::all(self.automaton, &self.classes, members)
            .into_iter()
            .filter(|(c, holders)| !c.is_idle(class) && holders.states.len() < members.len())
            .map(|(challenge, by)| Event { class, challenge, posed_by: (by.states[0], by.step) })
            .collect()
    }

    fn trial(&self, event: &Event) -> Result<(Split, Vec<bool>), Undecided> {
        let trial = Trial {
            automaton: self.automaton,
            classes: &self.classes,
            members: &self.blocks[event.class as usize].members,
            challenge: &event.challenge,
            posed_by: event.posed_by,
            budget: self.budget,
        };
        trial.run()
    }

    /// The halves of `class`, if some challenge of this stage splits it.
    fn split_once(&mut self, class: u32, stage: Stage) -> Result<Option<[u32; 2]>, Undecided> {
        self.budget.check()?;
        let mut open = self.open_challenges(class);
        open.retain(|Event { challenge, .. }| {
            challenge.only_class().is_some() == (stage == Stage::Sure)
                && !self.blocks[class as usize].answered.contains(challenge)
        });
        // In the order of discovery, a protocol with many phases would lose one phase a split.
        open.sort_by_key(|e| (e.challenge.label == Label::Silent, fingerprint(&e.posed_by)));
        for event in open {
            let (_, able) = self.trial(&event)?;
            if able.contains(&false) {
                return Ok(Some(self.apply(event, &able)));
            }
            Rc::make_mut(&mut self.blocks[class as usize].answered).insert(event.challenge);
        }
        Ok(None)
    }

    fn apply(&mut self, event: Event, able: &[bool]) -> [u32; 2] {
        let Block { members, answered } = std::mem::take(&mut self.blocks[event.class as usize]);
        self.history.push(event);
        [true, false].map(|half| {
            let class = self.blocks.len() as u32;
            let members = members.iter().zip(able).filter(|(_, able)| **able == half);
            let members: Vec<StateId> = members.map(|(&state, _)| state).collect();
            members.iter().for_each(|&state| self.classes[state as usize] = class);
            self.blocks.push(Block { members, answered: Rc::clone(&answered) });
            class
        })
    }

    fn partition(&self) -> Result<Partition, Undecided> {
        let mut answers = Vec::new();
        for class in 0..self.blocks.len() as u32 {
            for event in self.open_challenges(class) {
                answers.push(self.trial(&event)?.0.answer);
            }
        }
        let mut used = IndexSet::new();
        let classes = self.classes.iter().map(|class| used.insert_full(class).0 as u32).collect();
        Ok(Partition { classes, answers })
    }

    /// Replays, with their evidence, only the splits that the last one depends on.
    fn refutation(&self) -> Result<Comparison, Undecided> {
        let mut needed = BTreeSet::from([self.history.len() - 1]);
        for (index, event) in self.history.iter().enumerate().rev() {
            if needed.contains(&index) {
                let mentioned = event.challenge.ends.keys().chain([&event.class]);
                needed.extend(mentioned.filter_map(|c| Some(c.checked_sub(1)? as usize / 2)));
            }
        }
        let mut replay = Self::new(self.automaton, self.pair, self.budget);
        let (mut splits, mut story) = (Vec::new(), Vec::new());
        for index in needed {
            let Event { challenge, posed_by: posed_by @ (state, step), .. } = &self.history[index];
            let step = &self.automaton.steps_of(*state)[*step as usize];
            let challenge = Challenge::new(step, &challenge.label, &replay.classes);
            let event = Event { class: replay.class_of(*state), challenge, posed_by: *posed_by };
            let (split, able) = replay.trial(&event)?;
            splits.push(split);
            story.push(replay.tell(&event));
            replay.apply(event, &able);
        }
        let [left, right] = self.pair.map(|state| replay.class_of(state));
        story.push(format!("the left network is in C{left}, and the right one in C{right}"));
        Ok(Comparison::Apart(splits, story))
    }

    fn tell(&self, Event { class, challenge, .. }: &Event) -> String {
        let (able, unable) = (self.blocks.len(), self.blocks.len() + 1);
        let among = if *class == 0 { "all states".into() } else { format!("C{class}") };
        let doing = match &challenge.label {
            Label::Silent => "silently".into(),
            label => format!("do {label} and"),
        };
        let ability = match challenge.only_class() {
            Some(0) => format!("make sure to do {}", challenge.label),
            Some(end) => format!("make sure to {doing} end in C{end}"),
            None => {
                let ends = challenge.ends.iter().map(|(end, chance)| format!("C{end}: {chance}"));
                format!("silently end in {{{}}}", ends.format(", "))
            }
        };
        format!("of {among}, C{able} can {ability}; C{unable} cannot")
    }
}

fn predecessors(automaton: &Automaton) -> Vec<Vec<StateId>> {
    let mut predecessors = vec![Vec::new(); automaton.steps.len()];
    for state in automaton.states() {
        let successors = automaton.steps_of(state).iter().flat_map(|step| &step.successors);
        successors.for_each(|&to| predecessors[to as usize].push(state));
    }
    predecessors
}
