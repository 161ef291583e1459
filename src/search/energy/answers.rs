//! Finds which states of a class can answer a step, with the evidence for both kinds.

use dashu::rational::RBig;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::arena::{Arena, Attractor, Certainty};
use super::combined::{Combined, Region};
use crate::kernel::energy::weak::{Challenge, Position};
use crate::kernel::energy::{Answer, Fraction, Obstacle, Split};
use crate::limits::{Budget, Undecided};
use crate::semantics::energy::{Automaton, Label, StateId};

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
    /// The evidence, and for each member whether it can answer.
    pub fn run(&self) -> Result<(Split, Vec<bool>), Undecided> {
        let (state, step) = self.posed_by;
        let silent = self.challenge.label == Label::Silent;
        let answer = Answer { state, step, silent, flows: Vec::new(), ranked: Vec::new() };
        let mut split = Split { answer, obstacles: Vec::new() };
        let mut game = self.game()?;
        let sure = if self.challenge.only_class().is_some() {
            let Certainty { sure, traps } = self.certain(&game)?;
            let layers = traps.iter().map(|layer| game.positions_of(layer.iter().copied()));
            split.obstacles.push(Obstacle::Trap(layers.collect()));
            sure
        } else {
            self.combine(&mut game, &mut split)?
        };
        let able: Vec<bool> = (0..self.members.len() as u32).map(|v| sure.contains(v)).collect();
        split.answer.ranked = game.used_part(&sure, self.members.len());
        Ok((split, able))
    }

    fn game(&self) -> Result<Game, Undecided> {
        let Self { automaton, classes, challenge, .. } = *self;
        let mut positions: IndexSet<_, _> =
            self.members.iter().map(|&state| challenge.start(state)).collect();
        let (mut moves, mut won) = (Vec::new(), Vec::new());
        while let Some(&position) = positions.get_index(moves.len()) {
            self.budget.check()?;
            let done = challenge.may_stop(position, classes)
                || (moves.len() < self.members.len()
                    && challenge.is_met_at(automaton, position / 2, classes));
            let mut own = if done { Vec::new() } else { challenge.moves(automaton, position) };
            own.iter_mut().flatten().for_each(|to| *to = positions.insert_full(*to).0 as u32);
            moves.push(own);
            won.push(done);
        }
        Ok(Game { positions, arena: Arena::new(moves), won })
    }

    fn certain(&self, game: &Game) -> Result<Certainty, Undecided> {
        game.arena.certain(|vertex| game.won[vertex as usize], self.budget)
    }

    /// Solves linear programmes for as few members as it can: the later ones first, since a state
    /// that is sure to get to states with flows needs none.
    fn combine(&self, game: &mut Game, split: &mut Split) -> Result<Attractor, Undecided> {
        let mut unable = FxHashSet::default();
        loop {
            let Certainty { sure, traps } = self.certain(game)?;
            let open = traps.iter().flatten().filter_map(|&v| self.members.get(v as usize));
            let open: Vec<StateId> = open.copied().filter(|s| !unable.contains(s)).collect();
            let Some(&state) = open.first() else { return Ok(sure) };
            match self.region(&[state]).decide()? {
                Combined::Answered(flow) => {
                    game.won[self.members.partition_point(|&member| member < state)] = true;
                    split.answer.flows.push(flow);
                }
                Combined::Outweighed(weights) => {
                    split.obstacles.push(self.farkas(weights, &open, &mut unable)?);
                }
            }
        }
    }

    /// The obstacle that `weights` make for the `open` states; it adds its victims to `unable`.
    fn farkas(
        &self,
        weights: Vec<RBig>,
        open: &[StateId],
        unable: &mut FxHashSet<StateId>,
    ) -> Result<Obstacle, Undecided> {
        let ends = &self.challenge.ends;
        let due = ends.values().zip(&weights).fold(RBig::ZERO, |sum, (p, w)| sum + p * w);
        let mut bounds = self.region(open).bounds(&weights)?;
        bounds.retain(|(_, bound)| weights.iter().any(|weight| bound < weight));
        unable.extend(bounds.iter().filter(|(_, bound)| *bound < due).map(|(state, _)| state));
        let (state, step) = self.posed_by;
        let successors = &self.automaton.steps_of(state)[step as usize].successors;
        let weighed = ends.keys().zip(weights).filter_map(|(&class, weight)| {
            let member = successors.iter().find(|&&to| self.classes[to as usize] == class)?;
            Some((*member, Fraction(weight)))
        });
        Ok(Obstacle::Farkas {
            weights: weighed.collect(),
            bounds: bounds.into_iter().map(|(state, bound)| (state, Fraction(bound))).collect(),
        })
    }

    fn region(&self, from: &[StateId]) -> Region<'_> {
        Region::new(self.automaton, self.classes, self.challenge, from, self.budget)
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
