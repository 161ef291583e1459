//! A certificate with a piece removed or changed is rejected.

use psicert::certify::Outcome;
use psicert::kernel::{Certificate, verify};
use serde_json::{Value, json};

use crate::support::{budget, certifier, certify, is_acceptance, numbers_in};

const CMN: &str =
    "calculus cmn; locations { k = (0, 0), l = (1, 0) }; sort Bit = 0..1; default Bit;";
const BUM: &str =
    "calculus bum; locations { k = (0, 0), l = (1, 2) }; sort Bit = 0..1; default Bit;";
const CSDT: &str = "calculus csdt; locations { a };";

fn certificate(preamble: &str, statement: &str) -> Value {
    let report = certify(&certifier(&format!("{preamble} claim c: {statement};")), "c").unwrap();
    let Outcome::Certified(certificate, _) = report.outcome else { panic!("no certificate") };
    serde_json::to_value(certificate).unwrap()
}

fn is_accepted(certificate: &Value) -> bool {
    is_acceptance(
        Certificate::from_json(&certificate.to_string()).and_then(|it| verify(&it, &budget())),
    )
}

pub fn edited(certificate: &Value, path: &str, edit: impl FnOnce(&mut Value)) -> Value {
    let mut copy = certificate.clone();
    edit(
        copy.pointer_mut(&format!("/evidence/network{path}"))
            .unwrap_or_else(|| panic!("no {path}")),
    );
    copy
}

pub fn length(certificate: &Value, path: &str) -> usize {
    certificate["evidence"]["network"].pointer(path).and_then(Value::as_array).map_or(0, Vec::len)
}

/// Statements whose evidence has nothing to spare, each with the list that makes its argument.
pub fn tight_cases() -> Vec<(Value, &'static str)> {
    let (relation, strategy) =
        ("/fixed/classes/argument/relation", "/fixed/classes/argument/strategy");
    let (split, classes) =
        ("/fixed/classes/argument/split/attacks", "/fixed/classes/partition/classes");
    let node = |process: &str, radius: u8| format!("n[{process}]{{at k, radius {radius}}}");
    let cases = [
        (CMN, format!("{} simulates {}", node("c.'d", 1), node("c.'d", 0)), relation),
        (CMN, format!("{} ~~ 0", node("c.d", 1)), relation),
        (CMN, format!("{} ~~ {}", node("c.'d", 1), node("c.c.'d", 1)), strategy),
        (BUM, format!("{} simulates {}", node("'c.'d", 0), node("'d.'c", 0)), strategy),
        (BUM, format!("{} is interference_free", node("'c to {l}", 3)), strategy),
        (BUM, format!("{} is interference_free", node("'c to {k}", 1)), classes),
        (CSDT, "1['t.'s]{at a} ~~ 1[tau.'t.'s]{at a}".into(), classes),
        (CSDT, "1[tau.'t]{at a} is inert".into(), classes),
        (CSDT, "1['t + 's]{at a} is determinate".into(), classes),
        (CSDT, "1['t]{at a} | 2['s]{at a} is confluent".into(), classes),
        (CSDT, "1['t.'u + tau.'t.'s]{at a} is inert".into(), split),
        (CSDT, "1['t.'u.'u + 't.'u.'s]{at a} is determinate".into(), split),
        (CSDT, "1['t.'s.'u + 's.'t]{at a} is confluent".into(), split),
        (CMN, "forall locations {k, l} radii {r}: n['c]{at k, radius r} simulates n['c]{at k, radius 0}".into(), "/patterns"),
        (BUM, "forall locations {k, l} radii {r}: n['c to {k}]{at k, radius r} has interference 0".into(), "/patterns"),
    ];
    cases
        .into_iter()
        .map(|(preamble, statement, path)| (certificate(preamble, &statement), path))
        .collect()
}

#[test]
fn no_pair_class_attack_or_pattern_can_be_removed() {
    for (certificate, path) in tight_cases() {
        assert!(is_accepted(&certificate) && length(&certificate, path) > 0, "{certificate}");
        for index in 0..length(&certificate, path) {
            let damaged =
                edited(&certificate, path, |list| _ = list.as_array_mut().unwrap().remove(index));
            assert!(!is_accepted(&damaged), "{damaged}");
        }
    }
}

#[test]
fn no_state_can_join_another_class() {
    let path = "/fixed/classes/partition/classes";
    for (certificate, _) in tight_cases() {
        let classes = certificate["evidence"]["network"].pointer(path).and_then(Value::as_array);
        for (index, own) in classes.into_iter().flatten().enumerate() {
            for other in classes.into_iter().flatten().filter(|&other| other != own) {
                let damaged = edited(&certificate, path, |list| list[index] = other.clone());
                assert!(!is_accepted(&damaged), "{damaged}");
            }
        }
    }
}

#[test]
fn no_change_of_a_number_yields_the_other_verdict_or_a_panic() {
    for (mut certificate, _) in tight_cases() {
        certificate["verdict"] =
            json!(if certificate["verdict"] == "proved" { "refuted" } else { "proved" });
        for path in numbers_in(&certificate["evidence"]["network"]) {
            for number in [0, 1, 2, 1000, u32::MAX] {
                assert!(!is_accepted(&edited(&certificate, &path, |it| *it = json!(number))));
            }
        }
    }
}

#[test]
fn evidence_does_not_carry_over_to_a_false_statement() {
    let cases = [
        (CMN, "n['c]{at k, radius 1} simulates n['c]{at k, radius 0}", "simulates", "~~"),
        (CMN, "n['c]{at k, radius 1} ~~ n['c]{at k, radius 0}", "~~", "simulates"),
        (CSDT, "1['t + 's]{at a} is determinate", "determinate", "confluent"),
        (CSDT, "1['t + 's]{at a} is confluent", "confluent", "determinate"),
        (CSDT, "1['t + 't.'s]{at a} is determinate", "determinate", "inert"),
        (BUM, "n['c to {l}]{at k, radius 0} has minimum_radius sqrt(5)", "sqrt(5)", "2"),
        (
            BUM,
            "forall locations {k, l} radii {r} where r < d(k, l): n['c to {k}]{at k, radius r} has interference 0",
            "r <",
            "r <=",
        ),
        (
            BUM,
            "forall locations {k, l} radii {r} where r >= d(k, l): n['c to {k}]{at k, radius r} has interference 0",
            "r >=",
            "r <",
        ),
    ];
    for (preamble, statement, old, new) in cases {
        let mut certificate = certificate(preamble, statement);
        certificate["source"] = json!(certificate["source"].as_str().unwrap().replace(old, new));
        assert!(!is_accepted(&certificate), "{certificate}");
    }
}

#[test]
fn a_measure_needs_every_state() {
    let certificate = certificate(BUM, "n[tau.'c to {l}]{at k, radius 0} has minimum_radius 0");
    let mut forged = edited(&certificate, "/fixed/outputs/explored", |it| *it = json!(0));
    forged["verdict"] = json!("proved");
    assert!(is_accepted(&certificate) && !is_accepted(&forged));
}

#[test]
fn a_refutation_of_forall_needs_a_metric() {
    let statement =
        "forall locations {k, l, m} radii {r}: n['c to {k}]{at k, radius r} has interference 0";
    let certificate = certificate(BUM, statement);
    let with =
        |values: Value| is_accepted(&edited(&certificate, "/patterns/0/values", |it| *it = values));
    assert!(with(json!(["1", "1", "1", "2"])));
    for values in [["1", "1", "1", "3"], ["1", "0", "1", "1"], ["1", "1", "1", "1/0"]] {
        assert!(!with(json!(values)), "{values:?}");
    }
}
