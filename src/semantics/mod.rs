//! Each calculus's rules, written plainly.

pub(crate) mod automata;
pub mod energy;
pub mod network;
pub mod psi;
pub mod symbolic;
