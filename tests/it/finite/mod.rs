//! The explicit engines and their certificates.

mod agents;
mod cases;
mod damage;
mod naive;
mod properties;
mod refinement;
