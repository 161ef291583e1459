use serde_json::{Value, json};

use super::{CELLS, certified, folder_with, forge_swap, results, timeless};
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

#[test]
fn it_tells_a_declared_instance_from_the_built_in_one() {
    for (model, says, is_built_in) in [
        ("instance pi { } claim it: 'a ~ 'b;", "called pi that is declared in its source", false),
        ("instance pi; claim it: 'a ~ 'a;", "in the built-in instance pi", true),
    ] {
        let folder = certified(model);
        assert!(run(folder.path(), &["verify", "out/it.cert.json"]).stdout.contains(says));
        let verified = run(folder.path(), &["verify", "out/it.cert.json", "--json"]);
        let result = &results(&verified.stdout)[0];
        assert_eq!((&result["instance"], &result["built_in"]), (&json!("pi"), &json!(is_built_in)));
    }
}

#[test]
fn a_certificate_is_held_against_a_model() {
    let folder = certified(CELLS);
    let against = |certificate: &str, model: &str| {
        std::fs::write(folder.path().join("other.psi"), model).unwrap();
        run(folder.path(), &["verify", certificate, "--model", "other.psi"]).status
    };
    for (model, status) in [
        (CELLS.to_owned(), 0),
        (format!("-- a title\n{}claim more: 0 ~ 0;", CELLS.replace(" <= ", "<=\n")), 0),
        (CELLS.replace("'o<x>", "'o<i>"), 1),
        (CELLS.replace("'a.b", "'a.a"), 1),
        (CELLS.replace("swap", "swop"), 1),
        (CELLS.replace("pi;", "pi { }"), 1),
        (format!("{CELLS}constructor f/1;"), 1),
        ("instance".to_owned(), 2),
    ] {
        assert_eq!(against("out/swap.cert.json", &model), status, "{model}");
    }
    forge_swap(folder.path(), "source", &format!("{CELLS}-- a note\rconstructor f/1;\n"));
    assert_eq!(run(folder.path(), &["verify", "forged.json"]).status, 0);
    assert_eq!(against("forged.json", CELLS), 1);
    run(folder.path(), &["certify", "model.psi", "--statement", "0 ~ 0"]);
    assert_eq!(against("out/statement.cert.json", CELLS), 0);
}

#[test]
fn a_model_is_compared_at_the_given_constants() {
    let folder = folder_with("instance pi; const n = 1; claim it: a[n] ~ a[n];");
    run(folder.path(), &["certify", "model.psi", "--const", "n=2"]);
    let verify = ["verify", "out/it.cert.json", "--model", "model.psi", "--const", "n=2"];
    assert_eq!(run(folder.path(), &verify).status, 0);
    assert_eq!(run(folder.path(), &verify[..4]).status, 1);
}
