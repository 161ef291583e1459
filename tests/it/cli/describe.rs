//! Completions, manual pages and schemas.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{CELLS, folder_with};
use crate::support::{files_under, project, run};

fn fits_schema(folder: &Path, schema: &str, instances: &[PathBuf]) -> bool {
    std::fs::write(folder.join("schema.json"), run(folder, &["schema", schema]).stdout).unwrap();
    let mut validate = Command::new(project(".venv/bin/python"));
    validate
        .args(["-W", "ignore", "-m", "jsonschema", "-F", "{error.message:.300}\n", "schema.json"])
        .current_dir(folder);
    instances.iter().for_each(|instance| _ = validate.arg("-i").arg(instance));
    validate.status().unwrap().success()
}

#[test]
fn certificates_and_results_fit_their_schemas() {
    let folder = folder_with(&format!(
        "{CELLS}claim large: {0} ~ {0} | 0 + 0;",
        "'a1 | 'a2 | 'a3 | 'a4 | 'a5 | 'a6 | 'a7 | 'a8 | 'a9 | 'b"
    ));
    let folder = folder.path();
    let commands = [
        &["certify", "model.psi"][..],
        &["check-instance", "model.psi"],
        &["verify", "out/swap.cert.json", "model.psi"],
    ];
    let results = commands.map(|arguments| {
        let path = folder.join(format!("{}.json", arguments[0]));
        std::fs::write(&path, run(folder, &[arguments, &["--json"]].concat()).stdout).unwrap();
        path
    });
    let certificates = [folder.join("out"), project("certificates")]
        .map(|folder| files_under(&folder, ".cert.json"))
        .concat();
    let small: Vec<PathBuf> =
        certificates.into_iter().filter(|path| path.metadata().unwrap().len() < 30_000).collect();
    assert!(fits_schema(folder, "results", &results) && fits_schema(folder, "certificate", &small));
    assert!(
        !fits_schema(folder, "results", &small[..1])
            && !fits_schema(folder, "certificate", &results[..1])
    );
}

#[test]
fn completions_and_manual_pages_know_the_commands() {
    let folder = tempfile::tempdir().unwrap();
    assert!(run(folder.path(), &["completions", "bash"]).stdout.contains("--no-verify"));
    assert!(run(folder.path(), &["man"]).stdout.contains(".TH psicert 1"));
    assert_eq!(run(folder.path(), &["man", "--out", "man1"]).status, 0);
    assert!(
        std::fs::read_to_string(folder.path().join("man1/psicert-verify.1"))
            .unwrap()
            .contains("extracted")
    );
}
