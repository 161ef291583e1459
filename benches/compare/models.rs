//! The benchmark models. In each, the statement to time is called `main`.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::graphs::graphs;

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// What a generator prints for `arguments`, the first of which may be `lunar` or `reductions`.
pub fn generate(arguments: &str) -> String {
    let (script, arguments) = match arguments.split_once(' ') {
        Some(("lunar", rest)) => ("lunar.py", rest),
        Some(("reductions", rest)) => ("reductions.py", rest),
        _ => ("families.py", arguments),
    };
    let script = project("tests/generators").join(script);
    let output = Command::new("python3")
        .arg(script)
        .args(arguments.split(' '))
        .output()
        .expect("python3 runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).expect("a model is text")
}

/// A model of the project's, with its includes resolved and each of `edits` made once.
fn edited(path: &str, edits: &[(&str, &str)]) -> String {
    let document =
        psicert::model::Document::read(&project(path), &Default::default()).expect("it loads");
    edits.iter().fold(document.source, |text, (from, to)| {
        assert!(text.contains(from), "{path} has no `{from}`");
        text.replacen(from, to, 1)
    })
}

/// Storm is the peer of those whose names end in `cost`.
pub fn others() -> [(&'static str, String); 5] {
    let packets = edited("certificates/pebum/arq.psi", &[])
        + "claim main: min cost(GBN<fb>, H(k)) = 1554000/139 under Alt with k = 3000;";
    let mobile = [
        ("{at g31, radius r}", "{at g31, radius r, moves E}"),
        (
            "chain J",
            "chain E { g31 -> {g31: 1/5, g21: 4/5}, g21 -> {g21: 1/5, g31: 4/5} };\nchain J",
        ),
    ];
    let grid = edited("certificates/pebum/lar_grid.psi", &mobile)
        + "claim main: min cost(Net<ok, 0>, Found) > 0 under Rounds;";
    [
        ("graphs 200", graphs(200, false, 1)),
        ("graphs 200 --broken", graphs(200, true, 1)),
        ("election 8", edited("examples/election8.psi", &[("claim line:", "claim main:")])),
        ("go-back-3 cost", packets),
        ("flooding cost", grid),
    ]
}

pub fn estimate() -> String {
    edited("certificates/pebum/lar35.psi", &[])
        + "estimate main: mean cost(Net<got, ok>, Heard) runs 10000 under Rounds;"
}
