//! Small automata, with the relations and the formulas computed from their definitions.

use std::collections::BTreeSet;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::aldebaran;

/// Each with whether it is weak, and whether it is symmetric.
pub const RELATIONS: [(&str, bool, bool); 4] = [
    ("strong", false, true),
    ("weak", true, true),
    ("simulates", true, false),
    ("strongly-simulates", false, false),
];
const LABELS: [&str; 4] = ["tau", "tau", "a", "b"];

/// Its initial state is 0.
#[derive(Clone, Debug)]
pub struct Small {
    pub states: usize,
    pub steps: Vec<(usize, &'static str, usize)>,
}

impl Small {
    pub fn random(random: &mut ChaCha8Rng, most_states: usize) -> Self {
        let mut small = Self { states: random.random_range(1..=most_states), steps: Vec::new() };
        (0..random.random_range(small.states..=2 * small.states))
            .for_each(|_| small.add_step(random));
        small
    }

    pub fn add_step(&mut self, random: &mut ChaCha8Rng) {
        let [source, target] = [(); 2].map(|()| random.random_range(0..self.states));
        self.steps.push((source, LABELS.choose(random).unwrap(), target));
    }

    /// One that is often related to this one, and seldom by the identity.
    pub fn variant(&self, random: &mut ChaCha8Rng) -> Self {
        let mut other = self.clone();
        for _ in 0..random.random_range(1..=3) {
            let (index, new) = (random.random_range(0..other.steps.len()), other.states);
            let (source, label, target) = other.steps[index];
            match random.random_range(0..6) {
                0 => other.add_step(random),
                1 => {
                    other.steps[index].2 = new;
                    other.steps.push((new, "tau", target));
                    other.states += 1;
                }
                2 => {
                    other.steps[index].2 = new;
                    let copies =
                        other.from(target).map(|(label, end)| (new, label, end)).collect_vec();
                    other.steps.extend(copies);
                    other.states += 1;
                }
                _ => {
                    let ends = other.answers(source, label, true).into_iter().collect_vec();
                    other.steps.push((source, label, *ends.choose(random).unwrap()));
                }
            }
        }
        other
    }

    pub fn text(&self) -> String {
        aldebaran(self.states, self.steps.iter().copied())
    }

    /// Reads what `minimise` writes.
    pub fn parse(text: &str) -> Self {
        let mut lines = text.lines().map(|line| {
            line.trim_matches(|it| "des ()".contains(it)).split(',').collect_array::<3>().unwrap()
        });
        let [initial, _, states] = lines.next().unwrap();
        assert_eq!(initial, "0");
        let step = |[source, label, target]: [&str; 3]| {
            let label = LABELS.into_iter().find(|&known| known == label.trim_matches('"'));
            (source.parse().unwrap(), label.unwrap(), target.parse().unwrap())
        };
        Self { states: states.parse().unwrap(), steps: lines.map(step).collect() }
    }

    pub fn from(&self, state: usize) -> impl Iterator<Item = (&'static str, usize)> {
        self.steps.iter().filter(move |step| step.0 == state).map(|step| (step.1, step.2))
    }

    pub fn after(
        &self,
        states: &BTreeSet<usize>,
        wanted: impl Fn(&str) -> bool,
    ) -> BTreeSet<usize> {
        let steps = states.iter().flat_map(|&state| self.from(state));
        steps.filter(|(label, _)| wanted(label)).map(|(_, target)| target).collect()
    }

    pub fn closure(
        &self,
        mut states: BTreeSet<usize>,
        wanted: impl Fn(&str) -> bool,
    ) -> BTreeSet<usize> {
        (0..self.states).for_each(|_| states.extend(self.after(&states, &wanted)));
        states
    }

    fn answers(&self, state: usize, label: &str, weak: bool) -> BTreeSet<usize> {
        let silently = |states| self.closure(states, |it| weak && it == "tau");
        let before = silently([state].into());
        if weak && label == "tau" {
            before
        } else {
            silently(self.after(&before, |it| it == label))
        }
    }

    /// The greatest simulation of `other` by this automaton, or the greatest bisimulation.
    pub fn related(&self, other: &Self, weak: bool, symmetric: bool) -> BTreeSet<(usize, usize)> {
        let mut pairs: BTreeSet<_> = (0..self.states).cartesian_product(0..other.states).collect();
        loop {
            let holds = |&(p, q): &(usize, usize)| {
                let left_answers = other.from(q).all(|(label, q)| {
                    self.answers(p, label, weak).iter().any(|&p| pairs.contains(&(p, q)))
                });
                let right_answers = self.from(p).all(|(label, p)| {
                    other.answers(q, label, weak).iter().any(|&q| pairs.contains(&(p, q)))
                });
                left_answers && (right_answers || !symmetric)
            };
            let kept: BTreeSet<_> = pairs.iter().copied().filter(holds).collect();
            if kept == pairs {
                return pairs;
            }
            pairs = kept;
        }
    }

    /// The states that satisfy the formula at the start of `text`, which is moved past it.
    pub fn satisfying(&self, text: &mut &str) -> BTreeSet<usize> {
        let mut eat = |start: &str| text.strip_prefix(start).map(|rest| *text = rest).is_some();
        let modalities = [("⟨⟨", "⟩⟩"), ("⟨", "⟩"), ("[[", "]]"), ("[", "]")];
        if let Some((open, close)) = modalities.into_iter().find(|(open, _)| eat(open)) {
            let (label, rest) = text.split_once(close).unwrap();
            *text = rest;
            let body = self.satisfying(text);
            let holds = |&state: &usize| {
                let ends = self.answers(state, label.trim_matches('"'), open.chars().count() == 2);
                if open.starts_with('[') { ends.is_subset(&body) } else { !ends.is_disjoint(&body) }
            };
            return (0..self.states).filter(holds).collect();
        } else if eat("true") {
            return (0..self.states).collect();
        } else if eat("false") {
            return BTreeSet::new();
        }
        assert!(eat("("), "no formula: {text}");
        let mut states = self.satisfying(text);
        while !text.starts_with(')') {
            let (connective, rest) = text[1..].split_once(' ').unwrap();
            *text = rest;
            let next = self.satisfying(text);
            states = if connective == "and" { &states & &next } else { &states | &next };
        }
        *text = &text[1..];
        states
    }
}
