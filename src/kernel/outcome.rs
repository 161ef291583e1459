//! What checking a certificate ends in.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::limits::Undecided;
use crate::logic::smt::Obligation;

/// What a certificate shows of its statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// It holds.
    Proved,
    /// It does not hold.
    Refuted,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
        })
    }
}

/// What the kernel found a certificate to show.
#[derive(Clone, Debug)]
pub struct Established {
    pub verdict: Verdict,
    /// The statement, written back from what was checked.
    pub statement: String,
    /// The locations and values that the verdict is confined to.
    pub relative_to: Option<String>,
    /// The exact number that the statement compares with its bound.
    pub value: Option<String>,
    /// What Z3 was asked to refute.
    pub obligations: Vec<Obligation>,
    /// Whether the verdict rests on an answer of Z3's that is not among the obligations.
    pub consulted_solver: bool,
    /// What else a reader should know of how it was checked.
    pub notes: Vec<String>,
}

impl Established {
    pub fn new(verdict: Verdict, statement: impl fmt::Display) -> Self {
        Self {
            verdict,
            statement: statement.to_string(),
            relative_to: None,
            value: None,
            obligations: Vec::new(),
            consulted_solver: false,
            notes: Vec::new(),
        }
    }

    pub fn rests_on_z3(&self) -> bool {
        self.consulted_solver || !self.obligations.is_empty()
    }
}

/// Why a certificate was not accepted.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Rejection {
    /// It is damaged, or it is no proof.
    #[error("{0}")]
    Invalid(String),
    /// The check could not be finished.
    #[error("it could not be checked: {0}")]
    Unchecked(#[from] Undecided),
}

impl Rejection {
    pub fn invalid(reason: impl Into<String>) -> Self {
        Self::Invalid(reason.into())
    }
}

/// Says where in the evidence a rejection arose. Places nest, the outermost first.
pub(crate) trait Within {
    fn within(self, place: impl fmt::Display) -> Self;
}

impl<T> Within for Result<T, Rejection> {
    fn within(self, place: impl fmt::Display) -> Self {
        self.map_err(|rejection| match rejection {
            Rejection::Invalid(reason) => Rejection::Invalid(format!("in {place}, {reason}")),
            unchecked => unchecked,
        })
    }
}

/// Rejects the certificate, with a formatted reason, unless the condition holds.
macro_rules! require {
    ($condition:expr, $($reason:tt)+) => {
        if !$condition {
            return Err($crate::kernel::Rejection::Invalid(format!($($reason)+)));
        }
    };
}
pub(crate) use require;

/// Follows an index that the certificate gave.
pub fn lookup<'a, T>(items: &'a [T], index: u32, what: &str) -> Result<&'a T, Rejection> {
    items
        .get(index as usize)
        .ok_or_else(|| Rejection::Invalid(format!("there is no {what} {index}")))
}
