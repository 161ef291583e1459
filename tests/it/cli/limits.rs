//! The limits cover all of a command, and reaching one is never a rejection.

use super::certify::ENDLESS;
use super::{CELLS, certified, folder_with, forge_swap, results, shell, stand_in, verdicts};
use crate::support::{files_under, run};

/// A billion components, once its ranges are expanded.
const RANGES: &str =
    "instance pi; claim swap: (par i in 1..1000)(par j in 1..1000)(par k in 1..1000) a ~ a;";

#[test]
fn a_small_address_space_is_enough() {
    let folder = folder_with(CELLS);
    let line = "ulimit -v 2000000; export RAYON_NUM_THREADS=64
        psicert certify model.psi --jobs 8 && psicert verify out/*.cert.json &&
        psicert artifact model.psi --out bundle && psicert recheck bundle &&
        psicert check-instance model.psi && psicert step model.psi tau < /dev/null";
    let ended = shell(folder.path(), line);
    assert_eq!((ended.status, ended.stderr.as_str()), (0, ""));
}

#[test]
fn a_deep_model_fits_in_a_small_address_space() {
    let term = format!("{}b{}", "f(".repeat(9000), ")".repeat(9000));
    let agent = format!("{}'a<{term}>", "(new c)".repeat(500));
    let folder = folder_with(&format!("instance pi; constructor f/1; refute it: {agent} ~ 0;"));
    let ended = shell(folder.path(), "ulimit -v 2000000; psicert certify model.psi --json");
    assert_eq!(verdicts(&ended), ["refuted"]);
}

#[test]
fn the_end_of_the_address_space_is_unknown() {
    let folder = folder_with(ENDLESS);
    let ended = shell(folder.path(), "ulimit -v 600000; psicert certify model.psi --json");
    assert_eq!((ended.status, verdicts(&ended)), (3, vec!["proved".into(), "unknown".into()]));
}

#[test]
fn every_command_loads_within_the_memory_limit() {
    let folder = folder_with(RANGES);
    for command in [
        "certify",
        "check-instance",
        "laws",
        "draw --only swap",
        "export-aut --only swap",
        "export-prism",
        "artifact --out bundle",
    ] {
        let ended = shell(folder.path(), &format!("psicert {command} model.psi --memory-limit 64"));
        assert!(
            ended.status == 3 && ended.stderr.contains("limit of 64 MB"),
            "{command}: {ended:?}"
        );
    }
}

#[test]
fn a_certificate_that_exhausts_the_memory_is_unknown_and_spoils_no_other() {
    let folder = certified(CELLS);
    forge_swap(folder.path(), "source", RANGES);
    std::fs::File::create(folder.path().join("huge.json")).unwrap().set_len(1 << 31).unwrap();
    let line = "psicert verify --json --memory-limit 90 forged.json huge.json /dev/zero out/swap.cert.json";
    let verified = shell(folder.path(), line);
    assert_eq!(verdicts(&verified), ["unknown", "unknown", "unknown", "proved"]);
    assert_eq!(verified.status, 3);
}

#[test]
fn the_extracted_checker_counts_for_the_memory_and_its_failure_is_unknown() {
    let folder = certified(CELLS);
    for (script, reason) in [
        (
            "exec python3 -c 'import time; x = b\"x\" * 200_000_000; time.sleep(100)'",
            "memory limit",
        ),
        ("kill -KILL $$", "ended with signal"),
        ("exit 1", "ended with exit status"),
    ] {
        stand_in(folder.path(), "checker", script);
        let line = "export PSICERT_CHECKER=checker
            psicert verify --extracted --json --memory-limit 150 out/swap.cert.json";
        let verified = shell(folder.path(), line);
        let said = results(&verified.stdout)[0]["reason"].to_string();
        assert!(verified.status == 3 && said.contains(reason), "{verified:?}");
    }
}

#[test]
fn a_file_that_cannot_be_written_whole_is_not_left() {
    let folder = folder_with(&format!("{CELLS}-- {}", "x".repeat(5000)));
    for command in ["certify", "artifact"] {
        let ended =
            shell(folder.path(), &format!("ulimit -f 2; psicert {command} model.psi --out o"));
        assert!(ended.status == 2 && ended.stderr.contains("cannot write"), "{ended:?}");
        assert_eq!(std::fs::read_dir(folder.path().join("o")).unwrap().count(), 0);
    }
}

#[test]
fn a_bundle_is_written_as_its_statements_are_decided() {
    let claims: String = (0..60).map(|n| format!("claim c{n}: a{n} == a{n};\n")).collect();
    let folder = folder_with(&format!("instance pi;\n{claims}-- {}\n", "x".repeat(1_500_000)));
    let built =
        run(folder.path(), &["artifact", "model.psi", "--out", "b", "--memory-limit", "100"]);
    assert_eq!(built.status, 0, "{built:?}");
    assert_eq!(files_under(&folder.path().join("b/certificates"), "").len(), 60);
}
