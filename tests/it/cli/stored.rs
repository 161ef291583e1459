//! What the first release wrote, as the commands meet it today.

use super::{folder_with, read_json, shell};
use crate::support::{files_under, project, run};

#[test]
fn its_bundle_rechecks() {
    let rechecked = run(&project("tests/stored"), &["recheck", "bundle"]);
    assert!(
        rechecked.status == 0 && rechecked.stdout.ends_with("4 results, 0 faults\n"),
        "{rechecked:?}"
    );
}

#[test]
fn a_false_verdict_is_rejected() {
    for path in files_under(&project("tests/stored/rejected"), ".cert.json") {
        let verified = run(&project(""), &["verify", path.to_str().unwrap()]);
        assert_eq!(verified.status, 1, "{verified:?}");
    }
}

#[test]
fn outdated_evidence_is_renewed_and_not_gathered() {
    let outdated = files_under(&project("tests/stored/renewed"), ".cert.json");
    for path in &outdated {
        let verified = run(&project(""), &["verify", path.to_str().unwrap()]);
        assert!(verified.status == 0 && verified.stdout.contains("decided again"), "{verified:?}");
    }
    let certificate = read_json(&outdated[0]);
    let folder = folder_with(certificate["source"].as_str().unwrap());
    std::fs::copy(&outdated[0], folder.path().join("old.cert.json")).unwrap();
    let ended =
        shell(folder.path(), "psicert artifact model.psi --from . --out b; psicert recheck b");
    assert_eq!(ended.status, 0, "{ended:?}");
    assert!(!ended.stdout.contains("gathered") && !ended.stdout.contains("decided again"));
}
