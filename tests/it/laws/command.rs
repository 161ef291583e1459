//! `psicert laws`, as a user runs it.

use serde_json::Value;

use crate::support::{Run, project, run};

fn laws(model: &str, options: &[&str]) -> (Run, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.psi"), model).unwrap();
    (run(folder.path(), &[&["laws", "model.psi"], options].concat()), folder)
}

fn result<'a>(json: &'a Value, name: &str) -> &'a Value {
    json["results"].as_array().unwrap().iter().find(|result| result["name"] == name).unwrap()
}

#[test]
fn a_sound_instance_has_every_law_proved_and_tested() {
    let model = "instance both { default name; condition A <-> A if A is name; condition A -< A if A is name; condition A >- A if A is name; }";
    let (ran, _) = laws(model, &["--json", "--agents", "30"]);
    assert_eq!(ran.status, 0, "{ran:?}");
    let json: Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(json["rules_fired"].as_array().unwrap().len(), 14);
    let theorems = std::fs::read_to_string(project("proofs/Results.v")).unwrap();
    for result in json["results"].as_array().unwrap() {
        assert_eq!(
            (&result["verdict"], &result["tested"]["agents"]),
            (&"proved".into(), &30.into()),
            "{result}"
        );
        assert!(result["tested"]["with_transition"].as_u64().unwrap() >= 10, "{result}");
        assert!(
            theorems.contains(&format!("Theorem {} ", result["coq_theorem"].as_str().unwrap())),
            "{result}"
        );
    }
}

#[test]
fn example_13_breaks_scope_extension_with_a_small_certified_counterexample() {
    let model = std::fs::read_to_string(project("tests/cases/laws/example13.psi")).unwrap();
    let (ran, folder) = laws(&model, &["--json", "--agents", "60"]);
    assert_eq!(ran.status, 1, "{ran:?}");
    let json: Value = serde_json::from_str(&ran.stdout).unwrap();
    let broken = result(&json, "scope_extension");
    assert_eq!(broken["verdict"], "refuted");
    assert!(broken["statement"].as_str().unwrap().len() < 120, "{broken}");
    assert_eq!(result(&json, "parallel_commutes")["verdict"], "unknown");
    assert_eq!(run(folder.path(), &["verify", broken["certificate"].as_str().unwrap()]).status, 0);
}

#[test]
fn a_failed_requisite_without_a_counterexample_is_unknown() {
    // No agent can observe `far`, so nothing breaks; but composing gives an infinite table.
    let (ran, _) = laws(
        "instance endless { table far(A); compose far(A) = not left.far(A); condition A <-> A; }",
        &["--agents", "2"],
    );
    assert_eq!(ran.status, 3, "{ran:?}");
    assert!(ran.stdout.contains("finite_tables fails"), "{ran:?}");
}

#[test]
fn one_seed_gives_one_report() {
    let report = |seed| laws("instance pi;", &["--agents", "5", "--seed", seed]).0.stdout;
    assert_eq!(report("1"), report("1"));
    assert_ne!(report("1"), report("2"));
}
