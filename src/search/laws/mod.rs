//! Decides congruences.

use super::Finding;
use crate::kernel::Context;
use crate::limits::Undecided;
use crate::model::Proposition;

pub fn decide(_: Context<'_>, _: &Proposition) -> Result<Finding, Undecided> {
    Err(Undecided::because("this release does not decide congruences"))
}
