//! Certificates of format 1, as its first release wrote or accepted them. Never write them again.

use std::collections::BTreeSet;
use std::path::PathBuf;

use itertools::Itertools;
use psicert::kernel::{self, Certificate, Rejection};
use psicert::{Checked, Limits, NotAccepted};

use crate::support::{budget, files_under, is_acceptance, numbers_in, project, replaced};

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
    assert_eq!(kinds.len(), 10, "{kinds:?}");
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

#[test]
fn an_index_that_leads_nowhere_is_rejected_with_its_place() {
    let mut dangling = 0;
    for (path, certificate) in stored("accepted") {
        let json = serde_json::to_value(&certificate).unwrap();
        let field = |pointer: &String| pointer.replace(|it: char| it.is_ascii_digit(), "");
        let pointers = numbers_in(&json).into_iter().filter(|it| it.starts_with("/evidence"));
        for pointer in pointers.unique_by(field) {
            let Ok(damaged) = serde_json::from_value(replaced(&json, &pointer, 9999)) else {
                continue;
            };
            if let Err(Rejection::Invalid(reason)) = kernel::verify(&damaged, &budget())
                && reason.contains("there is no")
            {
                assert!(reason.starts_with("in "), "{path:?} at {pointer}: {reason}");
                dangling += 1;
            }
        }
    }
    assert!(dangling > 50, "{dangling}");
}
