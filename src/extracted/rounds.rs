//! Elaborates a strategy that needs assertions: lists the defender's states in each play, and the
//! plays that they lead to, with the renaming that makes each outcome that play.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::evidence::Elaboration;
use super::model::{Text, list};
use crate::kernel::Rejection;
use crate::kernel::finite::{Attack, Play, Strategy};
use crate::limits::Undecided;
use crate::model::Assertion;
use crate::semantics::psi::arena::{Position, Side};
use crate::semantics::psi::space::{EnvironmentId, LabelId, StateId};

/// An attack, with all that the defender can do about it.
struct Exchange {
    side: Side,
    attack: String,
    before: Vec<StateId>,
    after: Vec<StateId>,
    outcomes: Vec<Position>,
}

impl Elaboration<'_> {
    pub fn rounds(mut self, strategy: &Strategy) -> Result<String, Rejection> {
        let start = self.loaded.arena.start(self.comparand, strategy.pinned)?;
        let (mut earlier, mut rounds) = (FxHashMap::default(), Vec::new());
        for (number, play) in strategy.plays.iter().enumerate() {
            let position = self.position(play)?;
            let exchange = self.exchange(position, &play.attack)?;
            rounds.push(self.round(position, exchange, &earlier)?);
            earlier.insert(position, number);
        }
        let start = earlier.get(&start).copied().unwrap_or(rounds.len());
        Ok(self.writer.finish(&format!("rounds {start}"), rounds))
    }

    fn position(&mut self, play: &Play) -> Result<Position, Rejection> {
        let environment = match play.under {
            Some(index) => {
                self.loaded.arena.space.environment_of(self.loaded.pool.assertion(index)?)?
            }
            None => EnvironmentId::UNIT,
        };
        let (left, right) = (self.loaded.state(play.left)?, self.loaded.state(play.right)?);
        Ok(Position { environment, left, right })
    }

    fn exchange(&mut self, position: Position, attack: &Attack) -> Result<Exchange, Rejection> {
        let (side, attack, before, after, moved) = match *attack {
            Attack::Move(side, label, ref path) => {
                let (label, path) = (self.loaded.label(label)?, self.loaded.path(path)?);
                let action = self.writer.action(self.loaded.arena.space.label(label))?;
                let attack = format!("(move {action} {})", self.path(&path)?.iter().join(" "));
                let (before, after) =
                    (self.waiting(position, side)?, self.answers(position, side, label)?);
                (side, attack, before, after, path.last().copied())
            }
            Attack::Test(side, condition) => {
                let condition = self.loaded.pool.condition(condition)?;
                let test = self.writer.under(&[], |scope| scope.condition(&condition))?;
                (side, format!("(test {test})"), Vec::new(), self.waiting(position, side)?, None)
            }
            Attack::Extend(assertion) => {
                let assertion = self.loaded.pool.assertion(assertion)?;
                let environment =
                    self.loaded.arena.space.extend(position.environment, assertion)?;
                return Ok(Exchange {
                    side: Side::Right,
                    attack: format!("(extend {})", self.assertion(assertion)?),
                    before: Vec::new(),
                    after: Vec::new(),
                    outcomes: vec![Position { environment, ..position }],
                });
            }
        };
        let moved = moved.unwrap_or(position.state(side));
        let outcomes = after.iter().map(|&answer| position.after(side, moved, answer)).collect();
        Ok(Exchange { side, attack, before, after, outcomes })
    }

    /// An outcome that is no earlier play is left for the checker to find.
    fn round(
        &mut self,
        position: Position,
        exchange: Exchange,
        earlier: &FxHashMap<Position, usize>,
    ) -> Text {
        let mut sequels = Vec::new();
        for outcome in exchange.outcomes {
            let (settled, renaming) = self.loaded.arena.settle(outcome);
            let renaming = renaming.into_iter().map(|(old, new)| {
                format!("({} {})", self.writer.free_name(old), self.writer.free_name(new))
            });
            let sequel = |number| list(std::iter::once(format!("{number}")).chain(renaming));
            sequels.extend(earlier.get(&settled).map(sequel));
        }
        let environment = self.loaded.arena.space.environment(position.environment);
        Ok(list([
            self.assertion(&environment.to_assertion())?,
            self.state(position.left)?.to_string(),
            self.state(position.right)?.to_string(),
            exchange.side.to_string(),
            exchange.attack,
            list(self.path(&exchange.before)?),
            list(self.path(&exchange.after)?),
            list(sequels.into_iter().unique()),
        ]))
    }

    /// Where the defender can be before it acts, when `side` attacks.
    fn waiting(&mut self, position: Position, side: Side) -> Result<Vec<StateId>, Undecided> {
        match self.behaviour.weak {
            true => self.answers(position, side, LabelId::TAU),
            false => Ok(vec![position.state(side.other())]),
        }
    }

    fn assertion(&self, assertion: &Assertion) -> Text {
        self.writer.under(&[], |scope| scope.entries(assertion)).map(list)
    }
}
