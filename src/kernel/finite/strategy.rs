//! A winning strategy for the attacker: every answer to a play's attack leads to an earlier play.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::require_all;
use crate::kernel::states::{Loaded, StateTable};
use crate::kernel::{Context, Rejection, Within, require};
use crate::model::{Assertion, Assertions, Behaviour, Comparand, Condition, Model, Name, Term};
use crate::semantics::psi::FIRST_NEW_NAME;
use crate::semantics::psi::arena::{Answers, Position, Side};
use crate::semantics::psi::space::{EnvironmentId, StateId};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Strategy {
    pub states: StateTable,
    /// Whether the statement's agents start with their restricted names pinned.
    pub pinned: bool,
    pub plays: Vec<Play>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Play {
    /// An assertion; the unit if absent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub under: Option<u32>,
    pub left: u32,
    pub right: u32,
    #[serde(flatten)]
    pub attack: Attack,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Attack {
    /// A label, and the states that the side passes through to do it. In a weak game `tau` steps
    /// may surround the action, since the defender must be able to answer each in turn.
    Move(Side, u32, Vec<u32>),
    /// A condition that the side's frame entails, so that the other's must.
    Test(Side, u32),
    /// An assertion to add to the environment.
    Extend(u32),
}

struct Check<'m> {
    loaded: Loaded<'m>,
    behaviour: Behaviour,
}

impl Strategy {
    /// Also says whether Z3 decided an entailment.
    pub fn check(
        &self,
        context: Context<'_>,
        behaviour: Behaviour,
        comparand: &Comparand,
    ) -> Result<bool, Rejection> {
        let mut check = Check { loaded: self.states.load(context)?, behaviour };
        let start = check.loaded.arena.start(comparand, self.pinned)?;
        require!(
            start.left.max(start.right).index() < check.loaded.listed,
            "its states are not those of the statement's agents"
        );
        let mut won = FxHashSet::default();
        for (number, play) in self.plays.iter().enumerate() {
            let place = format!("play {number}");
            let position = check.position(play).within(&place)?;
            for outcome in check.outcomes(position, &play.attack).within(&place)? {
                let outcome = check.loaded.arena.settled(outcome);
                require!(
                    won.contains(&outcome),
                    "in play {number}, the defender has an answer that no earlier play meets"
                );
            }
            won.insert(position);
        }
        require!(won.contains(&start), "no play starts from the statement's agents");
        Ok(check.loaded.arena.space.rules.logic.consulted_solver())
    }
}

impl Check<'_> {
    fn position(&mut self, play: &Play) -> Result<Position, Rejection> {
        let environment = match play.under {
            Some(index) => {
                let assertion = self.public_assertion(index)?;
                self.loaded.arena.space.environment_of(&assertion)?
            }
            None => EnvironmentId::UNIT,
        };
        let position = Position {
            environment,
            left: self.loaded.state(play.left)?,
            right: self.loaded.state(play.right)?,
        };
        require!(
            self.loaded.arena.is_settled(position),
            "a name that is reserved for new ones is in use"
        );
        Ok(position)
    }

    /// Every position that the defender can bring about.
    fn outcomes(
        &mut self,
        position: Position,
        attack: &Attack,
    ) -> Result<Vec<Position>, Rejection> {
        let (environment, weak) = (position.environment, self.behaviour.weak);
        match *attack {
            Attack::Move(side, label, ref path) => {
                let (label, path, own) =
                    (self.loaded.label(label)?, self.loaded.path(path)?, position.state(side));
                require!(
                    self.loaded.arena.is_answer(environment, own, label, &path, weak)?,
                    "the {side} agent cannot do {} that way",
                    self.loaded.arena.space.label(label)
                );
                let answers = self.loaded.arena.answers(
                    environment,
                    position.state(side.other()),
                    label,
                    weak,
                    usize::MAX,
                )?;
                self.after(position, side, path.last().copied().unwrap_or(own), &answers)
            }
            Attack::Test(side, condition) => {
                let (condition, own) =
                    (self.loaded.pool.condition(condition)?, position.state(side));
                check_public_condition(self.loaded.arena.space.model(), &condition)?;
                require!(
                    self.loaded.arena.entails(environment, own, &condition)?,
                    "the {side} agent's frame does not entail {condition}"
                );
                let answers = self.loaded.arena.test_answers(
                    environment,
                    position.state(side.other()),
                    &condition,
                    weak,
                    usize::MAX,
                )?;
                self.after(position, side, own, &answers)
            }
            Attack::Extend(assertion) => {
                let assertion = self.public_assertion(assertion)?;
                Ok(vec![Position {
                    environment: self.loaded.arena.space.extend(environment, &assertion)?,
                    ..position
                }])
            }
        }
    }

    fn after(
        &self,
        position: Position,
        side: Side,
        moved: StateId,
        answers: &Answers,
    ) -> Result<Vec<Position>, Rejection> {
        require!(
            Side::attacking(self.behaviour).contains(&side),
            "the {side} agent's moves need no answer"
        );
        require_all(answers.gap, || "the defender's answers".into())?;
        Ok(answers.ends().map(|answer| position.after(side, moved, answer)).collect())
    }

    fn public_assertion(&self, index: u32) -> Result<Assertion, Rejection> {
        let assertion = self.loaded.pool.assertion(index)?;
        let mut is_public = true;
        assertion.for_each_term(&mut |term| is_public &= is_known(term, false));
        require!(
            is_public,
            "the assertion {assertion} holds a variable or a name that is not public"
        );
        Ok(assertion.clone())
    }
}

/// Whether the environment can write `term`.
fn is_known(term: &Term, with_spare_names: bool) -> bool {
    let is_hidden = |name| match name {
        Name::Free(_) | Name::Fresh(..FIRST_NEW_NAME) => false,
        Name::Spare(_) => !with_spare_names,
        _ => true,
    };
    term.is_closed() && !term.any_name(&is_hidden)
}

/// Requires a condition by which frames may be compared: public, and with tables free of `not`.
pub fn check_public_condition(model: &Model, condition: &Condition) -> Result<(), Rejection> {
    fn has_negation(condition: &Condition) -> bool {
        match condition {
            Condition::Not(_) => true,
            Condition::And(left, right) | Condition::Or(left, right) => {
                has_negation(left) || has_negation(right)
            }
            _ => false,
        }
    }
    let mut is_public = true;
    condition.for_each_term(&mut |term| is_public &= is_known(term, true));
    require!(is_public, "the condition {condition} holds a variable or a name that is not public");
    let is_tabular = matches!(model.instance.assertions, Assertions::Tables(_));
    require!(
        !(is_tabular && has_negation(condition)),
        "frames are not compared by conditions with `not`"
    );
    require!(
        !model.instance.has_equations() || condition.is_affirmative(),
        "frames are not compared by conditions with `not` or `!=`"
    );
    Ok(())
}
