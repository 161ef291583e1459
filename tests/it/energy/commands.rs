//! `--const`, `--seed`, `--sweep`, `export-prism` and `step`, through the binary.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Run, command, run};

const MODEL: &str = "calculus pebum;
const p = 1/2, r = 5;
locations { s = (20, 0), near = (0, 0), k = (3, 4) };
chain J { s -> {s: 1 - p, near: p} };
Ping(c) <= 'c to {k} radius r.Ping<c>;
Net(ok) <= (new c)(n[Ping<c>]{at s, radius r, moves J} | m[c.'ok to all radius 0]{at k, radius 0});
schedulers Alt { lossless; move sender before c; }
target Done = barb ok at {k};
claim cheap: min cost(Net<ok>, Done) <= 20 under Alt;
claim fixed: min cost(Net<ok>, Done) = 15 under Alt with p = 1/3;
claim same: Net<ok> ~~ Net<ok> under Alt;
estimate guess: mean cost(Net<ok>, Done) runs 500 under Alt;
";

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.psi"), MODEL).unwrap();
    folder
}

fn results(run: &Run) -> Vec<Value> {
    let printed: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    printed["results"].as_array().unwrap().clone()
}

fn read(folder: &TempDir, path: &str) -> String {
    std::fs::read_to_string(folder.path().join(path)).unwrap()
}

#[test]
fn a_constant_is_written_into_the_certificate_and_with_wins() {
    let folder = folder();
    let results = results(&run(folder.path(), &["certify", "m.psi", "--json", "--const", "p=2/3"]));
    assert_eq!([&results[0]["value"], &results[1]["value"]], ["15/2", "15"]);
    assert!(read(&folder, "out/cheap.cert.json").contains("const p = 2/3, r = 5;"));
    assert_eq!(results[3]["verdict"], "estimated");
    assert!(results[3].get("certificate").is_none());
}

#[test]
fn an_estimate_depends_on_the_seed_and_not_on_the_threads() {
    let folder = folder();
    let interval = |seed: &str, threads: &str| {
        let mut command = command(folder.path());
        command.args(["certify", "m.psi", "--json", "--only", "guess", "--seed", seed]);
        let output = command.env("RAYON_NUM_THREADS", threads).output().unwrap();
        results(&output.into())[0]["interval"].clone()
    };
    assert_eq!(interval("7", "1"), interval("7", "5"));
    assert_ne!(interval("7", "1"), interval("8", "1"));
}

#[test]
fn a_sweep_decides_each_point_and_writes_a_table_and_a_plot() {
    let folder = folder();
    let only = ["--only", "cheap", "--only", "same"];
    let sweeps = ["certify", "m.psi", "--json", "--sweep", "p=0:1/2:1/5", "--sweep", "r=5:6:1"];
    let swept = run(folder.path(), &[&sweeps[..], &only].concat());
    let results = results(&swept);
    assert_eq!((swept.status, results.len()), (1, 12));
    assert_eq!(results[10]["constants"], json!({"p": "2/5", "r": "6"}));
    assert_eq!(results[10]["value"], "15");
    for result in &results {
        let verified = run(folder.path(), &["verify", result["certificate"].as_str().unwrap()]);
        assert_eq!(verified.status, 0, "{}", verified.stderr);
    }
    let table = read(&folder, "out/sweep.csv");
    let lines: Vec<&str> = table.lines().collect();
    assert!(lines[0].starts_with(r#""statement","p","p decimal","r","r decimal","verdict","#));
    assert_eq!(lines[1], r#""cheap",0,0,5,5,"refuted",inf,inf,,"#);
    assert_eq!(lines[9], r#""cheap",2/5,0.4,5,5,"proved",25/2,12.5,,"#);
    let plot = read(&folder, "out/sweep.svg");
    for text in [">p<", ">expected energy cost<", ">cheap, r = 6<", ">∞<", ">verdict<"] {
        assert!(plot.contains(text), "{text}");
    }
    assert!(!plot.contains("NaN"));
}

#[test]
fn a_malformed_sweep_is_bad_input_and_nothing_is_written() {
    let folder = folder();
    for (sweep, cause) in [
        ("p", "NAME=FROM:TO:STEP"),
        ("p=0:1", "NAME=FROM:TO:STEP"),
        ("p=0:1:0", "positive"),
        ("p=1:0:1/2", "after its end"),
        ("p=0:1:1/0", "divides by 0"),
        ("p=0:one:1", "`one`"),
        ("p=0:1:1/1000000", "points"),
        ("q=0:1:1", "`q`"),
        ("r=1:2:1", "twice"),
        ("p=0:2:1", "m.psi:4:"),
    ] {
        let refused = run(folder.path(), &["certify", "m.psi", "--const", "r=5", "--sweep", sweep]);
        assert!(refused.status == 2 && refused.stderr.contains(cause), "{sweep}: {refused:?}");
    }
    assert!(!folder.path().join("out").exists());
}

#[test]
fn only_a_probability_or_a_cost_is_exported() {
    let folder = folder();
    let refused = run(folder.path(), &["export-prism", "m.psi", "--only", "same"]);
    assert!(refused.status == 2 && refused.stderr.contains("m.psi:11:"), "{refused:?}");
    assert_eq!(run(folder.path(), &["export-prism", "m.psi", "--only", "guess"]).status, 0);
    assert!(read(&folder, "out/guess.prism").contains("\ndtmc\n"));
    assert_eq!(read(&folder, "out/guess.props"), "R{\"energy\"}=? [ F \"target\" ]\n");
}

#[test]
fn step_shows_probabilities_and_costs() {
    let folder = folder();
    let mut command = command(folder.path());
    command.args(["step", "m.psi", "Net<ok> under Alt with p = 1/3"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"2\n1\n").unwrap();
    let walked = Run::from(child.wait_with_output().unwrap());
    assert_eq!(walked.status, 0);
    for text in ["probability 2/3", "n to near", "cost 5", "heard by m", "5, with probability 1/3"]
    {
        assert!(walked.stdout.contains(text), "{text} in {}", walked.stdout);
    }
}
