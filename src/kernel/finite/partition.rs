//! A bisimulation given as classes of states, where no label holds a new name. One pass checks it.
//!
//! A *move* is a label with the class of the target; in a weak game a `tau` within a class is
//! none. The states of rank 0 in a class must all have the same moves, by a step or a listed
//! answer. Any other state has only those moves, and a `tau` to a lower rank in its class. So each
//! state can reach rank 0 silently, and from there answer every step of every state of the class.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::threads::check_in_portions;
use super::{RelationAnswer, require_all};
use crate::kernel::states::{Loaded, StateTable};
use crate::kernel::{Context, Rejection, require};
use crate::model::{Behaviour, Comparand};
use crate::semantics::psi::space::{EnvironmentId, LabelId, Space, StateId, StateSet, Steps};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Partition {
    pub states: StateTable,
    pub class: Vec<u32>,
    /// Empty if all are 0.
    pub rank: Vec<u32>,
    /// How states of rank 0 make the moves of their class that they have no step for.
    pub answers: Vec<RelationAnswer>,
}

type Move = (LabelId, u32);

struct Check<'a> {
    partition: &'a Partition,
    weak: bool,
    states: &'a StateSet,
    /// The number of labels that mean the same in every clone of the space.
    listed_labels: usize,
    answered: FxHashMap<StateId, Vec<Move>>,
}

/// So many states are derived, and their targets looked up, together.
const BATCH_STATES: usize = 16;

impl Partition {
    pub fn check(
        &self,
        context: Context<'_>,
        behaviour: Behaviour,
        comparand: &Comparand,
    ) -> Result<(), Rejection> {
        require!(
            context.model.instance.has_only_unit(),
            "a partition says nothing of other assertions than the unit"
        );
        let mut loaded = self.states.load(context)?;
        let count = loaded.listed;
        require!(
            self.class.len() == count,
            "it has {count} states but {} classes for them",
            self.class.len()
        );
        require!(
            self.rank.is_empty() || (behaviour.weak && self.rank.len() == count),
            "its ranks do not fit its states"
        );
        require!(
            self.class.iter().all(|&class| (class as usize) < count),
            "a class has too large a number"
        );
        let start = loaded.arena.start(comparand, true)?;
        let class_of = |state: StateId| self.class.get(state.index());
        require!(
            class_of(start.left).is_some() && class_of(start.left) == class_of(start.right),
            "the statement's agents are not in one of its classes"
        );
        for index in 0..loaded.pool.labels().len() {
            loaded.label(index as u32)?;
        }
        let listed_labels = loaded.arena.space.label_count();
        let answered = self.answered(&mut loaded, behaviour.weak)?;
        let check = Check {
            partition: self,
            weak: behaviour.weak,
            states: &loaded.arena.states,
            listed_labels,
            answered,
        };
        check.all_states(&mut loaded.arena.space)
    }

    fn rank(&self, state: StateId) -> u32 {
        self.rank.get(state.index()).copied().unwrap_or(0)
    }

    fn answered(
        &self,
        loaded: &mut Loaded<'_>,
        weak: bool,
    ) -> Result<FxHashMap<StateId, Vec<Move>>, Rejection> {
        let mut answered = FxHashMap::<StateId, Vec<Move>>::default();
        for (number, answer) in self.answers.iter().enumerate() {
            let (from, label, end) = answer.check(number, loaded, EnvironmentId::UNIT, weak)?;
            answered
                .entry(from)
                .or_default()
                .extend(end.map(|end| (label, self.class[end.index()])));
        }
        Ok(answered)
    }
}

impl Check<'_> {
    fn all_states(&self, space: &mut Space<'_>) -> Result<(), Rejection> {
        let class = &self.partition.class;
        let mut is_led = vec![false; class.iter().max().map_or(0, |&last| last as usize + 1)];
        let (mut leaders, mut others) = (Vec::new(), Vec::new());
        for state in (0..class.len() as u32).map(StateId) {
            let is_led = &mut is_led[class[state.index()] as usize];
            if !*is_led && self.partition.rank(state) == 0 {
                *is_led = true;
                leaders.push(state);
            } else {
                others.push(state);
            }
        }
        let of_leaders: Vec<OnceLock<Box<[Move]>>> =
            is_led.iter().map(|_| OnceLock::new()).collect();
        self.with_moves(&leaders, space, |state, moves, _| {
            of_leaders[class[state.index()] as usize].get_or_init(|| moves.into());
            Ok(())
        })?;
        self.with_moves(&others, space, |state, moves, space| {
            let (number, class) = (state.0, class[state.index()]);
            let Some(allowed) = of_leaders[class as usize].get() else {
                return Err(Rejection::Invalid(format!("class {class} has no state of rank 0")));
            };
            if let Some((label, _)) =
                moves.iter().find(|found| allowed.binary_search(found).is_err())
            {
                return Err(Rejection::Invalid(format!(
                    "state {number} has a step {} that its class does not answer",
                    space.label(*label)
                )));
            }
            require!(
                self.partition.rank(state) > 0 || moves.len() == allowed.len(),
                "state {number} does not answer every step of its class"
            );
            Ok(())
        })?;
        Ok(())
    }

    /// Visits each state with its moves, on all threads.
    fn with_moves(
        &self,
        states: &[StateId],
        space: &mut Space<'_>,
        visit: impl Fn(StateId, &[Move], &Space<'_>) -> Result<(), Rejection> + Sync,
    ) -> Result<(), Rejection> {
        check_in_portions(states, space, |space, portion| {
            let (mut steps, mut counts, mut moves) = (Steps::default(), Vec::new(), Vec::new());
            for batch in portion.chunks(BATCH_STATES) {
                steps.clear();
                for &state in batch {
                    let before = steps.len();
                    space.ground_steps(self.states.get(state), &mut steps)?;
                    require_all(steps.gap, || format!("the steps of state {}", state.0))?;
                    counts.push(steps.len() - before);
                }
                let targets = self.states.find_all(steps.iter().map(|step| step.target));
                let mut found = steps.iter().map(|step| step.label).zip(targets);
                for (&state, count) in batch.iter().zip(counts.drain(..)) {
                    self.moves(state, found.by_ref().take(count), space, &mut moves)?;
                    visit(state, &moves, space)?;
                }
            }
            Ok(())
        })
    }

    /// Sets `moves` to those of a state with these steps, sorted, and checks its rank.
    fn moves(
        &self,
        state: StateId,
        steps: impl Iterator<Item = (LabelId, Option<StateId>)>,
        space: &Space<'_>,
        moves: &mut Vec<Move>,
    ) -> Result<(), Rejection> {
        let (partition, number) = (self.partition, state.0);
        let (class, rank) = (partition.class[state.index()], partition.rank(state));
        let mut descends = false;
        moves.clear();
        moves.extend(self.answered.get(&state).into_iter().flatten());
        for (label, target) in steps {
            let is_listed = |target: &StateId| {
                target.index() < partition.class.len() && (label.0 as usize) < self.listed_labels
            };
            let Some(target) = target.filter(is_listed) else {
                return Err(Rejection::Invalid(format!(
                    "state {number} has a step {} that it leaves out",
                    space.label(label)
                )));
            };
            if self.weak && label == LabelId::TAU && partition.class[target.index()] == class {
                descends |= partition.rank(target) < rank;
            } else {
                moves.push((label, partition.class[target.index()]));
            }
        }
        require!(rank == 0 || descends, "state {number} has no tau to a lower rank in its class");
        moves.sort_unstable();
        moves.dedup();
        Ok(())
    }
}
