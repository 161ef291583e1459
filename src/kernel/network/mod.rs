//! Checks certificates of the network calculi.

use serde::{Deserialize, Serialize};

use super::{Established, Rejection};
use crate::limits::Budget;
use crate::model::Statement;
use crate::model::network::{NetworkModel, NetworkProposition};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Evidence {}

pub fn check(
    _: &NetworkModel,
    _: &Statement<NetworkProposition>,
    evidence: &Evidence,
    _: &Budget,
) -> Result<Established, Rejection> {
    match *evidence {}
}
