//! Trace inclusion by antichains (De Wulf, Doyen, Henzinger and Raskin, "Antichains: a new
//! algorithm for checking universality of finite automata").
//!
//! A pair is a state and the states that the other side can be in after the same trace. One with
//! fewer of those fails sooner, so a pair is dropped if an earlier one has a subset.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::kernel::observations::Argument;
use crate::limits::{Budget, Undecided};
use crate::search::count;
use crate::semantics::automata::{Answers, Nodes};
use crate::semantics::network::{Pair, TAU};

struct Met {
    state: u32,
    /// Sorted.
    beside: Vec<u32>,
    /// The pair that it came from, and by which label.
    from: Option<(usize, u32)>,
    /// Whether the trace is the right side's.
    right: bool,
}

struct Search<'a> {
    answers: Answers<'a>,
    met: Vec<Met>,
    /// For each state, the pairs with it whose sets are minimal.
    antichains: FxHashMap<u32, Vec<usize>>,
    pending: VecDeque<usize>,
}

/// Breadth first, so a trace that it gives is a shortest one.
pub(super) fn decide(
    answers: Answers<'_>,
    [left, right]: Pair,
    both_ways: bool,
    budget: &Budget,
) -> Result<Argument, Undecided> {
    let (met, antichains, pending) = Default::default();
    let mut search = Search { answers, met, antichains, pending };
    for (state, other, of_right) in [(right, left, true), (left, right, false)] {
        if of_right || both_ways {
            let reached = search.answers.after_silence(Nodes::from_iter([other]))?;
            search.meet(state, &reached, None, of_right);
        }
    }
    while let Some(index) = search.pending.pop_front() {
        if index % 4096 == 0 {
            budget.report(count(search.met.len(), "pair"));
        }
        let Met { state, ref beside, right, .. } = search.met[index];
        let before: Nodes = beside.iter().copied().collect();
        for edges in search.answers.edges(state).chunk_by(|one, other| one.label == other.label) {
            let label = edges[0].label;
            if search.is_unseen(label) {
                continue;
            }
            let reached = search.answers.after(&before, label)?;
            if reached.is_empty() {
                return Ok(Argument::Trace { right, labels: search.trace(index, label) });
            }
            for edge in edges {
                budget.check()?;
                search.meet(edge.target, &reached, Some((index, label)), right);
            }
        }
    }
    let minimal = search.antichains.into_values().flatten().sorted();
    let pairs = minimal.map(|index| (search.met[index].state, search.met[index].beside.clone()));
    Ok(Argument::Inclusions(pairs.collect()))
}

impl Search<'_> {
    fn is_unseen(&self, label: u32) -> bool {
        label == TAU && self.answers.is_weak()
    }

    /// Notes a pair, with all that silent steps make of it, since those add nothing to a trace.
    fn meet(&mut self, state: u32, reached: &Nodes, from: Option<(usize, u32)>, right: bool) {
        let (mut states, beside) = (vec![state], reached.iter().copied().sorted().collect_vec());
        while let Some(state) = states.pop() {
            let (antichain, met) = (self.antichains.entry(state).or_default(), &mut self.met);
            let is_within =
                |&index: &usize| met[index].beside.iter().all(|it| reached.contains(it));
            if reached.contains(&state) || antichain.iter().any(is_within) {
                continue;
            }
            antichain.retain(|&index| {
                beside.iter().any(|it| met[index].beside.binary_search(it).is_err())
            });
            antichain.push(met.len());
            self.pending.push_back(met.len());
            met.push(Met { state, beside: beside.clone(), from, right });
            let edges = self.answers.edges(state).iter();
            states.extend(edges.filter(|edge| self.is_unseen(edge.label)).map(|edge| edge.target));
        }
    }

    fn trace(&self, index: usize, last: u32) -> Vec<u32> {
        let backwards =
            std::iter::successors(Some((index, last)), |&(index, _)| self.met[index].from);
        let mut labels = backwards.map(|(_, label)| label).collect_vec();
        labels.reverse();
        labels
    }
}
