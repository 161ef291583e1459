//! SMT-LIB encodings, and Z3.

/// A stand-alone SMT-LIB script that a verdict needs to be `unsat`.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub name: String,
    pub script: String,
}
