//! States, labels and steps.

use super::Places;
use super::locals::{LocalId, MessageId};
use crate::model::Term;
use crate::model::network::Location;

/// The state of each node, in the order in which the nodes are written.
pub type State = Box<[LocalId]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Message {
    pub channel: Term,
    pub values: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// τ, and also the μ of CSDT: the two answer each other.
    Tau,
    /// `c!v@K` with the largest K. It stands for every non-empty part of K as well.
    Output(MessageId, Places),
    /// `c?v@l`
    Input(MessageId, Location),
    /// `b(recipient, t, v, level, l)`
    Broadcast { message: MessageId, recipient: Option<Term>, high: bool, location: Location },
    /// `r(i, t, v, l)`
    Reception { message: MessageId, node: Term, location: Location },
}

#[derive(Clone, Debug)]
pub struct Step {
    /// The position in the state of the node that acts.
    pub actor: usize,
    pub event: Event,
    pub label: Label,
    pub target: State,
}

#[derive(Clone, Debug)]
pub enum Event {
    Tau,
    /// With the number of the output among the actor's offers, and the positions of who hears it.
    Send {
        offer: usize,
        receivers: Vec<usize>,
    },
    Receive(MessageId),
    Move,
    Disconnect,
    Reconnect,
    /// The actor changes its belief about the node at this position.
    Believe {
        about: usize,
        high: bool,
        adds: bool,
    },
}

impl Label {
    /// `α ⋈ β` for visible labels of CSDT: they are equal but for the location.
    pub fn is_similar(&self, other: &Self) -> bool {
        let unplaced = |label: &Self| {
            let mut label = label.clone();
            if let Self::Broadcast { location, .. } | Self::Reception { location, .. } = &mut label
            {
                *location = 0;
            }
            label
        };
        unplaced(self) == unplaced(other)
    }
}
