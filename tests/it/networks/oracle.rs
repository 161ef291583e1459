//! The relations and properties, computed naively from their definitions on the reference steps.

use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;
use itertools::Itertools;

use super::reference::{Calculus, Label, Network, Program};

pub struct Oracle {
    steps: Vec<Vec<(Label, usize)>>,
    answers: HashMap<(usize, Label), Vec<usize>>,
    labels: Vec<Label>,
    pub starts: Vec<usize>,
}

type Relation = HashSet<(usize, usize)>;

impl Oracle {
    /// `None` if there are more than `limit` states.
    pub fn new(program: &Program, networks: &[&Network], limit: usize) -> Option<Self> {
        let (mut states, mut steps) = (IndexSet::new(), Vec::<Vec<_>>::new());
        let starts = networks.iter().map(|&it| states.insert_full(it.clone()).0).collect();
        while let Some(state) = states.get_index(steps.len()) {
            let found = program.steps(state).into_iter();
            steps.push(
                found.map(|(label, next)| (label, states.insert_full(next).0)).unique().collect(),
            );
            if states.len() > limit {
                return None;
            }
        }
        let labels =
            steps.iter().flatten().map(|step| step.0).chain([Label::Tau]).unique().collect_vec();
        let asked = (0..steps.len()).cartesian_product(labels.clone());
        let answers =
            asked.map(|(state, label)| ((state, label), answers(program, &steps, state, label)));
        Some(Self { answers: answers.collect(), steps, labels, starts })
    }

    /// The pairs (N, M) such that M simulates N, or such that they are bisimilar.
    pub fn relation(&self, symmetric: bool) -> Relation {
        let states = 0..self.steps.len();
        let mut related: Relation = states.clone().cartesian_product(states).collect();
        loop {
            let is_answered = |mover: usize, other: usize| {
                self.steps[mover].iter().all(|&(label, next)| {
                    self.answers[&(other, label)].iter().any(|&end| related.contains(&(next, end)))
                })
            };
            let kept = related.iter().copied();
            let kept: Relation = kept
                .filter(|&(n, m)| is_answered(n, m) && (!symmetric || is_answered(m, n)))
                .collect();
            if kept.len() == related.len() {
                return related;
            }
            related = kept;
        }
    }

    /// Whether the one network is inert, determinate and confluent.
    pub fn properties(&self) -> [bool; 3] {
        let (same, mut found) = (self.relation(true), [true; 3]);
        for (state, steps) in self.steps.iter().enumerate() {
            for (&(alpha, first), &beta) in steps.iter().cartesian_product(&self.labels) {
                found[0] &= alpha != Label::Tau || same.contains(&(state, first));
                for &second in &self.answers[&(state, beta)] {
                    if unplaced(alpha) == unplaced(beta) {
                        found[1] &= same.contains(&(first, second));
                        continue;
                    }
                    let may_stay = matches!((alpha, beta),
                        (Label::Reception { node: one, .. }, Label::Reception { node: other, .. }) if one == other);
                    let ends = |from, label| {
                        self.answers[&(from, label)].iter().copied().chain(may_stay.then_some(from))
                    };
                    found[2] &= ends(first, beta)
                        .cartesian_product(ends(second, alpha))
                        .any(|it| same.contains(&it));
                }
            }
        }
        [found[0], found[1], found[1] && found[2]]
    }
}

fn unplaced(mut label: Label) -> Label {
    if let Label::Broadcast { at, .. } | Label::Reception { at, .. } = &mut label {
        *at = 0;
    }
    label
}

/// Walks over states, each with the observers so far or, for another label, 1 once it is done.
fn answers(
    program: &Program,
    steps: &[Vec<(Label, usize)>],
    start: usize,
    wanted: Label,
) -> Vec<usize> {
    let (mut met, mut next) = (IndexSet::from([(start, 0)]), 0);
    while let Some(&(state, done)) = met.get_index(next) {
        met.extend(steps[state].iter().filter_map(|&(label, target)| {
            match (wanted, label) {
                (_, Label::Tau) => Some((target, done)),
                (Label::Output(value, all), Label::Output(sent, part)) => {
                    (value == sent && part & all == part).then_some((target, done | part))
                }
                (Label::Output(value, all), Label::Input(heard, at)) => {
                    (program.calculus == Calculus::Bum && value == heard && all >> at & 1 == 0)
                        .then_some((target, done))
                }
                _ => (label == wanted && done == 0).then_some((target, 1)),
            }
        }));
        next += 1;
    }
    let is_answer = |done: u8| match wanted {
        Label::Tau | Label::Input(..) => true,
        Label::Output(_, all) => done == all,
        _ => done == 1,
    };
    met.into_iter().filter(|&(_, done)| is_answer(done)).map(|(state, _)| state).collect()
}
