//! Checks certificates of the energy calculi.

use serde::{Deserialize, Serialize};

use super::{Established, Rejection};
use crate::limits::Budget;
use crate::model::Statement;
use crate::model::energy::{EnergyModel, EnergyProposition};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Evidence {}

pub fn check(
    _: &EnergyModel,
    _: &Statement<EnergyProposition>,
    evidence: &Evidence,
    _: &Budget,
) -> Result<Established, Rejection> {
    match *evidence {}
}
