//! The papers' results, the edges of the definitions, and what the user reads.

use std::io::Write;
use std::process::Stdio;

use insta::assert_snapshot;
use psicert::model::{Calculus, Document};

use super::holds;
use crate::support::{Run, assert_as_stated, certifier, certify, command, files_under, project};

fn papers() -> impl Iterator<Item = std::path::PathBuf> {
    let folders = ["cmn", "bum", "csdt"].map(|it| project("certificates").join(it));
    folders.into_iter().flat_map(|folder| files_under(&folder, ".psi"))
}

#[test]
fn the_papers_results_come_out_as_stated() {
    papers().for_each(|path| assert_as_stated(&path));
}

#[test]
fn statements_print_and_parse_back() {
    let shown = |source: &str| match Document::parse("m.psi", source).unwrap().calculus {
        Calculus::Network(model) => {
            model.statements.iter().map(|it| it.proposition.to_string()).collect::<Vec<_>>()
        }
        _ => panic!("not a network"),
    };
    for path in papers() {
        let source = Document::read(&path, &Default::default()).unwrap().source;
        let once = shown(&source);
        let again: String =
            once.iter().zip(0..).map(|(it, k)| format!("claim again{k}: {it};\n")).collect();
        assert_eq!(shown(&format!("{source}\n{again}"))[once.len()..], once);
    }
}

#[test]
fn distances_are_compared_exactly() {
    let reaches = |radius: &str| {
        holds(&format!(
            "calculus cmn; locations {{ k = (0, 0), l = (1, 1) }}; Node(c, r) <= n['c]{{at k, radius r / 100000000000000000000}};
             claim c: Node<c, {radius}> simulates n['c]{{at l, radius 0}};"
        ))
    };
    assert!(reaches("141421356237309504881") && !reaches("141421356237309504880"));
}

#[test]
fn an_infinite_network_is_decided_where_a_part_of_it_suffices() {
    let model =
        "calculus bum; locations { l = (0, 0) }; Count(c, n) <= 'c<n> to {}.'c<n>.Count<c, n + 1>;
                 Counter(c) <= n[Count<c, 0>]{at l, radius 0}; claim c:";
    assert!(!holds(&format!("{model} Counter<c> ~~ n['c<0>.'c<1>]{{at l, radius 0}};")));
    assert!(holds(&format!("{model} Counter<c> simulates n['c<0>.'c<7>]{{at l, radius 0}};")));
    assert!(!holds(&format!("{model} Counter<c> has interference 0;")));
}

#[test]
fn a_definition_may_mention_the_locations_of_a_forall() {
    assert!(holds(
        "calculus bum; Node(c, r) <= n['c to {k}]{at k, radius r};
         claim c: forall locations {k, l} radii {r}: Node<c, 2 * r + 1> ~~ Node<c, 0>;"
    ));
}

#[test]
fn what_has_no_meaning_gets_no_verdict() {
    let reason = |source: &str| {
        certify(&certifier(source), "c").map(|it| it.verdict()).unwrap_err().to_string()
    };
    let negative =
        "calculus cmn; claim c: forall locations {k} radii {r}: n[0]{at k, radius r - 1} ~~ 0;";
    assert!(reason(negative).contains("may be negative"));
    let misaddressed = "calculus bum; locations { k = (0, 0) }; Say(c, L) <= 'c to L;
                        claim c: n[Say<c, 3>]{at k, radius 0} ~~ 0;";
    assert!(reason(misaddressed).contains("not a set of locations"));
}

#[test]
fn refutations_read_as_stories() {
    let sources = [
        "calculus cmn; locations { a = (0, 0), b = (1, 0), far = (2, 0) }; step 1;
         claim c: (new d)(s['d]{at far, radius 0} | m[d.'ok]{at a, radius 0, mobile}) ~~ 0;",
        "calculus bum; locations { s = (0, 0), t = (8, 16) }; claim c: n['c to {t}]{at s, radius 1} has minimum_radius 18;",
        "calculus bum; locations { s = (0, 0), t = (1, 0) }; claim c: n['c to {t}]{at s, radius 1} has interference 0;",
        "calculus csdt; locations { a }; claim c: 1['t]{at a} | 2['u.t.'s]{at a} is confluent stationary;",
        "calculus csdt; locations { a, b }; moves { a -> b }; claim c: 1[if 2 in N then 't]{at a} | 2[0]{at a} is inert;",
        "calculus cmn; claim c: forall locations {k, l} where d(k, l) = 1: n['c]{at k, radius 0} ~~ n['c]{at l, radius 0};",
        "calculus cmn; claim c: forall locations {k, l} where d(k, l) = 0: n['c]{at k, radius 0} ~~ 0;",
    ];
    let stories =
        sources.map(|source| certify(&certifier(source), "c").unwrap().explanation.join("\n"));
    assert_snapshot!(stories.join("\n\n"));
}

#[test]
fn step_walks_through_a_network() {
    let network = "(new d)(s['d<u>]{at k, radius 3, mobile} | m[Forward<d, c>]{at l, radius 0})";
    let mut step = command(&project("certificates/cmn"));
    step.args(["step", "theorems.psi", network]);
    let mut child =
        step.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"2\n").unwrap();
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.status, 0, "{}", run.stderr);
    assert_snapshot!(run.stdout);
}
