//! What an observer sees of a step.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;

use crate::model::{Term, Word};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Silent,
    /// A send that is observed somewhere. It counts as silent too.
    Output(Arc<Broadcast>),
    /// `c?v@l`
    Input(Arc<Message>, Word),
}

/// Values on a free channel.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Message {
    pub channel: Word,
    pub values: Vec<Term>,
}

/// `c!v@K◁R` for the largest R.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Broadcast {
    pub message: Message,
    /// R, the locations within the radius, in the order of their declaration.
    pub range: Vec<Word>,
    /// K, those of them that are addressed. It is not empty.
    pub audience: Vec<Word>,
}

impl Label {
    /// Whether a step with this label also has the label `wanted`.
    pub fn includes(&self, wanted: &Self) -> bool {
        match (self, wanted) {
            (Self::Output(_), Self::Silent) => true,
            (Self::Output(own), Self::Output(wanted)) => own.narrows_to(wanted),
            _ => self == wanted,
        }
    }
}

impl Broadcast {
    /// Whether observers in the range of `other` would see `other`.
    fn narrows_to(&self, other: &Self) -> bool {
        let addressed = self.audience.iter().filter(|location| other.range.contains(location));
        self.message == other.message
            && other.range.iter().all(|location| self.range.contains(location))
            && addressed.eq(&other.audience)
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let set = |locations: &[Word]| format!("{{{}}}", locations.iter().join(", "));
        match self {
            Self::Silent => f.write_str("tau"),
            Self::Output(broadcast) => {
                let Broadcast { message: Message { channel, values }, range, audience } =
                    &**broadcast;
                let values = values.iter().join(", ");
                write!(f, "{channel}!<{values}> to {} within {}", set(audience), set(range))
            }
            Self::Input(message, location) => {
                let values = message.values.iter().join(", ");
                write!(f, "{}?<{values}> at {location}", message.channel)
            }
        }
    }
}
