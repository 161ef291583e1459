//! Probabilistic EBUM.

mod bad_input;
mod bisimilarity;
mod commands;
mod estimates;
mod forgeries;
mod prism;
mod questions;
pub mod random;
mod rules;
mod values;

use psicert::certify::Report;
use psicert::kernel::Verdict;
use psicert::model::energy::Quantity;

use crate::support::{assert_as_stated, certifier, certify, project};

/// Decides `statement`, with the kernel's check.
fn report(declarations: &str, statement: &str) -> Report {
    let source = format!("{declarations}\nclaim it: {statement};");
    certify(&certifier(&source), "it").unwrap_or_else(|reason| panic!("{reason}\n{source}"))
}

fn holds(declarations: &str, statement: &str) -> bool {
    report(declarations, statement).verdict() == Some(Verdict::Proved)
}

/// The value of `query`; `rest` is its `under` and `with`.
fn value(declarations: &str, query: &str, rest: &str) -> Quantity {
    let report = report(declarations, &format!("{query} = 0 {rest}"));
    report.details["value"].as_str().unwrap().parse().unwrap()
}

#[test]
fn the_cases_come_out_as_stated() {
    for model in ["example1", "arq", "lar_grid"] {
        assert_as_stated(&project(&format!("certificates/pebum/{model}.psi")));
    }
    for model in ["fixed_points", "pairs"] {
        assert_as_stated(&project(&format!("tests/cases/energy/{model}.psi")));
    }
}
