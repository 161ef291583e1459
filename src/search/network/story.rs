//! Tells one play of a winning strategy: who moved where, who sent, and who heard.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::kernel::network::{Attack, Partition};
use crate::limits::Undecided;
use crate::model::network::Says;
use crate::search::count;
use crate::semantics::network::{
    Answers, Edge, Exploration, Fork, Graph, Label, Machine, Pair, TAU,
};

/// A longer story keeps its two ends.
const MAX_LINES: usize = 80;

pub struct Teller<'a, 'm> {
    says: &'a Says,
    exploration: &'a Exploration,
    partition: &'a Partition,
    quotient: &'a Graph,
    machine: &'a mut Machine<'m>,
    lines: Vec<String>,
}

fn lost_thread() -> Undecided {
    Undecided::because("a step of a class was not found among the steps of its states")
}

impl<'a, 'm> Teller<'a, 'm> {
    pub fn new(
        says: &'a Says,
        exploration: &'a Exploration,
        partition: &'a Partition,
        quotient: &'a Graph,
        machine: &'a mut Machine<'m>,
    ) -> Self {
        Self { says, exploration, partition, quotient, machine, lines: Vec::new() }
    }

    /// Why two networks are not related.
    pub fn duel(mut self, attacks: &[Attack]) -> Result<Vec<String>, Undecided> {
        let sides = match self.says {
            Says::InterferenceFree => ["the network", "its copy that sends to all"],
            _ => ["the left", "the right"],
        };
        self.play([0, 1].map(|side| self.exploration.starts[side]), attacks, sides)?;
        Ok(self.abridged())
    }

    /// Why a network is not inert, determinate or confluent.
    pub fn split(mut self, fork: Fork, attacks: &[Attack]) -> Result<Vec<String>, Undecided> {
        let start = self.exploration.starts[0];
        let approach = self.route(start, |_, _| true, |state| self.class(state) == fork.from)?;
        let from = self.follow("the network runs:", start, &approach)?;
        let Some(second) = fork.second else {
            let end = self.take("it can now step silently:", from, fork.first)?;
            self.lines
                .push("that is not inert: the network before differs from the one after".into());
            self.play([from, end], attacks, ["the one before", "the one after"])?;
            return Ok(self.abridged());
        };
        let mut ends = [
            self.take("one way on:", from, fork.first)?,
            self.take("the other way:", from, second)?,
        ];
        let (sides, labels) =
            (["the first way", "the other way"], [second.label, fork.first.label]);
        let are_similar = self.label(labels[0]).is_similar(self.label(labels[1]));
        for side in (0..2).filter(|_| !are_similar) {
            match self.answer(ends[side], labels[side], |_| true)? {
                Some(path) => {
                    ends[side] =
                        self.follow(&format!("{} catches up:", sides[side]), ends[side], &path)?
                }
                None => self.cannot(sides[side], labels[side]),
            }
        }
        if !attacks.is_empty() {
            self.lines.push("the two ways end in networks that differ".into());
            self.play(ends, attacks, sides)?;
        }
        Ok(self.abridged())
    }

    /// The defender chooses the answer after which it was beaten last.
    fn play(
        &mut self,
        mut states: Pair,
        attacks: &[Attack],
        sides: [&str; 2],
    ) -> Result<(), Undecided> {
        let order: FxHashMap<Pair, usize> = attacks.iter().map(|it| it.pair).zip(0..).collect();
        loop {
            let attack =
                attacks[*order.get(&states.map(|it| self.class(it))).ok_or_else(lost_thread)?];
            let (mover, defender) = (usize::from(attack.right), usize::from(!attack.right));
            states[mover] =
                self.take(&format!("{} moves:", sides[mover]), states[mover], attack.edge)?;
            let mut answers = Answers::new(self.quotient, self.exploration, self.machine);
            let ends = answers.ends(attack.defender(), attack.edge.label)?;
            let Some(&best) = ends.nodes.iter().max_by_key(|&&end| order.get(&attack.outcome(end)))
            else {
                self.cannot(sides[defender], attack.edge.label);
                return Ok(());
            };
            let path = self.answer(states[defender], attack.edge.label, |end| end == best)?;
            let (path, ways) = (path.ok_or_else(lost_thread)?, ends.nodes.len());
            let choice = if ways > 1 {
                format!(" (one of {ways} answers, which all fail)")
            } else {
                String::new()
            };
            if path.is_empty() {
                self.lines.push(format!("{} stays as it is{choice}", sides[defender]));
            }
            states[defender] = self.follow(
                &format!("{} answers{choice}:", sides[defender]),
                states[defender],
                &path,
            )?;
        }
    }

    fn class(&self, state: u32) -> u32 {
        self.partition.class(state, self.quotient)
    }

    fn label(&self, label: u32) -> &'a Label {
        &self.exploration.labels[label as usize]
    }

    fn cannot(&mut self, side: &str, label: u32) {
        self.lines
            .push(format!("{side} cannot answer {}", self.machine.show_label(self.label(label))));
    }

    /// The steps by which `state` answers `label`, ending in a class that is `wanted`.
    fn answer(
        &self,
        state: u32,
        label: u32,
        wanted: impl Fn(u32) -> bool,
    ) -> Result<Option<Vec<Edge>>, Undecided> {
        let mut answers = Answers::new(&self.exploration.graph, self.exploration, self.machine);
        answers.path(state, label, |end| wanted(self.class(end)))
    }

    /// Tells how `state` takes an edge of its class, and gives the state that it ends in.
    fn take(&mut self, heading: &str, state: u32, edge: Edge) -> Result<u32, Undecided> {
        let is_it =
            |step: &&Edge| step.label == edge.label && self.class(step.target) == edge.target;
        let last = |state: u32| self.exploration.graph.edges(state).iter().find(is_it);
        let is_inert = |from: u32, step: Edge| {
            step.label == TAU && self.class(step.target) == self.class(from)
        };
        let mut path = self.route(state, is_inert, |state| last(state).is_some())?;
        path.extend(last(path.last().map_or(state, |step| step.target)));
        self.follow(heading, state, &path)
    }

    /// A shortest path of `allowed` steps to a state that is `wanted`.
    fn route(
        &self,
        start: u32,
        allowed: impl Fn(u32, Edge) -> bool,
        wanted: impl Fn(u32) -> bool,
    ) -> Result<Vec<Edge>, Undecided> {
        let (mut met, mut next) = (IndexMap::from([(start, None)]), 0);
        let end = loop {
            let state = *met.get_index(next).ok_or_else(lost_thread)?.0;
            if wanted(state) {
                break state;
            }
            for &step in
                self.exploration.graph.edges(state).iter().filter(|&&it| allowed(state, it))
            {
                met.entry(step.target).or_insert(Some((state, step)));
            }
            next += 1;
        };
        let backwards: Vec<_> = std::iter::successors(met[&end], |(from, _)| met[from]).collect();
        Ok(backwards.into_iter().rev().map(|(_, step)| step).collect())
    }

    /// Tells the steps of `path`, if it has any, and gives the state that it ends in.
    fn follow(&mut self, heading: &str, mut state: u32, path: &[Edge]) -> Result<u32, Undecided> {
        self.lines.extend((!path.is_empty()).then(|| heading.to_owned()));
        for &Edge { label, target } in path {
            let [from, to] = [state, target].map(|it| &self.exploration.states[it as usize]);
            let (steps, label) = (self.machine.steps(from)?, self.label(label));
            let step = steps.iter().find(|step| step.label == *label && step.target == *to);
            let told = self.machine.tell(from, step.ok_or_else(lost_thread)?);
            self.lines.push(match label {
                Label::Tau => format!("  {told}"),
                _ => format!("  {told}  [{}]", self.machine.show_label(label)),
            });
            state = target;
        }
        Ok(state)
    }

    fn abridged(mut self) -> Vec<String> {
        if self.lines.len() > MAX_LINES {
            let middle = MAX_LINES / 2..self.lines.len() - MAX_LINES / 2;
            let gap = format!("  ... {} left out ...", count(middle.len(), "line"));
            self.lines.splice(middle, [gap]);
        }
        self.lines
    }
}
