//! The simulation game on pairs, played on the fly: a pair is taken to hold until it is lost.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::kernel::network::{Attack, attacks};
use crate::limits::{Budget, Undecided};
use crate::semantics::network::{Answering, Ends, Pair};

/// Which verdict must be sound. Where a node is open, the other side gets the benefit of the doubt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    Prove,
    Refute,
}

#[derive(Default)]
struct Position {
    /// When the defender lost it, and to what: an attack, unless the mover is open.
    loss: Option<(usize, Option<Attack>)>,
    challenges: std::ops::Range<usize>,
    /// The challenges whose present answer leads here.
    dependents: Vec<usize>,
}

struct Challenge {
    position: usize,
    attack: Attack,
    ends: Arc<Ends>,
    /// The answer that is being tried. All earlier ones are lost.
    tried: usize,
}

pub(crate) struct Game<'a, A> {
    pub answers: A,
    symmetric: bool,
    aim: Aim,
    effort: usize,
    budget: &'a Budget,
    positions: IndexMap<Pair, Position, FxBuildHasher>,
    /// How many positions have been opened, which happens in their order.
    opened: usize,
    challenges: Vec<Challenge>,
    /// The challenges that need an answer.
    unanswered: Vec<usize>,
    losses: usize,
    /// How many attacks and answers have been tried.
    tries: usize,
}

impl<'a, A: Answering<'a>> Game<'a, A> {
    pub fn new(answers: A, symmetric: bool, aim: Aim, effort: usize, budget: &'a Budget) -> Self {
        let (positions, opened, challenges, unanswered, losses, tries) = Default::default();
        Self {
            answers,
            symmetric,
            aim,
            effort,
            budget,
            positions,
            opened,
            challenges,
            unanswered,
            losses,
            tries,
        }
    }

    pub fn is_spent(&self) -> bool {
        self.answers.work() + self.tries > self.effort
    }

    /// Plays until the defender has lost `pair`, or holds it, or the effort is spent.
    pub fn is_lost(&mut self, pair: Pair) -> Result<bool, Undecided> {
        let start = self.position(pair);
        while self.positions[start].loss.is_none() && !self.is_spent() {
            self.budget.check()?;
            if let Some(challenge) = self.unanswered.pop() {
                self.answer(challenge);
            } else if self.opened < self.positions.len() {
                self.opened += 1;
                self.open(self.opened - 1)?;
            } else {
                break;
            }
        }
        Ok(self.positions[start].loss.is_some())
    }

    fn position(&mut self, pair: Pair) -> usize {
        let entry = self.positions.entry(pair);
        let index = entry.index();
        entry.or_default();
        index
    }

    fn open(&mut self, position: usize) -> Result<(), Undecided> {
        let (graph, first) = (self.answers.graph(), self.challenges.len());
        let pair @ [left, right] = self.positions.keys()[position];
        if left == right {
            return Ok(());
        }
        if self.aim == Aim::Prove
            && (graph.is_open(right) || (self.symmetric && graph.is_open(left)))
        {
            self.lose(position, None);
            return Ok(());
        }
        for attack in attacks(graph, pair, self.symmetric) {
            let ends = self.answers.ends(attack.defender(), attack.edge.label)?;
            self.tries += 1;
            let is_doubtful = self.aim == Aim::Refute && !ends.is_complete;
            if is_doubtful || ends.nodes.contains(&attack.edge.target) {
                continue;
            }
            if ends.nodes.is_empty() {
                self.challenges.truncate(first);
                self.lose(position, Some(attack));
                return Ok(());
            }
            self.challenges.push(Challenge { position, attack, ends, tried: 0 });
        }
        self.positions[position].challenges = first..self.challenges.len();
        self.unanswered.extend(first..self.challenges.len());
        Ok(())
    }

    fn answer(&mut self, challenge: usize) {
        let Challenge { position, attack, .. } = self.challenges[challenge];
        while self.positions[position].loss.is_none() {
            let Some(outcome) = self.challenges[challenge].outcome() else {
                return self.lose(position, Some(attack));
            };
            let outcome = self.position(outcome);
            if self.positions[outcome].loss.is_none() {
                return self.positions[outcome].dependents.push(challenge);
            }
            self.challenges[challenge].tried += 1;
            self.tries += 1;
        }
    }

    fn lose(&mut self, position: usize, attack: Option<Attack>) {
        self.losses += 1;
        self.positions[position].loss = Some((self.losses, attack));
        self.unanswered.extend(std::mem::take(&mut self.positions[position].dependents));
    }

    /// The pairs of different classes that the defender's answers lead to from `start`, which holds.
    pub fn relation(&self, start: Pair) -> Vec<Pair> {
        let (mut pairs, mut next) = (IndexSet::<Pair, FxBuildHasher>::from_iter([start]), 0);
        while let Some(pair) = pairs.get_index(next) {
            let challenges = &self.challenges[self.positions[pair].challenges.clone()];
            pairs.extend(challenges.iter().filter_map(Challenge::outcome));
            next += 1;
        }
        pairs.into_iter().filter(|[left, right]| left != right).collect()
    }

    /// The attacks that win the lost pairs `starts`, in the order in which they were won.
    pub fn strategy(
        &mut self,
        starts: impl IntoIterator<Item = Pair>,
    ) -> Result<Vec<Attack>, Undecided> {
        let (mut pairs, mut won) = (IndexSet::<Pair, FxBuildHasher>::from_iter(starts), Vec::new());
        while let Some(pair) = pairs.get_index(won.len()) {
            let Some((time, Some(attack))) = self.positions[pair].loss else {
                return Err(Undecided::because("a strategy leads to a pair that was not won"));
            };
            let ends = self.answers.ends(attack.defender(), attack.edge.label)?;
            pairs.extend(ends.nodes.iter().map(|&end| attack.outcome(end)));
            won.push((time, attack));
        }
        Ok(won.into_iter().sorted_by_key(|&(time, _)| time).map(|(_, attack)| attack).collect())
    }
}

impl Challenge {
    fn outcome(&self) -> Option<Pair> {
        self.ends.nodes.get(self.tried).map(|&end| self.attack.outcome(end))
    }
}
