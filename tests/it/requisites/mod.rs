//! Requisites, and the SMT layer under them.

mod cases;
mod commands;
mod encoding;
mod forgeries;
mod manual;
mod random;
mod solver;

use psicert::model::{Calculus, Document, Model};

fn model(source: &str) -> Model {
    match Document::parse("test.psi", source).map(|document| document.calculus) {
        Ok(Calculus::Psi(model)) => model,
        Ok(_) => panic!("not a psi-calculus:\n{source}"),
        Err(error) => panic!("{error}\n{source}"),
    }
}

fn case(path: &str) -> String {
    std::fs::read_to_string(crate::support::project(&format!("tests/cases/{path}.psi"))).unwrap()
}
