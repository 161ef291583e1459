//! Decides whether a state has a weak combined τ transition with given probabilities.
//!
//! The linear programme over flows is solved by generating columns. A column is the outcome of one
//! policy, which says in each state which step to take or to stop. A small simplex mixes the columns
//! found so far; its weights for the classes either lead to a better policy, or are a Farkas vector.

use std::collections::BTreeMap;

use dashu::rational::RBig;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::linear::{Affine, Scalar, solve};
use super::policy::{Goal, optimise};
use super::simplex::cover;
use crate::kernel::energy::weak::Challenge;
use crate::kernel::energy::{Flow, Fraction};
use crate::limits::{Budget, Undecided};
use crate::semantics::energy::{Automaton, Label, StateId};

/// The choice that every state has first.
const STOP: usize = 0;
const FIRST_HORIZON: usize = 24;

pub enum Combined {
    Answered(Flow),
    /// Weights for the challenge's classes, by which it outweighs every transition.
    Outweighed(Vec<RBig>),
}

/// Decides for one state. Most answers are short, so nearby states are tried first.
pub fn decide(
    automaton: &Automaton,
    classes: &[u32],
    challenge: &Challenge,
    from: StateId,
    budget: &Budget,
) -> Result<Combined, Undecided> {
    let mut horizon = FIRST_HORIZON;
    loop {
        let region = Region::new(automaton, classes, challenge, (from, horizon), budget);
        let is_whole = region.states.len() <= horizon;
        match region.decide()? {
            Combined::Outweighed(_) if !is_whole => horizon *= 16,
            decided => return Ok(decided),
        }
    }
}

/// The states that τ steps lead to from state 0, as a problem of optimal stopping.
struct Region<'a> {
    states: IndexSet<StateId, FxBuildHasher>,
    /// For each state: to stop, and then its τ steps.
    choices: Vec<Vec<Affine<RBig>>>,
    /// For each choice but the first, the index of its step.
    steps: Vec<Vec<u32>>,
    /// For each state, where its class stands in `demand`.
    ends: Vec<Option<usize>>,
    demand: Vec<RBig>,
    budget: &'a Budget,
}

/// How often a policy takes each step.
type Usage = Vec<((StateId, u32), RBig)>;

impl<'a> Region<'a> {
    /// Only the first `horizon` states may go on.
    fn new(
        automaton: &Automaton,
        classes: &[u32],
        challenge: &Challenge,
        (from, horizon): (StateId, usize),
        budget: &'a Budget,
    ) -> Self {
        let mut states = IndexSet::from_iter([from]);
        let (mut choices, mut steps) = (Vec::new(), Vec::new());
        while let Some(&state) = states.get_index(choices.len()) {
            let (mut own, mut indices) = (vec![Affine::default()], Vec::new());
            for (index, step) in (0..).zip(automaton.steps_of(state)) {
                if choices.len() < horizon && step.label.includes(&Label::Silent) {
                    let terms = step.branches();
                    let terms = terms.map(|(to, p)| (states.insert_full(to).0 as u32, p.clone()));
                    own.push(Affine { constant: RBig::ZERO, terms: terms.collect() });
                    indices.push(index);
                }
            }
            choices.push(own);
            steps.push(indices);
        }
        let end = |&s: &StateId| challenge.ends.keys().position(|&c| c == classes[s as usize]);
        let ends = states.iter().map(end).collect();
        let demand = challenge.ends.values().cloned().collect();
        Self { states, choices, steps, ends, demand, budget }
    }

    fn decide(mut self) -> Result<Combined, Undecided> {
        let width = self.demand.len();
        // These columns keep the weights bounded. They lose half of what they are given, so a
        // cover of total 1 has none of them.
        let half = RBig::ONE / RBig::from(2);
        let lossy =
            |i| (0..width).map(|j| if i == j { half.clone() } else { RBig::ZERO }).collect();
        let mut columns: Vec<Vec<RBig>> = (0..width).map(lossy).collect();
        let mut usages = vec![Usage::new(); width];
        let mut policy = vec![STOP; self.states.len()];
        loop {
            let mix = cover(&columns, &self.demand, self.budget)?;
            if mix.total.is_one() {
                return Ok(Combined::Answered(self.mixed(&usages, &mix.amounts)));
            }
            if self.weigh(&mix.weights, &mut policy)?[0] < mix.total {
                return Ok(Combined::Outweighed(mix.weights));
            }
            let (column, usage) = self.follow(&policy)?;
            columns.push(column);
            usages.push(usage);
        }
    }

    fn weigh(&mut self, weights: &[RBig], policy: &mut [usize]) -> Result<Vec<RBig>, Undecided> {
        for (choices, end) in self.choices.iter_mut().zip(&self.ends) {
            choices[STOP].constant = end.map_or(RBig::ZERO, |end| weights[end].clone());
        }
        optimise(&self.choices, Goal::Maximise, policy, self.budget)
    }

    /// The probability that `policy` ends in each class, and the steps that it takes on the way.
    fn follow(&self, policy: &[usize]) -> Result<(Vec<RBig>, Usage), Undecided> {
        let mut visited = IndexSet::<usize, FxBuildHasher>::from_iter([0]);
        let mut inflows = vec![Affine { constant: RBig::ONE, terms: Vec::new() }];
        let mut next = 0;
        while let Some(&state) = visited.get_index(next) {
            for (to, chance) in &self.choices[state][policy[state]].terms {
                let (to, _) = visited.insert_full(*to as usize);
                inflows.resize_with(visited.len(), Affine::default);
                inflows[to].terms.push((next as u32, chance.clone()));
            }
            next += 1;
        }
        let visits = solve(inflows.iter(), self.budget)?
            .ok_or_else(|| Undecided::because("a policy for a weak transition never stops"))?;
        let (mut column, mut usage) = (vec![RBig::ZERO; self.demand.len()], Usage::new());
        for (state, visits) in visited.into_iter().zip(visits) {
            match (policy[state], self.ends[state]) {
                (STOP, Some(end)) => column[end] += visits,
                (STOP, None) => {}
                (choice, _) => {
                    usage.push(((self.states[state], self.steps[state][choice - 1]), visits));
                }
            }
        }
        Ok((column, usage))
    }

    fn mixed(&self, usages: &[Usage], amounts: &[RBig]) -> Flow {
        let mut total = BTreeMap::<_, RBig>::new();
        for (usage, amount) in usages.iter().zip(amounts).filter(|(_, amount)| !amount.is_zero()) {
            usage
                .iter()
                .for_each(|(step, n)| total.entry(*step).or_default().accumulate(amount, n));
        }
        let steps = total.into_iter().map(|((state, step), n)| (state, step, Fraction(n)));
        Flow { from: self.states[0], steps: steps.collect() }
    }
}
