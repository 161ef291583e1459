//! Certificates of format 1, as its first release wrote or accepted them. Never write them again.

use std::collections::BTreeSet;
use std::path::PathBuf;

use psicert::kernel::{self, Certificate};
use psicert::{Checked, Limits, NotAccepted};

use crate::support::{budget, files_under, is_acceptance, project};

fn stored(folder: &str) -> Vec<(PathBuf, Certificate)> {
    let files = files_under(&project("tests/stored").join(folder), ".cert.json");
    assert!(!files.is_empty());
    let read = |path: PathBuf| {
        let certificate = Certificate::from_json(&std::fs::read_to_string(&path).unwrap()).unwrap();
        (path, certificate)
    };
    files.into_iter().map(read).collect()
}

/// As the library's users check it.
fn verified(certificate: &Certificate) -> Result<Checked, NotAccepted> {
    psicert::Certificate::from_json(&certificate.to_json())?.verify(Limits::default())
}

#[test]
fn valid_evidence_of_every_kind_is_accepted_as_it_stands() {
    let mut kinds = BTreeSet::new();
    for (path, certificate) in stored("accepted") {
        kernel::verify(&certificate, &budget()).unwrap_or_else(|why| panic!("{path:?}: {why}"));
        let evidence = serde_json::to_value(&certificate.evidence).unwrap();
        kinds.extend(evidence.as_object().unwrap().keys().cloned());
    }
    assert_eq!(kinds.len(), 9, "{kinds:?}");
}

#[test]
fn a_true_verdict_with_an_unsound_step_is_renewed_and_says_so() {
    for (path, certificate) in stored("renewed") {
        let established = verified(&certificate).unwrap_or_else(|why| panic!("{path:?}: {why}"));
        assert_eq!(established.verdict, certificate.verdict);
        assert!(established.notes.iter().any(|note| note.contains("decided again")), "{path:?}");
    }
}

#[test]
fn a_false_verdict_is_rejected() {
    for (path, certificate) in stored("rejected") {
        assert!(!is_acceptance(kernel::verify(&certificate, &budget())), "{path:?}");
        assert!(matches!(verified(&certificate), Err(NotAccepted::Rejected(_))), "{path:?}");
    }
}

#[test]
fn damage_in_an_ordinary_instance_is_not_renewed() {
    let path = project("tests/stored/accepted/symbolic.cert.json");
    let mut certificate = Certificate::from_json(&std::fs::read_to_string(path).unwrap()).unwrap();
    certificate.basis = Default::default();
    assert!(matches!(verified(&certificate), Err(NotAccepted::Rejected(_))));
}
