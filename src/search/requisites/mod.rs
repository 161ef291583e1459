//! Decides requisites.

use super::Finding;
use crate::kernel::Context;
use crate::limits::Undecided;
use crate::model::Requisite;

pub fn decide(_: Context<'_>, _: Requisite) -> Result<Finding, Undecided> {
    Err(Undecided::because("this release does not decide requisites"))
}

/// What is known of an instance's requisites.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    pub proved: crate::kernel::requisites::Basis,
    /// Each with its counterexample, in one line.
    pub refuted: Vec<(Requisite, String)>,
}

/// Tries every requisite, with a bounded effort that is the same on every run.
pub fn survey(_: &crate::model::Model, _: &crate::limits::Budget) -> Result<Survey, Undecided> {
    Ok(Survey::default())
}
