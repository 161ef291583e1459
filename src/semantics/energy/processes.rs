//! What a node does by itself. A process is resolved once into the prefixes that it offers, and is
//! then known by a number.

use std::sync::Arc;

use dashu::integer::UBig;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::Message;
use crate::limits::{Budget, Undecided};
use crate::model::energy::{LocationId, Movers, Network, Setting};
use crate::model::network::{Ambient, Input, Output, Prefix, Process, ProcessForm};
use crate::model::{Name, Term, Word};

/// The most messages that one input may take from outside.
const MAX_MESSAGES: usize = 1 << 20;

pub type ProcessId = u32;
pub type MessageId = u32;

/// The state of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local {
    pub location: LocationId,
    pub process: ProcessId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Channel {
    name: Name,
    /// Where it is free, or bound by `new`.
    pub spelling: Word,
}

#[derive(Clone, Debug)]
pub enum Offer {
    Tau,
    Output(Arc<Transmission>),
    Input(Channel),
}

/// An output, with the scheduler clauses that apply to it.
#[derive(Debug)]
pub struct Transmission {
    pub channel: Channel,
    pub values: Vec<Term>,
    /// Stands for the channel and the values.
    pub message: MessageId,
    pub radius: UBig,
    /// Sorted.
    to: Vec<usize>,
    pub level: usize,
    pub movers: Option<Movers>,
}

pub struct Processes<'a> {
    setting: &'a Setting,
    network: &'a Network,
    pub budget: Budget,
    /// Prefixes with what follows them, and the same prefixes as offers.
    lists: IndexMap<Vec<(Prefix, Process)>, Vec<Offer>, FxBuildHasher>,
    messages: IndexSet<(Channel, Vec<Term>), FxBuildHasher>,
    matching: FxHashMap<(ProcessId, MessageId), SmallVec<[usize; 2]>>,
    after: FxHashMap<(Local, usize, Option<MessageId>), ProcessId>,
}

impl Channel {
    /// Its spelling, unless it is restricted.
    pub fn free(self) -> Option<Word> {
        matches!(self.name, Name::Free(_)).then_some(self.spelling)
    }
}

impl Transmission {
    pub fn addresses(&self, location: LocationId) -> bool {
        self.to.binary_search(&(location as usize)).is_ok()
    }
}

impl<'a> Processes<'a> {
    pub(super) fn new(setting: &'a Setting, network: &'a Network, budget: &Budget) -> Self {
        let (lists, messages, matching, after) = Default::default();
        Self { setting, network, budget: budget.clone(), lists, messages, matching, after }
    }

    pub fn count(&self) -> usize {
        self.lists.len()
    }

    pub fn offers(&self, process: ProcessId) -> &[Offer] {
        &self.lists[process as usize]
    }

    fn prefixes(&self, process: ProcessId) -> &[(Prefix, Process)] {
        self.lists.get_index(process as usize).map_or(&[], |(prefixes, _)| prefixes)
    }

    /// Resolves the conditions and calls of `process`, with `location` for `here`.
    pub(super) fn resolve(
        &mut self,
        process: &Process,
        location: LocationId,
    ) -> Result<Local, Undecided> {
        let here = [(Ambient::Here, Term::constant(self.setting.location_name(location)))];
        let prefixes = self.setting.library.offers(process, &here, &self.budget)?;
        let process = match self.lists.get_index_of(&prefixes) {
            Some(known) => known,
            None => {
                let offers =
                    prefixes.iter().map(|(prefix, then)| self.offer(prefix, then)).try_collect()?;
                self.lists.insert_full(prefixes, offers).0
            }
        };
        Ok(Local { location, process: process as ProcessId })
    }

    fn offer(&mut self, prefix: &Prefix, then: &Process) -> Result<Offer, Undecided> {
        Ok(match prefix {
            Prefix::Tau => Offer::Tau,
            Prefix::Input(input) => Offer::Input(self.channel(&input.channel)?),
            Prefix::Output(output) => Offer::Output(Arc::new(self.transmission(output, then)?)),
        })
    }

    fn channel(&self, term: &Term) -> Result<Channel, Undecided> {
        match *term {
            Term::Name(name @ Name::Free(spelling)) => Ok(Channel { name, spelling }),
            Term::Name(name @ Name::Pinned(index)) => {
                Ok(Channel { name, spelling: self.network.restricted[index as usize] })
            }
            _ => Err(Undecided::Because(format!("`{term}` is used as a channel"))),
        }
    }

    fn transmission(&mut self, output: &Output, then: &Process) -> Result<Transmission, Undecided> {
        let (channel, values) = (self.channel(&output.channel)?, output.values.clone());
        let misfit = |term: &Option<Term>, wanted: &str| {
            let (channel, term) = (channel.spelling, term.iter().join(""));
            then.blame_above(format!("an output on {channel} has `{term}` for {wanted}"))
        };
        let radius = match &output.radius {
            Some(Term::Int(radius)) => UBig::try_from(radius.clone()).ok(),
            _ => None,
        };
        let radius = radius.ok_or_else(|| misfit(&output.radius, "a radius"))?;
        let to = output.to.as_ref().and_then(|to| self.setting.world().locations_in(to));
        let mut to = to.ok_or_else(|| misfit(&output.to, "a set of locations"))?;
        to.sort_unstable();
        let scheduling = &self.setting.scheduling;
        let level = scheduling.level(Some(channel.spelling));
        let movers = scheduling.moves.get(&channel.spelling).copied();
        let message = self.messages.insert_full((channel, values.clone())).0 as MessageId;
        Ok(Transmission { channel, values, message, radius, to, level, movers })
    }

    /// What the input `prefix` binds on receiving `message`, if it is an input that matches.
    fn bound(&self, process: ProcessId, prefix: usize, message: MessageId) -> Option<Vec<Term>> {
        let (channel, values) = &self.messages[message as usize];
        match &self.prefixes(process)[prefix].0 {
            Prefix::Input(input) if input.channel == channel.name.into() => input.accept(values),
            _ => None,
        }
    }

    /// The inputs of `process` that match `message`.
    pub fn matching(&mut self, process: ProcessId, message: MessageId) -> SmallVec<[usize; 2]> {
        if let Some(known) = self.matching.get(&(process, message)) {
            return known.clone();
        }
        let prefixes = 0..self.offers(process).len();
        let found = prefixes.filter(|&p| self.bound(process, p, message).is_some()).collect();
        self.matching.entry((process, message)).or_insert(found).clone()
    }

    /// The node after it has fired `prefix`; for an input, on a matching `message`.
    pub fn after(
        &mut self,
        local: Local,
        prefix: usize,
        message: Option<MessageId>,
    ) -> Result<Local, Undecided> {
        if let Some(&process) = self.after.get(&(local, prefix, message)) {
            return Ok(Local { process, ..local });
        }
        let bound = message.and_then(|message| self.bound(local.process, prefix, message));
        let then = &self.prefixes(local.process)[prefix].1;
        let then = then.instantiate(&bound.unwrap_or_default(), &self.setting.world().data);
        let next = self.resolve(&then, local.location)?;
        self.after.insert((local, prefix, message), next.process);
        Ok(next)
    }

    /// The messages that `prefix` can take from outside.
    pub(super) fn receivable(
        &mut self,
        process: ProcessId,
        prefix: usize,
    ) -> Result<Vec<(MessageId, Message)>, Undecided> {
        let Prefix::Input(input) = &self.prefixes(process)[prefix].0 else { return Ok(Vec::new()) };
        let channel = self.channel(&input.channel)?;
        let Some(spelling) = channel.free() else { return Ok(Vec::new()) };
        let instances = instances(input, spelling)?;
        let number = |values: Vec<Term>| {
            let (id, _) = self.messages.insert_full((channel, values.clone()));
            (id as MessageId, Message { channel: spelling, values })
        };
        Ok(instances.into_iter().map(number).collect())
    }

    /// Each prefix on offer with what follows it.
    pub(crate) fn each_offer(&self, process: ProcessId) -> impl Iterator<Item = Process> {
        let offers = self.prefixes(process).iter().cloned();
        offers.map(|(prefix, then)| ProcessForm::Prefixed(prefix, then).into())
    }

    /// The prefixes on offer, in the model language.
    pub fn spell(&self, process: ProcessId) -> String {
        let spelt = |name| match name {
            Name::Pinned(index) => Name::Free(self.network.restricted[index as usize]),
            _ => name,
        };
        let offers = self.each_offer(process);
        let offers = offers.map(|offer| offer.map_terms(&|term| term.rename(&mut &spelt)));
        Some(offers.format(" + ").to_string()).filter(|text| !text.is_empty()).unwrap_or("0".into())
    }
}

/// The patterns of `input`, for all values of its variables.
fn instances(input: &Input, channel: Word) -> Result<Vec<Vec<Term>>, Undecided> {
    let (mut domains, mut room) = (Vec::new(), MAX_MESSAGES);
    for (hint, sort) in &input.binders {
        let fault = if sort.is_finite() { "has too many values" } else { "is not finite" };
        let values = sort.values(room).ok_or_else(|| {
            Undecided::Because(format!(
                "the sort of `{}` in an input on the free channel {channel} {fault}; give it \
                 another, or use schedulers that are `closed`",
                hint.0
            ))
        })?;
        room /= values.len().max(1);
        domains.push(values);
    }
    let instance =
        |bound: Vec<Term>| input.patterns.iter().map(|p| p.instantiate(&bound)).collect();
    Ok(domains.into_iter().multi_cartesian_product().map(instance).collect())
}
