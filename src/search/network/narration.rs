//! Says states, labels and steps in the model's own words.

use itertools::Itertools;

use crate::model::{Dialect, Term};
use crate::semantics::network::{Event, Label, LocalId, Machine, Message, MessageId, Step, spelt};

fn level(high: bool) -> &'static str {
    if high { "high" } else { "normal" }
}

impl Machine<'_> {
    /// A node, as it would be written in a statement.
    pub fn show_node(&self, id: LocalId) -> String {
        let (local, node) = (self.local(id), self.locals.node(id));
        let mut settings = vec![format!("at {}", self.place_name(local.location))];
        if self.scene.library.world.dialect == Dialect::Csdt {
            settings.extend(
                [false, true]
                    .map(|high| format!("{} {}", level(high), local.beliefs[usize::from(high)])),
            );
        } else {
            settings.push(format!("radius {}", node.radius.constant));
        }
        settings.extend(node.mobile.then(|| "mobile".to_owned()));
        settings.extend((!local.connected).then(|| "disconnected".to_owned()));
        let process = local.process.map_terms(&|term| spelt(term, self.network_of(id)));
        format!("{}[{process}]{{{}}}", node.label, settings.join(", "))
    }

    /// In the notation of the calculus's paper.
    pub fn show_label(&self, label: &Label) -> String {
        let parts = |message: &MessageId| {
            let Message { channel, values } = self.locals.message(*message);
            (channel, format!("<{}>", values.iter().join(", ")))
        };
        match label {
            Label::Tau => "tau".to_owned(),
            Label::Output(message, audience) => {
                let (channel, values) = parts(message);
                format!("{channel}!{values}@{}", self.places(audience))
            }
            Label::Input(message, location) => {
                let (channel, values) = parts(message);
                format!("{channel}?{values}@{}", self.place_name(*location))
            }
            Label::Broadcast { message, recipient, high, location } => {
                let (channel, values) = parts(message);
                let to = recipient.as_ref().map_or("all".to_owned(), Term::to_string);
                format!(
                    "b({to}, {channel}, {values}, {}, {})",
                    level(*high),
                    self.place_name(*location)
                )
            }
            Label::Reception { message, node, location } => {
                let (channel, values) = parts(message);
                format!("r({node}, {channel}, {values}, {})", self.place_name(*location))
            }
        }
    }

    /// Who did what, in one step from `state`.
    pub fn tell(&self, state: &[LocalId], step: &Step) -> String {
        let id = state[step.actor];
        let (label, who) = (&self.locals.node(id).label, self.who(id));
        let (from, to) = (self.local(id).location, self.local(step.target[step.actor]).location);
        let (from, to) = (self.place_name(from), self.place_name(to));
        match &step.event {
            Event::Tau => format!("{who} takes a tau"),
            Event::Move => format!("{label} moves from {from} to {to}"),
            Event::Disconnect => format!("{who} disconnects"),
            Event::Reconnect => format!("{label} reconnects at {to}"),
            Event::Receive(message) => {
                format!("{who} receives {} from outside", self.message(*message, id))
            }
            Event::Believe { about, high, adds } => {
                let (other, set) =
                    (&self.locals.node(state[*about]).label, if *high { "H" } else { "N" });
                let (verb, preposition) = if *adds { ("adds", "to") } else { ("removes", "from") };
                format!("{who} {verb} {other} {preposition} {set}")
            }
            Event::Send { offer, receivers } => {
                let sends = self.locals.sends(id);
                let output =
                    sends.iter().filter(|send| send.offer == *offer).map(|it| self.output(id, it));
                let heard =
                    match receivers.iter().map(|&position| self.who(state[position])).join(", ") {
                        nobody if nobody.is_empty() => "no node".to_owned(),
                        heard => heard,
                    };
                format!("{who} sends {}, heard by {heard}", output.format(""))
            }
        }
    }
}
