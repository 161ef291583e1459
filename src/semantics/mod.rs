//! Each calculus's rules, written plainly.

pub(crate) mod automata;
pub mod energy;
pub(crate) mod lts;
pub mod network;
pub(crate) mod properties;
pub mod psi;
pub mod symbolic;
pub(crate) mod walk;
