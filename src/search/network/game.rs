//! Plays the simulation game on the pairs of a graph, in the order in which they are met.

use std::sync::Arc;

use crate::kernel::network::{Attack, attacks};
use crate::limits::{Budget, Undecided};
use crate::search::board::{Board, Defence, DefenceId, PositionId};
use crate::semantics::network::{Answering, Ends, Pair};

/// Which verdict must be sound. Where a node is open, the other side gets the benefit of the doubt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    Prove,
    Refute,
}

pub(crate) struct Game<'a, A> {
    pub answers: A,
    symmetric: bool,
    aim: Aim,
    effort: usize,
    budget: &'a Budget,
    /// A defence has its answers, and how many of them are lost.
    board: Board<Pair, Attack, (Arc<Ends>, usize)>,
    /// How many positions have been opened.
    opened: usize,
    unanswered: Vec<DefenceId>,
    /// How many attacks and answers have been tried.
    tries: usize,
}

impl<'a, A: Answering<'a>> Game<'a, A> {
    pub fn new(answers: A, symmetric: bool, aim: Aim, effort: usize, budget: &'a Budget) -> Self {
        let (board, unanswered) = (Board::new(), Vec::new());
        Self { answers, symmetric, aim, effort, budget, board, opened: 0, unanswered, tries: 0 }
    }

    pub fn is_spent(&self) -> bool {
        self.answers.work() + self.tries > self.effort
    }

    /// Plays until the defender has lost `pair`, or holds it, or the effort is spent.
    pub fn is_lost(&mut self, pair: Pair) -> Result<bool, Undecided> {
        let start = self.board.enter(pair);
        while !self.board.is_lost(start) && !self.is_spent() {
            self.budget.check()?;
            if let Some(defence) = self.unanswered.pop() {
                self.answer(defence);
            } else if self.opened < self.board.positions.len() {
                self.open(self.opened.into())?;
                self.opened += 1;
            } else {
                break;
            }
        }
        Ok(self.board.is_lost(start))
    }

    fn open(&mut self, position: PositionId) -> Result<(), Undecided> {
        let (graph, mut defences) = (self.answers.graph(), Vec::new());
        let pair @ [left, right] = self.board.position(position);
        if left == right {
            return Ok(());
        }
        if self.aim == Aim::Prove
            && (graph.is_open(right) || (self.symmetric && graph.is_open(left)))
        {
            self.unanswered.extend(self.board.lose(position, None));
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
                self.unanswered.extend(self.board.lose(position, Some(attack)));
                return Ok(());
            }
            defences.push((attack, (ends, 0)));
        }
        self.board.open(position, defences);
        self.unanswered.extend(self.board.defences_of(position));
        Ok(())
    }

    fn answer(&mut self, defence: DefenceId) {
        let Defence { position, attack, .. } = self.board.defences[defence];
        while !self.board.is_lost(position) {
            let (ends, lost) = &self.board.defences[defence].progress;
            let Some(&end) = ends.nodes.get(*lost) else {
                return self.unanswered.extend(self.board.lose(position, Some(attack)));
            };
            let outcome = self.board.enter(attack.outcome(end));
            if self.board.adopt(defence, outcome) {
                return;
            }
            self.board.defences[defence].progress.1 += 1;
            self.tries += 1;
        }
    }

    /// The pairs of different classes that the defender's answers lead to from `start`, which holds.
    pub fn relation(&mut self, start: Pair) -> Vec<Pair> {
        let start = self.board.enter(start);
        let pairs = self.board.live(start).into_iter().map(|(id, _)| self.board.position(id));
        pairs.filter(|[left, right]| left != right).collect()
    }

    /// The attacks that win the lost pairs `starts`, in the order in which they were won.
    pub fn strategy(
        &mut self,
        starts: impl IntoIterator<Item = Pair>,
    ) -> Result<Vec<Attack>, Undecided> {
        let attacks = self.board.strategy(starts, |_, attack| {
            let ends = self.answers.ends(attack.defender(), attack.edge.label)?;
            Ok((attack, ends.nodes.iter().map(|&end| attack.outcome(end)).collect()))
        });
        Ok(attacks?.collect())
    }
}
