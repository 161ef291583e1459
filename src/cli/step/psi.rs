//! Stepping through an agent of a psi-calculus, by the plain rules.

use itertools::Itertools;

use super::system::{Failure, Listing, System, Transition};
use crate::export::anatomy::{Anatomy, Spellings, Spread, Traced};
use crate::export::chart::sent;
use crate::export::folding::{Folder, clipped, evaluated};
use crate::kernel::Context;
use crate::limits::{Budget, Undecided};
use crate::logic::{Environment, Logic};
use crate::model::{Agent, Form, Model, Name, Term, Word};
use crate::semantics::psi::{
    self, Action, Gap, Listener, Medium, Message, RuleName, Rules, Supply,
};

/// An input with at most this many values is listed among the transitions.
const MAX_LISTED_VALUES: usize = 16;
/// The most characters in a line that says what a transition changes.
const DETAIL_WIDTH: usize = 110;
/// The most characters for a sender or a receiver.
const PARTY_WIDTH: usize = 48;

pub(super) struct Psi<'m> {
    model: &'m Model,
    rules: Rules<'m>,
    folder: Folder<'m>,
}

#[derive(Clone)]
pub(super) struct State {
    pub agent: Agent,
    /// The names that the last step opened.
    pub opened: Vec<Word>,
    spread: Spread,
    environment: Environment,
    /// The free names that the run has met. No opened name is spelt like one.
    spellings: Spellings,
}

impl<'m> Psi<'m> {
    pub fn new(context: Context<'m>) -> Self {
        let rules = Rules::new(Logic::new(context.model, context.budget), context.is_lawful(), 2);
        Self { model: context.model, rules, folder: Folder::new(context.model) }
    }

    pub fn start(&self, agent: &Agent) -> Result<State, Undecided> {
        self.state(agent, Environment::default(), Spellings::of(self.model))
    }

    /// Where the structural laws hold, the agent is spread out.
    fn state(
        &self,
        agent: &Agent,
        environment: Environment,
        mut spellings: Spellings,
    ) -> Result<State, Undecided> {
        agent.names().into_iter().for_each(|name| spellings.note(name));
        environment.for_each_name(&mut |name| spellings.note(name));
        let spread = Spread::of(self.model, agent, spellings.clone())?;
        let agent = if self.rules.lawful { spread.agent() } else { agent.clone() };
        Ok(State { agent, opened: Vec::new(), spread, environment, spellings })
    }

    /// The silent steps and outputs, or else the ways to take `input`; and why there may be more.
    fn derive(
        &mut self,
        state: &State,
        input: Option<&Message>,
        gaps: &mut Vec<Gap>,
    ) -> Result<Vec<Transition<State>>, Undecided> {
        let derived = match input {
            Some(message) => self.rules.receptions(&state.environment, &state.agent, message)?,
            None => self.rules.transitions(&state.environment, &state.agent)?,
        };
        gaps.extend(derived.gap);
        gaps.extend(derived.list.iter().any(|it| it.has_more_copies).then_some(Gap::Copies));
        let distinct =
            derived.list.iter().enumerate().unique_by(|(_, it)| (&it.action, &it.derivative));
        let converted =
            distinct.map(|(place, it)| self.transition(state, it).map(|it| (place, it)));
        let mut transitions: Vec<_> = converted.try_collect()?;
        let passes = [RuleName::Com, RuleName::BrOut, RuleName::BrIn];
        if derived.list.iter().any(|it| it.rules.iter().any(|rule| passes.contains(rule))) {
            let anatomy = Anatomy::of(self.model, &state.agent, state.spellings.clone())?;
            let traced = anatomy.transitions(&mut self.rules, &state.environment, input)?;
            for (place, transition) in
                transitions.iter_mut().filter(|_| traced.len() == derived.list.len())
            {
                let lines = self.exchange(&anatomy, &traced[*place], &derived.list[*place].rules);
                transition.details.splice(0..0, lines);
            }
        }
        Ok(transitions.into_iter().map(|(_, transition)| transition).collect())
    }

    /// What passes in a handshake or a broadcast, and between whom.
    fn exchange(&self, anatomy: &Anatomy, traced: &Traced, rules: &[RuleName]) -> Vec<String> {
        let party = |place: usize| self.folder.shortened(&anatomy.written[place], PARTY_WIDTH);
        let mut receivers = traced.receivers().map(party).collect_vec();
        let inputs = rules.iter().filter(|&&rule| rule == RuleName::BrIn).count();
        // Copies of a replication, or parts of one branch, are a single component.
        if let more @ 1.. = inputs.saturating_sub(receivers.len()) {
            receivers.push(format!("{more} more inside these components"));
        }
        let heard = format!(
            "heard by {}",
            if receivers.is_empty() { "nobody".into() } else { receivers.join("; ") }
        );
        match &traced.sent {
            Some((sender, message)) if message.medium == Medium::Broadcast => {
                vec![format!("broadcast {} from {}", sent(message), party(*sender)), heard]
            }
            Some((sender, message)) if traced.action == Action::Tau => {
                vec![format!(
                    "{} passes from {} to {}",
                    sent(message),
                    party(*sender),
                    receivers.concat()
                )]
            }
            _ if inputs > 0 && matches!(traced.action, Action::Input(_)) => vec![heard],
            _ => Vec::new(),
        }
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
        let target = State { opened: spelt.iter().map(|it| it.1).collect(), ..target };
        let (before, after) = (&state.spread, &target.spread);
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
        let line = format!("{sign} {}", self.model.show(&evaluated(self.model, agent)));
        clipped(&line, DETAIL_WIDTH)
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
                state.spread.show(self.model),
                Agent::parallel(state.spread.components.iter().cloned()),
            ),
            false => (
                self.model.show(&evaluated(self.model, &state.agent)).to_string(),
                state.agent.clone(),
            ),
        };
        let frame = self.rules.frame(&open)?;
        let mut spellings = state.spellings.clone();
        let mut bound = Vec::new();
        frame.assertion.for_each_name(&mut |name| match name {
            Name::Free(word) if !(self.rules.lawful && state.spread.restricted.contains(&word)) => {
            }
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
        let mut transitions = self.derive(state, None, &mut gaps)?;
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
            transitions.extend(self.derive(state, Some(message), &mut gaps)?);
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
            ways.extend(self.derive(state, Some(&message), &mut Vec::new())?);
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
