//! SMT-LIB encodings, and Z3.
//!
//! Everything is text, so that what Z3 was asked can be handed to another solver unchanged.

pub(crate) mod arithmetic;
mod dependencies;
mod faithfulness;
mod recursion;
mod rules;
mod sexp;
mod signature;
mod solver;
mod tables;
mod terms;
pub mod text;
pub mod walk;

pub use dependencies::Dependencies;
pub use rules::{Clause, Rules};
pub use sexp::Sexp;
pub use signature::Signature;
pub use solver::{Answer, Effort, Solver};
pub use tables::{Row, Tables};
pub use terms::{Holds, Scope};
pub(crate) use terms::{World, compare};

/// A stand-alone SMT-LIB script that a verdict needs to be `unsat`.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub name: String,
    pub script: String,
}
