//! Certificates that were tampered with are rejected.

use psicert::kernel::symbolic::{Constraint, Evidence};
use psicert::kernel::{self, Certificate};

use crate::support::{budget, certifier, certify, is_acceptance, numbers_in, replaced};

const FLAGS: &str =
    "instance flags { table flag(F); condition A <-> A if A is name; condition On(F) if flag(F); }";
const CROSSED: &str = "a(x: int).(if x > 5 then 'b else 'c) + a(x: int).(if x >= 6 then 'c else 'b) ~ a(x: int).'b + a(x: int).'c";
const RETEST: &str = "if On(f) then tau.if On(f) then 'b ~ if On(f) then tau.'b";

fn proof(statement: &str) -> Certificate {
    let report = certify(&certifier(&format!("{FLAGS} claim it: {statement};")), "it").unwrap();
    report.certificate().unwrap().clone()
}

fn evidence(certificate: &mut Certificate) -> &mut Evidence {
    let kernel::Evidence::Symbolic(evidence) = &mut certificate.evidence else {
        panic!("not a symbolic proof")
    };
    evidence
}

/// Why the kernel rejects `certificate` after `edit`.
fn rejection(certificate: &Certificate, edit: impl FnOnce(&mut Evidence)) -> String {
    let mut edited = certificate.clone();
    edit(evidence(&mut edited));
    kernel::verify(&edited, &budget()).expect_err("a damaged certificate was accepted").to_string()
}

#[test]
fn a_weakened_constraint_is_rejected() {
    for statement in [CROSSED, RETEST] {
        let reason = rejection(&proof(statement), |evidence| {
            evidence.triples.iter_mut().for_each(|triple| triple.constraint = None)
        });
        assert!(reason.contains("is not shown to be answered in every case"), "{reason}");
    }
}

#[test]
fn a_constraint_that_leaves_out_the_start_is_rejected() {
    let reason = rejection(&proof(CROSSED), |evidence| {
        evidence.triples[0].constraint = Some(evidence.constraints.len() as u32);
        evidence.constraints.push(Constraint::Or(Vec::new()));
    });
    assert!(reason.contains("the statement's agents are not an instance"), "{reason}");
}

#[test]
fn each_missing_case_and_attack_is_rejected() {
    let mut certificate = proof(CROSSED);
    let answers = evidence(&mut certificate).triples[0].answers.clone();
    assert_eq!(answers.iter().map(Vec::len).collect::<Vec<_>>(), [2; 4]);
    for (attack, case) in (0..4).flat_map(|attack| [(attack, 0), (attack, 1)]) {
        let reason = rejection(&certificate, |evidence| {
            _ = evidence.triples[0].answers[attack].remove(case)
        });
        assert!(reason.contains(&format!("in triple 0, attack {attack}")), "{reason}");
    }
    let reason = rejection(&certificate, |evidence| _ = evidence.triples[0].answers.pop());
    assert!(reason.contains("there are 4 attacks, but 3 are answered"), "{reason}");
}

#[test]
fn a_constraint_on_the_present_environment_is_rejected() {
    let reason = rejection(&proof(RETEST), |evidence| {
        evidence.triples.iter_mut().for_each(|triple| triple.scope[2] = 0)
    });
    assert!(reason.contains("may not survive an extension"), "{reason}");
}

#[test]
fn a_proof_does_not_carry_over_to_a_false_statement() {
    let weak = "a(x).tau.'b<x> ~~ a(x).'b<x>";
    let shared = "a(x).((| flag(x) |) | if x = x then 'b) ~ a(x).((| flag(x) |) | 'b)";
    for (statement, old, new) in [
        (CROSSED, ">= 6", ">= 5"),
        (RETEST, "if flag(F)", "if not flag(F)"),
        (weak, "~~", "~"),
        (shared, "flag(x) |) | 'b", "flag(a) |) | 'b"),
    ] {
        let mut certificate = proof(statement);
        certificate.source = certificate.source.replace(old, new);
        assert!(!is_acceptance(kernel::verify(&certificate, &budget())), "{statement} with {new}");
    }
}

#[test]
fn a_proof_needs_its_requisites() {
    let mut certificate = proof(RETEST);
    certificate.basis = Default::default();
    let reason = kernel::verify(&certificate, &budget()).unwrap_err().to_string();
    assert!(reason.contains("requisites"), "{reason}");
}

/// With `not flag` the statement is false, so whatever is made of the evidence must be rejected.
#[test]
fn no_edit_of_one_index_proves_a_false_statement() {
    let mut certificate = proof(RETEST);
    let written = serde_json::to_value(evidence(&mut certificate)).unwrap();
    let source = certificate.source.replace("if flag(F)", "if not flag(F)");
    super::with_statement(&certifier(&source), &source, |context, behaviour, comparand| {
        assert!(context.is_lawful());
        for place in numbers_in(&written) {
            for number in [0, 1, 2, u32::MAX] {
                let edited = serde_json::from_value(replaced(&written, &place, number)).unwrap();
                assert!(
                    !is_acceptance(kernel::symbolic::check(context, behaviour, comparand, &edited)),
                    "number {place} as {number}"
                );
            }
        }
    });
}
