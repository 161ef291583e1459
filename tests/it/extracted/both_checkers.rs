//! `--extracted` for `certify`, `artifact` and `recheck`.

use std::path::Path;

use psicert::extracted::CHECKER_VARIABLE;
use serde_json::json;

use super::CHECKER;
use crate::cli::{CELLS, folder_with, read_json, results, stand_in, verdicts};
use crate::support::{Run, command, files_under};

const NETWORK: &str = "calculus pebum; locations { k = (0, 0) }; claim it: 0 ~~ 0;";

fn with_checker(folder: &Path, checker: &Path, arguments: &str) -> Run {
    let mut psicert = command(folder);
    psicert.args(arguments.split(' ')).env(CHECKER_VARIABLE, checker).output().unwrap().into()
}

#[test]
fn a_covered_verdict_names_both_checkers() {
    let folder = folder_with(CELLS);
    let run = |arguments| with_checker(folder.path(), &CHECKER.path, arguments);
    let certified = run("certify model.psi --extracted --json");
    assert_eq!(
        (certified.status, verdicts(&certified)),
        (0, vec!["proved".into(), "refuted".into()])
    );
    let trusts = results(&certified.stdout)[0]["trusts"].as_array().unwrap().clone();
    assert!(trusts.contains(&json!("kernel")) && trusts.contains(&json!("extracted")));
    assert_eq!(run("artifact model.psi --extracted --from out --out b").status, 0);
    assert_eq!(
        read_json(&folder.path().join("b/manifest.json"))["results"][0]["trusts"],
        json!(trusts)
    );
    assert_eq!(run("recheck b --extracted").status, 0);
}

#[test]
fn what_is_not_covered_is_unknown() {
    let folder = folder_with(NETWORK);
    let run = |arguments| with_checker(folder.path(), &CHECKER.path, arguments);
    let certified = run("certify model.psi --extracted");
    assert!(certified.status == 3 && certified.stdout.starts_with("it: unknown"), "{certified:?}");
    assert!(!certified.stdout.contains("proved"));
    assert!(files_under(&folder.path().join("out"), "").is_empty());
    assert_eq!(run("artifact model.psi --extracted --out b").status, 3);
    assert_eq!(run("artifact model.psi --out b").status, 0);
    assert_eq!([run("recheck b").status, run("recheck b --extracted").status], [0, 3]);
}

#[test]
fn no_verdict_is_given_without_the_extracted_checkers_assent() {
    let folder = folder_with(CELLS);
    let at = folder.path();
    assert_eq!(with_checker(at, &CHECKER.path, "artifact model.psi --out b").status, 0);
    for (checker, recheck_status) in [
        (at.join("absent"), 3),
        (stand_in(at, "crashes", "exit 2"), 3),
        (stand_in(at, "rejects", "echo no >&2; exit 1"), 1),
    ] {
        let certified = with_checker(at, &checker, "certify model.psi --extracted --json");
        assert_eq!(verdicts(&certified), ["unknown", "unknown"]);
        assert_eq!(with_checker(at, &checker, "recheck b --extracted").status, recheck_status);
    }
}
