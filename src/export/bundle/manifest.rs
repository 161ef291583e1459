//! What a bundle says that it holds.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

pub const MANIFEST: &str = "manifest.json";
/// In the format of `sha256sum`.
pub const CHECKSUMS: &str = "SHA256SUMS";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub versions: BTreeMap<String, String>,
    pub results: Vec<Listing>,
}

/// One statement's result. Paths are relative to the bundle.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Listing {
    pub model: String,
    pub name: String,
    pub verdict: String,
    pub as_stated: bool,
    pub certificate: Option<String>,
    /// Of `extracted`, `kernel` and `z3`.
    pub trusts: Vec<String>,
    pub relative_to: Option<String>,
    pub value: Option<String>,
}

impl Manifest {
    pub fn to_json(&self) -> String {
        format!("{:#}\n", serde_json::json!(self))
    }
}

impl Listing {
    /// What a reader must trust to believe the verdict.
    pub fn trusted(&self) -> &'static str {
        let has = |checker: &str| self.trusts.iter().any(|trusted| trusted == checker);
        match (has("extracted"), has("kernel"), has("z3")) {
            (true, ..) => "extracted checker",
            (_, true, true) => "kernel and Z3",
            (_, true, false) => "kernel",
            _ => "no certificate",
        }
    }
}

pub fn checksum(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The checksums and paths in the text of `SHA256SUMS`.
pub fn listed_checksums(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|line| line.split_once("  "))
}
