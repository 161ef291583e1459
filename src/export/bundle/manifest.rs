//! What a bundle says that it holds.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read};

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
    hexadecimal(&Sha256::digest(bytes))
}

/// As `checksum`, without holding the bytes.
pub(crate) fn checksum_of(reader: impl Read) -> io::Result<String> {
    let (mut reader, mut digest) = (BufReader::with_capacity(1 << 16, reader), Sha256::new());
    while let chunk @ [_, ..] = reader.fill_buf()? {
        digest.update(chunk);
        let length = chunk.len();
        reader.consume(length);
    }
    Ok(hexadecimal(&digest.finalize()))
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The text of `SHA256SUMS`, from the checksum of each path.
pub(crate) fn checksum_list(sums: &BTreeMap<String, String>) -> String {
    sums.iter().map(|(path, sum)| format!("{sum}  {path}\n")).collect()
}

/// The checksums and paths in the text of `SHA256SUMS`.
pub fn listed_checksums(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|line| line.split_once("  "))
}
