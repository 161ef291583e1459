//! Checks a lower and an upper bound on a probability or an expected cost, by local inequalities.
//!
//! A vector that no step raises is an upper bound. One that no step lowers is a lower bound, if the
//! ranks show that those steps leave every cycle.

use std::cmp::Ordering;
use std::collections::hash_map::Entry;

use dashu::base::{Gcd, UnsignedAbs};
use dashu::integer::UBig;
use dashu::rational::RBig;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Vector;
use super::values::{Equations, Values, mean};
use crate::kernel::{Rejection, Within, lookup, require};
use crate::limits::{Budget, Undecided};
use crate::model::Comparison;
use crate::model::energy::{Aggregate, Measure, Quantity};
use crate::semantics::energy::{Listing, StateId, Step};

/// Each pair has the lower vector, and then the upper.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bounds {
    pub states: Listing,
    pub probability: [Vector; 2],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cost: Option<[Vector; 2]>,
}

/// A lower and an upper bound.
pub(crate) struct Enclosure(pub [Quantity; 2]);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Low,
    High,
}

impl Enclosure {
    /// What the vectors say of state 0, if they are right.
    pub fn of(
        probability: &[Vector; 2],
        cost: Option<&[Vector; 2]>,
        aggregate: Aggregate,
    ) -> Result<Self, Rejection> {
        let first = |vector: &Vector| {
            lookup(&vector.numbers, *lookup(&vector.values, 0, "value")?, "number").cloned()
        };
        let ends = |[low, high]: &[Vector; 2]| Ok::<_, Rejection>([first(low)?, first(high)?]);
        let [least, most] = ends(probability)?;
        let Some([low, high]) = cost.map(ends).transpose()? else { return Ok(Self([least, most])) };
        let given = |cost: Quantity, chance: Quantity| match (cost.finite(), chance.finite()) {
            (Some(cost), Some(chance)) if !chance.is_zero() => Quantity::Finite(cost / chance),
            _ => Quantity::Infinite,
        };
        Ok(Self(match aggregate {
            Aggregate::Mean => [given(low, most), given(high, least)],
            _ => [low, high],
        }))
    }

    /// The truth of a comparison, if it is the same for every number between the bounds.
    pub fn compares(&self, how: Comparison, bound: &Quantity) -> Option<bool> {
        let [low, high] = &self.0;
        let within = (low < bound && bound < high).then_some(bound);
        let holds = low.compares(how, bound);
        let agrees = |other: &Quantity| other.compares(how, bound) == holds;
        within.into_iter().chain([high]).all(agrees).then_some(holds)
    }

    pub fn value(&self) -> Option<&Quantity> {
        let [low, high] = &self.0;
        (low == high).then_some(low)
    }
}

impl Bounds {
    pub(super) fn enclosure(
        &self,
        equations: &Equations<'_>,
        (aggregate, measure): (Aggregate, Measure),
    ) -> Result<Enclosure, Rejection> {
        let is_cost = measure == Measure::Cost;
        require!(self.cost.is_some() == is_cost, "its values are for another measure");
        let read = |vectors| Bound::both(equations, vectors);
        let chances = read(&self.probability)?;
        for chance in &chances {
            let reaching = if is_cost { aggregate.opposite() } else { aggregate };
            let through = |step: &Step| chance.expectation(step);
            chance
                .check_finite(reaching, &RBig::ONE, through)
                .within(chance.name("probability"))?;
        }
        let costs = self.cost.as_ref().map(read).transpose()?;
        for (cost, chance) in costs.iter().flatten().zip(&chances) {
            let through =
                |step: &Step| chance.expectation(step) * &step.cost + cost.expectation(step);
            match aggregate {
                Aggregate::Mean => cost.check_finite(aggregate, &RBig::ZERO, through),
                _ => cost.check_extreme_cost(aggregate, &chances[1].values),
            }
            .within(cost.name("cost"))?;
        }
        Enclosure::of(&self.probability, self.cost.as_ref(), aggregate)
    }
}

/// Fractions over one denominator, so that a sum of products needs no division.
pub(crate) struct Scaled {
    pub numerators: Vec<UBig>,
    pub denominator: UBig,
}

impl Scaled {
    /// Of the numbers' magnitudes.
    pub fn new<'n>(
        numbers: impl Iterator<Item = &'n RBig> + Clone,
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let mut denominator = UBig::ONE;
        for own in numbers.clone().map(RBig::denominator) {
            budget.check()?;
            denominator *= own / own.gcd(&denominator);
        }
        let scale = |it: &RBig| it.numerator().unsigned_abs() * (&denominator / it.denominator());
        let numerators = numbers.map(|number| budget.check().map(|()| scale(number)));
        Ok(Self { numerators: numerators.collect::<Result<_, _>>()?, denominator })
    }
}

struct Bound<'a> {
    equations: &'a Equations<'a>,
    side: Side,
    values: Values<'a>,
    /// By state; 0 for `inf`.
    scaled: Scaled,
    /// By where the probabilities are kept, which many steps share.
    weights: FxHashMap<*const RBig, Scaled>,
}

impl<'a> Bound<'a> {
    fn both(
        within: &'a Equations<'a>,
        [low, high]: &'a [Vector; 2],
    ) -> Result<[Self; 2], Rejection> {
        Ok([Self::new(within, Side::Low, low)?, Self::new(within, Side::High, high)?])
    }

    fn new(equations: &'a Equations<'a>, side: Side, of: &'a Vector) -> Result<Self, Rejection> {
        let (values, automaton) = (equations.read(of)?, equations.automaton);
        let scaled = Scaled::new(automaton.states().map(|it| values.finite(it)), equations.budget)?;
        let mut weights = FxHashMap::default();
        for Step { probabilities, .. } in automaton.steps.iter().flatten() {
            if let Entry::Vacant(entry) = weights.entry(probabilities.as_ptr()) {
                entry.insert(Scaled::new(probabilities.iter(), equations.budget)?);
            }
        }
        Ok(Self { equations, side, values, scaled, weights })
    }

    fn name(&self, measure: &str) -> String {
        format!("the {} {measure}", if self.side == Side::Low { "lower" } else { "upper" })
    }

    fn expectation(&self, step: &Step) -> RBig {
        let at = |&to: &StateId| &self.scaled.numerators[to as usize];
        if step.successors.iter().map(at).all_equal() {
            return self.values.finite(step.successors[0]).clone();
        }
        let weights = &self.weights[&step.probabilities.as_ptr()];
        let products = step.successors.iter().zip(&weights.numerators).map(|(to, by)| at(to) * by);
        let sum: UBig = products.sum();
        RBig::from_parts(sum.into(), &weights.denominator * &self.scaled.denominator)
    }

    fn allows<N: Ord>(&self, own: &N, due: &N) -> bool {
        own.cmp(due) != if self.side == Side::Low { Ordering::Greater } else { Ordering::Less }
    }

    /// Whether one good step is enough, since the scheduler is on the side of this bound.
    fn may_pick(&self, aggregate: Aggregate) -> bool {
        aggregate == if self.side == Side::Low { Aggregate::Max } else { Aggregate::Min }
    }

    /// For a probability, or the cost of the runs that reach the target. That is worth `prize`.
    fn check_finite(
        &self,
        aggregate: Aggregate,
        prize: &RBig,
        through: impl Fn(&Step) -> RBig,
    ) -> Result<(), Rejection> {
        self.values.require_finite()?;
        let Equations { automaton, reached, budget } = self.equations;
        for state in automaton.states() {
            budget.check()?;
            let (steps, own) = (automaton.steps_of(state), self.values.finite(state));
            let progresses = |step| self.side == Side::High || self.values.descends(state, step);
            let is_good = |step| progresses(step) && self.allows(own, &through(step));
            let fits = match aggregate {
                _ if self.side == Side::Low && own.is_zero() => true,
                _ if reached[state as usize] => self.allows(own, prize),
                _ if steps.is_empty() => self.side == Side::High,
                Aggregate::Mean => {
                    let due = mean(&steps.iter().map(&through).collect_vec());
                    self.allows(own, &due) && steps.iter().any(progresses)
                }
                _ if self.may_pick(aggregate) => steps.iter().any(is_good),
                _ => steps.iter().all(is_good),
            };
            require!(fits, "the steps of state {state} do not bear out {own}");
        }
        Ok(())
    }

    /// `most` is an upper bound on the probability.
    fn check_extreme_cost(&self, aggregate: Aggregate, most: &Values) -> Result<(), Rejection> {
        let Equations { automaton, reached, budget } = self.equations;
        let is_finite = |&state: &StateId| self.values.value(state).finite().is_some();
        for state in automaton.states() {
            budget.check()?;
            let (steps, own) = (automaton.steps_of(state), self.values.finite(state));
            require!(
                self.side == Side::High || is_finite(&state) == (*most.finite(state) >= RBig::ONE),
                "state {state} must have `inf` exactly if it is shown that it may miss the target"
            );
            let stays_finite = |step: &Step| step.successors.iter().all(is_finite);
            let allows = |step: &Step| self.allows(own, &(self.expectation(step) + &step.cost));
            let is_good =
                |step| self.values.descends(state, step) && stays_finite(step) && allows(step);
            let fits = match (self.side, aggregate) {
                _ if !is_finite(&state) || (self.side == Side::Low && own.is_zero()) => true,
                _ if reached[state as usize] => self.side == Side::High,
                _ if self.may_pick(aggregate) => steps.iter().any(is_good),
                (Side::Low, _) => steps.iter().all(|step| !stays_finite(step) || allows(step)),
                (Side::High, _) => !steps.is_empty() && steps.iter().all(is_good),
            };
            require!(fits, "the steps of state {state} do not bear out {own}");
        }
        Ok(())
    }
}
