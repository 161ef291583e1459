//! How a command ends.

use std::fmt::Display;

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

/// A whole message for standard error.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadInput(String);

impl BadInput {
    pub fn new(cause: impl Display) -> Self {
        Self(format!("error: {cause}"))
    }

    pub fn cause(&self) -> &str {
        self.0.trim_start_matches("error: ")
    }
}

impl From<Diagnostic> for BadInput {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(diagnostic.to_string())
    }
}
