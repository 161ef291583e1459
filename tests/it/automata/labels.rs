//! Labels and file names: what is silent, what is shown, and what gets a warning.

use psicert::export::aldebaran::{Automaton, as_model};
use psicert::kernel::Verdict;

use super::{Files, aldebaran};
use crate::cli::{folder_with, results};
use crate::support::{certifier, certify, run};

/// The status of a weak comparison with `get`, `put`; and what it warns of.
fn against_buffer(left: &[&str], flags: &[&str]) -> (i32, String) {
    let compared = Files::of_runs(left, &["get", "put"]).compare("weak", flags);
    (compared.status, compared.stderr)
}

const QUIETLY_PROVED: (i32, String) = (0, String::new());
const QUIETLY_REFUTED: (i32, String) = (1, String::new());

#[test]
fn no_label_is_captured() {
    for label in ["M", "M_", "Left1", "claim", "\\", "a\" b", "\";\\n", ""] {
        let (left, right) = ([label, "ship"], [label, "refund"]);
        assert_eq!(Files::of_runs(&left, &right).compare("strong", &[]).status, 1, "{label}");
        assert_eq!(Files::of_runs(&left, &left).compare("strong", &[]).status, 0, "{label}");
        let [left, right] = [left, right].map(|[first, second]| {
            Automaton::parse("it", &aldebaran(3, [(0, first, 1), (1, second, 2)])).unwrap()
        });
        let report = certify(&certifier(&as_model(&left, &right, "~", &[])), "main").unwrap();
        assert_eq!(report.verdict(), Some(Verdict::Refuted), "{label}");
    }
    assert_eq!(Files::of_runs(&["ﬁt"], &["fit"]).compare("strong", &[]).status, 1);
}

#[test]
fn hide_takes_the_names_of_actions_and_keeps_tau_silent() {
    let logging = ["get", "log", "tau", "sync(1, true)", "put"];
    assert_eq!(against_buffer(&logging, &["--hide", "log,sync"]), QUIETLY_PROVED);
    assert_eq!(against_buffer(&logging, &["--hide", "log", "--hide", "sync"]), QUIETLY_PROVED);
    assert_eq!(against_buffer(&logging, &["--hide", "log"]), QUIETLY_REFUTED);
    assert_eq!(
        against_buffer(&["get", "log", "login", "put"], &["--hide", "log"]),
        QUIETLY_REFUTED
    );
    let together = ["log(a|b)|get", "log|log(f(1))", "put|log"];
    assert_eq!(against_buffer(&together, &["--hide", "log"]), QUIETLY_PROVED);
    let (status, warned) = against_buffer(&logging, &["--hide", "log,sink"]);
    assert!(status == 1 && warned.contains("no transition has the action \"sink\""), "{warned}");
}

#[test]
fn tau_takes_whole_labels_and_replaces_tau() {
    let passing = ["get", "pass(1, true)", "put"];
    assert_eq!(against_buffer(&passing, &["--tau", "pass(1, true)"]), QUIETLY_PROVED);
    let (status, warned) = against_buffer(&passing, &["--tau", "pass"]);
    assert!(status == 1 && warned.contains("\"pass\" of --tau; --hide takes"), "{warned}");
    let logging = ["get", "log", "tau", "put"];
    assert_eq!(against_buffer(&logging, &["--tau", "log", "--tau", "tau"]), QUIETLY_PROVED);
    let (status, warned) = against_buffer(&logging, &["--tau", "log"]);
    assert!(status == 1 && warned.contains("visible"), "{warned}");
}

#[test]
fn labels_that_only_look_different_get_a_warning() {
    for (one, other, warns) in [
        ("open(1)|lock(2)", "lock(2)|open(1)", true),
        ("open(1)|lock(2)", "lock(1)|open(2)", false),
        ("f(1, 2)", "f(1,2)", true),
        ("f(1, 2)", "f(2, 1)", false),
        ("G !1", "G!1", true),
        ("a b", "ab", false),
    ] {
        let compared = Files::of_runs(&[one], &[other]).compare("strong", &[]);
        assert_eq!((compared.status, compared.stderr.contains("warning")), (1, warns), "{one}");
    }
}

#[test]
fn a_refutation_and_verify_show_the_labels_and_the_files() {
    let files = Files::of_runs(&["发送", "log", "set(-2)\u{1b}"], &["发送", "set(2)"]);
    let compared = results(&files.compare("strong", &["--hide", "log", "--json"]).stdout);
    let told = compared[0]["explanation"].as_array().unwrap();
    assert_eq!(told[0], r#"formula: ⟨"发送"⟩⟨tau⟩true holds of l.aut, and not of r.aut"#);
    assert_eq!(told[2], "         l.aut does tau; r.aut cannot answer");
    let weakly = files.compare("weak", &["--hide", "log"]).stdout;
    assert!(weakly.contains(r#""set(-2)\u{1b}""#) || weakly.contains(r#""set(2)""#), "{weakly}");
    let verified = files.run(&["verify", "out/main.cert.json"]).stdout;
    assert!(verified.contains(r#"main is refuted: "l.aut" ~~ "r.aut" hiding "log""#), "{verified}");
    let escaped = Files::of_runs(&[], &["a\u{1b}"]).compare("strong", &[]).stdout;
    assert!(escaped.contains(r#"r.aut does "a\u{1b}""#), "{escaped}");
}

#[test]
fn a_certificate_does_not_depend_on_the_folder() {
    let files = Files::of_runs(&["a", "b"], &["a", "c"]);
    files.compare("strong", &[]);
    let [left, right] =
        ["l.aut", "r.aut"].map(|file| files.path().join(file).display().to_string());
    assert_eq!(files.run(&["compare-aut", &left, &right, "--out", "far"]).status, 1);
    assert_eq!(files.read("far/main.cert.json"), files.read("out/main.cert.json"));
}

#[test]
fn a_quotient_is_written_in_the_labels_that_are_left() {
    let steps = [(0, "get|log", 1), (1, "log(1)", 2), (2, "i", 0), (2, "tau", 0), (3, "lost", 0)];
    let files = Files::new(aldebaran(4, steps), "");
    let flags = ["--relation", "weak", "--hide", "log", "--tau", "i"];
    let minimised =
        results(&files.run(&[&["minimise", "l.aut", "--json"], &flags[..]].concat()).stdout);
    assert_eq!(minimised[0]["statement"], r#""l.aut" ~~ "l.min.aut" with "i" silent hiding "log""#);
    assert_eq!(
        (&minimised[0]["quotient"], &minimised[0]["states"]),
        (&"out/l.min.aut".into(), &2.into())
    );
    assert_eq!(
        files.read("out/l.min.aut"),
        aldebaran(2, [(0, "get", 1), (1, "i", 0), (1, "tau", 0)])
    );
    assert_eq!(
        files.run(&[&["compare-aut", "l.aut", "out/l.min.aut"], &flags[..]].concat()).status,
        0
    );
}

#[test]
fn an_export_warns_of_the_label_i() {
    for (channel, warns) in [("i", true), ("j", false)] {
        let folder = folder_with(&format!("instance pi; claim main: {channel}.tau.'o ~~ 'o;"));
        let exported = run(folder.path(), &["export-aut", "model.psi", "--only", "main"]);
        assert_eq!((exported.status, exported.stderr.contains("CADP")), (0, warns), "{exported:?}");
    }
}

#[test]
fn an_export_never_writes_two_labels_alike() {
    let folder = folder_with(
        r"instance any { condition M <-> M; } constructor f/1; claim main: f(\)a.0 ~ f(a)().0;",
    );
    let exported = run(folder.path(), &["export-aut", "model.psi", "--only", "main"]);
    assert_eq!(exported.status, 0, "{exported:?}");
    let compared = run(folder.path(), &["compare-aut", "out/main.left.aut", "out/main.right.aut"]);
    assert_eq!(compared.status, 1, "{compared:?}");
    assert_eq!(run(folder.path(), &["certify", "model.psi"]).status, 1);
}

#[test]
fn a_certificate_can_be_held_against_a_file() {
    let files = Files::of_runs(&["b", "tau", "a"], &["b", "tau", "c"]);
    assert_eq!(files.run(&["minimise", "l.aut", "--relation", "weak"]).status, 0);
    for (file, status, words) in [
        ("l.aut", 0, "its left automaton is the one in l.aut"),
        ("out/l.min.aut", 0, "its right automaton is the one in out/l.min.aut"),
        ("r.aut", 1, "it is not about r.aut"),
    ] {
        let verified = files.run(&["verify", "out/l.min.cert.json", "--model", file]);
        assert_eq!(verified.status, status, "{verified:?}");
        assert!((verified.stdout + &verified.stderr).contains(words), "{file}");
    }
}
