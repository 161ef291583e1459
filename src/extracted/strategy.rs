//! Elaborates a strategy: lists the defender's states in each play, and the plays that they lead to.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::evidence::Elaboration;
use super::model::list;
use super::uncovered;
use crate::kernel::finite::{Attack, Play, Strategy};
use crate::kernel::{Rejection, require};
use crate::semantics::psi::Action;
use crate::semantics::psi::arena::Position;
use crate::semantics::psi::space::LabelId;

impl Elaboration<'_> {
    pub fn strategy(mut self, strategy: &Strategy) -> Result<String, Rejection> {
        let start = self.loaded.arena.start(self.comparand, strategy.pinned)?;
        require!(
            start.left.max(start.right).index() < self.loaded.listed,
            "its states are not those of the statement's agents"
        );
        let (mut earlier, mut plays) = (FxHashMap::default(), Vec::new());
        for (number, play) in strategy.plays.iter().enumerate() {
            let (left, right) = (self.loaded.state(play.left)?, self.loaded.state(play.right)?);
            let position = Position { left, right, ..start };
            plays.push(self.play(play, position, &earlier)?);
            earlier.insert(position, number);
        }
        let start = earlier.get(&start).copied().unwrap_or(plays.len());
        Ok(self.writer.finish(&format!("strategy {start}"), plays))
    }

    /// An answer that leads to no earlier play is left for the checker to find.
    fn play(
        &mut self,
        play: &Play,
        position: Position,
        earlier: &FxHashMap<Position, usize>,
    ) -> Result<String, Rejection> {
        let Attack::Move(side, label, path) = &play.attack else {
            return Err(uncovered("its strategy tests a frame, or adds an assertion").into());
        };
        let (label, path) = (self.loaded.label(*label)?, self.loaded.path(path)?);
        let action = self.loaded.arena.space.label(label).clone();
        let opened = if let Action::Output(_, opened) = &action { &opened[..] } else { &[] };
        let moved = path.last().copied().unwrap_or(position.state(*side));
        let waits = self.behaviour.weak && label != LabelId::TAU;
        let before = if waits { self.answers(position, *side, LabelId::TAU)? } else { Vec::new() };
        let (mut after, mut sequels) = (Vec::new(), Vec::<usize>::new());
        for answer in self.answers(position, *side, label)? {
            after.push(self.state_under(answer, opened)?);
            let reached = self.loaded.arena.settle(position.after(*side, moved, answer)).0;
            sequels.extend(earlier.get(&reached));
        }
        Ok(list([
            self.state(position.left)?.to_string(),
            self.state(position.right)?.to_string(),
            side.to_string(),
            self.label(&action)?,
            list(self.path(&path)?),
            list(self.path(&before)?),
            list(after),
            list(sequels.into_iter().unique()),
        ]))
    }
}
