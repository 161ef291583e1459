//! Checks explicit evidence for `~`, `~~` and the simulations.

mod partition;
mod relation;
mod strategy;
mod threads;

pub use partition::Partition;
pub use relation::{Relation, RelationAnswer};
pub use strategy::{Attack, Play, Strategy, check_public_condition};

use super::Rejection;
use crate::semantics::psi::Gap;

/// A proof needs every move, and a refutation every answer.
fn require_all(gap: Option<Gap>, what: impl FnOnce() -> String) -> Result<(), Rejection> {
    gap.map_or(Ok(()), |gap| {
        Err(Rejection::Invalid(format!("{} cannot all be listed: {gap}", what())))
    })
}
