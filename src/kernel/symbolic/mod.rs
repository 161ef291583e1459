//! Checks certificates of statements over infinitely many inputs or assertions.

use serde::{Deserialize, Serialize};

use super::{Context, Established, Rejection};
use crate::model::{Behaviour, Comparand};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Evidence {}

pub fn check(
    _: Context<'_>,
    _: Behaviour,
    _: &Comparand,
    evidence: &Evidence,
) -> Result<Established, Rejection> {
    match *evidence {}
}
