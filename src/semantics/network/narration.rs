//! Says nodes, messages and outputs in the model's own words.

use itertools::Itertools;

use super::locals::{LocalId, MessageId, Send};
use super::{Machine, Message, Places};
use crate::model::network::{Location, Network};
use crate::model::{Dialect, Name, Term, Word};

/// Spells the restricted names of `term`, with a number if the spelling is not theirs alone.
pub(crate) fn spelt(term: &Term, network: &Network) -> Term {
    term.rename(&mut |name| {
        let Name::Pinned(number) = name else { return name };
        let word = network.restricted[number as usize];
        let mut uses = network.restricted.iter().filter(|&&other| other == word).count();
        for node in &network.nodes {
            node.process
                .for_each_term(&mut |term| uses += usize::from(term.mentions(Name::Free(word))));
        }
        Name::Free(if uses == 1 { word } else { Word::new(&format!("{word}#{number}")) })
    })
}

impl Machine<'_> {
    pub(crate) fn place_name(&self, location: Location) -> Word {
        self.scene.library.world.locations[location]
    }

    pub(crate) fn places(&self, places: &Places) -> String {
        format!("{{{}}}", places.iter().map(|location| self.place_name(location)).join(", "))
    }

    pub(crate) fn network_of(&self, id: LocalId) -> &Network {
        self.locals.members[self.local(id).member].network
    }

    pub(crate) fn message(&self, message: MessageId, id: LocalId) -> String {
        let Message { channel, values } = self.locals.message(message);
        let channel = spelt(channel, self.network_of(id));
        if values.is_empty() {
            channel.to_string()
        } else {
            format!("{channel}<{}>", values.iter().join(", "))
        }
    }

    pub(crate) fn who(&self, id: LocalId) -> String {
        match self.locals.node(id) {
            node if node.mobile && self.is_folded => node.label.to_string(),
            _ => self.who_at(id, self.local(id).location),
        }
    }

    pub(super) fn who_at(&self, id: LocalId, location: Location) -> String {
        format!("{} at {}", self.locals.node(id).label, self.place_name(location))
    }

    pub(crate) fn output(&self, id: LocalId, send: &Send) -> String {
        let world = &self.scene.library.world;
        let is_selective =
            world.dialect == Dialect::Bum && send.intended.iter().count() < world.locations.len();
        let to = is_selective.then(|| self.places(&send.intended));
        let to = to.or(send.recipient.as_ref().map(Term::to_string)).map(|to| format!(" to {to}"));
        let high = if send.high { " high" } else { "" };
        format!("{}{}{high}", self.message(send.message, id), to.unwrap_or_default())
    }
}
