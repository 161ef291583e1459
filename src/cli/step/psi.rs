//! Stepping through an agent of a psi-calculus, by the plain rules.

use itertools::Itertools;

use super::outline::{Outline, Spellings};
use super::system::{Failure, Listing, System, Transition};
use crate::kernel::Context;
use crate::limits::{Budget, Undecided};
use crate::logic::{Environment, Logic};
use crate::model::{Agent, Form, Model, Name, Term, Word};
use crate::semantics::psi::{self, Action, Gap, Listener, Medium, Message, Rules, Supply};

/// An input with at most this many values is listed among the transitions.
const MAX_LISTED_VALUES: usize = 16;
/// The most characters in a line that says what a transition changes.
const DETAIL_WIDTH: usize = 110;

pub(super) struct Psi<'m> {
    model: &'m Model,
    rules: Rules<'m>,
}

#[derive(Clone)]
pub(super) struct State {
    agent: Agent,
    outline: Outline,
    environment: Environment,
    /// The free names that the run has met. No opened name is spelt like one.
    spellings: Spellings,
}

impl<'m> Psi<'m> {
    pub fn new(context: Context<'m>) -> Self {
        let rules = Rules::new(Logic::new(context.model, context.budget), context.is_lawful(), 2);
        Self { model: context.model, rules }
    }

    pub fn start(&self, agent: &Agent) -> Result<State, Undecided> {
        self.state(agent, Environment::default(), Spellings::of(self.model))
    }

    /// Where the structural laws hold, the agent is replaced by its outline.
    fn state(
        &self,
        agent: &Agent,
        environment: Environment,
        mut spellings: Spellings,
    ) -> Result<State, Undecided> {
        agent.names().into_iter().for_each(|name| spellings.note(name));
        environment.for_each_name(&mut |name| spellings.note(name));
        let outline = Outline::of(self.model, agent, spellings.clone())?;
        let agent = if self.rules.lawful { outline.agent() } else { agent.clone() };
        Ok(State { agent, outline, environment, spellings })
    }

    /// Converts what the last call of the rules derived, and says why there may be more.
    fn convert(
        &self,
        state: &State,
        derived: psi::Transitions,
        gaps: &mut Vec<Gap>,
    ) -> Result<Vec<Transition<State>>, Undecided> {
        gaps.extend(derived.gap);
        gaps.extend(derived.list.iter().any(|it| it.has_more_copies).then_some(Gap::Copies));
        let distinct = derived.list.iter().unique_by(|it| (&it.action, &it.derivative));
        distinct.map(|transition| self.transition(state, transition)).collect()
    }

    fn transition(
        &self,
        state: &State,
        derived: &psi::Transition,
    ) -> Result<Transition<State>, Undecided> {
        self.rules.logic.budget.check()?;
        let mut spellings = state.spellings.clone();
        let terms = derived.action.message().into_iter().flat_map(Message::terms);
        terms.for_each(|term| term.for_each_name(&mut |name| spellings.note(name)));
        let opened =
            if let Action::Output(_, opened) = &derived.action { opened.as_slice() } else { &[] };
        let hint = |name| self.rules.hint(name).map_or_else(|| Word::new("n"), |hint| hint.0);
        let spelt = opened.iter().map(|&name| (name, spellings.unused(hint(name)))).collect_vec();
        let mut spell =
            |name| spelt.iter().find(|it| it.0 == name).map_or(name, |it| Name::Free(it.1));
        let derivative = derived.derivative.rename_generated(&mut spell);
        let target = self.state(&derivative, state.environment.clone(), spellings)?;
        let (before, after) = (&state.outline, &target.outline);
        let gone = before.without(after).map(|agent| self.detail('-', agent));
        let details =
            gone.chain(after.without(before).map(|agent| self.detail('+', agent))).collect();
        let rules = derived.rules.iter().map(|rule| format!("{rule:?}")).collect();
        Ok(Transition {
            label: derived.action.rename(&mut spell).to_string(),
            rules,
            details,
            target,
        })
    }

    fn detail(&self, sign: char, agent: &Agent) -> String {
        let line = format!("{sign} {}", self.model.show(agent));
        match line.char_indices().nth(DETAIL_WIDTH) {
            Some((end, _)) => format!("{}...", &line[..end]),
            None => line,
        }
    }

    fn receptions(
        &mut self,
        state: &State,
        message: &Message,
        gaps: &mut Vec<Gap>,
    ) -> Result<Vec<Transition<State>>, Undecided> {
        let derived = self.rules.receptions(&state.environment, &state.agent, message)?;
        self.convert(state, derived, gaps)
    }

    /// The messages of a listener, if they are few.
    fn few_messages(&self, listener: &Listener) -> Result<Option<Vec<Message>>, Undecided> {
        let sizes = listener.sorts.iter().map(|sort| match sort {
            crate::model::Sort::Finite(sort) => sort.values().take(MAX_LISTED_VALUES + 1).count(),
            _ => usize::MAX,
        });
        if sizes.fold(1, usize::saturating_mul) > MAX_LISTED_VALUES || !listener.is_ground() {
            return Ok(None);
        }
        Ok(Some(listener.messages(&self.model.data, Supply::default())?.0))
    }
}

impl System for Psi<'_> {
    type State = State;

    fn limit(&mut self, budget: Budget) {
        self.rules.logic.budget = budget;
    }

    fn describe(&mut self, state: &State) -> Result<Vec<(&'static str, String)>, Failure> {
        let (agent, open) = match self.rules.lawful {
            true => (
                state.outline.show(self.model),
                Agent::parallel(state.outline.components.iter().cloned()),
            ),
            false => (self.model.show(&state.agent).to_string(), state.agent.clone()),
        };
        let frame = self.rules.frame(&open)?;
        let mut spellings = state.spellings.clone();
        let mut bound = Vec::new();
        frame.assertion.for_each_name(&mut |name| match name {
            Name::Free(word)
                if !(self.rules.lawful && state.outline.restricted.contains(&word)) => {}
            _ if bound.iter().any(|&(other, _)| other == name) => {}
            Name::Free(word) => bound.push((name, word)),
            _ => bound.extend(self.rules.hint(name).map(|hint| (name, spellings.unused(hint.0)))),
        });
        let mut spell =
            |name| bound.iter().find(|it| it.0 == name).map_or(name, |it| Name::Free(it.1));
        let assertion = frame.assertion.rename(&mut spell).to_assertion();
        let frame = match bound.as_slice() {
            [] => assertion.to_string(),
            bound => format!("(new {}){assertion}", bound.iter().map(|it| it.1).format(", ")),
        };
        let mut parts = vec![("agent", agent), ("frame", frame)];
        if !state.environment.is_unit() {
            parts.push(("environment", state.environment.to_assertion().to_string()));
        }
        Ok(parts)
    }

    fn transitions(&mut self, state: &State) -> Result<Listing<State>, Failure> {
        let (mut gaps, mut inputs) = (Vec::new(), Vec::new());
        let own = self.rules.transitions(&state.environment, &state.agent)?;
        let mut transitions = self.convert(state, own, &mut gaps)?;
        let (listeners, gap) = self.rules.listeners(&state.environment, &state.agent)?;
        gaps.extend(gap);
        let mut messages = Vec::new();
        for listener in listeners.iter().unique() {
            match self.few_messages(listener)? {
                Some(few) => messages.extend(few),
                None => inputs.push(template(listener)),
            }
        }
        for message in messages.iter().unique() {
            transitions.extend(self.receptions(state, message, &mut gaps)?);
        }
        let notes = gaps.iter().unique().map(|gap| format!("there are more transitions: {gap}"));
        Ok(Listing {
            transitions,
            inputs: inputs.into_iter().unique().collect(),
            notes: notes.collect(),
        })
    }

    fn input(&mut self, state: &State, text: &str) -> Result<Vec<Transition<State>>, Failure> {
        let written = self.model.parse_agent(&format!("'{}", text.trim_start_matches('\'')))?;
        let output = match written.form() {
            Form::Output(output) if *output.then.form() == Form::Nil => output,
            _ => {
                return Err(Failure::bad(
                    "write an input as its subject and its values: `input a<b, 1>`",
                ));
            }
        };
        let data = &self.model.data;
        let (channel, objects) =
            (data.evaluate(&output.subject)?, data.evaluate_all(&output.objects)?);
        let mut ways = Vec::new();
        for medium in [Medium::Unicast, Medium::Broadcast] {
            let message = Message { medium, channel: channel.clone(), objects: objects.clone() };
            ways.extend(self.receptions(state, &message, &mut Vec::new())?);
        }
        Ok(ways)
    }

    fn assert(&mut self, state: &State, text: &str) -> Result<State, Failure> {
        let added = self.rules.logic.assert(&self.model.parse_assertion(text)?)?;
        let environment = self.rules.logic.compose(&state.environment, &added)?;
        Ok(self.state(&state.agent, environment, state.spellings.clone())?)
    }

    fn entails(&mut self, state: &State, text: &str) -> Result<bool, Failure> {
        let condition = self.model.parse_condition(text)?;
        Ok(self.rules.frame_entails(&state.environment, &state.agent, &condition)?)
    }
}

/// `a<?1, ?2> for ?1: name, ?2: int`
fn template(listener: &Listener) -> String {
    let variables =
        (1..=listener.sorts.len()).map(|number| Term::free(&format!("?{number}"))).collect_vec();
    let objects = listener.pattern.objects.iter().map(|pattern| pattern.instantiate(&variables));
    let sorts = variables.iter().zip(&listener.sorts).map(|(name, sort)| format!("{name}: {sort}"));
    format!("{}<{}> for {}", listener.pattern.channel, objects.format(", "), sorts.format(", "))
}
