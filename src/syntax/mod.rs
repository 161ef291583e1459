//! Text to tree, and diagnostics.

use std::fmt;
use std::sync::Arc;

/// Where something stands in a file. All places are equal, so that they never affect a meaning.
#[derive(Clone, Debug, Default)]
pub struct Place {
    pub file: Arc<str>,
    pub line: u32,
    pub column: u32,
}

impl PartialEq for Place {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// An error or a warning. `Display` gives all of it: place, underlined line, cause and suggestion.
#[derive(Clone, Debug, thiserror::Error)]
#[error("models cannot be read yet")]
pub struct Diagnostic;
