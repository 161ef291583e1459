//! Checks certificates of reachability.

use serde::{Deserialize, Serialize};

use super::{Context, Established, Rejection};
use crate::model::Reaches;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Evidence {}

pub fn check(_: Context<'_>, _: &Reaches, evidence: &Evidence) -> Result<Established, Rejection> {
    match *evidence {}
}
