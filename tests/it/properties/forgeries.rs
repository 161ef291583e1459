//! Evidence for false statements, each beside a twin that both checkers accept.

use psicert::kernel::{self, Certificate};
use serde_json::{Value, json};

use super::certificate;
use crate::extracted;
use crate::support::{budget, is_acceptance, numbers_in, replaced};

fn acceptances(certificate: &Certificate) -> [bool; 2] {
    [is_acceptance(kernel::verify(certificate, &budget())), extracted::verify(certificate).is_ok()]
}

/// The evidence of an accepted certificate, for its statement with `new` in place of `old`.
fn moved(source: &str, old: &str, new: &str) -> Value {
    let honest = certificate(source);
    assert_eq!(acceptances(&honest), [true; 2], "{source}");
    let forged = Certificate { source: source.replacen(old, new, 1), ..honest.clone() };
    assert_ne!(certificate(&forged.source).verdict, honest.verdict, "{} is as true", forged.source);
    serde_json::to_value(forged).unwrap()
}

#[track_caller]
fn assert_rejected(forged: &Value) {
    let forged: Certificate = serde_json::from_value(forged.clone()).unwrap();
    assert_eq!(acceptances(&forged), [false; 2], "{}", forged.to_json());
}

#[test]
fn evidence_does_not_fit_a_statement_that_is_a_little_different() {
    for (statement, old, new) in [
        ("a(x).'x satisfies <a(_)><'a>true", "<a(_)>", "[a(_)]"),
        ("a(x).if x = a then 'b satisfies [a(_)]['c]false", "['c]", "['b]"),
        ("a(x).'x satisfies <a(_)><'c>true and <a(b)>true", "<a(_)>", "<a(a)>"),
        ("'a<b> satisfies exists x: name. <'a<x>>true", "exists", "forall"),
        ("(new n)'a<n> satisfies <'a<_>>true", "'a<_>", "'a<b>"),
        ("a | tau alone satisfies [_]<a>true", " alone", ""),
        ("a(x: int).'a<x> satisfies <a(_)><'a<7>>true", "<a(_)>", "[a(_)]"),
        ("'a.'b + 'a satisfies <'a><'b>true", "<'a>", "['a]"),
        ("tau.'a satisfies [tau]<'a>true", "[tau]", "[[tau]]"),
        ("'a + 'b trace_includes 'a", "trace_includes", "trace_equivalent"),
        ("tau.'a trace_equivalent 'a", "trace_equivalent", "strongly trace_equivalent"),
        ("'a trace_equivalent 'a + 'b", "'a trace_equivalent 'a + 'b", "'a + 'b trace_includes 'a"),
        ("'a + 'b trace_equivalent 'a", "trace_equivalent", "trace_includes"),
        ("a.'b + a.'c trace_equivalent a.('b + 'c)", "trace_equivalent", "branching_bisimilar"),
        ("a.'b + a.'c branching_bisimilar a.('b + 'c)", "branching_bisimilar", "trace_equivalent"),
    ] {
        assert_rejected(&moved(&format!("instance pi; claim it: {statement};"), old, new));
    }
}

#[test]
fn no_ranks_make_a_loop_end() {
    let source =
        "instance pi; Loop(a) <= 'a.'a.Loop<a>; claim it: Loop<a> satisfies greatest X. <'a>X;";
    let forged = moved(source, "greatest", "least");
    for ranks in [[0, 0], [1, 0], [0, 1], [u32::MAX, u32::MAX]] {
        assert_rejected(&replaced(&forged, "/evidence/property/positions/ranks", json!(ranks)));
    }
}

#[test]
fn an_inner_fixed_point_does_not_renew_the_rank_of_an_outer_one() {
    let source = "instance pi; Loop(a, b) <= 'a.'b.Loop<a, b>;
                  claim it: Loop<a, b> satisfies greatest X. greatest Y. ['a]X and ['b]Y;";
    let forged = moved(source, "greatest X", "least X");
    let parts = forged.pointer("/evidence/property/positions/part").unwrap().as_array().unwrap();
    for high in parts {
        let ranks: Vec<u32> = parts.iter().map(|part| u32::from(part != high)).collect();
        assert_rejected(&replaced(&forged, "/evidence/property/positions/ranks", json!(ranks)));
    }
}

#[test]
fn a_sample_cannot_be_a_private_name() {
    let source = "instance pi; constructor f/1;
                  claim it: (new k)a(x: term).if x = f(b) then ('k | 'c) satisfies <a(_)><'c>true;";
    let honest = serde_json::to_value(certificate(source)).unwrap();
    let terms = honest.pointer("/evidence/property/agents/states/pool/terms").unwrap();
    let pinned =
        terms.as_array().unwrap().iter().position(|it| it.pointer("/name/pinned").is_some());
    let forged = replaced(&honest, "/evidence/property/agents/samples/0/1/0", pinned.unwrap());
    let rejection =
        kernel::verify(&serde_json::from_value(forged).unwrap(), &budget()).unwrap_err();
    assert!(rejection.to_string().contains("private name"), "{rejection}");
}

#[test]
fn no_change_of_one_number_saves_evidence_for_a_false_statement() {
    for (statement, old, new) in [
        ("'a.'b + 'a.'c satisfies possibly <'b>true", "possibly", "eventually"),
        ("'a.'b + 'a trace_includes 'a.'c + 'a", "'a.'c", "'a.'b"),
        ("'a + tau.'b branching_bisimilar 'a + 'b", "'a + 'b", "tau.('a + tau.'b)"),
        ("'a + tau.'b trace_equivalent 'a + 'b", "trace_equivalent", "branching_bisimilar"),
    ] {
        // With no rule to ask Z3 about, so many checks are quick.
        let instance = "instance air { condition A -< A; }";
        let statement = statement.replace("<'b>", "<'b!>");
        let forged = moved(&format!("{instance} claim it: {statement};"), old, new);
        for path in numbers_in(&forged).iter().filter(|path| path.starts_with("/evidence")) {
            for number in [0, 1, 2, 5] {
                let damaged = serde_json::from_value(replaced(&forged, path, number)).unwrap();
                assert!(
                    kernel::verify(&damaged, &budget()).is_err(),
                    "{statement}: {path} = {number}"
                );
            }
        }
    }
}
