//! Finite automata with labels of any text, and what can be said of them.

mod answers;
mod hiding;
mod source;

use std::fmt;

use indexmap::IndexSet;
use itertools::Itertools;

pub(crate) use answers::{Answers, Nodes};
pub(crate) use hiding::{Hiding, action_name, actions};
pub(crate) use source::{Unread, is_source, write_row};

use super::network::{Edge, Graph};
use crate::limits::{Budget, Undecided};
use crate::model::Behaviour;
use crate::model::property::{Formula, Observation, escaped};

/// The most transitions in one automaton. The states and edges of two can then be numbered in 32 bits.
pub(crate) const MAX_TRANSITIONS: u32 = 100_000_000;
/// Enough for the ends of every transition, and an initial state.
pub(crate) const MAX_STATES: u32 = 2 * MAX_TRANSITIONS + 1;

pub(crate) struct Automaton {
    /// The name of its file, without the folder. It is a caption, and means nothing.
    pub file: String,
    pub initial: u32,
    /// As the file spells them. None is silent until a `Hiding` says so.
    pub labels: Vec<String>,
    pub graph: Graph,
}

/// A statement about automata.
pub(crate) struct Question {
    pub name: String,
    /// One for a formula, and else two.
    pub automata: Vec<Automaton>,
    pub hiding: Hiding,
    pub said: Said,
}

#[derive(Clone)]
pub(crate) enum Said {
    Behaves(Behaviour),
    Observes(Observation),
    Satisfies(Formula),
}

/// Automata side by side in one graph, with their labels hidden and numbered alike.
pub(crate) struct Union {
    /// The text of each label; `None` is that of `TAU`.
    pub labels: IndexSet<Option<String>>,
    pub graph: Graph,
    /// The initial state of each automaton.
    pub starts: Vec<u32>,
}

impl Automaton {
    /// Whether the two have the same initial state and transitions, however their labels are listed.
    pub fn is_same_as(&self, other: &Self, budget: &Budget) -> Result<bool, Undecided> {
        let states = self.graph.explored();
        if (self.initial, states) != (other.initial, other.graph.explored()) {
            return Ok(false);
        }
        let Union { graph, .. } = Union::of([self, other], &Hiding::default(), budget)?;
        let moved = |edge: &Edge| Edge { target: states + edge.target, ..*edge };
        Ok((0..states).all(|state| {
            graph.edges(state).iter().map(moved).eq(graph.edges(states + state).iter().copied())
        }))
    }
}

impl Union {
    pub fn of<'a>(
        automata: impl IntoIterator<Item = &'a Automaton>,
        hiding: &Hiding,
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let (mut labels, mut graph) = (IndexSet::from([None]), Graph::default());
        let (mut starts, mut row) = (Vec::new(), Vec::new());
        for automaton in automata {
            let number = |label: &String| labels.insert_full(hiding.seen(label)).0 as u32;
            let (numbers, first) =
                (automaton.labels.iter().map(number).collect_vec(), graph.explored());
            starts.push(first + automaton.initial);
            for state in 0..automaton.graph.explored() {
                budget.check()?;
                row.extend(automaton.graph.edges(state).iter().map(|edge| Edge {
                    label: numbers[edge.label as usize],
                    target: first + edge.target,
                }));
                graph.push_from(&mut row);
            }
        }
        Ok(Self { labels, graph, starts })
    }

    /// A visible label is in quotes, so that none can pass for `tau` or for part of a formula.
    pub fn show(&self, label: u32) -> String {
        self.labels[label as usize].as_deref().map_or_else(|| "tau".to_owned(), quoted)
    }
}

/// A user's text in quotes, with its own quotes and whatever does not print escaped.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", escaped(text))
}

impl Question {
    pub fn union(&self, budget: &Budget) -> Result<Union, Undecided> {
        Union::of(&self.automata, &self.hiding, budget)
    }
}

impl Said {
    /// What it says of automata that are called so.
    pub fn of(&self, names: &[impl fmt::Display]) -> String {
        match self {
            Self::Behaves(behaviour) => format!("{} {behaviour} {}", names[0], names[1]),
            Self::Observes(observation) => format!("{} {observation} {}", names[0], names[1]),
            Self::Satisfies(formula) => format!("{} satisfies {formula}", names[0]),
        }
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files = self.automata.iter().map(|automaton| quoted(&automaton.file)).collect_vec();
        write!(f, "{}{}", self.said.of(&files), self.hiding)
    }
}
