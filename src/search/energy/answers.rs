//! Finds which states of a class can answer a step, with the evidence for both kinds.

use dashu::rational::RBig;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::arena::{Arena, Attractor, Certainty};
use super::combined::{self, Combined};
use crate::kernel::energy::Answer;
use crate::kernel::energy::weak::{Challenge, Position};
use crate::limits::{Budget, Undecided};
use crate::semantics::energy::{Automaton, Label, StateId};

pub enum Outcome {
    /// Every member answers.
    Answered(Answer),
    /// Of a challenge with one class: the answer of the `able` members, and a trap for the rest.
    Trapped { answer: Answer, trap: Vec<Vec<Position>>, able: Vec<bool> },
    /// Weights for the challenge's classes, by which it outweighs all that some member can do.
    Outweighed(Vec<RBig>),
}

/// A challenge to a class, posed by a step of one of its members.
pub struct Trial<'a> {
    pub automaton: &'a Automaton,
    pub classes: &'a [u32],
    pub members: &'a [StateId],
    pub challenge: &'a Challenge,
    pub posed_by: (StateId, u32),
    pub budget: &'a Budget,
}

/// The positions that answers pass through. Vertex `i` is the start of the `i`th member.
struct Game {
    positions: IndexSet<Position, FxBuildHasher>,
    arena: Arena,
    /// Whether an answer from the vertex is known without a further move.
    won: Vec<bool>,
}

impl Trial<'_> {
    /// Most answers are short, so nearby positions are tried before all.
    pub fn run(&self) -> Result<Outcome, Undecided> {
        let (state, step) = self.posed_by;
        let silent = self.challenge.label == Label::Silent;
        let mut answer = Answer { state, step, silent, flows: Vec::new(), ranked: Vec::new() };
        let count = self.members.len();
        let mut horizon = 16 * count;
        let mut game = self.game(horizon)?;
        loop {
            let Certainty { sure, traps } =
                game.arena.certain(|vertex| game.won[vertex as usize], self.budget)?;
            // The later members go first: one that is sure to get to them needs no flow of its own.
            let Some(&stuck) = traps.iter().flatten().find(|&&v| (v as usize) < count) else {
                answer.ranked = game.used_part(&sure, count);
                return Ok(Outcome::Answered(answer));
            };
            if self.challenge.only_class().is_none() {
                let (Self { automaton, classes, challenge, budget, .. }, stuck) =
                    (self, stuck as usize);
                match combined::decide(automaton, classes, challenge, self.members[stuck], budget)?
                {
                    Combined::Answered(flow) => answer.flows.push(flow),
                    Combined::Outweighed(weights) => return Ok(Outcome::Outweighed(weights)),
                }
                game.won[stuck] = true;
            } else if game.positions.len() > horizon {
                horizon = usize::MAX;
                game = self.game(horizon)?;
            } else {
                answer.ranked = game.used_part(&sure, count);
                let trap = traps.iter().map(|it| game.positions_of(it.iter().copied())).collect();
                let able = (0..count as u32).map(|vertex| sure.contains(vertex)).collect();
                return Ok(Outcome::Trapped { answer, trap, able });
            }
        }
    }

    /// Only the first `horizon` positions have moves.
    fn game(&self, horizon: usize) -> Result<Game, Undecided> {
        let Self { automaton, classes, challenge, .. } = *self;
        let mut positions: IndexSet<_, _> =
            self.members.iter().map(|&state| challenge.start(state)).collect();
        let (mut moves, mut won) = (Vec::new(), Vec::new());
        while let Some(&position) = positions.get_index(moves.len()) {
            self.budget.check()?;
            let done = challenge.may_stop(position, classes)
                || (moves.len() < self.members.len()
                    && challenge.is_met_at(automaton, position / 2, classes));
            let rests = done || moves.len() >= horizon;
            let mut own = if rests { Vec::new() } else { challenge.moves(automaton, position) };
            own.iter_mut().flatten().for_each(|to| *to = positions.insert_full(*to).0 as u32);
            moves.push(own);
            won.push(done);
        }
        Ok(Game { positions, arena: Arena::new(moves), won })
    }
}

impl Game {
    fn positions_of(&self, vertices: impl Iterator<Item = u32>) -> Vec<Position> {
        vertices.map(|vertex| self.positions[vertex as usize]).collect()
    }

    /// The positions at which the answers from the first `starts` vertices move, by rising rank.
    fn used_part(&self, sure: &Attractor, starts: usize) -> Vec<Position> {
        let mut used = vec![false; self.won.len()];
        let mut stack: Vec<u32> = (0..starts as u32).filter(|&v| sure.contains(v)).collect();
        while let Some(vertex) = stack.pop() {
            let index = vertex as usize;
            if !self.won[index] && !std::mem::replace(&mut used[index], true) {
                stack.extend(self.arena.outcomes(vertex, sure.moves[index]));
            }
        }
        self.positions_of(sure.order.iter().copied().filter(|&vertex| used[vertex as usize]))
    }
}
