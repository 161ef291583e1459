//! Artefacts, pictures, and the formats of other tools.

pub mod artifact;
mod foreign;
mod recheck;
mod workbench;
