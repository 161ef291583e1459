//! What `recheck` shows of a bundle, and the folder that `artifact` fills.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

use serde_json::{Value, json};

use super::artifact::bundle;
use crate::cli::{CELLS, folder_with, read_json, shell};
use crate::support::{Run, run};

/// Rechecks a bundle of three models, after a line of `sh` and an edit of its results, and with
/// checksums to match.
fn recheck_edited(line: &str, edit: fn(&mut Vec<Value>)) -> Run {
    let folder = folder_with(CELLS);
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("second.psi", "instance pi; refute it: tick ~ tock;");
    write(
        "third.psi",
        "calculus pebum; locations { k = (0, 0) };
        estimate it: mean prob(n['ok to all radius 0]{at k, radius 0}, barb ok) runs 10;",
    );
    assert_eq!(shell(folder.path(), "psicert artifact *.psi --out b").status, 0);
    let mut manifest = read_json(&folder.path().join("b/manifest.json"));
    edit(manifest["results"].as_array_mut().unwrap());
    write("b/manifest.json", &manifest.to_string());
    let sum = "find * -type f ! -name SHA256SUMS | xargs sha256sum > SHA256SUMS";
    assert_eq!(
        shell(&folder.path().join("b"), &format!("sum() {{ {sum}; }}; sum; {line}")).status,
        0
    );
    run(folder.path(), &["recheck", "b"])
}

#[test]
fn it_prints_each_statement_and_instance() {
    let rechecked = recheck_edited(":", |_| {});
    assert_eq!(rechecked.status, 0, "{rechecked:?}");
    for line in [
        "  Two<i, o> ~~ Cell<i, o>",
        "  tick ~ tock",
        "models/second.psi: in the built-in instance pi",
    ] {
        assert!(rechecked.stdout.lines().any(|printed| printed == line), "{rechecked:?}");
    }
}

#[test]
fn it_faults_what_is_added_dropped_or_broken() {
    type Edit = fn(&mut Vec<Value>);
    let cases: [(&str, Edit, &str); 10] = [
        ("echo x > latex/extra.tex", |_| {}, "extra.tex: SHA256SUMS does not list it"),
        ("sed -i /report.html/d SHA256SUMS", |_| {}, "report.html: SHA256SUMS does not list it"),
        ("ln -sf /dev/zero report.html", |_| {}, "not an ordinary file"),
        ("echo x > models/third.psi; sum", |_| {}, "third.psi: it does not load"),
        (
            "rm -r certificates/second; sum",
            |all| _ = all.remove(2),
            "second.psi it: it has no result",
        ),
        ("rm models/second.psi; sum", |all| _ = all.remove(2), "no result in the manifest has it"),
        (":", |all| all.push(all[0].clone()), "swap: it has two results"),
        (
            ":",
            |all| all[3]["name"] = json!("it: proved\u{1b}[8m"),
            r"\u{1b}[8m: its model has no such",
        ),
        (":", |all| all[3]["verdict"] = json!("proved"), "it: it has no certificate"),
        (":", |all| all[0]["certificate"] = json!("../model.psi"), "has no such file"),
    ];
    for (line, edit, fault) in cases {
        let rechecked = recheck_edited(line, edit);
        assert!(
            rechecked.status == 1 && rechecked.stderr.contains(fault),
            "{fault}: {rechecked:?}"
        );
    }
}

#[test]
fn a_limit_is_no_fault() {
    let rechecked = run(bundle(CELLS).path(), &["recheck", "bundle", "--memory-limit", "1"]);
    assert!(rechecked.status == 3 && !rechecked.stderr.contains("FAULT"), "{rechecked:?}");
}

#[test]
fn the_folder_is_filled_and_not_replaced() {
    let folder = folder_with(CELLS);
    let here = folder.path().join("here");
    std::fs::create_dir_all(here.join("lost+found")).unwrap();
    std::fs::create_dir_all(here.join(".psicert-staging-of-a-killed-run/new")).unwrap();
    let inode = |path: &Path| path.metadata().unwrap().ino();
    let before = inode(&here);
    let line = "psicert artifact ../model.psi --out . && cp ../model.psi ../new.psi &&
        psicert artifact ../new.psi --out . && psicert recheck . && ls -A . models";
    let ended = shell(&here, line);
    assert_eq!((ended.status, inode(&here)), (0, before), "{ended:?}");
    assert!(ended.stdout.contains("lost+found") && !ended.stdout.contains(".psicert"), "{ended:?}");
    assert!(ended.stdout.ends_with("models:\nnew.psi\n"), "{ended:?}");
}

#[test]
fn a_bundle_of_very_many_statements_is_gathered_and_rechecked() {
    let claims: String = (0..501).map(|n| format!("claim c{n}: a{n} == a{n};\n")).collect();
    let folder = folder_with(&format!("instance bare {{ }}\n{claims}"));
    let line =
        "psicert certify model.psi --only c7 && psicert artifact model.psi --from out --out b &&
        psicert recheck b";
    let ended = shell(folder.path(), line);
    assert!(ended.stdout.contains("c7: proved (gathered)"), "{}", ended.stderr);
    assert!(ended.stdout.ends_with("501 results, 0 faults\n"), "{}", ended.stderr);
}
