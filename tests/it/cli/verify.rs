use serde_json::{Value, json};

use super::{CELLS, folder_with, results, timeless};
use crate::support::{Run, run};

/// Verifies the certificate of `name` in `CELLS` after `edit` has rewritten its text.
fn verify_edited(name: &str, edit: impl Fn(String) -> String) -> Run {
    let folder = folder_with(CELLS);
    assert_eq!(run(folder.path(), &["certify", "model.psi", "--only", name]).status, 0);
    let text =
        std::fs::read_to_string(folder.path().join(format!("out/{name}.cert.json"))).unwrap();
    std::fs::remove_file(folder.path().join("model.psi")).unwrap();
    std::fs::write(folder.path().join("c.json"), edit(text)).unwrap();
    run(folder.path(), &["verify", "c.json"])
}

fn with_field(text: &str, key: &str, value: Value) -> String {
    let mut certificate: Value = serde_json::from_str(text).unwrap();
    certificate[key] = value;
    serde_json::to_string_pretty(&certificate).unwrap()
}

#[test]
fn it_prints_the_statement_that_it_established() {
    let verified = verify_edited("bigger", |text| {
        format!("\u{feff}{}", with_field(&text, "source", json!(format!("{CELLS}-- a note"))))
    });
    assert_eq!(verified.status, 0);
    insta::assert_snapshot!(timeless(&verified.stdout));
}

#[test]
fn it_rejects_with_the_reason() {
    let rejections = [
        verify_edited("swap", |text| text[..text.len() / 2].to_owned()),
        verify_edited("swap", |_| "[]".to_owned()),
        verify_edited("swap", |text| with_field(&text, "format", json!(99))),
        verify_edited("swap", |text| with_field(&text, "verdict", json!("refuted"))),
        verify_edited("swap", |text| with_field(&text, "name", json!("bigger"))),
        verify_edited("swap", |text| with_field(&text, "name", json!("absent"))),
        verify_edited("swap", |text| with_field(&text, "basis", json!({}))),
        verify_edited("swap", |text| {
            with_field(
                &text,
                "source",
                json!(CELLS.replace("pi", "broadcast_pi").replace("| b", "| a")),
            )
        }),
        verify_edited("swap", |text| {
            with_field(&text, "source", json!(format!("{CELLS}include \"c.json\";")))
        }),
        verify_edited("bigger", |text| {
            with_field(&text, "source", json!(CELLS.replace("~~ Cell", "simulates Cell")))
        }),
    ];
    assert!(
        rejections.iter().all(|rejection| rejection.status == 1 && rejection.stdout.is_empty()),
        "{rejections:?}"
    );
    let reasons = rejections.map(|rejection| {
        rejection.stderr.split(" at line 1 column").next().unwrap().trim_end().to_owned()
    });
    insta::assert_snapshot!(reasons.join("\n"));
}

#[test]
fn a_missing_file_does_not_hide_the_other_results() {
    let folder = folder_with(CELLS);
    run(folder.path(), &["certify", "model.psi"]);
    let verified = run(folder.path(), &["verify", "--json", "absent.json", "out/swap.cert.json"]);
    let verdicts: Vec<Value> =
        results(&verified.stdout).iter().map(|result| result["verdict"].clone()).collect();
    assert_eq!((verified.status, verdicts), (2, vec![json!("rejected"), json!("proved")]));
}
