use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::{CELLS, folder_with, results, timeless};
use crate::support::{command, files_under, generated, run};

/// Its states are infinitely many, and the two sides differ only after 10^30 steps.
pub const ENDLESS: &str = "instance pi;
Count(a, n) <= if n < 1000000000000000000000000000000 then 'a.Count<a, n + 1>;
Loop(a) <= 'a.Loop<a>;
claim quick: 0 ~ 0;
refute endless: Count<a, 0> ~ Loop<a>;
";

#[test]
fn verdicts_come_with_their_certificates() {
    let folder = folder_with(CELLS);
    let certified = run(folder.path(), &["certify", "model.psi"]);
    insta::assert_snapshot!(timeless(&certified.stdout));
    assert_eq!((certified.status, certified.stderr.as_str()), (0, ""));
    assert_eq!(files_under(&folder.path().join("out"), "").len(), 2);
}

#[test]
fn refutations_give_a_formula_and_a_run() {
    let folder = folder_with(CELLS);
    let statements = [
        "a.'b + a.'c ~ a.('b + 'c)",
        "'a + tau.'b ~~ 'a + 'b",
        "a.'b + a.'c simulates a.('b + 'c)",
        "(new k)'a<k>.a(x).if x = k then 'n1 ~ (new k)'a<k>.a(x)",
    ];
    let arguments: Vec<&str> =
        statements.iter().flat_map(|statement| ["--statement", statement]).collect();
    let certified = run(folder.path(), &[&["certify", "model.psi"], &arguments[..]].concat());
    insta::assert_snapshot!(timeless(&certified.stdout));
    assert_eq!(certified.status, 1);
}

#[test]
fn json_is_alone_on_standard_output() {
    let folder = folder_with(CELLS);
    let certified = run(
        folder.path(),
        &["certify-bisimulation", "model.psi", "--json", "--only", "bigger", "--out", "my proofs"],
    );
    let [result] = &results(&certified.stdout)[..] else { panic!("{}", certified.stdout) };
    assert_eq!(
        [&result["name"], &result["verdict"], &result["certificate"]],
        ["bigger", "refuted", "my proofs/bigger.cert.json"]
    );
}

#[test]
fn a_wrong_claim_outranks_an_unknown() {
    let folder = folder_with(ENDLESS);
    let unknown = run(folder.path(), &["certify", "model.psi", "--timeout", "1", "--json"]);
    assert_eq!(unknown.status, 3);
    assert_eq!(
        results(&unknown.stdout)[1]["reason"],
        "the time limit of 1 s was reached (--timeout)"
    );
    assert_eq!(
        run(
            folder.path(),
            &[
                "certify",
                "model.psi",
                "--timeout",
                "1",
                "--only",
                "endless",
                "--statement",
                "0 ~ tau"
            ]
        )
        .status,
        1
    );
}

#[test]
fn the_memory_limit_gives_unknown() {
    let folder = folder_with(ENDLESS);
    let certified =
        run(folder.path(), &["certify", "model.psi", "--only", "endless", "--memory-limit", "150"]);
    assert_eq!(certified.status, 3);
    assert!(
        certified.stdout.contains("the memory limit of 150 MB was reached"),
        "{}",
        certified.stdout
    );
}

#[test]
fn bad_arguments_are_bad_input() {
    let folder = folder_with(CELLS);
    let refusals = [
        &["certify", "model.psi", "--only", "swop"][..],
        &["certify", "absent.psi"],
        &["certify", "model.psi", "--statement", "Twoo<i, o> ~ 0"],
        &["certify", "model.psi", "--out", "model.psi"],
        &["certify", "model.psi", "--timeout", "0"],
        &["certify", "model.psi", "--shard", "4/3"],
    ]
    .map(|arguments| run(folder.path(), arguments));
    assert!(
        refusals.iter().all(|refusal| refusal.status == 2 && refusal.stdout.is_empty()),
        "{refusals:?}"
    );
    insta::assert_snapshot!(refusals.map(|refusal| refusal.stderr).join("\n"));
}

#[test]
fn ctrl_c_keeps_the_finished_certificates() {
    let folder = folder_with(ENDLESS);
    let mut child = command(folder.path())
        .args(["certify", "model.psi"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.next().unwrap().unwrap().starts_with("quick: proved"));
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(
        files_under(&folder.path().join("out"), ""),
        [folder.path().join("out/quick.cert.json")]
    );
}

#[test]
fn certificates_are_the_same_whatever_the_threads() {
    for arguments in [
        &["ring", "12"][..],
        &["ring", "12", "--broken"],
        &["buffers", "9"],
        &["scheduler", "8"],
        &["flood", "13", "--broken"],
        &["names", "4"],
        &["names", "3", "--broken"],
    ] {
        let folder = folder_with(&generated("families.py", arguments));
        let certificates =
            [("1", &[][..]), ("3", &[]), ("2", &["--no-verify"])].map(|(threads, flags)| {
                let mut certify = command(folder.path());
                assert!(
                    certify
                        .args(["certify", "model.psi"])
                        .args(flags)
                        .env("RAYON_NUM_THREADS", threads)
                        .output()
                        .unwrap()
                        .status
                        .success()
                );
                std::fs::read(folder.path().join("out/main.cert.json")).unwrap()
            });
        assert!(
            certificates[0] == certificates[1] && certificates[1] == certificates[2],
            "{arguments:?}"
        );
    }
}
