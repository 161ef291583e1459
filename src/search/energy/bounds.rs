//! Finds bounds on a probability or a cost by iterating in floating point, rounding outwards.
//!
//! Each step is made a little dearer for the upper bound, and a little cheaper for the lower. Near
//! the fixed point that leaves enough room for the exact inequalities, which the kernel checks.

use dashu::rational::RBig;
use rustc_hash::FxHashMap;

use super::arena::Attractor;
use super::values::{Solver, ranks, vector};
use crate::kernel::energy::{Enclosure, Side, Vector};
use crate::limits::Undecided;
use crate::model::energy::{Aggregate, Measure, Quantity};
use crate::model::graph::components;
use crate::semantics::energy::{Automaton, StateId, Step};

/// By what share a step is made dearer or cheaper, in one attempt after another.
const SLACKS: [f64; 5] = [1e-4, 1e-6, 1e-8, 1e-10, 1e-12];
const MAX_SWEEPS: usize = 20_000;
/// Between these, no product of a probability and a value leaves the range of full precision.
const TINY: f64 = 1e-150;
const HUGE: f64 = 1e150;
/// More than one addition and one multiplication can be wrong by.
const ROUNDING: f64 = 1e-15;

/// The lower and the upper vector for the probability, and for the cost if that is asked.
pub type Vectors = ([Vector; 2], Option<[Vector; 2]>);

/// Whether exact elimination would fill in: many states reach each other, by wide steps.
pub fn is_tangled(automaton: &Automaton) -> bool {
    let successors =
        |state: StateId| automaton.steps_of(state).iter().flat_map(|it| it.successors.clone());
    components(automaton.steps.len(), successors).iter().any(|part| {
        let branches: usize = part.iter().map(|&state| successors(state).count()).sum();
        part.len() > 1000 && branches > 5 * part.len()
    })
}

/// The first bounds that are `enough`; `None` if floating point finds none.
pub fn enclose(
    solver: &Solver<'_>,
    (aggregate, measure): (Aggregate, Measure),
    enough: impl Fn(&Enclosure) -> bool,
) -> Result<Option<Vectors>, Undecided> {
    let Some(rows) = Rows::new(solver.automaton) else { return Ok(None) };
    let reaching = if measure == Measure::Cost { aggregate.opposite() } else { aggregate };
    let (positive, sure) = solver.extremes(reaching)?;
    let search = Search { solver, rows, positive, sure };
    for slack in SLACKS {
        let Some(vectors) = search.attempt(aggregate, measure, slack)? else { continue };
        if Enclosure::of(&vectors.0, vectors.1.as_ref(), aggregate).is_ok_and(|it| enough(&it)) {
            return Ok(Some(vectors));
        }
    }
    Ok(None)
}

/// The steps of each state, in floating point.
struct Rows<'a> {
    steps: Vec<Vec<Row<'a>>>,
    weights: Vec<Vec<f64>>,
}

struct Row<'a> {
    cost: f64,
    successors: &'a [StateId],
    /// A position among the `weights`, which many steps share.
    weights: usize,
}

impl<'a> Rows<'a> {
    fn new(automaton: &'a Automaton) -> Option<Self> {
        let (mut weights, mut known) = (Vec::<Vec<f64>>::new(), FxHashMap::default());
        let mut row = |step: &'a Step| Row {
            cost: step.cost.to_f64().value(),
            successors: &step.successors,
            weights: *known.entry(step.probabilities.as_ptr()).or_insert_with(|| {
                weights.push(step.probabilities.iter().map(|it| it.to_f64().value()).collect());
                weights.len() - 1
            }),
        };
        let steps: Vec<Vec<_>> =
            automaton.steps.iter().map(|own| own.iter().map(&mut row).collect()).collect();
        let fits = weights.iter().flatten().all(|&weight| weight > TINY)
            && steps.iter().flatten().all(|row| row.cost < HUGE);
        fits.then_some(Self { steps, weights })
    }

    fn expectation(&self, row: &Row<'_>, values: &[f64]) -> f64 {
        let terms = row.successors.iter().zip(&self.weights[row.weights]);
        terms.map(|(&to, weight)| weight * values[to as usize]).sum()
    }
}

struct Search<'a> {
    solver: &'a Solver<'a>,
    rows: Rows<'a>,
    /// Where the probability is above 0, and where it is 1.
    positive: Attractor,
    sure: Vec<bool>,
}

/// One bound on one measure.
#[derive(Clone, Copy)]
struct Iteration<'a> {
    search: &'a Search<'a>,
    aggregate: Aggregate,
    side: Side,
    /// The states whose values are to be found, latest first.
    unknown: &'a [usize],
    gain: &'a dyn Fn(&Row<'_>) -> f64,
    most: f64,
    /// The one step that each state may take, if it has no choice.
    policy: Option<&'a [u32]>,
}

impl Search<'_> {
    fn states(&self, is_unknown: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.sure.len())
            .rev()
            .filter(|&it| !self.solver.reached[it] && is_unknown(it))
            .collect()
    }

    fn attempt(
        &self,
        aggregate: Aggregate,
        measure: Measure,
        slack: f64,
    ) -> Result<Option<Vectors>, Undecided> {
        let is_possible = |state: usize| self.positive.contains(state as StateId);
        let unknown = self.states(|state| is_possible(state) && !self.sure[state]);
        let iteration = Iteration {
            search: self,
            aggregate: if measure == Measure::Cost { aggregate.opposite() } else { aggregate },
            side: Side::Low,
            unknown: &unknown,
            gain: &|_| 0.0,
            most: 1.0,
            policy: None,
        };
        let start = self.sure.iter().map(|&sure| f64::from(u8::from(sure))).collect();
        let Some(chances) = iteration.both(start, slack, iteration.gain)? else { return Ok(None) };
        let Some(probability) = iteration.vectors(&chances) else { return Ok(None) };
        if measure == Measure::Probability {
            return Ok(Some((probability, None)));
        }
        let iteration = Iteration { aggregate, most: f64::INFINITY, ..iteration };
        let cost = match aggregate {
            Aggregate::Mean => {
                let gain = |side: usize| {
                    let chances = &chances[side];
                    move |row: &Row<'_>| match row.cost {
                        0.0 => 0.0,
                        cost => cost * self.rows.expectation(row, chances),
                    }
                };
                let (unknown, gain, more) = (&self.states(is_possible), &gain(0), &gain(1));
                let iteration = Iteration { unknown, gain, ..iteration };
                let costs = iteration.both(vec![0.0; self.sure.len()], slack, more)?;
                costs.and_then(|costs| iteration.vectors(&costs))
            }
            // Where the target may be missed, the upper probability must show it.
            _ if unknown.iter().any(|&state| chances[1][state] >= 1.0) => None,
            _ => {
                let unknown = &self.states(|state| self.sure[state]);
                self.extreme_costs(
                    Iteration { unknown, gain: &|row| row.cost, ..iteration },
                    slack,
                )?
            }
        };
        Ok(cost.map(|cost| (probability, Some(cost))))
    }

    fn extreme_costs(
        &self,
        iteration: Iteration<'_>,
        slack: f64,
    ) -> Result<Option<[Vector; 2]>, Undecided> {
        let mut start: Vec<f64> =
            self.sure.iter().map(|&sure| if sure { 0.0 } else { f64::INFINITY }).collect();
        let from_below = iteration.both(start.clone(), slack, iteration.gain)?;
        let from_below = from_below.and_then(|costs| iteration.vectors(&costs));
        if from_below.is_some() || iteration.aggregate == Aggregate::Max {
            return Ok(from_below);
        }
        // A cycle that costs nothing holds the values down, so come from a scheduler that leaves it.
        let is_safe = |step: &Step| step.successors.iter().all(|&to| self.sure[to as usize]);
        let proper = self.solver.towards_target(|(_, step)| is_safe(step));
        let upper = Iteration { side: Side::High, ..iteration };
        let is_high = Iteration { policy: Some(&proper.moves), ..upper }
            .settle(&mut start, slack)?
            && upper.settle(&mut start, slack)?;
        let mut low = start.clone();
        let is_enclosed = is_high && iteration.settle(&mut low, slack)?;
        Ok(is_enclosed.then_some([low, start]).and_then(|costs| iteration.vectors(&costs)))
    }
}

impl Iteration<'_> {
    /// The lower values, and from those the upper ones, whose steps gain `more`.
    fn both(
        self,
        mut low: Vec<f64>,
        slack: f64,
        more: &dyn Fn(&Row<'_>) -> f64,
    ) -> Result<Option<[Vec<f64>; 2]>, Undecided> {
        if !self.settle(&mut low, slack)? {
            return Ok(None);
        }
        let (mut high, upper) = (low.clone(), Iteration { side: Side::High, gain: more, ..self });
        Ok(upper.settle(&mut high, slack)?.then_some([low, high]))
    }

    /// Iterates until little changes, and then mends the states whose inequalities fail.
    fn settle(&self, values: &mut [f64], slack: f64) -> Result<bool, Undecided> {
        let mut is_mending = false;
        for _ in 0..MAX_SWEEPS {
            self.search.solver.budget.check()?;
            let (mut has_moved, mut has_mended) = (false, false);
            for &state in self.unknown {
                if is_mending && self.allows(values[state], self.due(state, values, 0.0)) {
                    continue;
                }
                let due = self.due(state, values, slack);
                if due > HUGE {
                    return Ok(false);
                }
                has_moved |= (due - values[state]).abs() > due * slack / 4.0;
                (values[state], has_mended) = (due, true);
            }
            if is_mending && !has_mended || self.unknown.is_empty() {
                return Ok(true);
            }
            is_mending |= !has_moved;
        }
        Ok(false)
    }

    fn allows(&self, own: f64, due: f64) -> bool {
        if self.side == Side::Low { own <= due } else { own >= due }
    }

    fn due(&self, state: usize, values: &[f64], slack: f64) -> f64 {
        let rows = &self.search.rows.steps[state];
        let through = rows.chunks(1).map(|row| self.through(row, values, slack));
        let due = match (self.policy, self.aggregate) {
            (Some(moves), _) => self.through(&rows[moves[state] as usize..][..1], values, slack),
            (_, Aggregate::Min) => through.fold(f64::INFINITY, f64::min),
            (_, Aggregate::Max) => through.fold(0.0, f64::max),
            (_, Aggregate::Mean) => self.through(rows, values, slack),
        };
        match self.side {
            Side::Low if due < TINY => 0.0,
            Side::Low => due,
            Side::High => due.clamp(TINY, self.most),
        }
    }

    /// The mean worth of `rows`, moved outwards by `slack` and by all that rounding can lose.
    fn through(&self, rows: &[Row<'_>], values: &[f64], slack: f64) -> f64 {
        let (mut gain, mut sum, mut terms) = (0.0, 0.0, 8);
        let (mut least, mut most) = (f64::INFINITY, 0.0);
        for row in rows {
            gain += (self.gain)(row);
            terms += 2 * row.successors.len();
            for (&to, weight) in row.successors.iter().zip(&self.search.rows.weights[row.weights]) {
                let value = values[to as usize];
                sum += weight * value;
                least = if value < least { value } else { least };
                most = if value > most { value } else { most };
            }
        }
        let (mean, error) = ((gain + sum) / rows.len() as f64, slack + ROUNDING * terms as f64);
        // A mean lies between its terms, and that keeps the values in a free cycle exactly equal.
        match self.side {
            Side::Low => (mean * (1.0 - error)).max(least),
            Side::High if gain == 0.0 => (mean * (1.0 + error)).min(most),
            Side::High => mean * (1.0 + error),
        }
    }

    /// With the ranks that each needs; `None` if its good steps make no progress.
    fn vectors(self, [low, high]: &[Vec<f64>; 2]) -> Option<[Vector; 2]> {
        let (solver, is_extreme_cost) =
            (self.search.solver, self.most > 1.0 && self.aggregate != Aggregate::Mean);
        let exactly = |side: Side, values: &[f64]| {
            let is_target = |state: StateId| solver.reached[state as usize];
            let is_good = |state: StateId, step: u32| {
                let row = &self.search.rows.steps[state as usize][step as usize..][..1];
                let this = Self { side, ..self };
                let due = this.through(row, values, 0.0);
                due.is_finite() && this.allows(values[state as usize], due)
            };
            let progress = match (side, self.aggregate, is_extreme_cost) {
                (Side::High, _, false) | (Side::Low, Aggregate::Min, true) => None,
                (_, Aggregate::Mean, _) => Some(solver.towards_target(|_| true)),
                (Side::Low, Aggregate::Max, _) | (Side::High, Aggregate::Min, _) => {
                    Some(solver.arena.possible(is_target, is_good))
                }
                _ => Some(solver.arena.unavoidable(is_target)),
            };
            let is_exempt = |value: f64| value.is_infinite() || (side == Side::Low && value == 0.0);
            let covers = |it: &Attractor| {
                (0..).zip(values).all(|(state, &value)| is_exempt(value) || it.contains(state))
            };
            let numbers = values.iter().map(|&value| RBig::try_from(value));
            let numbers = numbers.map(|number| number.map_or(Quantity::Infinite, Quantity::Finite));
            (progress.as_ref().is_none_or(covers))
                .then(|| vector(numbers, progress.as_ref().map(ranks).unwrap_or_default()))
        };
        Some([exactly(Side::Low, low)?, exactly(Side::High, high)?])
    }
}
