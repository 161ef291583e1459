//! What a command says of a statement.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::kernel::Verdict;

/// A verdict, or what stands in the place of one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ruling {
    Proved,
    Refuted,
    /// By a simulation, which proves nothing.
    Estimated,
    #[default]
    Unknown,
    /// Of a certificate that is damaged, or is no proof.
    Rejected,
}

impl Ruling {
    pub(crate) const ALL: [Self; 5] =
        [Self::Proved, Self::Refuted, Self::Estimated, Self::Unknown, Self::Rejected];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Estimated => "estimated",
            Self::Unknown => "unknown",
            Self::Rejected => "rejected",
        }
    }

    /// Reads the word of a file, or of a released type.
    pub(crate) fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|ruling| ruling.word() == word)
    }
}

impl From<Verdict> for Ruling {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Proved => Self::Proved,
            Verdict::Refuted => Self::Refuted,
        }
    }
}

impl From<Ruling> for String {
    fn from(ruling: Ruling) -> Self {
        ruling.word().to_owned()
    }
}

impl fmt::Display for Ruling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}
