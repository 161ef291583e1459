//! CMN, BUM and CSDT in the extracted checker.

use psicert::extracted::elaborate;
use psicert::kernel::{self, Certificate, Evidence, Verdict};
use serde_json::{Value, json};

use super::{CHECKER, certificate, verify};
use crate::networks::damage::{edited, length, tight_cases};
use crate::networks::properties::{ALL, assert_mixed, neighbours, network, samples};
use crate::networks::reference::Calculus;
use crate::support::{budget, certifier, certify, files_under, is_acceptance, project, replaced};

pub fn stored(folder: &str) -> Vec<Certificate> {
    let files = files_under(&project("certificates").join(folder), ".cert.json");
    let read = |path| Certificate::from_json(&std::fs::read_to_string(path).unwrap()).unwrap();
    files.iter().map(read).collect()
}

pub fn flipped(certificate: &Certificate) -> Certificate {
    let is_proved = certificate.verdict == Verdict::Proved;
    let verdict = if is_proved { Verdict::Refuted } else { Verdict::Proved };
    Certificate { verdict, ..certificate.clone() }
}

/// Accepted as it is, and rejected with the other verdict.
#[track_caller]
pub fn assert_settles(certificate: &Certificate) {
    let Certificate { name, source, .. } = certificate;
    verify(certificate).unwrap_or_else(|why| panic!("{name}: {why}\n{source}"));
    assert!(!is_acceptance(verify(&flipped(certificate))), "{name}\n{source}");
}

/// What the checker prints is a model of its own, with the same verdict.
pub fn assert_prints_back(certificate: &Certificate) {
    let elaborated = elaborate(certificate, &budget()).unwrap();
    let printed = CHECKER.run(&["--model"], &elaborated, &budget()).unwrap();
    let again = certify(&certifier(&printed), &certificate.name).unwrap();
    assert_eq!(again.verdict(), Some(certificate.verdict), "{printed}");
}

pub fn is_accepted(certificate: &Value) -> bool {
    is_acceptance(Certificate::from_json(&certificate.to_string()).and_then(|it| verify(&it)))
}

#[test]
fn the_stored_certificates_are_accepted_and_printed_back() {
    let certificates = ["cmn", "bum", "csdt"].map(stored).concat();
    assert_eq!(certificates.len(), 109);
    for certificate in &certificates {
        verify(certificate).unwrap_or_else(|why| panic!("{}: {why}", certificate.name));
        assert_prints_back(certificate);
    }
}

#[test]
fn no_pair_attack_or_pattern_can_be_removed() {
    for (certificate, path) in tight_cases() {
        assert_settles(&serde_json::from_value(certificate.clone()).unwrap());
        for index in 0..length(&certificate, path) {
            let remove = |list: &mut Value| _ = list.as_array_mut().unwrap().remove(index);
            let damaged = edited(&certificate, path, remove);
            assert!(!is_accepted(&damaged), "{damaged}");
        }
    }
}

#[test]
fn evidence_does_not_carry_over_to_a_false_statement() {
    let cmn = "calculus cmn; locations { k = (0, 0), l = (1, 0) };";
    let bum = "calculus bum; locations { k = (0, 0), l = (1, 2) };";
    let csdt = "calculus csdt; locations { a };";
    let all = "forall locations {k, l} radii {r} where r < d(k, l): n['c to {k}]{at k, radius r}";
    for (preamble, statement, old, new) in [
        (cmn, "n['c]{at k, radius 1} simulates n['c]{at k, radius 0}", "simulates", "~~"),
        (cmn, "n['c]{at k, radius 1} ~~ n['c]{at l, radius 1}", "l, radius 1", "l, radius 0"),
        (csdt, "1['t + 's]{at a} is determinate", "determinate", "confluent"),
        (csdt, "1['t + 's]{at a} is confluent", "confluent", "determinate"),
        (bum, "n['c to {l}]{at k, radius 0} has minimum_radius sqrt(5)", "sqrt(5)", "2"),
        (bum, &format!("{all} has interference 0"), "r <", "r <="),
    ] {
        let mut certificate = certificate(&format!("{preamble} claim it: {statement};"));
        assert!(is_acceptance(verify(&certificate)));
        certificate.source = certificate.source.replace(old, new);
        assert!(!is_acceptance(verify(&certificate)), "{}", certificate.source);
    }
}

#[test]
fn random_verdicts_are_accepted_folded_or_not() {
    let (mut verdicts, mut folded) = (Vec::new(), 0);
    for (program, mut random) in ALL.into_iter().flat_map(|it| samples(it, 30)) {
        let [left, right] = neighbours(&program, &mut random).map(|it| program.network(&it));
        let three = program.network(&network(&program, 3, &mut random));
        let other = match program.calculus {
            Calculus::Csdt { stationary: true } => format!("{three} is confluent stationary"),
            Calculus::Csdt { .. } => format!("{left} is determinate"),
            Calculus::Bum => format!("{three} has interference 1"),
            Calculus::Cmn => format!("{three} simulates {left}"),
        };
        for statement in [format!("{left} ~~ {right}"), other] {
            let certificate = certificate(&format!("{}claim it: {statement};", program.text()));
            assert_settles(&certificate);
            verdicts.push(certificate.verdict == Verdict::Proved);
            folded += usize::from(matches!(certificate.evidence, Evidence::Folded(_)));
        }
    }
    assert_mixed(&verdicts);
    assert!(folded >= 10, "{folded}");
}

#[test]
fn a_beacon_on_a_grid_is_answered_by_moving() {
    let places = (0..25).map(|at| format!("p{at} = ({}, {})", at / 5, at % 5));
    let places = places.collect::<Vec<_>>().join(", ");
    let [small, large] = [1, 3].map(|it| format!("n[Beacon<c>]{{at p0, radius {it}, mobile}}"));
    for (step, verdict) in [(1, Verdict::Proved), (0, Verdict::Refuted)] {
        let certificate = certificate(&format!(
            "calculus cmn; locations {{ {places} }}; step {step}; Beacon(c) <= 'c.Beacon<c>;
             claim it: {small} ~~ {large};"
        ));
        assert_eq!(certificate.verdict, verdict);
        assert_settles(&certificate);
    }
}

#[test]
fn beliefs_are_left_out_only_if_no_process_reads_them() {
    let source = "calculus csdt; locations { a }; Wait(t) <= if 2 in {} then 't;
        claim it: 1[Wait<t>]{at a} | 2[0]{at a} | 3[0]{at a} ~~ 0;";
    let unread = certificate(source);
    assert!(matches!(unread.evidence, Evidence::Folded(_)) && unread.verdict == Verdict::Proved);
    assert_settles(&unread);
    let read = source.replace("{}", "N");
    assert_eq!(certificate(&read).verdict, Verdict::Refuted);
    assert!(!is_accepted(&replaced(&json!(unread), "/source", read.clone())));
    assert!(!is_acceptance(kernel::verify(&Certificate { source: read, ..unread }, &budget())));
}
