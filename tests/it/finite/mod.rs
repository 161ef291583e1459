//! The explicit engines and their certificates.

pub mod agents;
mod cases;
pub mod damage;
pub mod naive;
mod properties;
mod refinement;
mod threads;
