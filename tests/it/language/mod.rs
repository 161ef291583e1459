//! The model language: reading, refusing and printing.

mod decimals;
mod errors;
mod files;
mod grammar;
mod growth;
mod hints;
mod limits;
mod printing;
mod reading_back;
mod slips;

use psicert::model::{Calculus, Document, Model};

fn model_of(document: Document) -> Model {
    match document.calculus {
        Calculus::Psi(model) => model,
        _ => panic!("not a psi-calculus"),
    }
}

fn model(source: &str) -> Model {
    model_of(Document::parse("m.psi", source).unwrap_or_else(|error| panic!("{error}")))
}

/// Each line of `cases` after `preamble`, with the error that it gets.
pub fn refusals(preamble: &str, cases: &str) -> String {
    let refused = cases.trim().lines().map(|case| {
        match Document::parse("m.psi", &format!("{preamble}{}", case.trim())) {
            Ok(_) => panic!("this was accepted: {case}"),
            Err(error) => format!("{error}\n\n"),
        }
    });
    refused.collect()
}
