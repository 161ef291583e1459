//! Tests of the algebra of expansion.

pub mod forgeries;
mod random;

use psicert::kernel::Evidence;

use crate::support::{assert_as_stated, certifier, certify, files_under, project};

#[test]
fn every_case_comes_out_as_stated() {
    for path in files_under(&project("tests/cases/weak"), ".psi") {
        assert_as_stated(&path);
    }
}

#[test]
fn a_proof_names_its_coq_theorems_and_the_statements_that_it_uses() {
    let source = "instance pi;
        Cell(i, o) <= i.'o.Cell<i, o>;
        Slow(i, o) <= i.(tau.'o.Slow<i, o> + 'o.Slow<i, o>);
        claim cell: Slow<i, o> ~~ Cell<i, o>;
        claim main: !go.(new w)('w | w.Slow<a, b>) ~~ !go.Cell<a, b>;";
    let report = certify(&certifier(source), "main").unwrap();
    assert!(matches!(report.certificate().unwrap().evidence, Evidence::Algebra(_)));
    let story = report.explanation.join("\n");
    for lemma in ["handshake_is_inert", "cell"] {
        assert!(story.contains(&format!("by the lemma {lemma}\n")), "{story}");
    }
}
