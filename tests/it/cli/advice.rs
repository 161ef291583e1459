//! What an `unknown` says to do next.

use super::{folder_with, results};
use crate::support::run;

/// The model's only statement must be one that no time limit lets psicert decide.
fn advice(model: &str, timeout: &str) -> String {
    let folder = folder_with(model);
    let ended = run(folder.path(), &["certify", "model.psi", "--json", "--timeout", timeout]);
    assert_eq!(ended.status, 3, "{ended:?}");
    let lines = results(&ended.stdout)[0]["advice"].as_array().unwrap().clone();
    itertools::join(lines.iter().map(|line| line.as_str().unwrap()), "\n")
}

#[track_caller]
fn assert_says(advice: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| advice.contains(part)), "{advice}");
}

#[test]
fn it_names_what_grew_and_where() {
    let spawning = "instance pi;
Spawn(a, b) <= a.('b | Spawn<a, b>);
refute c: Spawn<a, b> | !'a reaches 'b<a>;";
    assert_says(
        &advice(spawning, "1"),
        &["parallel components from Spawn (model.psi:2:1)", "cannot list the states"],
    );
    let nesting =
        "instance pi; constructor s/1; Grow(t) <= tau.Grow<s(t)>; refute c: Grow<a> reaches 'a;";
    assert_says(&advice(nesting, "1"), &["a term in parameter t of Grow", "finite sort"]);
    let table = "instance lunar; Add(n) <= tau.((| link(node(n), node(n)) |) | Add<n + 1>); refute c: Add<0> reaches 'node(0);";
    assert_says(&advice(table, "2"), &["entries asserted in the table link", "an integer in"]);
    let network = "calculus cmn; locations { k = (0, 0) }; Up(c, n) <= 'c<n>.Up<c, n + 1>;
claim c: m[Up<c, 0>]{at k, radius 1} ~~ n[Up<c, 0>]{at k, radius 1};";
    assert_says(&advice(network, "1"), &["an integer in node m", "the left network"]);
}

#[test]
fn it_offers_an_invariant_that_the_language_takes() {
    let model = "instance pi;
Count(o, n) <= 'o<(n * n * n * n * n * n * n) % 7>.Count<o, n + 1>;
Wheel(o, n) <= 'o<n>.Wheel<o, (n + 1) % 7>;
claim c: Count<o, 0> ~ Wheel<o, 0>";
    let advice = advice(&format!("{model};"), "1");
    assert_says(&advice, &["an integer in parameter n of Count", "C holds of n = 0, n_2 = 0"]);
    let invariant = advice.split('`').nth(1).unwrap().replace("if C", "if n % 7 = n_2");
    let folder = folder_with(&format!("{model} {invariant};"));
    assert_eq!(run(folder.path(), &["check", "model.psi"]).status, 0, "{invariant}");
}

#[test]
fn it_names_a_missing_requisite_and_says_that_time_cannot_help() {
    let model = "instance one_way { constructor a/0, b/0; condition a <-> b; }
claim c: !'a ~ !'a | !'a;";
    assert_says(
        &advice(model, "120"),
        &["missing: channel_symmetry (fails)", "more time cannot help"],
    );
}
