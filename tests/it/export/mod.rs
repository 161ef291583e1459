//! Artefacts, pictures, and the formats of other tools.

pub mod artifact;
mod foreign;
mod pictures;
mod recheck;
mod report;
mod workbench;
