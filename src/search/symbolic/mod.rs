//! Decides statements over infinitely many inputs or assertions.

use super::Finding;
use crate::kernel::Context;
use crate::limits::Undecided;
use crate::model::{Behaviour, Comparand};

pub fn decide(_: Context<'_>, _: Behaviour, _: &Comparand) -> Result<Finding, Undecided> {
    Err(Undecided::because(
        "this release does not decide statements over infinitely many inputs or assertions",
    ))
}
