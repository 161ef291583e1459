//! A bisimulation or simulation, given pair by pair.
//!
//! It is one up to structural congruence, renaming and the identity: after a move and its answer
//! the two states are equal, or the settled position is a listed pair.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::require_all;
use crate::kernel::states::{Loaded, StateTable};
use crate::kernel::{Context, Rejection, Within, require};
use crate::model::{Behaviour, Comparand};
use crate::semantics::psi::Gap;
use crate::semantics::psi::arena::{Arena, Edge, Position, Side};
use crate::semantics::psi::space::{EnvironmentId, LabelId, StateId};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Relation {
    pub states: StateTable,
    pub pairs: Vec<(u32, u32)>,
    /// The answers of more than one step. Shorter ones are not listed: the kernel tries them all.
    pub answers: Vec<RelationAnswer>,
}

/// The state that answers, the label, and the states that it passes through.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RelationAnswer(pub u32, pub u32, pub Vec<u32>);

impl RelationAnswer {
    /// Gives the state, the label and the end of the answer with this `number`.
    pub(super) fn check(
        &self,
        number: usize,
        loaded: &mut Loaded<'_>,
        environment: EnvironmentId,
        weak: bool,
    ) -> Result<(StateId, LabelId, Option<StateId>), Rejection> {
        let mut read = || Ok((loaded.state(self.0)?, loaded.label(self.1)?, loaded.path(&self.2)?));
        let (from, label, path) = read().within(format_args!("answer {number}"))?;
        require!(
            loaded.arena.is_answer(environment, from, label, &path, weak)?,
            "answer {number} is not a run with its label"
        );
        Ok((from, label, path.last().copied()))
    }
}

struct Check<'m> {
    arena: Arena<'m>,
    weak: bool,
    pairs: FxHashSet<Position>,
    /// Where the listed answers of a state to a label end.
    long_answers: FxHashMap<(StateId, LabelId), Vec<StateId>>,
}

impl Relation {
    pub fn check(
        &self,
        context: Context<'_>,
        behaviour: Behaviour,
        comparand: &Comparand,
    ) -> Result<(), Rejection> {
        let mut loaded = self.states.load(context)?;
        let start = loaded.arena.start(comparand, false)?;
        let position = |&(left, right): &(u32, u32)| {
            Ok(Position { left: loaded.state(left)?, right: loaded.state(right)?, ..start })
        };
        let pairs = self.pairs.iter().map(position).enumerate();
        let pairs = pairs.map(|(number, pair)| pair.within(format_args!("pair {number}")));
        let pairs = pairs.collect::<Result<Vec<Position>, Rejection>>()?;
        if !pairs.is_empty() && !context.model.instance.has_only_unit() {
            return require_all(Some(Gap::Assertions), || "the extensions of a pair".into());
        }
        let long_answers = self.long_answers(&mut loaded, start, behaviour.weak)?;
        let mut check = Check {
            arena: loaded.arena,
            weak: behaviour.weak,
            pairs: pairs.iter().copied().collect(),
            long_answers,
        };
        require!(check.relates(start), "its relation does not hold the statement's agents");
        for (number, &pair) in pairs.iter().enumerate() {
            require!(
                check.arena.is_settled(pair),
                "pair {number} holds a name that is reserved for new ones"
            );
            for &side in Side::attacking(behaviour) {
                let moves = check.arena.moves(pair, side, &[])?;
                require_all(moves.gap, || format!("the moves of pair {number}"))?;
                for edge in moves.items {
                    require!(
                        check.is_answered(pair, side, edge)?,
                        "in pair {number}, the {side} agent's step {} has no answer in the relation",
                        check.arena.space.label(edge.label)
                    );
                }
            }
        }
        Ok(())
    }

    fn long_answers(
        &self,
        loaded: &mut Loaded<'_>,
        start: Position,
        weak: bool,
    ) -> Result<FxHashMap<(StateId, LabelId), Vec<StateId>>, Rejection> {
        let mut ends = FxHashMap::<(StateId, LabelId), Vec<StateId>>::default();
        for (number, answer) in self.answers.iter().enumerate() {
            let (from, label, end) = answer.check(number, loaded, start.environment, weak)?;
            ends.entry((from, label)).or_default().extend(end);
        }
        Ok(ends)
    }
}

impl Check<'_> {
    fn relates(&mut self, position: Position) -> bool {
        position.left == position.right || self.pairs.contains(&self.arena.settled(position))
    }

    fn is_answered(&mut self, pair: Position, side: Side, edge: Edge) -> Result<bool, Rejection> {
        let defender = pair.state(side.other());
        let stay = (self.weak && edge.label == LabelId::TAU).then_some(defender);
        let one_step = self.arena.successors(pair.environment, defender, edge.label)?.items;
        let longer = self.long_answers.get(&(defender, edge.label)).cloned().unwrap_or_default();
        let mut answers = stay.into_iter().chain(one_step).chain(longer);
        Ok(answers.any(|answer| self.relates(pair.after(side, edge.target, answer))))
    }
}
