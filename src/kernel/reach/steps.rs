//! The steps of a run: one component acts, and others receive what it sends.
//!
//! Every restriction at the top of a state is dropped, and its name becomes a `Name::Fresh`. A run
//! cannot tell the difference: Scope, BrOpen and BrClose turn each `tau` or broadcast of `P` into
//! one of `(new a)P` and back, and the statement does not mention `a`.

use itertools::Itertools;

use crate::limits::Undecided;
use crate::logic::entailment::Coverage;
use crate::logic::{Environment, Query};
use crate::model::{Agent, Condition, Form, Name, Reaches, Term};
use crate::semantics::psi::space::{ComponentId, EnvironmentId, MessageId, Space, Steps};
use crate::semantics::psi::{Action, FIRST_NEW_NAME, Gap, Medium, Message};

/// A sorted multiset of components.
pub type State = Vec<ComponentId>;

/// What one component becomes.
#[derive(Clone, Debug)]
pub struct Change {
    pub from: ComponentId,
    pub to: Vec<ComponentId>,
}

/// A silent step or an output of one component.
pub struct Offer {
    pub action: Action,
    pub sender: Change,
    /// For each other component that can receive the output, the ways in which it can.
    pub audience: Vec<Vec<Change>>,
}

pub struct Stepper<'m> {
    pub space: Space<'m>,
    goal: Reaches,
    /// The `Name::Fresh`s below this were restricted from the start, and are never renumbered.
    pub fixed: u32,
    pub start: State,
    /// Why some step of a state that was asked about may have been left out.
    pub gap: Option<Gap>,
    /// Why the steps of some component could not be found at all.
    pub doubt: Option<Undecided>,
    buffer: Steps,
}

impl<'m> Stepper<'m> {
    pub fn new(mut space: Space<'m>, goal: &Reaches) -> Result<Self, Undecided> {
        let data = &space.model().data;
        let (subject, objects) = (data.evaluate(&goal.subject)?, data.evaluate_all(&goal.objects)?);
        let mut start = space.pinned_state_of(&goal.agent)?;
        let names = start.iter().flat_map(|&id| space.components.generated_names(id));
        let fixed = names.filter(|name| matches!(name, Name::Pinned(_))).unique().count() as u32;
        space.components.rename(&mut start, &|name| match name {
            Name::Pinned(index) => Name::Fresh(index),
            Name::Private(index) => Name::Fresh(fixed + index),
            other => other,
        });
        let goal = Reaches { subject, objects, ..goal.clone() };
        Ok(Self { space, goal, fixed, start, gap: None, doubt: None, buffer: Steps::default() })
    }

    /// Why the offers so far may not be all that there are.
    pub fn incompleteness(&self) -> Option<Undecided> {
        self.doubt.clone().or(self.gap.map(|gap| Undecided::Because(gap.to_string())))
    }

    /// What `result` holds, or nothing and a doubt. Only a spent budget is an error.
    pub fn tolerate<T: Default>(&mut self, result: Result<T, Undecided>) -> Result<T, Undecided> {
        result.or_else(|reason| match reason.is_final() {
            true => Err(reason),
            false => {
                self.doubt.get_or_insert(reason);
                Ok(T::default())
            }
        })
    }

    pub fn frame(&mut self, state: &[ComponentId]) -> Result<EnvironmentId, Undecided> {
        self.space.with_frame(EnvironmentId::UNIT, state)
    }

    pub fn names<'a>(&'a self, components: &'a [ComponentId]) -> impl Iterator<Item = Name> + 'a {
        components.iter().flat_map(|&id| self.space.components.generated_names(id)).copied()
    }

    /// The number from which on no `Name::Fresh` is in use.
    pub fn first_unused(&self, state: &[ComponentId]) -> u32 {
        let number = |name| if let Name::Fresh(number) = name { number + 1 } else { 0 };
        self.names(state).map(number).fold(self.fixed, u32::max)
    }

    pub fn prepare(
        &mut self,
        frame: EnvironmentId,
        message: &Message,
    ) -> Result<MessageId, Undecided> {
        let nobody = self.space.view(frame, &[])?;
        self.space.message_of(&nobody, message)
    }

    /// What `component` does by the plain rules, or with `message` how it receives that.
    /// Opened names are `new_name`s, and those restricted in the derivative are `Name::Private`.
    pub fn transitions(
        &mut self,
        frame: EnvironmentId,
        component: ComponentId,
        message: Option<MessageId>,
    ) -> Result<Vec<(Action, Vec<ComponentId>)>, Undecided> {
        let alone = [component];
        let view = self.space.view(frame, &alone)?;
        self.buffer.clear();
        match message {
            None => self.space.own_steps(&view, &mut self.buffer)?,
            Some(message) => self.space.input_steps(&view, message, &mut self.buffer)?,
        }
        if self.gap.is_none() {
            let (rules, mut gap) = (&self.space.rules, self.buffer.gap);
            if gap == Some(Gap::Subjects) && rules.lawful {
                let agent = self.space.components.agent(component).clone();
                let frame = self.space.environment(frame).clone();
                gap = gap.filter(|_| self.has_standard_subjects(&frame, &agent) != Ok(true));
            }
            let has_more_copies = self.buffer.iter().any(|step| step.has_more_copies);
            self.gap = gap.or(has_more_copies.then_some(Gap::Copies));
        }
        let steps = self.buffer.iter();
        Ok(steps.map(|step| (self.space.label(step.label).clone(), step.target.to_vec())).collect())
    }

    /// Whether the subjects that are listed for the outputs of `agent` stand for all. Equivalent
    /// subjects reach the same receivers, so for a unicast the prefix's own subject is enough.
    fn has_standard_subjects(
        &mut self,
        frame: &Environment,
        agent: &Agent,
    ) -> Result<bool, Undecided> {
        const BOUND: Name = Name::Local(u32::MAX);
        let (model, logic) = (self.space.model(), &mut self.space.rules.logic);
        let parts = match agent.form() {
            Form::Output(prefix) => {
                let own = model.data.evaluate(&prefix.subject)?;
                let is_channel = Query::EquivalentAfter.condition(own.clone(), own.clone());
                return Ok(!own.mentions(BOUND)
                    && logic.channels(frame, Query::SentOn, &own)?.coverage == Coverage::All
                    && (logic
                        .channels(frame, Query::EquivalentAfter, &own)?
                        .terms
                        .contains(&own)
                        || !logic.entails(frame, &is_channel)?));
            }
            Form::Case(branches) => branches.iter().map(|(_, branch)| branch.clone()).collect(),
            Form::New(_, body) => vec![body.instantiate(&[BOUND.into()])],
            Form::Par(left, right) => vec![left.clone(), right.clone()],
            Form::Replicate(body) => vec![body.clone()],
            Form::Call(callee, arguments) => vec![model.unfold(*callee, arguments)?],
            Form::Nil | Form::Input(_) | Form::Tau(_) | Form::Assert(_) => Vec::new(),
        };
        parts
            .iter()
            .try_fold(true, |so_far, part| Ok(so_far && self.has_standard_subjects(frame, part)?))
    }

    /// Every silent step and output of a component of `state`, with new names for what they bring.
    pub fn offers(&mut self, state: &[ComponentId]) -> Result<Vec<Offer>, Undecided> {
        let (frame, first) = (self.frame(state)?, self.first_unused(state));
        let mut offers = Vec::new();
        for (position, &from) in state.iter().enumerate().dedup_by(|one, other| one.1 == other.1) {
            let transitions = self.transitions(frame, from, None);
            for (action, target) in self.tolerate(transitions)? {
                let opened = if let Action::Output(_, opened) = &action { opened.len() } else { 0 };
                let mut next = first + opened as u32;
                let sender = Change { from, to: self.with_new_names(target, first, &mut next) };
                let action = action.rename(&mut |name| opened_as(first, name));
                let others = state[..position].iter().chain(&state[position + 1..]);
                let audience = match action.message() {
                    Some(message) => self.audience(frame, others, message, next)?,
                    None => Vec::new(),
                };
                offers.push(Offer { action, sender, audience });
            }
        }
        Ok(offers)
    }

    fn audience<'a>(
        &mut self,
        frame: EnvironmentId,
        others: impl Iterator<Item = &'a ComponentId>,
        message: &Message,
        mut next: u32,
    ) -> Result<Vec<Vec<Change>>, Undecided> {
        let (message, mut audience) = (self.prepare(frame, message)?, Vec::new());
        for &from in others {
            let ways = self.transitions(frame, from, Some(message));
            let ways = self.tolerate(ways)?.into_iter();
            let ways =
                ways.map(|(_, to)| Change { from, to: self.with_new_names(to, 0, &mut next) });
            audience.extend(Some(ways.collect_vec()).filter(|ways| !ways.is_empty()));
        }
        Ok(audience)
    }

    /// Numbers the opened names of a derivative from `opened`, and its private ones from `next`.
    fn with_new_names(&mut self, mut target: State, opened: u32, next: &mut u32) -> State {
        let first = *next;
        for name in self.names(&target) {
            if let Name::Private(index) = name {
                *next = (first + index + 1).max(*next);
            }
        }
        self.space.components.rename(&mut target, &|name| match name {
            Name::Private(index) => Name::Fresh(first + index),
            other => opened_as(opened, other),
        });
        target
    }

    /// Whether a transition with this action is also one with the statement's output.
    pub fn is_wanted(&mut self, state: &[ComponentId], action: &Action) -> Result<bool, Undecided> {
        let Action::Output(message, _) = action else { return Ok(false) };
        if message.objects != self.goal.objects {
            return Ok(false);
        }
        let is_same = message.channel == self.goal.subject;
        if is_same || message.medium == Medium::Broadcast || !self.space.rules.lawful {
            return Ok(is_same);
        }
        let (channel, subject): (Term, Term) = (message.channel.clone(), self.goal.subject.clone());
        self.entails(state, &Query::EquivalentAfter.condition(channel, subject))
    }

    /// Whether the frame of `state` entails the statement's condition.
    pub fn is_final(&mut self, state: &[ComponentId]) -> Result<bool, Undecided> {
        self.entails(state, &self.goal.condition.clone())
    }

    fn entails(&mut self, state: &[ComponentId], condition: &Condition) -> Result<bool, Undecided> {
        self.space.entails(EnvironmentId::UNIT, state, condition)
    }

    /// Makes `state` the standard one among those that differ from it in the names made on the way,
    /// in copies beside a replication, or in repeating an assertion to no effect.
    /// Returns the old names in the order of the new.
    pub fn standardise(&mut self, state: &mut State) -> Result<Vec<Name>, Undecided> {
        if self.space.rules.lawful {
            self.space.absorb_copies(state)?;
            self.space.drop_repeated_assertions(state)?;
        }
        let fixed = self.fixed;
        let is_movable = |name| matches!(name, Name::Fresh(number) if number >= fixed);
        let order = self.space.components.order_shared_names(&[state], is_movable);
        self.space.components.rename(state, &|name| {
            let position = order.iter().position(|&old| old == name);
            position.map_or(name, |position| Name::Fresh(fixed + position as u32))
        });
        Ok(order)
    }
}

fn opened_as(first: u32, name: Name) -> Name {
    match name {
        Name::Fresh(number @ FIRST_NEW_NAME..) => Name::Fresh(first + (number - FIRST_NEW_NAME)),
        other => other,
    }
}

impl Offer {
    pub fn is_unicast(&self) -> bool {
        self.action.message().is_some_and(|message| message.medium == Medium::Unicast)
    }

    /// Each choice of receivers: none or one for a unicast, and any for a broadcast. Equal
    /// components that trade their choices are not listed again.
    pub fn receivers(&self) -> Box<dyn Iterator<Item = Vec<&Change>> + '_> {
        let groups = self.audience.chunk_by(|one, other| one[0].from == other[0].from);
        if self.is_unicast() {
            let alone = groups.flat_map(|group| &group[0]).map(|change| vec![change]);
            return Box::new(std::iter::once(Vec::new()).chain(alone));
        }
        let choices = groups.map(|group| {
            // 0 stands for not hearing.
            let ways = (0..=group[0].len()).combinations_with_replacement(group.len());
            ways.map(move |ways| {
                let chosen = group.iter().zip(ways);
                chosen.filter_map(|(changes, way)| changes.get(way.checked_sub(1)?)).collect_vec()
            })
        });
        Box::new(choices.multi_cartesian_product().map(|chosen| chosen.concat()))
    }

    /// Whether a run may go on after this step: it is a `tau` or a broadcast.
    pub fn is_inner(&self, receivers: &[&Change]) -> bool {
        !self.is_unicast() || !receivers.is_empty()
    }

    /// Whether the step has the sender's action for its label, which after Com it has not.
    pub fn is_visible(&self, receivers: &[&Change]) -> bool {
        !self.is_unicast() || receivers.is_empty()
    }

    pub fn target(&self, state: &[ComponentId], receivers: &[&Change]) -> State {
        let mut target = state.to_vec();
        for change in receivers.iter().copied().chain([&self.sender]) {
            if let Some(position) = target.iter().position(|&id| id == change.from) {
                target.swap_remove(position);
            }
            target.extend(&change.to);
        }
        target.sort_unstable();
        target
    }
}
