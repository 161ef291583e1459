//! The states of single nodes, numbered, with what each offers. None of this depends on distances.

use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Message, Offer, Places};
use crate::limits::{Budget, Undecided};
use crate::model::network::{
    Ambient, Input, Library, Location, Network, Node, Output, Prefix, Process,
};
use crate::model::{Dialect, Name, Term};

/// The most states of single nodes. Each holds a process, so they cost far more than whole states.
const MAX_LOCALS: usize = 500_000;
/// The most messages that one input may take from outside.
const MAX_INPUTS: usize = 1 << 20;

pub type LocalId = u32;
pub type MessageId = u32;

/// A node as a statement has it.
pub struct Member<'m> {
    pub node: &'m Node,
    pub network: &'m Network,
    /// Whether every output counts as `to all`: the node is in `brd(M)`.
    pub sends_to_all: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Local {
    /// Its position among the members.
    pub member: usize,
    pub process: Process,
    pub location: Location,
    pub connected: bool,
    /// N and H.
    pub beliefs: [Term; 2],
}

/// An output on offer.
#[derive(Clone, Debug)]
pub struct Send {
    /// Its position among the offers.
    pub offer: usize,
    pub message: MessageId,
    /// In CMN and BUM, the intended recipients.
    pub intended: Places,
    /// In CSDT, the recipient if one is named.
    pub recipient: Option<Term>,
    pub high: bool,
}

struct Entry {
    local: Local,
    offers: Arc<[Offer]>,
    sends: Arc<[Send]>,
    /// The state after each `tau` or output, once it is asked for.
    after: Vec<Option<LocalId>>,
    from_outside: Option<Arc<[MessageId]>>,
}

/// A node, where it is, whether it is connected, and what it offers.
type Situation = (usize, Location, bool, Arc<[Offer]>);

pub struct Locals<'m> {
    pub library: &'m Library,
    pub members: Vec<Member<'m>>,
    pub budget: Budget,
    /// Whether what a process reads from its node can change before its next prefix.
    is_volatile: bool,
    entries: Vec<Entry>,
    by_spelling: FxHashMap<Local, LocalId>,
    by_offers: FxHashMap<Situation, LocalId>,
    messages: IndexSet<Message, FxBuildHasher>,
    receptions: FxHashMap<(LocalId, MessageId), Arc<[LocalId]>>,
}

impl<'m> Locals<'m> {
    pub fn new(
        library: &'m Library,
        members: Vec<Member<'m>>,
        is_volatile: bool,
        budget: &Budget,
    ) -> Self {
        let (entries, by_spelling, by_offers, messages, receptions) = Default::default();
        let budget = budget.clone();
        Self {
            library,
            members,
            budget,
            is_volatile,
            entries,
            by_spelling,
            by_offers,
            messages,
            receptions,
        }
    }

    pub fn get(&self, id: LocalId) -> &Local {
        &self.entries[id as usize].local
    }

    pub fn node(&self, id: LocalId) -> &'m Node {
        self.members[self.get(id).member].node
    }

    pub fn offers(&self, id: LocalId) -> Arc<[Offer]> {
        self.entries[id as usize].offers.clone()
    }

    pub fn sends(&self, id: LocalId) -> Arc<[Send]> {
        self.entries[id as usize].sends.clone()
    }

    pub fn message(&self, id: MessageId) -> &Message {
        &self.messages[id as usize]
    }

    pub fn is_free(&self, message: MessageId) -> bool {
        is_free(&self.message(message).channel)
    }

    pub fn start(&mut self, member: usize) -> Result<LocalId, Undecided> {
        let Node { process, location, disconnected, beliefs, .. } =
            self.members[member].node.clone();
        self.number(Local { member, process, location, connected: !disconnected, beliefs })
    }

    /// The state that `change` makes of `id`.
    pub fn changed(
        &mut self,
        id: LocalId,
        change: impl FnOnce(&mut Local),
    ) -> Result<LocalId, Undecided> {
        let mut local = self.get(id).clone();
        change(&mut local);
        self.number(local)
    }

    /// The state after an offered `tau` or output.
    pub fn after(&mut self, id: LocalId, offer: usize) -> Result<LocalId, Undecided> {
        if let Some(known) = self.entries[id as usize].after[offer] {
            return Ok(known);
        }
        let then = self.entries[id as usize].offers[offer].1.clone();
        let next = self.changed(id, |local| local.process = then)?;
        self.entries[id as usize].after[offer] = Some(next);
        Ok(next)
    }

    /// The state after each input that takes the message. There is none unless the node listens.
    pub fn receive(
        &mut self,
        id: LocalId,
        message: MessageId,
    ) -> Result<Arc<[LocalId]>, Undecided> {
        if let Some(known) = self.receptions.get(&(id, message)) {
            return Ok(known.clone());
        }
        let (Message { channel, values }, mut next) = (self.message(message).clone(), Vec::new());
        for (input, then) in inputs(&self.offers(id)).filter(|(input, _)| input.channel == channel)
        {
            if let Some(bound) = input.accept(&values) {
                let then = then.instantiate(&bound, &self.library.world.data);
                next.push(self.changed(id, |local| local.process = then)?);
            }
        }
        let next: Arc<[LocalId]> = next.into_iter().unique().collect();
        self.receptions.insert((id, message), next.clone());
        Ok(next)
    }

    /// The messages on free channels that the node listens for.
    pub fn awaited(&mut self, id: LocalId) -> Result<Arc<[MessageId]>, Undecided> {
        if let Some(known) = &self.entries[id as usize].from_outside {
            return Ok(known.clone());
        }
        let mut messages = Vec::new();
        for (input, _) in inputs(&self.offers(id)).filter(|(input, _)| is_free(&input.channel)) {
            for values in domains(input)?.into_iter().multi_cartesian_product() {
                self.budget.check()?;
                messages.push(self.number_message(input.channel.clone(), values));
            }
        }
        let messages = messages.into_iter().unique().collect();
        Ok(self.entries[id as usize].from_outside.insert(messages).clone())
    }

    fn number_message(&mut self, channel: Term, values: Vec<Term>) -> MessageId {
        self.messages.insert_full(Message { channel, values }).0 as MessageId
    }

    /// Two processes with the same offers are one state, unless their offers may yet differ.
    fn number(&mut self, local: Local) -> Result<LocalId, Undecided> {
        if let Some(&known) = self.by_spelling.get(&local) {
            return Ok(known);
        }
        if self.by_spelling.len() >= MAX_LOCALS {
            let reason =
                format!("the nodes have over {MAX_LOCALS} states, perhaps infinitely many");
            return Err(Undecided::Because(reason));
        }
        let (offers, new) = (self.offers_of(&local)?, self.entries.len() as LocalId);
        let key = (local.member, local.location, local.connected, offers.clone());
        let id = match self.by_offers.get(&key) {
            Some(&known) => known,
            None => {
                let (sends, after) = (self.sends_of(&local, &offers)?, vec![None; offers.len()]);
                self.entries.push(Entry {
                    local: local.clone(),
                    offers,
                    sends,
                    after,
                    from_outside: None,
                });
                self.by_offers.extend((!self.is_volatile).then_some((key, new)));
                new
            }
        };
        self.by_spelling.insert(local, id);
        Ok(id)
    }

    fn offers_of(&self, local: &Local) -> Result<Arc<[Offer]>, Undecided> {
        let [normal, high] = local.beliefs.clone();
        let readable = [
            (Ambient::Id, self.members[local.member].node.label.clone()),
            (Ambient::Loc, Term::constant(self.library.world.locations[local.location])),
            (Ambient::Normal, normal),
            (Ambient::High, high),
        ];
        Ok(self.library.offers(&local.process, &readable, &self.budget)?.into())
    }

    fn sends_of(&mut self, local: &Local, offers: &[Offer]) -> Result<Arc<[Send]>, Undecided> {
        let sends = offers.iter().enumerate().filter_map(|(offer, (prefix, then))| match prefix {
            Prefix::Output(output) => Some(self.send(local, offer, output, then)),
            Prefix::Tau | Prefix::Input(_) => None,
        });
        sends.collect()
    }

    fn send(
        &mut self,
        local: &Local,
        offer: usize,
        output: &Output,
        then: &Process,
    ) -> Result<Send, Undecided> {
        let (world, member) = (&self.library.world, &self.members[local.member]);
        let ill = |to: &Term, wanted: &str| {
            let node = &member.node.label;
            then.blame_above(format!("the node {node} sends `to {to}`, which is not {wanted}"))
        };
        let (intended, recipient) = match (&output.to, world.dialect) {
            (None | Some(Term::Int(_)), Dialect::Csdt) => (Places::default(), output.to.clone()),
            (Some(to), Dialect::Csdt) => return Err(ill(to, "an identifier")),
            (Some(to), _) if !member.sends_to_all => {
                let locations =
                    world.locations_in(to).ok_or_else(|| ill(to, "a set of locations"))?;
                (locations.into_iter().collect(), None)
            }
            _ => ((0..world.locations.len()).collect(), None),
        };
        let message = self.number_message(output.channel.clone(), output.values.clone());
        Ok(Send { offer, message, intended, recipient, high: output.high })
    }
}

fn is_free(channel: &Term) -> bool {
    matches!(channel, Term::Name(Name::Free(_)))
}

fn inputs(offers: &[Offer]) -> impl Iterator<Item = (&Input, &Process)> {
    offers.iter().filter_map(|(prefix, then)| match prefix {
        Prefix::Input(input) => Some((input, then)),
        Prefix::Tau | Prefix::Output(_) => None,
    })
}

/// The values of each binder.
fn domains(input: &Input) -> Result<Vec<Vec<Term>>, Undecided> {
    let mut room = MAX_INPUTS;
    let domains = input.binders.iter().map(|(_, sort)| {
        let values = sort.values(room)?;
        room /= values.len().max(1);
        Some(values)
    });
    domains.collect::<Option<_>>().ok_or_else(|| {
        let channel = &input.channel;
        Undecided::Because(format!(
            "an input on {channel} takes over {MAX_INPUTS} different messages"
        ))
    })
}
