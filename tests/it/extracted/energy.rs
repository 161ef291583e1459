//! Values and bounds of Probabilistic EBUM, in both checkers.

use itertools::Itertools;
use psicert::kernel::{self, Certificate, Evidence, Rejection, energy};
use psicert::model::energy::{Quantity, parse_fraction};
use psicert::search::Options;
use serde_json::{Value, json};

use super::networks::{assert_prints_back, assert_settles, is_accepted, stored};
use super::{certificate, verify};
use crate::cli::{folder_with, read_json, results};
use crate::energy::random;
use crate::support::{budget, certifier, is_acceptance, places, project, replaced, run};

const QUERIES: [&str; 6] =
    ["min prob", "max prob", "mean prob", "min cost", "max cost", "mean cost"];

/// The result and the certificate of each statement.
fn answers(source: &str, options: &[&str]) -> Vec<(Value, Value)> {
    let folder = folder_with(source);
    let ran = run(folder.path(), &[&["certify", "model.psi", "--json"], options].concat());
    assert_eq!(ran.status, 0, "{ran:?}\n{source}");
    let read =
        |result: &Value| read_json(&folder.path().join(result["certificate"].as_str().unwrap()));
    results(&ran.stdout).iter().map(|result| (result.clone(), read(result))).collect()
}

fn asking(declarations: &str, arguments: &str, rest: &str) -> String {
    let ask = |(index, query)| format!("claim q{index}: {query}({arguments}) = ? {rest};\n");
    format!("{declarations}{}", QUERIES.iter().enumerate().map(ask).join(""))
}

fn parsed(certificate: &Value) -> Certificate {
    serde_json::from_value(certificate.clone()).unwrap()
}

#[test]
fn the_stored_values_are_accepted_and_the_rest_is_not_covered() {
    let is_value =
        |it: &Certificate| matches!(it.evidence, Evidence::Energy(energy::Evidence::Value(_)));
    let (values, others): (Vec<_>, Vec<_>) = stored("pebum").into_iter().partition(is_value);
    assert_eq!(values.len(), 14);
    for certificate in &values {
        verify(certificate).unwrap_or_else(|why| panic!("{}: {why}", certificate.name));
        assert_prints_back(certificate);
    }
    assert!(others.iter().all(|it| matches!(verify(it), Err(Rejection::Unchecked(_)))));
}

#[test]
fn random_values_lie_within_their_bounds_and_both_are_accepted() {
    let mut bounded = 0;
    for seed in 0..30 {
        let source = asking(&random::model(seed, seed % 4 > 0), "M<c, d>, H", "under F");
        let first = certifier(&source).search("q0", &Options::default(), &budget()).unwrap();
        if first.certificate().unwrap().to_json().len() > 10_000 {
            continue;
        }
        let (exact, loose) = (answers(&source, &[]), answers(&source, &["--precision", "1e-4"]));
        for ((result, certificate), (enclosed, by_bounds)) in exact.iter().zip(&loose) {
            assert_settles(&parsed(certificate));
            assert_settles(&parsed(by_bounds));
            let number = |text: &Value| text.as_str().unwrap().parse::<Quantity>().unwrap();
            let Some(ends) = enclosed.get("bounds") else {
                assert_eq!(enclosed["value"], result["value"], "{source}");
                continue;
            };
            let [low, high] = [0, 1].map(|side| number(&ends[side]));
            let width = high.finite().unwrap() - low.finite().unwrap();
            assert!(width <= parse_fraction("1/10000").unwrap(), "{source}");
            assert!((low..=high).contains(&number(&result["value"])), "{source}");
            bounded += 1;
        }
    }
    assert!(bounded >= 15, "{bounded}");
}

/// Moving for ever is free, so the equations also have solutions that are not the values.
#[test]
fn no_changed_number_or_rank_shows_a_false_comparison() {
    let cases = std::fs::read_to_string(project("tests/cases/energy/fixed_points.psi")).unwrap();
    let declarations = &cases[..cases.find("claim").unwrap()];
    let node = |chain| format!("n[Tries<c, 1>]{{at s, radius 5, moves {chain}}} | Sink<c, ok>");
    for (query, chain, wrong, pretended) in [
        ("max prob", "Drift", "> 1/3", "1"),
        ("min prob", "Roam", "> 0", "1"),
        ("min cost", "Roam", "< 5", "0"),
        ("min cost", "Roam", "> 5", "inf"),
        ("max cost", "Roam", "< inf", "5"),
    ] {
        let source = format!("{declarations}claim it: {query}({}, barb ok) = ?;", node(chain));
        let by_bounds = answers(&source, &["--precision", "1e-3"]).remove(0).1;
        assert!(by_bounds["evidence"].get("bounds").is_some(), "{source}");
        for honest in [json!(certificate(&source)), by_bounds] {
            assert!(is_accepted(&honest));
            let claimed = replaced(&honest, "/source", source.replace("= ?", wrong));
            let vectors = places(&claimed).into_iter().filter(|it| it.1.get("numbers").is_some());
            for (path, vector) in vectors {
                let all = json!(vec![pretended; vector["numbers"].as_array().unwrap().len()]);
                let count = vector["values"].as_array().unwrap().len();
                for ranks in [(0..count).collect_vec(), (0..count).rev().collect()] {
                    let forged =
                        json!({"numbers": all, "values": vector["values"], "ranks": ranks});
                    let forged = replaced(&claimed, &path, forged);
                    assert!(!is_accepted(&forged), "{forged}");
                    assert!(
                        !is_acceptance(kernel::verify(&parsed(&forged), &budget())),
                        "{forged}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_set_in_a_barb_is_the_set_that_is_sent() {
    let source = "calculus pebum; locations { z = (0, 0), a = (1, 0) };
        claim it: max prob(n['c<{a, z}> to all radius 1]{at z, radius 1}, barb c<{a, z}>) = 1;";
    assert_settles(&certificate(source));
}

#[test]
fn a_question_cannot_be_refuted() {
    let source = "calculus pebum; locations { k = (0, 0) }; claim it: max prob(0, true) = ?;";
    let mut forged = json!(certificate(source));
    assert!(is_accepted(&forged));
    forged["evidence"]["energy"]["value"]["solution"]["cost"] =
        json!({"numbers": ["7"], "values": [0]});
    assert!(!is_accepted(&forged) && !is_accepted(&replaced(&forged, "/verdict", "refuted")));
}
