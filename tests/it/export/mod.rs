//! Artefacts, pictures, and the formats of other tools.

mod artifact;
mod foreign;
