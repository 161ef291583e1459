//! Decides statements of the network calculi.

use super::{Finding, Options};
use crate::limits::{Budget, Undecided};
use crate::model::Statement;
use crate::model::network::{NetworkModel, NetworkProposition};

pub fn decide(
    _: &NetworkModel,
    statement: &Statement<NetworkProposition>,
    _: &Options,
    _: &Budget,
) -> Result<Finding, Undecided> {
    Err(Undecided::Because(format!("{} cannot be decided yet", statement.name)))
}
