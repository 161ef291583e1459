//! Decides probabilistic weak bisimilarity by splitting classes until every step is answered.
//!
//! A step into one class is a question about the graph alone, and those go first. For a step into
//! several, the greatest probability of reaching each of them is tried next, since it splits all
//! classes at once and in many ways. Only what is left needs a linear programme.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use dashu::rational::RBig;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::answers::Outcome;
use super::blocks::{Blocks, Posed};
use super::story;
use super::strong::{self, Matching};
use crate::kernel::energy::weak::Challenge;
use crate::kernel::energy::{Partition, Split};
use crate::limits::{Budget, Undecided};
use crate::model::fingerprint::fingerprint;
use crate::search::count;
use crate::semantics::energy::{Automaton, Label, StateId};

/// A class this small is cheaper to settle by linear programmes than by weighing all states.
const FEW_MEMBERS: usize = 4;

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
    if let Some(classes) = strong::matching(automaton, pair, Matching::Strong, budget)? {
        return Ok(Comparison::Bisimilar(Partition { classes, answers: Vec::new() }));
    }
    if let Some(classes) = strong::matching(automaton, pair, Matching::Branching, budget)? {
        return partition(&Blocks::of(automaton, classes, budget)).map(Comparison::Bisimilar);
    }
    let mut refiner = Refiner {
        blocks: Blocks::new(automaton, budget),
        pair,
        predecessors: predecessors(automaton),
        queue: BTreeSet::new(),
        answered: vec![Rc::default()],
        weighed: FxHashSet::default(),
    };
    refiner.enqueue(Stage::Sure, 0);
    while let Some((stage, _, class)) = refiner.queue.pop_first() {
        refiner.examine(class, stage)?;
        if refiner.blocks.class_of(pair[0]) != refiner.blocks.class_of(pair[1]) {
            let (splits, story) = story::refutation(&refiner.blocks, pair)?;
            return Ok(Comparison::Apart(splits, story));
        }
    }
    partition(&refiner.blocks).map(Comparison::Bisimilar)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Sure,
    Combined,
}

struct Refiner<'a> {
    blocks: Blocks<'a>,
    pair: [StateId; 2],
    predecessors: Vec<Vec<StateId>>,
    queue: BTreeSet<(Stage, bool, u32)>,
    /// For each class, what all its members are known to answer.
    answered: Vec<Rc<FxHashSet<Challenge>>>,
    /// The classes by whose probability all were split.
    weighed: FxHashSet<u32>,
}

impl Refiner<'_> {
    /// The class of the pair goes first, as a split of it may end the search.
    fn enqueue(&mut self, stage: Stage, class: u32) {
        self.queue.insert((stage, class != self.blocks.class_of(self.pair[0]), class));
    }

    /// Tries the challenges of this stage to `class`, until one splits something.
    fn examine(&mut self, class: u32, stage: Stage) -> Result<(), Undecided> {
        self.blocks.budget.check()?;
        let mut open = self.blocks.open_challenges(class);
        open.retain(|Posed { challenge, .. }| {
            challenge.only_class().is_some() == (stage == Stage::Sure)
                && !self.answered[class as usize].contains(challenge)
        });
        // In the order of discovery, a protocol with many phases would lose one phase a split.
        open.sort_by_key(|it| (it.challenge.label == Label::Silent, fingerprint(&it.by)));
        for posed in open {
            self.pose(posed)?;
            if self.blocks.members.len() > self.answered.len() {
                self.enqueue(Stage::Sure, class);
                self.adopt_new_classes();
                return Ok(());
            }
        }
        if stage == Stage::Sure {
            self.enqueue(Stage::Combined, class);
        }
        Ok(())
    }

    /// Finds that every member answers, or else splits some class.
    fn pose(&mut self, posed: Posed) -> Result<(), Undecided> {
        let ends = &posed.challenge.ends;
        if ends.len() > 1 && self.blocks.members[posed.class as usize].len() > FEW_MEMBERS {
            for &end in ends.keys().filter(|&&end| self.weighed.insert(end)) {
                self.blocks.split_by_weight(BTreeMap::from([(end, RBig::ONE)]))?;
                if self.blocks.members.len() > self.answered.len() {
                    return Ok(());
                }
            }
        }
        match self.blocks.trial(&posed)? {
            Outcome::Answered(_) => {
                Rc::make_mut(&mut self.answered[posed.class as usize]).insert(posed.challenge);
            }
            Outcome::Trapped { able, .. } => self.blocks.split_by_answer(posed, &able),
            Outcome::Outweighed(weights) => {
                let heaviest = weights.iter().max().cloned().unwrap_or(RBig::ONE);
                let scaled = ends.keys().copied().zip(weights.iter().map(|it| it / &heaviest));
                self.blocks.split_by_weight(scaled.filter(|it| !it.1.is_zero()).collect())?;
            }
        }
        Ok(())
    }

    /// A step into a new class is a new challenge, so the classes of its sources are tried again.
    fn adopt_new_classes(&mut self) {
        let (blocks, mut affected) = (&self.blocks, Vec::new());
        for class in self.answered.len()..blocks.members.len() {
            let parent = blocks.parent(class as u32).unwrap_or(0);
            self.answered.push(Rc::clone(&self.answered[parent as usize]));
            let sources =
                blocks.members[class].iter().flat_map(|&s| &self.predecessors[s as usize]);
            affected.extend(sources.map(|&state| blocks.class_of(state)).dedup());
            affected.push(class as u32);
        }
        let classes = blocks.members.iter().filter(|members| !members.is_empty()).count();
        let sizes = [count(blocks.classes.len(), "state"), count(classes, "class")];
        blocks.budget.report(sizes.join(" in "));
        affected.into_iter().for_each(|class| self.enqueue(Stage::Sure, class));
    }
}

fn partition(blocks: &Blocks<'_>) -> Result<Partition, Undecided> {
    let mut answers = Vec::new();
    for posed in (0..blocks.members.len() as u32).flat_map(|class| blocks.open_challenges(class)) {
        let Outcome::Answered(answer) = blocks.trial(&posed)? else {
            return Err(Undecided::because("a step has no answer in the final partition"));
        };
        answers.push(answer);
    }
    let mut used = IndexSet::new();
    let classes = blocks.classes.iter().map(|class| used.insert_full(class).0 as u32).collect();
    Ok(Partition { classes, answers })
}

fn predecessors(automaton: &Automaton) -> Vec<Vec<StateId>> {
    let mut predecessors = vec![Vec::new(); automaton.steps.len()];
    for state in automaton.states() {
        let successors = automaton.steps_of(state).iter().flat_map(|step| &step.successors);
        successors.for_each(|&to| predecessors[to as usize].push(state));
    }
    predecessors
}
