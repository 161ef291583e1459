//! The rules for the networks of one statement, and those rules that all three calculi share.

use std::collections::BTreeMap;
use std::sync::Arc;

use dashu::rational::RBig;
use itertools::Itertools;

use super::geometry::{Reach, reaches};
use super::locals::{LocalId, Locals, Member, MessageId, Send};
use super::{Event, Label, Local, Pattern, Placement, State, Step};
use crate::limits::{Budget, Undecided};
use crate::model::network::{
    Ambient, Linear, Location, Network, NetworkProposition, Prefix, Says, Scene, Topology,
};

/// The most ways in which one output may be heard.
const MAX_HEARINGS: usize = 1 << 20;

pub struct Machine<'m> {
    pub scene: &'m Scene,
    /// The state in which each network starts.
    pub starts: Vec<State>,
    pub(crate) locals: Locals<'m>,
    pub(super) stationary: bool,
    /// See [`Self::fold`].
    pub(crate) is_folded: bool,
    /// In CMN and BUM, for each member, its reach from each place where it can be.
    reaches: Vec<BTreeMap<Location, Reach>>,
}

/// A node that can hear an output: its position, and its possible states afterwards.
pub(super) type Listener = (usize, Arc<[LocalId]>);

impl<'m> Machine<'m> {
    /// For the networks that a statement compares. Under `forall`, call `place` before any step.
    pub fn of(proposition: &'m NetworkProposition, budget: &Budget) -> Result<Self, Undecided> {
        let mut networks = proposition.networks().map(|network| (network, false)).collect_vec();
        if matches!(proposition.says, Says::InterferenceFree) {
            networks.push((&proposition.subject, true));
        }
        Self::new(&proposition.scene, &networks, proposition.stationary, budget)
    }

    /// Each network comes with whether it is to be taken as `brd` makes it.
    pub fn new(
        scene: &'m Scene,
        networks: &[(&'m Network, bool)],
        stationary: bool,
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let members = networks.iter().flat_map(|&(network, sends_to_all)| {
            network.nodes.iter().map(move |node| Member { node, network, sends_to_all })
        });
        let is_volatile = matches!(scene.topology, Topology::Links { .. }) && !stationary;
        let mut locals = Locals::new(&scene.library, members.collect(), is_volatile, budget);
        let mut members = 0..;
        let starts = networks.iter().map(|(network, _)| {
            members.by_ref().take(network.nodes.len()).map(|member| locals.start(member)).collect()
        });
        let starts = starts.collect::<Result<_, _>>()?;
        let mut machine =
            Self { scene, starts, locals, stationary, is_folded: false, reaches: Vec::new() };
        if let Topology::Plane { step } = &scene.topology {
            let world = &scene.library.world;
            machine.measure(step, |x, y, radius| {
                world.squared_distance(x, y) <= radius.constant.sqr()
            })?;
        }
        Ok(machine)
    }

    /// From now on, a state leaves out what silent steps change to no lasting effect. In CMN and
    /// BUM that is where a node is, and whether it is connected: it can always go back. In CSDT it
    /// is the beliefs, and this fails if a process reads them.
    pub(crate) fn fold(&mut self) -> bool {
        let beliefs = [Ambient::Normal, Ambient::High];
        let mut is_read = false;
        let started = self.locals.members.iter().map(|member| &member.node.process);
        for process in self.scene.library.with_callees(started).0 {
            process.for_each_term(&mut |term| {
                is_read |= beliefs.iter().any(|word| word.is_in(term));
            });
        }
        self.is_folded = !is_read;
        self.is_folded
    }

    /// Gives the unknowns of a `forall` values, and tells which comparisons the steps then rest on.
    pub fn place(&mut self, step: &RBig, placement: &Placement) -> Result<Pattern, Undecided> {
        let (mut pattern, value_of) = (Pattern::new(), |unknown| placement[&unknown].clone());
        self.measure(step, |x, y, radius| {
            let compare = || Linear::distance(x, y).value(&value_of) <= radius.value(&value_of);
            *pattern.entry((x.min(y), x.max(y), radius.clone())).or_insert_with(compare)
        })?;
        Ok(pattern)
    }

    fn measure(
        &mut self,
        step: &RBig,
        mut within: impl FnMut(Location, Location, &Linear) -> bool,
    ) -> Result<(), Undecided> {
        let (world, Locals { members, budget, .. }) = (&self.scene.library.world, &self.locals);
        let all =
            members.iter().map(|member| reaches(member.node, world, step, &mut within, budget));
        self.reaches = all.collect::<Result<_, _>>()?;
        Ok(())
    }

    pub fn budget(&self) -> &Budget {
        &self.locals.budget
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.locals.budget = budget;
    }

    pub fn local(&self, id: LocalId) -> &Local {
        self.locals.get(id)
    }

    pub(super) fn reach(&self, id: LocalId) -> &Reach {
        let local = self.local(id);
        &self.reaches[local.member][&local.location]
    }

    /// Each place where a node is, or in a folded state may be, with its reach from there.
    pub(super) fn stands(&self, id: LocalId) -> impl Iterator<Item = (Location, &Reach)> {
        let local = self.local(id);
        let places =
            if self.is_folded { 0..=Location::MAX } else { local.location..=local.location };
        self.reaches[local.member].range(places).map(|(&place, reach)| (place, reach))
    }

    pub(super) fn is_connected(&self, id: LocalId) -> bool {
        self.is_folded || self.local(id).connected
    }

    /// All steps, node by node, in an order that depends on the state alone.
    pub fn steps(&mut self, state: &[LocalId]) -> Result<Vec<Step>, Undecided> {
        let mut steps = Steps { state, actor: 0, found: Vec::new() };
        for actor in 0..state.len() {
            steps.actor = actor;
            match &self.scene.topology {
                Topology::Links { normal, high, moves } => {
                    self.csdt_steps([normal, high], moves, &mut steps)?;
                }
                Topology::Plane { .. } | Topology::Forall(_) => self.radio_steps(&mut steps)?,
            }
        }
        Ok(steps.found)
    }

    /// An offered `tau` is a τ step.
    pub(super) fn tau(&mut self, steps: &mut Steps<'_>) -> Result<(), Undecided> {
        let id = steps.local();
        for offer in self.locals.offers(id).iter().positions(|(prefix, _)| *prefix == Prefix::Tau) {
            steps.add(Event::Tau, Label::Tau, self.locals.after(id, offer)?);
        }
        Ok(())
    }

    /// The actor takes a message from outside, by each input that fits.
    pub(super) fn receive(
        &mut self,
        message: MessageId,
        label: &Label,
        steps: &mut Steps<'_>,
    ) -> Result<(), Undecided> {
        self.budget().check()?;
        for &next in self.locals.receive(steps.local(), message)?.iter() {
            steps.add(Event::Receive(message), label.clone(), next);
        }
        Ok(())
    }

    /// The other nodes that are `in_range` of the actor and listen for the message.
    pub(super) fn listeners(
        &mut self,
        message: MessageId,
        steps: &Steps<'_>,
        in_range: impl Fn(&Self, LocalId) -> bool,
    ) -> Result<Vec<Listener>, Undecided> {
        let mut listeners = Vec::new();
        for (position, &other) in steps.state.iter().enumerate() {
            if position != steps.actor && in_range(self, other) {
                let next = self.locals.receive(other, message)?;
                listeners.extend((!next.is_empty()).then_some((position, next)));
            }
        }
        Ok(listeners)
    }

    /// The actor sends, with each of the `labels`. Every listener hears it, unless it is `lossy`.
    pub(super) fn transmit(
        &mut self,
        send: &Send,
        listeners: &[Listener],
        lossy: bool,
        labels: &[Label],
        steps: &mut Steps<'_>,
    ) -> Result<(), Undecided> {
        let ways = listeners.iter().map(|(_, next)| next.len() + usize::from(lossy));
        if ways.fold(1, usize::saturating_mul) > MAX_HEARINGS {
            let reason = format!("one output can be heard in over {MAX_HEARINGS} ways");
            return Err(Undecided::Because(reason));
        }
        let sent = self.locals.after(steps.local(), send.offer)?;
        let choices = listeners.iter().map(|(position, next)| {
            lossy.then_some(None).into_iter().chain(next.iter().map(|&id| Some((*position, id))))
        });
        for heard in choices.multi_cartesian_product() {
            self.budget().check()?;
            let mut target = steps.target(sent);
            heard.iter().flatten().for_each(|&(position, id)| target[position] = id);
            let receivers = heard.iter().flatten().map(|&(position, _)| position).collect();
            let event = Event::Send { offer: send.offer, receivers };
            steps.found.extend(labels.iter().map(|label| Step {
                actor: steps.actor,
                event: event.clone(),
                label: label.clone(),
                target: target.clone(),
            }));
        }
        Ok(())
    }

    /// A silent step that changes the actor's settings but not its process.
    pub(super) fn adjust(
        &mut self,
        event: Event,
        steps: &mut Steps<'_>,
        change: impl FnOnce(&mut Local),
    ) -> Result<(), Undecided> {
        self.locals.changed(steps.local(), change).map(|next| steps.add(event, Label::Tau, next))
    }
}

/// The steps of a state so far, and the node whose turn it is.
pub(super) struct Steps<'s> {
    pub state: &'s [LocalId],
    pub actor: usize,
    found: Vec<Step>,
}

impl Steps<'_> {
    pub fn local(&self) -> LocalId {
        self.state[self.actor]
    }

    fn target(&self, next: LocalId) -> State {
        let mut target = State::from(self.state);
        target[self.actor] = next;
        target
    }

    fn add(&mut self, event: Event, label: Label, next: LocalId) {
        self.found.push(Step { actor: self.actor, event, label, target: self.target(next) });
    }
}
