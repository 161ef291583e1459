//! Entailment, and the way to the solvers.

pub mod entailment;
pub(crate) mod rewriting;
pub mod smt;
pub mod symbolic;

pub use entailment::{Channels, Environment, Logic, Query};
