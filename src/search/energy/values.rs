//! Finds exact probabilities and expected costs, with the ranks that certify them.

use std::collections::BTreeMap;

use dashu::rational::RBig;
use indexmap::IndexSet;

use super::arena::{Arena, Attractor};
use super::linear::{Affine, Scalar};
use super::policy::{Goal, optimise};
use crate::kernel::energy::{Solution, Vector};
use crate::limits::{Budget, Undecided};
use crate::model::energy::{Aggregate, Measure, Quantity};
use crate::semantics::energy::{Automaton, StateId, Step};

/// The value at state 0, and the evidence for it.
pub fn solve(
    solver: &Solver<'_>,
    (aggregate, measure): (Aggregate, Measure),
) -> Result<(Quantity, Solution), Undecided> {
    let reaching = if measure == Measure::Cost { aggregate.opposite() } else { aggregate };
    let (chances, ranks) = solver.probabilities(reaching)?;
    let probability = vector(chances.iter().cloned().map(Quantity::Finite), ranks);
    let (value, cost) = match (measure, aggregate) {
        (Measure::Probability, _) => (Quantity::Finite(chances[0].clone()), None),
        (Measure::Cost, Aggregate::Mean) => {
            let weighted = solver.weighted_costs(&chances)?;
            let value = (!chances[0].is_zero()).then(|| &weighted[0] / &chances[0]);
            let cost = vector(weighted.into_iter().map(Quantity::Finite), Vec::new());
            (value.map_or(Quantity::Infinite, Quantity::Finite), Some(cost))
        }
        (Measure::Cost, _) => {
            let cost = solver.extreme_costs(aggregate, &chances)?;
            (cost.numbers[0].clone(), Some(cost))
        }
    };
    Ok((value, Solution { probability, cost }))
}

/// The greatest probability at each state. Equal values have the same index.
pub fn greatest(
    automaton: &Automaton,
    reached: &[bool],
    budget: &Budget,
) -> Result<Vector, Undecided> {
    let (chances, ranks) = Solver::new(automaton, reached, budget).probabilities(Aggregate::Max)?;
    Ok(vector(chances.into_iter().map(Quantity::Finite), ranks))
}

pub struct Solver<'a> {
    pub automaton: &'a Automaton,
    /// Marks the target, which has no steps.
    pub reached: &'a [bool],
    pub arena: Arena,
    pub budget: &'a Budget,
}

impl<'a> Solver<'a> {
    pub fn new(automaton: &'a Automaton, reached: &'a [bool], budget: &'a Budget) -> Self {
        let outcomes = |steps: &Vec<Step>| steps.iter().map(|s| s.successors.clone()).collect();
        let arena = Arena::new(automaton.steps.iter().map(outcomes).collect());
        Self { automaton, reached, arena, budget }
    }

    /// Where the probability is above 0, and where it is 1.
    pub fn extremes(&self, aggregate: Aggregate) -> Result<(Attractor, Vec<bool>), Undecided> {
        let positive = match aggregate {
            Aggregate::Min => self.arena.unavoidable(|state| self.is_target(state)),
            _ => self.towards_target(|_| true),
        };
        let sure: Vec<bool> = if aggregate == Aggregate::Max {
            let sure = self.arena.certain(|state| self.is_target(state), self.budget)?.sure;
            self.automaton.states().map(|state| sure.contains(state)).collect()
        } else {
            let risky = self.arena.possible(|state| !positive.contains(state), |_, _| true);
            self.automaton.states().map(|state| !risky.contains(state)).collect()
        };
        Ok((positive, sure))
    }

    fn probabilities(&self, aggregate: Aggregate) -> Result<(Vec<RBig>, Vec<u32>), Undecided> {
        let (positive, sure) = self.extremes(aggregate)?;
        let known = |state: StateId| match sure[state as usize] {
            true => Some(RBig::ONE),
            false => (!positive.contains(state)).then_some(RBig::ZERO),
        };
        let chances = self.bellman(aggregate, known, |_| Some(RBig::ZERO), &positive)?;
        if aggregate != Aggregate::Max {
            return Ok((chances, ranks(&positive)));
        }
        let best = self.towards_target(|(state, step)| {
            step.expectation(|to| &chances[to as usize]) == chances[state as usize]
        });
        Ok((chances, ranks(&best)))
    }

    fn extreme_costs(&self, aggregate: Aggregate, chances: &[RBig]) -> Result<Vector, Undecided> {
        let finite = |state: StateId| chances[state as usize].is_one();
        let safe = |step: &Step| step.successors.iter().all(|&to| finite(to));
        let known = |state| (self.is_target(state) || !finite(state)).then_some(RBig::ZERO);
        let gain = |step: &Step| safe(step).then(|| step.cost.clone().into());
        let costs = self.bellman(aggregate, known, gain, &self.towards_target(|(_, s)| safe(s)))?;
        let cheapest = |(state, step): (StateId, &Step)| {
            safe(step)
                && step.expectation(|to| &costs[to as usize]) + &step.cost == costs[state as usize]
        };
        let ranks = match aggregate {
            Aggregate::Min => ranks(&self.towards_target(cheapest)),
            _ => Vec::new(),
        };
        let quantity =
            |(state, cost)| if finite(state) { Quantity::Finite(cost) } else { Quantity::Infinite };
        Ok(vector((0..).zip(costs).map(quantity), ranks))
    }

    /// The mean cost of all runs, counting as 0 those that miss the target.
    fn weighted_costs(&self, chances: &[RBig]) -> Result<Vec<RBig>, Undecided> {
        let ended = |state: StateId| self.is_target(state) || chances[state as usize].is_zero();
        let gain = |step: &Step| Some(step.expectation(|to| &chances[to as usize]) * &step.cost);
        let known = |state| ended(state).then_some(RBig::ZERO);
        self.bellman(Aggregate::Mean, known, gain, &self.towards_target(|_| true))
    }

    /// Solves for the states that are not `known`, by the steps that have a `gain`.
    fn bellman(
        &self,
        aggregate: Aggregate,
        known: impl Fn(StateId) -> Option<RBig>,
        gain: impl Fn(&Step) -> Option<RBig>,
        proper: &Attractor,
    ) -> Result<Vec<RBig>, Undecided> {
        let (mut equations, mut policy) = (Vec::new(), Vec::new());
        for state in self.automaton.states() {
            self.budget.check()?;
            let (mut choices, mut chosen) = (Vec::new(), 0);
            if let Some(constant) = known(state) {
                choices.push(Affine { constant, terms: Vec::new() });
            } else {
                for (index, step) in (0..).zip(self.automaton.steps_of(state)) {
                    let Some(constant) = gain(step) else { continue };
                    if index == proper.moves[state as usize] {
                        chosen = choices.len();
                    }
                    let terms = step.branches().map(|(to, p)| (to, p.clone())).collect();
                    choices.push(Affine { constant, terms });
                }
            }
            if aggregate == Aggregate::Mean {
                (choices, chosen) = (vec![average(&choices)], 0);
            }
            equations.push(choices);
            policy.push(chosen);
        }
        let goal = if aggregate == Aggregate::Max { Goal::Maximise } else { Goal::Minimise };
        optimise(&equations, goal, &mut policy, self.budget)
    }

    fn is_target(&self, state: StateId) -> bool {
        self.reached[state as usize]
    }

    pub fn towards_target(&self, usable: impl Fn((StateId, &Step)) -> bool) -> Attractor {
        self.arena.possible(
            |state| self.is_target(state),
            |state, step| usable((state, &self.automaton.steps_of(state)[step as usize])),
        )
    }
}

fn average(choices: &[Affine<RBig>]) -> Affine<RBig> {
    let share = RBig::ONE / RBig::from(choices.len());
    let (mut constant, mut terms) = (RBig::ZERO, BTreeMap::<u32, RBig>::new());
    for choice in choices {
        constant.accumulate(&share, &choice.constant);
        choice.terms.iter().for_each(|(to, p)| terms.entry(*to).or_default().accumulate(&share, p));
    }
    Affine { constant, terms: terms.into_iter().collect() }
}

pub fn ranks(attractor: &Attractor) -> Vec<u32> {
    attractor.ranks.iter().map(|rank| rank.unwrap_or(0)).collect()
}

pub fn vector(values: impl Iterator<Item = Quantity>, ranks: Vec<u32>) -> Vector {
    let mut numbers = IndexSet::new();
    let values = values.map(|value| numbers.insert_full(value).0 as u32).collect();
    Vector { numbers: numbers.into_iter().collect(), values, ranks }
}
