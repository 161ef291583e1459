//! A short bisimulation game on the plain rules, which lean on no requisite and on no law.
//!
//! It is a test: it tries a few inputs and extensions, and after the first step it takes two
//! structurally congruent derivatives for alike. A difference that it finds is only a suspicion.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::kernel::Context;
use crate::kernel::laws::canonical::{Rearrangement, canonical_form};
use crate::limits::Undecided;
use crate::logic::{Environment, Logic};
use crate::model::{Agent, Comparand, Name};
use crate::search::finite::Samples;
use crate::semantics::psi::{Action, Gap, RuleName, Rules, Supply, Transition, Transitions};

const DEPTH: u32 = 3;
/// The most positions in one game.
const POSITIONS: usize = 40;
const MESSAGES_A_LISTENER: usize = 4;
/// How many copies of a replication may move together, and how many may answer.
const COPIES: [u32; 2] = [2, 3];

pub struct Probe<'a> {
    context: Context<'a>,
    rules: Rules<'a>,
    positions: usize,
    /// The rules in the derivations of the moves that were played.
    pub fired: BTreeSet<RuleName>,
    /// Whether the last game's agents had a move.
    pub had_move: bool,
}

#[derive(Clone, Copy)]
struct Position<'a> {
    environment: &'a Environment,
    sides: [&'a Agent; 2],
    samples: &'a Samples,
    steps: u32,
}

impl<'a> Probe<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let rules = Rules::new(Logic::new(context.model, context.budget), false, COPIES[0]);
        Self { context, rules, positions: 0, fired: BTreeSet::new(), had_move: false }
    }

    pub fn finds_difference(
        &mut self,
        comparand: &Comparand,
        samples: &Samples,
    ) -> Result<bool, Undecided> {
        (self.positions, self.had_move) = (0, false);
        let environment = self.rules.logic.assert(&comparand.under)?;
        self.differs(Position {
            environment: &environment,
            sides: [&comparand.left, &comparand.right],
            samples,
            steps: 0,
        })
    }

    fn differs(&mut self, position: Position<'_>) -> Result<bool, Undecided> {
        self.positions += 1;
        if self.positions > POSITIONS {
            return Ok(false);
        }
        let mut environments = vec![position.environment.clone()];
        for assertion in &position.samples.assertions {
            let added = self.rules.logic.assert(assertion)?;
            environments.push(self.rules.logic.compose(position.environment, &added)?);
        }
        for environment in environments.iter().unique() {
            let position = Position { environment, ..position };
            if self.frames_differ(position)?
                || self.has_unanswered_move(position, 0)?
                || self.has_unanswered_move(position, 1)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn frames_differ(&mut self, position: Position<'_>) -> Result<bool, Undecided> {
        for condition in &position.samples.conditions {
            let [left, right] = position
                .sides
                .map(|agent| self.rules.frame_entails(position.environment, agent, condition));
            if left? != right? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn has_unanswered_move(
        &mut self,
        position: Position<'_>,
        side: usize,
    ) -> Result<bool, Undecided> {
        if position.steps == DEPTH {
            return Ok(false);
        }
        let mut known = position.sides.iter().flat_map(|agent| agent.names()).collect_vec();
        position.environment.for_each_name(&mut |name| known.push(name));
        let known = known.into_iter().sorted().dedup().collect_vec();
        for asked in self.requests(position, side, &known)? {
            let moves = self.steps(position, side, asked.as_ref(), COPIES[0])?.list;
            if moves.is_empty() {
                continue;
            }
            let answers = self.steps(position, 1 - side, asked.as_ref(), COPIES[1])?;
            self.had_move |= position.steps == 0;
            self.fired.extend(moves.iter().flat_map(|step| &step.rules));
            let is_complete = answers.gap.is_none_or(|gap| gap == Gap::Replication);
            let mut answers =
                answers.list.iter().map(|step| Outcome::of(step, &known)).unique().collect_vec();
            for mut moved in moves.iter().map(|step| Outcome::of(step, &known)).unique() {
                if !self.is_answered(position, side, &mut moved, &mut answers)? && is_complete {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn is_answered(
        &mut self,
        position: Position<'_>,
        side: usize,
        moved: &mut Outcome,
        answers: &mut [Outcome],
    ) -> Result<bool, Undecided> {
        for answer in answers.iter_mut() {
            if answer.action == moved.action
                && answer.form(self.context)? == moved.form(self.context)?
            {
                return Ok(true);
            }
        }
        for answer in answers
            .iter()
            .filter(|answer| answer.action == moved.action)
            .unique_by(|answer| &answer.form)
        {
            let mut sides = [&moved.derivative, &answer.derivative];
            sides.rotate_left(side);
            if !self.differs(Position { sides, steps: position.steps + 1, ..position })? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `None` for silent steps and outputs, and some of the inputs that the side listens for.
    fn requests(
        &mut self,
        position: Position<'_>,
        side: usize,
        known: &[Name],
    ) -> Result<Vec<Option<Action>>, Undecided> {
        let mut requests = vec![None];
        for listener in
            self.rules.listeners(position.environment, position.sides[side])?.0.into_iter().unique()
        {
            let messages = listener
                .messages(
                    &self.context.model.data,
                    Supply { known, samples: &position.samples.values },
                )?
                .0;
            let stride = messages.len().div_ceil(MESSAGES_A_LISTENER).max(1);
            requests.extend(
                messages.into_iter().step_by(stride).map(|message| Some(Action::Input(message))),
            );
        }
        Ok(requests.into_iter().unique().collect())
    }

    fn steps(
        &mut self,
        position: Position<'_>,
        side: usize,
        asked: Option<&Action>,
        copies: u32,
    ) -> Result<Transitions, Undecided> {
        self.rules.copies = copies;
        match asked.and_then(Action::message) {
            Some(message) => {
                self.rules.receptions(position.environment, position.sides[side], message)
            }
            None => self.rules.transitions(position.environment, position.sides[side]),
        }
    }
}

/// A step in which the names that are new, opened or received, are numbered past the known ones.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Outcome {
    action: Action,
    derivative: Agent,
    form: Option<Agent>,
}

impl Outcome {
    fn of(step: &Transition, known: &[Name]) -> Self {
        let is_new =
            |name| matches!(name, Name::Local(_) | Name::Fresh(_)) && !known.contains(&name);
        let new =
            step.action.message().map(|message| message.object_names(is_new)).unwrap_or_default();
        let unused = (0..)
            .map(Name::Fresh)
            .filter(|name| !known.contains(name))
            .take(new.len())
            .collect_vec();
        let mut rename =
            |name| new.iter().position(|&own| own == name).map_or(name, |index| unused[index]);
        Self {
            action: step.action.rename(&mut rename),
            derivative: step.derivative.rename_generated(&mut rename),
            form: None,
        }
    }

    fn form(&mut self, context: Context<'_>) -> Result<&Agent, Undecided> {
        let form = match self.form.take() {
            Some(form) => form,
            None => canonical_form(context, &self.derivative, Rearrangement::Absorption)?,
        };
        Ok(self.form.insert(form))
    }
}
