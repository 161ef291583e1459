//! The engines that find certificates. They are not trusted: the kernel checks what they find.

pub mod energy;
mod finding;
pub mod laws;
pub mod network;
pub mod reach;
pub mod requisites;
pub mod symbolic;

pub use finding::{Conclusion, Finding, Options};
