//! An attacker's winning strategy in memory, and its certificate.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::story;
use crate::kernel::finite::{Attack, Play, Strategy};
use crate::kernel::{Evidence, Verdict};
use crate::limits::Undecided;
use crate::model::{Assertion, Behaviour, Condition};
use crate::search::Finding;
use crate::search::writer::StateWriter;
use crate::semantics::psi::arena::{Arena, Position, Side};
use crate::semantics::psi::space::{EnvironmentId, LabelId, StateId};

/// What the attacker does in one position.
#[derive(Clone, Debug)]
pub enum Tactic {
    /// A label, and the states that the side passes through to do it.
    Move(Side, LabelId, Vec<StateId>),
    /// A condition that the side's frame entails.
    Test(Side, Condition),
    Extend(Assertion),
}

/// A tactic for each settled position. Every answer to one leads to an earlier position, and the
/// last position is the statement's.
#[derive(Clone, Debug, Default)]
pub struct Tactics {
    pub plays: IndexMap<Position, Tactic, FxBuildHasher>,
    pub pinned: bool,
}

impl Tactic {
    /// The positions, not yet settled, that the defender can bring about; nearest first.
    pub fn outcomes(
        &self,
        arena: &mut Arena<'_>,
        position: Position,
        weak: bool,
    ) -> Result<Vec<Position>, Undecided> {
        let environment = position.environment;
        match self {
            Self::Move(side, label, path) => {
                let moved = path.last().copied().unwrap_or(position.state(*side));
                let answers = arena.answers(
                    environment,
                    position.state(side.other()),
                    *label,
                    weak,
                    usize::MAX,
                )?;
                Ok(answers.ends().map(|answer| position.after(*side, moved, answer)).collect())
            }
            Self::Test(side, condition) => {
                let answers = arena.test_answers(
                    environment,
                    position.state(side.other()),
                    condition,
                    weak,
                    usize::MAX,
                )?;
                Ok(answers
                    .ends()
                    .map(|answer| position.after(*side, position.state(*side), answer))
                    .collect())
            }
            Self::Extend(assertion) => Ok(vec![Position {
                environment: arena.space.extend(environment, assertion)?,
                ..position
            }]),
        }
    }
}

impl Tactics {
    /// The refutation, with its distinguishing formula and a run.
    pub fn into_finding(
        self,
        arena: &mut Arena<'_>,
        behaviour: Behaviour,
    ) -> Result<Finding, Undecided> {
        let story = story::tell(arena, behaviour, &self)?;
        let mut writer = StateWriter::new(&arena.space, &arena.states);
        let mut plays = Vec::new();
        let mut previous: Option<Position> = None;
        for (&position, tactic) in &self.plays {
            let [left, right] = [Side::Left, Side::Right].map(|side| {
                writer.state(position.state(side), previous.map(|near| near.state(side)))
            });
            let environment = arena.space.environment(position.environment);
            let under = (position.environment != EnvironmentId::UNIT)
                .then(|| writer.pool.assertion(&environment.to_assertion()));
            let attack = match tactic {
                Tactic::Move(side, label, path) => Attack::Move(
                    *side,
                    writer.label(*label),
                    writer.path(position.state(*side), path),
                ),
                Tactic::Test(side, condition) => {
                    Attack::Test(*side, writer.pool.condition(condition))
                }
                Tactic::Extend(assertion) => Attack::Extend(writer.pool.assertion(assertion)),
            };
            plays.push(Play { under, left, right, attack });
            previous = Some(position);
        }
        let strategy = Strategy { states: writer.finish(), pinned: self.pinned, plays };
        Ok(Finding::decided(Verdict::Refuted, Evidence::Strategy(strategy), Vec::new())
            .explained(story))
    }
}
