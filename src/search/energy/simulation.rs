//! Simulates the scheduler that gives all allowed steps the same probability.
//!
//! Each run has its own stream of random numbers and the sums are exact, so the result does not
//! depend on which thread takes which run.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use dashu::integer::UBig;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::interval::Tally;
use super::traps::Traps;
use crate::limits::{Budget, Undecided, in_parallel};
use crate::model::energy::{Query, Setting, Target};
use crate::semantics::energy::{Action, Choice, Machine, State};

const MAX_STEPS: u32 = 1_000_000;
/// A thread forgets the processes that it has met when there are more than this.
const MAX_REMEMBERED: usize = 200_000;
/// A run looks for a trap after so many steps, and again whenever they have grown fourfold.
const FIRST_LOOK: u32 = 64;
const REPORT_EVERY: u64 = 64;

pub fn simulate(
    setting: &Setting,
    query: &Query,
    runs: u64,
    seed: u64,
    budget: &Budget,
) -> Result<Tally, Undecided> {
    let (next, failed) = (AtomicU64::new(0), AtomicBool::new(false));
    let work = || {
        let fresh = || Machine::new(setting, &query.network, budget);
        let (mut machine, mut traps, mut tally) = (fresh(), Traps::default(), Tally::default());
        while !failed.load(Ordering::Relaxed)
            && let index = next.fetch_add(1, Ordering::Relaxed)
            && index < runs
        {
            if index.is_multiple_of(REPORT_EVERY) {
                budget.report(format!("{index} of {runs} runs"));
            }
            if machine.processes.count() > MAX_REMEMBERED {
                (machine, traps) = (fresh(), Traps::default());
            }
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            random.set_stream(index);
            let mut run = Run { machine: &mut machine, random, budget, had_choice: false };
            match run.cost(&query.target, &mut traps) {
                Ok(cost) => cost.iter().for_each(|cost| tally.record(cost, run.had_choice)),
                Err(reason) => {
                    failed.store(true, Ordering::Relaxed);
                    return Err((index, reason));
                }
            }
        }
        Ok(tally)
    };
    let parts = in_parallel(|| rayon::broadcast(|_| work()));
    // Runs start in order and are finished, so the first failure is the same on any threads.
    if let Some((index, reason)) = parts.iter().filter_map(|p| p.as_ref().err()).min_by_key(|e| e.0)
    {
        budget.report(format!("{index} of {runs} runs"));
        return Err(reason.clone());
    }
    let mut total = Tally::default();
    parts.into_iter().flatten().for_each(|part| total.absorb(part));
    Ok(total)
}

struct Run<'r, 'a> {
    machine: &'r mut Machine<'a>,
    random: ChaCha8Rng,
    budget: &'a Budget,
    /// Whether a step could have gone another way.
    had_choice: bool,
}

impl Run<'_, '_> {
    /// The cost up to the target; `None` if the run ends elsewhere, or can no longer get there.
    fn cost(&mut self, target: &Target, traps: &mut Traps) -> Result<Option<UBig>, Undecided> {
        let (mut state, mut cost) = (self.machine.initial()?, UBig::ZERO);
        let mut next_look = FIRST_LOOK;
        for steps in 0..=MAX_STEPS {
            self.budget.check()?;
            let actions = self.machine.actions(&state);
            if self.machine.satisfies(&state, &actions, target) {
                return Ok(Some(cost));
            }
            if actions.is_empty() {
                return Ok(None);
            }
            if steps == next_look {
                // In proportion to the steps taken, so that looking costs a long run little.
                if traps.hold(self.machine, &state, target, steps as usize / 4, self.budget)? {
                    return Ok(None);
                }
                next_look = MAX_STEPS.min(4 * steps);
            }
            cost += self.step(&mut state, &actions)?;
        }
        Err(Undecided::Because(format!("a run was still going after {MAX_STEPS} steps")))
    }

    /// Takes one of the steps that `actions` stand for, and gives its cost.
    fn step(&mut self, state: &mut State, actions: &[Action]) -> Result<UBig, Undecided> {
        let hearings = actions.iter().map(|&action| match action {
            Action::Send(choice) => self.machine.hearings(state, choice),
            _ => Vec::new(),
        });
        let hearings = hearings.collect::<Vec<_>>();
        let ways = hearings.iter().map(|all| all.iter().map(|one| one.len() as f64).product());
        let total: f64 = ways.clone().sum();
        if total.is_infinite() {
            return Err(Undecided::because("a send can be heard in too many ways to count"));
        }
        self.had_choice |= total > 1.0;
        let picked = self.pick(ways, total);
        match actions[picked] {
            Action::Tau(choice) => self.machine.fire(state, choice, &[])?,
            Action::Send(choice) => {
                let heard = hearings[picked].iter();
                let heard = heard.filter_map(|one| one[self.random.random_range(0..one.len())]);
                let receivers: Vec<Choice> = heard.collect();
                let cost = self.machine.transmission(state, choice).radius.clone();
                return self.machine.fire(state, choice, &receivers).map(|()| cost);
            }
            action @ Action::Prepare(choice, _) => {
                state.pending = Some(choice);
                self.wander(state, action);
            }
            action @ Action::Move(_) => self.wander(state, action),
        }
        Ok(UBig::ZERO)
    }

    fn wander(&mut self, state: &mut State, action: Action) {
        let nodes = &self.machine.network.nodes;
        for node in self.machine.movers(action) {
            let location = &mut state.nodes[node].location;
            let row = nodes[node].row(*location);
            self.had_choice |= row.len() > 1;
            *location = row[self.pick(row.iter().map(|(_, p)| p.to_f64_fast()), 1.0)].0;
        }
    }

    /// An index, with a probability in proportion to its weight.
    fn pick(&mut self, weights: impl ExactSizeIterator<Item = f64>, total: f64) -> usize {
        let (last, mut left) = (weights.len() - 1, self.random.random::<f64>() * total);
        let mut weights = weights.take(last);
        let spent = |weight| {
            left -= weight;
            left < 0.0
        };
        weights.position(spent).unwrap_or(last)
    }
}
