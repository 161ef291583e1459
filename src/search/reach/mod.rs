//! Decides reachability.

use super::Finding;
use crate::kernel::Context;
use crate::limits::Undecided;
use crate::model::Reaches;

pub fn decide(_: Context<'_>, _: &Reaches) -> Result<Finding, Undecided> {
    Err(Undecided::because("this release does not decide reachability"))
}
