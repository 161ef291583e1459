//! Checks that a partition is a probabilistic weak bisimulation, or that splits part two states.
//!
//! A split is sound because bisimilar states have the same weak combined transitions up to any
//! partition that is coarser than bisimilarity, so a class is never split inside a true class.

use std::collections::BTreeMap;

use dashu::rational::RBig;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::values::check_greatest;
use super::weak::{Challenge, Position, members_by_class, with_stops};
use super::{Answer, Flow, Fraction, Partition, Split, Vector};
use crate::kernel::{Rejection, lookup, require};
use crate::limits::Budget;
use crate::semantics::energy::{Automaton, Label, StateId, Step};

/// Checks that `partition` is a bisimulation that relates `pair`.
pub fn check_partition(
    automaton: &Automaton,
    pair: [StateId; 2],
    partition: &Partition,
    budget: &Budget,
) -> Result<(), Rejection> {
    let (classes, count) = (&partition.classes, automaton.steps.len());
    require!(classes.len() == count, "it gives {} of {count} states a class", classes.len());
    require!(classes.iter().all(|&class| (class as usize) < count), "a class is out of range");
    require!(
        classes[pair[0] as usize] == classes[pair[1] as usize],
        "its partition does not relate the two networks"
    );
    let checker = Checker { automaton, classes, budget };
    let mut answers = FxHashMap::default();
    for answer in &partition.answers {
        let challenge = checker.challenge_of(answer)?;
        answers.insert((classes[answer.state as usize], challenge), answer);
    }
    for (class, members) in (0..).zip(members_by_class(classes)) {
        budget.check()?;
        for (challenge, holders) in Challenge::all(automaton, classes, &members) {
            if challenge.is_idle(class) || holders.states.len() == members.len() {
                continue;
            }
            let (state, step) = (holders.states[0], holders.step);
            let Some(answer) = answers.get(&(class, challenge.clone())) else {
                return Err(Rejection::Invalid(format!(
                    "step {step} of state {state} has no answer"
                )));
            };
            checker.check_answer(&challenge, answer, &members)?;
        }
    }
    Ok(())
}

/// Checks that `splits` of the partition with one class are sound, and part `pair`.
pub fn check_splits(
    automaton: &Automaton,
    pair: [StateId; 2],
    splits: &[Split],
    budget: &Budget,
) -> Result<(), Rejection> {
    let mut classes = vec![0; automaton.steps.len()];
    for split in splits {
        let checker = Checker { automaton, classes: &classes, budget };
        classes = match split {
            Split::Sure { answer, trap } => checker.split_by_answer(answer, trap)?,
            Split::Weighed { weights, best } => checker.split_by_weight(weights, best)?,
        };
    }
    require!(
        classes[pair[0] as usize] != classes[pair[1] as usize],
        "its splits do not part the two networks"
    );
    Ok(())
}

struct Checker<'a> {
    automaton: &'a Automaton,
    classes: &'a [u32],
    budget: &'a Budget,
}

impl Checker<'_> {
    fn steps_of(&self, state: StateId) -> Result<&Vec<Step>, Rejection> {
        lookup(&self.automaton.steps, state, "state")
    }

    fn challenge_of(&self, answer: &Answer) -> Result<Challenge, Rejection> {
        let step = lookup(self.steps_of(answer.state)?, answer.step, "step")?;
        let label = if answer.silent { &Label::Silent } else { &step.label };
        Ok(Challenge::new(step, label, self.classes))
    }

    /// Checks that each of `members` has a weak combined transition that meets `challenge`.
    fn check_answer(
        &self,
        challenge: &Challenge,
        answer: &Answer,
        members: &[StateId],
    ) -> Result<(), Rejection> {
        let direct =
            members.iter().filter(|&&s| challenge.is_met_at(self.automaton, s, self.classes));
        let mut sure: FxHashSet<Position> = direct.map(|&state| challenge.start(state)).collect();
        for flow in &answer.flows {
            self.check_flow(challenge, flow)?;
            sure.insert(challenge.start(flow.from));
        }
        let mut ranks = FxHashMap::default();
        for (rank, &position) in (1..).zip(&answer.ranked) {
            self.steps_of(position / 2)?;
            ranks.insert(position, rank);
        }
        let rank_of = |position| {
            let done = sure.contains(&position) || challenge.may_stop(position, self.classes);
            if done { Some(0) } else { ranks.get(&position).copied() }
        };
        for (rank, &position) in (1..).zip(&answer.ranked) {
            self.budget.check()?;
            // The least of the options is `None` if the move may leave the ranked positions.
            let lowest = |next: &[Position]| next.iter().map(|&to| rank_of(to)).min().flatten();
            let moves = challenge.moves(self.automaton, position);
            require!(
                moves.iter().filter_map(|next| lowest(next)).any(|lowest| lowest < rank),
                "no move from position {position} is safe and descends"
            );
        }
        for &state in members {
            require!(
                rank_of(challenge.start(state)).is_some(),
                "state {state} does not answer step {} of state {}",
                answer.step,
                answer.state
            );
        }
        Ok(())
    }

    /// What flows into a state and not out again stops there.
    fn check_flow(&self, challenge: &Challenge, flow: &Flow) -> Result<(), Rejection> {
        let from = flow.from;
        require!(challenge.label == Label::Silent, "a flow answers a visible step");
        self.steps_of(from)?;
        let mut stopping = BTreeMap::from([(from, RBig::ONE)]);
        for (state, step, Fraction(amount)) in &flow.steps {
            self.budget.check()?;
            let step = lookup(self.steps_of(*state)?, *step, "step")?;
            require!(step.label.includes(&Label::Silent), "the flow from {from} takes an input");
            require!(*amount >= RBig::ZERO, "the flow from {from} is negative");
            *stopping.entry(*state).or_default() -= amount;
            step.branches().for_each(|(to, p)| *stopping.entry(to).or_default() += p * amount);
        }
        let mut ends = BTreeMap::<u32, RBig>::new();
        for (state, amount) in stopping.into_iter().filter(|(_, amount)| !amount.is_zero()) {
            require!(
                amount > RBig::ZERO,
                "more of the flow from {from} leaves {state} than enters"
            );
            *ends.entry(self.classes[state as usize]).or_default() += amount;
        }
        require!(ends == challenge.ends, "the flow from {from} ends with other probabilities");
        Ok(())
    }

    fn split_by_answer(
        &self,
        answer: &Answer,
        trap: &[Vec<Position>],
    ) -> Result<Vec<u32>, Rejection> {
        let challenge = self.challenge_of(answer)?;
        let trapped = self.check_trap(&challenge, trap)?;
        let class = self.classes[answer.state as usize];
        let members = self.automaton.states().filter(|&s| self.classes[s as usize] == class);
        let (unable, able): (Vec<StateId>, Vec<StateId>) =
            members.partition(|&state| trapped.contains_key(&challenge.start(state)));
        self.check_answer(&challenge, answer, &able)?;
        let mut classes = self.classes.to_vec();
        let fresh = classes.iter().max().map_or(0, |last| last + 1);
        unable.iter().for_each(|&state| classes[state as usize] = fresh);
        Ok(classes)
    }

    fn split_by_weight(
        &self,
        weights: &[(StateId, Fraction)],
        best: &Vector,
    ) -> Result<Vec<u32>, Rejection> {
        let mut by_class = BTreeMap::new();
        for (state, Fraction(weight)) in weights {
            require!((RBig::ZERO..=RBig::ONE).contains(weight), "a weight is not from 0 to 1");
            by_class.insert(*lookup(self.classes, *state, "state")?, weight.clone());
        }
        let (stopping, reached) = with_stops(self.automaton, self.classes, &by_class);
        let best = check_greatest(&stopping, &reached, best, self.budget)?;
        let mut parts = IndexSet::<_, FxBuildHasher>::default();
        Ok(self.classes.iter().zip(best).map(|part| parts.insert_full(part).0 as u32).collect())
    }

    /// Each move stays in its layer or may fall to an earlier one, and no layer may stop.
    fn check_trap(
        &self,
        challenge: &Challenge,
        layers: &[Vec<Position>],
    ) -> Result<FxHashMap<Position, usize>, Rejection> {
        require!(challenge.only_class().is_some(), "a trap is given for a step to several classes");
        let mut layer_of = FxHashMap::default();
        for (index, layer) in layers.iter().enumerate() {
            for &position in layer {
                self.steps_of(position / 2)?;
                require!(!challenge.may_stop(position, self.classes), "{position} is no trap");
                layer_of.entry(position).or_insert(index);
            }
            for &position in layer {
                self.budget.check()?;
                for next in challenge.moves(self.automaton, position) {
                    let mut reached = next.iter().map(|to| layer_of.get(to));
                    require!(
                        reached.clone().all(|layer| layer.is_some())
                            || reached.any(|layer| layer.is_some_and(|&layer| layer < index)),
                        "a move from position {position} escapes its trap"
                    );
                }
            }
        }
        Ok(layer_of)
    }
}
