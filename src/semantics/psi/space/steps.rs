//! The rules for `|` and `new`, for all the components and restrictions of a state at once.

use itertools::{Itertools, izip};
use smallvec::SmallVec;

use super::components::{Traits, is_restricted};
use super::normal_form::check_width;
use super::offers::{Exposure, Listing, Offer, Route, extrude};
use super::{AbilitiesId, ComponentId, EnvironmentId, LabelId, ListenerId, MessageId, Space};
use crate::limits::Undecided;
use crate::semantics::psi::rules::check_count;
use crate::semantics::psi::{Gap, Medium, Supply};

/// A state in an environment, with what each of its components can do.
pub struct View<'s> {
    state: &'s [ComponentId],
    /// The environment with the state's frame.
    pub(super) environment: EnvironmentId,
    traits: Traits,
    /// Empty if the state has no private name.
    twin_ranks: Vec<u32>,
    /// Each component's row of `Space::abilities`.
    rows: SmallVec<[AbilitiesId; 24]>,
    /// Each component's `Abilities::channel_bits`, and their union.
    channel_bits: SmallVec<[u64; 24]>,
    any_channel_bits: u64,
}

/// A buffer of steps. They are true, and may repeat; `gap` says why there may be others.
#[derive(Clone, Debug, Default)]
pub struct Steps {
    heads: Vec<(LabelId, bool, usize)>,
    targets: Vec<ComponentId>,
    /// Room for the inputs to try.
    messages: Vec<MessageId>,
    /// Where the steps of the latest state begin, if the buffer holds several states'.
    first_of_state: usize,
    extrudes: bool,
    pub gap: Option<Gap>,
}

#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    pub label: LabelId,
    pub target: &'a [ComponentId],
    /// Whether there are steps with this label that are not listed.
    pub has_more_copies: bool,
}

impl Steps {
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    pub fn len(&self) -> usize {
        self.heads.len()
    }

    pub fn is_empty(&self) -> bool {
        self.heads.is_empty()
    }

    /// Keeps the first `count` steps, which must be those of whole states without a gap.
    pub fn truncate(&mut self, count: usize) {
        self.heads.truncate(count);
        self.targets.truncate(self.start_of(count));
        (self.first_of_state, self.extrudes, self.gap) = (count, false, None);
    }

    pub fn iter(&self) -> impl Iterator<Item = Step<'_>> + Clone {
        self.since(0)
    }

    /// The steps after the first `count`.
    pub fn since(&self, count: usize) -> impl Iterator<Item = Step<'_>> + Clone {
        let mut start = self.start_of(count);
        self.heads[count..].iter().map(move |&(label, has_more_copies, end)| {
            let target = &self.targets[std::mem::replace(&mut start, end)..end];
            Step { label, target, has_more_copies }
        })
    }

    fn start_of(&self, step: usize) -> usize {
        self.heads[..step].last().map_or(0, |&(_, _, end)| end)
    }

    fn note(&mut self, gap: Option<Gap>) {
        if gap.is_some() {
            self.gap = self.gap.or(gap);
        }
    }
}

/// The components that take part in a step, by position, each with what it does.
type Movers = SmallVec<[(usize, Offer); 8]>;

/// The label of a step, and the output whose restricted names it extrudes.
#[derive(Clone, Copy)]
struct Outcome(LabelId, Option<MessageId>);

const SILENT: Outcome = Outcome(LabelId::TAU, None);

impl View<'_> {
    /// The positions of the components that may be able to receive a message.
    fn tuned_to(&self, route: Route) -> impl Iterator<Item = usize> {
        let meets = move |bits: &u64| bits & route.channel_bits != 0;
        let candidates = if meets(&self.any_channel_bits) { &self.channel_bits[..] } else { &[] };
        candidates.iter().positions(meets)
    }

    /// Whether an earlier component makes the same steps as the one at `position`, with the
    /// `sender` or alone. That is an equal component, or its like in an equal molecule.
    fn repeats(&self, position: usize, sender: Option<usize>) -> bool {
        let follows_equal = position > 0 && self.state[position - 1] == self.state[position];
        // The sender is in a first copy, so a receiver may be needed in a second.
        let is_late_twin =
            self.twin_ranks.get(position).is_some_and(|&rank| rank > sender.is_some().into());
        is_late_twin || (follows_equal && sender != Some(position - 1))
    }
}

impl Space<'_> {
    pub fn view<'s>(
        &mut self,
        environment: EnvironmentId,
        state: &'s [ComponentId],
    ) -> Result<View<'s>, Undecided> {
        self.rules.logic.budget.check()?;
        let traits = self.components.traits(state);
        let environment = if traits.has(Traits::ASSERTION) {
            self.with_frame(environment, state)?
        } else {
            environment
        };
        let has_private_names = traits.has(Traits::PRIVATE_NAMES);
        let twin_ranks =
            if has_private_names { self.components.twin_ranks(state) } else { Vec::new() };
        let mut view = View {
            state,
            environment,
            traits,
            twin_ranks,
            rows: SmallVec::from_elem(AbilitiesId(0), state.len()),
            channel_bits: SmallVec::from_elem(0, state.len()),
            any_channel_bits: 0,
        };
        for (&id, row, bits) in izip!(state, &mut view.rows, &mut view.channel_bits) {
            *row = self.ability_row(environment, id)?;
            *bits = self.abilities[*row].channel_bits;
            view.any_channel_bits |= *bits;
        }
        Ok(view)
    }

    /// Appends the silent steps and the outputs. Extruded names are `new_name(0)` and up, which
    /// the state must not hold if its outputs are to be used.
    pub fn own_steps(&mut self, view: &View<'_>, steps: &mut Steps) -> Result<(), Undecided> {
        let mut movers = Movers::new();
        for (position, &row) in view.rows.iter().enumerate() {
            let own = self.abilities[row].own;
            steps.note(own.gap);
            if own.indices().is_empty() || view.repeats(position, None) {
                continue;
            }
            for index in own.indices() {
                let offer = self.offers[index];
                movers.clear();
                movers.push((position, offer));
                let Some(message) = offer.message else {
                    self.conclude(view, &movers, SILENT, steps)?;
                    continue;
                };
                let route = self.route(message);
                let visible = match route.exposure {
                    Exposure::Free(label) => Some(Outcome(label, None)),
                    Exposure::Bound(label) => Some(Outcome(label, Some(message))),
                    Exposure::Hidden => None,
                };
                if route.medium == Medium::Broadcast {
                    // BrCom, and then BrClose if the channel is hidden.
                    self.hear(view, message, route, &mut movers, visible.unwrap_or(SILENT), steps)?;
                } else {
                    if let Some(outcome) = visible {
                        self.conclude(view, &movers, outcome, steps)?;
                    }
                    // Com.
                    self.deliver(view, message, route, &mut movers, SILENT, steps)?;
                }
            }
        }
        Ok(())
    }

    /// Appends all the steps of a state under the unit. There is a gap unless they mean
    /// the same beside any other state, as they do if no label holds a new name.
    pub fn ground_steps(
        &mut self,
        state: &[ComponentId],
        steps: &mut Steps,
    ) -> Result<(), Undecided> {
        steps.first_of_state = steps.len();
        let view = self.view(EnvironmentId::UNIT, state)?;
        let mut messages = std::mem::take(&mut steps.messages);
        steps.note(self.input_messages(&view, None, &mut messages)?);
        if steps.gap.is_none() {
            self.own_steps(&view, steps)?;
            messages.iter().try_for_each(|&message| self.input_steps(&view, message, steps))?;
        }
        steps.messages = messages;
        steps.note(steps.extrudes.then_some(Gap::Values));
        steps.note(
            steps.heads[steps.first_of_state..]
                .iter()
                .any(|&(_, has_more_copies, _)| has_more_copies)
                .then_some(Gap::Copies),
        );
        Ok(())
    }

    /// Appends the inputs of a message from outside.
    pub fn input_steps(
        &mut self,
        view: &View<'_>,
        message: MessageId,
        steps: &mut Steps,
    ) -> Result<(), Undecided> {
        let route = self.route(message);
        let outcome = Outcome(route.input, None);
        match route.medium {
            Medium::Unicast => {
                self.deliver(view, message, route, &mut Movers::new(), outcome, steps)
            }
            Medium::Broadcast => {
                self.hear(view, message, route, &mut Movers::new(), outcome, steps)
            }
        }
    }

    /// Sets `messages` to those that the state may input, and says why there may be others.
    /// Without a supply, an input of an infinite sort is such a reason.
    pub fn input_messages(
        &mut self,
        view: &View<'_>,
        supply: Option<Supply<'_>>,
        messages: &mut Vec<MessageId>,
    ) -> Result<Option<Gap>, Undecided> {
        messages.clear();
        let mut gap = None;
        let mut listeners = SmallVec::<[ListenerId; 8]>::new();
        for &row in &view.rows {
            let own = self.abilities[row].listeners;
            gap = gap.or(own.gap);
            own.indices().for_each(|index| listeners.push(self.listened[index]));
        }
        if listeners.len() > 1 {
            listeners.sort_unstable();
            listeners.dedup();
        }
        for &listener in &listeners {
            gap = gap.or(self.messages_of(view.environment, listener, supply, messages)?);
        }
        if listeners.len() > 1 {
            messages.sort_unstable();
            messages.dedup();
        }
        Ok(gap)
    }

    fn messages_of(
        &mut self,
        environment: EnvironmentId,
        index: ListenerId,
        supply: Option<Supply<'_>>,
        messages: &mut Vec<MessageId>,
    ) -> Result<Option<Gap>, Undecided> {
        if let Some((known, gap)) = self.ground_messages.get(&(environment, index)) {
            messages.extend(known);
            return Ok(*gap);
        }
        let listener = &self.listeners[index];
        let is_ground = listener.is_ground();
        if !is_ground && supply.is_none() {
            return Ok(Some(Gap::Values));
        }
        let (listed, gap) = listener.messages(&self.model().data, supply.unwrap_or_default())?;
        let start = messages.len();
        for message in listed {
            self.rules.logic.budget.check()?;
            messages.push(self.intern_message(environment, message)?);
        }
        if is_ground {
            self.ground_messages.insert((environment, index), (messages[start..].to_vec(), gap));
        }
        Ok(gap)
    }

    /// One component other than the sender, if `movers` has one, receives a unicast.
    fn deliver(
        &mut self,
        view: &View<'_>,
        message: MessageId,
        route: Route,
        movers: &mut Movers,
        outcome: Outcome,
        steps: &mut Steps,
    ) -> Result<(), Undecided> {
        let sender = movers.first().map(|&(position, _)| position);
        for position in view.tuned_to(route) {
            if sender == Some(position) || view.repeats(position, sender) {
                continue;
            }
            let receptions = self.receptions(view.environment, view.state[position], message)?;
            steps.note(receptions.gap);
            for index in receptions.indices() {
                movers.push((position, self.offers[index]));
                self.conclude(view, movers, outcome, steps)?;
                movers.pop();
            }
        }
        Ok(())
    }

    /// Any subset of the other components hears a broadcast (BrMerge); from outside, at least one.
    fn hear(
        &mut self,
        view: &View<'_>,
        message: MessageId,
        route: Route,
        movers: &mut Movers,
        outcome: Outcome,
        steps: &mut Steps,
    ) -> Result<(), Undecided> {
        let sender = movers.first().map(|&(position, _)| position);
        let mut audience = SmallVec::<[(usize, Listing); 8]>::new();
        for position in view.tuned_to(route) {
            if sender != Some(position) {
                let receptions =
                    self.receptions(view.environment, view.state[position], message)?;
                steps.note(receptions.gap);
                if !receptions.indices().is_empty() {
                    audience.push((position, receptions));
                }
            }
        }
        self.choose_hearers(view, &audience, usize::MAX, movers, outcome, steps)
    }

    /// The first of `audience` stays out, or takes one of its first `allowed` receptions. Among
    /// equal components choices never increase, so that each multiset of choices comes once.
    fn choose_hearers(
        &mut self,
        view: &View<'_>,
        audience: &[(usize, Listing)],
        allowed: usize,
        movers: &mut Movers,
        outcome: Outcome,
        steps: &mut Steps,
    ) -> Result<(), Undecided> {
        let Some((&(position, receptions), rest)) = audience.split_first() else {
            return if movers.is_empty() {
                Ok(())
            } else {
                self.conclude(view, movers, outcome, steps)
            };
        };
        let next_is_equal =
            rest.first().is_some_and(|&(next, _)| view.state[next] == view.state[position]);
        let then_allowed = |taken: usize| if next_is_equal { taken } else { usize::MAX };
        self.choose_hearers(view, rest, then_allowed(0), movers, outcome, steps)?;
        for (choice, index) in receptions.indices().enumerate().take(allowed) {
            movers.push((position, self.offers[index]));
            self.choose_hearers(view, rest, then_allowed(choice + 1), movers, outcome, steps)?;
            movers.pop();
        }
        Ok(())
    }

    /// Par, Scope, Open and BrOpen: replaces the movers and leaves the rest.
    fn conclude(
        &mut self,
        view: &View<'_>,
        movers: &Movers,
        Outcome(label, extrusion): Outcome,
        steps: &mut Steps,
    ) -> Result<(), Undecided> {
        let start = steps.targets.len();
        let traits = movers
            .iter()
            .fold(view.traits, |traits, (_, offer)| traits | self.fragments[offer.fragment].traits);
        if extrusion.is_none() && !traits.has(Traits::PRIVATE_NAMES | Traits::REPLICATION) {
            steps.targets.extend_from_slice(view.state);
            for &(position, offer) in movers {
                let fragment = &self.fragments[offer.fragment].components;
                replace_sorted(&mut steps.targets, start, view.state[position], fragment);
            }
            check_width(steps.targets.len() - start)?;
        } else {
            steps.extrudes |= extrusion.is_some();
            steps.targets.extend(self.renamed_target(view, movers, extrusion)?);
        }
        let has_more_copies = movers.iter().any(|(_, offer)| offer.has_more_copies);
        steps.heads.push((label, has_more_copies, steps.targets.len()));
        self.rules.logic.budget.check()?;
        check_count(steps.len() - steps.first_of_state)
    }

    fn renamed_target(
        &mut self,
        view: &View<'_>,
        movers: &Movers,
        extrusion: Option<MessageId>,
    ) -> Result<Vec<ComponentId>, Undecided> {
        let mut target = view.state.to_vec();
        movers
            .iter()
            .for_each(|&(position, _)| replace_sorted(&mut target, 0, view.state[position], &[]));
        self.add_fragments(&mut target, movers.iter().map(|(_, offer)| offer.fragment));
        if let Some(message) = extrusion {
            let extruded = self.message(message).object_names(is_restricted);
            self.components.rename(&mut target, &|name| extrude(&extruded, name));
        }
        self.normalise(&mut target)?;
        Ok(target)
    }
}

/// Replaces one `old` in the sorted `buffer[start..]` with the components `new`, keeping the order.
fn replace_sorted(
    buffer: &mut Vec<ComponentId>,
    start: usize,
    old: ComponentId,
    new: &[ComponentId],
) {
    let mut hole = start + buffer[start..].iter().take_while(|&&id| id < old).count();
    if new.is_empty() {
        buffer.remove(hole);
    }
    for (count, &id) in new.iter().enumerate() {
        if count > 0 {
            hole = buffer.len();
            buffer.push(id);
        }
        while hole > start && buffer[hole - 1] > id {
            buffer[hole] = buffer[hole - 1];
            hole -= 1;
        }
        while hole + 1 < buffer.len() && buffer[hole + 1] < id {
            buffer[hole] = buffer[hole + 1];
            hole += 1;
        }
        buffer[hole] = id;
    }
}
