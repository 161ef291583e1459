//! Decides statements of the energy calculi.

use super::{Finding, Options};
use crate::limits::{Budget, Undecided};
use crate::model::Statement;
use crate::model::energy::{EnergyModel, EnergyProposition};

pub fn decide(
    _: &EnergyModel,
    statement: &Statement<EnergyProposition>,
    _: &Options,
    _: &Budget,
) -> Result<Finding, Undecided> {
    match statement.proposition {}
}
