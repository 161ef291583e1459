//! What `psicert step` needs of a calculus.

use crate::cli::BadInput;
use crate::limits::{Budget, Undecided};
use crate::syntax::Diagnostic;

/// The transitions of one calculus. Every list must come in the same order on every run, since a
/// saved run picks by number.
pub trait System {
    type State: Clone;

    /// Sets the budget for the next command.
    fn limit(&mut self, budget: Budget);

    /// Titled texts, such as "agent" and "frame". A text may have several lines.
    fn describe(&mut self, state: &Self::State) -> Result<Vec<(&'static str, String)>, Failure>;

    fn transitions(&mut self, state: &Self::State) -> Result<Listing<Self::State>, Failure>;

    /// The ways in which `state` takes the input that the user wrote after `input`.
    fn input(
        &mut self,
        _state: &Self::State,
        _text: &str,
    ) -> Result<Vec<Transition<Self::State>>, Failure> {
        Err(Failure::bad("this calculus takes no input"))
    }

    /// `state` in an environment that has the assertion `text` too.
    fn assert(&mut self, _state: &Self::State, _text: &str) -> Result<Self::State, Failure> {
        Err(Failure::bad("this calculus has no assertions"))
    }

    /// Whether the condition `text` holds in `state`.
    fn entails(&mut self, _state: &Self::State, _text: &str) -> Result<bool, Failure> {
        Err(Failure::bad("this calculus has no conditions"))
    }
}

pub struct Listing<S> {
    pub transitions: Vec<Transition<S>>,
    /// What the user may write after `input`, with variables for the values to choose.
    pub inputs: Vec<String>,
    /// Why there are transitions that are not listed.
    pub notes: Vec<String>,
}

#[derive(Clone)]
pub struct Transition<S> {
    /// On one line. A saved run records it, and a replay compares it.
    pub label: String,
    /// The rules that derive it, premises first.
    pub rules: Vec<String>,
    /// Lines that tell it from others with the same label.
    pub details: Vec<String>,
    pub target: S,
}

/// Why a command did nothing.
#[derive(Debug)]
pub enum Failure {
    Bad(BadInput),
    Undecided(Undecided),
}

impl Failure {
    pub fn bad(cause: impl std::fmt::Display) -> Self {
        Self::Bad(BadInput::new(cause))
    }
}

impl From<BadInput> for Failure {
    fn from(error: BadInput) -> Self {
        Self::Bad(error)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Bad(diagnostic.into())
    }
}

impl From<Undecided> for Failure {
    fn from(reason: Undecided) -> Self {
        Self::Undecided(reason)
    }
}
