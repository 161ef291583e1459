//! The certificate: one JSON object that needs no other file.

use serde::{Deserialize, Serialize};

use super::requisites::Basis;
use super::{
    Rejection, Verdict, energy, finite, laws, network, observations, properties, reach, requisites,
    symbolic,
};

/// The version of the format that this release writes.
pub const FORMAT: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Certificate {
    pub format: u32,
    pub name: String,
    pub verdict: Verdict,
    pub source: String,
    /// The search's account, for a reader. It is not checked, and establishes nothing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub explanation: Vec<String>,
    /// Proofs of the requisites that the evidence leans on.
    #[serde(default, skip_serializing_if = "Basis::is_empty")]
    pub basis: Basis,
    pub evidence: Evidence,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    Relation(finite::Relation),
    Partition(finite::Partition),
    Strategy(finite::Strategy),
    Reach(reach::Evidence),
    Requisite(requisites::Evidence),
    Symbolic(symbolic::Evidence),
    Sealed(symbolic::Sealed),
    Mirror(super::mirror::Mirror),
    Law(laws::Evidence),
    Network(network::Evidence),
    Folded(network::Folded),
    Energy(energy::Evidence),
    Bounds(energy::Bounds),
    Property(properties::Evidence),
    Observation(observations::Evidence),
    Composition(super::composition::Composition),
    Algebra(laws::algebra::Evidence),
}

impl Certificate {
    /// One line, with its end.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("all its keys are text") + "\n"
    }

    pub fn from_json(json: &str) -> Result<Self, Rejection> {
        #[derive(Deserialize)]
        struct Version {
            format: u64,
        }
        let parsed = serde_json::from_str::<Self>(json);
        // A later format may not parse at all, and its version is then the better reason.
        let format = match &parsed {
            Ok(certificate) => Some(certificate.format.into()),
            Err(_) => serde_json::from_str(json).ok().map(|version: Version| version.format),
        };
        match format {
            Some(format) if format != u64::from(FORMAT) => Err(Rejection::Invalid(format!(
                "it has format {format}, and this release reads format {FORMAT}"
            ))),
            _ => parsed.map_err(|error| match error.is_eof() {
                true => Rejection::Invalid(format!("it is cut short: {error}")),
                false => {
                    Rejection::Invalid(format!("it is not a well-formed certificate: {error}"))
                }
            }),
        }
    }
}
