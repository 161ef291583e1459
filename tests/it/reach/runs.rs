//! What `reaches` means, and how far its search goes.

use itertools::Itertools;
use psicert::kernel::Verdict;

use super::{check, decide, lunar_protocol};
use crate::support::{assert_as_stated, certifier, certify, files_under, project};

#[test]
fn the_lunar_scenarios_come_out_as_stated() {
    let mut models = files_under(&project("tests/cases/lunar"), ".psi");
    models.extend(
        ["theorem18", "mobility"].map(|name| project(&format!("certificates/lunar/{name}.psi"))),
    );
    models.iter().for_each(|model| assert_as_stated(model));
}

#[test]
fn a_run_has_no_input_and_no_unicast_output_before_its_end() {
    check(
        "instance pi;",
        &[
            "'a<b> reaches 'a<b>",
            "(new k)('k<b> | k(x).'x) reaches 'b",
            "!'a | !a.'a | a.a.'b reaches 'b",
        ],
        &[
            "'a.'b reaches 'b",
            "a.'b reaches 'b",
            "(new b)'a<b> reaches 'a<b>",
            "(new a)'a reaches 'a",
            "'a + a.'b reaches 'b",
            "!'a | !a.'a reaches 'b",
        ],
    );
}

#[test]
fn a_broadcast_reaches_any_subset_and_opens_names() {
    check(
        "instance broadcast_pi;",
        &[
            "'a.'b reaches 'b",
            "'a | a.'b | a.b.'c reaches 'c",
            "(new k)'a<k>.k.'c | a(x).'x reaches 'c",
            "(new k)'k.'b reaches 'b",
            "(new k)('k | !k.'a) | a.a.a.'b reaches 'b",
        ],
        &[
            "(new k)'a<k> | a(x).'c<x> reaches 'c<k>",
            "'a | a.a.'b reaches 'b",
            "'a | !a reaches 'b",
        ],
    );
}

#[test]
fn the_condition_is_tested_on_the_frame_after_the_output() {
    check(
        "instance test { table up(A); condition A -< A; condition A >- A; condition Up(A) if up(A); }
         Loop(a) <= tau.((| up(a) |) | Loop<a>);",
        &["'a.(| up(b) |) reaches 'a with Up(b)", "'a | a.(| up(b) |) reaches 'a with Up(b)"],
        &[
            "'a.(| up(b) |) reaches 'a with not Up(b)",
            "(new b)(| up(b) |) | 'a reaches 'a with Up(b)",
            "Loop<a> | 'a reaches 'a with Up(b)",
        ],
    );
}

#[test]
fn the_output_may_have_any_equivalent_subject() {
    check(
        "instance fusion;",
        &["(new k)('k | (| fused(k, a) |)) reaches 'a"],
        &["'k | (| fused(b, a) |) reaches 'a"],
    );
    check(
        "instance common_ether;",
        &["(new k)'k<m> reaches 'a<m>"],
        &["(new k)'k<m> reaches 'a<n>"],
    );
    check(
        "instance euf;",
        &["'a<m> reaches 'dec(enc(a, k), k)<m>", "(| a = b |) | 'a<m> | b(x).'c<x> reaches 'c<m>"],
        &["'a<m> | b(x).'c<x> reaches 'c<m>", "'a<dec(enc(m, k), k)> reaches 'a<m>"],
    );
}

#[test]
fn an_instance_that_fails_a_requisite_keeps_its_meaning() {
    check(
        "instance one_way { constructor p/0, q/0, r/0; condition p <-> q; condition q <-> r; }",
        &["'p reaches 'q"],
        &["'p reaches 'r", "'q reaches 'p"],
    );
}

#[test]
fn what_cannot_be_listed_or_evaluated_is_unknown_unless_there_is_a_run() {
    let reason = decide("instance broadcast_pi;", "'a | !a.c reaches 'b").unwrap_err();
    assert!(reason.to_string().contains("any number of copies"), "{reason}");
    let stray =
        "instance test { condition A <-> A; condition Any(X);\ncondition Stray if not Any(X); }";
    let reason = decide(stray, "if Stray then 'b reaches 'b").unwrap_err();
    assert!(reason.to_string().contains("test.psi:2:"), "{reason}");
    check(stray, &["if Stray then 'b | tau.'b reaches 'b"], &[]);
}

#[test]
fn a_decryption_is_proved_by_a_replayed_explanation() {
    let statement = "(| c = enc(m, k) |) | if dec(c, k) = m then 'b<m> reaches 'b<m>";
    let report = decide("instance euf;", statement).unwrap();
    assert_eq!(report.verdict(), Some(Verdict::Proved));
    let chain = "dec(c, k) = dec(enc(m, k), k) = m";
    assert!(
        report.explanation.iter().any(|line| line.ends_with(chain)),
        "{:?}",
        report.explanation
    );
}

/// Node 0 sends to the last node. With `late`, the addresses are made after the start.
fn network(nodes: usize, links: &[(usize, usize)], late: &str) -> String {
    let last = nodes - 1;
    format!(
        "{}claim main: {} | {late}(new {})({} | Sender<mac0, ip{last}, pkt>)
           reaches 'pair(delivered, node({last}))<pkt> with HaveRoute(node(0), ip{last});",
        lunar_protocol(),
        links.iter().map(|(i, j)| format!("Near<1, {i}, {j}>")).format(" | "),
        (0..nodes).map(|i| format!("mac{i}")).format(", "),
        (0..nodes).map(|i| format!("BrdHandler<node({i}), mac{i}, ip{i}>")).format(" | "),
    )
}

#[test]
fn runs_are_found_in_networks_too_large_to_exhaust() {
    let line = (0..24).tuple_windows().collect_vec();
    let mut clique = (0..14).array_combinations().map(|[i, j]| (i, j)).collect_vec();
    clique.extend((13..24).tuple_windows::<(usize, usize)>());
    for (links, late) in [(&line, ""), (&line, "tau."), (&clique, "")] {
        let report = certify(&certifier(&network(24, links, late)), "main").unwrap();
        assert_eq!(report.verdict(), Some(Verdict::Proved));
    }
}
