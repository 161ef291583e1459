//! What one component can do by the plain rules, remembered.

use rustc_hash::FxHashSet;

use super::components::is_restricted;
use super::normal_form::FIRST_OPENED;
use super::{AbilitiesId, ComponentId, EnvironmentId, FragmentId, LabelId, MessageId, Space};
use crate::limits::Undecided;
use crate::logic::Query;
use crate::logic::entailment::Coverage;
use crate::model::fingerprint::fingerprint;
use crate::model::{Condition, Name, Predicate, Term};
use crate::semantics::psi::{
    Action, Gap, Listener, Medium, Message, Transition, Transitions, new_name,
};

/// A transition of one component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Offer {
    /// What it outputs, if it is an output.
    pub message: Option<MessageId>,
    pub fragment: FragmentId,
    pub has_more_copies: bool,
}

/// A run of `Space::offers`, or of `Space::listened`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Listing {
    pub start: u32,
    pub end: u32,
    pub gap: Option<Gap>,
}

impl Listing {
    pub fn indices(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Abilities {
    pub own: Listing,
    /// Its listeners that the environment can reach.
    pub listeners: Listing,
    /// Has the `channel_bits` of every message that it can receive, from anyone.
    pub channel_bits: u64,
}

/// What the rules for restriction make of an output.
#[derive(Clone, Copy, Debug)]
pub(super) enum Exposure {
    /// Scope: no restricted name is in it.
    Free(LabelId),
    /// Open or BrOpen.
    Bound(LabelId),
    /// A restricted name is in the channel, so that only Com or BrClose can use it.
    Hidden,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Route {
    pub medium: Medium,
    pub exposure: Exposure,
    pub input: LabelId,
    pub channel_bits: u64,
}

impl Space<'_> {
    /// Where in `Space::abilities` those of a component are.
    #[inline]
    pub(super) fn ability_row(
        &mut self,
        environment: EnvironmentId,
        id: ComponentId,
    ) -> Result<AbilitiesId, Undecided> {
        match self.latest_rows.get(id) {
            Some(&Some((latest, row))) if latest == environment => Ok(row),
            _ => self.find_ability_row(environment, id),
        }
    }

    #[cold]
    fn find_ability_row(
        &mut self,
        environment: EnvironmentId,
        id: ComponentId,
    ) -> Result<AbilitiesId, Undecided> {
        let row = match self.ability_rows.get(&(environment, id)) {
            Some(&known) => known,
            None => {
                let abilities = self.derive_abilities(environment, id)?;
                let row = self.abilities.push_and_get_key(abilities);
                self.ability_rows.insert((environment, id), row);
                row
            }
        };
        self.latest_rows.resize(self.components.count(), None);
        self.latest_rows[id] = Some((environment, row));
        Ok(row)
    }

    fn derive_abilities(
        &mut self,
        environment: EnvironmentId,
        id: ComponentId,
    ) -> Result<Abilities, Undecided> {
        let (assertion, agent) =
            (self.environment(environment).clone(), self.components.agent(id).clone());
        let transitions = self.rules.transitions(&assertion, &agent)?;
        let own = self.record(environment, transitions)?;
        let (found, gap) = match self.rules.listeners(&assertion, &agent) {
            // Other components can still reach it: they ask by label.
            Err(Undecided::Because(_)) => (Vec::new(), Some(Gap::Subjects)),
            listeners => listeners?,
        };
        let (start, mut listed) = (self.listened.len(), FxHashSet::default());
        let mut channel_bits = if gap.is_some() { u64::MAX } else { 0 };
        for Listener { pattern, sorts } in found {
            let (pattern, bits) = self.with_standard_channel(environment, pattern)?;
            channel_bits |= bits;
            if !pattern.terms().any(|term| term.any_name(&is_restricted)) {
                let index = self.listeners.intern(Listener { pattern, sorts });
                if listed.insert(index) {
                    self.listened.push(index);
                }
            }
        }
        let listeners = Listing { start: start as u32, end: self.listened.len() as u32, gap };
        Ok(Abilities { own, listeners, channel_bits })
    }

    #[inline]
    pub(super) fn receptions(
        &mut self,
        environment: EnvironmentId,
        id: ComponentId,
        message: MessageId,
    ) -> Result<Listing, Undecided> {
        match self.receptions.get(&(environment, id, message)) {
            Some(&known) => Ok(known),
            None => self.derive_receptions(environment, id, message),
        }
    }

    #[cold]
    fn derive_receptions(
        &mut self,
        environment: EnvironmentId,
        id: ComponentId,
        message: MessageId,
    ) -> Result<Listing, Undecided> {
        let (assertion, sent) =
            (self.environment(environment).clone(), self.message(message).clone());
        let receiver = self.receiver(environment, id, &sent)?;
        let transitions = self.rules.receptions(&assertion, &receiver, &sent)?;
        let listing = self.record(environment, transitions)?;
        self.receptions.insert((environment, id, message), listing);
        Ok(listing)
    }

    fn record(
        &mut self,
        environment: EnvironmentId,
        transitions: Transitions,
    ) -> Result<Listing, Undecided> {
        let mut offers = indexmap::IndexSet::new();
        for transition in transitions.list {
            offers.insert(self.offer(environment, transition)?);
        }
        let start = self.offers.len() as u32;
        self.offers.extend(offers);
        Ok(Listing { start, end: self.offers.len() as u32, gap: transitions.gap })
    }

    fn offer(
        &mut self,
        environment: EnvironmentId,
        transition: Transition,
    ) -> Result<Offer, Undecided> {
        let (mut derivative, mut message) = (transition.derivative, None);
        if let Action::Output(sent, opened) = transition.action {
            let mut lift = |name| match opened.iter().position(|&other| other == name) {
                Some(index) => Name::Private(FIRST_OPENED + index as u32),
                None => name,
            };
            if !opened.is_empty() {
                derivative = derivative.rename_generated(&mut lift);
            }
            message = Some(self.intern_message(environment, sent.rename(&mut lift))?);
        }
        let fragment = self.intern_fragment(&derivative)?;
        Ok(Offer { message, fragment, has_more_copies: transition.has_more_copies })
    }

    pub(super) fn intern_message(
        &mut self,
        environment: EnvironmentId,
        message: Message,
    ) -> Result<MessageId, Undecided> {
        let (message, channel_bits) = self.with_standard_channel(environment, message)?;
        let key = (message, channel_bits);
        if let Some(known) = self.messages.find(&key) {
            return Ok(known);
        }
        let message = &key.0;
        let extruded = message.object_names(is_restricted);
        let exposure = if message.channel.any_name(&is_restricted) {
            Exposure::Hidden
        } else if extruded.is_empty() {
            Exposure::Free(self.intern_label(Action::Output(message.clone(), Vec::new())))
        } else {
            let output = Action::Output(message.clone(), extruded.clone());
            Exposure::Bound(self.intern_label(output.rename(&mut |name| extrude(&extruded, name))))
        };
        let input = self.intern_label(Action::Input(message.clone()));
        let route = Route { medium: message.medium, exposure, input, channel_bits };
        self.routes.push(route);
        Ok(self.messages.intern(key))
    }

    /// Where `<->` is symmetric and transitive, equivalent subjects label the same transitions.
    /// One of them then stands for all: a public one, if there is any. Also gives a bit set that
    /// meets that of every equivalent message.
    pub(super) fn with_standard_channel(
        &mut self,
        environment: EnvironmentId,
        message: Message,
    ) -> Result<(Message, u64), Undecided> {
        let bit =
            |message: &Message| 1 << (fingerprint(&(&message.channel, message.objects.len())) % 64);
        if message.medium == Medium::Broadcast || !self.rules.lawful {
            return Ok((message.clone(), bit(&message)));
        }
        let assertion = self.environment(environment).clone();
        let class =
            self.rules.logic.channels(&assertion, Query::EquivalentAfter, &message.channel)?;
        let candidates = class.terms.into_iter().chain([message.channel.clone()]);
        let least = candidates.min_by_key(|term| (term.any_name(&is_restricted), term.clone()));
        let mut message = Message { channel: least.unwrap_or(message.channel), ..message };
        if class.coverage == Coverage::All {
            return Ok((message.clone(), bit(&message)));
        }
        if !message.channel.any_name(&is_restricted) {
            message.channel = self.first_equivalent(environment, message.channel)?;
        }
        Ok((message, u64::MAX))
    }

    /// An infinite class has no least member that can be found, so the first one seen is kept.
    fn first_equivalent(
        &mut self,
        environment: EnvironmentId,
        channel: Term,
    ) -> Result<Term, Undecided> {
        let assertion = self.environment(environment).clone();
        let seen = self.infinite_classes.entry(environment).or_default();
        for earlier in seen.iter() {
            let equivalent =
                Condition::Holds(Predicate::Equivalent, vec![channel.clone(), earlier.clone()]);
            if self.rules.logic.entails(&assertion, &equivalent)? {
                return Ok(earlier.clone());
            }
        }
        seen.push(channel.clone());
        Ok(channel)
    }
}

/// The name by which the environment comes to know `name`, if that is among the `extruded`.
pub(super) fn extrude(extruded: &[Name], name: Name) -> Name {
    extruded.iter().position(|&other| other == name).map_or(name, new_name)
}
