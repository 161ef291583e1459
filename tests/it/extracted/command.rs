//! `verify --extracted`, `elaborate`, `build-checker`, and the checker on its own.

use std::path::Path;
use std::process::Command;

use psicert::extracted::{CHECKER_VARIABLE, Checker};
use psicert::kernel::Certificate;
use tempfile::TempDir;

use super::CHECKER;
use crate::support::{Run, command, project, run};

const MODEL: &str = "instance pi; claim echo: a(x).tau.'x ~~ a(y).'y;
    claim symbolic: a(x: int).if x * x = 2 then 'a ~ a(x: int).0;";

fn certified() -> TempDir {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("m.psi"), MODEL).unwrap();
    assert_eq!(run(folder.path(), &["certify", "m.psi", "--out", "."]).status, 0);
    folder
}

fn verify(folder: &Path, checker: &Path, certificate: &str) -> Run {
    let mut verify = command(folder);
    verify.args(["verify", "--extracted", certificate]).env(CHECKER_VARIABLE, checker);
    verify.output().unwrap().into()
}

fn alone(folder: &Path, file: &str) -> Run {
    Command::new(&CHECKER.path).current_dir(folder).arg(file).output().unwrap().into()
}

#[test]
fn verify_prints_the_statement_as_the_checker_wrote_it() {
    let verified = verify(certified().path(), &CHECKER.path, "echo.cert.json");
    assert_eq!(verified.status, 0, "{}", verified.stderr);
    assert!(verified.stdout.contains("accepted by the extracted checker"), "{}", verified.stdout);
    assert!(verified.stdout.contains("a(x0: name).tau.'x0<>.0 ~~ a(x0: name).'x0<>.0"));
}

#[test]
fn verify_never_falls_back_on_the_kernel() {
    let folder = certified();
    let uncovered = verify(folder.path(), &CHECKER.path, "symbolic.cert.json");
    assert_eq!(uncovered.status, 3);
    assert!(uncovered.stderr.contains("outside what the extracted checker covers"));
    let missing = verify(folder.path(), Path::new("nowhere"), "echo.cert.json");
    assert_eq!(missing.status, 3);
    assert!(missing.stderr.contains("psicert build-checker"), "{}", missing.stderr);
}

#[test]
fn a_forged_proof_that_the_checker_does_not_find_again_is_rejected() {
    for (source, from, to) in [
        ("instance pi; claim it: a(x: int).if x < x then 'a ~ a(x: int).0;", "x < x", "x <= x"),
        ("instance pi; claim it: (new b)('a | 'c) == 'c | 'a;", "(new b)", "(new c)"),
        (
            "instance t { table up(A); condition A <-> B if up(A) and up(B); }
             claim it: requisite channel_symmetry;",
            " and up(B)",
            " and B is name",
        ),
    ] {
        let (folder, honest) = (TempDir::new().unwrap(), super::certificate(source));
        let forged = Certificate { source: honest.source.replace(from, to), ..honest.clone() };
        for (certificate, status) in [(honest, 0), (forged, 1)] {
            let text = serde_json::to_string(&certificate).unwrap();
            std::fs::write(folder.path().join("it.json"), text).unwrap();
            let verified = verify(folder.path(), &CHECKER.path, "it.json");
            assert_eq!(verified.status, status, "{}: {}", certificate.source, verified.stderr);
        }
    }
}

#[test]
fn the_checker_runs_on_its_own() {
    let folder = certified();
    let folder = folder.path();
    assert_eq!(run(folder, &["elaborate", "echo.cert.json", "--out", "echo.sexp"]).status, 0);
    let accepted = alone(folder, "echo.sexp");
    assert_eq!(accepted.status, 0, "{}", accepted.stderr);
    assert!(accepted.stdout.lines().last().unwrap().starts_with("claim echo: "));

    let text = std::fs::read_to_string(folder.join("echo.sexp")).unwrap();
    for (edited, status) in [
        (text.replace("~~", "~"), 1),
        (text.replace("proved", "refuted"), 1),
        (text[..text.len() / 2].to_owned(), 2),
        (text.replace("(names\n  a)", "(names a a)"), 2),
        (text.replace("(names\n  a)", "(names a;--)"), 2),
        (text.replace("(names\n  a)", "(names)"), 2),
    ] {
        std::fs::write(folder.join("edited.sexp"), &edited).unwrap();
        let refused = alone(folder, "edited.sexp");
        assert_eq!((refused.status, refused.stdout.as_str()), (status, ""), "{edited}");
    }
}

#[test]
fn the_binary_holds_all_that_the_checker_is_built_from() {
    let folder = TempDir::new().unwrap();
    Checker::unpack(folder.path()).unwrap();
    for file in ["checker/Checker.v", "extraction/main.ml", "extraction/Makefile"] {
        let read = |root: &Path| std::fs::read_to_string(root.join(file)).unwrap();
        assert_eq!(read(folder.path()), read(&project("proofs")), "{file}");
    }
    let mut plan = Command::new("make");
    let planned = Run::from(plan.args(["Makefile.coq", "-C"]).arg(folder.path()).output().unwrap());
    assert_eq!(planned.status, 0, "{}", planned.stderr);
    let mut imports = Command::new("make");
    imports.args(["-f", "Makefile.coq", ".Makefile.coq.d"]).current_dir(folder.path());
    let resolved = Run::from(imports.output().unwrap());
    assert_eq!((resolved.status, resolved.stderr.as_str()), (0, ""));
}
