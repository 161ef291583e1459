//! What can be reached, and what with probability 1: questions that ignore the probabilities.

use smallvec::SmallVec;

use crate::limits::{Budget, Undecided};
use crate::model::graph::components;

/// The vertices that one move may lead to.
pub type Outcomes = SmallVec<[u32; 4]>;

/// A graph in which a scheduler picks a move, and chance one of its outcomes.
pub struct Arena {
    moves: Vec<Vec<Outcomes>>,
    /// For each vertex, the vertices and their moves that may lead to it.
    sources: Vec<Vec<(u32, u32)>>,
}

/// Vertices that can get to a goal.
pub struct Attractor {
    /// The goals and the attracted vertices; each of those may move to an earlier one.
    pub order: Vec<u32>,
    /// The length of a way to a goal.
    pub ranks: Vec<Option<u32>>,
    /// A move that may lower the rank.
    pub moves: Vec<u32>,
}

/// Where some scheduler reaches a goal with probability 1, and why the other vertices cannot.
pub struct Certainty {
    /// Its moves never leave it.
    pub sure: Attractor,
    /// Each move from a layer stays in it, or may lead to an earlier one.
    pub traps: Vec<Vec<u32>>,
}

impl Attractor {
    fn new(count: usize, is_goal: impl Fn(u32) -> bool) -> Self {
        Self {
            order: (0..count as u32).filter(|&vertex| is_goal(vertex)).collect(),
            ranks: (0..count as u32).map(|vertex| is_goal(vertex).then_some(0)).collect(),
            moves: vec![0; count],
        }
    }

    pub fn contains(&self, vertex: u32) -> bool {
        self.ranks[vertex as usize].is_some()
    }

    fn add(&mut self, vertex: u32, choice: u32, towards: u32) {
        self.order.push(vertex);
        self.ranks[vertex as usize] = self.ranks[towards as usize].map(|rank| rank + 1);
        self.moves[vertex as usize] = choice;
    }
}

impl Arena {
    pub fn new(moves: Vec<Vec<Outcomes>>) -> Self {
        let mut sources = vec![Vec::new(); moves.len()];
        for (vertex, own) in (0..).zip(&moves) {
            for (choice, outcomes) in (0..).zip(own) {
                outcomes.iter().for_each(|&to| sources[to as usize].push((vertex, choice)));
            }
        }
        Self { moves, sources }
    }

    pub fn outcomes(&self, vertex: u32, choice: u32) -> &[u32] {
        &self.moves[vertex as usize][choice as usize]
    }

    /// Where some scheduler may reach a goal by the `usable` moves.
    pub fn possible(
        &self,
        is_goal: impl Fn(u32) -> bool,
        usable: impl FnMut(u32, u32) -> bool,
    ) -> Attractor {
        let mut attractor = Attractor::new(self.moves.len(), is_goal);
        self.spread(&mut attractor, 0, usable);
        attractor
    }

    /// Where every scheduler may reach a goal. Every move from there may lower the rank.
    pub fn unavoidable(&self, is_goal: impl Fn(u32) -> bool) -> Attractor {
        let mut waiting: Vec<usize> = self.moves.iter().map(Vec::len).collect();
        let mut counted: Vec<Vec<bool>> = waiting.iter().map(|&n| vec![false; n]).collect();
        self.possible(is_goal, |vertex, choice| {
            if !std::mem::replace(&mut counted[vertex as usize][choice as usize], true) {
                waiting[vertex as usize] -= 1;
            }
            waiting[vertex as usize] == 0
        })
    }

    /// Works component by component, since a round may settle as little as one vertex.
    pub fn certain(
        &self,
        is_goal: impl Fn(u32) -> bool,
        budget: &Budget,
    ) -> Result<Certainty, Undecided> {
        let count = self.moves.len();
        let (mut sure, mut traps) = (Attractor::new(count, is_goal), Vec::new());
        let (mut trapped, mut current) = (vec![false; count], vec![false; count]);
        for mut open in components(count, |v| self.moves[v as usize].iter().flatten().copied()) {
            open.retain(|&vertex| !sure.contains(vertex));
            open.iter().for_each(|&vertex| current[vertex as usize] = true);
            let settled = sure.order.len();
            loop {
                budget.check()?;
                self.attract_within(&mut sure, &open, |vertex, choice| {
                    current[vertex as usize]
                        && self.outcomes(vertex, choice).iter().all(|&to| !trapped[to as usize])
                });
                let lost: Vec<u32> = open.extract_if(.., |v| !sure.contains(*v)).collect();
                if lost.is_empty() {
                    break;
                }
                lost.iter().for_each(|&vertex| trapped[vertex as usize] = true);
                lost.iter().for_each(|&vertex| current[vertex as usize] = false);
                traps.push(lost);
                sure.order.drain(settled..).for_each(|vertex| sure.ranks[vertex as usize] = None);
            }
        }
        Ok(Certainty { sure, traps })
    }

    /// Extends `attractor` to those of `vertices` that can get to it.
    fn attract_within(
        &self,
        attractor: &mut Attractor,
        vertices: &[u32],
        usable: impl Fn(u32, u32) -> bool,
    ) {
        let start = attractor.order.len();
        for &vertex in vertices {
            let way = (0..).zip(&self.moves[vertex as usize]).find_map(|(choice, outcomes)| {
                let towards = outcomes.iter().find(|&&to| attractor.contains(to))?;
                usable(vertex, choice).then_some((choice, *towards))
            });
            if let Some((choice, towards)) = way {
                attractor.add(vertex, choice, towards);
            }
        }
        self.spread(attractor, start, usable);
    }

    /// Searches backwards, breadth first, from the vertices of the order that follow `next`.
    fn spread(
        &self,
        attractor: &mut Attractor,
        mut next: usize,
        mut usable: impl FnMut(u32, u32) -> bool,
    ) {
        while let Some(&reached) = attractor.order.get(next) {
            next += 1;
            for &(vertex, choice) in &self.sources[reached as usize] {
                if !attractor.contains(vertex) && usable(vertex, choice) {
                    attractor.add(vertex, choice, reached);
                }
            }
        }
    }
}
