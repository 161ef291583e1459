//! `check-instance` and `instances`, as a user runs them.

use std::path::Path;
use std::process::Command;

use psicert::model::{BUILTINS, Requisite};
use serde_json::Value;
use tempfile::TempDir;

use super::case;
use crate::support::{Run, files_under, run};

fn check(source: &str, options: &[&str]) -> (TempDir, Run) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.psi"), source).unwrap();
    let run = run(folder.path(), &[&["check-instance", "m.psi"], options].concat());
    (folder, run)
}

#[test]
fn weakening_does_not_affect_the_status() {
    let (_, run) = check("instance simple_topology;", &[]);
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    insta::assert_snapshot!(run.stdout);
}

#[test]
fn every_certificate_verifies_whatever_the_files_statements_are_called() {
    let source = "instance i { condition A <-> B if A is name; }
                  claim identity: 0 ~ 0; claim identity_: requisite weakening; -- no final newline";
    let (folder, checked) = check(source, &["--json", "--out", "proofs"]);
    assert_eq!(checked.status, 1);
    let json: Value = serde_json::from_str(&checked.stdout).unwrap();
    let results = json["results"].as_array().unwrap();
    assert_eq!(results.len(), Requisite::ALL.len());
    for (result, requisite) in results.iter().zip(Requisite::ALL) {
        let verdict = if requisite == Requisite::ChannelSymmetry { "refuted" } else { "proved" };
        assert_eq!(
            (&result["name"], &result["verdict"]),
            (&requisite.keyword().into(), &verdict.into())
        );
        let verified = run(folder.path(), &["verify", result["certificate"].as_str().unwrap()]);
        assert_eq!(verified.status, 0, "{verified:?}");
        assert!(
            verified.stdout.contains(&format!("requisite {}", requisite.keyword())),
            "{verified:?}"
        );
    }
}

#[test]
fn an_open_requisite_exits_with_3() {
    // The rule terminates, but in no order that the kernel knows.
    let source = "instance pi; constructor f/2, g/1, c/0; rewrite f(X, X) => f(c, g(X));";
    let (_, run) = check(source, &[]);
    assert_eq!(run.status, 3, "{run:?}");
    assert!(run.stdout.contains("is not known to meet confluence, termination"), "{run:?}");
}

#[test]
fn bad_input_exits_with_2() {
    for (source, cause) in [("instance i { table t(; }", "m.psi:1:"), ("instance lunra;", "lunar")]
    {
        let (_, run) = check(source, &["--json"]);
        assert_eq!((run.status, run.stdout.as_str()), (2, ""));
        assert!(run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn certify_warns_of_a_failed_requisite() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.psi"), case("instances/broken_intersection")).unwrap();
    let run = run(folder.path(), &["certify", "m.psi", "--only", "commutativity"]);
    assert_eq!(run.status, 0);
    assert!(run.stderr.contains("fails identity") && !run.stderr.contains("weakening"), "{run:?}");
}

fn cvc5(script: &Path) -> String {
    let output = Command::new("cvc5").args(["--enum-inst", "--tlimit=60000"]).arg(script).output();
    let output = output.expect("cvc5 is installed");
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[test]
fn cvc5_confirms_the_obligations_of_the_papers_instances() {
    for instance in ["simple_topology", "scoped_topology", "lunar", "euf"] {
        let (folder, run) = check(&format!("instance {instance};"), &["--emit-smt", "smt"]);
        assert_eq!(run.status, 0);
        let scripts = files_under(&folder.path().join("smt"), ".smt2");
        assert!(scripts.len() >= 2);
        scripts
            .iter()
            .for_each(|script| assert_eq!(cvc5(script), "unsat\n", "{instance}: {script:?}"));
    }
}

#[test]
fn the_builtins_are_listed_and_each_prints_as_a_model() {
    let listed = run(Path::new("."), &["instances"]);
    insta::assert_snapshot!(listed.stdout);
    for (name, _) in BUILTINS {
        let printed = run(Path::new("."), &["instances", name]);
        assert_eq!(super::model(&printed.stdout).instance.name.as_str(), *name);
    }
    let absent = run(Path::new("."), &["instances", "lunra"]);
    assert!(absent.status == 2 && absent.stderr.contains("lunar"), "{absent:?}");
}

#[test]
fn requisites_that_lean_on_termination_are_proved_with_it() {
    let model = crate::support::project("tests/cases/soundness/termination_in_basis.psi");
    let (_folder, checked) = check(&std::fs::read_to_string(model).unwrap(), &[]);
    assert_eq!(checked.status, 0, "{checked:?}");
}
