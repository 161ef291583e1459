//! A signal ends every command, and leaves no process and no partial file.

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use super::certify::ENDLESS;
use super::{CELLS, certified, folder_with, stand_in, verdicts};
use crate::support::{Run, command, files_under};

/// Generous, so that it ends only a wait for what will never come.
fn wait_until(mut is_done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_done() {
        assert!(started.elapsed() < Duration::from_secs(100));
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn start(command: &mut Command) -> Child {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The fields of `/proc/PID/stat` after the name; none once the process has ended.
fn status_of(process: &str) -> Vec<String> {
    let text = std::fs::read_to_string(format!("/proc/{process}/stat")).unwrap_or_default();
    let fields = text.rsplit(')').next().unwrap().split_whitespace().map(str::to_owned);
    Some(fields.collect::<Vec<_>>())
        .filter(|it| it.first().is_some_and(|it| it != "Z"))
        .unwrap_or_default()
}

fn wait_until_busy(child: &Child) {
    wait_until(|| status_of(&child.id().to_string())[11].parse::<u32>().unwrap() > 70);
}

fn stop(mut child: Child, signal: i32) -> std::process::Output {
    // SAFETY: `kill` takes no pointer, and the process is this test's own child.
    assert_eq!(unsafe { libc::kill(child.id().cast_signed(), signal) }, 0);
    wait_until(|| child.try_wait().unwrap().is_some());
    child.wait_with_output().unwrap()
}

#[test]
fn ctrl_c_gives_130_in_every_search() {
    let cubes = "instance v { condition A <-> A if A is name; }
        claim it: a(x: int, y: int, z: int).if x*x*x + y*y*y + z*z*z = 33 then 'b
          ~ a(x: int, y: int, z: int).0;";
    for (model, arguments) in [
        (cubes, &["certify"][..]),
        (ENDLESS, &["export-aut", "--only", "endless"]),
        (ENDLESS, &["draw", "--only", "endless"]),
        (ENDLESS, &["laws", "--agents", "100000000"]),
    ] {
        let folder = folder_with(model);
        let child = start(command(folder.path()).args(arguments).arg("model.psi"));
        wait_until_busy(&child);
        assert_eq!(stop(child, libc::SIGINT).status.code(), Some(130), "{arguments:?}");
    }
}

#[test]
fn ctrl_c_ends_a_wait_for_input() {
    let folder = folder_with(CELLS);
    for arguments in [&["verify", "-"][..], &["import-pwb", "-"], &["step", "model.psi", "tau"]] {
        let child = start(command(folder.path()).args(arguments));
        // It has taken over the signals once it has a second thread.
        wait_until(|| status_of(&child.id().to_string())[17] != "1");
        assert_eq!(stop(child, libc::SIGINT).status.code(), Some(130), "{arguments:?}");
    }
}

#[test]
fn termination_leaves_nothing_of_an_unfinished_bundle() {
    let folder = folder_with(ENDLESS);
    let child = start(command(folder.path()).args(["artifact", "model.psi", "--out", "b"]));
    let bundle = folder.path().join("b");
    wait_until(|| bundle.exists() && !files_under(&bundle, "").is_empty());
    assert_eq!(stop(child, libc::SIGTERM).status.signal(), Some(libc::SIGTERM));
    assert_eq!(std::fs::read_dir(bundle).unwrap().count(), 0);
}

#[test]
fn the_checker_ends_with_psicert_and_leaves_no_file() {
    let folder = certified(CELLS);
    let (at, temporary) = (folder.path(), tempfile::tempdir().unwrap());
    let checker = stand_in(at, "checker", "echo $$ > id.new; mv id.new id; exec sleep 1000");
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGKILL] {
        let mut verify = command(at);
        verify.args(["verify", "--extracted", "out/swap.cert.json"]);
        let child = start(verify.env("PSICERT_CHECKER", &checker).env("TMPDIR", temporary.path()));
        wait_until(|| at.join("id").exists());
        let process = std::fs::read_to_string(at.join("id")).unwrap();
        assert!(!status_of(process.trim()).is_empty());
        assert!(!stop(child, signal).status.success());
        wait_until(|| status_of(process.trim()).is_empty());
        assert_eq!(files_under(temporary.path(), ""), [] as [&Path; 0]);
        std::fs::remove_file(at.join("id")).unwrap();
    }
}

/// A thread aborts when an allocation fails or its stack overflows.
#[test]
fn an_abort_is_unknown() {
    let folder = folder_with(ENDLESS);
    let arguments = ["certify", "model.psi", "--only", "endless", "--json"];
    let child = start(command(folder.path()).args(arguments));
    wait_until_busy(&child);
    let ended = Run::from(stop(child, libc::SIGABRT));
    assert_eq!((ended.status, verdicts(&ended)), (3, vec!["unknown".to_owned()]));
}
