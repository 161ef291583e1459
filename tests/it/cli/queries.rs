//! `--emit-smt` leaves out nothing that Z3 answered.

use std::path::Path;
use std::process::Command;

use super::{certified, folder_with, shell};
use crate::support::{Run, files_under, run};

/// Its verdict rests on one entailment that holds and one that does not.
const ARITHMETIC: &str =
    "instance ints { condition Big(N) if X is int and X > N and 2 * X < N + 10; }
refute it: if Big(3) then tau ~ if Big(30) then tau;";

/// What another solver says of each script about `Big`'s numbers, and the folder that it is in.
fn answers(folder: &Path) -> Vec<(String, String)> {
    let answer = |script: std::path::PathBuf| {
        let answered = Run::from(Command::new("cvc5").arg(&script).output().unwrap());
        let folder = script.parent().unwrap().file_name().unwrap();
        (answered.stdout.trim().to_owned(), folder.to_string_lossy().into_owned())
    };
    let mut answers: Vec<_> = files_under(folder, ".query.smt2").into_iter().map(answer).collect();
    answers.sort();
    answers.dedup();
    answers
}

#[test]
fn entailments_are_written_with_their_answers() {
    let folder = folder_with(ARITHMETIC);
    for (line, written, name) in [
        ("certify model.psi --emit-smt found", "found", "found"),
        ("verify out/it.cert.json --emit-smt checked", "checked", "checked"),
        ("artifact model.psi --out bundle", "bundle/smt", "model"),
    ] {
        assert_eq!(shell(folder.path(), &format!("psicert {line}")).status, 0);
        let expected = [("sat", "sat"), ("unsat", name)].map(|(a, b)| (a.to_owned(), b.to_owned()));
        assert_eq!(answers(&folder.path().join(written)), expected, "{line}");
    }
}

#[test]
fn certificates_with_one_file_name_keep_their_queries_apart() {
    let folders = ["x + 1> ~ i(x: int).'o<1 + x", "x * 2> ~ i(x: int).'o<x + x"]
        .map(|middle| certified(&format!("instance pi; claim it: i(x: int).'o<{middle}>;")));
    let [first, second] = folders.each_ref().map(|it| it.path().join("out/it.cert.json"));
    let written = |certificates: &[&Path], out: &str| {
        let paths = certificates.iter().map(|path| path.to_str().unwrap());
        let arguments: Vec<&str> = ["verify", "--emit-smt", out].into_iter().chain(paths).collect();
        assert_eq!(run(folders[0].path(), &arguments).status, 0);
        files_under(&folders[0].path().join(out), ".smt2").len()
    };
    assert_eq!(
        written(&[&first, &second], "both"),
        written(&[&first], "a") + written(&[&second], "b")
    );
}
