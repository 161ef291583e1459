//! Checks certificates of congruences.

use serde::{Deserialize, Serialize};

use super::{Context, Established, Rejection};
use crate::model::Proposition;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Evidence {}

pub fn check(
    _: Context<'_>,
    _: &Proposition,
    evidence: &Evidence,
) -> Result<Established, Rejection> {
    match *evidence {}
}
