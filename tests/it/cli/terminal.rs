//! Nothing in another person's file steers the terminal, and a failing stream is no panic.

use super::{CELLS, certified, folder_with, forge_swap, results, shell};
use crate::support::{Run, command, run};

const HOSTILE: &str = "\r\u{1b}[2K\u{9b}8m\u{202e}\u{200b}\u{3164}\u{e0041}\n  swap is proved";

fn assert_harmless(run: &Run) {
    let printed = format!("{}{}", run.stdout, run.stderr);
    let is_hidden = |it: char| HOSTILE.contains(it) && !matches!(it, ' '..='~' | '\n');
    assert!(!printed.contains(is_hidden), "{run:?}");
    assert!(!printed.lines().any(|line| line.trim().starts_with("swap is proved")), "{run:?}");
    assert!(printed.contains("[2K"), "the text is not shown at all: {run:?}");
}

#[test]
fn a_certificate_cannot_write_to_the_terminal() {
    let folder = certified(CELLS);
    for field in ["name", "verdict", "format", "evidence"] {
        forge_swap(folder.path(), field, HOSTILE);
        for command in [&["verify"][..], &["verify", "--json"], &["elaborate"]] {
            let refused = run(folder.path(), &[command, &["forged.json"]].concat());
            assert_eq!(refused.status, 1);
            assert_harmless(&refused);
        }
    }
    forge_swap(folder.path(), "name", HOSTILE);
    let verified = run(folder.path(), &["verify", "--json", "forged.json"]);
    assert_eq!(results(&verified.stdout)[0]["name"], HOSTILE);
}

#[test]
fn a_file_name_cannot_write_to_the_terminal() {
    let folder = folder_with(CELLS);
    let flag = format!("--{HOSTILE}");
    std::fs::write(folder.path().join(HOSTILE), "instance pi; claim").unwrap();
    for arguments in [
        &["certify", HOSTILE][..],
        &["certify", "model.psi", "--out", &flag[1..].replace('-', "x")],
        &["verify", HOSTILE],
        &["verify", &flag],
        &["check-instance", HOSTILE],
        &["laws", HOSTILE],
        &["step", HOSTILE, "0"],
        &["draw", HOSTILE, "--agent", "0"],
        &["export-aut", HOSTILE, "--only", "it"],
        &["compare-aut", HOSTILE, HOSTILE],
        &["export-prism", HOSTILE],
        &["import-pwb", HOSTILE],
        &["artifact", HOSTILE, "--out", "bundle"],
        &["recheck", HOSTILE],
    ] {
        assert_harmless(&run(folder.path(), arguments));
    }
}

#[test]
fn an_invisible_letter_shows_in_a_statement() {
    let folder = certified("instance pi; claim it: 'a\u{3164} ~ 'a\u{3164};");
    let verified = run(folder.path(), &["verify", "out/it.cert.json"]);
    assert!(verified.stdout.contains(r"'a\u{3164} ~ 'a\u{3164}"), "{verified:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_output_is_an_error() {
    let folder = certified(CELLS);
    for arguments in
        ["certify model.psi --json", "verify out/swap.cert.json", "instances", "man", "--help"]
    {
        let ended = shell(folder.path(), &format!("psicert {arguments} > /dev/full"));
        assert!(ended.status == 2 && ended.stderr.contains("standard output"), "{ended:?}");
    }
}

#[test]
fn a_reader_that_has_gone_changes_no_status() {
    let folder = certified(CELLS);
    forge_swap(folder.path(), "name", "other");
    for (certificate, status) in [("out/swap.cert.json", 0), ("forged.json", 1), ("absent", 2)] {
        let (_, writer) = std::io::pipe().unwrap();
        let mut verify = command(folder.path());
        verify.args(["verify", certificate]).stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(verify.status().unwrap().code(), Some(status));
    }
}
