//! Looks for a smaller strategy than the game found, since a person has to read it.
//!
//! The game keeps the first attack that wins, one step at a time. Here the attacker may put `tau`
//! steps around an action, and the rounds are limited to one, then two, and so on.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::{Samples, Tactic, Tactics};
use crate::limits::Undecided;
use crate::model::Behaviour;
use crate::semantics::psi::arena::{Arena, Position, Side};
use crate::semantics::psi::space::{LabelId, StateId};

/// A strategy of so few plays is short enough.
const FEW_PLAYS: usize = 12;
const MAX_ROUNDS: usize = 8;
/// The states that the whole search may visit, and that one answer may pass through.
const EFFORT: usize = 200_000;
const WALK_LIMIT: usize = 256;

struct Deepening<'a, 'm> {
    arena: &'a mut Arena<'m>,
    behaviour: Behaviour,
    samples: &'a Samples,
    won: Tactics,
    /// For how many rounds the defender is known to hold out.
    held: FxHashMap<Position, usize>,
    work: usize,
}

/// `tactics`, or a strategy with fewer plays if one is found soon.
pub fn shorten(
    arena: &mut Arena<'_>,
    behaviour: Behaviour,
    samples: &Samples,
    tactics: Tactics,
) -> Result<Tactics, Undecided> {
    let Some((&start, _)) = tactics.plays.last().filter(|_| tactics.plays.len() > FEW_PLAYS) else {
        return Ok(tactics);
    };
    let mut search = Deepening {
        arena,
        behaviour,
        samples,
        won: Tactics::default(),
        held: FxHashMap::default(),
        work: 0,
    };
    match search.from(start) {
        Ok(true) if search.won.plays.len() < tactics.plays.len() => Ok(search.won),
        Err(spent) if spent.is_final() => Err(spent),
        _ => Ok(tactics),
    }
}

impl Deepening<'_, '_> {
    /// Whether the attacker wins; if so, `won` holds just the plays that it needs.
    fn from(&mut self, start: Position) -> Result<bool, Undecided> {
        for rounds in 1..=MAX_ROUNDS {
            if self.wins(start, rounds)? {
                self.keep_needed(start)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn keep_needed(&mut self, start: Position) -> Result<(), Undecided> {
        let (mut needed, mut next) = (IndexSet::from([start]), 0);
        while let Some(&position) = needed.get_index(next) {
            let outcomes =
                self.won.plays[&position].outcomes(self.arena, position, self.behaviour.weak)?;
            needed.extend(outcomes.into_iter().map(|outcome| self.arena.settled(outcome)));
            next += 1;
        }
        self.won.plays.retain(|position, _| needed.contains(position));
        Ok(())
    }

    fn wins(&mut self, position: Position, rounds: usize) -> Result<bool, Undecided> {
        if self.won.plays.contains_key(&position) {
            return Ok(true);
        }
        if position.left == position.right
            || rounds <= self.held.get(&position).copied().unwrap_or(0)
        {
            return Ok(false);
        }
        for &side in Side::attacking(self.behaviour) {
            for label in self.labels(position, side)? {
                if let Some(path) = self.winning_path(position, side, label, rounds)? {
                    self.won.plays.entry(position).or_insert(Tactic::Move(side, label, path));
                    return Ok(true);
                }
            }
        }
        self.held.insert(position, rounds);
        Ok(false)
    }

    /// What `side` can do, in a weak game after silent steps too.
    fn labels(&mut self, position: Position, side: Side) -> Result<IndexSet<LabelId>, Undecided> {
        let (own, other) = (position.state(side), position.state(side.other()));
        let limit = if self.behaviour.weak { WALK_LIMIT } else { 1 };
        let silently = self.arena.answers(position.environment, own, LabelId::TAU, true, limit)?;
        let mut labels = IndexSet::new();
        for state in silently.ends().take(limit) {
            let moves =
                self.arena.moves(position.after(side, state, other), side, &self.samples.values)?;
            labels.extend(moves.items.iter().map(|edge| edge.label));
            self.spend(1 + moves.items.len())?;
        }
        Ok(labels)
    }

    /// A way for `side` to do `label` such that every answer loses in fewer rounds.
    fn winning_path(
        &mut self,
        position: Position,
        side: Side,
        label: LabelId,
        rounds: usize,
    ) -> Result<Option<Vec<StateId>>, Undecided> {
        let mut runs_of = |side: Side| {
            self.arena.answers(
                position.environment,
                position.state(side),
                label,
                self.behaviour.weak,
                WALK_LIMIT,
            )
        };
        let (attacks, answers) = (runs_of(side)?, runs_of(side.other())?);
        self.spend(attacks.ends().count() + answers.ends().count())?;
        if answers.is_cut
            || answers.gap.is_some()
            || (rounds == 1 && answers.ends().next().is_some())
        {
            return Ok(None);
        }
        'attacks: for moved in attacks.ends() {
            for answer in answers.ends() {
                self.spend(1)?;
                let outcome = self.arena.settle(position.after(side, moved, answer)).0;
                if !self.wins(outcome, rounds - 1)? {
                    continue 'attacks;
                }
            }
            return Ok(attacks.path_to(moved));
        }
        Ok(None)
    }

    fn spend(&mut self, work: usize) -> Result<(), Undecided> {
        self.work += work;
        if self.work > EFFORT {
            Err(Undecided::because("no shorter strategy is near"))
        } else {
            Ok(())
        }
    }
}
