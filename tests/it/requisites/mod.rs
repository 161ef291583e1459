//! Requisites, and the SMT layer under them.

mod cases;
mod commands;
mod encoding;
mod forgeries;
mod manual;
mod random;
mod random_rewrites;
mod solver;

use crate::support::{Grammar, expand, psi_model as model};

fn case(path: &str) -> String {
    std::fs::read_to_string(crate::support::project(&format!("tests/cases/{path}.psi"))).unwrap()
}
