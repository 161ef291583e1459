//! Where the commands read from, and which files they write.

use std::collections::HashSet;
use std::path::Path;

use super::{CELLS, certified, folder_with, read_json, results, shell, verdicts};
use crate::export::artifact::contents;
use crate::support::{files_under, run};

const SWEPT: &str = "instance pi; const n = 1; claim it: a[n] ~ a[n];";

#[test]
fn a_dash_is_standard_input() {
    let folder = certified(CELLS);
    for line in [
        "cat model.psi | psicert certify - --out piped && diff -r out piped",
        "cat out/swap.cert.json | psicert verify - --model model.psi",
        "cat model.psi | psicert verify out/swap.cert.json --model -",
        "cat out/swap.cert.json | psicert elaborate -",
        "cat model.psi | psicert draw - --only swap",
        "cat model.psi | psicert export-aut - --only swap",
        "cat model.psi | psicert artifact - --out bundle && test -f bundle/models/stdin.psi",
        "echo 1 | psicert step model.psi tau --replay - | grep 'state 1'",
        "echo '0 ~s 0;' | psicert import-pwb - | grep claim",
    ] {
        let ended = shell(folder.path(), line);
        assert_eq!(ended.status, 0, "{line}: {ended:?}");
    }
    let twice = shell(folder.path(), "psicert verify - - < out/swap.cert.json");
    assert!(twice.status == 2 && twice.stderr.contains("read already"), "{twice:?}");
}

#[test]
fn a_piped_model_can_be_swept() {
    let folder = folder_with(SWEPT);
    for name in ["-", "/dev/stdin"] {
        let line = format!("cat model.psi | psicert certify {name} --json --sweep n=1:2:1");
        assert_eq!(verdicts(&shell(folder.path(), &line)), ["proved", "proved"]);
    }
}

#[test]
fn a_sweep_takes_decimals() {
    let folder =
        folder_with("calculus pebum; const p = 1; locations { k = (0, 0) }; claim it: 0 ~~ 0;");
    let swept =
        run(folder.path(), &["certify", "model.psi", "--json", "--sweep", "p=0.1:0.3:1e-1"]);
    let points = results(&swept.stdout).into_iter().map(|result| result["constants"]["p"].clone());
    assert_eq!(points.collect::<Vec<_>>(), ["1/10", "1/5", "3/10"]);
}

#[test]
fn a_shard_writes_no_table() {
    let folder = folder_with(SWEPT);
    run(folder.path(), &["certify", "model.psi", "--sweep", "n=1:3:1", "--shard", "2/3"]);
    let out = folder.path().join("out");
    assert_eq!(files_under(&out, ""), [out.join("it.n=2.cert.json")]);
}

#[test]
fn names_that_differ_in_case_get_files_that_differ_otherwise() {
    let folder =
        certified("instance pi; claim it: a | b ~ a.b + b.a; refute It: a ~ b; claim IT: b ~ b;");
    let at = folder.path();
    assert_eq!(read_json(&at.join("out/it.cert.json"))["name"], "it");
    run(at, &["certify", "model.psi", "--only", "IT", "--out", "one"]);
    assert_eq!(read_json(&at.join("one/IT-3.cert.json"))["name"], "IT");
    for line in [
        "artifact model.psi --out b",
        "recheck b",
        "draw model.psi --only It",
        "draw model.psi --only it",
    ] {
        assert_eq!(shell(at, &format!("psicert {line}")).status, 0, "{line}");
    }
    let files = files_under(at, "");
    let folded: HashSet<_> = files.iter().map(|it| it.to_string_lossy().to_lowercase()).collect();
    assert_eq!(folded.len(), files.len());
}

#[test]
fn replacing_the_certificate_of_another_model_gets_a_warning() {
    let folder = certified(CELLS);
    let warns = |model: &str| {
        std::fs::write(folder.path().join("next.psi"), model).unwrap();
        let certified = run(folder.path(), &["certify", "next.psi", "--only", "swap"]);
        certified.stderr.contains("warning: replaced out/swap.cert.json")
    };
    assert!(!warns(CELLS));
    assert!(!warns(&format!("-- a title\n{CELLS}claim more: 0 ~ 0;")));
    assert!(warns("instance pi; claim swap: 'a | b ~ 'a.b + b.'a;"));
    assert!(warns("instance pi; claim swap: 0 ~ 0;"));
}

#[test]
fn no_stored_byte_depends_on_where_the_model_is() {
    let folder = folder_with(
        "instance pi;\ninclude \"loop.inc\";\nrefute it: requisite termination;\nclaim loops: 'a<f(b)> ~ 0;",
    );
    let at = folder.path();
    std::fs::write(at.join("loop.inc"), "constructor f/1;\nrewrite f(X) => f(X);\n").unwrap();
    for (model, out) in [(Path::new("model.psi"), "near"), (&at.join("model.psi"), "far")] {
        let model = model.to_str().unwrap();
        let certified = run(at, &["certify", model, "--only", "it", "--out", out]);
        assert!(certified.status == 0 && certified.stdout.contains("loop.inc:2:"), "{certified:?}");
        run(at, &["artifact", model, "--out", &format!("{out}/bundle")]);
    }
    assert!(at.join("far/bundle/report.html").exists());
    assert!(contents(&at.join("near")) == contents(&at.join("far")));
}

/// A model with 600 further definitions and statements, each `filler` with a number for `#`.
fn crowded(start: &str, filler: &str) -> String {
    (0..600).fold(start.to_owned(), |model, n| model + &filler.replace('#', &n.to_string()))
}

#[test]
fn a_certificate_does_not_grow_with_the_number_of_statements() {
    let model =
        crowded("instance pi;\nB(a) <= 'a;", "\nA#(a) <= B<a>;\n-- No. #\nclaim c#: A#<a> ~ 'a;");
    let folder = folder_with(&model);
    assert_eq!(run(folder.path(), &["certify", "model.psi", "--only", "c7"]).status, 0);
    assert_eq!(
        read_json(&folder.path().join("out/c7.cert.json"))["source"],
        "instance pi;\nB(a) <= 'a;\nA7(a) <= B<a>;\n-- No. 7\nclaim c7: A7<a> ~ 'a;\n"
    );
    for (from, to, status) in [
        ("A8(a) <= B<a>", "A8(a) <= 0", 0),
        ("B(a) <= 'a", "B(a) <= a", 1),
        ("c7: A7", "c7: A8", 1),
        ("pi;", "pi; constructor f/1;", 1),
    ] {
        std::fs::write(folder.path().join("other.psi"), model.replace(from, to)).unwrap();
        let verified = run(folder.path(), &["verify", "out/c7.cert.json", "--model", "other.psi"]);
        assert_eq!(verified.status, status, "{to}");
    }
}

#[test]
fn an_excerpt_keeps_what_a_lemma_or_a_target_needs() {
    let lemmas = "instance pi; Via(a) <= 'a.(0 | 0) + 'a;
        claim first: 'a + 'a + 'a ~= Via<a>; claim second: Via<a> ~= 'a;
        claim it: !b(x: int).('a + 'a + 'a | 'c<x>) ~ !b(x: int).('a | 'c<x>);";
    let network = "calculus cmn; locations { k = (0, 0) }; N(c) <= n['c]{at k, radius 1};
        refute it: N<c> ~~ 0;";
    let target = "calculus pebum; locations { k = (0, 0) }; target T = m at k;
        claim other: m[0]{at k, radius 0} ~~ 0; claim it: max prob(n[0]{at k, radius 0}, T) = 0;";
    for (start, is_excerpted) in [(lemmas, true), (network, true), (target, false)] {
        let folder = folder_with(&crowded(start, "claim c#: 0 ~~ 0;"));
        let line = "psicert certify model.psi --only it && psicert verify out/* --model model.psi";
        let ended = shell(folder.path(), line);
        assert_eq!(ended.status, 0, "{ended:?}");
        let source = read_json(&folder.path().join("out/it.cert.json"))["source"].to_string();
        assert_eq!(!source.contains("c599"), is_excerpted, "{start}");
    }
}
