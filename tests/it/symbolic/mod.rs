//! Symbolic proofs and refutations.

mod cases;
mod damage;
mod properties;
mod statements;

use psicert::certify::Certifier;
use psicert::kernel::Context;
use psicert::model::{Behaviour, Calculus, Comparand, Document, Model, Proposition, Statement};

use crate::support::budget;

/// Runs `work` on the first statement of `source`, which has the instance that `surveyed` has.
fn with_statement<T>(
    surveyed: &Certifier,
    source: &str,
    work: impl FnOnce(Context<'_>, Behaviour, &Comparand) -> T,
) -> T {
    let document = Document::parse("test.psi", source).unwrap_or_else(|error| panic!("{error}"));
    let Calculus::Psi(model @ Model { statements, .. }) = &document.calculus else {
        panic!("not a psi-calculus")
    };
    let Statement { proposition: Proposition::Behaves(behaviour, comparand), .. } = &statements[0]
    else {
        panic!("no comparison")
    };
    surveyed
        .with_context(&budget(), |context| {
            Ok(work(Context { model, ..context }, *behaviour, comparand))
        })
        .unwrap()
}
