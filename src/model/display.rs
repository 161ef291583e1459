//! Writes terms, conditions, agents and statements in the model language.

use std::fmt;

use super::{Agent, Assertion, Condition, Equation, Name, Proposition, Term};

macro_rules! as_debug {
    ($($kind:ty),*) => {$(
        impl fmt::Display for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{self:?}")
            }
        }
    )*};
}

as_debug!(Name, Term, Condition, Assertion, Agent, Equation, Proposition);
