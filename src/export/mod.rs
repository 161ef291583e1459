//! Other formats: for papers, for pictures and for other tools.

pub mod prism;
pub mod sweep;
