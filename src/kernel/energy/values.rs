//! Checks probabilities and expected costs by local equations.
//!
//! The equations alone have spurious solutions wherever a scheduler can cycle for free. The ranks
//! show that the steps which matter leave every such cycle with probability 1.

use dashu::rational::RBig;

use super::{Solution, Vector};
use crate::kernel::{Rejection, Within, lookup, require};
use crate::limits::Budget;
use crate::model::energy::{Aggregate, Measure, Quantity};
use crate::semantics::energy::{Automaton, StateId, Step};

/// The value at state 0, if `solution` is right at every state. `reached` marks the target.
pub fn check_solution(
    automaton: &Automaton,
    reached: &[bool],
    (aggregate, measure): (Aggregate, Measure),
    solution: &Solution,
    budget: &Budget,
) -> Result<Quantity, Rejection> {
    let equations = Equations { automaton, reached, budget };
    let chances = equations.read(&solution.probability)?;
    let cost = match (measure, &solution.cost) {
        (Measure::Probability, None) => {
            equations.check_probability(aggregate, &chances)?;
            return Ok(chances.value(0).clone());
        }
        (Measure::Cost, Some(cost)) => equations.read(cost)?,
        _ => return Err(Rejection::invalid("its values are for another measure")),
    };
    equations.check_probability(aggregate.opposite(), &chances)?;
    if aggregate != Aggregate::Mean {
        equations.check_extreme_cost(aggregate, &chances, &cost)?;
        return Ok(cost.value(0).clone());
    }
    equations.check_mean_cost(&chances, &cost)?;
    Ok(match chances.finite(0) {
        chance if chance.is_zero() => Quantity::Infinite,
        chance => Quantity::Finite(cost.finite(0) / chance),
    })
}

/// The greatest probability at each state, if `vector` is right.
pub fn check_greatest<'v>(
    automaton: &Automaton,
    reached: &[bool],
    vector: &'v Vector,
    budget: &Budget,
) -> Result<Vec<&'v Quantity>, Rejection> {
    let equations = Equations { automaton, reached, budget };
    let chances = equations.read(vector)?;
    equations.check_probability(Aggregate::Max, &chances).map(|()| chances.values)
}

pub(super) struct Equations<'a> {
    pub automaton: &'a Automaton,
    pub reached: &'a [bool],
    pub budget: &'a Budget,
}

/// A vector with a value, not negative, for every state.
pub(super) struct Values<'a> {
    values: Vec<&'a Quantity>,
    ranks: &'a [u32],
}

impl Equations<'_> {
    pub fn read<'v>(&self, vector: &'v Vector) -> Result<Values<'v>, Rejection> {
        let states = self.reached.len();
        let (values, ranks) = (vector.values.len(), vector.ranks.len());
        require!(values == states, "it has {values} values for {states} states");
        require!(ranks == states || ranks == 0, "it has {ranks} ranks for {states} states");
        require!(
            vector.numbers.iter().all(|number| *number >= Quantity::ZERO),
            "one of its values is negative"
        );
        let values = vector.values.iter().enumerate().map(|(state, &index)| {
            lookup(&vector.numbers, index, "number")
                .within(format_args!("the value of state {state}"))
        });
        Ok(Values { values: values.collect::<Result<_, _>>()?, ranks: &vector.ranks })
    }

    fn check_probability(&self, aggregate: Aggregate, chances: &Values) -> Result<(), Rejection> {
        chances.require_finite()?;
        for state in self.automaton.states() {
            self.budget.check()?;
            let (steps, own) = (self.automaton.steps_of(state), chances.finite(state));
            if self.reached[state as usize] {
                require!(own.is_one(), "state {state} is in the target, but has probability {own}");
                continue;
            }
            let through: Vec<RBig> =
                steps.iter().map(|step| step.expectation(|to| chances.finite(to))).collect();
            let due = match aggregate {
                Aggregate::Min => through.iter().min().cloned().unwrap_or_default(),
                Aggregate::Max => through.iter().max().cloned().unwrap_or_default(),
                Aggregate::Mean => mean(&through),
            };
            require!(*own == due, "state {state} has probability {own}, but its steps give {due}");
            let descends = |step| chances.descends(state, step);
            let progresses = match aggregate {
                Aggregate::Min => steps.iter().all(descends),
                Aggregate::Max => steps.iter().zip(&through).any(|(s, v)| v == own && descends(s)),
                Aggregate::Mean => steps.iter().any(descends),
            };
            require!(
                own.is_zero() || progresses,
                "the ranks do not show that state {state} progresses towards the target"
            );
        }
        Ok(())
    }

    fn check_extreme_cost(
        &self,
        aggregate: Aggregate,
        chances: &Values,
        costs: &Values,
    ) -> Result<(), Rejection> {
        for state in self.automaton.states() {
            self.budget.check()?;
            let (steps, own) = (self.automaton.steps_of(state), costs.value(state));
            let through: Vec<Quantity> = steps.iter().map(|step| costs.through(step)).collect();
            let sure = chances.finite(state).is_one();
            let due = match aggregate {
                _ if self.reached[state as usize] => Some(&Quantity::ZERO),
                _ if !sure => None,
                Aggregate::Min => through.iter().min(),
                _ => through.iter().max(),
            };
            let due = due.unwrap_or(&Quantity::Infinite);
            require!(own == due, "state {state} has cost {own}, but its steps give {due}");
            require!(
                !sure || own.finite().is_some(),
                "state {state} has infinite cost, but is sure to reach the target"
            );
            if aggregate == Aggregate::Min && sure && !self.reached[state as usize] {
                require!(
                    steps.iter().zip(&through).any(|(s, v)| v == own && costs.descends(state, s)),
                    "the ranks do not show that a cheapest step of state {state} progresses"
                );
            }
        }
        Ok(())
    }

    /// `weighted` is the mean cost of all runs, counting as 0 those that miss the target.
    fn check_mean_cost(&self, chances: &Values, weighted: &Values) -> Result<(), Rejection> {
        weighted.require_finite()?;
        let through = |step: &Step| {
            step.expectation(|to| chances.finite(to)) * &step.cost
                + step.expectation(|to| weighted.finite(to))
        };
        for state in self.automaton.states() {
            self.budget.check()?;
            let due = if self.reached[state as usize] || chances.finite(state).is_zero() {
                RBig::ZERO
            } else {
                mean(&self.automaton.steps_of(state).iter().map(through).collect::<Vec<_>>())
            };
            let own = weighted.finite(state);
            require!(*own == due, "state {state} has cost {own}, but its steps give {due}");
        }
        Ok(())
    }
}

impl Values<'_> {
    pub fn value(&self, state: StateId) -> &Quantity {
        self.values[state as usize]
    }

    pub fn require_finite(&self) -> Result<(), Rejection> {
        require!(!self.values.contains(&&Quantity::Infinite), "it has `inf` where none can be");
        Ok(())
    }

    /// The value of a state that is known to have a finite one.
    pub fn finite(&self, state: StateId) -> &RBig {
        static ZERO: RBig = RBig::ZERO;
        self.value(state).finite().unwrap_or(&ZERO)
    }

    /// The expected cost of taking `step` and going on at these costs.
    fn through(&self, step: &Step) -> Quantity {
        if step.successors.iter().any(|&to| *self.value(to) == Quantity::Infinite) {
            return Quantity::Infinite;
        }
        Quantity::Finite(step.expectation(|to| self.finite(to)) + &step.cost)
    }

    pub fn descends(&self, state: StateId, step: &Step) -> bool {
        let rank = |state: StateId| self.ranks.get(state as usize);
        step.successors.iter().any(|&to| rank(to) < rank(state))
    }
}

/// 0 if there are no numbers.
pub(super) fn mean(numbers: &[RBig]) -> RBig {
    numbers.iter().fold(RBig::ZERO, |sum, number| sum + number) / RBig::from(numbers.len().max(1))
}
