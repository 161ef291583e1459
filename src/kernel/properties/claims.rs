//! A winning strategy, as the positions that it keeps to and their ranks. One pass checks it.
//!
//! Where the winner chooses, some move stays among the positions; elsewhere all do. A position has
//! a rank for each fixed point around it that the winner may not unfold for ever. While the game
//! stays inside that fixed point the rank never rises, and it falls with each unfolding.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use crate::kernel::{Rejection, Verdict, require};
use crate::model::Term;
use crate::semantics::properties::{
    Board, Game, Moves, PartId, Plan, Player, Position, Spot, Target, ValuationId,
};
use crate::semantics::psi::space::StateId;

/// The positions as a certificate has them, a list for each field.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Listing {
    pub holds: bool,
    pub part: Vec<u32>,
    pub state: Vec<u32>,
    /// Empty if all are 0.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub valuation: Vec<u32>,
    /// Those of each position in turn, the outermost fixed point first.
    pub ranks: Vec<u32>,
}

pub(crate) struct Claims {
    pub winner: Player,
    pub positions: IndexSet<Position, FxBuildHasher>,
    pub ranks: Vec<u32>,
    /// By position, the values that the winner tries there for an infinite sort.
    pub samples: rustc_hash::FxHashMap<usize, Vec<Term>>,
    /// For each part, the fixed points that have a rank there.
    ranked: Vec<Vec<PartId>>,
    /// Where the ranks of each position begin.
    first_ranks: Vec<u32>,
}

impl Claims {
    /// With every rank 0.
    pub fn new(
        plan: &Plan<'_>,
        winner: Player,
        positions: IndexSet<Position, FxBuildHasher>,
    ) -> Self {
        let ranked: Vec<Vec<_>> = plan.ids().map(|id| plan.ranked(id, winner).collect()).collect();
        let (mut first_ranks, mut count) = (Vec::with_capacity(positions.len()), 0);
        for position in &positions {
            first_ranks.push(u32::try_from(count).expect("memory runs out first"));
            count += ranked[position.part.0 as usize].len();
        }
        let samples = Default::default();
        Self { winner, positions, ranks: vec![0; count], samples, ranked, first_ranks }
    }

    /// `spot` gives the spot that a part's valuation and state are, if they fit it.
    pub fn read(
        plan: &Plan<'_>,
        listing: &Listing,
        spot: impl Fn(PartId, ValuationId, StateId) -> Option<Spot>,
    ) -> Result<Self, Rejection> {
        let Listing { holds, part, state, valuation, ranks } = listing;
        require!(
            state.len() == part.len() && (valuation.is_empty() || valuation.len() == part.len()),
            "its lists `part`, `state` and `valuation` differ in length"
        );
        let mut positions = IndexSet::with_capacity_and_hasher(part.len(), FxBuildHasher);
        let (winner, mut wanted) = (if *holds { Player::Prover } else { Player::Refuter }, 0);
        for (number, (&part, &state)) in part.iter().zip(state).enumerate() {
            require!((part as usize) < plan.parts.len(), "the formula has no part {part}");
            let (part, valuation) = (PartId(part), valuation.get(number).copied().unwrap_or(0));
            let Some(spot) = spot(part, ValuationId(valuation), StateId(state)) else {
                let why = format!("position {number} has no state, or no valuation that fits it");
                return Err(Rejection::Invalid(why));
            };
            require!(
                positions.insert(Position { part, spot }),
                "position {number} is listed twice"
            );
            wanted += plan.ranked(part, winner).count();
        }
        require!(ranks.len() == wanted, "it has {} ranks, and needs {wanted}", ranks.len());
        Ok(Self { ranks: ranks.clone(), ..Self::new(plan, winner, positions) })
    }

    pub fn verdict(&self) -> Verdict {
        if self.winner == Player::Prover { Verdict::Proved } else { Verdict::Refuted }
    }

    /// Each fixed point that has a rank at a position, and where in `ranks` that is.
    pub fn slots(&self, number: usize) -> impl Iterator<Item = (PartId, usize)> {
        let ranked = &self.ranked[self.positions[number].part.0 as usize];
        ranked.iter().copied().zip(self.first_ranks[number] as usize..)
    }

    pub fn moves<'f>(
        &self,
        game: &mut Game<'f, impl Board<'f>>,
        number: usize,
        moves: &mut Moves,
    ) -> Result<(), Rejection> {
        let samples = self.samples.get(&number).map_or(&[][..], Vec::as_slice);
        Ok(game.moves(self.positions[number], samples, moves)?)
    }

    /// Whether the strategy allows a move from the position `number` to `target`.
    pub fn allows(&self, plan: &Plan<'_>, number: usize, target: Target) -> bool {
        let to = match target {
            Target::Won(winner) => return winner == self.winner,
            Target::At(position) => position,
        };
        let Some(next) = self.positions.get_index_of(&to) else { return false };
        let level = plan[self.positions[number].part].level;
        // A fixed point of another level is entered by this move, and starts with any rank.
        let mut carried = self.slots(next).filter(|&(binder, _)| plan[binder].level < level);
        carried.all(|(binder, slot)| {
            let before = self.slots(number).find(|&(other, _)| other == binder);
            let (before, after) = (before.map_or(0, |(_, at)| self.ranks[at]), self.ranks[slot]);
            if to.part == binder.next() { after < before } else { after <= before }
        })
    }

    pub fn check<'f>(&self, game: &mut Game<'f, impl Board<'f>>) -> Result<Verdict, Rejection> {
        let is_covered = match game.start()? {
            Target::Won(winner) => winner == self.winner,
            Target::At(position) => self.positions.contains(&position),
        };
        require!(is_covered, "the statement's position is not among its own");
        let (plan, mut moves) = (game.plan, Moves::default());
        for (number, position) in self.positions.iter().enumerate() {
            self.moves(game, number, &mut moves)?;
            let mut allowed = moves.targets.iter().map(|&target| self.allows(plan, number, target));
            if plan[position.part].chooser == self.winner {
                require!(
                    allowed.any(|it| it),
                    "position {number} has no move that its strategy allows"
                );
            } else if let Some(gap) = moves.gap {
                let why = format!("the moves of position {number} cannot all be listed: {gap}");
                return Err(Rejection::Invalid(why));
            } else {
                require!(
                    allowed.all(|it| it),
                    "position {number} has a move that loses, or is not listed, or breaks a rank"
                );
            }
        }
        Ok(self.verdict())
    }
}
