//! Checks certificates of requisites.

use serde::{Deserialize, Serialize};

use super::{Context, Established, Rejection};
use crate::model::Requisite;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Evidence {}

pub fn check(_: Context<'_>, _: Requisite, evidence: &Evidence) -> Result<Established, Rejection> {
    match *evidence {}
}

/// Proofs of requisites, carried by a certificate whose evidence leans on them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Basis(pub std::collections::BTreeMap<Requisite, Evidence>);

impl Basis {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Checks every proof, and gives the requisites with what Z3 was asked.
    pub fn check(
        &self,
        _: &crate::model::Model,
        _: &crate::limits::Budget,
    ) -> Result<
        (std::collections::BTreeSet<Requisite>, Vec<crate::logic::smt::Obligation>),
        Rejection,
    > {
        Ok(Default::default())
    }
}
