//! Entailment, and the way to the solvers.

pub mod entailment;
pub mod smt;

pub use entailment::{Channels, Environment, Logic, Query};
