//! A bisimulation given as classes of states, where no label holds a new name. One pass checks it.
//!
//! A *move* is a label with the class of the target; in a weak game a `tau` within a class is
//! none. The states of rank 0 in a class must all have the same moves, by a step or a listed
//! answer. Any other state has only those moves, and a `tau` to a lower rank in its class. So each
//! state can reach rank 0 silently, and from there answer every step of every state of the class.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{RelationAnswer, require_all};
use crate::kernel::states::{Loaded, StateTable};
use crate::kernel::{Context, Rejection, require};
use crate::limits::in_parallel;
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

/// A thread's own space and buffers.
#[derive(Clone)]
struct Worker<'m> {
    space: Space<'m>,
    steps: Steps,
    moves: Vec<Move>,
}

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
        let worker = Worker {
            space: loaded.arena.space.clone(),
            steps: Steps::default(),
            moves: Vec::new(),
        };
        in_parallel(|| check.all_states(&worker))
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
        for (number, RelationAnswer(from, label, path)) in self.answers.iter().enumerate() {
            let (from, label, path) =
                (loaded.state(*from)?, loaded.label(*label)?, loaded.path(path)?);
            let is_answer =
                loaded.arena.is_answer(EnvironmentId::UNIT, from, label, &path, weak)?;
            require!(is_answer, "answer {number} is not a run with its label");
            answered
                .entry(from)
                .or_default()
                .extend(path.last().map(|end| (label, self.class[end.index()])));
        }
        Ok(answered)
    }
}

impl Check<'_> {
    fn all_states(&self, worker: &Worker<'_>) -> Result<(), Rejection> {
        let Partition { class, .. } = self.partition;
        let states = || (0..class.len() as u32).map(StateId);
        let mut leaders = vec![None; class.iter().max().map_or(0, |&last| last as usize + 1)];
        for state in states().rev().filter(|&state| self.partition.rank(state) == 0) {
            leaders[class[state.index()] as usize] = Some(state);
        }
        let of_classes = share(&leaders, worker, |worker, leader| {
            leader
                .map(|leader| {
                    self.moves(worker, leader).map(|()| Box::<[Move]>::from(&worker.moves[..]))
                })
                .transpose()
        })?;
        let others: Vec<StateId> = states()
            .filter(|&state| leaders[class[state.index()] as usize] != Some(state))
            .collect();
        share(&others, worker, |worker, &state| {
            let (number, class) = (state.0, class[state.index()]);
            let Some(allowed) = &of_classes[class as usize] else {
                return Err(Rejection::Invalid(format!("class {class} has no state of rank 0")));
            };
            self.moves(worker, state)?;
            if let Some((label, _)) =
                worker.moves.iter().find(|found| allowed.binary_search(found).is_err())
            {
                return Err(Rejection::Invalid(format!(
                    "state {number} has a step {} that its class does not answer",
                    worker.space.label(*label)
                )));
            }
            require!(
                self.partition.rank(state) > 0 || worker.moves.len() == allowed.len(),
                "state {number} does not answer every step of its class"
            );
            Ok(())
        })?;
        Ok(())
    }

    /// Sets `worker.moves` to the state's moves, sorted, and checks its rank.
    fn moves(&self, worker: &mut Worker<'_>, state: StateId) -> Result<(), Rejection> {
        let (partition, number) = (self.partition, state.0);
        worker.steps.clear();
        worker.space.ground_steps(self.states.get(state), &mut worker.steps)?;
        require_all(worker.steps.gap, || format!("the steps of state {number}"))?;
        let (class, rank) = (partition.class[state.index()], partition.rank(state));
        let mut descends = false;
        worker.moves.clear();
        worker.moves.extend(self.answered.get(&state).into_iter().flatten());
        for step in worker.steps.iter() {
            let target = self
                .states
                .find(step.target)
                .filter(|target| target.index() < partition.class.len());
            let Some(target) = target.filter(|_| (step.label.0 as usize) < self.listed_labels)
            else {
                return Err(Rejection::Invalid(format!(
                    "state {number} has a step {} that it leaves out",
                    worker.space.label(step.label)
                )));
            };
            if self.weak && step.label == LabelId::TAU && partition.class[target.index()] == class {
                descends |= partition.rank(target) < rank;
            } else {
                worker.moves.push((step.label, partition.class[target.index()]));
            }
        }
        require!(rank == 0 || descends, "state {number} has no tau to a lower rank in its class");
        worker.moves.sort_unstable();
        worker.moves.dedup();
        Ok(())
    }
}

/// Maps `work` over `items` on all threads. The first rejection in their order is the one given.
fn share<'m, T: Sync, U: Send>(
    items: &[T],
    worker: &Worker<'m>,
    work: impl Fn(&mut Worker<'m>, &T) -> Result<U, Rejection> + Sync,
) -> Result<Vec<U>, Rejection> {
    let portion = items.len().div_ceil(4 * rayon::current_num_threads()).max(4096);
    let of_portion = |items: &[T]| {
        let mut worker = worker.clone();
        items.iter().map(|item| work(&mut worker, item)).collect::<Result<Vec<U>, Rejection>>()
    };
    let portions: Vec<Result<Vec<U>, Rejection>> =
        items.par_chunks(portion).map(of_portion).collect();
    itertools::process_results(portions, |portions| portions.flatten().collect())
}
