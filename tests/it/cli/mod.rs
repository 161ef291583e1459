//! The binary, as a user or a script meets it.

mod advice;
mod certify;
mod describe;
mod editor;
mod files;
mod limits;
mod queries;
#[cfg(target_os = "linux")]
mod signals;
mod stored;
mod terminal;
mod verify;

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Run, run};

pub const CELLS: &str = "instance pi;

Cell(i, o) <= i(x).'o<x>.Cell<i, o>;
Two(i, o)  <= (new m)(Cell<i, m> | Cell<m, o>);

claim  swap:   'a | b ~ 'a.b + b.'a;
refute bigger: Two<i, o> ~~ Cell<i, o>;
";

/// A new folder that holds `model.psi`.
pub fn folder_with(model: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("model.psi"), model).unwrap();
    folder
}

/// A new folder that holds `model.psi`, and its certificates in `out`.
pub fn certified(model: &str) -> TempDir {
    let folder = folder_with(model);
    let certified = run(folder.path(), &["certify", "model.psi"]);
    assert_eq!(certified.status, 0, "{certified:?}");
    folder
}

/// Runs a line of `sh`, in which `psicert` is the binary.
pub fn shell(folder: &Path, line: &str) -> Run {
    let script = format!("psicert() {{ \"$PSICERT\" \"$@\"; }}; {line}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script]).env("PSICERT", env!("CARGO_BIN_EXE_psicert"));
    shell.current_dir(folder).output().unwrap().into()
}

/// A shell script to put in the place of a program.
pub fn stand_in(folder: &Path, name: &str, script: &str) -> PathBuf {
    // Written by another process, since a file that this one holds open cannot be run.
    let mut write = Command::new("sh");
    write.args(["-c", r#"printf '#!/bin/sh\n%s\n' "$1" > "$0""#, name, script]);
    assert!(write.current_dir(folder).status().unwrap().success());
    std::fs::set_permissions(folder.join(name), PermissionsExt::from_mode(0o755)).unwrap();
    folder.join(name)
}

pub fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// Writes the certificate `out/swap.cert.json` as `forged.json`, with one field replaced.
pub fn forge_swap(folder: &Path, field: &str, value: &str) {
    let mut certificate = read_json(&folder.join("out/swap.cert.json"));
    certificate[field] = value.into();
    std::fs::write(folder.join("forged.json"), certificate.to_string()).unwrap();
}

pub fn verdicts(run: &Run) -> Vec<String> {
    results(&run.stdout).iter().map(|result| result["verdict"].as_str().unwrap().into()).collect()
}

/// Replaces each time, such as `(0.01 s`, with `(T s`.
pub fn timeless(text: &str) -> String {
    let is_time = |word: &str| {
        word.strip_prefix('(')
            .is_some_and(|number| number.contains('.') && number.parse::<f64>().is_ok())
    };
    text.split(' ')
        .map(|word| if is_time(word) { "(T" } else { word })
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn results(json: &str) -> Vec<serde_json::Value> {
    serde_json::from_str::<serde_json::Value>(json).unwrap()["results"].as_array().unwrap().clone()
}
