//! Certified equivalence checking for broadcast psi-calculi and calculi for ad hoc networks.

pub mod certify;
pub mod cli;
pub mod export;
pub mod kernel;
pub mod limits;
pub mod logic;
pub mod model;
pub mod search;
pub mod semantics;
pub mod syntax;
