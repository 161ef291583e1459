//! The kernel rejects evidence that is no proof, and says why.

use psicert::kernel::{self, Certificate};
use serde_json::{Value, json};

use super::case;
use crate::support::{budget, certifier, certify};

fn verify(certificate: &Value) -> Result<(), String> {
    let checked = Certificate::from_json(&certificate.to_string())
        .and_then(|certificate| kernel::verify(&certificate, &budget()));
    checked.map(drop).map_err(|rejection| rejection.to_string())
}

fn certificate(source: &str, requisite: &str, verdict: &str, evidence: &Value) -> Value {
    json!({
        "format": kernel::FORMAT,
        "name": "forged",
        "verdict": verdict,
        "source": format!("{source}\nclaim forged: requisite {requisite};"),
        "evidence": { "requisite": evidence },
    })
}

#[track_caller]
fn rejects(source: &str, requisite: &str, verdict: &str, evidence: Value, reason: &str) {
    let rejection = verify(&certificate(source, requisite, verdict, &evidence)).unwrap_err();
    assert!(rejection.contains(reason), "{rejection}");
}

fn lemma(predicate: Value, property: Value) -> Value {
    json!({ "predicate": predicate, "property": property })
}

#[test]
fn a_false_requisite_has_no_proof() {
    let plain = json!({ "induction": {} });
    for (name, requisite) in [
        ("asymmetric", "channel_symmetry"),
        ("neighbours", "channel_transitivity"),
        ("intersection", "identity"),
        ("left_biased", "commutativity"),
        ("serial_numbers", "associativity"),
        ("no_current_generation", "compositionality"),
        ("no_current_generation", "weakening"),
        ("example13", "input_support"),
    ] {
        let source = case(&format!("instances/broken_{name}"));
        rejects(&source, requisite, "proved", plain.clone(), "Z3 does not show");
        rejects(&source, requisite, "proved", json!("by_construction"), "not hold by construction");
    }
    let infinite = case("instances/broken_infinite_table");
    rejects(&infinite, "finite_tables", "proved", json!("bounded_keys"), "stays finite");
    rejects(&infinite, "finite_tables", "proved", plain.clone(), "of no use");
    let order = case("requisites/formula_order");
    rejects(&order, "channel_symmetry", "proved", json!("implication"), "Z3 does not show");
    rejects(&order, "output_support", "proved", plain, "nothing about formulas");
}

#[test]
fn lemmas_and_equal_tables_are_proved_not_taken() {
    let walks = case("requisites/directed_walks");
    let with = |lemma| json!({ "induction": { "lemmas": [[lemma]] } });
    let symmetric = with(lemma(json!({ "named": "Path" }), json!("symmetric")));
    rejects(&walks, "channel_symmetry", "proved", symmetric, "induction step");
    let beyond = with(lemma(json!("equivalent"), json!({ "is_name": 2 })));
    rejects(&walks, "channel_symmetry", "proved", beyond, "does not fit");
    let biased = case("instances/broken_left_biased");
    let same = |table| json!({ "induction": { "same_tables": [table] } });
    rejects(&biased, "commutativity", "proved", same("leader"), "the same on both sides");
    rejects(&biased, "commutativity", "proved", same("absent"), "no table absent");
}

/// The hypothesis may be used only of the premises that the derivation uses.
#[test]
fn an_induction_cannot_assume_its_conclusion() {
    let source = "instance i { table t(A, B); condition A <-> B if t(A, B) or A <-> B; }";
    rejects(source, "channel_symmetry", "proved", json!({ "induction": {} }), "induction step");
}

#[test]
fn a_counterexample_is_evaluated_again() {
    let example = |assertions: Value, conditions: Value| json!({ "counterexample": { "assertions": assertions, "conditions": conditions } });
    let fusion = case("instances/fusion");
    let fused = json!(["(| fused(a, b), fused(c, d) |)"]);
    for (requisite, assertions, conditions, reason) in [
        ("channel_symmetry", fused.clone(), json!(["a <-> b"]), "does not break"),
        ("channel_symmetry", fused.clone(), json!(["a <-> c"]), "does not break"),
        ("channel_symmetry", json!([]), json!([]), "does not break"),
        ("channel_transitivity", fused.clone(), json!(["a <-> b", "c <-> d"]), "does not break"),
        ("output_support", fused.clone(), json!(["a <-> b"]), "does not break"),
        ("weakening", json!(["(| |)", "(| fused(a, b) |)"]), json!(["a <-> b"]), "does not break"),
        (
            "weakening",
            json!(["(| |)", "(| fused(a, b) |)"]),
            json!(["not a <-> b"]),
            "single predicate",
        ),
        ("identity", json!(["(| absent |)"]), json!(["a <-> b"]), "cannot be read"),
    ] {
        rejects(&fusion, requisite, "refuted", example(assertions, conditions), reason);
    }
    let mut unequal = example(json!(["(| fused(a, b) |)", "(| |)", "(| |)"]), json!(["a <-> b"]));
    rejects(&fusion, "compositionality", "refuted", unequal.clone(), "equivalent");
    unequal["counterexample"]["equivalence"] = json!({});
    rejects(&fusion, "compositionality", "refuted", unequal, "induction step");
}

#[test]
fn a_finite_composition_is_not_endless() {
    let source = case("requisites/window");
    for (right, key, stride, reason) in [
        ("(| |)", "a", json!(null), "lacks the entry"),
        ("(| seen(a + 1) |)", "a", json!(null), "every name"),
        ("(| top = 9 |)", "0", json!([0, 1]), "every stride"),
        ("(| top = 9 |)", "0", json!([0, 0]), "moves no integer"),
        ("(| top = 9 |)", "0", json!([5, 1]), "moves no integer"),
    ] {
        let endless = json!({ "assertions": ["(| |)", right], "table": "seen", "keys": [key], "stride": stride });
        rejects(&source, "finite_tables", "refuted", json!({ "endless_table": endless }), reason);
    }
}

#[test]
fn no_order_fits_rules_that_loop() {
    let source = "instance pi; constructor f/1; rewrite f(1) => f(0 + 1);";
    for orders in [
        json!([]),
        json!([{ "weights": {} }]),
        json!([{ "weights": { "1": [9], "+": [0, 0, 0] } }]),
        json!([{ "weights": { "f": [1, 0] } }, { "weights": {} }]),
        json!([{ "path": { "1": [9] } }]),
    ] {
        rejects(source, "termination", "proved", json!({ "orders": orders }), "the rule at");
    }
}

#[test]
fn critical_pairs_are_recomputed() {
    let by_size = json!({ "joinable_pairs": [{ "weights": {} }] });
    for path in [
        "instances/broken_overlapping_rewrites",
        "requisites/sum_pattern",
        "requisites/wrong_arithmetic",
    ] {
        rejects(&case(path), "confluence", "proved", by_size.clone(), "not shown to join");
        rejects(&case(path), "confluence", "proved", json!("closed_pairs"), "the rule at");
    }
    let looping = case("requisites/escaping_loop");
    rejects(&looping, "confluence", "proved", by_size, "goes down in no order");
    rejects(&looping, "confluence", "proved", json!("closed_pairs"), "one parallel step");
}

#[test]
fn forks_and_loops_are_replayed() {
    let source = case("instances/joinable_rewrites");
    let step = |rule: usize| json!({ "rule": rule, "at": [] });
    for (branches, reason) in [
        (json!([[step(0)], [step(1)]]), "both branches end in"),
        (json!([[step(0)], []]), "not a normal form"),
        (json!([[step(0)], [step(9)]]), "cannot take the step"),
        (json!([[step(0)], [{ "rule": 0, "at": [7] }]]), "cannot take the step"),
    ] {
        let fork = json!({ "fork": { "term": "xor(zero, zero)", "branches": branches } });
        rejects(&source, "confluence", "refuted", fork, reason);
    }
    for (steps, reason) in [(json!([]), "takes no step"), (json!([step(1)]), "no instance")] {
        let cycle = json!({ "loop": { "term": "xor(a, zero)", "steps": steps } });
        rejects(&source, "termination", "refuted", cycle, reason);
    }
}

#[test]
fn a_basis_is_checked_and_holds_only_proofs() {
    let source = case("instances/broken_asymmetric");
    let report = certify(&certifier(&source), "channel_symmetry").unwrap();
    let mut honest = serde_json::to_value(report.certificate().unwrap()).unwrap();
    assert_eq!(verify(&honest), Ok(()));
    let refutation = honest["evidence"]["requisite"].clone();
    for (evidence, reason) in
        [(refutation, "denies"), (json!({ "induction": {} }), "does not prove")]
    {
        honest["basis"] = json!({ "channel_symmetry": evidence });
        assert!(verify(&honest).unwrap_err().contains(reason));
    }
}
