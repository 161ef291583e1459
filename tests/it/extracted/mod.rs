//! The checker extracted from Coq. These tests build it, and so need Coq and OCaml.

mod algebra;
mod both_checkers;
mod cases;
mod command;
mod composition;
mod damage;
mod energy;
mod forgeries;
mod frames;
mod generated;
mod laws;
mod networks;
mod requisites;
mod round_trip;
mod symbolic;
mod tables;
mod transitions;

use std::sync::LazyLock;

use psicert::extracted::{self, Checker};
use psicert::kernel::{Certificate, Established, Rejection};
use psicert::model::{Calculus, Document, Model};

use crate::support::{budget, certifier, certify, project};

static CHECKER: LazyLock<Checker> = LazyLock::new(|| Checker::build(&project("proofs")).unwrap());

pub fn verify(certificate: &Certificate) -> Result<Established, Rejection> {
    LazyLock::force(&CHECKER);
    extracted::verify(certificate, &budget())
}

/// The certificate of the statement called `it`.
fn certificate(source: &str) -> Certificate {
    certify(&certifier(source), "it").unwrap().certificate().unwrap().clone()
}

fn model(source: &str) -> Model {
    match Document::parse("test.psi", source).unwrap_or_else(|error| panic!("{error}")).calculus {
        Calculus::Psi(model) => model,
        _ => panic!("not a psi-calculus"),
    }
}

#[test]
fn the_soundness_theorem_rests_on_no_assumption() {
    let printed = std::fs::read_to_string(CHECKER.path.with_file_name("assumptions.txt")).unwrap();
    assert_eq!(printed, "Closed under the global context\n".repeat(2));
}
