//! Replays a run. Each component's part in a step is derived again by the plain rules.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::steps::{State, Stepper};
use crate::kernel::pool::{Decoded, Pool};
use crate::kernel::states::MAX_COPIES;
use crate::kernel::{Context, Rejection, Within, require};
use crate::logic::Logic;
use crate::logic::entailment::Explanation;
use crate::model::{Name, Reaches, Term};
use crate::semantics::psi::space::{ComponentId, EnvironmentId, without};
use crate::semantics::psi::{Action, FIRST_NEW_NAME, Medium, Message, new_name};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    /// How many copies of one replication may take part in a step.
    pub copies: u32,
    pub pool: Pool,
    /// The components of the statement's agent.
    pub start: Vec<u32>,
    pub steps: Vec<Step>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub explanations: Vec<Equalities>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    /// The sender's own action. A unicast with a receiver is a `tau` of the whole.
    pub label: u32,
    pub sender: Part,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub receivers: Vec<Part>,
}

/// A component, and the components that it becomes.
pub type Part = (u32, Vec<u32>);

/// An explanation, by the indices of its terms.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Equalities {
    pub assumed: Vec<(u32, u32)>,
    pub steps: Vec<u32>,
}

struct Replay<'m> {
    stepper: Stepper<'m>,
    pool: Decoded,
    /// The names of the state before the step, and those that the step has brought so far.
    used: FxHashSet<Name>,
}

impl Run {
    /// Checks that it is a run of the statement, and returns the logic that it was checked with.
    pub fn check<'m>(&self, context: Context<'m>, goal: &Reaches) -> Result<Logic<'m>, Rejection> {
        require!(
            self.copies <= MAX_COPIES,
            "it asks for more than {MAX_COPIES} copies of a replication"
        );
        let (pool, mut space) = (self.pool.decode(context.model)?, context.space(self.copies));
        for (number, equalities) in self.explanations.iter().enumerate() {
            let admitted = space
                .rules
                .logic
                .admit(equalities.decode(&pool).within(format_args!("explanation {number}"))?);
            admitted
                .map_err(|why| Rejection::Invalid(format!("explanation {number} fails: {why}")))?;
        }
        let mut replay =
            Replay { stepper: Stepper::new(space, goal)?, pool, used: FxHashSet::default() };
        let mut state = replay.components(&self.start).within("its start")?;
        let start = replay.stepper.start.clone();
        require!(
            replay.closed(&state, &[]) == replay.closed(&start, &[]),
            "its run does not start at the statement's agent"
        );
        require!(!self.steps.is_empty(), "its run has no step");
        for (index, step) in self.steps.iter().enumerate() {
            let next = replay.step(&state, step, index + 1 == self.steps.len());
            state = next.within(format_args!("step {index}"))?;
        }
        require!(
            replay.stepper.is_final(&state)?,
            "the frame after its run does not entail {}",
            goal.condition
        );
        Ok(replay.stepper.space.rules.logic)
    }
}

impl Equalities {
    fn decode(&self, pool: &Decoded) -> Result<Explanation, Rejection> {
        let pair =
            |&(left, right): &(u32, u32)| Ok::<_, Rejection>((pool.term(left)?, pool.term(right)?));
        let (assumed, steps) =
            (self.assumed.iter().map(pair).try_collect()?, pool.terms(&self.steps)?);
        require!(steps.iter().all(Term::is_closed), "an explanation holds a variable");
        Ok(Explanation { assumed, steps })
    }
}

impl Replay<'_> {
    fn step(
        &mut self,
        state: &[ComponentId],
        step: &Step,
        is_last: bool,
    ) -> Result<State, Rejection> {
        let action = self.pool.label(step.label)?.clone();
        let receivers = step.receivers.len();
        let fits = match &action {
            Action::Input(_) => false,
            Action::Tau => receivers == 0,
            Action::Output(message, _) => {
                message.medium == Medium::Broadcast || receivers == usize::from(!is_last)
            }
        };
        require!(fits, "a run cannot have {action} with {receivers} receivers there");
        let parts = std::iter::once(&step.sender).chain(&step.receivers);
        let movers = self.components(&parts.map(|part| part.0).collect_vec())?;
        let mut target = without(state, &movers)
            .ok_or_else(|| Rejection::invalid("a component moves that is not in the state"))?;
        let frame = self.stepper.frame(state)?;
        self.used = self.stepper.names(state).collect();
        target.extend(self.send(frame, &step.sender, &action)?);
        if let Some(message) = action.message() {
            for part in &step.receivers {
                target.extend(self.receive(frame, part, message)?);
            }
        }
        require!(
            !is_last || self.stepper.is_wanted(state, &action)?,
            "the run ends in {action}, which is not the statement's output"
        );
        target.sort_unstable();
        Ok(target)
    }

    fn send(
        &mut self,
        frame: EnvironmentId,
        part: &Part,
        action: &Action,
    ) -> Result<State, Rejection> {
        let (from, to) = (self.components(&[part.0])?[0], self.components(&part.1)?);
        let opened = if let Action::Output(_, opened) = action { opened.as_slice() } else { &[] };
        let is_new = |name: &Name| is_plain(*name) && !self.used.contains(name);
        require!(
            opened.iter().all(is_new) && opened.iter().all_unique(),
            "an opened name is not new"
        );
        let mut is_reserved = false;
        let wanted = action.rename(&mut |name| {
            is_reserved |= matches!(name, Name::Fresh(FIRST_NEW_NAME..));
            as_opened(opened, name)
        });
        require!(!is_reserved, "the label holds a reserved name");
        let wanted = self.stepper.space.label_of(frame, &wanted)?;
        let wanted = (self.stepper.space.label(wanted).clone(), self.closed(&to, opened));
        require!(
            self.stepper.transitions(frame, from, None)?.contains(&wanted),
            "{} has no transition {action} to what is written",
            self.stepper.space.components.agent(from)
        );
        self.used.extend(opened.iter().copied().chain(self.stepper.names(&to)));
        Ok(to)
    }

    fn receive(
        &mut self,
        frame: EnvironmentId,
        part: &Part,
        message: &Message,
    ) -> Result<State, Rejection> {
        let (from, to) = (self.components(&[part.0])?[0], self.components(&part.1)?);
        let (wanted, prepared) = (self.closed(&to, &[]), self.stepper.prepare(frame, message)?);
        require!(
            self.stepper
                .transitions(frame, from, Some(prepared))?
                .iter()
                .any(|way| way.1 == wanted),
            "{} has no transition {} to what is written",
            self.stepper.space.components.agent(from),
            Action::Input(message.clone())
        );
        self.used.extend(self.stepper.names(&to));
        Ok(to)
    }

    /// `components` as the rules give them: the names that are neither used nor opened are private.
    fn closed(&mut self, components: &[ComponentId], opened: &[Name]) -> State {
        let (mut closed, table) = (components.to_vec(), &mut self.stepper.space.components);
        table.rename(&mut closed, &|name| match name {
            Name::Fresh(number) if !self.used.contains(&name) && !opened.contains(&name) => {
                Name::Private(number)
            }
            other => as_opened(opened, other),
        });
        table.number_private_names(&mut closed);
        closed
    }

    fn components(&mut self, agents: &[u32]) -> Result<State, Rejection> {
        let mut components = Vec::new();
        for &index in agents {
            let (agent, table) = (self.pool.agent(index)?, &mut self.stepper.space.components);
            require!(agent.loose() == 0, "agent {index} holds an unbound variable");
            let id = table.intern(&agent);
            require!(
                table.generated_names(id).iter().copied().all(is_plain),
                "agent {index} holds a reserved name"
            );
            components.push(id);
        }
        components.sort_unstable();
        Ok(components)
    }
}

/// Whether a run may use `name` for one that was restricted.
pub(super) fn is_plain(name: Name) -> bool {
    matches!(name, Name::Fresh(..0x1000_0000))
}

fn as_opened(opened: &[Name], name: Name) -> Name {
    opened.iter().position(|&other| other == name).map_or(name, new_name)
}
