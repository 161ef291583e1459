//! How a command ends.

use std::fmt::Display;

use crate::limits::Undecided;
use crate::syntax::Diagnostic;

/// In order of precedence: the status of several results is the greatest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    AsStated,
    Unknown,
    Contrary,
    BadInput,
    Interrupted,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::AsStated => 0,
            Self::Contrary => 1,
            Self::BadInput => 2,
            Self::Unknown => 3,
            Self::Interrupted => 130,
        }
    }
}

/// What ends a command early, as a whole message for standard error.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct BadInput {
    message: String,
    status: Status,
}

impl BadInput {
    pub fn new(cause: impl Display) -> Self {
        Self { message: format!("error: {cause}"), status: Status::BadInput }
    }

    /// The input may well be good: a limit was reached before that was known.
    pub(crate) fn unfinished(reason: impl Display) -> Self {
        Self { message: format!("unknown: {reason}"), status: Status::Unknown }
    }

    pub fn cause(&self) -> &str {
        self.message.trim_start_matches("error: ").trim_start_matches("unknown: ")
    }

    pub(crate) fn status(&self) -> Status {
        self.status
    }

    /// A script that is told `unknown` expects `--json` to have printed its object.
    pub(super) fn print_no_results(&self, json: bool) {
        if json && self.status == Status::Unknown {
            super::print_json(&[]);
        }
    }
}

impl From<Diagnostic> for BadInput {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { message: diagnostic.to_string(), status: Status::BadInput }
    }
}

impl From<Undecided> for BadInput {
    fn from(reason: Undecided) -> Self {
        Self::unfinished(reason)
    }
}
